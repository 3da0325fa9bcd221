"""A rule that names each unit once: its blocks are independent, so their chances multiply."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import comb, prod

from ...algebra.budget import TooLargeError
from ...algebra.rational import Rational
from ...algebra.reading import read
from ...algebra.simplify import exact_value, tidy, vanishes
from ...derivation.steps import paragraph
from ...memo import once
from ...model.components import AtLeast, Gate, Rule
from ...model.components.parts import leaves
from ...notation.build import add, mul, number, sub
from ...notation.tree import ONE, ZERO, Expr, Num, Quantity, Sym, T
from ...notation.walk import substitute
from ..found import Found
from ..workspace import Workspace
from ..writing.decimals import chained, shown
from .one_unit import at_time, chances, raised, shares, some_of
from .units import independent_units, plant_at, starts_new, units_of_chain

MOST_STATES_ADDED = 8  # up to here a sum over the states is as short, and is what a course does
_MOST_TERMS = 6
_SHORT_FRACTION = 12  # terms

Pairs = Sequence[tuple[Expr, Expr]]  # for each part, what stands for working and for failed

_PRINCIPLES = {
    "series": "Where all must work, multiply the probabilities of working.",
    "parallel": "Where one is enough, the probability that all have failed is a product.",
    "some": "Where some of several must work, add the products for each number that will do.",
}


class _NoFormulaError(Exception):
    """Some of several different units must work, in too many ways to write."""


class _StructureFunction:
    """Writes the probability that a rule holds. `spelled_out` never uses a summation sign."""

    def __init__(self, work: Workspace, pairs: Pairs, spelled_out: bool = False) -> None:
        self.work, self.pairs, self.spelled_out = work, pairs, spelled_out
        self.principles: set[str] = set()

    def of(self, rule: Rule, up: bool) -> Expr:
        if isinstance(rule, Gate):
            self.principles.add("series" if rule.every else "parallel")
            side, chance = rule.every, mul(*(self.of(inner, rule.every) for inner in rule.rules))
        else:
            assert isinstance(rule, AtLeast)
            side, chance = self._some_of(rule, up)
        return chance if side == up else sub(ONE, chance)

    def _whole(self, expr: Expr) -> Expr:
        return tidy(substitute(expr, self.work.chain.resolved_values))

    def _some_of(self, rule: AtLeast, up: bool) -> tuple[bool, Expr]:
        """Whether it is easier to write that the block works or that it does not, and that."""
        counts: dict[tuple[Expr, Expr], Expr] = {}
        for part, pair in zip(plant_at(self.work).system.parts, self.pairs, strict=True):
            if not rule.names or part.name in rule.names:
                counts[pair] = self._whole(add(counts.get(pair, ZERO), part.count))
        total = tidy(add(*counts.values()))
        needed = self._whole(rule.needed or total)
        if total == ONE:
            return up, next(iter(counts))[not up]
        if rule.out_of and not vanishes(sub(self._whole(rule.out_of), total)):
            raise _NoFormulaError
        if needed in (total, ONE):
            series = needed == total
            self.principles.add("series" if series else "parallel")
            return series, mul(*(raised(pair[not series], n) for pair, n in counts.items()))
        self.principles.add("some")
        if written := self._term_by_term(counts, total, needed):
            return written
        if len(counts) > 1:
            raise _NoFormulaError
        working = (needed, total) if up else (ZERO, tidy(sub(needed, ONE)))
        return up, some_of(next(iter(counts)), total, self.work.names.local("i"), *working)

    def _term_by_term(
        self, counts: Mapping[tuple[Expr, Expr], Expr], total: Expr, needed: Expr
    ) -> tuple[bool, Expr] | None:
        if not all(isinstance(each, Num) for each in (needed, *counts.values())):
            return None
        units, enough, *sizes = (
            int(exact_value(n) or 0) for n in (total, needed, *counts.values())
        )
        up = units - enough < enough
        few = units - enough if up else enough - 1  # the most that have failed, or that still work
        most = None if self.spelled_out else _MOST_TERMS + 1
        terms = []
        for chosen in sorted(islice(_choices(sizes, few), most), key=sum):
            powers = (
                raised(base, exponent)
                for pair, n, k in zip(counts, sizes, chosen, strict=True)
                for base, exponent in zip(pair, (n - k, k) if up else (k, n - k), strict=True)
            )
            terms.append(mul(number(prod(map(comb, sizes, chosen))), *powers))
        return None if len(terms) == most else (up, add(*terms))


def _choices(sizes: Sequence[int], most: int) -> Iterator[tuple[int, ...]]:
    """Each way to take so many of each size, and at most `most` in all."""
    if not sizes:
        yield ()
        return
    for last in range(min(sizes[-1], most) + 1):
        yield from ((*rest, last) for rest in _choices(sizes[:-1], most - last))


@once
def _stand_ins(work: Workspace) -> Pairs:
    kinds = units_of_chain(work).kinds
    return [(Sym(f"p_{kinds.index(kind)}"), Sym(f"q_{kinds.index(kind)}")) for kind in kinds]


@once
def _rule(work: Workspace) -> Rule | None:
    """The system's rule, if it can be taken block by block."""
    system = work.chain.system
    if system is None or independent_units(work) is None or not (rule := plant_at(work).rule):
        return None
    named: list[str] = []
    for leaf in leaves(rule):
        if not isinstance(leaf, AtLeast):
            return None
        named += leaf.names or [part.name for part in system.parts]
    if len(named) > len(set(named)):
        return None
    try:
        _StructureFunction(work, _stand_ins(work)).of(rule, up=True)
    except _NoFormulaError:
        return None
    return rule


