"""Exact results as a table shows them: short decimals in full, and long ones rounded."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import inf

from ...algebra.digits import decimal
from ...algebra.rational import Rational
from ...algebra.writing import write_number
from ...derivation.steps import Equation, Sign
from ...notation.build import number
from ...notation.tree import Condition, Expr, Num
from ..workspace import Workspace
from .numbers import is_rounded, significant_digits

_EXACT_DIGITS = 8


class Decimals:
    """Writes a set of figures alike: all exactly if all are short, and otherwise rounded."""

    def __init__(self, work: Workspace, figures: Iterable[Rational]) -> None:
        self._work = work
        exact = all(_digits(figure) <= _EXACT_DIGITS for figure in figures)
        self._most_digits = _EXACT_DIGITS if exact else work.request.digits

    def __call__(self, value: Rational, digits: int = 0) -> Expr:
        if (constant := value.constant) is None:
            return self._work.page.write(value)
        if _digits(value) <= max(self._most_digits, digits):
            return write_number(constant, decimals=True)
        return decimal(number(constant), digits or self._work.request.digits)


def shown(work: Workspace, value: Rational) -> Expr:
    return Decimals(work, [value])(value)


def _digits(value: Rational) -> float:
    """The significant digits after which its decimal ends; none for a formula or a whole number."""
    constant = value.constant
    if constant is None or constant.denominator == 1:
        return 0
    written = write_number(abs(constant), decimals=True)
    return significant_digits(written) if isinstance(written, Num) and written.text else inf


def chained(work: Workspace, *sides: Expr) -> Equation:
    """Equal sides, joined by ≈ wherever one holds a rounded number."""
    kept = tuple(side for k, side in enumerate(sides) if k == 0 or side != sides[k - 1])
    rounded = list(map(is_rounded, kept))
    signs: list[Sign] = ["≈" if rounded[k] or rounded[k + 1] else "=" for k in range(len(kept) - 1)]
    return Equation(kept, tuple(signs), at_values=bool(work.values))


def at_level(comparison: str, size: Fraction, attribute: str = "capacity") -> Condition:
    return Condition(attribute, comparison, write_number(size, decimals=True))  # type: ignore[arg-type]
