"""Values at which a general formula fails: merging poles, rates of 0, vanishing denominators."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, fmpq

from ...algebra.balls import evaluate
from ...algebra.precision import working_precision
from ...algebra.rational import VARIABLE
from ...algebra.reading import read
from ...algebra.writing import write
from ...derivation.steps import Text, text
from ...errors import MarkovsymError
from ...memo import once
from ...notation.tree import INFINITY, Expr, Integral
from ...notation.walk import free_names, nodes, quantities_in, substitute
from ..conditions import changes
from ..transient.poles import poles_met
from ..workspace import Workspace
from ..writing.labels import listed
from .outcomes import Outcome

_PRECISION, _QUADRATURE_PRECISION = 1024, 256


def holds_at_values(outcome: Outcome) -> bool:
    """Whether the general formula, with the values put in, is what they give by themselves."""
    chain, general = outcome.work.chain, outcome.general
    assert general is not None
    if general.ball and outcome.final.ball:
        return True
    if general.printable is None and changes(chain) is None:
        return True  # it is neither shown nor said to hold
    formula, exact = outcome.alone(general), outcome.alone(outcome.valued)
    if formula is None or exact is None:
        # A formula gives way to an estimate only where it has no value.
        return formula is None or not outcome.final.estimated
    if INFINITY in (formula, exact):
        return formula == exact
    put_in = substitute(formula, chain.resolved_values)
    whole = {*chain.integers, *["n"] * chain.discrete}
    point = {
        name: fmpq(3 + k) if name in whole else fmpq(37 + 10 * k, 211 + 31 * k * k)
        for k, name in enumerate(sorted(free_names(put_in) | free_names(exact)))
    }
    unevaluated = any(
        isinstance(node, Integral) for side in (put_in, exact) for node in nodes(side)
    )
    precision = _QUADRATURE_PRECISION if unevaluated else _PRECISION
    try:
        with working_precision(precision):
            one, other = (acb(evaluate(side, point, precision)) for side in (put_in, exact))
            return bool(one.is_finite() and one.overlaps(other))
    except (MarkovsymError, ZeroDivisionError):
        return False


@once
def _poles_merge(work: Workspace) -> bool:
    """Whether the values give a repeated root to the poles that were distinct in symbols."""
    valued = work.at_values
    product = valued.ring.one
    for pole in poles_met(work).poles:
        product *= read(valued.ring, valued.valued(write(pole.polynomial)))
    return any(power > 1 for factor, power in product.factors.items() if factor.degrees[VARIABLE])


def _cause(work: Workspace, outcome: Outcome) -> Text:
    chain, zeros = work.chain, changes(work.chain)
    in_time = any(
        quantity.at not in (None, INFINITY) and not (quantity.transform or quantity.name == "G")
        for quantity in quantities_in(outcome.question.expr)
    )
    changing = chain.lifetime or chain.time_dependent
    merging = in_time and not changing and _poles_merge(work)
    if zeros and merging:
        return text("{}, and two poles merge", zeros)
    if zeros:
        return text("{}, which changes the chain itself", zeros)
    if merging:
        return text("two poles merge into a repeated one")
    return text("a condition of the derivation fails" if changing else "a denominator vanishes")


def say_special_case(work: Workspace, outcomes: Sequence[Outcome]) -> None:
    """Why the general formulas of these outcomes cannot take the values."""
    labels: dict[Text, list[Expr]] = {}
    for outcome in outcomes:
        labels.setdefault(_cause(work, outcome), []).append(outcome.question.expr)
    with work.page.step("special-case", "A special case"):
        for cause, failing in labels.items():
            words = "At these values {}, so the general formula does not give {}."
            note = text(words, cause, listed(failing))
            work.page.remark(note)
            work.page.add(note)
        work.page.say("Put the values in first, and derive that case again.")
