"""Rational functions, kept as a number times powers of irreducible polynomials.

Products and quotients only add exponents, and a result is born in the factored form in which it
is printed. Only a sum expands anything. A polynomial too large to be worth factoring is kept
whole, and is cancelled by gcd instead.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from ..notation.tree import Expr, S, Sym
from .budget import product
from .factoring import Factor as Factor
from .factoring import Factoriser

VARIABLE = 0  # the index of the transform variable, s or z
ROOT = 1  # the index of a root of an irreducible factor
ROOT_SYMBOL = Sym("_root")  # no user can spell it; it is replaced before anything is printed
_ONE = fmpq(1)


def _worth_factoring(poly: fmpz_mpoly) -> bool:
    return len(poly) <= 300 or (len(poly) <= 4096 and poly.total_degree() <= 16)


def _is_bare(value: Rational) -> bool:
    """Whether it is one symbol by itself."""
    if len(value.factors) != 1 or value.coefficient != _ONE:
        return False
    ((factor, power),) = value.factors.items()
    return power == 1 and len(factor.poly) == 1


class Ring:
    """The rational functions in a transform variable, a root, and the given atoms.

    An atom is a parameter, or anything else that is not rational, such as `exp(-a)`.
    """

    def __init__(
        self,
        atoms: Sequence[Expr],
        probabilities: Collection[str] = (),
        variable: Sym = S,
        decimals: bool = False,
    ) -> None:
        self.atoms: tuple[Expr, ...] = (variable, ROOT_SYMBOL, *atoms)
        self.index = {atom: i for i, atom in enumerate(self.atoms)}
        self.probabilities = frozenset(
            self.index[Sym(name)] for name in probabilities if Sym(name) in self.index
        )
        self.decimals = decimals  # whether to write 0.002 or 1/500
        self.has_values = False  # the model has, so a long closed form is not worth its time
        self.has_whole_factors = False  # until one is made, no product needs a gcd
        self.context = fmpz_mpoly_ctx.get(("x", len(self.atoms)), "lex")
        self.unit = self.context.constant(1)
        self.written: dict[Factor, tuple[fmpq, Expr]] = {}  # the writer's cache
        self._factoriser = Factoriser(self.context)
        self.zero, self.one = self.number(0), self.number(1)
        self.variable, self.root = self.generator(VARIABLE), self.generator(ROOT)

    def number(self, value: int | Fraction | fmpq) -> Rational:
        if isinstance(value, Fraction):
            value = fmpq(value.numerator, value.denominator)
        return Rational(self, fmpq(value), {})

    def generator(self, index: int) -> Rational:
        return Rational(self, _ONE, {self._factoriser.generators[index]: 1})

    def factored(self, poly: fmpz_mpoly) -> Rational:
        """The polynomial in irreducible factors, whatever that costs."""
        content, factors = self._factoriser.split(poly)
        return Rational(self, fmpq(content), factors)

    def polynomial(self, poly: fmpz_mpoly) -> Rational:
        if len(poly) < 2 and poly.is_constant():
            return self.number(poly.leading_coefficient()) if poly else self.zero
        if _worth_factoring(poly):
            return self.factored(poly)
        self.has_whole_factors = True
        content = poly.term_content() * (-1 if poly.leading_coefficient() < 0 else 1)
        outside = self.polynomial(content)
        factors = {**outside.factors, Factor(poly / content, irreducible=False): 1}
        return Rational(self, outside.coefficient, factors)

    def cleared(self, values: Sequence[Rational]) -> tuple[Rational, list[fmpz_mpoly]]:
        """A common factor, and the polynomial that each value is a multiple of it by."""
        present = [value for value in values if value.coefficient]
        lowest = dict(present[0].factors) if present else {}
        denominator = fmpz(1)
        for value in present:
            denominator = denominator.lcm(value.coefficient.q)
            factors = value.factors
            lowest = {
                factor: least
                for factor, power in lowest.items()
                if (least := min(power, factors.get(factor, 0)))
            }
            for factor, power in factors.items():
                if power < 0:
                    lowest.setdefault(factor, power)
        polys = []
        for value in values:
            poly = self.unit * (value.coefficient * denominator).p
            if value.coefficient:
                for factor in {**lowest, **value.factors}:
                    for _ in range(value.factors.get(factor, 0) - lowest.get(factor, 0)):
                        poly = product(poly, factor.poly)
            polys.append(poly)
        return Rational(self, fmpq(1, denominator), lowest), polys

    def sum(self, values: Iterable[Rational]) -> Rational:
        terms = [value for value in values if value.coefficient]
        if len(terms) < 2:
            return terms[0] if terms else self.zero
        if all(term.factors == terms[0].factors for term in terms):
            total = sum((term.coefficient for term in terms), fmpq(0))
            return Rational(self, total, terms[0].factors) if total else self.zero
        if all(_is_bare(term) for term in terms):  # a sum of rates, the commonest of all
            bare = (factor.poly for term in terms for factor in term.factors)
            return self.polynomial(sum(bare, self.unit * 0))
        common, polys = self.cleared(terms)
        while len(polys) > 1:  # in pairs, so that no long partial sum is copied again and again
            polys = [sum(polys[i + 1 : i + 2], polys[i]) for i in range(0, len(polys), 2)]
        return common * self.polynomial(polys[0])


class Rational:
    """An immutable rational function in lowest terms."""

    __slots__ = ("coefficient", "factors", "ring")

    def __init__(self, ring: Ring, coefficient: fmpq, factors: dict[Factor, int]) -> None:
        self.ring = ring
        self.coefficient = coefficient
        self.factors = factors

    def _lift(self, other: Rational | int) -> Rational:
        return other if isinstance(other, Rational) else self.ring.number(other)

    def __bool__(self) -> bool:
        return bool(self.coefficient)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rational | int):
            return NotImplemented
        other = self._lift(other)
        if self.coefficient != other.coefficient:
            return False
        if self.factors == other.factors:
            return True
        return not (self._split and other._split) and not self - other

    def __hash__(self) -> int:
        known = frozenset(self.factors.items()) if self._split else None
        return hash((int(self.coefficient.p), int(self.coefficient.q), known))

    def __repr__(self) -> str:
        powers = "".join(f" ({factor.poly})^{power}" for factor, power in self.factors.items())
        return f"<{self.coefficient}{powers}>"

    @property
    def _split(self) -> bool:
        return all(factor.irreducible for factor in self.factors)

    def __neg__(self) -> Rational:
        return Rational(self.ring, -self.coefficient, self.factors)

    def __add__(self, other: Rational | int) -> Rational:
        return self.ring.sum((self, self._lift(other)))

    def __sub__(self, other: Rational | int) -> Rational:
        return self + -other

    def __rsub__(self, other: int) -> Rational:
        return -self + other

    def __mul__(self, other: Rational | int) -> Rational:
        other = self._lift(other)
        if not self.coefficient or not other.coefficient:
            return self.ring.zero
        if not self.factors or not other.factors:
            factors = self.factors or other.factors
            return Rational(self.ring, self.coefficient * other.coefficient, factors)
        factors = dict(self.factors)
        for factor, power in other.factors.items():
            factors[factor] = factors.get(factor, 0) + power
            if not factors[factor]:
                del factors[factor]
        result = Rational(self.ring, self.coefficient * other.coefficient, factors)
        return result._cancelled(self, other) if self.ring.has_whole_factors else result

    def _cancelled(self, left: Rational, right: Rational) -> Rational:
        """This product of `left` and `right`, without what an unfactored polynomial hides."""
        if self._split:
            return self
        for one in left.factors.keys() & self.factors.keys():
            for two in right.factors.keys() & self.factors.keys():
                powers = self.factors[one], self.factors[two]
                if powers[0] * powers[1] > 0 or (one.irreducible and two.irreducible):
                    continue
                shared = one.poly.gcd(two.poly)
                if shared.is_one():
                    continue
                rest = {f: power for f, power in self.factors.items() if f not in (one, two)}
                result = Rational(self.ring, self.coefficient, rest)
                parts = (one.poly / shared, two.poly / shared, shared)
                for poly, power in zip(parts, (*powers, sum(powers)), strict=True):
                    result *= self.ring.polynomial(poly) ** power
                return result
        return self

    def __pow__(self, exponent: int) -> Rational:
        factors = {f: power * exponent for f, power in self.factors.items()} if exponent else {}
        return Rational(self.ring, self.coefficient**exponent, factors)

    def __truediv__(self, other: Rational | int) -> Rational:
        if not other:
            raise ZeroDivisionError("division by zero")
        return self * self._lift(other) ** -1

    @property
    def constant(self) -> Fraction | None:
        """The value, if it is a plain number."""
        if self.factors:
            return None
        return Fraction(int(self.coefficient.p), int(self.coefficient.q))

    @property
    def size(self) -> int:
        """Roughly the number of terms that it takes to write."""
        digits = self.coefficient.height_bits() // 24
        return digits + sum(len(factor.poly) for factor in self.factors)

    def depends_on(self, index: int) -> bool:
        return any(factor.degrees[index] for factor in self.factors)

    def only(self, factor: Factor, power: int = 1) -> Rational:
        return Rational(self.ring, _ONE, {factor: power})

    @property
    def denominator(self) -> Rational:
        """The polynomial factors below the line."""
        below = {factor: -power for factor, power in self.factors.items() if power < 0}
        return Rational(self.ring, _ONE, below)
