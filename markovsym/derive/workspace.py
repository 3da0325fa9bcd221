"""The desk at which one derivation is written.

A model with values is derived twice: once in its symbols, and once with the values put in. The
second gives the exact results, and stays silent unless the general formula fails at those values.
So every derivation computes its result whether or not `showing` is true, and builds its lines
only if it is.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from ..algebra.budget import TooLargeError
from ..algebra.factoring import Factor
from ..algebra.rational import Rational, Ring
from ..algebra.writing import write
from ..derivation.document import Detail
from ..derivation.steps import Block, Equation, Inline, Sign, Step, Text, text
from ..errors import InputError
from ..model.chain import Chain
from ..notation.printer import plain
from ..notation.tree import ONE, Apply, Expr, N, Quantity, Sym, T
from ..notation.walk import free_names, substitute
from ..solving.solver import Solver
from .abbreviations import abbreviate
from .found import Found, bulk
from .naming import Names

Insert = str | Expr | Inline | Equation | Text

_MOST_STATES_WORKED = 12
_MOST_TERMS_WORKED = 100
_MOST_TERMS_IN_ALL = 350


@dataclass
class Assignment:
    """What was asked for, and what all the workspaces of one document share."""

    chain: Chain
    names: Names
    detail: Detail = "full"
    method: str | None = None
    digits: int = 4
    asked: Sequence[Quantity] = ()
    words: Collection[str] = ()  # such as "classes" and "durations"
    steps: list[Step] = field(default_factory=list)
    conclusions: list[Block] = field(default_factory=list)  # for the results, at every detail
    deriving: Expr = ONE  # the question at hand
    method_used: bool = False
    objection: InputError | None = None  # why the method asked for did not suit a quantity
    explained: set[str] = field(default_factory=set)


class Workspace:
    def __init__(
        self, assignment: Assignment, values: Mapping[str, Expr] | None = None, silent: bool = False
    ) -> None:
        self.assignment = assignment
        self.chain = assignment.chain
        self.names = assignment.names
        self.values = values or {}  # already put in; empty when deriving in symbols
        self.silent = silent
        self.showing = assignment.detail != "answer" and not silent
        self.full = self.showing and assignment.detail == "full"
        self.clock = N if self.chain.discrete else T
        self.memory: dict[Hashable, Any] = {}
        self.abbreviations: dict[Factor, Expr] = {}
        self._open: list[Step] = []

    @cached_property
    def solver(self) -> Solver:
        solver = Solver(self.chain, self.values)
        solver.ring.frugal = bool(self.chain.values) and not self.values
        return solver

    @cached_property
    def at_values(self) -> Workspace:
        """A silent one with all the model's values put in."""
        return Workspace(self.assignment, self.chain.resolved_values, silent=True)

    @cached_property
    def without_value(self) -> frozenset[str]:
        """The symbols that are left once all the model's values are put in."""
        given = (self.at_values.valued(Sym(name)) for name in self.chain.parameters)
        return frozenset().union(*map(free_names, given))

    @property
    def ring(self) -> Ring:
        return self.solver.ring

    def valued(self, expr: Expr) -> Expr:
        """An expression of the model, with this workspace's values put in."""
        return substitute(expr, self.values) if self.values else expr

    def chosen(self, *methods: str) -> str | None:
        """The method that the user asked for, if it is one of these; it then counts as used."""
        if self.assignment.method not in methods:
            return None
        self.assignment.method_used = True
        return self.assignment.method

    def refusal(self, cause: str, cure: str, about: object = None) -> InputError:
        """An error at the line of `about`, a key of `Chain.places`."""
        return InputError(cause, cure, self.chain.places.get(about))

    def has_room(self, states: int, results: Iterable[Rational] = ()) -> bool:
        """Whether a reader could follow the lines that lead to these results."""
        if states > _MOST_STATES_WORKED:
            return False
        terms = [bulk(result) for result in results]
        return max(terms, default=0) <= _MOST_TERMS_WORKED and sum(terms) <= _MOST_TERMS_IN_ALL

    def say_too_long(self, states: int) -> None:
        all_given = self.chain.parameters and not self.without_value
        numbers_help = all_given and not self.values and self.has_room(states)
        hint = " With the values put in first (--numeric), they are much shorter."
        self.say("The lines are too long to print." + hint * bool(numbers_help))

    @contextmanager
    def step(self, kind: str, title: str, *inserts: Insert) -> Iterator[None]:
        """Opens a step, inside the one that is open. Derive what it builds on first.

        One with the title of the step just before it continues that step.
        """
        step = Step(kind, text(title, *inserts))
        siblings = self._open[-1].steps if self._open else self.assignment.steps
        self._open.append(step)
        try:
            yield
        finally:
            self._open.pop()
        if not (self.showing and (step.blocks or step.steps)):
            return
        last = siblings[-1] if siblings else None
        if last and (last.kind, last.title) == (kind, step.title) and not last.steps:
            last.blocks += step.blocks
            last.steps += step.steps
        else:
            siblings.append(step)

    def add(self, block: Block) -> None:
        if self.showing:
            self._open[-1].blocks.append(block)

    def say(self, template: str, *inserts: Insert) -> None:
        """A paragraph; each `{}` takes the user's words, a formula or an equation's number."""
        self.add(text(template, *inserts))

    def first_time(self, topic: str) -> bool:
        """Whether the reader has yet to meet an idea. It then counts as met."""
        fresh = self.showing and topic not in self.assignment.explained
        if fresh:
            self.assignment.explained.add(topic)
        return fresh

    def explain(self, template: str, *inserts: Insert) -> None:
        """Like `say`, for a paragraph that is needed only once in a document."""
        if self.first_time(template):
            self.say(template, *inserts)

    def conclude(self, block: Block) -> None:
        """A table or sentence that is itself an answer, and so is printed at every detail."""
        if self.showing:
            self.add(block)
        elif not self.silent:
            self.assignment.conclusions.append(block)

    def remark(self, note: Text) -> None:
        """A sentence that belongs with the results."""
        if not self.silent and note not in self.assignment.conclusions:
            self.assignment.conclusions.append(note)

    def equation(self, *sides: Expr, last: Sign = "=", defines: bool = False) -> Equation:
        """A chain of equal sides, less any that repeats the one before it."""
        looks = [plain(side) for side in sides] if self.showing else []
        kept = [sides[0]]
        for k in range(1, len(looks)):
            if len(kept) > 1 and sorted(looks[k]) == sorted(looks[k - 1]):
                kept.pop()  # the same but for its order
            if looks[k] != looks[0]:
                kept.append(sides[k])
        if len(kept) < 2:
            kept = [sides[0], sides[-1]]
        signs: list[Sign] = ["="] * (len(kept) - 2)
        return Equation(tuple(kept), (*signs, last), defines, bool(self.values))

    def show(self, *sides: Expr, last: Sign = "=") -> Equation:
        equation = self.equation(*sides, last=last)
        self.add(equation)
        return equation

    def work_out(self, first: Expr, *sides: Expr) -> Equation:
        """Like `show`, but the brief detail keeps only the first and last sides."""
        return self.show(first, *(sides if self.full else sides[-1:]))

    def state(self, label: Expr, between: Sequence[Expr], found: Found) -> None:
        """The line that ends in a result, or that stops short of one too long to print."""
        if (printable := found.printable) is not None:
            self.show(label, *between, printable)
            return
        if between:
            self.show(label, *between)
        self.say("The result has about {} terms, too many to print.", f"{found.terms:,}")

    def define(self, name: Sym | Apply, *sides: Expr) -> Equation:
        """Gives a name from `names.fresh` its meaning. The last side is in closed form."""
        equation = self.equation(name, *sides, defines=True)
        self.names.definitions[name.name] = equation
        if self.showing:
            self.add(equation)
            self.names.shown.add(name.name)
        return equation

    def name(self, wanted: str, *sides: Expr, argument: Sym | None = None) -> Expr:
        """Defines a fresh name and returns it; a silent workspace keeps the expression."""
        if self.silent:
            return sides[-1]
        fresh = self.names.fresh(wanted)
        name = Apply(fresh, argument) if argument else Sym(fresh)
        self.define(name, *sides)
        return name

    def write(self, value: Rational) -> Expr:
        return write(value, self.abbreviations)

    @contextmanager
    def abbreviating(self, values: Sequence[Rational]) -> Iterator[None]:
        """Names the long polynomials in the values, and defines them after their first use."""
        new = {} if self.silent else abbreviate(values, self.abbreviations, self.names)
        yield
        if new:
            self.say("where")
        for name, written in new.items():
            self.define(name, written)


_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def once(
    derive: Callable[Concatenate[Workspace, _Arguments], _Result],
) -> Callable[Concatenate[Workspace, _Arguments], _Result]:
    """Several quantities share a step: it is written for the first that needs it."""

    @wraps(derive)
    def shared(work: Workspace, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        key = (derive, args, tuple(kwargs.items()))
        if key not in work.memory:
            try:
                work.memory[key] = derive(work, *args, **kwargs)
            except TooLargeError as error:  # finding that out again for each state would be slow
                work.memory[key] = error
        if isinstance(work.memory[key], TooLargeError):
            raise work.memory[key]
        return work.memory[key]

    return shared
