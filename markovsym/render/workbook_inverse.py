"""The sheets that solve the chain as a course does, with MINVERSE and MDETERM.

These subtract, and lose their digits where rates are far apart. So no result is taken from them,
and each compares its figures with those of the elimination.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..model.structure import Structure
from .spreadsheet_page import Area, Formula, FormulaSheet, Value
from .workbook_matrix import ChainCells

MOST_FOR_CRAMER = 12  # each state takes a matrix of its own
_WORST_ERROR = "1E-6"
_LAID_OUT = "This sheet is laid out for the model's transitions. Adding or losing one may break it."


def _total(cells: Sequence[str]) -> Formula:
    return Formula("+".join(cells) or "0")


class _CrossCheck:
    """At the head of a sheet: its figures, the true ones, and a line that warns of a difference."""

    def __init__(
        self, page: FormulaSheet, function: str, method: str, labels: Sequence[str]
    ) -> None:
        self.page, warning_row = page, page.row
        page.row += 1
        page.say(_LAID_OUT)
        columns = [method, "By elimination", "Relative error"]
        self.area = page.frame("What this sheet finds", labels, columns)
        page.warn(
            warning_row,
            f"MAX({self.area.down(2, 0, len(labels))})>{_WORST_ERROR}",
            f"{function} has lost its digits at these values. Use the first sheet's results.",
        )

    def compare(self, row: int, figure: str, true: str) -> Formula:
        """Returns the figure for another sheet, where it is shown only while it is right."""
        ours, theirs, error = (self.area.cell(row, column) for column in range(3))
        self.page.set(self.area, row, 0, Formula(f'IFERROR({figure},"no value")'))
        self.page.set(self.area, row, 1, Formula(true))
        # A true 0 has no relative error, and the inverse leaves about 1E-16 there.
        relative = f"IFERROR(ABS({ours}-{theirs})/IF({theirs}=0,1E-6,{theirs}),1)"
        self.page.put(self.area.top + row, 4, Formula(relative)).number_format = "0E+00"
        return Formula(f'IF({error}>{_WORST_ERROR},"digits lost",{ours})')


class InverseSheets:
    def __init__(self, book: Any, cells: ChainCells) -> None:
        self.book, self.cells = book, cells
        self.chain, self.structure = cells.chain, cells.structure

    def _net(self, source: str, target: str, sign: str = "") -> Formula:
        """An entry of Q or of P − I, which is summed afresh since 1 − (1 − p) loses digits."""
        if source == target and self.chain.discrete:
            return Formula(f"{'' if sign else '-'}{self.cells.leaving(source)}")
        return Formula(sign + self.cells.rate(source, target))

    def limiting(self, true: Mapping[str, str]) -> list[list[Value]]:
        """For each state, its probability by the inverse and, if few, by Cramer's rule."""
        states, closed = self.chain.states, self.structure.closed
        page = FormulaSheet(self.book, "Limiting", "Limiting probabilities, by the inverse")
        page.say(
            "A row says that flow in equals flow out. One is redundant, and ΣP = 1 replaces it."
        )
        methods, rule = [_CrossCheck(page, "MINVERSE", "By the inverse", states)], None
        if len(states) <= MOST_FOR_CRAMER:
            rule = FormulaSheet(self.book, "Cramer", "Limiting probabilities, by Cramer's rule")
            rule.say("Each is a quotient of two determinants.")
            methods.append(_CrossCheck(rule, "MDETERM", "By Cramer's rule", states))
        # With one closed class, the equations of the whole chain have a single solution.
        blocks = closed if len(closed) > 1 else (states,)
        weights = self._absorption(true) if len(closed) > 1 else [""]
        found = {state: ["0"] * len(methods) for state in states}
        for members, weight in zip(blocks, weights, strict=True):
            of = f" of the closed class {', '.join(members)}" if weight else ""
            labels = [*members[:-1], "ΣP = 1"]
            rows: list[list[Value]] = [[self._net(a, b) for a in members] for b in members[:-1]]
            system = page.table(f"The matrix M{of}", labels, members, [*rows, [1] * len(members)])
            inverse = page.inverse("Its inverse: the last column is P", system, members, labels)
            determinant = [[Formula(f"MDETERM({system.whole})")]]
            delta = page.table("Its determinant", ["Δ"], ["Value"], determinant).cell(0)
            for index, state in enumerate(members):
                cells = [inverse.cell(index, len(members) - 1)]
                if rule:
                    cells.append(_quotient(rule, system, labels, members, index, delta))
                found[state] = [f"{weight}*{cell}".removeprefix("*") for cell in cells]
        return [
            [m.compare(row, cell, true[s]) for m, cell in zip(methods, found[s], strict=True)]
            for row, s in enumerate(states)
        ]

    def _times(self, page: FormulaSheet, states: Sequence[str]) -> Area:
        """The mean time in each of these states before the chain first leaves them all."""
        name = "I − P" if self.chain.discrete else "−Q"
        rows = [[self._net(a, b, "-") for b in states] for a in states]
        block = page.table(f"{name}, for these states only", states, states, rows)
        fundamental = page.inverse("Its inverse, the fundamental matrix", block, states, states)
        starts = [(i, self.cells.start(s)) for i, s in enumerate(states) if s in self.chain.start]
        times = [
            _total([f"{start}*{fundamental.cell(i, j)}" for i, start in starts])
            for j in range(len(states))
        ]
        return page.table("Mean time in each state, from the start", ["Time"], states, [times])

    def _absorption(self, true: Mapping[str, str]) -> list[str]:
        page = FormulaSheet(
            self.book, "Absorption", "The probability of ending in each closed class"
        )
        page.say("It is the time spent in each transient state, times the rates into the class.")
        transient, closed = self.structure.transient, self.structure.closed
        names = [", ".join(members) for members in closed]
        comparison = _CrossCheck(page, "MINVERSE", "By the inverse", names)
        terms = [[self.cells.start(s) for s in c if s in self.chain.start] for c in closed]
        if transient:
            times = self._times(page, transient)
            rows = [[self.cells.into(s, members) for s in transient] for members in closed]
            rates = page.table("The rate from each state into each class", names, transient, rows)
            for row, each in enumerate(terms):
                each.append(f"SUMPRODUCT({times.whole},{rates.across(row, 0, len(transient))})")
        for row, members in enumerate(closed):
            comparison.compare(
                row, _total(terms[row]).text, _total([true[s] for s in members]).text
            )
        return [comparison.area.cell(row) for row in range(len(closed))]

    def mttf(self, true: str) -> None:
        """There is a sheet only where the fundamental matrix exists."""
        chain = self.chain
        arrows = [arrow for arrow in self.structure.graph.edges if arrow[0] not in chain.down]
        stopped = Structure(chain.states, arrows, chain.start)
        lived = [state for state in stopped.reachable if state not in chain.down]
        if lived and set(lived) <= set(stopped.leading_to(chain.down)):
            page = FormulaSheet(self.book, "MTTF", "Mean time to failure, by the inverse")
            page.say("It is the total time in the up states, once the down states are absorbing.")
            comparison = _CrossCheck(page, "MINVERSE", "By the inverse", ["MTTF"])
            comparison.compare(0, f"SUM({self._times(page, lived).whole})", true)


def _quotient(
    page: FormulaSheet,
    system: Area,
    labels: Sequence[str],
    states: Sequence[str],
    column: int,
    delta: str,
) -> str:
    size = len(states)
    rows: list[list[Value]] = [
        [int(i == size - 1) if j == column else Formula(system.cell(i, j)) for j in range(size)]
        for i in range(size)
    ]
    heading = f"M with the column of {states[column]} replaced by (0, …, 0, 1)"
    replaced = page.table(heading, labels, states, rows)
    row = page.row
    page.put(row, 1, "Determinant")
    page.put(row, 2, Formula(f"MDETERM({replaced.whole})"))
    page.put(row + 1, 1, "Divided by Δ")
    page.put(row + 1, 2, Formula(f"$B${row}/{delta}"))
    page.row += 2
    return f"{page.name}!$B${row + 1}"
