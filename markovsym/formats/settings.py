"""Values and quantities given as text beside a model: `lambda=0.01`, `R(t), MTTF`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import InputError, Place, Problem
from ..model.asks import taken_apart
from ..model.doubts.amount import OTHER
from ..model.doubts.amounts import doubts_about_amounts
from ..model.doubts.questions import doubts_about
from ..model.draft import Entry, Problems, TypedName
from ..model.public import Model, model_of
from ..model.question_errors import check_quantity
from ..model.typed import read_name
from ..model.validate import with_values
from ..notation.parse import parse_quantity
from ..notation.tree import Expr
from ..notation.walk import free_names
from .decode import clean
from .markov import read_quantities
from .spans import Span


def with_settings(model: Model, settings: Sequence[str], quantities: Iterable[str] = ()) -> Model:
    """Of two settings of one name the later holds. The quantities' own symbols may be set too."""
    if not settings:
        return model
    problems = Problems()
    values: dict[str, Expr] = {}
    typed: dict[str, str] = {}
    entries, doubts = [], []
    for setting in settings:
        line = f"--set {clean(setting)}"
        for item in Span(line, line).cut(len("--set")).split():
            with problems.noting(item.place):
                left, equals, right = item.partition("=")
                if not equals:
                    cure = "Write NAME=EXPR, as in --set lambda=0.01."
                    raise InputError(f"'{item.text}' gives no value.", cure)
                name = read_name(left.text, left.place)
                if typed.get(name, right.text) != right.text:
                    cause = f"{name} is set more than once, and only '{item.text}' is used."
                    doubts.append(Problem(cause, "To have each, run once for each.", item.place))
                values[name], typed[name] = right.expression(), right.text
                entries.append(Entry((TypedName(name),), values[name], right.place, right.text))
    problems.raise_any()
    asked: set[str] = set()
    for quantity in quantities:
        with suppress(InputError):  # reported when the quantity is derived
            known = {*model.chain.parameters, *values}
            asked |= free_names(parse_quantity(taken_apart(quantity).quantity, known))
    chain = with_values(model.chain, values, typed=typed, also=asked)
    doubts += doubts_about_amounts(
        [(e, OTHER) for e in entries], chain, known=model.chain.parameters
    )
    return model_of(replace(chain, warnings=(*chain.warnings, *doubts)))


def check_quantities(model: Model, quantities: Iterable[str]) -> list[Problem]:
    """Report the mistakes of all the --find options at once, or else return the warnings."""
    problems, warnings = Problems(), []
    for quantity in quantities:
        place = Place(column=len("--find ") + 1, text=f"--find {quantity}")
        with problems.noting(place):
            check_quantity(quantity, model.chain, place)
        if quantity not in model.chain.find:  # the model has warned of its own
            warnings += doubts_about(quantity, model.chain, place)
    problems.raise_any()
    return warnings


def split_finds(lists: Iterable[str]) -> list[str]:
    """The quantities of some lists, each written like a `find:` line."""
    items = (item.text for text in map(clean, lists) for item in read_quantities(Span(text, text)))
    return list(dict.fromkeys(items))
