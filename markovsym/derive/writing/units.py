"""The unit of an answer, as it is written after the number."""

from __future__ import annotations

from ...derivation.steps import Text, text
from ...model.chain import Chain
from ...model.units import unit_named
from ...notation.tree import ONE, Add, Div, Expr, Neg, Quantity

_SYMBOLS = {"hour": "h", "minute": "min", "second": "s"}


def power_of_time(expr: Expr) -> int | None:
    """None where it cannot be told: the 24 of MTTF/24 may be a number or a time."""
    match expr:
        case Quantity():
            return None if expr.transform else expr.measure.power_of_time
        case Neg(operand):
            return power_of_time(operand)
        case Add(terms):
            powers = set(map(power_of_time, terms))
            return powers.pop() if len(powers) == 1 else None
        case Div(top, bottom):
            above, below = 0 if top == ONE else power_of_time(top), power_of_time(bottom)
            return None if above is None or below is None else above - below
    return None


def unit_after(chain: Chain, expr: Expr, value: Expr) -> str:
    """h, days, per hour or years²; empty for a plain number."""
    known = unit_named(chain.unit) or ("step" if chain.discrete and not chain.unit else None)
    one = known or chain.unit
    several = _SYMBOLS.get(one, one if value == ONE or not known else f"{one}s")
    units = {1: several, 2: f"{several}²", -1: f"per {one}"}
    return units.get(power_of_time(expr) or 0, "") if one else ""


def unit_sentence(chain: Chain) -> Text | None:
    known = unit_named(chain.unit)
    if not chain.unit:
        return None
    if chain.discrete:
        return text("Each step is one {}.", known or chain.unit)
    if known:
        return text("Times are in {}s, and rates are per {}.", known, known)
    return text("Times and rates are in the unit “{}”.", chain.unit)
