"""The first failure of independent units in series, for any number of them."""

from __future__ import annotations

from ...algebra.simplify import tidy
from ...memo import once
from ...model.components import AtLeast
from ...model.components.build import plant_of
from ...model.components.space import multiple
from ...notation.build import bracketed_sum, div, exp, mul, neg
from ...notation.tree import MTTF, ONE, RELIABILITY, ZERO, Expr, Quantity, T
from ..components.one_unit import at_time, never_fails
from ..components.units import independent_units
from ..found import Found
from ..from_reliability.exponential import show_mean_life
from ..workspace import Workspace


def _in_series(work: Workspace) -> bool:
    rule = plant_of(work.chain).rule
    if not (independent_units(work) and isinstance(rule, AtLeast)):
        return False
    return not rule.names and rule.needed in (None, rule.out_of)


def reliability(work: Workspace, quantity: Quantity) -> Found | None:
    return at_time(work, quantity, _series_reliability(work)) if _in_series(work) else None


@once
def _total_rate(work: Workspace) -> tuple[Expr, Expr]:
    """The summed failure rate of all units: as a sum, and in its simplest form."""
    parts = plant_of(work.chain).system.parts
    terms = work.valued(bracketed_sum(multiple(part.count, part.fail) for part in parts))
    return terms, tidy(terms)


@once
def _series_reliability(work: Workspace) -> Expr:
    work.method.chosen("product")
    terms, total = _total_rate(work)
    result = exp(neg(mul(total, T)))
    with work.page.step("reliability", "Reliability of units in series"):
        work.page.say(
            "The first failure of any unit brings the system down, so repair plays no part. The "
            "units' chances of lasting are exponentials and multiply, so their failure rates add:"
        )
        work.page.show(RELIABILITY, exp(neg(mul(terms, T))), result)
    return result


def mttf(work: Workspace, quantity: Quantity) -> Found | None:
    if not _in_series(work):
        return None
    work.derive(RELIABILITY)
    _, total = _total_rate(work)
    if total == ZERO:
        return never_fails(work, MTTF)
    result = tidy(div(ONE, total))
    show_mean_life(work, result, Found(result))
    return Found(result)
