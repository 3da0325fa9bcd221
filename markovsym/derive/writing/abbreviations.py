"""Names for long polynomials, so that each is written out only once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...algebra.calculus import at
from ...algebra.factoring import Factor
from ...algebra.rational import ROOT, ROOT_SYMBOL, VARIABLE, Rational
from ...algebra.writing import write_factor
from ...notation.tree import Apply, Expr, Sym
from ...notation.walk import size
from .names import Names
from .room import MOST_TERMS_PRINTED, bulk

_LONG_DENOMINATOR = 9  # leaves
_LONG_POLYNOMIAL = 18
_LONG_COEFFICIENTS = 64  # bits


def abbreviate(
    values: Sequence[Rational], known: dict[Factor, Expr], names: Names
) -> dict[Sym | Apply, Expr]:
    """Adds to `known`, and returns what the new names stand for.

    A shared denominator is D. A polynomial in s is q(s) below the line and N(s) above it.
    """
    below = Counter(factor for value in values for factor in value.denominator.factors)
    new: dict[Sym | Apply, Expr] = {}
    for factor, value in {factor: each for each in values for factor in each.factors}.items():
        if factor in known or factor.degrees[ROOT] or bulk(value.only(factor)) > MOST_TERMS_PRINTED:
            continue
        if not factor.degrees[VARIABLE] and below[factor] < 2:
            continue
        ring = value.ring
        written = write_factor(ring, factor)
        if not factor.degrees[VARIABLE]:
            if size(written) > _LONG_DENOMINATOR:
                new[name := Sym(names.fresh("D"))] = written
                known[factor] = name
        elif size(written) > _LONG_POLYNOMIAL or _has_long_numbers(factor):
            function = Apply(names.fresh("q" if factor in below else "N_1"), ring.atoms[VARIABLE])
            new[function] = written
            name_polynomial(value.only(factor), function, known)
    return new


def _has_long_numbers(factor: Factor) -> bool:
    bits = sum(coefficient.bit_length() for coefficient in factor.poly.coeffs())
    return factor.degrees[VARIABLE] > 1 and bits > _LONG_COEFFICIENTS


def name_polynomial(polynomial: Rational, function: Apply, known: dict[Factor, Expr]) -> None:
    """One factor in s is written by this name from now on, at a root too."""
    (factor,), (at_root,) = polynomial.factors, at(polynomial, polynomial.ring.root).factors
    known[factor], known[at_root] = function, Apply(function.name, ROOT_SYMBOL)
