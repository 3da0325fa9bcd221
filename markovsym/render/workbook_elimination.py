"""The sheets that give a workbook its results, by the elimination of Grassmann, Taksar and Heyman.

No formula subtracts, so every result keeps its digits however far apart the rates are. None
depends on which rates are 0 either: the closed classes are found as the cells are computed.
The elimination is in Crout's order, which takes two tables in place of one for each state.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .spreadsheet_page import Formula, FormulaSheet, Value
from .workbook_matrix import ChainCells

TINY = "1E-300"  # below it, a spreadsheet's numbers lose their digits and then become 0
_INFINITE = "infinite: failure is not certain, or too rare for a spreadsheet"
_COLUMNS = ("Rate of absorption", "Total rate out", "Time until absorbed", "Chance to end here")
_ABSORBED, _OUT, _TIME, _END, _MASS, _LIMIT = range(6)


def _plus(first: str, row: str, other: str) -> str:
    """`first` plus the sum of the products of two ranges, which may be empty."""
    products = f"SUMPRODUCT({row},{other})" if ":" in row else f"{row}*{other}" if row else ""
    return "+".join(filter(None, [first, products])) or "0"


class _StateReduction:
    """Removes `states` in turn. One that has no way out stays, and absorbs what flows into it."""

    def __init__(
        self,
        page: FormulaSheet,
        cells: ChainCells,
        states: Sequence[str],
        exits: Sequence[str] = (),
    ) -> None:
        """`exits` has a cell for each state, with its rate into states that are not listed."""
        self.page, self.cells, self.states, self.size = page, cells, states, len(states)
        self.exits = exits or [""] * len(states)

    def lay_out(self, further_rows: Sequence[str] = (), further: Sequence[str] = ()) -> None:
        page, states = self.page, self.states
        heading = "The rate from the row to the column, once the states before both are removed"
        self.rates = page.frame(heading, [*states, "The start"], states)
        heading = "Where a state leads when it is removed: the chance from the column to the row"
        self.shares = page.frame(heading, [*states, "Absorbed", *further_rows], states)
        heading = "Each state: its rates when it is removed, and the results, from the bottom up"
        self.totals = page.frame(heading, states, [*_COLUMNS, *further])
        every = range(self.size)
        page.fill(self.rates, [[self._rate(i, j) for j in every] for i in range(self.size + 1)])
        page.fill(self.shares, [[self._share(k, j) for k in every] for j in range(self.size + 1)])
        page.fill(self.totals, [self._totals(k) for k in every])

    def unless_it_stays(self, k: int, amount: str, otherwise: str = "0") -> Formula:
        """The amount over the state's total rate out, if it has a way out."""
        out = self.totals.cell(k, _OUT)
        top = f"({amount})" if "+" in amount else amount
        return Formula(f"IF({out}>{TINY},{top}/{out},{otherwise})")

    def through(self, first: str, i: int, j: int, removed: int) -> str:
        """With what reaches row j of the shares from state i, by way of the states removed."""
        return _plus(first, self.rates.across(i, 0, removed), self.shares.across(j, 0, removed))

    def inflow(self, first: str, k: int, weights: int) -> str:
        """With the flow into state k from those removed after it."""
        later = k + 1, self.size
        return _plus(first, self.totals.down(weights, *later), self.rates.down(k, *later))

    def _rate(self, i: int, j: int) -> Value:
        if i == j:
            return ""
        cells, target = self.cells, self.states[j]
        direct = cells.start(target) if i == self.size else cells.rate(self.states[i], target)
        return Formula(self.through(direct, i, j, min(i, j)))

    def _share(self, k: int, j: int) -> Value:
        if j == self.size:
            return self.unless_it_stays(k, self.totals.cell(k, _ABSORBED), "1")
        return self.unless_it_stays(k, self.rates.cell(k, j)) if j > k else ""

    def _totals(self, k: int) -> list[Value]:
        absorbed, out = self.totals.cell(k, _ABSORBED), self.totals.cell(k, _OUT)
        onward = ",".join(filter(None, [self.rates.across(k, k + 1, self.size), absorbed]))
        arriving = self.inflow(self.rates.cell(self.size, k), k, _TIME)
        return [
            Formula(self.through(self.exits[k], k, self.size, k)),
            Formula(f"SUM({onward})"),
            self.unless_it_stays(k, arriving),
            Formula(f"IF({out}>{TINY},0,{arriving})"),
        ]


def limiting_probabilities(
    page: FormulaSheet, cells: ChainCells, order: Sequence[str]
) -> dict[str, str]:
    """The cell of each state's probability."""
    page.say(
        "The states are removed one by one, from the top down. "
        "What flowed into a removed state goes on to where that state leads."
    )
    page.say("No formula subtracts, so no digits cancel (the Grassmann-Taksar-Heyman method).")
    page.say(
        "The last state of a closed class has no way out. It absorbs what reaches the class, "
        "and the class then shares that out by the balance of flows."
    )
    work, size = _StateReduction(page, cells, order), len(order)
    work.lay_out(["Mean time until it leads on"], ["Weight", "Probability"])
    totals = work.totals
    for k in range(size):
        mass, end = totals.cell(k, _MASS), totals.cell(k, _END)
        page.set(work.shares, size + 1, k, work.unless_it_stays(k, mass))
        page.set(totals, k, _MASS, Formula(work.through("1", k, size + 1, k)))
        balanced = work.unless_it_stays(k, work.inflow("", k, _LIMIT), f"{end}/{mass}")
        page.set(totals, k, _LIMIT, balanced)
    page.say(
        "A state's weight is one unit of time in it, plus the time that this brings in the states "
        "removed before it."
    )
    return {state: totals.cell(k, _LIMIT) for k, state in enumerate(order)}


def failures(
    page: FormulaSheet, cells: ChainCells, up: Sequence[str], limits: Mapping[str, str]
) -> tuple[Formula, Formula]:
    """The MTTF and the frequency of failure. `limits` has the cells of the probabilities."""
    page.say("The down states absorb, and the up states are removed as on the sheet before.")
    rows = [[cells.into(s, list(cells.chain.down)), Formula(limits[s])] for s in up]
    flows = page.table("The up states", up, ["Rate of failure", "Probability"], rows)
    page.say("The frequency f is the sum of the products of these two columns.")
    work = _StateReduction(page, cells, up, [flows.cell(row) for row in range(len(up))])
    work.lay_out()
    page.say("The MTTF is the sum of the times, unless the chain can end in an up state.")
    times, ends = (work.totals.down(column, 0, len(up)) for column in (_TIME, _END))
    return (
        Formula(f'IF(SUM({ends})>0,"{_INFINITE}",SUM({times}))'),
        Formula(_plus("", flows.down(0, 0, len(up)), flows.down(1, 0, len(up)))),
    )
