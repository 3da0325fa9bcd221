"""What every derivation is given: the request, the algebra, a page, and the other quantities.

A model with values is derived twice: once in its symbols, and once with the values put in. The
second gives the exact results, and stays silent unless the general formula fails at those values.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ..algebra.rational import Ring
from ..memo import once
from ..notation.tree import Expr, N, T
from ..notation.walk import substitute
from ..solving.solver import Solver
from .found import Found
from .methods import MethodChoice
from .questions import Request
from .writing.page import Page


@dataclass(eq=False)
class Workspace:
    request: Request
    method: MethodChoice
    page: Page
    dispatch: Callable[[Workspace, Expr, Expr | None], Found]
    values: Mapping[str, Expr]  # already put in; empty when deriving in symbols

    def __post_init__(self) -> None:
        self.chain, self.names = self.request.chain, self.page.names
        self.clock = N if self.chain.discrete else T

    def derive(self, expr: Expr, label: Expr | None = None) -> Found:
        """Writes the steps that are still missing. `label` is a quantity that `expr` defines."""
        return self._derived(expr, label)

    @once
    def _derived(self, expr: Expr, label: Expr | None) -> Found:
        return self.dispatch(self, expr, label)

    @cached_property
    def solver(self) -> Solver:
        solver = Solver(self.chain, self.values)
        solver.ring.has_values = bool(self.chain.values) and not self.values
        return solver

    @property
    def ring(self) -> Ring:
        return self.solver.ring

    def valued(self, expr: Expr) -> Expr:
        """An expression of the model, with this workspace's values put in."""
        return substitute(expr, self.values) if self.values else expr

    def with_values(self, values: Mapping[str, Expr], silent: bool = False) -> Workspace:
        """Another, which starts afresh on a page of the same manuscript."""
        return replace(self, values=values, page=Page(self.page.manuscript, bool(values), silent))

    @cached_property
    def at_values(self) -> Workspace:
        """A silent one with all the model's values put in."""
        return self.with_values(self.chain.resolved_values, silent=True)

    @cached_property
    def silently(self) -> Workspace:
        """The same algebra, for results that need no steps."""
        silent = self.with_values(self.values, silent=True)
        silent.solver = self.solver
        return silent
