"""From an R(t) that is a sum of exponentials, or an R(n) that is a sum of powers."""

from __future__ import annotations

from dataclasses import replace

from ...algebra.partial_fractions import Expansion, combine, differentiated, expand
from ...algebra.simplify import tidy
from ...algebra.writing import write
from ...memo import once
from ...notation import build
from ...notation.build import div, mul, neg, sub
from ...notation.tree import ONE, RELIABILITY, ZERO, Derivative, Expr, N, Quantity
from ...solving import transient
from ..found import Found
from ..transient.at_time import at_moment
from ..transient.inversion import explain_delta
from ..transient.poles import as_function
from ..transient.recursion import step_asked
from ..transient.time_functions import in_time, state_sum_of
from ..workspace import Workspace
from ..writing.labels import StateSum


def _a_step_earlier(work: Workspace, summed: StateSum) -> Expansion:
    """R(n - 1), which is 1 before the start."""
    return expand((transient.transform(summed.space, summed.weights) + 1) / work.ring.variable)


@once
def _density(work: Workspace) -> Found:
    summed, ring, clock = state_sum_of(work, RELIABILITY), work.ring, work.clock
    survival = in_time(work, summed)
    assert survival.expansion is not None
    now = summed.pair.in_time(clock)
    if summed.space.discrete:
        parts = [(ring.one, _a_step_earlier(work, summed)), (-ring.one, survival.expansion)]
    else:
        parts = [(-ring.one, differentiated(survival.expansion))]
    found = as_function(work, summed.space, combine(ring, parts))
    with work.page.step("density", "The density of the time to failure"):
        if summed.space.discrete:
            work.page.say(
                "The chance of failing at step {} is what the reliability loses there, {}, with 1 "
                "for the reliability before the start:",
                *(clock, sub(summed.pair.in_time(sub(clock, ONE)), now)),
            )
            sides: list[Expr] = []
        else:
            work.page.say(
                "It is the rate at which the reliability falls. Differentiate term by term:"
            )
            sides = [neg(Derivative(now, clock))]
        work.page.state(Quantity("density", at=clock), sides, found)
        explain_delta(work, found.expansion or {})
    return found


def _quotient_of_decimals(above: Found, below: Found) -> Expr | None:
    top, bottom = (found.approximate() if found.approximate else None for found in (above, below))
    return div(top, bottom) if top and bottom else None


def _geometric_hazard(work: Workspace, summed: StateSum) -> Expr | None:
    """Where R(n) is one power, every step after the start has the same hazard."""
    (pole, residues), *others = (in_time(work, summed).expansion or {}).items()
    if others or pole.degree > 1 or len(residues) > 1:
        return None
    start = build.call("KroneckerDelta", N, ZERO)
    return build.add(mul(write(1 - pole.root), sub(ONE, start)), mul(write(1 - residues[0]), start))


@once
def _hazard(work: Workspace) -> Found:
    summed, clock = state_sum_of(work, RELIABILITY), work.clock
    above, below = _density(work), in_time(work, summed)
    if summed.space.discrete:
        below = as_function(work, summed.space, _a_step_earlier(work, summed))
    assert above.expr is not None and below.expr is not None and below.expansion is not None
    if not in_time(work, summed).expansion:
        raise work.chain.refusal(
            "The system starts in a down state, so it has no hazard rate.",
            "Start it in an up state.",
        )
    if summed.space.discrete and not any(pole.root for pole in below.expansion):
        raise work.chain.refusal(
            "The system fails for certain within a few steps, after which it has no hazard rate.",
            "Ask for it at a given step, as in hazard(1), or for density(n).",
        )
    quotient = div(above.expr, below.expr)
    one_decay = len(below.expansion) == 1 and next(iter(below.expansion)).degree == 1
    found = Found(tidy(quotient, work.chain.probabilities) if one_decay else quotient)
    if summed.space.discrete and (geometric := _geometric_hazard(work, summed)):
        found = Found(geometric)
    elif not one_decay:
        found.approximate = lambda: _quotient_of_decimals(above, below)
    found.gaps = below.gaps
    with work.page.step("hazard", "The hazard rate"):
        sides = [quotient]
        if summed.space.discrete:
            work.page.say(
                "It is the chance of failing at a step, given survival of the step before:"
            )
        else:
            work.page.say("It is the density of failing, given survival so far:")
            sides.insert(0, div(Quantity("density", at=clock), summed.pair.in_time(clock)))
        work.page.state(Quantity("hazard", at=clock), sides if found.printable else [], found)
    return found


def density_or_hazard(work: Workspace, quantity: Quantity) -> Found:
    step = step_asked(work, quantity)
    if step is None:
        function = _density if quantity.name == "density" else _hazard
        return at_moment(work, quantity, lambda: function(work))
    before = Quantity("R", at=build.number(step - 1)) if step else ONE
    lost = sub(before, replace(quantity, name="R"))
    return work.derive(lost if quantity.name == "density" else div(lost, before), quantity)
