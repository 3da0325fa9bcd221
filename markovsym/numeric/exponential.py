"""A start vector carried through time by a constant generator Q (P - I in discrete time)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq

from ..algebra import balls_arithmetic as ops
from ..algebra.balls_arithmetic import Value

# A matrix exponential costs about this many matrix products, each worth n vector products.
_PRODUCTS = 30
_SMALL = 24  # states, up to which the exponential is always the quicker


def distribution(generator: Value, start: Value, time: Value, discrete: bool) -> list[Value]:
    """The row of probabilities at a time or step."""
    size = generator.nrows()
    if discrete:
        step, count = ops.plus(generator, ops.identity(size)), ops.integer(time)
        if size <= _SMALL or count > _PRODUCTS * size:
            return ops.times(start, ops.power(step, fmpq(count))).entries()
        if count > size:
            step = acb_mat(step)
        for _ in range(count):
            start = ops.times(start, step)
        return start.entries()
    if speed := _uniform_speed(generator, time):
        total = arb_mat(1, size)
        for row, chance, _ in _jumps(generator, start, time, speed):
            total += row * chance
        return _with_tail(total, arb(1))
    return _by_exponential(generator, start, time)


def _by_exponential(generator: Value, start: Value, time: Value) -> list[Value]:
    """In a large chain, the last squarings of the matrix cost more than stepping the row."""
    pieces = 1 if generator.nrows() <= _SMALL else generator.nrows() // 2
    row, step = _real(start), (_real(generator) * (acb(time).real / pieces)).exp()
    for _ in range(pieces):
        row *= step
    return list(map(acb, row.entries()))


def accumulated(
    generator: Value, start: Value, time: Value, discrete: bool, earnings: Sequence[Value]
) -> Value:
    """The expected total, up to a time, of what each state earns per unit of time."""
    size = generator.nrows()
    if not discrete and (speed := _uniform_speed(generator, time)):
        total = arb_mat(1, size)
        for row, _, later in _jumps(generator, start, time, speed):
            total += row * (later / speed)
        spent = _with_tail(total, acb(time).real + 1 / speed)
        return sum(stay * earned for stay, earned in zip(spent, earnings, strict=True))
    # One more coordinate, which only collects.
    rows = zip(generator.tolist(), earnings, strict=True)
    entries = [entry for row, earned in rows for entry in (*row, earned)]
    bordered = ops.matrix(size + 1, size + 1, entries + [0] * (size + 1))
    begin = ops.matrix(1, size + 1, [*start.entries(), 0])
    if discrete:
        return distribution(bordered, begin, time, discrete)[-1]
    return _by_exponential(bordered, begin, time)[-1]


def _real(matrix: Value) -> arb_mat:
    return matrix.real if isinstance(matrix, acb_mat) else arb_mat(matrix)


def _uniform_speed(generator: Value, time: Value) -> arb | None:
    """A rate above every rate of departure, if uniformization at that rate is the quicker."""
    size = generator.nrows()
    if size <= _SMALL:
        return None
    speed = (max(ops.magnitude(generator[i, i]) for i in range(size)) * 1.01).upper()
    return speed if 0 < speed * acb(time).real < _PRODUCTS * size else None


def _jumps(
    generator: Value, start: Value, time: Value, speed: arb
) -> Iterator[tuple[arb_mat, arb, arb]]:
    """The row after k jumps of a Poisson clock, with the chances of k jumps and of more.

    Nothing is subtracted, so tiny probabilities keep their digits. It stops when what is left of
    the Poisson series is below 2^-precision.
    """
    step = _real(generator) / speed + arb_mat(ops.identity(generator.nrows()))
    mean = speed * acb(time).real
    row, chance, later, k = _real(start), (-mean).exp(), arb(1), 0
    while not (k > 2 * mean and chance < arb(2) ** -(ctx.prec + 2)):
        later -= chance
        yield row, chance, later
        k += 1
        row, chance = row * step, chance * mean / k


def _with_tail(row: arb_mat, scale: arb) -> list[Value]:
    tail = arb(0, scale * arb(2) ** -ctx.prec)
    return [acb(entry + tail) for entry in row.entries()]
