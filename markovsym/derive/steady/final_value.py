"""Limiting probabilities as the limits of the time-dependent ones."""

from __future__ import annotations

from collections.abc import Sequence

from ...algebra.rational import Rational
from ...algebra.writing import write
from ...notation.build import mul
from ...notation.tree import INFINITY, ZERO, Limit, S, T
from ...solving import occupancy
from ...solving.state_space import StateSpace
from ..conditions import same_ends
from ..transient import laplace
from ..transient.time_functions import in_time, one_state
from ..workspace import Workspace
from ..writing.labels import probability, transformed


def fits(work: Workspace, space: StateSpace) -> bool:
    return laplace.has_room_for(work, space, tuple(range(len(space))))


def by_final_value(work: Workspace, space: StateSpace, results: Sequence[Rational]) -> None:
    states = tuple(range(len(space)))
    laplace.solve_transforms(work, space, states)
    functions = [in_time(work, one_state(work, space, i)) for i in states]
    images = occupancy.transforms(space, states)
    with work.page.step("limiting-limit", "Limiting probabilities as limits"):
        scope = same_ends(work, space)
        words = "As {} grows, every exponential dies away{}, and the constant term is left:"
        work.page.say(words, T, scope.clause)
        for i, function in enumerate(functions):
            sides = [probability(space, i, T), *filter(None, [function.printable])]
            limits = (Limit(side, T, INFINITY) for side in sides)
            work.page.work_out(probability(space, i), *limits, work.page.write(results[i]))
        if scope.broken:
            work.page.say("The given values do not meet this condition, so the limits may differ.")
        work.page.say(
            "The final-value theorem gives the same from the transforms, without inverting:"
        )
        for i in states:
            sides = [mul(S, transformed(space, [i])), write(images[i] * work.ring.variable)]
            limits = (Limit(side, S, ZERO) for side in sides[: 1 + work.page.full])
            work.page.show(probability(space, i), *limits, work.page.write(results[i]))
