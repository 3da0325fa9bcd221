"""A discrete chain after a given number of steps: by recursion, by powers, or by its tree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

from ...algebra.budget import TooLargeError
from ...algebra.digits import decimal
from ...algebra.rational import Rational
from ...algebra.signs import sign
from ...algebra.simplify import exact_value, fold
from ...algebra.writing import write
from ...derivation.steps import Inline, Table
from ...errors import LimitError
from ...memo import once
from ...model.selectors import selected
from ...notation import build
from ...notation.build import add, bracketed_sum, mul, number, power
from ...notation.tree import ONE, Expr, Label, Mul, N, Num, Quantity
from ...notation.walk import substitute
from ...solving.solver import Solver
from ...solving.state_space import Members, StateSpace
from ...solving.transient import next_step
from .. import refusals
from ..absorbing.stopping import stopped_chain
from ..equations.large_systems import are_short
from ..equations.state_equations import matrix_name, right_side
from ..figures import probability_tree, with_numbers
from ..found import Found
from ..workspace import Workspace
from ..writing.labels import chain_matrix, named_members, probability, written_matrix
from ..writing.room import has_room

_FEW_STEPS = 12  # beyond these, the closed form is the shorter way
_MOST_STEPS = 1000
_MOST_TERMS = 3000
_MOST_ROWS = 14
_MOST_COLUMNS = 8
_MOST_STATES_LISTED, _LAST_STEPS_LISTED = 16, 5
_MOST_PATHS = 64
_LONG_FRACTION = 10**7
_MOST_STATES_SQUARED = 4


def step_asked(work: Workspace, quantity: Quantity) -> int | None:
    """The quantity's step, if stepping there is the way to it."""
    if not work.chain.discrete or quantity.at is None or quantity.name == "G":
        return None
    step = exact_value(work.valued(quantity.at))
    must = work.chain.time_dependent or work.method.name in ("recursion", "tree")
    if step is None or (step > _FEW_STEPS and not must) or work.method.name == "laplace":
        return None
    if step > _MOST_STEPS:
        raise LimitError(
            f"Step {step} is past the limit of {_MOST_STEPS} steps of recursion.",
            "Ask for an earlier step, or leave the method out.",
        )
    return int(step)


def _changing(work: Workspace, stopped: bool, steps: int) -> list[StateSpace]:
    """The chain at each step, where its probabilities depend on n."""
    chain, at_step = work.chain, []
    for k in range(steps + 1):
        try:
            at_step.append(
                {a: fold(substitute(p, {"n": number(k)})) for a, p in chain.rates.items()}
                if k < steps
                else {}
            )
        except ZeroDivisionError:
            raise work.chain.refusal(
                f"A probability divides by zero at n = {k}.",
                "The first step uses n = 0, so write n + 1 where the first step is meant to be 1.",
            ) from None
    solver = Solver(chain, work.values, [p for rates in at_step for p in rates.values()])
    spaces = []
    for k, rates in enumerate(at_step):
        rows: list[dict[int, Rational]] = [{} for _ in chain.states]
        index = solver.space.index
        for (source, target), chance in rates.items():
            if solver.read(chance) and not (stopped and source in chain.down):
                rows[index[source]][index[target]] = solver.read(chance)
        space = replace(solver.space, rates=rows, stopped=stopped and solver.stopped.stopped)
        for i, row in enumerate(rows):
            if any(sign(space.entry(i, j)) == -1 for j in (i, *row)):
                raise work.chain.refusal(
                    f"At n = {k} the probabilities out of state {space.name(i)} are not all "
                    "between 0 and 1.",
                    "Correct them, or ask for an earlier step.",
                    next((arrow for arrow in chain.rates if arrow[0] == space.name(i)), None),
                )
        spaces.append(space)
    return spaces


def _cell(work: Workspace, value: Rational) -> Expr:
    constant, written, digits = value.constant, write(value), work.request.digits + 2
    if constant is None or not isinstance(written, Num):
        return written
    long = len(written.text) > digits + 2 if written.text else constant.denominator > _LONG_FRACTION
    return decimal(written, digits) if long else written


def _row(space: StateSpace, at: Expr) -> Expr:
    return build.row(probability(space, i, at) for i in range(len(space)))


def _table(work: Workspace, space: StateSpace, rows: Sequence[Sequence[Rational]]) -> None:
    shown = [*range(len(rows))]
    if len(shown) > _MOST_ROWS:
        shown[_MOST_ROWS - 3 : -3] = []
    cells = {k: [_cell(work, value) for value in rows[k]] for k in shown}
    claims = (
        work.page.equation(
            probability(space, i, number(k)), cell, last="=" if cell == write(rows[k][i]) else "≈"
        )
        for k in shown
        for i, cell in enumerate(cells[k])
    )
    header = (N, *(probability(space, i, N) for i in range(len(space))))
    work.page.add(Table(header, tuple((number(k), *cells[k]) for k in shown), tuple(claims)))


