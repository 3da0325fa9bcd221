"""Telling before an elimination that its result would be too large.

A determinant takes one term from each row. So it has no more terms than there are monomials of
its degrees, which is close where few symbols are shared by many arrows. By the matrix-tree theorem
it also has no more terms than the chain has spanning forests, which is close where they differ.
"""

from __future__ import annotations

from collections import Counter
from functools import reduce
from itertools import accumulate
from math import prod
from operator import or_

from flint import fmpz_mat

from ..algebra.budget import TooLargeError
from ..algebra.rational import VARIABLE, Rational
from .state_space import Members, StateSpace

_MOST_TERMS = 1_000_000
# So many times fewer where values can take over, and in a transform, whose inverse is far longer.
_FEWER = 16
_ALWAYS_FEW_TERMS = 5000
# Terms, times machine words in a coefficient, times unknowns. This many take about five seconds.
_MOST_WORK = 500_000_000
_FEW_ARROWS = 20
_MOST_STATES_COUNTED = 256


def _degrees(rate: Rational) -> Counter[int]:
    found: Counter[int] = Counter()
    for factor, power in rate.factors.items():
        for index, degree in enumerate(factor.degrees):
            if degree:
                found[index] += abs(power) * degree
    return found


def _monomials(space: StateSpace, members: Members, transformed: bool) -> int:
    rows = [list(map(_degrees, space.rates[state].values())) for state in members]
    highest = Counter({VARIABLE: len(members)} if transformed else {})
    for row in rows:
        highest += reduce(or_, row, Counter[int]())
    chances = [highest.pop(index, 0) + 1 for index in space.ring.probabilities]
    order = max([len(members), *highest.values()])
    ways = [1] + [0] * order  # to make each total degree from the rates so far
    for most in highest.values():
        sums = [0, *accumulate(ways)]
        ways = [sums[total + 1] - sums[max(total - most, 0)] for total in range(order + 1)]
    # Every term has the same degree in the rates, unless some rates are plain numbers.
    uniform = all(degrees.keys() & highest.keys() for row in rows for degrees in row)
    return (max(ways) if uniform else sum(ways)) * prod(chances)


def _forests(space: StateSpace, members: Members, transformed: bool) -> int:
    """The terms above and below the line if no two arrows shared a symbol."""
    size, place = len(members), {state: k for k, state in enumerate(members)}
    matrix = fmpz_mat(size, size)
    for state, k in place.items():
        matrix[k, k] = int(transformed)
        for target, rate in space.rates[state].items():
            terms = prod(len(factor.poly) ** abs(power) for factor, power in rate.factors.items())
            matrix[k, k] += terms
            if target in place:
                matrix[k, place[target]] = -terms
    times = matrix.solve(fmpz_mat(size, 1, [1] * size)).entries()
    return int((matrix.det() * (1 + max(times))).ceil())


def refuse_if_hopeless(
    space: StateSpace, members: Members, transformed: bool = False, every_unknown: bool = True
) -> None:
    """For the equations of `members`, with s on the diagonal if they are `transformed`."""
    rates = [rate for state in members for rate in space.rates[state].values()]
    if len(members) < 2 or len(rates) + transformed * len(members) <= _FEW_ARROWS:
        return
    if not (transformed or any(rate.factors for rate in rates)):
        return
    has_values = space.ring.has_values
    # Back-substitution multiplies long polynomials, and costs about ten times the elimination.
    effort = 10 if every_unknown else 1
    work = _MOST_WORK // effort // (10 if has_values else 1)
    bits = sum(
        1 + max(rate.coefficient.height_bits() for rate in space.rates[state].values())
        for state in members
    )
    terms = _MOST_TERMS // effort // (_FEWER if has_values else 1) // (_FEWER if transformed else 1)
    most = min(max(terms, _ALWAYS_FEW_TERMS), work // (len(members) * (1 + bits // 64)))
    if _monomials(space, members, transformed) <= most:
        return
    if len(members) > _MOST_STATES_COUNTED or _forests(space, members, transformed) > most:
        raise TooLargeError
