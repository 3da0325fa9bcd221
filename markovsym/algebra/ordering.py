"""The order in which to eliminate unknowns, chosen from the pattern of a matrix alone."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

Pattern = Sequence[Collection[int]]  # the columns that each row holds

_FEW_UNKNOWNS = 8


class Pivot(NamedTuple):
    pivot: int
    affected: set[int]  # the other rows that hold it by then
    width: int  # the other entries of its own row, the right-hand side included


class _Fill:
    """Follows the pattern while the first `count` unknowns are eliminated."""

    def __init__(self, pattern: Pattern, count: int) -> None:
        self.holds = [set(row) - {i} for i, row in enumerate(pattern)]
        self.users: dict[int, set[int]] = {column: set() for column in range(count)}
        for i, columns in enumerate(self.holds):
            for column in columns:
                self.users[column].add(i)

    def updates(self, pivot: int) -> int:
        return (len(self.holds[pivot]) + 1) * len(self.users[pivot])

    def eliminate(self, pivot: int) -> Pivot:
        affected, columns = self.users.pop(pivot), self.holds[pivot]
        for i in affected:
            self.holds[i] = (self.holds[i] | columns) - {i, pivot}
        for column in columns:
            self.users[column] = (self.users[column] | affected) - {pivot, column}
        return Pivot(pivot, affected, len(columns) + 1)


def least_fill(pattern: Pattern, count: int, most_updates: int | None = None) -> list[Pivot]:
    """Markowitz's order. It is empty if it would take more than `most_updates`."""
    fill, moves, updates = _Fill(pattern, count), [], 0
    merged = [0] * len(pattern)  # how many rows have gone into each

    def cost(k: int) -> tuple[int, int, int]:
        return fill.updates(k), merged[k], -k

    queue = list(map(cost, fill.users))
    heapify(queue)
    while fill.users:
        best = heappop(queue)
        pivot = -best[-1]
        if pivot not in fill.users or cost(pivot) != best:
            continue
        updates += best[0]
        if most_updates is not None and updates > most_updates:
            return []
        moves.append(fill.eliminate(pivot))
        for i in moves[-1].affected:
            merged[i] += merged[pivot] + 1
        for k in (moves[-1].affected | fill.holds[pivot]) & fill.users.keys():
            heappush(queue, cost(k))
    return moves


def _effort(moves: Sequence[Pivot], rows: int) -> int:
    """Products of terms, if an entry's length grows as the cube of the unknowns behind it."""
    behind, total = [0] * rows, 0  # sets of unknowns, as bits
    for pivot, affected, width in moves:
        block = behind[pivot] | 1 << pivot
        if len(moves) == rows:  # every unknown is wanted, so each row is substituted back into
            total += width * (block.bit_count() * rows) ** 3
        for i in affected:
            total += width * ((behind[i].bit_count() + 1) * block.bit_count()) ** 3
            behind[i] |= block
    return total


def for_polynomials(pattern: Pattern, count: int) -> list[Pivot]:
    """The least fill grows several long entries and then multiplies them together. Going back
    from the last state grows only one, which is often several times quicker."""
    sparsest = least_fill(pattern, count)
    if count <= _FEW_UNKNOWNS:
        return sparsest
    fill = _Fill(pattern, count)
    backwards = [fill.eliminate(pivot) for pivot in reversed(range(count))]
    return min(sparsest, backwards, key=lambda moves: _effort(moves, len(pattern)))
