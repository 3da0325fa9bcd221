"""From an R(t) that is a sum of exponentials, or an R(n) that is a sum of powers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import perm

from ...algebra.inversion import in_order
from ...algebra.partial_fractions import Expansion, combine, differentiated, expand
from ...algebra.rational import Rational
from ...algebra.simplify import tidy
from ...algebra.writing import write, write_sum
from ...derivation.steps import Inline
from ...memo import once
from ...notation import build
from ...notation.build import bracketed_sum, div, mul, neg, power, sub
from ...notation.tree import (
    INFINITY,
    MTTF,
    ONE,
    RELIABILITY,
    VARIANCE,
    ZERO,
    Add,
    Derivative,
    Expr,
    Integral,
    N,
    Quantity,
    Sum,
    Sym,
    T,
)
from ...notation.walk import nodes
from ...solving import transient
from ..found import Found
from ..transient.at_time import at_moment
from ..transient.inversion import explain_delta
from ..transient.poles import as_function
from ..transient.recursion import step_asked
from ..transient.time_functions import in_time, state_sum_of
from ..workspace import Workspace
from ..writing.labels import StateSum
from ..writing.room import has_room


@once
def _reliability(work: Workspace) -> tuple[StateSum, Found]:
    """As its route derives it, and then as a sum of exponentials."""
    label = replace(RELIABILITY, at=work.clock)
    found = work.derive(label)
    if found.expansion is not None:
        return state_sum_of(work, label), found
    summed = state_sum_of(work.silently, label)
    expanded = in_time(work.silently, summed)
    assert found.expr is not None
    if not _is_multiplied_out(found.expr):
        with work.page.step("multiply-out", "{} as a sum of exponentials", label):
            work.page.say("Multiply out:")
            work.page.state(label, [], expanded)
    return summed, expanded


def _is_multiplied_out(function: Expr) -> bool:
    inner = (node for term in build.terms_of(function) for node in nodes(term))
    return not any(isinstance(node, Add | Sum) and T in nodes(node) for node in inner)


def _areas(expansion: Expansion, order: int = 1) -> list[Rational]:
    """What each term adds to the mean of that power of the time to failure."""
    return [
        residue * perm(k + order - 1, order - 1) * order / (-pole.root) ** (k + order)
        for pole in in_order(expansion, T)
        for k, residue in enumerate(expansion[pole])
    ]


def _added(areas: Sequence[Rational]) -> Expr:
    return write_sum(list(map(write, areas)))


def is_neater(expansion: Expansion, other: Found) -> bool:
    """Whether the areas of its terms give the mean life with fewer symbols than `other` has."""

    def symbols(expr: Expr) -> int:
        return sum(isinstance(node, Sym) for node in nodes(expr))

    return other.printable is None or symbols(_added(_areas(expansion))) < symbols(other.printable)


def mean_life(work: Workspace, other: Found | None = None) -> Found:
    """Of a chain without cycles that is certain to fail. `other` is another form of the result."""
    expansion = _reliability(work)[1].expansion or {}
    areas = _areas(expansion)
    found = other or Found(rational=work.ring.sum(areas))
    if found.fraction.factors and is_neater(expansion, found):
        found = Found(_added(areas), found.fraction)
    show_mean_life(work, _added(areas), found, len(areas) > len(expansion))
    return found


def show_mean_life(work: Workspace, areas: Expr, found: Found, repeated: bool = False) -> None:
    """With `repeated` poles, some terms have a power of t."""
    rate, order = work.names.local(*"abrx"), work.names.local("k")
    term, area = build.exp(neg(mul(rate, T))), div(ONE, rate)
    if repeated:
        term = mul(div(power(T, order), build.call("factorial", order)), term)
        area = div(ONE, power(rate, build.add(order, ONE)))
    with work.page.step("mttf", "The mean time to failure"):
        work.page.say(
            "It is the area under {}. Integrate term by term, with {}:"
            if repeated or isinstance(areas, Add)
            else "It is the area under {}. Integrate, with {}:",
            *(RELIABILITY, Inline(_for_ever(term), "=", area)),
        )
        work.page.state(MTTF, [_for_ever(RELIABILITY), areas], found)


def _for_ever(function: Expr) -> Expr:
    return Integral(function, T, ZERO, INFINITY)


def variance(work: Workspace) -> Found:
    """Where `mean_life` applies, and no pole is repeated."""
    mean, areas = work.derive(MTTF).fraction, _areas(_reliability(work)[1].expansion or {}, 2)
    square, rate, two = work.ring.sum(areas), work.names.local(*"abrx"), build.number(2)
    found = Found(rational=square - mean**2, writer=work.page.write)
    pair = _for_ever(mul(two, T, build.exp(neg(mul(rate, T))))), div(two, power(rate, 2))
    with work.page.step("variance", "The variance of the time to failure"):
        work.page.say(
            "The mean square of the time to failure is the area under {}. Integrate each term, "
            "with {}:",
            *(mul(two, T, RELIABILITY), Inline(pair[0], "=", pair[1])),
        )
        show_variance(work, square, found, _for_ever(mul(two, T, RELIABILITY)), _added(areas))
    return found


def show_variance(work: Workspace, square: Rational, found: Found, *working: Expr) -> None:
    """Adds to the open step the way to the mean square, and from there to the variance."""
    mean = work.derive(MTTF).fraction
    sides: list[Expr] = []
    if has_room(0, [square]):
        name = work.page.name("M_2", *working, write(square))
        numbers = bracketed_sum([write(square), neg(power(write(mean), 2))])
        found.working = sub(name, power(MTTF, 2))
        sides = [found.working, numbers]
    else:
        work.page.show(*working)
    work.page.say("The variance is the mean square less the square of the mean:")
    work.page.state(VARIANCE, sides, found)


def _a_step_earlier(work: Workspace, summed: StateSum) -> Expansion:
    """R(n - 1), which is 1 before the start."""
    return expand((transient.transform(summed.space, summed.weights) + 1) / work.ring.variable)


@once
def _density(work: Workspace) -> Found:
    (summed, survival), ring, clock = _reliability(work), work.ring, work.clock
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


def _quotient_of_decimals(above: Found, below: Found, digits: int) -> Expr | None:
    top, bottom = (x.approximate(digits) if x.approximate else None for x in (above, below))
    return div(top, bottom) if top and bottom else None


def _geometric_hazard(expansion: Expansion) -> Expr | None:
    """Where R(n) is one power, every step after the start has the same hazard."""
    (pole, residues), *others = expansion.items()
    if others or pole.degree > 1 or len(residues) > 1:
        return None
    start = build.call("KroneckerDelta", N, ZERO)
    return build.add(mul(write(1 - pole.root), sub(ONE, start)), mul(write(1 - residues[0]), start))


@once
def _hazard(work: Workspace) -> Found:
    (summed, survival), clock = _reliability(work), work.clock
    above, below = _density(work), survival
    if summed.space.discrete:
        below = as_function(work, summed.space, _a_step_earlier(work, summed))
    assert above.expr is not None and below.expr is not None and below.expansion is not None
    if not survival.expansion:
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
    if summed.space.discrete and (geometric := _geometric_hazard(survival.expansion)):
        found = Found(geometric)
    elif not one_decay:
        found.approximate = lambda digits: _quotient_of_decimals(above, below, digits)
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
