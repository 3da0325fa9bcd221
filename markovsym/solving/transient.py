"""Time-dependent probabilities, as the partial fractions of their transforms."""

from __future__ import annotations

from .. import limits
from ..algebra.budget import TooLargeError
from ..algebra.partial_fractions import (
    Expansion,
    Pole,
    carried_on,
    combine,
    delayed,
    expand,
    linear_pole,
)
from ..algebra.rational import Rational
from ..memo import once
from .occupancy import feeding, shift, transforms, weighted_transform
from .state_space import Members, StateSpace, Weights
from .steady import detailed_balance

# Beyond this a closed form is a sum over the roots of a polynomial that nobody could read.
MOST_STATES_IN_CYCLES = 64
_FEW_DENOMINATORS = 2
_FEW_STATES = 12  # up to here a derivation shows each state's transform, and needs them all


def _cycle_classes(space: StateSpace, wanted: Members) -> list[Members]:
    needed = set(feeding(space, wanted))
    return [m for m in space.structure.classes if len(m) > 1 and m[0] in needed]


def without_cycles(space: StateSpace, wanted: Members) -> bool:
    return not _cycle_classes(space, wanted)


@once
def has_real_poles(space: StateSpace) -> bool:
    """True where each class is reversible, and so similar to a symmetric matrix."""
    return all(detailed_balance(space, members) for members in space.structure.classes)


def inflow(space: StateSpace, state: int) -> Expansion:
    """The flow into a state that no cycle leads to, as a function of time."""
    known = _one_after_another(space, (state,))
    sources = space.arrivals[state].items()
    return combine(space.ring, ((rate, known[i]) for i, rate in sources if i in known))


def _own_residue(space: StateSpace, state: int) -> Rational | None:
    """By cover-up: the inflow's transform at the state's own pole. None if that is repeated."""
    ring, inside = space.ring, set(feeding(space, (state,)))
    value: dict[int, Rational] = {}
    for (i,) in (members for members in space.structure.classes if members[0] in inside):
        arriving = (rate * value[j] for j, rate in space.arrivals[i].items() if j in value)
        total = ring.sum([space.start[i], *arriving])
        if i == state:
            return total
        if not (gap := space.departure[i] - space.departure[state]):
            break
        value[i] = total / gap
    return None


def _expansion(space: StateSpace, state: int, arriving: Expansion) -> Expansion:
    root = space.entry(state, state)
    # The state's own constant is minus the sum of the others, a sum that is slow to form once
    # they have many different denominators.
    below = {f for first, *_ in arriving.values() for f, k in first.factors.items() if k < 0}
    if len(below) < _FEW_DENOMINATORS or (own := _own_residue(space, state)) is None:
        return delayed(arriving, space.start[state], root)
    return carried_on(arriving, root) | ({linear_pole(root): [own]} if own else {})


def _one_after_another(space: StateSpace, wanted: Members) -> dict[int, Expansion]:
    known = space.expansions
    needed = set(feeding(space, wanted)) - known.keys()
    for state, *_ in space.structure.classes:
        if state in needed:
            limits.progress(f"Inverting the transform of state {len(known) + 1} of {len(space)}")
            sources = space.arrivals[state].items()
            arriving = combine(space.ring, ((rate, known[i]) for i, rate in sources if i in known))
            known[state] = _expansion(space, state, arriving)
    return known


def transform(space: StateSpace, weights: Weights) -> Rational:
    """The transform of a weighted sum of state probabilities."""
    in_cycles = sum(map(len, _cycle_classes(space, tuple(weights))))
    if in_cycles > MOST_STATES_IN_CYCLES:
        raise TooLargeError
    if in_cycles > _FEW_STATES and len(weights) > 1 and not space.transforms:
        return weighted_transform(space, weights)
    known = transforms(space, tuple(weights))
    return space.ring.sum(known[i] * weight for i, weight in weights.items())


def time_function(space: StateSpace, weights: Weights) -> Expansion:
    """A weighted sum of state probabilities."""
    if not without_cycles(space, tuple(weights)):
        return expand(transform(space, weights))
    ring, parts = space.ring, []
    rest = {i: gap for i in space.structure.reachable if (gap := weights.get(i, ring.zero) - 1)}
    if len(rest) < len(weights) - 1 and without_cycles(space, tuple(rest)):
        # The probabilities keep their sum, so R(t) is 1 less the few down states.
        weights = rest
        parts.append((ring.sum(space.start), {Pole(shift(space)): [ring.one]}))
    known = _one_after_another(space, tuple(weights))
    return combine(ring, [*parts, *((weight, known.get(i, {})) for i, weight in weights.items())])


def next_step(space: StateSpace, now: list[Rational]) -> list[Rational]:
    """P(n + 1) = P(n) P."""
    return [
        space.ring.sum(now[i] * space.entry(i, j) for i in (j, *space.arrivals[j]))
        for j in range(len(space))
    ]
