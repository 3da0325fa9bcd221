"""The check of a function of time as the time grows: its limit, and where it has one."""

from __future__ import annotations

from math import lcm

from ...algebra.calculus import at
from ...algebra.inversion import is_steady
from ...algebra.partial_fractions import Expansion
from ...algebra.rational import Rational
from ...algebra.reading import read
from ...algebra.writing import write
from ...derivation.steps import Equation, Text, paragraph, text
from ...notation.tree import INFINITY, ZERO, Limit
from ...solving import occupancy, transient
from ..conditions import same_ends, shape_at_values
from ..steady.classes import periods
from ..workspace import Workspace
from ..writing.labels import StateSum


def _limit_at_values(work: Workspace, summed: StateSum) -> Rational | None:
    """By the final-value theorem. None where a pole on the unit circle keeps it cycling."""
    space, valued = summed.space, work.at_values
    image = write(transient.transform(space, summed.weights) * occupancy.shift(space))
    scaled = read(valued.ring, valued.valued(image))
    if space.discrete:
        shape = shape_at_values(work, space)
        cycle = valued.ring.variable ** lcm(*map(shape.period, shape.closed)) - 1
        if (cycle / scaled.denominator).denominator != scaled.denominator:
            return None
    return at(scaled, valued.ring.number(int(space.discrete)))


def _say_exception(work: Workspace, summed: StateSum) -> None:
    function = summed.pair.in_time(work.clock)
    left = set(work.chain.without_value())
    if left and (work.chain.discrete or left & work.chain.probabilities):
        work.page.say("The given values do not meet this condition.")
        return  # the rest has its own conditions
    if (limit := _limit_at_values(work, summed)) is None:
        words = "The given values do not meet this condition: {} keeps cycling, and has no limit."
        work.page.say(words, function)
        return
    work.page.say(
        "The given values do not meet this condition. The transform with them put in gives"
    )
    work.page.add(
        Equation((Limit(function, work.clock, INFINITY), write(limit)), ("=",), at_values=True)
    )


def check_limit(work: Workspace, summed: StateSum, expansion: Expansion, opening: Text) -> None:
    """In one paragraph with `opening`, the check at the start."""
    space, clock = summed.space, work.clock
    if periods(space, occupancy.final_classes(space)):
        work.page.add(opening)
        return
    steady = [residues[0] for pole, residues in expansion.items() if is_steady(pole, clock)]
    function, scope = summed.pair.in_time(clock), same_ends(work, space, settling=True)
    limit = work.page.write(steady[0]) if steady else ZERO
    words = (
        "As {} grows, all terms but the constant die away{}, and {} tends to {}."
        if steady
        else "As {} grows, every term dies away{}, and {} tends to {}."
    )
    work.page.add(paragraph(opening, text(words, clock, scope.clause, function, limit)))
    if steady:
        work.page.claim(Limit(function, clock, INFINITY), limit)
    if scope.broken:
        _say_exception(work, summed)
