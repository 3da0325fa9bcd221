"""The last step of every solution: the answers, with what is needed to read them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...algebra.digits import decimal, decimal_of
from ...derivation.steps import Block, Equation, Step, Table, text
from ...notation import build
from ...notation.quantities import WORDS
from ...notation.tree import INFINITY, ONE, Add, Expr, Label, N, Num, Quantity, States, T
from ...notation.walk import has_quantity, nodes, size
from ..figures import solution_plots
from ..found import Found
from ..model_statement import values_of
from ..transient.poles import unequal
from ..workspace import Workspace
from ..writing.labels import listed
from .outcomes import Outcome, chain_of, is_unwieldy

_MOST_RESULTS = 64
_SHORT_VALUE = 6  # leaves
_SHORT_NUMBER = 12  # digits
_NEARLY_ONE = 1 - Fraction(1, 1000)
_LONGEST_CELL = 16
_LONGEST_RESTATED = 80


def _exact(outcome: Outcome) -> list[Expr]:
    """The exact value, unless the decimal beside it says more."""
    exact = outcome.final.printable
    if exact is None or outcome.rounded is None:
        return [exact] if exact else []
    if outcome.is_number and size(exact) <= _SHORT_VALUE and not is_unwieldy(exact, _SHORT_NUMBER):
        return [exact]
    # Otherwise it is shown only where nothing else has stated it.
    formula_holds = outcome.general is not None and outcome.valued and not outcome.rederived
    worked_above = outcome.is_number and outcome.work.page.showing
    return [] if formula_holds or worked_above or is_unwieldy(exact) else [exact]


def _too_long(label: Expr, found: Found) -> Block:
    return text(
        "The closed form of {} has about {} terms, too many to print. It is whole in the JSON "
        "output and in Python.",
        label,
        f"{found.terms:,}",
    )


def _left_above(outcome: Outcome, formula: Expr) -> bool:
    """Whether the decimals are the result, and the formula can stay in the step that derived it."""
    expr = outcome.question.expr
    at_a_time = (
        isinstance(expr, Quantity) and expr.at not in (None, T, N, INFINITY) and outcome.is_number
    )
    stated = outcome.work.page.showing and outcome.rounded is not None
    return stated and (at_a_time or size(formula) > _LONGEST_RESTATED)


def _lines(outcome: Outcome) -> Iterator[Block]:
    label, general, valued = outcome.question.expr, outcome.general, outcome.valued is not None
    sides = _exact(outcome)
    if general is not None and valued and not outcome.rederived:
        if general.printable is None and general.terms:
            yield _too_long(label, general)
        elif general.printable and not _left_above(outcome, general.printable):
            sides.insert(0, general.printable)
    if sides or outcome.rounded:
        yield chain_of([label, *sides], outcome.rounded, at_values=valued, result=True)
    else:
        yield _too_long(label, outcome.final)
    yield from _complement(outcome)


def _complement(outcome: Outcome) -> Iterator[Equation]:
    """A probability close to 1 is best read by its distance from 1."""
    label, rounded, digits = outcome.question.expr, outcome.rounded, outcome.work.request.digits
    if not isinstance(label, Quantity) or label.transform:
        return
    if (label.measure.mean_of or label.name) not in ("A", "R"):
        return
    as_sum = outcome.is_number and isinstance(rounded, Add)  # 1 - 3e-50
    if not (as_sum or (isinstance(rounded, Num) and _NEARLY_ONE < rounded.value < 1)):
        return
    if Quantity("U", at=label.at) in outcome.work.request.asked and label.name == "A":
        return
    if ball := outcome.final.ball:
        distance = decimal_of(lambda precision: 1 - ball(precision), digits)
    else:
        assert outcome.closed is not None
        distance = decimal(build.sub(ONE, outcome.closed), digits)
    sides = [Quantity("U", at=label.at)] * (label.name == "A")
    yield chain_of([*sides, build.sub(ONE, label)], distance, outcome.valued is not None)


def _durations(outcomes: Sequence[Outcome], states: Sequence[str]) -> Iterator[Table]:
    """The table in symbols, if its cells are short enough, and the table in numbers."""
    by_label = {outcome.question.expr: outcome for outcome in outcomes}
    names = WORDS["durations"].quantities
    grid = [[by_label[Quantity(name, States((s,)))] for name in names] for s in states]
    header = ("State", "Probability", "Frequency", "Mean duration", "Cycle time")
    valued = outcomes[0].valued is not None
    for in_numbers in (False, True):
        cells = {id(o): _cell(o, in_numbers) for row in grid for o in row}
        kept = {key: cell for key, cell in cells.items() if cell is not None}
        if len(kept) == len(cells):
            at_values = valued and in_numbers
            claims = (
                chain_of([o.question.expr, kept[id(o)]], None, at_values)
                for row in grid
                for o in row
            )
            rows = (
                (Label(s), *(kept[id(o)] for o in row)) for s, row in zip(states, grid, strict=True)
            )
            yield Table(header, tuple(rows), tuple(claims))


def _cell(outcome: Outcome, in_numbers: bool) -> Expr | None:
    if in_numbers and outcome.is_number:
        return outcome.rounded or outcome.closed
    found = outcome.valued if in_numbers else None if outcome.rederived else outcome.general
    cell = found.printable if found else None
    return cell if cell is not None and size(cell) <= _LONGEST_CELL else None


def _definitions(work: Workspace, blocks: Sequence[Block]) -> Iterator[Block]:
    """What the names in the results stand for: once more, or where that is long, by number."""
    names = work.names
    claims = [block for block in blocks if isinstance(block, Equation)]
    claims += [claim for block in blocks if isinstance(block, Table) for claim in block.claims]
    needed = dict.fromkeys(
        d for claim in claims for side in claim.sides for d in names.used_in(side)
    )
    shown = [d for d in needed if getattr(d.sides[0], "name", "") in names.shown]
    if sum(size(definition.sides[-1]) for definition in shown) > _LONGEST_RESTATED:
        yield text("Here {}.", listed(text("{} is given by {}", d.sides[0], d) for d in shown))
        needed = {definition: None for definition in needed if definition not in shown}
    if needed:
        yield text("where")
    for definition in needed:
        ends = definition.sides[0], definition.sides[-1]
        yield Equation(ends, ("=",), definition not in shown, definition.at_values)


def _results(work: Workspace, outcomes: Sequence[Outcome]) -> list[Block]:
    chain, blocks = work.chain, list[Block]()
    if not work.page.showing and chain.values:
        blocks.append(text("The numbers are for {}.", listed(values_of(chain))))
    tables = []
    if "durations" in work.request.words and len(chain.states) <= _MOST_RESULTS:
        tables = list(_durations(outcomes, chain.states))
    in_table = {claim.sides[0] for table in tables for claim in table.claims}
    singly = {
        outcome.question.expr: outcome
        for outcome in outcomes
        if outcome.question.word != "durations" or outcome.question.expr not in in_table
    }
    blocks += [
        line for outcome in list(singly.values())[:_MOST_RESULTS] for line in _lines(outcome)
    ]
    if len(singly) > _MOST_RESULTS:
        more = f"{len(singly) - _MOST_RESULTS:,}"
        blocks.append(text("The other {} results are in the JSON output and in Python.", more))
    blocks += tables
    blocks += list(_definitions(work, blocks))
    stated = (o.final if o.rederived or o.general is None else o.general for o in outcomes)
    if gaps := list(dict.fromkeys(gap for found in stated for gap in found.gaps)):
        blocks.append(text("The functions of time hold where {}.", unequal(gaps)))
    if estimates := [outcome.question.expr for outcome in outcomes if outcome.estimated]:
        words = "The digits given for {} are an estimate: no bound on the error could be proved."
        blocks.append(text(words, listed(estimates)))
    if chain.unit and any(map(_has_unit, work.request.asked)):
        blocks.append(text("The unit of time is the {}.", chain.unit))
    blocks += work.page.manuscript.conclusions
    if work.page.showing:
        plain_times = [q for q in work.request.asked if q.at is None or _is_plottable(q.at)]
        blocks += solution_plots(chain, plain_times)
    return blocks


def _has_unit(quantity: Quantity) -> bool:
    return abs(quantity.measure.power_of_time) == 1 and quantity.name != "density"


def _is_plottable(moment: Expr) -> bool:
    return not (has_quantity(moment) or INFINITY in nodes(moment))


def with_results(work: Workspace, outcomes: Sequence[Outcome]) -> list[Step]:
    """All the steps. Where only a table was asked for, the step that holds it is the result."""
    steps, blocks = list(work.page.manuscript.steps), _results(work, outcomes)
    table = [steps.pop()] if steps and not blocks else []
    return [*steps, Step("results", text("Results"), blocks, table)]
