"""HTML as Moodle keeps it: no style sheet, formulas in TeX for MathJax, pictures as files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..derivation.document import Document
from ..derivation.figures import Diagram, Figure
from ..derivation.steps import Block, Step, Table, Text
from ..derivation.style import Style
from ..notation.printing.latex import Position
from ..render.figures import to_png
from ..render.figures.layout import lay_out
from ..render.html import escape
from ..render.latex_math import LatexMedium, aligned_rows
from ..render.layout.equations import Display
from ..render.layout.writer import Part, Writer, columns_of
from ..render.style import restyled

_EMS = 40
_PIXELS = 1.5  # to a point of a diagram
_CELL = 'style="padding: 0.2em 0.8em; border-bottom: 1px solid #ccc; text-align: left"'
# In words, these would open a formula, or be taken for the place of the answer box.
_ACTIVE = re.compile(r"[\\$]|_(?=_)|@(?=@)")


class Field(NamedTuple):
    html: str
    files: dict[str, bytes]


def html_field(style: Style, blocks: Sequence[Block] = (), steps: Sequence[Step] = ()) -> Field:
    whole = Step("problem", Text(()), list(blocks), list(steps))
    (whole,) = restyled(Document("", [whole], {}, style=style)).steps
    blocks, steps = whole.blocks, whole.steps
    writer = _MoodleWriter([whole])
    written = [*(each for block in blocks for each in writer.block(block)), *writer.sections(steps)]
    return Field("\n".join(filter(None, written)), writer.files)


@lru_cache(maxsize=32)
def _picture(diagram: Diagram) -> bytes:
    return to_png(diagram, dpi=150)


class _MoodleWriter(Writer):
    tag_room = 3.5
    box_room = 1

    def __init__(self, steps: Sequence[Step]) -> None:
        super().__init__(steps, _EMS)
        self.medium = LatexMedium()
        self.inline = LatexMedium(Position.SCRIPT)
        self.files: dict[str, bytes] = {}

    def words(self, parts: Iterable[Part]) -> str:
        source = ""
        for span in self.spans(parts, self.room):
            if isinstance(span, list):
                source += " ".join(rf"\({escape((p.glue + p.text).strip())}\)" for p in span)
            elif isinstance(span, int):
                source += f"({span})"
            else:
                source += _ACTIVE.sub(r"<span>\g<0></span>", escape(span))
        return source

    def heading(self, title: Text, depth: int, number: str) -> str:
        tag = f"h{min(depth + 4, 6)}"
        return f"<{tag}>{self.words(title.parts)}</{tag}>"

    def paragraph(self, text: Text, lead: Text | None = None) -> str:
        opening = f"<strong>{self.words(lead.parts)}</strong> " if lead else ""
        return f"<p>{opening}{self.words(text.parts)}</p>"

    def equation(self, laid: Display, number: int | None, boxed: bool) -> str:
        body = f"{laid.left} {laid.rows[0].text}".strip()
        if len(laid.rows) > 1:
            body = r"\begin{aligned} " + r" \\ ".join(aligned_rows(laid)) + r" \end{aligned}"
        body = rf"\boxed{{{body}}}" if boxed else body
        return rf"<p>\[{escape(body)} \tag{{{number}}}\]</p>"

    def table(self, table: Table) -> str:
        cells = [[self.words([cell]) for cell in column] for column in columns_of(table)]
        rows = (
            "".join(f"<{tag} {_CELL}>{cell}</{tag}>" for cell in row)
            for index, row in enumerate(zip(*cells, strict=True))
            for tag in ["td" if index else "th"]
        )
        return f'<table style="margin-bottom: 1em"><tr>{"</tr><tr>".join(rows)}</tr></table>'

    def figure(self, figure: Figure) -> str:
        # A plot for every question would multiply the size of the quiz.
        if not isinstance(figure, Diagram):
            return ""
        name = f"diagram-{len(self.files) + 1}.png"
        self.files[name] = _picture(figure)
        width, caption = round(lay_out(figure).box.width * _PIXELS), escape(figure.caption)
        image = f'<img src="@@PLUGINFILE@@/{name}" alt="{caption}" width="{width}"'
        return f'<p>{image} class="img-fluid"><br><small>{caption}</small></p>'
