"""Reads and writes the `component`, `works`, `crews` and `common cause` lines of a model file."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..errors import InputError, Place, Problem
from ..model.components import CommonCause, Load, Part, System
from ..model.components.public import FIELDS, part_of
from ..model.components.rules import ReadExpression, read_crews, read_rule, shifted, write_rule
from ..model.draft import Entry, TypedName
from ..model.spelling import suggestion
from ..model.typed import read_expression
from ..notation.parse import parse_expression
from ..notation.printer import plain
from ..notation.tree import ONE, Expr

_LINE = re.compile(
    r"\s*(component|works(?=\s*:)|crews?(?=\s*:)|common[\s_-]cause)(?![\w=])([^:]*)(:?)(.*)",
    re.IGNORECASE | re.DOTALL,
)
_ARROW = re.compile("->|→")
# A comma between digits is a decimal comma, and one in brackets belongs to a function.
_FIELD = re.compile(r"(?:\([^()]*\)|(?<=\d),(?=\d)|[^,;])+")
_WITH = re.compile(r"fail with (\d{1,9}) (?:left|running)", re.IGNORECASE)
_WITHOUT = re.compile(r"fail without (.+)", re.IGNORECASE)
_SYNONYMS = {
    **dict.fromkeys(("lambda", "λ", "rate", "failure rate", "failure_rate"), "fail"),
    **dict.fromkeys(("mu", "μ", "repair rate"), "repair"),
    **dict.fromkeys(("n", "number", "units", "quantity", "qty", "copies"), "count"),
    **dict.fromkeys(("size", "power", "rating", "mw", "output"), "capacity"),
    "standby": "idle",
    "mtbf": "mttf",
}


def is_system_line(line: str) -> bool:
    """Whether a line, without its comment, is one that `read_system` reads."""
    match = _LINE.match(line)
    return bool(match and not _ARROW.search(match[2]) and not match[2].lstrip().startswith("="))


def read_system(
    lines: Sequence[tuple[str, Place]],
    expression: ReadExpression = parse_expression,
    typed: list[Entry] | None = None,
) -> System:
    """The system of these lines, each with the place where it begins. Reports all mistakes.

    The fields are added to `typed` as they were typed, with their units.
    """
    typed = [] if typed is None else typed
    parts: list[Part] = []
    causes: list[CommonCause] = []
    single: dict[str, tuple[str, Place | None]] = {}
    problems: list[Problem] = []
    for line, whole in lines:
        match = _LINE.match(line)
        assert match is not None
        keyword, head, body = match[1].lower(), " ".join(match[2].split()), match[4]
        place = shifted(replace(whole, column=whole.column or 1), match.start(4))
        try:
            if not match[3]:
                form = "component pump: fail = lambda" if "nent" in keyword else "common cause: c"
                raise InputError("A colon is missing.", f"Write, for example, '{form}'.", whole)
            if keyword == "component":
                fields, loads = _fields(body, place, expression, typed)
                parts.append(part_of(head, fields, loads, replace(whole, column=None)))
            elif keyword.startswith("common"):
                names = _listed(head.removeprefix("of "))
                causes.append(CommonCause(expression(body, place), names, whole))
                typed.append(_as_typed("fail", body, place))
            elif (keyword := keyword.rstrip("s") + "s") in single:
                raise InputError(f"'{keyword}' is given twice.", "Keep one of the lines.", whole)
            else:
                single[keyword] = body, place
        except InputError as error:
            problems += error.at(whole).problems
    if not parts and not problems:
        cure = "Add a line such as 'component pump: count = 2, fail = lambda, repair = mu'."
        raise InputError("This line is about components, but there are none.", cure, lines[0][1])
    system = System(tuple(parts), common_causes=tuple(causes))
    for keyword, (body, place) in single.items():
        try:
            system = _with_line(system, keyword, body, place, expression)
        except InputError as error:
            problems += error.at(place).problems
    if problems:
        raise InputError.of(*sorted(problems, key=lambda p: (p.place and p.place.line) or 0))
    return system


def _with_line(
    system: System, keyword: str, body: str, place: Place | None, expression: ReadExpression
) -> System:
    start = shifted(place, len(body) - len(body.lstrip()))
    if keyword == "works":
        rule = read_rule(body, [part.name for part in system.parts], place, expression)
        return replace(system, works=rule, works_place=start)
    crews, by_priority = read_crews(body.strip(), start)
    return replace(system, crews=crews, by_priority=by_priority, crews_place=start)


def _listed(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in re.split(r",|\band\b", text) if name.strip())


def _as_typed(key: str, text: str, place: Place | None) -> Entry:
    return Entry((TypedName(key),), read_expression(text, place), place, text.strip())


def _fields(
    body: str, place: Place | None, expression: ReadExpression, typed: list[Entry]
) -> tuple[dict[str, Expr], list[Load]]:
    fields: dict[str, Expr] = {}
    loads: list[Load] = []
    problems: list[Problem] = []
    for match in _FIELD.finditer(body):
        written, equals, value = match[0].partition("=")
        key = " ".join(written.split())
        at = shifted(place, match.end() - len(match[0].lstrip()))
        value_at = shifted(place, match.end() - len(value.lstrip()))
        try:
            if not equals:
                if key:
                    cure = "Write each field as 'name = value', as in 'count = 2, fail = lambda'."
                    raise InputError(f"'{key}' is not a field with a value.", cure, at)
            elif left := _WITH.fullmatch(key):
                loads.append(Load(expression(value.strip(), value_at), left=int(left[1])))
            elif without := _WITHOUT.fullmatch(key):
                loads.append(Load(expression(value.strip(), value_at), without=_listed(without[1])))
            elif key.lower() not in FIELDS:
                raise InputError(f"A component has no field '{key}'.", _likely_field(key), at)
            elif key.lower() in fields:
                raise InputError(f"'{key}' is given twice.", "Keep one of them.", at)
            elif "=" in value:
                cure = "Put a comma between the fields."
                raise InputError(f"The value of '{key}' runs into another field.", cure, value_at)
            else:
                fields[key.lower()] = expression(value.strip(), value_at)
            if equals:
                typed.append(_as_typed(key.lower().split()[0], value, value_at))
        except InputError as error:
            problems += error.at(at).problems
    if problems:
        raise InputError.of(*problems)
    return fields, loads


def _likely_field(key: str) -> str:
    if key.lower().startswith("fail w"):
        return "For load sharing write 'fail with 1 left = ...' or 'fail without NAME = ...'."
    return suggestion(_SYNONYMS.get(key.lower(), key), FIELDS, "fields")


def write_system(system: System, spell: Callable[[Expr], str] = plain) -> list[str]:
    """The lines that `read_system` reads back as this system."""
    lines = [f"component {part.name}: {_written(part, spell)}" for part in system.parts]
    for cause in system.common_causes:
        lines.append(f"common cause {', '.join(cause.names)}".rstrip() + f": {spell(cause.rate)}")
    if system.works is not None:
        lines.append(f"works: {write_rule(system.works, spell)}")
    if system.crews is not None:
        lines.append(f"crews: {spell(system.crews)}{', by priority' * system.by_priority}")
    return lines


def _written(part: Part, spell: Callable[[Expr], str]) -> str:
    fields = [("count", None if part.count == ONE else part.count), ("fail", part.fail)]
    for load in part.loads:
        when = f"without {' and '.join(load.without)}" if load.without else f"with {load.left} left"
        fields.append((f"fail {when}", load.rate))
    fields += [(key, getattr(part, key)) for key in ("repair", "idle", "switch", "capacity")]
    return ", ".join(f"{key} = {spell(value)}" for key, value in fields if value is not None)
