"""The mistakes in a quantity that show before anything is derived: its form, states and units."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..errors import InputError, Place
from ..notation.printer import plain
from ..notation.quantities import WORDS
from ..notation.tree import ONE, Expr, Flow, Quantity, States
from ..notation.walk import free_names, nodes, rewrite
from .asks import check_methods, taken_apart
from .chain import Chain
from .customary import in_our_words, own_names, read_quantity
from .likely_questions import cure_for, without_units
from .spelling import suggestion
from .units import converted, unit_named, units_in, worked_out


def check_quantity(
    text: str, chain: Chain, place: Place | None, excused: Callable[[str], bool] = lambda _: False
) -> None:
    """`excused` tells the unknown states that another mistake may account for."""
    text, methods, _ = taken_apart(text)
    check_methods(methods, place)
    unquoted = re.fullmatch(r"""(.+?) as ['"‘“]?([^\W\d][^'"’]{2,})['’]?""", text)
    if unquoted and "as" not in own_names(chain):
        cure = f"Write '{unquoted[1]} as \"{unquoted[2]}\"'."
        raise InputError("The name of a result needs double quotes.", cure, place)
    if text.isalpha() or in_our_words(text, chain) in WORDS:
        return
    known = {*chain.parameters, *chain.values}
    expr = read_or_advise(text, chain, place)
    outside = rewrite(expr, lambda node: ONE if isinstance(node, Quantity) else None)
    if unit_named(chain.unit) and (units := set(filter(unit_named, free_names(outside) - known))):
        cause = f"A quantity takes no unit: results are in the model's own ({chain.unit})."
        cure = "Multiply or divide by a number instead, as in MTTF/24 for days from hours."
        if (meant := without_units(text, chain, chain.unit)) and re.search("[*/]", meant):
            cure = f"Multiply or divide by a number instead: ask for '{meant}'."
        else:
            cure = cure_for(text, chain) or cure
        raise InputError(cause, cure, _at(min(units), text, place))
    for node in nodes(expr):
        if not isinstance(node, Quantity):
            continue
        for name in _states_named(node) if chain.states and not chain.system else ():
            if name not in chain.states and not excused(name):
                cure = suggestion(name, chain.states, "states")
                if "Did you" not in cure or re.search(r"[| ]", name):
                    cure = cure_for(text, chain) or cure
                raise InputError(f"Unknown state '{name}'.", cure, _at(name, text, place))
        if node.at and unit_named(chain.unit) and (units := units_in(node.at, text, {*known, "s"})):
            time = plain(worked_out(converted(node.at, units, chain.unit)))
            cause = f"A time in a quantity is a plain number, in the model's unit ({chain.unit})."
            raise InputError(cause, f"Write {time} in the brackets.", _at(min(units), text, place))


def read_or_advise(text: str, chain: Chain, place: Place | None) -> Expr:
    """A question that cannot be read is refused with the one that was probably meant."""
    try:
        return read_quantity(text, chain, place)
    except InputError as error:
        if "Unbalanced" in error.problems[0].cause or not (cure := cure_for(text, chain)):
            raise
        raise InputError.of(replace(error.problems[0], cure=cure)) from None


def _states_named(quantity: Quantity) -> Iterator[str]:
    of = quantity.of
    if isinstance(of, Flow):
        for end in (of.source, of.target):
            yield from end.names if isinstance(end, States) else ()
    elif isinstance(of, States) and "reward" not in quantity.measure.of:
        yield from of.names


def _at(word: str, text: str, place: Place | None) -> Place | None:
    return place and replace(place, column=(place.column or 1) + max(text.rfind(word), 0))
