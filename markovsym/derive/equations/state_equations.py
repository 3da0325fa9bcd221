"""The chain's matrix, and the equation that each state's probability obeys."""

from __future__ import annotations

from ...algebra.writing import write
from ...derivation.steps import Equation, Inline, text
from ...memo import once
from ...notation import build
from ...notation.build import add, div, mul, sub
from ...notation.tree import DT, ONE, ZERO, Derivative, Expr, N, SmallO, T
from ...solving.state_space import Members, StateSpace
from ..workspace import Workspace
from ..writing.labels import (
    ROW_AND_COLUMN,
    chain_matrix,
    combination,
    listed,
    named_members,
    probability,
)
from ..writing.room import has_room

# By how many states start empty.
_AT_THE_START = (
    "At the start {}.",
    "At the start {}, and the other is 0.",
    "At the start {}, and the others are 0.",
)


def right_side(space: StateSpace, j: int, unknowns: dict[int, Expr]) -> Expr:
    """Column j of the matrix against the unknowns. In continuous time the flow out comes first."""
    sources = [i for i in (j, *space.arrivals[j]) if i in unknowns]
    if space.discrete:
        sources.sort()
    return combination({unknowns[i]: space.entry(i, j) for i in sources})


def _in_time(space: StateSpace, at: Expr) -> dict[int, Expr]:
    return {i: probability(space, i, at) for i in range(len(space))}


def _short_interval(work: Workspace, space: StateSpace, j: int) -> None:
    now, later = probability(space, j, T), probability(space, j, add(T, DT))
    leaving = [write(rate) for rate in space.rates[j].values()]
    stays = mul(now, sub(ONE, mul(build.bracketed_sum(leaving), DT)))
    arrives = [
        mul(probability(space, i, T), write(rate), DT) for i, rate in space.arrivals[j].items()
    ]
    cases = text(
        "The system is in {} at time {} if it was there and stayed, or arrived from a neighbour:"
        if arrives
        else "The system is in {} at time {} if it was there and stayed:",
        *(named_members(space, [j]), add(T, DT)),
    )
    work.page.say(
        "In a short interval {}, a transition fires with probability rate × {}, and two or more "
        "fire with a negligible probability {}. {}",
        *(DT, DT, SmallO(DT), cases),
    )
    work.page.show(later, add(stays, *arrives, SmallO(DT)))
    work.page.say("Subtract {} and divide by {}:", now, DT)
    rate = right_side(space, j, _in_time(space, T))
    work.page.show(div(sub(later, now), DT), add(rate, div(SmallO(DT), DT)))
    work.page.say("As {} tends to 0, the left side becomes the derivative:", DT)


def _differential(work: Workspace, space: StateSpace, members: Members) -> dict[int, Equation]:
    explain = work.page.first_time("short interval") and work.page.full
    if explain:
        _short_interval(work, space, members[0])
    else:
        work.page.say(
            "Each probability changes by the flow into its state less the flow out of it:"
        )
    equations: dict[int, Equation] = {}
    for j in members:
        if explain and len(equations) == 1:
            work.page.say(
                "Likewise for every state, the derivative is the flow in less the flow out:"
            )
        flow = right_side(space, j, _in_time(space, T))
        equations[j] = work.page.show(Derivative(probability(space, j, T), T), flow)
    return equations


def _difference(work: Workspace, space: StateSpace, members: Members) -> dict[int, Equation]:
    work.page.say(
        "To be in a state after the next step, the chain must be somewhere now and move there. "
        "Each column of the matrix gives one such equation:"
    )
    now = _in_time(space, N)
    return {
        j: work.page.show(probability(space, j, add(N, ONE)), right_side(space, j, now))
        for j in members
    }


def _row_sums(work: Workspace, space: StateSpace) -> None:
    states = range(len(space))
    written = (tuple(write(p) for j in states if (p := space.entry(i, j))) for i in states)
    rows = [entries for entries in dict.fromkeys(written) if len(entries) > 1]
    work.page.say("The chain must go somewhere, so each row sums to 1{}", ":" if rows else ".")
    for entries in rows:
        work.page.show(build.bracketed_sum(entries), ONE)


@once
def matrix_name(work: Workspace, space: StateSpace) -> Expr:
    """Shows the generator or the transition matrix, and returns its name."""
    matrix = chain_matrix(space, tuple(range(len(space))))
    mark = "_star" if space.stopped else ""
    if space.discrete:
        with work.page.step("transition-matrix", "The transition matrix"):
            work.page.say(
                "Row {}, column {} holds the probability of a step from state {} to state {}.",
                *ROW_AND_COLUMN,
            )
            name = work.page.name("P" + mark, matrix)
            if work.page.full and not space.stopped:
                _row_sums(work, space)
        return name
    with work.page.step("generator", "The generator"):
        work.page.say(
            "Row {}, column {} holds the rate from state {} to state {}. The diagonal holds minus "
            "the total rate of departure, so that each row sums to 0.",
            *ROW_AND_COLUMN,
        )
        return work.page.name("Q" + mark, matrix)


def initial_values(space: StateSpace, members: Members) -> list[Inline]:
    return [Inline(probability(space, i, ZERO), "=", write(space.start[i])) for i in members]


@once
def state_equations(work: Workspace, space: StateSpace) -> dict[int, Equation]:
    """Of a stopped chain only the up states' equations are needed, as nothing comes back."""
    members = tuple(range(len(space)))
    if space.stopped:
        members = space.members(work.chain.up)
    first = "short interval" not in work.page.manuscript.explained
    if (first or not space.stopped) and has_room(len(space)):
        matrix_name(work, space)
    title = "State equations until failure" if space.stopped else "State equations"
    with work.page.step("state-equations", title):
        equations = (_difference if space.discrete else _differential)(work, space, members)
        started = tuple(i for i, chance in enumerate(space.start) if chance)
        others = min(len(space) - len(started), 2)
        work.page.say(_AT_THE_START[others], listed(initial_values(space, started)))
    return equations
