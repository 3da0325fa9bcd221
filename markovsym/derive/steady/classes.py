"""Communicating classes, periods, and whether the chain is ergodic."""

from __future__ import annotations

from collections.abc import Sequence

from ...derivation.steps import Cell, Table, Text, paragraph, text
from ...notation.walk import free_names
from ...solving.state_space import Members, StateSpace
from ..conditions import Scope, Shape, caution, changes, final, scope_of, shape_at_values
from ..workspace import Workspace
from ..writing.labels import chain_noun, named_members, states

_MOST_ROWS = 40
_MOST_NAMES = 16


def _row(space: StateSpace, members: Members) -> tuple[Cell, ...]:
    structure = space.structure
    names = [space.name(i) for i in members]
    if len(names) > _MOST_NAMES:
        names = [*names[:3], f"... ({len(names)} states)"]
    if members not in structure.closed:
        kind = "transient"
    else:
        kind = "absorbing" if len(members) == 1 else "closed (recurrent)"
    period = [str(structure.period(members) or "none")] if space.discrete else []
    return (", ".join(names), kind, *period)


def _verdict(space: StateSpace, scope: Scope) -> Text:
    structure, noun = space.structure, chain_noun(space)
    if not structure.irreducible:
        verdict = paragraph(
            f"The {noun} has {len(structure.classes)} classes, so it is reducible and not ergodic.",
            "It ends in an absorbing state: it is an absorbing chain."
            * all(len(members) == 1 for members in structure.closed),
        )
    elif space.discrete and (period := structure.period(structure.states)) > 1:
        verdict = text(
            "The {} is irreducible, but has period {}, so it is not ergodic: its probabilities "
            "need not settle, though the long-run shares of time exist.",
            *(noun, str(period)),
        )
    else:
        verdict = text(
            "The {} is irreducible and aperiodic, so it is ergodic: its limiting probabilities "
            "exist and do not depend on the start."
            if space.discrete
            else "The {} is irreducible, so it is ergodic: its limiting probabilities exist and "
            "do not depend on the start.",
            noun,
        )
    return text("{}{}", verdict, scope.afterword)


def _no_verdict(work: Workspace) -> Text:
    return text(
        "These are the classes of the arrows alone. The chain changes with {}, so they do not "
        "settle whether a state is ever left, nor whether the probabilities have limits.",
        work.clock,
    )


def _outline(shape: Shape, discrete: bool) -> set[tuple[Members, bool, int]]:
    closed = set(shape.closed)
    return {(m, m in closed, shape.period(m) if discrete else 0) for m in shape.classes}


def _same_classes(work: Workspace, space: StateSpace) -> Scope:
    general = _outline(space.structure, space.discrete)
    return scope_of(work, space, lambda shape: _outline(shape, space.discrete) == general)


def describe_classes(work: Workspace, space: StateSpace, asked: bool = False) -> None:
    structure, put = space.structure, work.page.conclude if asked else work.page.add
    if not (work.page.is_new(("classes", space)) or asked):
        return
    scope = _same_classes(work, space)
    topic = f"classes of the {chain_noun(space)} at the values"
    if scope.of_values and not work.page.first_time(topic) and not asked:
        return
    title = "Classes of states at the given values" if scope.of_values else "Classes of states"
    with work.page.step("classes", title):
        meanings = paragraph(
            "Two states communicate if each can be reached from the other. A class of such states "
            "is closed if no transition leaves it, and transient otherwise.",
            "Its period is the greatest common divisor of the numbers of steps in which a state "
            "can be returned to." * space.discrete,
        )
        work.page.add(meanings)
        if len(structure.classes) <= _MOST_ROWS:
            header = ("Class", "Kind", *(["Period"] if space.discrete else []))
            put(Table(header, tuple(_row(space, members) for members in structure.classes)))
        changing = any(work.clock.name in free_names(rate) for rate in work.chain.rates.values())
        verdict = _no_verdict(work) if changing else _verdict(space, scope)
        work.page.add(verdict)
        if asked:
            work.page.remark(verdict)


def answer_classes(work: Workspace) -> None:
    """Of the chain as its values leave it: a rate of 0, or a probability of 1, can change them."""
    space = work.solver.space
    shapes = space.structure, shape_at_values(work, space)
    if _outline(shapes[0], space.discrete) != _outline(shapes[1], space.discrete):
        work = work.with_values(work.chain.resolved_values)
    if work.values and (zeros := changes(work.chain)):
        work.page.remark(text("The classes are those at the given values, where {}.", zeros))
    describe_classes(work, work.solver.space, asked=True)


def periods(space: StateSpace, classes: Sequence[Members]) -> dict[Members, int]:
    """Those of the classes that are periodic."""
    if not space.discrete:
        return {}
    return {m: period for m in classes if (period := space.structure.period(m)) > 1}


def _same_period(work: Workspace, space: StateSpace, members: Members, period: int) -> Scope:
    def holds(shape: Shape) -> bool:
        return members in final(shape) and shape.period(members) == period

    return scope_of(work, space, holds)


def note_periods(work: Workspace, space: StateSpace, classes: Sequence[Members]) -> None:
    for members, period in periods(space, classes).items():
        scope = _same_period(work, space, members, period)
        note = text(
            "The class of {} has period {}{}, so in general its probabilities keep cycling and "
            "have no limit. What is given for them is the long-run share of time in each state.{}",
            *(named_members(space, members), str(period), scope.clause, scope.warning),
        )
        work.page.add(note)
        caution(work, f"period of {states(space, members)}", note, scope)
