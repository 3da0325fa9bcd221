"""A document in HTML with MathML: one file that needs no script and no network."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from ..derivation.document import Document
from ..derivation.figures import Figure
from ..derivation.steps import Sign, Step, Table, Text
from ..notation.printing.base import printable
from ..notation.printing.latex import Position
from ..notation.tree import Expr
from .latex_math import CHARACTERS_AN_EM, LatexDialect, continued
from .latex_tables import FittedCell, FittedTable, fitted_tables
from .latex_widths import formula_width
from .layout.breaking import Chunk
from .layout.equations import Display
from .layout.writer import Part, Writer, pieces_of
from .mathml import mathml

_PAGE_EMS = 42
_WIDEST_INLINE = 18  # a wider formula in a sentence scrolls if the window is narrow
_PAGE_STYLE = """
html { font-size: 18px; color: #1b1b1b; background: #fff; }
body { max-width: 42rem; margin: 0 auto; padding: 2.5rem 1rem 4rem; }
@media (max-width: 40rem) { html { font-size: 16px; } }
@page { margin: 20mm; }
@media print { html { font-size: 11pt; } body { padding: 0; } }
"""


def escape(text: str) -> str:
    return html.escape(printable(text))


def formula(expr: Expr) -> str:
    """A formula inside a sentence."""
    return _inline(pieces_of(LatexDialect(Position.SCRIPT), expr, _PAGE_EMS))


def chain(sides: Sequence[Expr], signs: Sequence[Sign], width: int | None = None) -> str:
    """A displayed chain without a number."""
    return "\n".join(_HtmlWriter([], width).unnumbered(sides, signs))


@cache
def style() -> str:
    """The rules for all that stands inside an element of class markovsym."""
    return Path(__file__).with_name("textbook.css").read_text(encoding="utf-8")


def fragment(body: str, css: str = "") -> str:
    """A body with its style, to stand in a notebook or another page."""
    return f'<style>\n{style()}{css}</style>\n<article class="markovsym">\n{body}\n</article>\n'


def page(title: str, body: str, css: str = "") -> str:
    """A whole file. The title names the window; the body has its own heading."""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{_PAGE_STYLE}{style()}{css}</style>\n</head>\n"
        f'<body>\n<article class="markovsym">\n{body}\n</article>\n</body>\n</html>\n'
    )


def to_html(document: Document, as_fragment: bool = False, width: int | None = None) -> str:
    title = [f"<h1>{escape(document.title)}</h1>"] if document.title else []
    body = "\n".join([*title, *_HtmlWriter(document.steps, width).sections(document.steps)])
    if not as_fragment:
        return page(document.title or "Worked solution", body.replace("\0", ""))
    import zlib

    # Several fragments may stand in one page, so each has ids of its own.
    return fragment(body.replace("\0", f"{zlib.crc32(body.encode()):08x}-"))


def _inline(pieces: list[Chunk]) -> str:
    sources = [pieces[0].text, *("{}" + piece.glue + piece.text for piece in pieces[1:])]
    return "<wbr>".join(
        f'<span class="wide">{mathml(source)}</span>'
        if formula_width(source) > _WIDEST_INLINE
        else mathml(source)
        for source in sources
    )


class _HtmlWriter(Writer):
    tag_room = 4.5
    box_room = 1.6
    scrolling_room = 34

    def __init__(self, steps: Sequence[Step], width: int | None) -> None:
        super().__init__(steps, max(width / CHARACTERS_AN_EM, 18) if width else _PAGE_EMS)
        self.dialect = LatexDialect(stretch=1.35)
        self.inline = LatexDialect(Position.SCRIPT)

    def words(self, parts: Iterable[Part], room: float) -> str:
        source = ""
        for span in self.spans(parts, room):
            if isinstance(span, int):
                source += f'<a href="#eq-\0{span}">({span})</a>'
            else:
                source += escape(span) if isinstance(span, str) else _inline(span)
        return source

    def section(self, step: Step, place: tuple[int, ...]) -> Iterator[str]:
        yield f'<section data-kind="{escape(step.kind)}">'
        yield from super().section(step, place)
        yield "</section>"

    def heading(self, title: Text, place: tuple[int, ...]) -> str:
        tag, number = f"h{min(len(place) + 1, 6)}", ".".join(map(str, place))
        words = self.words(title.parts, self.room * 0.6)
        return f'<{tag}><span class="number">{number}</span> {words}</{tag}>'

    def paragraph(self, text: Text) -> str:
        return f"<p>{self.words(text.parts, self.room / 2)}</p>"

    def equation(self, laid: Display, number: int | None, boxed: bool) -> str:
        cells = [f'<div class="left">{mathml(laid.left, True)}</div>'] if laid.left else []
        for text, indents in laid.rows:
            cells.append(f'<div class="row in{indents}">{mathml(continued(text), True)}</div>')
        room = self.room - self.tag_room - self.box_room * boxed
        widest = max(formula_width(f"{laid.left} {text}") + k for text, k in laid.rows)
        size = f' style="font-size:{max(room / widest, 0.72):.0%}"' if widest > room + 1 else ""
        lines = f'<div class="lines{" boxed" * boxed}"{size}>{"".join(cells)}</div>'
        if number is None:
            return f'<div class="equation"><div class="formula">{lines}</div></div>'
        return (
            f'<div class="equation" id="eq-\0{number}"><div class="formula">{lines}</div>'
            f'<span class="tag">({number})</span></div>'
        )

    def table(self, table: Table) -> str:
        return "\n".join(map(_table, fitted_tables(table, self.room - 1)))

    def figure(self, figure: Figure) -> str:
        from .figures import to_svg

        caption = f"<figcaption>{escape(figure.caption)}</figcaption>" if figure.caption else ""
        return f"<figure>{to_svg(figure)}{caption}</figure>"


def _table(table: FittedTable) -> str:
    def row(cells: Sequence[FittedCell], tag: str) -> str:
        written = (escape(cell) if isinstance(cell, str) else _inline(cell) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in written)}</tr>\n"

    head = f"<thead>{row(table.head, 'th')}</thead>" if table.head else ""
    body = "".join(row(cells, "td") for cells in table.rows)
    classes = "table small" if table.small else "table"
    return f'<div class="{classes}"><table>{head}<tbody>\n{body}</tbody></table></div>'
