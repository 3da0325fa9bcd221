"""Where the chain spends its time: transforms, mean times, and where it ends.

All come from x (σI - Q) = start, with σ = s for Laplace transforms, z - 1 for generating
functions, and 0 for mean times. It is solved one communicating class after another.
"""

from __future__ import annotations

from collections.abc import Mapping

from ..algebra.elimination import solve, weighted_solution
from ..algebra.rational import Rational
from ..memo import once
from .size import refuse_if_hopeless
from .state_space import Members, StateSpace, Weights


def shift(space: StateSpace) -> Rational:
    return space.ring.variable - int(space.discrete)


def inflow_rows(space: StateSpace, members: Members, sigma: Rational) -> list[dict[int, Rational]]:
    """The transposed matrix σI - Q of `members`, numbered by their place in it."""
    place = {state: k for k, state in enumerate(members)}
    return [
        {place[i]: -rate for i, rate in space.arrivals[state].items() if i in place}
        | {place[state]: sigma + space.departure[state]}
        for state in members
    ]


def _solve_class(
    space: StateSpace,
    members: Members,
    sigma: Rational,
    source: Mapping[int, Rational],
    upstream: Mapping[int, Rational],
) -> dict[int, Rational]:
    ring = space.ring
    right = [
        source[state]
        + ring.sum(rate * upstream[i] for i, rate in space.arrivals[state].items() if i in upstream)
        for state in members
    ]
    refuse_if_hopeless(space, members, transformed=bool(sigma))
    rows = inflow_rows(space, members, sigma)
    return dict(zip(members, solve(ring, rows, right), strict=True))


def _classes_within(space: StateSpace, members: Members) -> list[Members]:
    inside = set(members)
    return [states for states in space.structure.classes if states[0] in inside]


def feeding(space: StateSpace, wanted: Members) -> Members:
    """The states whose probabilities are needed for those of `wanted`."""
    found, newest = set(wanted), set(wanted)
    while newest := {i for j in newest for i in space.arrivals[j]} - found:
        found |= newest
    return tuple(i for i in space.structure.reachable if i in found)


def transforms(space: StateSpace, wanted: Members) -> dict[int, Rational]:
    """P_i(s), or G_i(z), for the wanted states and all that lead to them."""
    known = space.transforms
    start = dict(enumerate(space.start))
    for members in _classes_within(space, feeding(space, wanted)):
        if members[0] not in known:
            known.update(_solve_class(space, members, shift(space), start, known))
    return dict.fromkeys(wanted, space.ring.zero) | known


def weighted_transform(space: StateSpace, weights: Weights) -> Rational:
    """A weighted sum of transforms, found without the transforms themselves."""
    members = feeding(space, tuple(weights))
    passed = tuple(i for i in members if space.rates[i])
    refuse_if_hopeless(space, passed, transformed=True, every_unknown=False)
    rows = inflow_rows(space, members, shift(space))
    placed = {k: weights[i] for k, i in enumerate(members) if i in weights}
    return weighted_solution(space.ring, rows, [space.start[i] for i in members], placed)


def _forward(
    space: StateSpace, members: Members, source: Mapping[int, Rational]
) -> dict[int, Rational]:
    known: dict[int, Rational] = {}
    for states in _classes_within(space, members):
        known.update(_solve_class(space, states, space.ring.zero, source, known))
    return known


@once
def passing(space: StateSpace) -> Members:
    """The transient states that can be reached."""
    transient = set(space.structure.transient)
    return tuple(i for i in space.structure.reachable if i in transient)


@once
def mean_times(space: StateSpace) -> dict[int, Rational]:
    """The mean time spent in each transient state."""
    return _forward(space, passing(space), dict(enumerate(space.start)))


def final_classes(space: StateSpace) -> list[Members]:
    """The closed classes that can be reached."""
    reachable = set(space.structure.reachable)
    return [members for members in space.structure.closed if members[0] in reachable]


@once
def absorption_probability(space: StateSpace, members: Members) -> Rational:
    """The probability of ending in `members`, which are whole closed classes."""
    ring, inside = space.ring, set(members)
    ends_inside = {states[0] in inside for states in final_classes(space)}
    if len(ends_inside) == 1:
        return ring.number(int(ends_inside.pop()))
    arriving = (time * space.rate_into(i, inside) for i, time in mean_times(space).items())
    return ring.sum([*(space.start[i] for i in members), *arriving])


@once
def mean_time_to_absorption(space: StateSpace) -> Rational:
    ring, members = space.ring, passing(space)
    if len(_classes_within(space, members)) == len(members):
        return ring.sum(mean_times(space).values())
    # The backward equations -Q m = 1 need only the start's own unknown.
    place = {state: k for k, state in enumerate(members)}
    rows = [
        {place[j]: -rate for j, rate in space.rates[i].items() if j in place}
        | {place[i]: space.departure[i]}
        for i in members
    ]
    refuse_if_hopeless(space, members, every_unknown=False)
    weights = {place[i]: space.start[i] for i in members if space.start[i]}
    return weighted_solution(ring, rows, [ring.one] * len(rows), weights)


def traps(space: StateSpace, targets: Members) -> list[Members]:
    """The closed classes in which the chain can end without ever entering `targets`."""
    return [members for members in final_classes(space) if members[0] not in targets]


def second_moment(space: StateSpace) -> Rational:
    """The mean square of the time to absorption."""
    twice = space.ring.sum(_forward(space, passing(space), mean_times(space)).values()) * 2
    return twice - mean_time_to_absorption(space) if space.discrete else twice
