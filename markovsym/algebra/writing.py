"""From a rational function to the form in which a lecturer would write it.

Probabilities come first and stay in their brackets, as in (1 - p) λ; s leads its factor and the
factor is monic; a difference starts with its positive terms.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache

from flint import acb, fmpq, fmpz_mpoly

from ..errors import MarkovsymError
from ..notation.build import add, div, mul, neg, power, terms_of, unsigned
from ..notation.tree import ONE, ZERO, Add, Div, Expr, Mul, Neg, Num, Pow
from ..notation.walk import free_names
from .calculus import coefficients
from .factoring import Factor
from .rational import ROOT, VARIABLE, Rational, Ring

_DECIMAL_DIGITS = 14
_MOST_TERMS_GROUPED = 200
_COLLECTED_TERMS = range(5, 65)


def _decimal_text(value: Fraction) -> str | None:
    """The decimal, if it ends after a few digits."""
    if value.denominator.bit_length() > 200 or 10**60 % value.denominator:
        return None
    exact = Context(prec=_DECIMAL_DIGITS).divide(value.numerator, Decimal(value.denominator))
    if Fraction(exact) != value:
        return None
    return format(exact.normalize(), "e" if value < Fraction(1, 10**4) else "f")


def write_number(value: Fraction, decimals: bool) -> Expr:
    size = abs(value)
    written = Num(size, _decimal_text(size) if decimals and size.denominator > 1 else None)
    return Neg(written) if value < 0 else written


def _scaled(scale: fmpq, above: Sequence[Expr], below: Sequence[Expr], decimals: bool) -> Expr:
    written = write_number(Fraction(int(scale.p), int(scale.q)), decimals)
    negative, size = unsigned(written)
    assert isinstance(size, Num)
    if size.text or not (above or below):
        return div(mul(written, *above), mul(*below))
    top, bottom = (Num(Fraction(part)) for part in size.value.as_integer_ratio())
    quotient = div(mul(top, *above), mul(bottom, *below))
    return neg(quotient) if negative else quotient


def _positive_first(terms: Sequence[Expr]) -> Expr:
    return add(*sorted(terms, key=lambda term: isinstance(term, Neg)))


def _expanded(ring: Ring, poly: fmpz_mpoly, scale: fmpq) -> Expr:
    """Term by term. This is the hot loop of an answer with thousands of terms."""

    @cache
    def raised(index: int, exponent: int) -> Expr:
        return power(ring.atoms[index], int(exponent))

    terms: list[Expr] = []
    for exponents, coefficient in zip(poly.monoms(), poly.coeffs(), strict=True):
        factors = [raised(index, k) for index, k in enumerate(exponents) if k]
        size = coefficient * scale
        if size.q != 1 or not factors:
            terms.append(_scaled(size, factors, (), ring.decimals))
            continue
        whole = int(size.p)
        if abs(whole) != 1:
            factors.insert(0, Num(Fraction(abs(whole))))
        term = Mul(tuple(factors)) if len(factors) > 1 else factors[0]
        terms.append(Neg(term) if whole < 0 else term)
    if not any(k and i not in ring.probabilities for i, k in enumerate(poly.degrees())):
        degrees = dict(zip(terms, map(sum, poly.monoms()), strict=True))
        terms.sort(key=degrees.__getitem__)  # 1 - 2p + 2p², in rising powers
        return add(*terms) if not isinstance(terms[0], Neg) else _positive_first(terms)
    return _positive_first(terms)


def _by_powers(ring: Ring, poly: fmpz_mpoly, scale: fmpq, index: int) -> Expr:
    """s² + (3λ + μ)s + 2λ²."""
    terms: list[Expr] = []
    for k, part in reversed(list(enumerate(coefficients(poly, index)))):
        written = write(ring.polynomial(part) * ring.number(scale))
        if k:
            terms.append(mul(written, power(ring.atoms[index], k)))
        elif isinstance(unsigned(written)[1], Div):
            terms.append(_expanded(ring, part, scale))
        elif isinstance(written, Neg) and isinstance(written.operand, Add):
            terms += map(neg, terms_of(written.operand))
        else:
            terms.append(written)
    return add(*terms)


def _by_rates(ring: Ring, poly: fmpz_mpoly, scale: fmpq) -> Expr:
    """(1 - p)λ² + λμ: each product of rates once, with its probabilities in front."""
    groups: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
    for exponents, coefficient in poly.terms():
        rates = tuple(0 if i in ring.probabilities else k for i, k in enumerate(exponents))
        groups.setdefault(rates, {})[exponents] = coefficient
    parts = (ring.context.from_dict(groups[rates]) for rates in sorted(groups, reverse=True))
    return _positive_first([write(ring.polynomial(p) * ring.number(scale)) for p in parts])


def _letters(value: Rational) -> int:
    """How many symbols it takes to write, with each factor multiplied out."""
    return sum(sum(map(bool, k)) for factor in value.factors for k in factor.poly.monoms())


def _collected(ring: Ring, factor: Factor, scale: fmpq) -> Expr | None:
    """λ(λ + μ + ν) + 2κ(λ + μ): gathered by one symbol, where that is clearly shorter."""
    best: list[Rational] = []
    shortest = _letters(ring.one.only(factor)) * 0.8
    for index in (index for index, degree in enumerate(factor.degrees) if degree):
        with_it, without = divmod(factor.poly, ring.context.gen(index))
        parts = [ring.polynomial(with_it) * ring.generator(index), ring.polynomial(without)]
        if (length := sum(map(_letters, parts))) < shortest:
            best, shortest = parts, length
    terms: list[Expr] = []
    for part in best:
        negative, body = unsigned(write(part * ring.number(scale)))
        terms += map(neg, terms_of(body)) if negative else terms_of(body)
    return _positive_first(terms) if best else None


def _typical_value(ring: Ring, poly: fmpz_mpoly) -> fmpq:
    """With every rate 1 and every probability small: decides which way a difference faces."""
    if len(poly) > _MOST_TERMS_GROUPED:
        return fmpq(poly(*(int(i not in ring.probabilities) for i in range(len(ring.atoms)))))
    return sum(
        (fmpq(c, 8 ** int(sum(k[i] for i in ring.probabilities))) for k, c in poly.terms()), fmpq()
    )


def _main_variable(factor: Factor) -> int | None:
    return next((index for index in (VARIABLE, ROOT) if factor.degrees[index]), None)


def _sign_of_number(expr: Expr) -> int:
    """-1 only where it is plainly negative."""
    from .balls import evaluate

    try:
        return -1 if acb(evaluate(expr)).real < 0 else 1
    except MarkovsymError:
        return 1


def _natural_scale(ring: Ring, factor: Factor) -> fmpq:
    """What the polynomial is multiplied by before it is written."""
    poly, index = factor.poly, _main_variable(factor)
    if index is not None:
        lead = coefficients(poly, index)[-1]
        if lead.is_constant():
            return 1 / fmpq(lead.leading_coefficient())
        return fmpq(1 if _typical_value(ring, lead) >= 0 else -1)
    used = [atom for atom, degree in zip(ring.atoms, factor.degrees, strict=True) if degree]
    if len(poly) > 1 and not any(map(free_names, used)):
        return fmpq(_sign_of_number(_expanded(ring, poly, fmpq(1))))  # 4 - π
    scale = fmpq(1 if _typical_value(ring, poly) > 0 else -1)
    first = poly.leading_coefficient()
    with_number = not any(poly.monomial(len(poly) - 1))
    if ring.decimals and (with_number or first >= 5) and 10**12 % first == 0:
        return scale / first  # μ + 0.5
    rates = any(degree and i not in ring.probabilities for i, degree in enumerate(factor.degrees))
    whole = all(coefficient % first == 0 for coefficient in poly.coeffs()[:-1])
    return scale / first if with_number and rates and whole and first >= 5 else scale  # λ + 1/730


def _polynomial(ring: Ring, factor: Factor, scale: fmpq) -> Expr:
    used = {index for index, degree in enumerate(factor.degrees) if degree}
    if 1 < len(factor.poly) <= _MOST_TERMS_GROUPED:
        if (index := _main_variable(factor)) is not None:
            return _by_powers(ring, factor.poly, scale, index)
        if used & ring.probabilities and used - ring.probabilities:
            return _by_rates(ring, factor.poly, scale)
        if len(used) > 2 and len(factor.poly) in _COLLECTED_TERMS:
            return _collected(ring, factor, scale) or _expanded(ring, factor.poly, scale)
    return _expanded(ring, factor.poly, scale)


def _written_factor(ring: Ring, factor: Factor) -> tuple[fmpq, Expr]:
    if factor not in ring.written:
        scale = _natural_scale(ring, factor)
        ring.written[factor] = scale, _polynomial(ring, factor, scale)
    return ring.written[factor]


def write_factor(ring: Ring, factor: Factor) -> Expr:
    """The polynomial as `write` has it, which is what an abbreviation stands for."""
    return _written_factor(ring, factor)[1]


def _place(ring: Ring, factor: Factor) -> tuple[object, ...]:
    used = [index for index, degree in enumerate(factor.degrees) if degree]
    group = 2 if used[0] <= ROOT else 0 if ring.probabilities.issuperset(used) else 1
    poly = factor.poly
    tie = [abs(fmpq(c, poly.leading_coefficient())) for c in poly.coeffs()] if len(poly) < 9 else []
    return group, len(poly) > 1, int(poly.total_degree()), used, len(poly), tie


def _may_turn(ring: Ring, factor: Factor, exponent: int) -> bool:
    """Whether a - b may be written b - a to save a minus in front."""
    if exponent % 2 == 0 or _place(ring, factor)[0] != 1:
        return False
    if all(coefficient > 0 for coefficient in factor.poly.coeffs()):
        return False
    return _typical_value(ring, factor.poly) == 0


def _turned(ring: Ring, differences: Sequence[Factor], negative: bool) -> Sequence[Factor]:
    """Those to write the other way round: (λ₁ - λ₃)(λ₂ - λ₃) all face their shared symbol."""
    for index in range(len(ring.atoms)) if len(differences) > 1 else ():
        slopes = [factor.poly.derivative(index) for factor in differences]
        if all(slope and slope.is_constant() for slope in slopes):
            signs = (slope.leading_coefficient() for slope in slopes)
            rising = [
                f for f, c in zip(differences, signs, strict=True) if c * ring.written[f][0] > 0
            ]
            if len(rising) % 2 == negative:
                return rising
    return differences[:negative]


def write(value: Rational, abbreviations: Mapping[Factor, Expr] | None = None) -> Expr:
    if not value:
        return ZERO
    ring, scale = value.ring, value.coefficient
    ordered = sorted(value.factors.items(), key=lambda item: _place(ring, item[0]))
    written = {}
    for factor, exponent in ordered:
        natural, written[factor] = _written_factor(ring, factor)
        scale /= natural**exponent
    if _is_rate_plus_number(value) and not (abbreviations or {}).keys() & value.factors.keys():
        is_negative = all(value.coefficient * c < 0 for c in ordered[0][0].poly.coeffs())
        return neg(write_expanded(-value)) if is_negative else write_expanded(value)
    named = {f: name for f, name in (abbreviations or {}).items() if f in written}
    written |= named
    turnable = [f for f, k in ordered if f not in named and _may_turn(ring, f, k)]
    for factor in _turned(ring, turnable, scale < 0):
        written[factor] = _polynomial(ring, factor, -ring.written[factor][0])
        scale = -scale
    above = [power(written[f], exponent) for f, exponent in ordered if exponent > 0]
    below = [power(written[f], -exponent) for f, exponent in ordered if exponent < 0]
    return _scaled(scale, above, below, ring.decimals)


def _is_rate_plus_number(value: Rational) -> bool:
    """As 3λ + 1/400 is, which a common factor would turn into 3(λ + 1/1200)."""
    if list(value.factors.values()) != [1]:
        return False
    (factor,) = value.factors
    if factor.poly.total_degree() != 1 or factor.degrees[VARIABLE]:
        return False
    terms = {(any(powers), (value.coefficient * c).q == 1) for powers, c in factor.poly.terms()}
    return terms == {(True, True), (False, False)}  # whole multiples of symbols, and a fraction


def write_expanded(value: Rational) -> Expr:
    """A polynomial multiplied out, in falling powers of s where it has any."""
    ring = value.ring
    common, (poly, _) = ring.cleared([value, ring.one])
    if common.factors or not value.factors:
        return write(value)
    whole = Factor(poly, irreducible=False)
    if _main_variable(whole) is None:
        return _expanded(ring, poly, common.coefficient)
    return _polynomial(ring, whole, common.coefficient)


def write_sum(terms: Sequence[Expr]) -> Expr:
    """A sum that does not open with a minus if it can help it."""
    kept = [term for term in terms if term != ZERO]
    first = next((i for i, term in enumerate(kept) if not isinstance(term, Neg)), 0)
    return add(*kept[first : first + 1], *kept[:first], *kept[first + 1 :])


def reciprocal(expr: Expr) -> Expr:
    """[1 + λ/μ]⁻¹ for a sum, and 1/λ otherwise."""
    return Pow(expr, Neg(ONE)) if isinstance(expr, Add) else div(ONE, expr)
