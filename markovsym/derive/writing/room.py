"""How much of the working a reader could follow."""

from __future__ import annotations

from collections.abc import Iterable

from ...algebra.rational import Rational

MOST_TERMS_PRINTED = 250
LONGEST_READ = 80  # leaves of a formula; past it, numbers or named parts say more
_MOST_STATES_WORKED = 12
_MOST_TERMS_WORKED = 100
_MOST_TERMS_IN_ALL = 350


def bulk(value: Rational) -> int:
    """In terms, of which one with a long coefficient counts for several."""
    if value.size > MOST_TERMS_PRINTED:
        return value.size
    coefficients = (c for factor in value.factors for c in factor.poly.coeffs())
    return value.size + sum(c.bit_length() // 24 for c in coefficients)


def has_room(states: int, results: Iterable[Rational] = ()) -> bool:
    """Whether a reader could follow the lines that lead to these results."""
    if states > _MOST_STATES_WORKED:
        return False
    terms = [bulk(result) for result in results]
    return max(terms, default=0) <= _MOST_TERMS_WORKED and sum(terms) <= _MOST_TERMS_IN_ALL
