"""The problem-sheet lines of a model file: `question:`, `part:` and `vary:`."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction

from ..errors import InputError, Place
from ..model.exercise import Exercise, ExercisePart, Paragraph, Range
from ..notation.parse import canonical_name, parse_expression
from ..notation.printer import plain
from ..notation.tree import Expr
from ..notation.walk import free_names

KEYWORDS = ("question", "part", "vary")

_MARKS = re.compile(r",\s*(\d{1,4}(?:\.\d{1,2})?)\s*(?:marks?|points?)$", re.IGNORECASE)
_WORDS = re.compile(r"(?<!\S)(from|to|by|in)(?!\S)", re.IGNORECASE)
_VARY_CURE = "Write `vary: lambda from 0.01 to 0.05`, or `vary: mu in 1/10, 1/15, 1/20`."


def read_line(exercise: Exercise, keyword: str, text: str, place: Place | None) -> Exercise:
    """The exercise with one more line: `text` is what follows the keyword and its colon."""
    text = text.strip()
    if keyword == "question":
        return replace(exercise, question=(*exercise.question, Paragraph(text, place)))
    if keyword == "part":
        return replace(exercise, parts=(*exercise.parts, _part(text, place)))
    varied = _range(text, place)
    if any(other.name == varied.name for other in exercise.ranges):
        raise InputError(f"{varied.name} has two vary lines.", "Keep one of them.", place)
    return replace(exercise, ranges=(*exercise.ranges, varied))


def write_lines(exercise: Exercise) -> list[str]:
    lines = [f"question: {paragraph.text}" for paragraph in exercise.question]
    for part in exercise.parts:
        marks = f"{float(part.marks):g} mark" + "s" * (part.marks != 1)
        wording = f": {part.wording}" if part.wording else ""
        lines.append(f"part: {part.quantity}, {marks}{wording}")
    for varied in exercise.ranges:
        bounds = {"from": varied.low, "to": varied.high, "by": varied.step}
        words = [f"{word} {plain(bound)}" for word, bound in bounds.items() if bound is not None]
        if varied.choices:
            words = ["in", ", ".join(map(plain, varied.choices))]
        lines.append(f"vary: {varied.name} {' '.join(words)}")
    return lines


def _part(text: str, place: Place | None) -> ExercisePart:
    asked, _, wording = (piece.strip() for piece in text.partition(":"))
    found = _MARKS.search(asked)
    quantity = asked[: found.start()].strip() if found else asked
    marks = Fraction(found[1]) if found else Fraction(1)
    cure = "Write `part: MTTF, 3 marks`, and after a colon your own wording if you like."
    if not quantity:
        raise InputError("This part names no quantity.", cure, place)
    if not marks or re.search(r",\s*[-\d.]+$|\b(marks?|points?)$", quantity, re.IGNORECASE):
        raise InputError("The marks of this part cannot be read as a number above 0.", cure, place)
    return ExercisePart(quantity, marks, wording, place)


def _range(text: str, place: Place | None) -> Range:
    name, *rest = _WORDS.split(text)
    words, pieces = [word.lower() for word in rest[::2]], rest[1::2]
    if not name.strip() or words not in (["in"], ["from", "to"], ["from", "to", "by"]):
        raise InputError("This vary line cannot be read.", _VARY_CURE, place)
    if words == ["in"]:
        # A comma between two digits is a decimal comma, as in a value.
        pieces = re.split(r";|,(?!\d)|(?<!\d),", pieces[0])
    try:
        name = canonical_name(name.strip())
        numbers = [_number(piece) for piece in pieces]
    except InputError as error:
        first = error.problems[0]
        raise InputError(first.cause, first.cure or _VARY_CURE, place) from None
    if words == ["in"]:
        return Range(name, tuple(numbers), place=place)
    step = numbers[2] if len(numbers) == 3 else None
    return Range(name, (), numbers[0], numbers[1], step, place)


def _number(text: str) -> Expr:
    number = parse_expression(re.sub(r"(?<![\d,.])0,(?=\d)", "0.", text.strip()))
    if free_names(number):
        raise InputError(
            f"A range is made of numbers, and `{text.strip()}` is not one.", _VARY_CURE
        )
    return number