def _by_powers(
    work: Workspace, space: StateSpace, name: Expr, steps: int, last: Sequence[Rational]
) -> None:
    states, ring = range(len(space)), work.ring
    powers = {1: [[space.entry(i, j) for j in states] for i in states]}
    for digit in bin(steps)[3:]:
        for other in (max(powers), *[1] * int(digit)):
            left, right = powers[max(powers)], powers[other]
            powers[max(powers) + other] = [
                [ring.sum(left[i][k] * right[k][j] for k in states) for j in states] for i in states
            ]
    entries = [entry for row in powers[steps] for entry in row]
    if any(entry.size > 4 or _cell(work, entry) != write(entry) for entry in entries):
        return
    with work.page.step("matrix-powers", "The same by powers of the matrix"):
        work.page.say("Squaring reaches a high power in few products:")
        for before, exponent in zip(powers, list(powers)[1:], strict=False):
            product = Mul((power(name, before), power(name, exponent - before)))
            work.page.show(power(name, exponent), product, written_matrix(powers[exponent]))
        work.page.say("The start times this power gives the last row of the table again:")
        start = build.row(map(write, space.start))
        work.page.show(
            _row(space, number(steps)),
            Mul((start, power(name, steps))),
            build.row(map(write, last)),
        )


def _state_by_state(work: Workspace, space: StateSpace, rows: Sequence[Sequence[Rational]]) -> None:
    """For rows too wide for a page: the rule of each state, and the last steps as columns."""
    states = range(min(len(space), _MOST_STATES_LISTED))
    if not work.chain.time_dependent:
        work.page.say("State by state:" if len(space) == len(states) else "For the first states:")
        now: dict[int, Expr] = {i: probability(space, i, N) for i in range(len(space))}
        for j in states:
            work.page.show(probability(space, j, add(N, ONE)), right_side(space, j, now))
    steps = range(len(rows))[-_LAST_STEPS_LISTED:]
    if not all(are_short(dict(enumerate(rows[k]))) for k in steps):
        work.page.manuscript.outgrown = True
        work.page.say("Apply this {} times, from the start.", str(steps[-1]))
        return
    cells = {(i, k): write(rows[k][i]) for i in states for k in steps}
    claims = (
        work.page.equation(probability(space, i, number(k)), x) for (i, k), x in cells.items()
    )
    header = ("State", *(f"Step {k}" for k in steps))
    table = tuple((Label(space.name(i)), *(cells[i, k] for k in steps)) for i in states)
    work.page.say("From the start, this gives:")
    work.page.add(Table(header, table, tuple(claims)))


def _explain(
    work: Workspace, spaces: Sequence[StateSpace], rows: Sequence[Sequence[Rational]]
) -> None:
    space, steps = spaces[0], len(rows) - 1
    whole = stopped_chain(work) if space.stopped else work.solver.space
    roomy = len(space) <= _MOST_COLUMNS and has_room(0, rows[-1])
    name = matrix_name(work, whole) if roomy else None
    with work.page.step(
        "recursion", "Step by step until failure" if space.stopped else "Step by step"
    ):
        work.page.say(
            "The probabilities after a step are those before it, times the transition matrix."
        )
        if name is None:
            _state_by_state(work, space, rows)
            return
        work.page.show(_row(space, add(N, ONE)), Mul((_row(space, N), name)))
        if work.chain.time_dependent:
            work.page.say(
                "The matrix changes with {}, from {} at the first step, so each step has its own.",
                *(N, Inline(N, "=", build.number(0))),
            )
        for k in range(min(steps, 2) * work.page.full):
            matrix = replace(
                chain_matrix(spaces[k], tuple(range(len(space)))),
                row_labels=(),
                column_labels=(),
            )
            before, after = (build.row(map(write, row)) for row in rows[k : k + 2])
            work.page.show(_row(space, number(k + 1)), Mul((before, matrix)), after)
        work.page.say("Going on in this way:" if steps > 2 and work.page.full else "As a table:")
        _table(work, space, rows)
    if (
        work.page.full
        and steps > 1
        and len(space) <= _MOST_STATES_SQUARED
        and not work.chain.time_dependent
    ):
        _by_powers(work, space, name, steps, rows[-1])


def _spaces(work: Workspace, stopped: bool, steps: int) -> list[StateSpace]:
    if work.chain.time_dependent:
        return _changing(work, stopped, steps)
    return [stopped_chain(work) if stopped else work.solver.space] * (steps + 1)


@once
def _recursion(
    work: Workspace, stopped: bool, steps: int
) -> tuple[StateSpace, list[list[Rational]]]:
    spaces = _spaces(work, stopped, steps)
    rows = [list(spaces[0].start)]
    most = _MOST_TERMS // (10 if work.ring.has_values else 1)
    for space in spaces[:-1]:
        rows.append(next_step(space, rows[-1]))
        if sum(len(factor.poly) for value in rows[-1] for factor in value.factors) > most:
            raise TooLargeError
    if work.page.showing:
        _explain(work, spaces, rows)
    return spaces[0], rows