def by_blocks(work: Workspace, quantity: Quantity) -> Found | None:
    if 0 < len(work.chain.states) <= MOST_STATES_ADDED:
        return None
    if work.method.name not in (None, "product") or not (rule := _rule(work)):
        return None
    repaired = [bool(work.solver.read(kind.repair)) for kind in units_of_chain(work).kinds]
    if (quantity.name == "R" and any(repaired)) or not starts_new(work):
        return None
    work.method.chosen("product")
    if quantity.at is not None:
        return at_time(work, quantity, _in_time(work, replace(quantity, at=T), rule))
    return _steady(work, quantity, rule)


def _explain(work: Workspace, quantity: Quantity, rule: Rule) -> Expr:
    """Says how the blocks combine, and returns the formula in the units' named probabilities."""
    formula = _StructureFunction(
        work, [each.names for each in chances(work, in_time=quantity.at is not None)]
    )
    named = formula.of(rule, up=quantity.name != "U")
    if quantity.name == "R":
        work.page.say("Nothing is repaired, so a system that is up has been up all along.")
    if work.page.first_time("blocks"):
        nested = ["No two blocks of the rule share a unit, so the blocks are independent too."]
        principles = [words for key, words in _PRINCIPLES.items() if key in formula.principles]
        work.page.add(paragraph(*nested * isinstance(rule, Gate), *principles))
    else:
        work.page.say("The blocks combine as before:")
    return named


def _written(work: Workspace, quantity: Quantity, rule: Rule) -> Expr:
    pairs = [each.written for each in chances(work, in_time=quantity.at is not None)]
    return _StructureFunction(work, pairs).of(rule, up=quantity.name != "U")


@once
def _in_time(work: Workspace, quantity: Quantity, rule: Rule) -> Expr:
    result = _written(work, quantity, rule)
    with work.page.step("blocks", "Block by block"):
        work.page.state(quantity, [_explain(work, quantity, rule)], Found(result))
    return result


def _fraction(work: Workspace, rule: Rule, up: bool) -> Rational:
    known: dict[Expr, Rational] = {}
    for pair, kind in zip(_stand_ins(work), units_of_chain(work).kinds, strict=True):
        known.update(zip(pair, shares(work, kind), strict=False))
    formula = _StructureFunction(work, _stand_ins(work), spelled_out=True).of(rule, up)
    return read(work.ring, formula, known)


def _steady(work: Workspace, quantity: Quantity, rule: Rule) -> Found:
    found = Found(_written(work, quantity, rule))
    if not work.chain.integers:
        with suppress(TooLargeError):
            found.rational = _fraction(work, rule, up=quantity.name == "A")
    fraction = found.rational
    if fraction is not None and (not fraction.factors or fraction.size <= _SHORT_FRACTION):
        found = Found(rational=fraction)
    with work.page.step("blocks", "Block by block"):
        named = found.working = _explain(work, quantity, rule)
        if fraction is not None and not fraction.factors:
            work.page.add(chained(work, quantity, named, shown(work, fraction)))
        else:
            work.page.state(quantity, [named], found)
    return found
