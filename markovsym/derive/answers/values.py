"""The step that puts the values in: formula, numbers, exact result, decimal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import acb

from ...algebra.approximation import decimal_roots
from ...algebra.balls import evaluate
from ...algebra.digits import decimal
from ...algebra.reading import read, ring_for
from ...algebra.simplify import fold
from ...algebra.writing import write, write_expanded
from ...notation import build
from ...notation.tree import Apply, Call, Expr, Num, S, Sym
from ...notation.walk import free_names, rewrite, size, substitute
from ..conditions import changes
from ..expressions import parts_of
from ..model_statement import say_values
from ..transient.poles import poles_met
from ..workspace import Workspace
from ..writing.labels import listed
from .outcomes import Outcome, chain_of, has_roots, is_unwieldy
from .special_cases import holds_at_values

# In leaves:
_SHORT_FORMULA = 8  # takes the numbers itself, rather than by way of other results
_LONGEST_FORMULA = 60  # is written once more before the numbers go in
_LONGEST_PUT_IN = 150
_LONGEST_WITH_ROOTS = 12
# In digits, above and below the line together:
_LONGEST_CARRIED = 12  # goes into the next line as a number, and not by its name
_LONGEST_FRACTION = 16


def _readable(outcome: Outcome) -> Expr | None:
    """The exact result, unless there is a decimal and it says more."""
    exact = outcome.final.printable
    if exact is None or outcome.rounded is None:
        return exact
    longest = _LONGEST_WITH_ROOTS if has_roots(exact) else _LONGEST_FORMULA
    return None if is_unwieldy(exact, _LONGEST_FRACTION) or size(exact) > longest else exact


class _ValuesStep:
    """`work` derived in symbols, and `valued` does so silently with the values."""

    def __init__(self, work: Workspace, valued: Workspace) -> None:
        self.work, self.valued = work, valued
        self.numbers = dict(valued.values)
        self.zeros = changes(work.chain)
        self.done: set[Expr] = set()

    def _name(self, name: Sym | Apply, body: Expr) -> None:
        work, digits = self.work, self.work.request.digits
        put_in = substitute(body, self.numbers)
        closed = self.valued.valued(work.names.spelled_out(body))
        variable = name.argument if isinstance(name, Apply) else S
        assert isinstance(variable, Sym)
        ring = ring_for([closed], work.chain.probabilities, variable)
        value = read(ring, closed) if all(isinstance(atom, Sym) for atom in ring.atoms) else None
        if value is None:
            exact = fold(put_in, ring.decimals)
        else:
            exact = write_expanded(value) if isinstance(name, Apply) else write(value)
        rounded = None
        if isinstance(build.unsigned(exact)[1], Num) and not is_unwieldy(exact, _LONGEST_CARRIED):
            self.numbers[name.name] = exact
        elif not free_names(closed):
            if acb(evaluate(closed, {}, 1024)).imag.contains(0):
                rounded = decimal(closed, digits)
            else:
                work.page.explain(
                    "These roots are complex, so their terms combine into cos and sin."
                )
        sides = [put_in] * (size(put_in) <= _LONGEST_FORMULA) + [exact] * (not is_unwieldy(exact))
        if sides or rounded:
            work.page.add(chain_of([name, *sides], rounded, at_values=True))
        if (
            value
            and name.name in poles_met(work).polynomials
            and free_names(closed) == {variable.name}
        ):
            work.page.say("Its roots are about {}.", listed(decimal_roots(value, digits)))

    def _names(self, formula: Expr) -> None:
        for name, *_, body in (each.sides for each in self.work.names.used_in(formula)):
            assert isinstance(name, Sym | Apply)
            if name not in self.done:
                self.done.add(name)
                self._name(name, body)

    def _parts(self, outcome: Outcome, working: Expr) -> list[Outcome] | None:
        """The other results in a working form, if each can take the values by itself."""
        parts = []
        for part in dict.fromkeys(parts_of(working)):
            general, valued = (each.derive(part) for each in (self.work, self.valued))
            question = replace(outcome.question, expr=part)
            parts.append(Outcome(question, self.work, general, valued))
        return parts if all(map(holds_at_values, parts)) else None

    def _formula(self, outcome: Outcome) -> tuple[Expr | None, list[Outcome]]:
        """The form that is easiest to put numbers into, and the results that it builds on."""
        assert outcome.general is not None
        closed, working = outcome.general.printable, outcome.general.working
        if working is None or self.zeros:  # a working form may divide by a rate that is now 0
            return closed, []
        short = closed and size(self.work.names.spelled_out(closed)) <= _SHORT_FORMULA
        if short and any(parts_of(working)):
            return closed, []
        parts = self._parts(outcome, working)
        return (closed, []) if parts is None else (working, parts)

    def put_in(self, outcome: Outcome) -> None:
        assert outcome.general is not None
        label, closed = outcome.question.expr, outcome.general.printable
        if label in self.done or (closed and closed == outcome.final.printable):
            return
        self.done.add(label)
        formula, parts = self._formula(outcome) if self.work.page.full else (None, [])
        sides: list[Expr] = []
        if formula is not None and size(formula) <= _LONGEST_PUT_IN:
            carried = {}
            for part in parts:
                self.put_in(part)
                if (exact := _readable(part)) and not is_unwieldy(exact, _LONGEST_CARRIED):
                    carried[part.question.expr] = exact
            self._names(formula)
            whole: dict[Expr, Expr] = {
                part: part for part in parts_of(formula) if isinstance(part, Call)
            }
            put_in = substitute(rewrite(formula, (whole | carried).get), self.numbers)
            sides = [formula] * (size(formula) <= _LONGEST_FORMULA) + [put_in]
        sides += filter(None, [_readable(outcome)])
        if sides or outcome.rounded:
            self.work.page.add(chain_of([label, *sides], outcome.rounded, at_values=True))


def substitute_values(work: Workspace, valued: Workspace, outcomes: Sequence[Outcome]) -> None:
    if not (work.page.showing and outcomes):
        return
    substitution = _ValuesStep(work, valued)
    with work.page.step("substitution", "Put the values in"):
        say_values(work, "Put in {}.", "Put in these:")
        if substitution.zeros:
            labels = list(dict.fromkeys(outcome.question.expr for outcome in outcomes))
            work.page.say(
                "Then {}, but the formulas for {} still hold."
                if labels[1:]
                else "Then {}, but the formula for {} still holds.",
                substitution.zeros,
                listed(labels),
            )
        for outcome in outcomes:
            substitution.put_in(outcome)
