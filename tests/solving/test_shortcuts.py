"""Each shortcut agrees with plain elimination, and both with dense arithmetic at a point."""

from random import Random

import pytest

from markovsym.algebra.elimination import solve
from markovsym.algebra.partial_fractions import expand
from markovsym.solving import occupancy, steady, transient
from markovsym.solving.lumping import equally_likely
from tests.solving import chains
from tests.solving.chains import POINT, TINY, at_point, close, final_values, resolvent

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot be reached")
seeds = pytest.mark.parametrize("seed", range(15))


def drawn(shape, seed, sizes=(3, 4, 5, 6), *lines):
    rng = Random(seed)
    size = rng.choice(sizes)
    return chains.solver(size, shape(rng, size), *lines)


def eliminated(space, members, sigma):
    """One elimination of all the states at once, with no look at their structure."""
    rows = occupancy.inflow_rows(space, members, sigma)
    return solve(space.ring, rows, [space.start[i] for i in members])


def up_states(solver):
    return tuple(range(len(solver.space) - 1))


def assert_limits(solver):
    space = solver.space
    limits = steady.limiting(space)
    assert limits == list(steady.by_elimination(space, tuple(range(len(space)))).values())
    assert all(map(close, map(at_point, limits), final_values(space)))


def assert_mttf(solver):
    plain = solver.ring.sum(eliminated(solver.stopped, up_states(solver), solver.ring.zero))
    assert solver.mttf() == plain
    assert close(at_point(plain), sum(resolvent(solver.stopped, TINY)[:-1]))


@seeds
@pytest.mark.parametrize("shape", [chains.birth_death, chains.reversible])
def test_detailed_balance(shape, seed):
    solver = drawn(shape, seed)
    assert steady.detailed_balance(solver.space, tuple(range(len(solver.space))))
    assert_limits(solver)
    assert_mttf(solver)


def test_arrows_both_ways_do_not_make_a_chain_reversible():
    arrows = {(0, 1): "a", (1, 2): "a", (2, 0): "a", (1, 0): "b", (2, 1): "b", (0, 2): "c"}
    solver = chains.solver(3, arrows)
    assert steady.detailed_balance(solver.space, (0, 1, 2)) is None
    assert_limits(solver)


@seeds
def test_lumping(seed):
    solver = drawn(chains.lumpable, seed, (8, 10))
    assert len(solver.until_failure) < len(solver.space)
    assert equally_likely(solver.space, tuple(range(len(solver.space))))
    assert_limits(solver)
    assert_mttf(solver)
    merged = solver.until_failure
    weights = dict.fromkeys(merged.members(solver.chain.up), solver.ring.one)
    reliability = transient.transform(merged, weights)
    assert at_point(reliability) == sum(resolvent(solver.stopped, POINT["s"])[:-1])


@seeds
def test_one_odd_rate_keeps_twins_apart(seed):
    arrows = chains.lumpable(Random(seed), 8) | {(1, 7): "5 c"}
    solver = chains.solver(8, arrows)
    assert ("1",) in solver.until_failure.groups
    assert_limits(solver)
    assert_mttf(solver)


@seeds
@pytest.mark.parametrize("start", ["start: 0", "start: 0 = p, 2 = 1 - p"])
def test_no_cycles(seed, start):
    solver = drawn(chains.without_cycles, seed, (3, 5, 7), start)
    ring, space = solver.ring, solver.stopped
    states = tuple(range(len(space)))
    plain = eliminated(space, states, ring.variable)
    assert list(map(at_point, plain)) == resolvent(space, POINT["s"])
    for state in states:
        assert transient.time_function(space, {state: ring.one}) == expand(plain[state])
    assert solver.reliability() == expand(ring.sum(plain[:-1]))
    assert_mttf(solver)


def test_discrete_chain_without_cycles():
    arrows = {(0, 1): "a", (1, 2): "b", (2, 3): "c", (3, 4): "a"}
    solver = chains.solver(5, arrows, "time: discrete")
    plain = eliminated(solver.space, up_states(solver), solver.ring.variable - 1)
    assert solver.reliability() == expand(solver.ring.sum(plain))


@pytest.mark.parametrize("seed", range(40))
def test_any_chain_class_by_class(seed):
    solver = drawn(chains.any_shape, seed, (3, 5, 7, 8), "start: 0 = p, 2 = 1 - p")
    space, states = solver.space, tuple(range(len(solver.space)))
    assert all(map(close, map(at_point, steady.limiting(space)), final_values(space)))
    transforms = occupancy.transforms(space, states)
    assert [at_point(transforms[i]) for i in states] == resolvent(space, POINT["s"])
    up_time = sum(resolvent(solver.stopped, TINY)[:-1])
    mttf = solver.mttf()
    assert up_time > 10**50 if mttf is None else close(at_point(mttf), up_time)


@seeds
def test_second_moment_is_minus_twice_the_slope_of_the_transform(seed):
    solver = drawn(chains.irreducible, seed)
    near, far = (sum(resolvent(solver.stopped, s)[:-1]) for s in (TINY, 2 * TINY))
    assert close(at_point(occupancy.second_moment(solver.stopped)), 2 * (near - far) / TINY)


def test_a_run_solves_once():
    solver = drawn(chains.irreducible, 0)
    assert steady.limiting(solver.space) is steady.limiting(solver.space)
    assert solver.mttf() is solver.mttf()
