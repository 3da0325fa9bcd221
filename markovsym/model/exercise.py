"""What a model file says about setting it as a problem: the question, its parts, the ranges."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from ..errors import Place
from ..notation.tree import Expr


@dataclass(frozen=True)
class Paragraph:
    text: str  # the user's words, with placeholders such as {lambda}
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class ExercisePart:
    quantity: str  # as in a find line; it may hold placeholders
    marks: Fraction = Fraction(1)
    wording: str = ""
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Range:
    """Where a value is drawn from: the `choices`, or else from `low` to `high`."""

    name: str
    choices: tuple[Expr, ...] = ()
    low: Expr | None = None
    high: Expr | None = None
    step: Expr | None = None
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Exercise:
    question: tuple[Paragraph, ...] = ()
    parts: tuple[ExercisePart, ...] = ()
    ranges: tuple[Range, ...] = ()
