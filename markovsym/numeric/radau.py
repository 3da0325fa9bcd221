"""dP/dt = P Q(t) by a second method, whose error is only estimated.

It checks the certified solution, and stands in where that has no bound. The equation is solved in
u = log t by Radau collocation, and steps are halved until they agree to about 20 digits.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from itertools import chain, product
from math import inf
from typing import NamedTuple

from flint import acb, arb, arb_mat, ctx, fmpq, fmpq_poly

from ..algebra import balls_arithmetic as ops
from ..algebra.balls_arithmetic import Undefined, Value
from .collocation import too_abrupt
from .constant_rates import Rows, key_of, total
from .graph import reach

ACCURACY = 1e-19  # relative
FLOOR = 1e-40  # a probability below this is not followed
_STEEPEST_TAIL = 4
_STAGES = 14
_MOST_STEPS = 4000
_END = 300  # the logarithm of a time that stands for infinity


class _Checkpoint(NamedTuple):
    """The solution at one time, with the integrals of P, of t P and of each flow up to it."""

    u: arb
    row: list[arb]
    stays: list[arb]
    moments: list[arb]
    fired: list[arb]  # from i to j at i · size + j


@lru_cache(maxsize=8)
def _radau(precision: int) -> tuple[list[arb], arb_mat]:
    """The nodes on [0, 1], and the matrix that integrates from 0 to each. The last node is 1."""
    x = fmpq_poly([0, 1])
    poly = x ** (_STAGES - 1) * (x - 1) ** _STAGES
    for _ in range(_STAGES - 1):
        poly = poly.derivative()
    nodes = sorted(root.real.mid() for root, _ in poly.complex_roots())
    powers = arb_mat([[c**k for k in range(_STAGES)] for c in nodes])
    integrals = arb_mat([[c ** (k + 1) / (k + 1) for k in range(_STAGES)] for c in nodes])
    return nodes, (integrals * powers.inv()).mid()


@lru_cache(maxsize=32)
def _spread(count: int, precision: int) -> arb_mat:
    """The integration matrix, for each of `count` states."""
    integrate, spread = _radau(precision)[1], arb_mat(_STAGES * count, _STAGES * count)
    for stage, other, k in product(range(_STAGES), range(_STAGES), range(count)):
        spread[stage * count + k, other * count + k] = integrate[stage, other]
    return spread


class Radau:
    """`landmarks(t)` gives the times up to t at which a step must end, lest it miss a peak."""

    def __init__(
        self,
        rows_at: Callable[[Value], Rows],
        start: Sequence[Value],
        landmarks: Callable[[Value], Sequence[arb]],
    ) -> None:
        self.rows_at, self.start, self._landmarks = rows_at, start, landmarks
        self._marks: list[_Checkpoint] = []
        self._width = arb(1)
        self._known: dict[object, _Checkpoint] = {}

    def at(self, time: Value) -> Mapping[int, Value]:
        if ops.is_zero(time):
            return dict(enumerate(self.start))
        mark = self._mark_at(time)
        # The steps keep the moments accurate, which late in time bounds the error of P.
        floors = (arb(FLOOR).min(m * ACCURACY / (2 * mark.u).exp()) for m in mark.moments)
        pairs = enumerate(zip(mark.row, floors, strict=True))
        return {i: _ball(p, floor if p != 0 else 0) for i, (p, floor) in pairs}

    def accumulated(self, time: Value, earnings: Mapping[int, Value]) -> Value:
        if ops.is_zero(time):
            return time
        return total(_ball(self._mark_at(time).stays[i]) * e for i, e in earnings.items())

    def fired(self, time: Value, source: int, target: int) -> Value:
        at = source * len(self.start) + target
        return time if ops.is_zero(time) else _ball(self._mark_at(time).fired[at])

    def ending_in(self, members: Collection[int]) -> Value:
        return total(p for i, p in self.at(inf).items() if i in members)

    def time_in(self, states: Collection[int]) -> Value:
        end = self._mark_at(inf)
        return _integral_to_infinity(end.stays, [p * end.u.exp() for p in end.row], states)

    def second_moment(self, states: Collection[int]) -> Value:
        end = self._mark_at(inf)
        slopes = [p * (2 * end.u).exp() for p in end.row]
        return ops.times(fmpq(2), _integral_to_infinity(end.moments, slopes, states))

    def _mark_at(self, time: Value) -> _Checkpoint:
        key = key_of(time)
        if key not in self._known:
            u = arb(_END) if isinstance(time, float) else acb(time).real.log().mid().min(_END)
            self._march(u)
            index = bisect_right(self._marks, u, key=lambda mark: mark.u) - 1
            mark = self._marks[max(index, 0)]
            settled = index < 0 or mark is self._marks[-1]
            self._known[key] = mark if settled else self._step(mark, u - mark.u)
        return self._known[key]

    def _first_mark(self) -> _Checkpoint:
        """A time so early that nothing has happened yet."""
        row = [acb(p).real.mid() for p in self.start]
        for u in (arb(-96 * 2**k) for k in range(8)):
            rates = [rate for out in self.rows_at(acb(u.exp())) for rate in out.values()]
            if ops.magnitude(total(rates) * u.exp()) < FLOOR:
                return _Checkpoint(
                    u,
                    row,
                    [p * u.exp() for p in row],
                    [arb(0)] * len(row),
                    [arb(0)] * len(row) ** 2,
                )
        raise Undefined("A rate is too large near t = 0 to be integrated.")

    def _march(self, until: arb) -> None:
        marks = self._marks = self._marks or [self._first_mark()]
        if marks[-1].u > until:
            return
        last = (until + 1.5).floor()
        stops = [time.log().mid() for time in self._landmarks(inf if until == _END else last.exp())]
        while marks[-1].u <= until:
            stop = next((u for u in stops if u > marks[-1].u + 1e-30), last).min(last)
            width = self._width.min(stop - marks[-1].u).mid()
            if len(marks) > _MOST_STEPS or self._width < 1e-15:
                raise too_abrupt()
            half = width / 2
            whole, middle = self._step(marks[-1], width), self._step(marks[-1], half)
            end = self._step(middle, half)
            pairs = zip(chain(*whole[1:4]), chain(*end[1:4]), strict=True)
            error = max(float(abs(a - b) / (abs(b) * ACCURACY / 10 + FLOOR)) for a, b in pairs)
            if error <= 1:
                marks += [middle, end._replace(row=_survivors(marks[-1], end))]
            growth = 2 if error < 1e-8 else 1.25 if error < 1e-3 else 1 if error <= 1 else 0.5
            self._width = ((self._width if error <= 1 else width) * growth).min(16).mid()

    def _step(self, mark: _Checkpoint, width: arb) -> _Checkpoint:
        nodes, integrate = _radau(ctx.prec)
        weights = integrate.tolist()[-1]
        times = [(mark.u + c * width).exp() for c in nodes]
        rates = [self.rows_at(acb(time)) for time in times]
        live = sorted(reach(rates[0], (i for i, p in enumerate(mark.row) if p != 0)))
        count, place = len(live), {state: k for k, state in enumerate(live)}
        # flows[stage, to; stage, from] is the generator at that stage, per unit of the step.
        flows = arb_mat(_STAGES * count, _STAGES * count)
        for stage, (time, rows) in enumerate(zip(times, rates, strict=True)):
            at = stage * count
            for i, k in place.items():
                for j, rate in rows[i].items():
                    flow = acb(rate).real * time * width
                    flows[at + place[j], at + k] += flow
                    flows[at + k, at + k] -= flow
        system = arb_mat(ops.identity(_STAGES * count)) - _spread(count, ctx.prec) * flows
        before = arb_mat([[mark.row[i]] for _ in nodes for i in live])
        stages = system.solve(before, algorithm="approx")
        row, stays, moments, fired = map(list, mark[1:])
        for stage, (time, weight) in enumerate(zip(times, weights, strict=True)):
            for i, k in place.items():
                stay = stages[stage * count + k, 0] * weight * time * width
                row[i] = stages[stage * count + k, 0]
                stays[i] += stay
                moments[i] += stay * time
                for j, rate in rates[stage][i].items():
                    fired[i * len(row) + j] += stay * acb(rate).real
        parts = ([value.mid() for value in part] for part in (row, stays, moments, fired))
        return _Checkpoint((mark.u + width).mid(), *parts)


def _survivors(before: _Checkpoint, after: _Checkpoint) -> list[arb]:
    """What has died away is dropped, or it would hold the steps short for ever.

    What falls only as a low power of t is kept, since it still adds to the moments.
    """
    steeply = (_STEEPEST_TAIL * (before.u - after.u)).exp()
    return [
        arb(0) if p < 0 or (p < FLOOR and p < steeply * earlier) else p
        for earlier, p in zip(before.row, after.row, strict=True)
    ]


def _integral_to_infinity(so_far: list[arb], slopes: list[arb], states: Collection[int]) -> Value:
    """`slopes` is how fast the integrals still grow with log t, at the last time followed."""
    value, slope = (total(part[i] for i in states) for part in (so_far, slopes))
    return inf if slope * _END > value / 2 else ops.widen(_ball(arb(value)), slope * _END)


def _ball(value: arb, floor: arb | float = FLOOR) -> acb:
    return acb(arb(value, abs(value) * ACCURACY + 100 * floor))
