"""From a written expression to a rational function."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from math import prod

from flint import fmpq

from .. import limits
from ..errors import LimitError
from ..notation.names import reading_order
from ..notation.tree import Add, Call, Const, Div, Expr, Mul, Neg, Num, Pow, S, Sym
from ..notation.walk import children, nodes
from .rational import Rational, Ring

_MOST_BITS = 4_000_000
_CLOSED = (Num, Const, Neg, Add, Mul, Div, Pow, Call)


def plain_value(expr: Expr) -> Fraction | None:
    """The value of arithmetic on numbers alone, and None for anything else."""
    if isinstance(expr, Num):
        return None if expr.rounded else expr.value
    if not isinstance(expr, Neg | Add | Mul | Div | Pow):
        return None
    parts = []
    for child in children(expr):
        if (part := plain_value(child)) is None:
            return None
        parts.append(part)
    if isinstance(expr, Neg):
        return -parts[0]
    if isinstance(expr, Add):
        return sum(parts, Fraction(0))
    if isinstance(expr, Mul):
        return prod(parts, start=Fraction(1))
    if isinstance(expr, Div):
        return parts[0] / parts[1]
    base, exponent = parts
    if exponent.denominator != 1:
        return None
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > _MOST_BITS:
        raise LimitError("A power is past the limit on digits.", "Use a smaller exponent.")
    return base ** int(exponent)


def _whole_exponent(expr: Expr) -> int | None:
    exponent = plain_value(expr.exponent) if isinstance(expr, Pow) else None
    if exponent is None or exponent.denominator != 1 or abs(exponent) > limits.EXPONENT:
        return None
    return int(exponent)


def _rational_value(expr: Expr) -> fmpq | None:
    """The rational that a function of numbers is, such as √0, √4 or log 1. It is no atom."""
    if not isinstance(expr, Call | Pow) or not all(isinstance(n, _CLOSED) for n in nodes(expr)):
        return None
    from .balls import evaluate
    from .balls_arithmetic import Undefined

    try:
        value = evaluate(expr)
    except Undefined:
        return None
    return value if isinstance(value, fmpq) else None


def _atoms(expr: Expr) -> Iterator[Expr]:
    if isinstance(expr, Neg | Add | Mul | Div):
        for child in children(expr):
            yield from _atoms(child)
    elif isinstance(expr, Pow) and _whole_exponent(expr) is not None:
        yield from _atoms(expr.base)
    elif not isinstance(expr, Num) and _rational_value(expr) is None:
        yield expr


def ring_for(
    expressions: Iterable[Expr], probabilities: Collection[str] = (), variable: Sym = S
) -> Ring:
    """The smallest ring that holds the expressions, with its atoms in the order of writing."""
    written = dict.fromkeys(expressions)
    atoms = dict.fromkeys(atom for expr in written for atom in _atoms(expr) if atom != variable)

    def order(atom: Expr) -> tuple[object, ...]:
        if not isinstance(atom, Sym):
            return (3,)
        rank = 0 if atom.name in probabilities else 2 if atom.name in ("t", "n") else 1
        return rank, reading_order(atom.name)

    decimals = any(
        isinstance(node, Num) and node.text and node.value.denominator > 1
        for expr in written
        for node in nodes(expr)
    )
    return Ring(sorted(atoms, key=order), probabilities, variable, decimals)


def read(ring: Ring, expr: Expr, known: Mapping[Expr, Rational] | None = None) -> Rational:
    """`known` gives the values of atoms that the ring lacks.

    Raises ZeroDivisionError where a denominator is identically zero, and KeyError at an atom
    that neither has.
    """
    match expr:
        case Num(value):
            return ring.number(value)
        case Neg(operand):
            return -read(ring, operand, known)
        case Add(terms):
            return ring.sum(read(ring, term, known) for term in terms)
        case Mul(factors):
            return prod((read(ring, factor, known) for factor in factors), start=ring.one)
        case Div(top, bottom):
            return read(ring, top, known) / read(ring, bottom, known)
        case Pow(base) if (exponent := _whole_exponent(expr)) is not None:
            raised = read(ring, base, known) ** abs(exponent)
            return raised if exponent >= 0 else ring.one / raised
    if (number := _rational_value(expr)) is not None:
        return ring.number(number)
    return known[expr] if known and expr in known else ring.generator(ring.index[expr])
