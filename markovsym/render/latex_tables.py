"""Fitting a table whose formulas are in LaTeX, for the LaTeX and the HTML output alike."""

from __future__ import annotations

from typing import NamedTuple

from ..derivation.steps import Cell, Table
from ..notation.printing.latex import Position
from ..notation.tree import Label
from .latex_math import LatexMedium
from .latex_widths import formula_width, text_width
from .layout.breaking import Chunk
from .layout.oversize import shortened
from .layout.tables import column_groups
from .layout.writer import columns_of, pieces_of

_GAP = 1.25
_NARROWEST = 11
_SMALL_TYPE = 0.86

FittedCell = str | list[Chunk]  # words, or a formula in pieces


class FittedTable(NamedTuple):
    widths: list[float | None]  # None for a column that keeps its natural width
    head: tuple[FittedCell, ...] | None
    rows: list[tuple[FittedCell, ...]]
    small: bool  # it fits only in smaller type


def fitted_tables(table: Table, room: float) -> list[FittedTable]:
    write = LatexMedium(Position.MATRIX).printer.write
    slashed = LatexMedium(Position.SCRIPT)

    def fitted(cell: Cell, width: float | None) -> FittedCell:
        if isinstance(cell, str | Label):
            return cell if isinstance(cell, str) else cell.text
        source = write(shortened(cell))
        if width is None or formula_width(source) <= width:
            return [Chunk(source)]
        return pieces_of(slashed, cell, width)

    def natural_width(cell: Cell) -> float:
        whole = fitted(cell, None)
        return text_width(whole) if isinstance(whole, str) else formula_width(whole[0].text)

    columns = columns_of(table)
    natural = [max(map(natural_width, column)) for column in columns]
    small = room < sum(natural) + _GAP * (len(natural) - 1) <= room / _SMALL_TYPE
    tables = []
    for group in column_groups(natural, room / _SMALL_TYPE if small else room, _GAP, _NARROWEST):
        widths = {j: width if width < natural[j] else None for j, width in group.items()}
        cells = [[fitted(cell, width) for cell in columns[j]] for j, width in widths.items()]
        head, *rows = zip(*cells, strict=True)
        tables.append(FittedTable([*widths.values()], head if any(head) else None, rows, small))
    return tables
