"""A chain whose rates depend on t, or whose probabilities depend on n."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from flint import acb, arb, fmpq

from ..algebra import balls_arithmetic as ops
from ..algebra.balls import Evaluator, Standard, SymbolValues
from ..algebra.balls_arithmetic import Undefined, Value
from ..algebra.quadrature.integrand import NotCertified
from ..memo import once
from ..notation.tree import Expr, T
from .certified import Certified
from .collocation import Arrow
from .constant_rates import Rows, total
from .graph import closed_classes
from .radau import Radau

_MOST_PRODUCTS = 100_000
_ANY_TIME = fmpq(1009, 997)  # at which no rate is likely to vanish by chance
_PLAIN = Evaluator()


class ChangingRates:
    """The rates at one point of the parameters, and the solutions found for them so far."""

    def __init__(
        self,
        rates: Mapping[Arrow, Expr],
        start: Sequence[Value],
        point: SymbolValues,
        clock: str = "t",
    ) -> None:
        self._rates, self.start, self._point, self._clock = rates, start, point, clock
        self.steps = [list(start)]  # in discrete time

    def rows_at(self, time: Value) -> Rows:
        scope = self._point.bind(self._clock, time)
        rows: list[dict[int, Value]] = [{} for _ in self.start]
        for (source, target), expr in self._rates.items():
            if not ops.is_zero(rate := _PLAIN.value(expr, scope)):
                rows[source][target] = rate
        return rows

    @once
    def stopped(self, states: frozenset[int]) -> ChangingRates:
        rates = {arrow: rate for arrow, rate in self._rates.items() if arrow[0] not in states}
        if len(rates) == len(self._rates):
            return self
        return ChangingRates(rates, self.start, self._point, self._clock)

    @cached_property
    def certified(self) -> Certified:
        terms = {arrow: _PLAIN.term(rate, T, self._point) for arrow, rate in self._rates.items()}
        return Certified(terms, self.start)

    @cached_property
    def estimated(self) -> Radau:
        return Radau(self.rows_at, self.start, self.landmarks)

    def landmarks(self, until: Value) -> list[arb]:
        with suppress(NotCertified):
            return self.certified.landmarks(until)
        return []


class Varying:
    """Answers the questions of `Instance` that have a meaning when rates depend on t.

    The error of a solution varies smoothly, so a difference quotient does not magnify it as it
    would a radius. For one, `midpoints` leaves the radius out, and the oracle puts it back later.
    """

    def __init__(self, rates: ChangingRates, standard: Standard, midpoints: bool) -> None:
        self._rates, self._standard, self._midpoints = rates, standard, midpoints
        self.rows_at = rates.rows_at

    def stopped(self, states: frozenset[int]) -> Varying:
        return type(self)(self._rates.stopped(states), self._standard, self._midpoints)

    @property
    def closed(self) -> list[list[int]]:
        return closed_classes(self.rows_at(_ANY_TIME))

    def _ask(self, question: Callable[[Certified | Radau], Any]) -> Any:
        answer = self._answer(question)
        return _midpoints(answer) if self._midpoints else answer

    def _answer(self, question: Callable[[Certified | Radau], Any]) -> Any:
        if self._standard != "second":
            try:
                return question(self._rates.certified)
            except NotCertified:
                if self._standard == "certified":
                    raise
        return question(self._rates.estimated)

    def at(self, time: Value) -> Mapping[int, Value]:
        return self._ask(lambda solution: solution.at(time))

    def accumulated(self, time: Value, earnings: Mapping[int, Value]) -> Value:
        return self._ask(lambda solution: solution.accumulated(time, earnings))

    def fired(self, time: Value, source: int, target: int) -> Value:
        """How often a transition is expected to fire up to a time."""
        return self._ask(lambda solution: solution.fired(time, source, target))

    def ending_in(self, members: Collection[int]) -> Value:
        return self._ask(lambda solution: solution.ending_in(members))

    def time_in(self, states: Collection[int]) -> Value:
        return self._ask(lambda solution: solution.time_in(states))

    def second_moment(self, states: Collection[int]) -> Value:
        return self._ask(lambda solution: solution.second_moment(states))


def _midpoints(answer: Any) -> Any:
    if isinstance(answer, Mapping):
        return {state: _midpoints(value) for state, value in answer.items()}
    return answer.mid() if isinstance(answer, acb) and answer.is_finite() else answer


class Stepwise(Varying):
    """The same in discrete time, by a product of matrices."""

    def _ask(self, question: Callable[[Certified | Radau], Any]) -> Any:
        raise Undefined("With probabilities that depend on n, only a given step is computed.")

    def at(self, time: Value) -> Mapping[int, Value]:
        if isinstance(time, float):
            return super().at(time)
        return dict(enumerate(self._after(ops.integer(time))))

    def accumulated(self, time: Value, earnings: Mapping[int, Value]) -> Value:
        rows = map(self._after, range(ops.integer(time)))
        return total(row[i] * earned for row in rows for i, earned in earnings.items())

    def fired(self, time: Value, source: int, target: int) -> Value:
        rows = (self.rows_at(fmpq(n))[source] for n in range(ops.integer(time)))
        return total(
            self._after(n)[source]
            * (1 - total(row.values()) if source == target else row.get(target, 0))
            for n, row in enumerate(rows)
        )

    def _after(self, count: int) -> list[Value]:
        """The step from n to n + 1 takes the probabilities at n."""
        if count > _MOST_PRODUCTS:
            raise Undefined("That is too many steps to multiply out.")
        steps = self._rates.steps
        while len(steps) <= count:
            before = steps[-1]
            after = list(before)
            for i, row in enumerate(self.rows_at(ops.rational(len(steps) - 1))):
                for j, chance in row.items():
                    after[i] -= before[i] * chance
                    after[j] += before[i] * chance
            steps.append(after)
        return steps[count]
