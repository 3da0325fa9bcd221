"""A copy of some steps with their formulas changed, and their cross-references kept."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..notation.tree import Expr
from .figures import Diagram, Plot
from .steps import Block, Cell, Equation, Inline, Section, Step, Table, Text


class Rewriter:
    """A subclass gives `formula`, and may treat some kinds of block in its own way."""

    def __init__(self) -> None:
        self._equations: dict[Equation, Equation] = {}
        self._sections: dict[Section | None, Section | None] = {None: None}

    def formula(self, expr: Expr) -> Expr:
        raise NotImplementedError

    def equation(self, equation: Equation) -> Equation:
        return replace(equation, sides=tuple(map(self.formula, equation.sides)))

    def relation(self, inline: Inline) -> Inline:
        return replace(inline, left=self.formula(inline.left), right=self.formula(inline.right))

    def table(self, table: Table) -> Table:
        header, *rows = (tuple(map(self._cell, row)) for row in (table.header, *table.rows))
        return Table(header, tuple(rows), table.claims)

    def plot(self, plot: Plot) -> Plot | None:
        return plot

    def steps(self, steps: Sequence[Step]) -> list[Step]:
        return [self.step(step) for step in steps]

    def step(self, step: Step) -> Step:
        if step.section and step.section not in self._sections:
            title, wording = self._text(step.section.title), step.section.wording
            section = replace(step.section, title=title, wording=wording and self._text(wording))
            self._sections[step.section] = section
        return replace(
            step,
            title=self._text(step.title),
            blocks=[block for block in map(self._block, step.blocks) if block is not None],
            steps=self.steps(step.steps),
            section=self._sections[step.section],
        )

    def _once(self, equation: Equation) -> Equation:
        if equation not in self._equations:
            self._equations[equation] = self.equation(equation)
        return self._equations[equation]

    def _cell(self, cell: Cell) -> Cell:
        return cell if isinstance(cell, str) else self.formula(cell)

    def _text(self, text: Text) -> Text:
        def changed(part: Cell | Inline | Equation) -> Cell | Inline | Equation:
            if isinstance(part, Equation):
                return self._once(part)
            return self.relation(part) if isinstance(part, Inline) else self._cell(part)

        return Text(tuple(map(changed, text.parts)))

    def _block(self, block: Block) -> Block | None:
        if isinstance(block, Text):
            return self._text(block)
        if isinstance(block, Equation):
            return self._once(block)
        if isinstance(block, Table):
            return self.table(block)
        if isinstance(block, Diagram):
            edges = (replace(edge, label=self.formula(edge.label)) for edge in block.edges)
            return replace(block, edges=tuple(edges))
        return self.plot(block)
