"""Large chains: exact with values, and refused at once where the closed form is hopeless."""

import pytest
from flint import fmpq

from benchmarks import reference
from benchmarks.families import coverage, crew, independent
from markovsym.algebra import elimination
from markovsym.algebra.budget import TooLargeError
from markovsym.formats.load import parse
from markovsym.solving import occupancy, steady, transient
from markovsym.solving.solver import Solver
from tests.solving import chains


def solver_for(model, with_values=False):
    chain = parse(model.text(with_values)).chain
    return Solver(chain, chain.resolved_values)


@pytest.fixture
def no_elimination(monkeypatch):
    monkeypatch.setattr(
        elimination, "for_polynomials", lambda *_: pytest.fail("an elimination was begun")
    )


@pytest.mark.parametrize("family, size", [(crew, 10), (independent, 10)])
def test_limits_of_1024_states_balance_exactly(family, size):
    space = solver_for(family(size), with_values=True).space
    limits = [value.coefficient for value in steady.limiting(space)]
    assert len(limits) == 1024
    assert sum(limits) == 1
    for state in range(0, 1024, 31):
        arriving = sum(limits[i] * rate.coefficient for i, rate in space.arrivals[state].items())
        assert arriving == limits[state] * space.departure[state].coefficient


def test_mttf_of_1024_states_is_exact():
    """By first-step analysis from the far end, where each mean time is linear in the one before."""
    model, size = coverage(1023), 1023
    c, failure, repair = (fmpq(*model.point[n].as_integer_ratio()) for n in ("c", "lambda", "mu"))
    constant = slope = fmpq(0)
    for k in reversed(range(size)):
        failing, back = (size - k) * failure, repair * (k > 0)
        leaving = failing + back - c * failing * slope
        constant, slope = (1 + c * failing * constant) / leaving, back / leaving
    assert solver_for(model, with_values=True).mttf().coefficient == constant


def test_mttf_of_a_chain_that_fills_up():
    mttf = solver_for(crew(8), with_values=True).mttf()
    assert reference.agrees([float(mttf.constant)], reference.answer(crew(8), "MTTF"))


@pytest.mark.parametrize(
    "model, question",
    [
        (crew(5), Solver.mttf),
        (crew(5), Solver.limiting),
        (crew(9), Solver.mttf),
        (crew(4), Solver.reliability),
        (independent(5), Solver.mttf),
        (coverage(400), Solver.mttf),
        (coverage(200), Solver.limiting),
    ],
)
def test_a_hopeless_closed_form_is_refused_before_any_elimination(model, question, no_elimination):
    with pytest.raises(TooLargeError):
        question(solver_for(model))


def test_values_lower_the_size_that_is_worth_trying(no_elimination):
    solver = solver_for(independent(4))
    solver.ring.has_values = True
    with pytest.raises(TooLargeError):
        solver.mttf()


def test_many_symbols_in_a_row_are_not_hopeless():
    size = 40
    arrows = {(k, k + 1): f"a_{k}" for k in range(size)}
    arrows |= {(k, k - 1): f"b_{k}" for k in range(1, size)}
    mttf = chains.solver(size + 1, arrows).mttf()
    assert max(len(factor.poly) for factor in mttf.factors) == size * (size + 1) // 2


def test_independent_units_need_no_elimination(no_elimination):
    solver = solver_for(independent(8))
    ring, all_down = solver.ring, solver.ring.one
    for k in range(2, 10):
        all_down *= ring.generator(k) / (ring.generator(k) + ring.generator(k + 8))
    assert solver.limiting()["255"] == all_down


def test_a_sum_of_transforms_is_the_same_without_its_terms():
    space = solver_for(coverage(14)).stopped
    weights = {i: space.ring.number(i + 1) for i in range(15)}
    whole = transient.transform(space, weights)
    each = occupancy.transforms(space, tuple(weights))
    assert whole == space.ring.sum(each[i] * weight for i, weight in weights.items())
