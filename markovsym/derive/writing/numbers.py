"""Numbers as a lecturer carries them from line to line: exact if small, else in decimals."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from flint import acb

from ...algebra.balls import evaluate, last_place
from ...algebra.digits import decimal
from ...algebra.precision import working_precision
from ...algebra.reading import plain_value
from ...algebra.writing import write_number
from ...errors import MarkovsymError
from ...notation import build
from ...notation.tree import Add, Call, Const, Div, Expr, Mul, Neg, Num, Pow
from ...notation.walk import nodes

_SMALL_PRODUCT = 20_000  # of a fraction's two numbers, as in 1190/11
_SMALL_DENOMINATOR = 1000
_SMALL_PERIOD = 100_000  # a round one, of a rate such as 1/8760
_EXACT_DIGITS = 6
_MOST_GUARD_DIGITS = 12
_PRECISION = 384


def is_rounded(expr: Expr) -> bool:
    return any(isinstance(node, Num) and node.rounded for node in nodes(expr))


def is_arithmetic(expr: Expr) -> bool:
    """Whether a calculator could work it out."""
    kinds = Num | Const | Add | Mul | Div | Neg | Pow | Call
    return all(isinstance(node, kinds) for node in nodes(expr))


def is_small(value: Fraction) -> bool:
    """Whether it is worth writing as a fraction."""
    top, bottom = abs(value.numerator), value.denominator
    if bottom < _SMALL_DENOMINATOR:
        return top < _SMALL_DENOMINATOR or top * bottom < _SMALL_PRODUCT
    return top < 10 and bottom < _SMALL_PERIOD and bottom % 5 == 0


def significant_digits(number: Num) -> int:
    """Of one that is written as a decimal."""
    return len((number.text or "").partition("e")[0].replace(".", "").strip("0"))


def figure(closed: Expr, digits: int, decimals: bool = False) -> Expr:
    """The value of an expression without symbols. With `decimals` it is never a fraction."""
    if (value := plain_value(closed)) is not None:
        ending = build.unsigned(write_number(value, decimals=True))[1]
        assert isinstance(ending, Num)
        short = bool(ending.text) and significant_digits(ending) <= max(digits, _EXACT_DIGITS)
        if short and (decimals or not is_small(value)):
            return write_number(value, decimals=True)
        if abs(value) < 10**9 if value.denominator == 1 else is_small(value) and not decimals:
            return build.number(value)
    return decimal(closed, digits)


def reproducing(line: Callable[[int], Expr | None], result: Expr, digits: int) -> Expr | None:
    """The line with as many digits as it takes to get `result` from it, to its last place.

    A difference of close numbers needs more digits than its result has. None if no few will do.
    """
    if not (numbers := [node for node in nodes(result) if isinstance(node, Num)]):
        return None  # it is infinite
    last = numbers[-1]
    for more in range(_MOST_GUARD_DIGITS + 1):
        written = line(digits + more)
        if written is None or not (is_rounded(written) and is_arithmetic(written)):
            return written
        try:
            with working_precision(_PRECISION):
                error = abs(acb(evaluate(build.sub(written, result), precision=_PRECISION)))
                scale = abs(acb(evaluate(result, precision=_PRECISION))) or 1
                is_close = last.rounded or error <= scale / 10 ** (digits - 1)
                if is_close and (not last.text or error <= last_place(last)):
                    return written
        except (MarkovsymError, ZeroDivisionError):
            continue  # two numbers that differ have been rounded to the same
    return None
