"""The names that a document defines: D, Δ(s), s₁, the constants of partial fractions."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from ...derivation.steps import Equation
from ...notation.names import split, unused_name
from ...notation.tree import Apply, Expr, Sym
from ...notation.walk import nodes, rewrite, substitute

# None of these is the name of a quantity, of a matrix, or of a shared denominator.
_CONSTANT_LETTERS = "BCEFHJKLVXY"


class Names:
    """Hands out each name once, and never one that the model uses."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)
        self.definitions: dict[str, Equation] = {}
        self.shown: set[str] = set()

    def fresh(self, wanted: str) -> str:
        name = unused_name(wanted, self.taken)
        self.taken.add(name)
        return name

    def local(self, *wanted: str) -> Sym:
        """A bound variable, which many sums and integrals may share: the first that is free."""
        free = (name for name in wanted if name not in self.taken)
        return Sym(next(free, unused_name(wanted[0], self.taken)))

    def unused_stem(self, *wanted: str) -> str:
        """The first letter with which no name is written yet, or else the first of all."""
        stems = {split(name).stem for name in self.taken}
        return next((stem for stem in wanted if stem not in stems), wanted[0])

    def constants(self, how_many: int) -> list[str]:
        """B₁, B₂, ... with a letter of their own while letters last."""
        letter = self.unused_stem(*_CONSTANT_LETTERS)
        numbered = (f"{letter}_{k}" for k in count(1) if f"{letter}_{k}" not in self.taken)
        return [self.fresh(next(numbered)) for _ in range(how_many)]

    def spelled_out(self, expr: Expr) -> Expr:
        """The expression with every defined name replaced by what it stands for."""

        def meaning(node: Expr) -> Expr | None:
            if not isinstance(node, Sym | Apply) or node.name not in self.definitions:
                return None
            name, *_, body = self.definitions[node.name].sides
            body = self.spelled_out(body)
            if isinstance(node, Apply) and isinstance(name, Apply):
                assert isinstance(name.argument, Sym)
                return substitute(body, {name.argument.name: self.spelled_out(node.argument)})
            return body

        return rewrite(expr, meaning) if self.definitions else expr

    def used_in(self, expr: Expr) -> list[Equation]:
        """The definitions that a reader needs for the expression, in the order they were made."""
        needed: set[str] = set()
        pending = [expr]
        while pending:
            for node in nodes(pending.pop()):
                if isinstance(node, Sym | Apply) and node.name in self.definitions.keys() - needed:
                    needed.add(node.name)
                    pending.append(self.definitions[node.name].sides[-1])
        return [equation for name, equation in self.definitions.items() if name in needed]
