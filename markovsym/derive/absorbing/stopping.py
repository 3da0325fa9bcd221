"""The step that makes the down states absorbing."""

from __future__ import annotations

from ...derivation.steps import text
from ...memo import once
from ...solving.state_space import StateSpace
from ..workspace import Workspace
from ..writing.labels import listed, named, probability


@once
def stopped_chain(work: Workspace) -> StateSpace:
    """The chain that stays down once it has failed."""
    chain, space, stopped = work.chain, work.solver.space, work.solver.stopped
    if stopped is space or not work.page.first_time("stopping"):
        return stopped
    down = space.members(chain.down)
    removed = [text("{} → {}", space.name(i), space.name(j)) for i in down for j in space.rates[i]]
    with work.page.step("stopping", "Stop the chain at the first failure"):
        work.page.say(
            "Reliability is about the first failure, so what happens after it must not count. {} "
            "A tilde, as in {}, marks the probabilities of this stopped chain.",
            text(
                "Make {} absorbing, by removing the transitions {}."
                if removed[1:]
                else "Make {} absorbing, by removing the transition {}.",
                *(named([space.name(i) for i in down]), listed(removed)),
            ),
            probability(stopped, 0, work.clock),
        )
    return stopped
