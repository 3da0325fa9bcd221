"""The sign of a rational function whose parameters are positive, or are probabilities."""

from __future__ import annotations

from collections.abc import Collection
from math import prod

from flint import fmpq, fmpz_mpoly

from ..notation.tree import Call, Const, Expr, Pow, Sym
from ..notation.walk import free_names
from .calculus import coefficients
from .factoring import Factor
from .rational import ROOT, Rational, Ring
from .simplify import as_rational
from .writing import write

_MOST_PROBABILITIES = 10  # each doubles the terms of the test


def _known_positive(atom: Expr) -> bool:
    if isinstance(atom, Call):
        return atom.function in ("exp", "sqrt", "cosh")
    return isinstance(atom, Sym | Const) or (isinstance(atom, Pow) and _known_positive(atom.base))


def _over_odds(ring: Ring, poly: fmpz_mpoly, index: int) -> fmpz_mpoly:
    """With p = x/(1 + x) and cleared, so that x is any positive number."""
    odds = ring.context.gen(index)
    parts = coefficients(poly, index)
    return sum(
        (part * odds**k * (1 + odds) ** (len(parts) - 1 - k) for k, part in enumerate(parts)),
        ring.unit * 0,
    )


def factor_sign(ring: Ring, factor: Factor) -> int | None:
    used = [index for index, degree in enumerate(factor.degrees) if degree]
    if any(index <= ROOT or not _known_positive(ring.atoms[index]) for index in used):
        return None
    poly, chances = factor.poly, ring.probabilities.intersection(used)
    if all(coefficient > 0 for coefficient in poly.coeffs()):
        return 1
    if len(chances) > _MOST_PROBABILITIES:
        return None
    for index in chances:
        poly = _over_odds(ring, poly, index)
    signs = {1 if coefficient > 0 else -1 for coefficient in poly.coeffs()}
    return signs.pop() if len(signs) == 1 else None


def is_closed(value: Rational) -> bool:
    """Whether it is a number, though perhaps not a rational one, or is made of a root."""
    return not any(
        index != ROOT and value.depends_on(index) and free_names(atom)
        for index, atom in enumerate(value.ring.atoms)
    )


def sign(value: Rational) -> int | None:
    """1, 0 or -1; None where the coefficients do not settle it."""
    result = (value.coefficient > 0) - (value.coefficient < 0)
    for factor, power in value.factors.items():
        if power % 2:
            part = factor_sign(value.ring, factor)
            if part is None:
                closed = is_closed(value) and not value.depends_on(ROOT)
                return _numeric_sign(value) if closed else None
            result *= part
    return result


def _numeric_sign(value: Rational) -> int:
    from .digits import to_float

    number = to_float(write(value))
    return (number > 0) - (number < 0)


def square_root(value: Rational) -> tuple[Rational, Rational]:
    """Splits √value as outside · √inside, with `outside` positive."""
    ring = value.ring
    outside = ring.one / ring.number(value.coefficient.q)
    whole = abs(value.coefficient.p * value.coefficient.q)
    for prime, power in whole.factor_smooth(16):
        outside *= ring.number(prime) ** (power // 2)
    for factor, power in value.factors.items():
        if known := factor_sign(ring, factor):
            outside *= (value.only(factor) * known) ** (power // 2)
    return outside, value / outside**2


def rough_size(value: Rational) -> fmpq:
    """The value at one fixed point, with small probabilities: puts terms in a steady order."""
    ring = value.ring
    point = [
        fmpq(1, 8 + i) if i in ring.probabilities else fmpq(101 + i * i, 100)
        for i in range(len(ring.atoms))
    ]
    result = value.coefficient
    for factor, power in value.factors.items():
        terms = factor.poly.terms()
        total = sum(prod(map(pow, point, map(int, k)), start=fmpq(c)) for k, c in terms)
        result *= (total or fmpq(1)) ** power
    return result


def sign_of(expr: Expr, probabilities: Collection[str] = ()) -> int | None:
    """1, 0 or -1 for positive parameters and probabilities in (0, 1); None if not settled."""
    return sign(as_rational(expr, probabilities))
