"""Refuses expressions that are short as written, and enormous once they are worked out."""

from __future__ import annotations

from collections.abc import Mapping
from math import comb, prod

from .. import limits
from ..algebra.reading import plain_value
from ..errors import InputError, LimitError, Place
from ..notation.parse import parse_expression
from ..notation.printer import plain
from ..notation.tree import Add, Call, Div, Expr, Mul, Neg, Pow, Sym
from ..notation.walk import children, free_names, nodes, size, substitute
from .chain import Chain


def check_expansion(expr: Expr, place: Place | None) -> None:
    """(a + b + c)^1000 is one line as typed, and half a million terms when multiplied out."""
    if _terms(expr) > limits.EXPANDED_TERMS:
        cause = f"Multiplied out, this is past the limit of {limits.EXPANDED_TERMS} terms."
        raise LimitError(cause, "Use smaller powers, or fewer brackets.", place)


def _terms(expr: Expr) -> int:
    """An upper bound, which stops growing once it is past the limit."""
    counts = [_terms(child) for child in children(expr)]
    count = max(counts, default=1)
    if count > limits.EXPANDED_TERMS:
        return count
    if isinstance(expr, Add):
        return sum(counts) if free_names(expr) else 1
    if isinstance(expr, Mul | Div | Neg):
        return prod(counts)
    if isinstance(expr, Pow) and counts[0] > 1:
        try:
            power = abs(int(plain_value(expr.exponent) or 1))
        except ZeroDivisionError:
            return 1  # validation says so
        return comb(counts[0] + min(power, limits.EXPONENT) - 1, counts[0] - 1) or 1
    return 1


def check_nesting(
    order: list[str], values: Mapping[str, Expr], places: Mapping[object, Place]
) -> None:
    """Values built on values can double at each line, so measure before putting them in."""
    depth: dict[str, int] = {}
    leaves: dict[str, int] = {}
    for name in order:
        used = [n.name for n in nodes(values[name]) if isinstance(n, Sym) and n.name in depth]
        depth[name] = _height(values[name]) + max((depth[other] for other in used), default=0)
        leaves[name] = size(values[name]) + sum(leaves[other] for other in used)
        if used and (depth[name] > limits.NESTING or leaves[name] > limits.VALUE_TERMS):
            raise LimitError(
                f"With the values it uses put in, {name} is past the nesting limit of "
                f"{limits.NESTING} levels and {limits.VALUE_TERMS} terms.",
                "Build fewer values on one another.",
                places.get(name),
            )


def _height(expr: Expr) -> int:
    level, height = [expr], 0
    while level:
        level, height = [child for node in level for child in children(node)], height + 1
    return height


def check_with_values(chain: Chain) -> None:
    """Hold expressions, with the values put in, to the limits that hold for typed ones."""
    written = {rate: arrow for arrow, rate in chain.rates.items()} if chain.values else {}
    for expr, key in [*((v, name) for name, v in chain.values.items()), *written.items()]:
        if free_names(expr) & chain.values.keys():
            filled = substitute(expr, chain.resolved_values)
            try:
                if any(isinstance(node, Pow | Call) for node in nodes(filled)):
                    parse_expression(plain(filled))
                check_expansion(filled, None)
            except LimitError as error:
                said = error.problems[0].cause
                cause = f"With the values put in, {said[0].lower()}{said[1:]}"
                raise LimitError(cause, "Use smaller values.", chain.places.get(key)) from None
            except InputError:
                continue  # built in Python from more than the grammar has
