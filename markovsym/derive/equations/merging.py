"""The step that replaces a chain by a smaller one with the same answer."""

from __future__ import annotations

from ...algebra.writing import write
from ...derivation.steps import Table, text
from ...solving.lumping import lumped
from ...solving.state_space import Members, StateSpace
from ..workspace import Workspace, for_all_methods

_MOST_ROWS = 24
_MOST_NAMES = 8


def _group(space: StateSpace, i: int) -> str:
    names = space.groups[i]
    if len(names) > _MOST_NAMES:
        return f"{', '.join(names[:3])}, ... ({len(names)} states)"
    return ", ".join(names)


@for_all_methods
def smallest_chain(work: Workspace, space: StateSpace, wanted: Members) -> StateSpace:
    merged = lumped(space, wanted)
    if merged is space or not work.page.showing:
        return merged
    with work.page.step("lumping", "Merge the states that behave alike"):
        groups = text(
            "The {} states fall into {} groups, such that all states of one group have the same "
            "total probability of a step into each other group."
            if space.discrete
            else "The {} states fall into {} groups, such that all states of one group have the "
            "same total rate into each other group.",
            *(str(len(space)), str(len(merged))),
        )
        work.page.say(
            "{} It then does not matter which of them the system is in: the groups form a Markov "
            "chain of their own, and it gives the same answer.",
            groups,
        )
        rows = tuple(
            (_group(merged, i), _group(merged, j), write(rate))
            for i, row in enumerate(merged.rates)
            for j, rate in row.items()
        )
        if len(rows) <= _MOST_ROWS:
            work.page.add(Table(("From", "To", "Probability" if space.discrete else "Rate"), rows))
    return merged
