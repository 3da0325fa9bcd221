"""Exact questions about written expressions, for callers that keep no ring."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from math import comb, factorial, prod

from ..notation import build
from ..notation.tree import ONE, ZERO, Add, Call, Div, Expr, Mul, Neg, Num, Pow
from ..notation.walk import children, map_children
from .rational import Rational
from .reading import plain_value, read, ring_for
from .writing import write, write_number

_AT_ZERO = {"exp": ONE, "cos": ONE, "cosh": ONE, "sin": ZERO, "sinh": ZERO, "sqrt": ZERO}


def as_rational(expr: Expr, probabilities: Collection[str] = ()) -> Rational:
    return read(ring_for([expr], probabilities), expr)


def tidy(expr: Expr, probabilities: Collection[str] = ()) -> Expr:
    """One factored fraction. Like the rest here, it raises ZeroDivisionError on x/0."""
    return write(as_rational(expr, probabilities))


def exact_value(expr: Expr) -> Fraction | None:
    """The rational number that the expression equals for all parameters, if there is one."""
    value = plain_value(expr)
    return value if value is not None else as_rational(expr).constant


def vanishes(expr: Expr) -> bool:
    return exact_value(expr) == 0


def _literal(expr: Expr) -> Fraction | None:
    return plain_value(expr) if isinstance(build.unsigned(expr)[1], Num) else None


def _is_arithmetic(expr: Expr) -> bool:
    """Whether it is one operation on numbers, with a result short enough to write."""
    values = [_literal(child) for child in children(expr)]
    numbers = [value for value in values if value is not None]
    if len(numbers) < len(values):
        return False
    if isinstance(expr, Pow):
        base, exponent = numbers
        return (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) < 200
    return True


def _folded_call(call: Call) -> Expr:
    match call:
        case Call("exp", (Call("log", (inner,)),)):
            return inner
    values = [_literal(argument) for argument in call.arguments]
    whole = [int(v) for v in values if v is not None and v.denominator == 1 and 0 <= v < 10**6]
    if len(whole) < len(values):
        return call
    if whole == [0] and call.function in _AT_ZERO:
        return _AT_ZERO[call.function]
    if call.function == "factorial" and whole[0] < 200:
        return build.number(factorial(*whole))
    if call.function == "binomial" and whole[1] < 200:
        return build.number(comb(*whole))
    if call.function == "KroneckerDelta":
        return ONE if whole[0] == whole[1] else ZERO
    return call


def fold(expr: Expr, decimals: bool = False) -> Expr:
    """Do the arithmetic on plain numbers, and leave the shape of the rest alone."""
    expr = map_children(expr, lambda child: fold(child, decimals))
    if isinstance(expr, Call):
        return _folded_call(expr)
    if isinstance(expr, Num):
        return expr
    if _is_arithmetic(expr) and (value := plain_value(expr)) is not None:
        return write_number(value, decimals)
    match expr:
        case Neg(operand):
            return build.neg(operand)
        case Div(top, bottom):
            if build.is_zero(bottom):
                raise ZeroDivisionError("division by zero")
            return build.div(top, bottom)
        case Pow(base, exponent):
            return build.power(base, exponent)
        case Add(parts) | Mul(parts):
            values = [_literal(part) for part in parts]
            numbers = [value for value in values if value is not None]
            rest = [part for part, value in zip(parts, values, strict=True) if value is None]
            if isinstance(expr, Mul):
                return build.mul(write_number(prod(numbers, start=Fraction(1)), decimals), *rest)
            if len(numbers) > 1:
                return build.add(write_number(sum(numbers, Fraction(0)), decimals), *rest)
            return build.add(*parts)
    return expr
