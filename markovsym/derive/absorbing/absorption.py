"""Where an absorbing chain ends, how long that takes, and the time to first reach a state."""

from __future__ import annotations

from ...algebra.writing import write
from ...derivation.steps import text
from ...memo import once
from ...model.selectors import selected
from ...notation.build import bracketed_sum, side_by_side
from ...notation.tree import Quantity
from ...solving import occupancy
from ...solving.state_space import Members, StateSpace
from ..conditions import Shape, caution, final, note_range, reaching, scope_of
from ..found import Found, infinite
from ..workspace import Workspace
from ..writing.labels import named_members, states
from ..writing.room import has_room
from .fundamental import absorption_matrix
from .mean_times import add_up_large, show_mean_times, total_time


@once
def ending_in(
    work: Workspace, space: StateSpace, members: Members, label: Quantity | None = None
) -> Found:
    """The probability of ending in `members`, which are whole closed classes."""
    found = Found(rational=occupancy.absorption_probability(space, members), writer=work.page.write)
    label = label or Quantity("absorb", states(space, members))
    certain = len({states[0] in members for states in occupancy.final_classes(space)}) == 1
    route = None if certain else show_mean_times(work, space, True)
    if not work.page.showing:
        return found
    with work.page.step("absorption-probability", "The probability of absorption"):
        sides = []
        if certain and found.fraction:
            scope = scope_of(work, space, lambda shape: {*members} >= set().union(*final(shape)))
            words = "From its start, the chain is certain to end in {}{}.{}"
            work.page.say(words, named_members(space, members, "or"), scope.clause, scope.warning)
        elif certain:
            work.page.say("The start never leads to {}:", named_members(space, members, "or"))
        elif route or not occupancy.passing(space):
            if route == "matrix" and work.page.full and has_room(2 * len(space) - 4):
                absorption_matrix(work, space)
            work.page.say(
                "To any chance of starting in {}, add the flow from each transient state: the "
                "mean number of steps spent in it, times its probability of going there."
                if space.discrete
                else "To any chance of starting in {}, add the flow from each transient state: the "
                "mean time spent in it, times its rate of going there.",
                named_members(space, members, "or"),
            )
            flows = (
                side_by_side(write(time), write(rate))
                for i, time in occupancy.mean_times(space).items()
                if (rate := space.rate_into(i, members))
            )
            sides = [bracketed_sum([*(write(space.start[i]) for i in members), *flows])]
        else:
            work.page.say(
                "The probability is the flow into {} from each transient state, over all time.",
                named_members(space, members, "or"),
            )
            rates = {i: space.rate_into(i, members) for i in occupancy.passing(space)}
            at_once = write(work.ring.sum(space.start[i] for i in members))
            sides = add_up_large(work, space, rates, at_once)
        work.page.state(label, sides, found)
    return found


def _whole_classes(shape: Shape, asked: Members) -> Members:
    return tuple(sorted(i for members in shape.closed if {*members} & {*asked} for i in members))


def absorb(work: Workspace, quantity: Quantity) -> Found:
    space = work.solver.space
    asked = space.members(selected(work.chain, quantity))
    passing = [space.name(i) for i in asked if i in space.structure.transient]
    if passing:
        raise work.chain.refusal(
            f"The chain cannot end in state {passing[0]}: sooner or later it is left for good.",
            f"Ask for absorb[..] of an absorbing state, or for passage[{passing[0]}].",
        )
    _check_absorbed(work, space)
    members = _whole_classes(space.structure, asked)
    note_range(work, space, quantity)
    if members != asked:
        scope = scope_of(work, space, lambda shape: _whole_classes(shape, asked) == members)
        words = "A closed class counts as a whole, so {} is the probability of ending in {}{}."
        note = text(words, quantity, named_members(space, members, "or"), scope.clause)
        caution(work, f"whole class of {quantity}", note, scope)
    if quantity.of == states(space, members):
        return ending_in(work, space, members)
    return ending_in(work, space, members, quantity)


def _check_absorbed(work: Workspace, space: StateSpace) -> None:
    if space.structure.irreducible and len(space) > 1:
        raise work.chain.refusal(
            "The chain is never absorbed: every state can be reached from every other.",
            "Ask for limiting, for MTTF, or for passage[..], the mean time to first reach a state."
            if work.chain.down
            else "Ask for limiting or for passage[..], the mean time to first reach a state.",
        )


def _mean_time(work: Workspace, space: StateSpace, quantity: Quantity, title: str) -> Found:
    route = show_mean_times(work, space, True)
    sides, found = total_time(work, space, route)
    note_range(work, space, quantity)
    with work.page.step("mean-time", title):
        if route:
            work.page.say("Add up the mean times in the transient states:")
        elif occupancy.passing(space):
            sides = add_up_large(work, space)
        else:
            work.page.say("The chain is there from the start:")
        work.page.state(quantity, sides, found)
    return found


def time_to_absorption(work: Workspace, quantity: Quantity) -> Found:
    space = work.solver.space
    _check_absorbed(work, space)
    if any(len(members) > 1 for members in occupancy.final_classes(space)):
        work.page.remark(text("{} counts the entry into any closed class as absorption.", quantity))
    return _mean_time(work, space, quantity, "The mean time to absorption")


def passage(work: Workspace, quantity: Quantity) -> Found:
    whole = work.solver.space
    targets = whole.members(selected(work.chain, quantity))
    space = whole.absorbing(set(targets))
    with work.page.step(
        "first-passage", "First passage to {}", named_members(whole, targets, "or")
    ):
        if traps := occupancy.traps(space, targets):
            trap, scope = reaching(work, space, traps)
            work.page.say(
                "The chain can end in {} and never reach the target{}, so the mean time is "
                "infinite.{}",
                *(named_members(space, trap), scope.clause, scope.warning),
            )
            work.page.state(quantity, [], infinite())
            if scope.condition and not scope.broken:
                work.page.remark(text("{} is infinite {}.", quantity, scope.condition))
            return infinite()
        work.page.say(
            "What happens after the first arrival does not matter, so make the target absorbing. "
            "The passage time is then the time to absorption."
        )
    return _mean_time(work, space, quantity, "The mean first passage time")
