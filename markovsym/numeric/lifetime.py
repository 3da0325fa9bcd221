"""The true values of a single lifetime, by quadrature and differences."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf

from flint import acb, arb, fmpq

from ..algebra import balls_arithmetic as ops
from ..algebra.balls import Evaluator, Standard, SymbolValues
from ..algebra.balls_arithmetic import Undefined, Value
from ..memo import once
from ..model.chain import Lifetime
from ..notation.build import add, div, exp, mul, neg, number, power
from ..notation.tree import ONE, At, Derivative, Expr, Integral, S, Sym, T
from ..notation.walk import substitute
from .changing_rates import ChangingRates, Varying

# No model can spell these names.
_LOWER, _UPPER, _SINCE, _KNOWN = map(Sym, ("_lower", "_upper", "_since", "_known"))
_WORKING, _FAILED = 0, 1


class Life(Evaluator):
    """At one point of the parameters."""

    def __init__(self, lifetime: Lifetime, point: SymbolValues, standard: Standard) -> None:
        super().__init__(standard)
        self._given, self._formula = lifetime.given, lifetime.formula
        self._since = self.value(lifetime.since, point)
        self._point = point.bind(_SINCE.name, self._since)
        # The integrals of the given function that are known: from the start, or to infinity.
        self._areas: list[tuple[arb, Value, Value]] = []

    def _value_at(self, expr: Expr, time: Value) -> Value:
        return self.value(At(expr, T, _UPPER), self._point.bind(_UPPER.name, time))

    def _area(
        self, expr: Expr, lower: Value, upper: Value, scope: SymbolValues | None = None
    ) -> Value:
        ends = (scope or self._point).bind(_LOWER.name, lower).bind(_UPPER.name, upper)
        return self.value(Integral(expr, T, _LOWER, _UPPER), ends)

    def _as_chain(self, rate: Expr, point: SymbolValues) -> ChangingRates:
        """One unit that fails at this rate. Its clock starts when the formula does."""
        shifted = substitute(rate, {T.name: add(T, _SINCE)})
        return ChangingRates({(_WORKING, _FAILED): shifted}, [fmpq(1), fmpq(0)], point)

    def _solved(self, unit: ChangingRates) -> Varying:
        return Varying(unit, self.standard, self._point.zoom > 0)

    @cached_property
    def _unit(self) -> ChangingRates:
        """Its rate is the hazard if that is given, and otherwise has the given function's peaks."""
        rate = div(self._formula, add(ONE, T)) if self._given == "reliability" else self._formula
        return self._as_chain(rate, self._point)

    def landmarks(self, node: Integral, upper: Value, scope: SymbolValues) -> Sequence[Value]:
        if self._is_early(upper):
            return ()
        later = self._unit.landmarks(ops.plus(upper, -self._since))
        return [self._since + acb(time) for time in (0, *later)]

    def _is_early(self, time: Value) -> bool:
        return not isinstance(time, float) and bool(acb(time - self._since).real < 0)

    def _accumulated(self, time: Value) -> Value:
        """The hazard up to a time, or the density after it, from the nearest time that is known."""
        forward, key = self._given == "hazard", acb(time).real.mid()
        at = bisect_right(self._areas, key, key=lambda known: known[0])
        nearest = self._areas[at - 1 : at] if forward else self._areas[at : at + 1]
        _, other, area = nearest[0] if nearest else (None, self._since if forward else inf, fmpq(0))
        lower, upper = (other, time) if forward else (time, other)
        if nearest and not ops.may_be_zero(upper - lower):
            # What is known is spread under the integrand, so that a negligible rest costs nothing.
            point = self._point.bind(_KNOWN.name, area / (upper - lower))
            area = self._area(add(self._formula, _KNOWN), lower, upper, point)
        else:
            area = ops.plus(area, self._area(self._formula, lower, upper))
        if ops.is_finite(area):
            self._areas.insert(at, (key, time, area))
        return area

    def reliability(self, time: Value) -> Value:
        if self._is_early(time):
            return fmpq(1)
        if self._given == "reliability":
            return self._value_at(self._formula, time)
        if self._given == "density":
            return fmpq(0) if isinstance(time, float) else self._accumulated(time)
        endless = isinstance(time, float)
        summed = self._area(self._formula, self._since, inf) if endless else self._accumulated(time)
        return ops.function("exp", -summed)

    def density(self, time: Value) -> Value:
        if self._is_early(time):
            return fmpq(0)
        if self._given == "density":
            return self._value_at(self._formula, time)
        if self._given == "hazard":
            return ops.times(self.hazard(time), self.reliability(time))
        return -self.value(Derivative(self._formula, T), self._point.bind(T.name, time))

    def hazard(self, time: Value) -> Value:
        if self._given == "hazard" and not self._is_early(time):
            return self._value_at(self._formula, time)
        return ops.over(self.density(time), self.reliability(time))

    @once
    def moment(self, order: int) -> Value:
        """The mean of the lifetime, or of its square."""
        since = self._since
        if self._given == "density":
            return self._area(mul(power(T, order), self._formula), since, inf)
        if self._given == "reliability":
            weighted = mul(number(order), power(T, order - 1), self._formula)
            return ops.plus(since**order, self._area(weighted, since, inf))
        unit = self._solved(self._unit)
        if order == 1:
            return ops.plus(since, unit.time_in([_WORKING]))
        square = unit.second_moment([_WORKING])
        return square if square == inf else square + since * (2 * self.moment(1) - since)

    def _transform(self, name: str, s: Value) -> Value:
        """Of R, or of the density, whose transform is R(0) - s times that."""
        if ops.is_zero(s):
            return (
                self.moment(1)
                if name == "R"
                else self.reliability(self._since) - self.reliability(inf)
            )
        point, fading = self._point.bind(S.name, s), ops.function("exp", -s * self._since)
        if self._given == "hazard":  # e^(-st) R(t) is the reliability under the hazard h + s
            unit = self._solved(self._as_chain(add(self._formula, S), point))
            late = ops.times(fading, unit.time_in([_WORKING]))
        else:
            late = self._area(mul(self._formula, exp(neg(mul(S, T)))), self._since, inf, point)
        first = fading * self.reliability(self._since)
        if self._given == "density":
            return late if name == "density" else (1 - fading + first - late) / s
        return (1 - fading) / s + late if name == "R" else first - s * late

    def answer(self, name: str, at: Value | None, transform: bool) -> Value:
        if name == "MTTF":
            return self.moment(1)
        if name == "variance":
            second = self.moment(2)
            return second if isinstance(second, float) else second - self.moment(1) ** 2
        functions: dict[str, Callable[[Value], Value]] = {
            "R": self.reliability,
            "density": self.density,
            "hazard": self.hazard,
        }
        if name not in functions or at is None:
            raise Undefined(f"A single lifetime has no {name}.")
        if transform and name == "hazard":
            raise Undefined("The transform of the hazard rate is not computed.")
        return self._transform(name, at) if transform else functions[name](at)
