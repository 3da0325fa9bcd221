"""A document in Markdown, with mathematics between dollar signs as MathJax and KaTeX read it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from ..derivation.document import Document
from ..derivation.figures import Diagram, Figure
from ..derivation.steps import Step, Table, Text
from ..notation.printing.base import printable
from ..notation.printing.latex import Position
from .latex_math import CHARACTERS_AN_EM, LatexMedium, aligned_rows
from .layout.equations import Display
from .layout.writer import Part, Writer, arrows_of, columns_of

_PAGE_EMS = 44
_MARKUP = re.compile(r"[\\`*_\[\]#|~]|:(?=//)|@")
# Markdown readers disagree on whether a backslash protects these.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;"})
_LIST_MARKER = re.compile(r"^\d+(?=[.)](?: |$))|^(?=[-+=])")


def escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text)).translate(_ENTITIES)


def to_markdown(document: Document, width: int | None = None) -> str:
    title = [f"# {escape(document.title)}"] if document.title else []
    writer = _MarkdownWriter(document.steps, width)
    byline = [writer.words([line]) for line in filter(None, [document.style.byline])]
    return "\n\n".join([*title, *byline, *writer.sections(document.steps)]) + "\n"


class _MarkdownWriter(Writer):
    tag_room = 3.5
    box_room = 1

    def __init__(self, steps: Sequence[Step], width: int | None) -> None:
        super().__init__(steps, max(width / CHARACTERS_AN_EM, 18) if width else _PAGE_EMS)
        self.medium = LatexMedium()
        self.inline = LatexMedium(Position.SCRIPT)

    def words(self, parts: Iterable[Part]) -> str:
        source = ""
        for span in self.spans(parts, self.room):
            if isinstance(span, list):
                source += " ".join(f"${(piece.glue + piece.text).strip()}$" for piece in span)
            else:
                source += f"({span})" if isinstance(span, int) else escape(span)
        return _LIST_MARKER.sub(r"\g<0>\\", source.strip())

    def heading(self, title: Text, depth: int, number: str) -> str:
        return " ".join(filter(None, ["#" * min(depth + 2, 6), number, self.words(title.parts)]))

    def paragraph(self, text: Text, lead: Text | None = None) -> str:
        opening = f"**{self.words(lead.parts)}** " if lead else ""
        return (opening + self.words(text.parts)).strip()

    def equation(self, laid: Display, number: int | None, boxed: bool) -> str:
        body = f"{laid.left} {laid.rows[0].text}".strip()
        if len(laid.rows) > 1:
            body = "\\begin{aligned}\n" + " \\\\\n".join(aligned_rows(laid)) + "\n\\end{aligned}"
        body = rf"\boxed{{{body}}}" if boxed else body
        return f"$$\n{body} \\tag{{{number}}}\n$$"

    def table(self, table: Table) -> str:
        cells = [[self.words([cell]) for cell in column] for column in columns_of(table)]
        head, *rows = zip(*cells, strict=True)
        return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])

    def figure(self, figure: Figure) -> str:
        if not isinstance(figure, Diagram):
            return ""
        return "\n".join(f"- {self.words(line.parts)}" for line in arrows_of(figure))
