"""The steps as they are printed: long exact numbers in decimals, and each named root with its own.

The exact line stays with the printed one, and each rounding becomes a claim of its step.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import acb

from ...algebra.balls import evaluate
from ...algebra.digits import decimal
from ...algebra.reading import plain_value
from ...derivation.rewriting import Rewriter
from ...derivation.steps import Cell, Equation, Inline, Sign, Step, Table
from ...errors import MarkovsymError
from ...notation import build
from ...notation.printer import plain
from ...notation.tree import Add, Apply, Call, Div, Expr, Mul, Num, Pow, Sym
from ...notation.walk import free_names, nodes, rewrite, size
from ..workspace import Workspace
from ..writing.numbers import (
    figure,
    is_arithmetic,
    is_rounded,
    is_small,
    reproducing,
    significant_digits,
)

_LONGEST_DECIMAL = 8  # significant digits
_GUARD_DIGITS = 2  # of a coefficient, with which later lines go on
_LONGEST_PUT_IN = 14  # leaves
_LARGEST_IN_A_SURD = 10**4
_PRECISION = 1024


def _whole_factor(expr: Expr) -> tuple[Fraction, Expr]:
    """The whole number in front, and the rest."""
    first, *rest = expr.factors if isinstance(expr, Mul) else (expr,)
    if isinstance(first, Num) and first.text is None and first.value.denominator == 1:
        return first.value, build.mul(*rest)
    return Fraction(1), expr


def _is_surd(expr: Expr) -> bool:
    return any(isinstance(n, Call) and n.function in ("sqrt", "atan") for n in nodes(expr))


def _is_real(closed: Expr) -> bool:
    try:
        value = acb(evaluate(closed, precision=_PRECISION))
    except (MarkovsymError, ZeroDivisionError):
        return False
    return bool(value.is_finite() and value.imag.contains(0))


class _InDecimals(Rewriter):
    def __init__(self, work: Workspace) -> None:
        super().__init__()
        chain, self.names, self.digits = work.chain, work.names, work.request.digits
        typed = [*chain.values.values(), *chain.rates.values(), *chain.start.values()]
        typed += [*work.request.typed, *(amount for _, amount in chain.conversions.values())]
        typed += [chain.lifetime.formula] if chain.lifetime else []
        self.typed = {n for each in set(typed) for n in nodes(each) if isinstance(n, Num | Div)}
        self.roots: dict[Expr, Expr] = {}  # the names that have been given decimals
        self.roundings: dict[tuple[Expr, Expr], None] = {}

    def step(self, step: Step) -> Step:
        known = len(self.roundings)
        rounded = super().step(step)
        claims = (Equation(pair, ("≈",)) for pair in list(self.roundings)[known:])
        return replace(rounded, roundings=list(claims))

    def _decimal(self, closed: Expr, digits: int) -> Expr:
        rounded = figure(closed, digits, decimals=True)
        self.roundings[closed, rounded] = None
        return rounded

    def _shortened(self, expr: Expr, digits: int) -> Expr:
        has_surds = _is_surd(expr)

        def rule(node: Expr) -> Expr | None:
            if has_surds and node is not expr and self._is_unwieldy_surd(node):
                return self._decimal(node, digits)
            if isinstance(node, Num):
                return self._decimal(node, digits) if self._is_long(node) else node
            if isinstance(node, Pow):  # an exponent stays exact
                return Pow(rewrite(node.base, rule), node.exponent)
            if not isinstance(node, Div):
                return None
            (top, above), (bottom, below) = _whole_factor(node.top), _whole_factor(node.bottom)
            if bottom == 1 or is_small(top / bottom) or node in self.typed:
                return None
            if Num(top) in self.typed and Num(bottom) in self.typed:
                return None
            if top == 1 and plain_value(above) is not None and above != build.number(1):
                return None  # a sum that is being divided
            ratio = self._decimal(Num(top / bottom), digits)
            return build.div(build.mul(ratio, rewrite(above, rule)), rewrite(below, rule))

        return rewrite(expr, rule)

    def _is_long(self, number: Num) -> bool:
        if number.rounded or number in self.typed:
            return False
        if number.text:
            return significant_digits(number) > max(_LONGEST_DECIMAL, self.digits)
        return number.value.denominator > 1 and not is_small(number.value)

    def formula(self, expr: Expr) -> Expr:
        if not is_arithmetic(expr):
            return self._shortened(expr, self.digits + _GUARD_DIGITS)
        shortened = self._shortened(expr, self.digits)
        if shortened == expr or isinstance(build.unsigned(shortened)[1], Num):
            return shortened
        if is_rounded(expr) or not _is_real(expr):
            return shortened
        result = figure(expr, self.digits)
        line = reproducing(lambda digits: self._shortened(expr, digits), result, self.digits)
        return line or self._decimal(expr, self.digits)

    def relation(self, inline: Inline) -> Inline:
        rounded = super().relation(inline)
        return replace(rounded, sign="≈") if rounded != inline and inline.sign == "=" else rounded

    def _alike(self, exact: Sequence[Cell], printed: Sequence[Cell]) -> list[Cell]:
        """Where one of the cells has needed a decimal, the other fractions get theirs."""
        pairs = zip(exact, printed, strict=True)
        if not any(isinstance(new, Num) and new.rounded and new != old for old, new in pairs):
            return list(printed)
        return [
            self._decimal(cell, self.digits)
            if isinstance(cell, Num) and not cell.text and cell not in self.typed
            else cell
            for cell in printed
        ]

    def table(self, table: Table) -> Table:
        printed = super().table(table)
        exact, short = (zip(*each.rows, strict=True) for each in (table, printed))
        columns = map(self._alike, exact, short)
        return replace(printed, rows=tuple(zip(*columns, strict=True)))

    def _with_decimals(self, equation: Equation) -> list[Expr]:
        """The sides of a definition, ending in a decimal if it names a root or is made of one."""
        name, *_, body = sides = list(equation.sides)
        # Names built on names grow exponentially when spelled out, so look for a root first.
        parts = [body, *(each.sides[-1] for each in self.names.used_in(body))]
        if not (isinstance(name, Sym) and any(map(_is_surd, parts))):
            return sides
        closed = self.names.spelled_out(body)
        if not (is_arithmetic(closed) and _is_surd(closed)):
            return sides
        if not _is_real(closed):
            terms = build.terms_of(body)
            in_parts = Add(tuple(rewrite(term, self._real_surd) for term in terms))
            return [*sides, in_parts] if len(terms) > 1 and in_parts != body else sides
        result, before = decimal(closed, self.digits), sides[-2]
        self.roots[name] = closed
        self.roundings[name, result] = None
        names = set(map(Sym, free_names(before)))
        short = size(before) <= _LONGEST_PUT_IN and not any(
            isinstance(n, Apply) for n in nodes(before)
        )
        if len(sides) > 2 and names and names <= self.roots.keys() and short:
            line = reproducing(lambda digits: self._roots_in(before, digits), result, self.digits)
            return [*sides[:-1], *filter(None, [line]), result]
        return [*sides[: -1 if len(sides) > 2 and self._is_unwieldy_surd(body) else None], result]

    def _is_unwieldy_surd(self, expr: Expr) -> bool:
        """A root with large whole numbers, unlike the √(0.010989) of a formula being worked."""
        if not (is_arithmetic(expr) and _is_surd(expr)):
            return False
        numbers = (n.value for n in nodes(expr) if isinstance(n, Num) and n not in self.typed)
        large = any(n.denominator == 1 and n > _LARGEST_IN_A_SURD for n in numbers)
        return large and _is_real(expr)

    def _real_surd(self, node: Expr) -> Expr | None:
        closed = self.names.spelled_out(node)
        is_one = is_arithmetic(closed) and _is_surd(closed) and _is_real(closed)
        return self._decimal(closed, self.digits) if is_one else None

    def _roots_in(self, expr: Expr, digits: int) -> Expr:
        numbers = {name: self._decimal(self.roots[name], digits) for name in nodes(expr)
                   if name in self.roots}  # fmt: skip
        return self._shortened(rewrite(expr, numbers.get), digits)

    def equation(self, equation: Equation) -> Equation:
        longer = self._with_decimals(equation) if equation.defines else equation.sides
        printed = list(map(self.formula, longer))
        if tuple(printed) == equation.sides:
            return equation
        sides, signs = printed[:1], list[Sign]()
        for k, side in enumerate(printed[1:]):
            sign = equation.signs[min(k, len(equation.signs) - 1)]
            if plain(side) != plain(sides[-1]) or (len(sides) < 2 and k == len(printed) - 2):
                inexact = is_rounded(side) or is_rounded(sides[-1])
                signs.append(("≈" if inexact else "=") if sign in "=≈" else sign)
                sides.append(side)
        return replace(equation, sides=tuple(sides), signs=tuple(signs), exact=equation)


def in_decimals(work: Workspace, steps: list[Step]) -> list[Step]:
    return _InDecimals(work).steps(steps)
