"""Probabilities, totals and mean times under changing rates, with proven error bounds."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, wraps
from itertools import takewhile
from math import inf
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq

from ..algebra import balls_arithmetic as ops
from ..algebra.balls_arithmetic import Value
from ..algebra.precision import working_precision
from ..algebra.quadrature.asymptotics import Beyond, X, end_integral, times
from ..algebra.quadrature.integral import between, reaches
from ..algebra.quadrature.integrand import Analytic, NotCertified, Term, in_log_time
from .collocation import Arrow, Collocation, Panel
from .constant_rates import key_of, total
from .graph import closed_classes, reach

PRECISIONS = 256, 512  # for about 20 and 40 digits
_EARLIEST, _LATEST = 3, 400  # logarithms of the times between which a limit must show itself
_FEATURE = 0.25  # a panel of a smaller half-width marks something that quadrature must not miss
_PANELS_A_STRIDE, _PANELS_A_LOOK = 3, 48


def _at_own_precision(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def run(self: Certified, *arguments: Any) -> Any:
        with working_precision(self.precision):
            return method(self, *arguments)

    return run


class Certified:
    """What cannot be bounded raises NotCertified."""

    def __init__(self, rates: Mapping[Arrow, Term], start: Sequence[Value]) -> None:
        self.precision, self.start = PRECISIONS[ctx.prec > PRECISIONS[0]], start
        self._rates = {a: q for a, q in rates.items() if not _is_zero(q)}
        self._targets = [[j for i, j in self._rates if i == state] for state in range(len(start))]
        self._reachable = reach(
            self._targets, (i for i, p in enumerate(start) if not ops.is_zero(p))
        )
        self._areas: dict[object, list[arb]] = {}
        self._rows: dict[object, dict[int, Value]] = {}

    @cached_property
    def _solution(self) -> Collocation:
        rates = {a: rate for a, rate in self._rates.items() if a[0] in self._reachable}
        return Collocation(rates, self.start)

    @cached_property
    def _closed(self) -> set[int]:
        return set().union(*closed_classes(self._targets))

    @cached_property
    def _sources(self) -> list[set[int]]:
        """For each state, those that can be reached and can reach it."""
        ahead = {i: reach(self._targets, [i]) for i in self._reachable}
        return [{i for i in ahead if j in ahead[i]} for j in range(len(self.start))]

    def _leading_to(self, states: Collection[int]) -> set[int]:
        return set().union(*(self._sources[j] for j in states))

    def _lost(self, panel: Panel, states: Collection[int]) -> arb:
        """The absolute error of the probability of the states, as a ball around 0."""
        return arb(0, sum((panel.absolute[i] for i in self._leading_to(states)), arb(0)))

    def _place(self, time: Value) -> tuple[int, arb]:
        """The panel of a time, and where in it the time is."""
        u = acb(time).real.log()
        panel = self._solution.panels[number := self._solution.panel_at(u)]
        return number, (u - panel.start) / panel.half - 1 if number else arb(0)

    @_at_own_precision
    def at(self, time: Value) -> Mapping[int, Value]:
        if isinstance(time, float):
            return self._in_the_end(())
        if ops.is_zero(time):
            return dict(enumerate(self.start))
        if (key := key_of(time)) not in self._rows:
            number, x = self._place(time)
            panel = self._solution.panels[number]
            self._rows[key] = self._widened(panel, {i: p(x) for i, p in panel.polynomials.items()})
        return self._rows[key]

    def _widened(self, panel: Panel, row: Mapping[int, arb]) -> dict[int, Value]:
        return {
            i: acb((row.get(i, 0) + self._lost(panel, [i])) * _factor(panel))
            for i in self._reachable
        }

    @_at_own_precision
    def accumulated(self, time: Value, earnings: Mapping[int, Value]) -> Value:
        if isinstance(time, float):
            raise NotCertified("A total over all time is not bounded.")
        stays = {i: self._until(time, i, 1) for i in earnings.keys() & self._reachable}
        return total(stay * earnings[i] for i, stay in stays.items())

    @_at_own_precision
    def fired(self, time: Value, source: int, target: int) -> Value:
        if isinstance(time, float):
            raise NotCertified("A total over all time is not bounded.")
        possible = source in self._reachable and (source, target) in self._rates
        return self._until(time, source, (source, target)) if possible else fmpq(0)

    def _until(self, time: Value, state: int, weight: int | Arrow) -> Value:
        if ops.is_zero(time):
            return fmpq(0)
        number, x = self._place(time)
        panel, done = self._solution.panels[number], self._area(state, weight, number, True)
        if not number:  # the opening stands for all earlier times
            late = isinstance(weight, int)
            early = (self.start[state] + self._lost(panel, [state])) * time if late else done
            return acb(early) * _factor(panel)
        return acb(done + self._piece(panel, state, weight, x, True)) * _factor(panel)

    def _area(self, state: int, weight: int | Arrow, number: int, lost: bool) -> arb:
        """∫ P d(t^weight), or ∫ P times an arrow's rate, over the panels before this number."""
        panels = self._solution.panels
        if (state, weight, lost) not in self._areas:
            opening = arb(0, panels[0].relative)
            if isinstance(weight, int):
                opening = (self.start[state] + acb(opening)).real * (weight * panels[0].end).exp()
            self._areas[state, weight, lost] = [opening, opening]
        sums = self._areas[state, weight, lost]
        for panel in panels[len(sums) - 1 : number]:
            sums.append(sums[-1] + self._piece(panel, state, weight, arb(1), lost))
        return sums[number]

    def _piece(self, panel: Panel, state: int, weight: int | Arrow, until: arb, lost: bool) -> arb:
        """With `lost`, the absolute error is integrated too."""
        polynomial = acb_poly(panel.polynomials.get(state, []))
        polynomial += acb(self._lost(panel, [state])) if lost else 0
        centre, half = acb(panel.start + panel.half), acb(panel.half)
        slope: Analytic = (
            self._solution.flows[weight]
            if isinstance(weight, tuple)
            else lambda u, analytic: weight * (weight * u).exp()
        )

        def f(x: acb, analytic: bool) -> acb:
            return polynomial(x) * slope(centre + half * x, analytic)

        enough = ops.magnitude(f(acb(-1), False)) * self._solution.tolerance
        return (between(f, -1, until, self.precision // 3, enough) * half).real

    def _late(self, last: float = inf) -> Iterator[tuple[float, int, dict[int, arb]]]:
        """Ever later log t, each with the panel that ends after it and that panel's last row."""
        number = 0
        for goal in takewhile(lambda u: u < _LATEST, reaches()):
            late, goal = -inf, min(goal, last)
            while late < goal:  # late panels can be dear, so not many are added at once
                number = self._solution.panel_at(arb(goal), number + _PANELS_A_LOOK)
                panel = self._solution.panels[number]
                late = goal if panel.end > goal else float(panel.start)
                if late >= min(_EARLIEST, last):
                    yield late, number, {i: values[-1] for i, values in panel.values.items()}

    def _departure(self, state: int) -> Term:
        return "+", fmpq(0), *(self._rates[state, j] for j in self._targets[state])

    def _chance_to_leave(self, state: int, late: float) -> arb:
        with suppress(NotCertified):
            area = end_integral(self._departure(state), late)
            return arb(1) if isinstance(area, float) else abs(area).upper().min(1)
        return arb(1)

    def _moving(self, row: Mapping[int, arb], late: float, kept: Collection[int]) -> arb:
        """A bound on the probability that will yet move, from a state that is not `kept`."""
        moves = (abs(p) * self._chance_to_leave(i, late) for i, p in row.items() if i not in kept)
        return sum(moves, arb(0)).upper()

    def _in_the_end(self, kept: Collection[int]) -> dict[int, Value]:
        for late, number, row in self._late():
            if (moving := self._moving(row, late, kept)) < self._solution.floor:
                ends = {i: row.get(i, 0) + arb(0, moving) for i in self._reachable}
                return self._widened(self._solution.panels[number], ends)
        raise NotCertified("The limit is approached too slowly.")

    @_at_own_precision
    def ending_in(self, members: Collection[int]) -> Value:
        return total(p for i, p in self._in_the_end(self._closed).items() if i in members)

    def time_in(self, states: Collection[int]) -> Value:
        return self._moment(self._reachable.intersection(states), 1)

    def second_moment(self, states: Collection[int]) -> Value:
        return self._moment(self._reachable.intersection(states), 2)

    @_at_own_precision
    def _moment(self, states: set[int], order: int) -> Value:
        """∫ P d(t^order) over all time."""
        if not states or states & self._closed:
            return inf if states else fmpq(0)
        passing, since, growth = self._leading_to(states), 0.0, None
        for late, number, row in self._late():
            panels = self._solution.panels[: number + 1]
            known = self._widened(panels[-1], row)
            if any(known[i].real > 0 and self._chance_to_leave(i, late) < 1 for i in states):
                return inf
            if growth is None:
                since, growth = late, self._growth(passing, order, late)
            if growth is None:
                continue
            area = total(self._area(i, order, number + 1, False) for i in states)
            left = sum((abs(row.get(i, arb(0))) for i in passing), arb(0))
            tail = growth * left * (order * panels[-1].end).exp()
            if tail < area * self._solution.tolerance or left.is_zero():
                for panel in panels:  # an error lives on as long as a unit of that age would
                    lost = sum((panel.added.get(i, 0) for i in passing), arb(0))
                    tail += growth * lost * (order * panel.end.max(since)).exp()
                return acb((area + arb(0, tail)) * _factor(panels[-1]))
        raise NotCertified("No bound is known for the late times.")

    def _growth(self, passing: set[int], order: int, late: float) -> arb | None:
        """From any later time T, the states are left at a time τ with E[τ^order] ≤ this · T^order.

        If t times each rate of departure is at least k, one stay multiplies that mean by at most
        k/(k - order). The number of stays is bounded by the least chances of each jump.
        """
        beyond, one = Beyond(late), fmpq(1)
        try:
            leaving = {i: beyond.expand(self._departure(i)) for i in passing}
            stays = {i: beyond.power(rate, -one) for i, rate in leaving.items()}
            shares = {
                (i, j): beyond.lowest(times(beyond.expand(rate), stays[i]))
                for (i, j), rate in self._rates.items()
                if i in passing
            }
        except NotCertified:
            return None
        k = min(beyond.lowest(times(rate, {X: one})) for rate in leaving.values())
        inside = dict.fromkeys(passing, arb(1))  # the chance of still being in them, at most
        for _ in passing:
            ahead = {i: {j: inside.get(j, arb(0)) for j in self._targets[i]} for i in passing}
            for i, chances in ahead.items():
                worst = max(chances.values())
                gain = sum(shares[i, j] * (worst - chance) for j, chance in chances.items())
                inside[i] = (worst - gain).upper()
        if not k > order:
            return None
        a_round = (k / (k - order)) ** len(passing)
        again = a_round * max(inside.values())
        return a_round / (1 - again) if again < 1 else None

    @_at_own_precision
    def landmarks(self, until: Value) -> list[arb]:
        """Times up to `until`, close together wherever a rate or a probability changes quickly."""
        last = inf if isinstance(until, float) else float(acb(until).real.log())
        for late, number, row in self._late(last):  # noqa: B007
            if late >= last or self._moving(row, late, ()) < self._solution.tolerance:
                break
        marks, count = [], 0
        for panel in self._solution.panels[1 : number + 1]:
            narrow = panel.half < _FEATURE
            if (narrow and count % _PANELS_A_STRIDE == 0) or (count and not narrow):
                marks.append(panel.start.exp().mid())
            count = (count + 1) * narrow
        return [*marks, panel.end.exp().mid()] if count else marks


def _is_zero(rate: Term) -> bool:
    """An analytic function that is 0 for a while is 0 for ever."""
    return bool(in_log_time(rate)(acb(arb(0, 0.5)), False).is_zero())


def _factor(panel: Panel) -> arb:
    return arb(0, panel.relative).exp()
