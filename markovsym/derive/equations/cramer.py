"""Cramer's rule, with determinants up to 3×3 expanded by cofactors."""

from __future__ import annotations

from collections.abc import Sequence

from ...algebra.elimination import determinant
from ...algebra.rational import Rational
from ...algebra.roots import Writer
from ...algebra.writing import write, write_expanded, write_factor
from ...derivation.steps import Equation
from ...notation import build
from ...notation.build import div, mul, neg
from ...notation.tree import ONE, Apply, Det, Div, Expr, Mul, Sym
from ...notation.walk import size
from ..workspace import Workspace
from ..writing.abbreviations import name_polynomial
from ..writing.labels import written_matrix

Rows = Sequence[Sequence[Rational]]

MOST_UNKNOWNS = 6
RULE = "Cramer's rule"  # as a topic that is explained
_SHORT_DENOMINATOR = 4  # terms
_LONGEST_EXPANSION = 12  # leaves


def _product(left: Expr, right: Expr) -> Expr:
    """With the sign in front, and each entry still recognisable."""
    (minus, left), (other_minus, right) = build.unsigned(left), build.unsigned(right)
    plain = any(build.is_one(part) or build.is_zero(part) for part in (left, right))
    product = mul(left, right) if plain else Mul((left, right))
    if left == right and not plain:
        product = build.power(left, 2)
    return neg(product) if minus != other_minus else product


def _cross(rows: Rows, write: Writer) -> Expr:
    (a, b), (c, d) = ([write(entry) for entry in row] for row in rows)
    return build.bracketed_sum([_product(a, d), neg(_product(b, c))])


def cofactor_lines(rows: Rows, write: Writer = write) -> list[Expr]:
    """The ways between a determinant and its value; none beyond 3×3."""
    if len(rows) != 3:
        return [_cross(rows, write)] if len(rows) == 2 else []
    lines = [[(i, j) for j in range(3)] for i in range(3)]
    lines += [[(i, j) for i in range(3)] for j in range(3)]
    sparsest = min(lines, key=lambda line: sum(9 + rows[i][j].size for i, j in line if rows[i][j]))
    minors, crossed = [], []
    for i, j in sparsest:
        minor = [[e for c, e in enumerate(row) if c != j] for r, row in enumerate(rows) if r != i]
        factor = write(rows[i][j] * (-1) ** (i + j))
        minors.append(_product(factor, Det(build.matrix(map(write, row) for row in minor))))
        crossed.append(_product(factor, _cross(minor, write)))
    return [build.bracketed_sum(minors), build.bracketed_sum(crossed)]


def adjugate(rows: Rows) -> list[list[Rational]]:
    """The transposed matrix of cofactors."""
    ring, places = rows[0][0].ring, range(len(rows))

    def cofactor(i: int, j: int) -> Rational:
        minor = [[rows[r][c] for c in places if c != j] for r in places if r != i]
        return determinant(ring, minor) * (-1) ** (i + j)

    return [[cofactor(j, i) for j in places] for i in places]


def matrix_equation(
    work: Workspace, rows: Rows, unknowns: Sequence[Expr], right: Sequence[Rational]
) -> Equation:
    product = Mul((written_matrix(rows), build.column(unknowns)))
    return work.page.show(product, build.column(map(work.page.write, right)))


def name_determinant(work: Workspace, rows: Rows, argument: Sym | None = None) -> Expr:
    value = determinant(work.ring, rows)
    work.page.say("Its determinant is")
    name: Sym | Apply = Sym(work.names.fresh("Delta"))
    name = Apply(name.name, argument) if argument else name
    factors = list(value.factors)
    # A determinant that is itself the denominator needs no second name.
    whole = factors[0] if factors and write_factor(work.ring, factors[0]) == write(value) else None
    with work.page.abbreviating([value**-1] if argument and not whole else []):
        between = cofactor_lines(rows) if work.page.full else []
        if work.page.full and work.page.write(value) == write(value):
            between.append(write_expanded(value))
        work.page.define(name, *between, work.page.write(value))
        work.page.claim(name, Det(written_matrix(rows)))  # the matrix stands just above
    if whole and isinstance(name, Apply):
        name_polynomial(value.only(whole), name, work.page.abbreviations)
    elif whole and len(whole.poly) > _SHORT_DENOMINATOR:
        work.page.abbreviations[whole] = name
    return name


def _quotient(work: Workspace, replaced: Rows, delta: Expr, worked: bool) -> list[Expr]:
    entries = build.matrix([work.page.write(entry) for entry in row] for row in replaced)
    expansions = [Det(entries), *cofactor_lines(replaced, work.page.write)]
    value = work.page.write(determinant(work.ring, replaced))
    quotient = [div(value, delta)] * (not isinstance(build.unsigned(value)[1], Div))
    if not work.page.full:
        return quotient
    if not worked:  # like the first, so its determinant is not drawn
        short = len(expansions) > 1 and size(expansions[-1]) <= _LONGEST_EXPANSION
        return [div(expansions[-1], delta)] if short else quotient
    sides = [mul(div(ONE, delta), line) for line in expansions[:-1] or expansions]
    return [*sides, *(div(line, delta) for line in expansions[1:][-1:]), *quotient]


def solve_by_cramer(
    work: Workspace,
    rows: Rows,
    right: Sequence[Rational],
    results: dict[Expr, Rational],
    argument: Sym | None = None,
) -> dict[Expr, Equation]:
    """`results` holds each unknown, in the order of the columns, with its value."""
    delta = name_determinant(work, rows, argument)
    if first := work.page.first_time(RULE):
        work.page.say(
            "By Cramer's rule, each unknown is the determinant with its own column replaced by the "
            "right-hand side, divided by {}:",
            delta,
        )
    else:
        work.page.say("By Cramer's rule:")
    found = {}
    with work.page.abbreviating(list(results.values())):
        for j, (unknown, result) in enumerate(results.items()):
            replaced = [[*row[:j], b, *row[j + 1 :]] for row, b in zip(rows, right, strict=True)]
            sides = _quotient(work, replaced, delta, worked=first and (not j or len(rows) == 2))
            found[unknown] = work.page.show(unknown, *sides, work.page.write(result))
    return found