def _paths(spaces: Sequence[StateSpace], steps: int) -> Iterator[tuple[int, list[Rational]]]:
    """Each path's last state, and the probabilities along it."""
    if not steps:
        yield from ((i, [p] * (p != 1)) for i, p in enumerate(spaces[0].start) if p)
        return
    space = spaces[steps - 1]
    for i, chances in _paths(spaces, steps - 1):
        targets = sorted({i, *space.rates[i]})
        yield from ((j, [*chances, space.entry(i, j)]) for j in targets if space.entry(i, j))


@once
def _tree(work: Workspace, steps: int) -> None:
    chain = with_numbers(work.chain) if work.values else work.chain
    with work.page.step("tree", "The tree of paths"):
        work.page.explain(
            "Draw a branch for every possible step. The probability of a path is the product of "
            "its branches, and that of a state is the sum over the paths that end in it."
        )
        work.page.add(probability_tree(chain, steps))


def _adding_paths(work: Workspace, space: StateSpace, members: Members) -> str:
    if not space.stopped:
        return "Add the paths that end in {}:"
    if {*members} & {*space.members(work.chain.down)}:
        return "Add the paths that end in {}, where a path that comes to a down state stays there:"
    return "Add the paths that end in {} and never pass through a down state:"


def _by_tree(work: Workspace, quantity: Quantity, stopped: bool, steps: int) -> Found | None:
    spaces = _spaces(work, stopped, min(steps, _FEW_STEPS))
    paths = [
        path
        for _, path in zip(range(_MOST_PATHS + 1), _paths(spaces, len(spaces) - 1), strict=False)
    ]
    if len(paths) > _MOST_PATHS or steps > _FEW_STEPS:
        work.method.objection = work.chain.refusal(
            f"The method tree is for a few steps, and the tree of {steps} is too large to read.",
            "Use the method recursion.",
        )
        return None
    work.method.chosen("tree")
    members, ring = spaces[0].members(selected(work.chain, quantity)), spaces[0].ring
    ending = [chances for end, chances in paths if end in members]
    found = _found(work, ring.sum(prod(chances, start=ring.one) for chances in ending))
    if work.page.showing:
        _tree(work, steps)
        with work.page.step("tree", "The tree of paths"):
            work.page.say(
                _adding_paths(work, spaces[0], members), named_members(spaces[0], members, "or")
            )
            products = (
                Mul(tuple(map(write, c))) if len(c) > 1 else mul(*map(write, c)) for c in ending
            )
            work.page.state(quantity, [bracketed_sum(products)], found)
    return found


def _found(work: Workspace, value: Rational) -> Found:
    """Probabilities that depend on n are worked in a ring of their own."""
    return Found(rational=value) if value.ring is work.ring else Found(write(value))


def _is_stopped(work: Workspace, quantity: Quantity) -> bool:
    return quantity.until_failure and work.solver.stopped.stopped


def rows_until(work: Workspace, steps: int) -> list[list[Rational]]:
    """The probabilities at each step before this one, from the table of the recursion."""
    work.method.chosen("recursion")
    return _recursion(work, False, _horizon(work, False, steps))[1][:steps]


def _horizon(work: Workspace, stopped: bool, steps: int) -> int:
    """One table serves all the steps asked for."""
    alike = (q for q in work.request.asked if _is_stopped(work, q) == stopped)
    return max([steps, *(step_asked(work, q) or 0 for q in alike)])


def after_steps(work: Workspace, quantity: Quantity) -> Found | None:
    if (steps := step_asked(work, quantity)) is None:
        return None
    stopped = _is_stopped(work, quantity)
    if work.method.name == "tree" and (found := _by_tree(work, quantity, stopped, steps)):
        return found
    work.method.chosen("recursion")
    space, rows = _recursion(work, stopped, _horizon(work, stopped, steps))
    members = space.members(selected(work.chain, quantity))
    found = _found(work, space.ring.sum(rows[steps][i] for i in members))
    if work.page.showing:
        with work.page.step("after-steps", "Read off the result"):
            work.page.say("From the probabilities at {}:", Inline(N, "=", number(steps)))
            parts = [probability(space, i, number(steps)) for i in members]
            sides = [add(*parts), bracketed_sum(write(rows[steps][i]) for i in members)]
            work.page.state(quantity, sides if has_room(len(members), rows[steps]) else [], found)
    return found


def only_at_a_step(work: Workspace, quantity: Quantity) -> None:
    """Refuses all that recursion cannot give, where the chain changes as it goes."""
    if step_asked(work, quantity) is None:
        raise refusals.changing_rates(work, quantity)
