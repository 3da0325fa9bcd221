"""Reads a style: a small TOML file, with flags or keywords over it."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Any

from ..derivation.style import LETTERS, PAPERS, Style
from ..errors import InputError, Place
from ..model.spelling import suggestion
from ..notation.names import GREEK
from .decode import decode, read_bytes

_KEYS = [each.name for each in fields(Style)]
_NAME_OF = {letter: name for name, letter in GREEK.items()}


def file_text(path: str | os.PathLike[str]) -> str:
    return decode(read_bytes(path), os.fspath(path))


def read_style(
    path: str | os.PathLike[str] | None, settings: Mapping[str, Any] | None = None
) -> Style:
    """`settings` have the keys of the file, and take their place."""
    given = _checked(_table(path), Place(os.fspath(path))) if path else {}
    if path and re.fullmatch(r"[^\\\n]+\.(?:tex|sty)", given.get("preamble", "")):
        given["preamble"] = file_text(Path(path).parent / given["preamble"])
    over = _checked(settings or {}, None)
    notation = given.get("notation", {}) | over.get("notation", {})
    return Style(**given | over | {"notation": notation})


def _table(path: str | os.PathLike[str]) -> dict[str, Any]:
    text = file_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, where = str(error).partition(" (at ")
        line, column = map(int, re.findall(r"\d+", where) or (text.count("\n") + 1, 1))
        cure = (
            'Write one setting a line, with text in quotes, as in: author = "A. Name". '
            "Put LaTeX in single quotes, which keep its backslashes."
        )
        place = Place(os.fspath(path), line, column, text.split("\n")[line - 1])
        raise InputError(f"This is not TOML: {cause[0].lower()}{cause[1:]}.", cure, place) from None


def _checked(table: Mapping[str, Any], place: Place | None) -> dict[str, Any]:
    checked: dict[str, Any] = {}
    for key, value in table.items():
        if key not in _KEYS:
            cure = suggestion(str(key), _KEYS, "settings")
            if key in (*LETTERS, "transform"):
                cure = "Put it below a line [notation]."
            raise InputError(f"A style has no setting '{key}'.", cure, place)
        if key == "notation":
            checked[key] = _notation(value, place)
        elif key == "plots":
            if not isinstance(value, bool):
                raise InputError(f"plots is {value!r}.", "Write true or false, unquoted.", place)
            checked[key] = value
        elif isinstance(value, str | date | int) and not isinstance(value, bool):
            checked[key] = str(value) if key == "preamble" else " ".join(str(value).split())
        else:
            raise InputError(f"{key} is not a text.", f'Write {key} = "...".', place)
    if "paper" in checked:
        checked["paper"] = paper = checked["paper"].lower().removesuffix("paper")
        if paper not in PAPERS:
            raise InputError(f"There is no paper '{paper}'.", f"Use {', '.join(PAPERS)}.", place)
    return checked


def _notation(table: object, place: Place | None) -> dict[str, str]:
    if not isinstance(table, Mapping):
        cure = 'Write a line [notation], and below it lines such as limiting = "pi".'
        raise InputError("notation is not a table.", cure, place)
    notation = {}
    for key, value in table.items():
        symbol = str(value).strip().removeprefix("\\")
        symbol = notation[key] = _NAME_OF.get(symbol, symbol)
        if key == "transform":
            if symbol not in ("star", "none"):
                raise InputError(f"transform is '{value}'.", "Write star or none.", place)
        elif key not in LETTERS:
            cure = suggestion(str(key), [*LETTERS, "transform"], "settings of the notation")
            if key in _KEYS:
                cure = "Move it above the line [notation]."
            raise InputError(f"The notation has no setting '{key}'.", cure, place)
        elif not (symbol in GREEK or re.fullmatch("[A-Za-z]", symbol)):
            cure = "Give one letter, or the name of a Greek one, such as pi."
            raise InputError(f"'{value}' cannot stand for {key}.", cure, place)
    return notation
