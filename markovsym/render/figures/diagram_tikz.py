"""A diagram in TikZ that can be edited: named states, and edges that follow when one is moved.

It needs no TikZ library.
"""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterator, Sequence
from itertools import product

from ...derivation.figures import Diagram, Edge
from ...notation.printer import latex
from ...notation.tree import Expr
from .geometry import Bezier, unit
from .layout import lay_out
from .lettering import FONT_SIZE
from .markup import within_line
from .scene import LINE, RING, SHADE, Bubble, Writing, room

_TALLEST = 540  # points; leaves room for a caption on A4 and on letter paper
_CORNER = 8
_STRAIGHT = 2  # degrees
_LEVEL = 0.05  # the slope below which TikZ takes an edge for level or upright
_STYLES = (
    "x=1pt, y=1pt",
    f"line width={LINE}pt",
    rf"font=\normalfont\fontsize{{{FONT_SIZE:g}}}{{12}}\selectfont",
    "state/.style={draw, circle, inner sep=0pt, minimum size=#1pt}",
    f"wide/.style={{rectangle, rounded corners={_CORNER}pt, minimum width=#1pt}}",
    f"down/.style={{double, double distance={RING - LINE:g}pt, fill=black!{100 * SHADE:.0f}}}",
    "transition/.style={-stealth}",
    "rate/.style={auto, inner sep=2.5pt}",
    "note/.style={inner sep=3pt}",
)


def diagram_tikz(diagram: Diagram) -> str:
    scene, names = lay_out(diagram), _node_names(diagram)
    bubbles = {bubble.key: bubble for bubble in scene.bubbles}
    lines = [r"\begin{tikzpicture}[", *(f"  {style}," for style in _STYLES), "]"]
    for node in diagram.nodes:
        lines.append(_state(bubbles[node.key], names[node.key], latex(node.label)))
    rates = scene.writings[len(diagram.nodes) :]
    for edge, arrow, rate in zip(diagram.edges, scene.arrows, rates, strict=False):
        lines += _transition(edge, arrow.curve, rate, bubbles, names)
    starts = (node for node in diagram.nodes if node.start)
    for node, arrow in zip(starts, scene.arrows[len(diagram.edges) :], strict=True):
        angle, name = _degrees(arrow.curve.a - arrow.curve.d), names[node.key]
        note = f" node[note, anchor={angle + 180}] {_math(node.note)}" if node.note else ""
        lines.append(rf"  \draw[transition] ({name}.{angle}) +({angle}:18){note} -- ({name});")
    for node in (node for node in diagram.nodes if diagram.tree and node.note):
        lines.append(rf"  \node[note, right=5pt] at ({names[node.key]}.east) {_math(node.note)};")
    picture = "\n".join([*lines, r"\end{tikzpicture}"])
    if scene.box.height > _TALLEST:
        picture = f"\\scalebox{{{_TALLEST / scene.box.height:.3f}}}{{%\n{picture}}}"
    return within_line(picture)


def _node_names(diagram: Diagram) -> dict[str, str]:
    """Each state's own, as far as TikZ allows it."""
    names: dict[str, str] = {}
    for place, node in enumerate(diagram.nodes, 1):
        name = "-".join(re.findall("[A-Za-z0-9]+", node.key))[:24]
        while not name or name in names.values():
            name = f"{name or 'state'}-{place}"
        names[node.key] = name
    return names


def _math(sides: Sequence[Expr]) -> str:
    return rf"{{$\displaystyle {' = '.join(map(latex, sides))}$}}"


def _state(bubble: Bubble, name: str, label: str) -> str:
    shape = bubble.shape
    size = 2 * shape.radius - RING * bubble.down
    options = [f"state={size:.0f}"]
    options += [f"wide={size + 2 * shape.stretch:.0f}"] * bool(shape.stretch)
    place = f"({shape.centre.real:z.0f},{shape.centre.imag:z.0f})"
    options += ["down"] * bubble.down
    return rf"  \node[{', '.join(options)}] ({name}) at {place} {{${label}$}};"


def _degrees(direction: complex) -> int:
    return round(math.degrees(cmath.phase(direction))) % 360


def _turn(start: complex, end: complex) -> int:
    """In degrees to the left."""
    return round(math.degrees(cmath.phase(end / start)))


def _transition(
    edge: Edge, curve: Bezier, rate: Writing, bubbles: dict[str, Bubble], names: dict[str, str]
) -> Iterator[str]:
    source, target = bubbles[edge.source].shape, bubbles[edge.target].shape
    start, end = names[edge.source], names[edge.target]
    out, back, chord = curve.b - curve.a, curve.c - curve.d, curve.d - curve.a
    if source is target or source.stretch or target.stretch:
        # Such an edge does not aim at the middle of its states.
        start += f".{_degrees(curve.a - source.centre)}"
        end += f".{_degrees(curve.d - target.centre)}"
    if source is target:
        shape = f"[out={_degrees(out)}, in={_degrees(back)}, distance={abs(out):.0f}pt]"
    else:
        leaving = curve.a - source.centre if "." not in start else out
        bend = _turn(chord, leaving)
        side = "left" if bend > 0 else "right"
        shape = f"[bend {side}={abs(bend)}]" if abs(bend) > _STRAIGHT else ""
    box, places = room(rate.sides), product(range(15, 86), (False, True))
    percent, on_the_right = min(
        places, key=lambda at: abs(_beside(curve, at[0] / 100, at[1], box) - rate.centre)
    )
    along = percent / 100
    options = ["rate", *["swap"] * on_the_right, *[f"pos={along:g}"] * (abs(along - 0.5) > 0.02)]
    yield rf"  \path[transition] ({start}) edge{shape}"
    yield rf"    node[{', '.join(options)}] {_math(rate.sides)} ({end});"


def _beside(curve: Bezier, along: float, on_the_right: bool, box: complex) -> complex:
    """The centre of a label that TikZ's `auto` has placed: by a corner, unless it is level."""
    normal = unit(curve.velocity(along)) * (-1j if on_the_right else 1j)
    x, y = (math.copysign(abs(part) > _LEVEL, part) for part in (normal.real, normal.imag))
    return curve.at(along) + complex(x * box.real, y * box.imag) / 2
