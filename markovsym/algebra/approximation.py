"""A function of time with its roots and constants as decimals."""

from __future__ import annotations

from collections.abc import Iterator
from math import factorial, log10

from flint import acb, arb, fmpq_poly

from ..errors import LimitError
from ..notation import build
from ..notation.build import add, mul, neg, power
from ..notation.tree import IMAGINARY, ZERO, Expr, N, Neg, Sym
from .balls import evaluate
from .digits import decimal, decimal_of, to_float
from .inversion import growth, in_order, mode
from .partial_fractions import Expansion, Pole
from .precision import working_precision
from .rational import ROOT_SYMBOL, Rational
from .signs import is_closed
from .writing import write, write_sum

_SPARE_BITS = 768
_MOST_TERMS = 64
# Larger constants cancel one another, so that they need more digits than their sum.
_LARGEST_CONSTANT = 1000
_MOST_GUARD_DIGITS = 10


def _precision(digits: int) -> int:
    return _SPARE_BITS + 4 * digits


def _decimal(ball: arb, digits: int) -> Expr:
    """A real or imaginary part, which is 0 if it cannot be told from 0."""
    return ZERO if ball.contains(0) else decimal_of(lambda _: acb(ball), digits)


def _mode(root: Expr, clock: Sym, order: int) -> Expr:
    """In continuous time without the factorial, which goes into the constant."""
    if clock == N:
        return mode(root, clock, order)
    return mul(power(clock, order), growth(root, clock))


def _roots(pole: Pole) -> list[acb]:
    """The real roots, and those above the real axis, slowest first."""
    polynomial = fmpq_poly([part.coefficient for part in pole.coefficients])
    roots = [root for root, _ in polynomial.complex_roots() if not root.imag < 0]
    return sorted(roots, key=lambda root: -float(root.real))


def _complex_decimal(ball: acb, digits: int) -> Expr:
    return add(_decimal(ball.real, digits), mul(_decimal(ball.imag, digits), IMAGINARY))


def roots_with_constants(pole: Pole, constant: Rational, digits: int) -> list[tuple[Expr, Expr]]:
    """Each root of a pole with rational coefficients, slowest first, and the constant there."""
    precision, written = _precision(digits), write(constant)
    with working_precision(precision):
        upper = _roots(pole)
        roots = [z for root in upper for z in ([root, root.conjugate()][: 2 - (root.imag == 0)])]
        values = (acb(evaluate(written, {ROOT_SYMBOL.name: root}, precision)) for root in roots)
        return [
            (_complex_decimal(root, digits), _complex_decimal(value, digits))
            for root, value in zip(roots, values, strict=True)
        ]


def _irrational_terms(
    pole: Pole, order: int, constant: Rational, clock: Sym, digits: int
) -> Iterator[tuple[float, Expr]]:
    for root in _roots(pole):
        value = acb(evaluate(write(constant), {ROOT_SYMBOL.name: root}, _precision(digits)))
        if value.contains(0):
            raise LimitError("A constant has lost all its digits.")
        if root.imag == 0:
            real_mode = _mode(_decimal(root.real, digits), clock, order)
            yield float(abs(value)), mul(_decimal(value.real, digits), real_mode)
            continue
        decay, turn = (abs(root), root.arg()) if clock == N else (root.real, root.imag)
        elapsed = build.sub(clock, build.number(order)) if clock == N else clock
        phase = mul(_decimal(turn, digits), elapsed)
        waves = [
            mul(_decimal(2 * value.real, digits), build.call("cos", phase)),
            mul(_decimal(-2 * value.imag, digits), build.call("sin", phase)),
        ]
        exact = pole.degree == 2 and clock != N
        rate = decimal(write(pole.centre), digits) if exact else _decimal(decay, digits)
        envelope = _mode(rate, clock, order)
        if all(isinstance(wave, Neg) for wave in waves):
            yield float(abs(value)), neg(mul(envelope, add(*map(neg, waves))))
        else:
            yield float(abs(value)), mul(envelope, write_sum(waves))


def _terms(expansion: Expansion, clock: Sym, digits: int) -> Iterator[tuple[float, Expr]]:
    for pole in in_order(expansion, clock):
        for order, residue in enumerate(expansion[pole]):
            if not residue:
                continue
            constant = residue if clock == N else residue / factorial(order)
            if pole.degree > 1:
                yield from _irrational_terms(pole, order, constant, clock, digits)
            else:
                exact = write(constant)
                root = decimal(write(pole.root), digits) if pole.root else ZERO
                size = 0 if order else abs(to_float(exact))
                yield size, mul(decimal(exact, digits), _mode(root, clock, order))


def approximate_inverse(expansion: Expansion, clock: Sym, digits: int) -> Expr | None:
    """None while a symbol remains, and where the digits would not fit."""
    for pole, residues in expansion.items():
        if not all(map(is_closed, [*residues, *pole.coefficients])):
            return None
        if pole.degree > 1 and any(part.factors for part in pole.coefficients):
            return None
    if sum(pole.degree * len(residues) for pole, residues in expansion.items()) > _MOST_TERMS:
        return None
    try:
        with working_precision(_precision(digits)):
            terms = list(_terms(expansion, clock, digits))
            largest = max((size for size, _ in terms), default=0)
            if largest > 10**_MOST_GUARD_DIGITS:
                return None
            if largest > _LARGEST_CONSTANT:
                terms = list(_terms(expansion, clock, digits + int(log10(largest))))
    except LimitError:
        return None
    return write_sum([term for _, term in terms])
