"""The things that one name may stand for, in different books."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from ...notation.names import split
from ...notation.tree import ONE, Apply, Expr, Matrix, Num, Pow, Quantity, States, Sym
from ...notation.walk import map_children, nodes, rewrite
from ..following import facts
from ..reading.vocabulary import Vocabulary
from .names import StudentNames

Sides = tuple[Expr, ...]
Meaning = tuple[Sides, tuple[str, ...]]  # with the notes on how it was read

_TIMES = ("T", "m", "MTTF")
_MOST_TARGETS = 8


def is_first_step(sides: Sides) -> bool:
    """Whether it is like T₁ = 1/λ + T₂."""
    head = sides[0]
    if not (isinstance(head, Quantity) and head.of and head.name in _TIMES):
        return False
    later = (node for side in sides[1:] for node in nodes(side))
    return any(isinstance(n, Quantity) and n.of and n.name == head.name for n in later)


class Meanings:
    def __init__(self, vocabulary: Vocabulary, names: StudentNames, lines: Sequence[Sides]) -> None:
        self._vocabulary, self._names, self._chain = vocabulary, names, vocabulary.chain
        self._has_first_steps = any(map(is_first_step, lines))

    def of_customary_names(self, sides: Sides) -> Iterator[Sides]:
        """Names of one kind, such as p₁₂ and p₂₁, are taken in the same sense."""
        options: dict[Expr, list[Expr]] = {}
        for node in (node for side in sides for node in nodes(side)):
            if isinstance(node, Sym | Apply | Pow) and (found := self._options(node)):
                options[node] = found
        if not options:
            yield sides
            return
        counts: dict[object, int] = {}
        for node, found in options.items():
            counts[_kind(node)] = max(len(found), counts.get(_kind(node), 0))

        def meant(node: Expr, chosen: dict[object, int]) -> Expr:
            if node not in options:
                return map_children(node, lambda child: meant(child, chosen))
            option = options[node][min(chosen[_kind(node)], len(options[node]) - 1)]
            return map_children(option, lambda child: meant(child, chosen))

        for picks in product(*map(range, counts.values())):
            yield tuple(meant(side, dict(zip(counts, picks, strict=True))) for side in sides)

    def _options(self, node: Sym | Apply | Pow) -> list[Expr]:
        if isinstance(node, Pow):  # p₁₂ with a raised 2 is two steps, or else a square
            base = node.base
            if not (self._chain.discrete and isinstance(base, Sym) and base.name[0] in "Pp"):
                return []
            whole = isinstance(node.exponent, Num) or Sym("n") in nodes(node.exponent)
            steps = self._options(Apply(base.name, node.exponent)) if whole else []
            return [steps[0], node] if steps else []
        at = node.argument if isinstance(node, Apply) else None
        if not self._vocabulary.is_customary(node.name, at is not None):
            return []
        found = self._vocabulary.customary.meanings(node.name, at)
        return [self._under_its_name(node.name, each) for each in found]

    def _under_its_name(self, name: str, body: Expr) -> Expr:
        """A hint should speak of p₁₂, and not of the matrices that give its value."""
        worked = any(isinstance(node, Matrix) for node in nodes(body))
        return self._names.standing_for(name, body) if worked else body

    def of_first_steps(self, sides: Sides) -> Iterator[Meaning]:
        """T₁ and m₁ may be mean times from state 1, and P₁ a chance of ending somewhere."""
        chain = self._chain
        found = [n for s in sides for n in nodes(s) if isinstance(n, Quantity) and n.of]
        if not (found and facts.is_small(chain)):
            yield sides, ()
            return
        kinds = {node.name for node in found if node.at is None}
        usual = self._timed(sides, ("MTTF",), chain.down) if chain.down else sides
        ends = facts.absorbing(chain)
        first = is_first_step(sides) or Quantity("MTTF") in sides
        if not first:
            yield usual, ()
        for targets, where in self._targets(ends) if kinds & {"T", "m"} else ():
            yield self._timed(sides, _TIMES, targets), (f"Read as mean times to {where}.",)
            if first:
                first = False
                yield usual, ()
        if first:
            yield usual, ()
        if kinds & {"T", "m"} and chain.discrete:
            cycles = self._each(usual, ("T", "m"), lambda _, i: facts.passage_time(chain, i, i))
            yield cycles, ("Read as the mean recurrence time.",)
        for end in ends if len(ends) > 1 and kinds & {"P", "f"} else ():

            def chance(letter: str, state: str, end: str = end) -> Expr:
                body = facts.chance_of_ending(chain, state, end)
                return self._names.standing_for(f"{letter}_{state}", body)

            note = f"Read as the chances of ending in {end}, from each state."
            yield self._each(usual, ("P", "f"), chance), (note,)

    def _targets(self, ends: Sequence[str]) -> Iterator[tuple[frozenset[str], str]]:
        chain = self._chain
        if chain.down:
            yield chain.down, "failure from each state"
        if ends and frozenset(ends) != chain.down:
            yield frozenset(ends), "absorption from each state"
        if self._has_first_steps and not ends and len(chain.states) <= _MOST_TARGETS:
            for state in chain.states:
                if {state} != chain.down:
                    yield frozenset({state}), f"reach {state} from each state"

    def _timed(self, sides: Sides, letters: Sequence[str], targets: frozenset[str]) -> Sides:
        def time(letter: str, state: str) -> Expr:
            body = facts.time_to_reach(self._chain, state, targets)
            return self._names.standing_for(f"{letter}_{state}", body)

        return self._each(sides, letters, time)

    def _each(
        self, sides: Sides, letters: Sequence[str], meaning: Callable[[str, str], Expr]
    ) -> Sides:
        def rule(node: Expr) -> Expr | None:
            match node:
                case Quantity(name, States((state,)), None) if name in letters:
                    return meaning(name, state) if state in self._chain.states else None
            return None

        return tuple(rewrite(side, rule) for side in sides)


def _kind(node: Expr) -> object:
    name = getattr(node, "name", "")
    return type(node), split(name).stem if name else ONE
