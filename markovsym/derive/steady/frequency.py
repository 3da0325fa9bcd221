"""Frequencies and durations of states, of merged states, and of system failure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...algebra.rational import Rational
from ...algebra.writing import write
from ...derivation.steps import text
from ...memo import once
from ...model.selectors import selected, states_of
from ...notation.build import bracketed_sum, div, side_by_side
from ...notation.tree import ONE, Expr, Flow, Quantity
from ...notation.walk import size
from ...solving import occupancy
from ...solving.state_space import Members
from ..conditions import Shape, caution, final, scope_of
from ..figures import merged_diagram
from ..found import Found, infinite
from ..workspace import Workspace
from ..writing.labels import combination, named_members, probability
from ..writing.room import has_room
from .limiting import of_state

_MOST_TERMS_ADDED = 8
_LONGEST_PUT_IN = 20  # leaves; longer results are cited instead
_STATES = "Mean durations and cycle times"
_SYSTEM = "Mean times in the cycle of failure and repair"


def weighted(work: Workspace, weights: Mapping[int, Rational]) -> tuple[list[Expr], Rational]:
    """A weighted sum of limiting probabilities: the sides that show it, and its value."""
    space = work.solver.space
    parts = {i: of_state(work, space.name(i)).fraction for i, w in weights.items() if w}
    value = work.ring.sum(part * weights[i] for i, part in parts.items())
    if not work.page.showing or len(parts) > _MOST_TERMS_ADDED or not parts:
        return [], value
    sides = [combination({probability(space, i): weights[i] for i in parts})]
    if work.page.full and has_room(len(space), parts.values()):
        products = ((write(weights[i]), work.page.write(part)) for i, part in parts.items())
        put_in = bracketed_sum(side_by_side(*pair) for pair in products)
        sides += [put_in] * (size(put_in) <= _LONGEST_PUT_IN)
    return sides, value


def _flow(work: Workspace, sources: Members, targets: Sequence[int]) -> tuple[list[Expr], Rational]:
    space, inside = work.solver.space, set(targets)
    return weighted(work, {i: space.rate_into(i, inside) for i in sources})


def _members(work: Workspace, quantity: Quantity) -> Members:
    return work.solver.space.members(selected(work.chain, quantity))


def _others(work: Workspace, members: Members) -> Members:
    return tuple(sorted(set(range(len(work.chain.states))).difference(members)))


def _ends(work: Workspace, flow: Flow) -> tuple[Members, Members]:
    space = work.solver.space
    sources, targets = (space.members(states_of(work.chain, e)) for e in (flow.source, flow.target))
    if shared := set(sources) & set(targets):
        raise work.chain.refusal(
            f"State {space.name(min(shared))} stands on both sides of the arrow.",
            "A transition leads from some states to others: name each on one side only.",
        )
    return sources, targets


def _say_never_crossed(work: Workspace, sources: Members, targets: Members) -> None:
    def holds(shape: Shape) -> bool:
        lasting = set().union(*final(shape)).intersection(sources)
        return not any(set(shape.graph[i]).intersection(targets) for i in lasting)

    scope = scope_of(work, work.solver.space, holds)
    work.page.say("In the long run no such transition takes place.{}", scope.afterword)


@once
def _note_several_ends(work: Workspace) -> None:
    """A frequency is then a mean over runs that differ for ever, and no run need show it."""
    space = work.solver.space
    if len(occupancy.final_classes(space)) < 2:
        return
    scope = scope_of(work, space, lambda shape: len(final(shape)) > 1)
    note = text(
        "The chain can end in more than one closed class{}. A frequency is an average over them, "
        "so a mean time found from it need not be the one that is seen in any single class.{}",
        *(scope.clause, scope.warning),
    )
    work.page.add(note)
    caution(work, "several ends", note, scope)


def frequency(work: Workspace, quantity: Quantity) -> Found:
    if isinstance(quantity.of, Flow):
        members, others = _ends(work, quantity.of)
    else:
        members = _members(work, quantity)
        others = _others(work, members)
    sides, value = _flow(work, members, others)
    found = Found(rational=value, working=next(iter(sides), None), writer=work.page.write)
    if not work.page.showing:
        return found
    both_ways = work.page.full and sides and found.printable and not isinstance(quantity.of, Flow)
    back = _flow(work, others, members)[0][:1] if both_ways else []
    discrete = work.chain.discrete
    with work.page.step("frequency", "Frequencies" if quantity.of else "The frequency of failure"):
        if quantity.of is None:
            work.page.say(
                "The system fails whenever it crosses from an up state to a down state. {} In the "
                "long run the flow back is the same:",
                "Add each up state's probability times its probability across that boundary."
                if discrete
                else "Add each up state's probability times its rate across that boundary.",
            )
        elif isinstance(quantity.of, Flow):
            ends = (named_members(work.solver.space, end) for end in (members, others))
            work.page.say(
                "Add the flows from {} to {}, each a state's probability times its probability of "
                "going there:"
                if discrete
                else "Add the flows from {} to {}, each a state's probability times its rate of "
                "going there:",
                *ends,
            )
        elif len(members) != 1:
            work.page.say(
                "Take {} as one. Transitions inside this merged state do not count, so add only "
                "the flows that leave it:",
                named_members(work.solver.space, members),
            )
        else:
            work.page.explain(
                "A state is encountered as often as it is left: its frequency is its probability "
                "times its probability of departure. In the long run this flow out equals the "
                "flow in:"
                if discrete
                else "A state is encountered as often as it is left: its frequency is its "
                "probability times its rate of departure. In the long run this flow out equals "
                "the flow in:"
            )
        if back and found.printable:
            work.page.show(quantity, *sides, found.printable, *back)
        else:
            work.page.state(quantity, sides, found)
        if not value:
            _say_never_crossed(work, members, others)
    return found


def _quotient(work: Workspace, quantity: Quantity, top: Expr, bottom: Quantity, why: str) -> Found:
    above = work.derive(top).fraction if isinstance(top, Quantity) else work.ring.one
    below = work.derive(bottom).fraction
    if not (above or below):
        raise work.chain.refusal(
            "In the long run the chain is never in these states, so their mean duration, which is "
            "their probability over their frequency, is 0/0.",
            "Ask for m[..] of one state at a time.",
        )
    found = Found(rational=above / below, writer=work.page.write) if below else infinite()
    with work.page.step("duration", _STATES if quantity.of else _SYSTEM):
        work.page.explain(why)
        sides = [div(top, bottom)] if below else []
        found.working = next(iter(sides), None)
        if below and work.page.full and top != ONE and has_room(0, [above, below]):
            sides.append(div(work.page.write(above), work.page.write(below)))
        if not below:
            work.page.say("The frequency {} is 0, so", bottom)
        work.page.state(quantity, sides, found)
        if below:
            _note_several_ends(work)
    return found


def duration(work: Workspace, quantity: Quantity) -> Found:
    members, space = _members(work, quantity), work.solver.space
    if len(members) != 1:
        why = "The mean duration of a merged state is its probability over its frequency:"
        return _quotient(
            work, quantity, Quantity("P", quantity.of), Quantity("f", quantity.of), why
        )
    leaving = space.departure[members[0]]
    found = Found(rational=leaving**-1) if leaving else infinite()
    with work.page.step("duration", _STATES):
        work.page.explain(
            "The mean duration of a stay is 1 over the probability of departure:"
            if work.chain.discrete
            else "The mean duration of a stay is 1 over the rate of departure:"
        )
        if not leaving:
            work.page.say("Nothing leaves {}, so", named_members(space, members))
        rates = bracketed_sum(map(write, space.rates[members[0]].values()))
        work.page.state(quantity, [div(ONE, rates)] if leaving else [], found)
    return found


def cycle_time(work: Workspace, quantity: Quantity) -> Found:
    why = "The cycle time, from one encounter to the next, is 1 over the frequency:"
    return _quotient(work, quantity, ONE, Quantity("f", quantity.of), why)


# The share of the time that each mean time of the cycle fills.
SHARES: dict[str, Expr] = {"MUT": Quantity("A"), "MDT": Quantity("U"), "MTBF": ONE}
_WHY = {
    "MUT": "The mean up time is the share of time spent up, over the number of failures per unit "
    "of time. It runs from a restoration to the next failure, unlike MTTF, which runs from the "
    "given start to the first failure:",
    "MDT": "The mean down time is the share of time spent down, over the number of failures per "
    "unit of time:",
    "MTBF": "The mean time between failures is a whole cycle of one up time and one down time. It "
    "is not MTTF, which runs from the given start to the first failure and includes no down time:",
}


def system_time(work: Workspace, quantity: Quantity) -> Found:
    space, down = work.solver.space, set(work.solver.space.members(work.chain.down))
    for members in occupancy.final_classes(space):
        if len({i in down for i in members}) == 1:
            fate = "down, with no repair to bring it up" if members[0] in down else "up for good"
            where = "state" if len(members) == 1 else "the closed class of state"
            raise work.chain.refusal(
                f"{quantity.name} needs a system that goes on failing and being repaired, but this "
                f"one can end in {where} {space.name(members[0])}, {fate}.",
                f"Ask for MTTF, the mean time to the first failure, or for R({work.clock.name}).",
            )
    for name, share in SHARES.items():  # first, so that one step can hold all three
        if isinstance(share, Quantity) and Quantity(name) in work.request.asked:
            work.derive(share)
    return _quotient(work, quantity, SHARES[quantity.name], Quantity("f"), _WHY[quantity.name])


@once
def _equivalent_rates(work: Workspace) -> dict[tuple[Members, Members], Expr]:
    """Those derived so far, by the states that they lead from and to."""
    return {}


def equivalent_rate(work: Workspace, quantity: Quantity) -> Found | None:
    if not isinstance(quantity.of, Flow):
        return None
    space, (sources, targets) = work.solver.space, _ends(work, quantity.of)
    if len(sources) == 1:
        rates = [rate for j, rate in space.rates[sources[0]].items() if j in targets]
        found = Found(rational=work.ring.sum(rates))
        why, sides = (
            "From a single state, add up the transitions into the target:",
            [bracketed_sum(map(write, rates))],
        )
    else:
        merged = Quantity("P", quantity.of.source)
        share, (flows, flow) = work.derive(merged).fraction, _flow(work, sources, targets)
        if not share:
            raise work.chain.refusal(
                "In the long run the chain is never in the states on the left of the arrow, so "
                "their rates have no average.",
                "Ask for the rate from one state at a time.",
            )
        found = Found(rational=flow / share, writer=work.page.write)
        why = "From a merged state, the equivalent rate is the flow over that state's probability:"
        sides = [
            div(side, below)
            for side, below in zip(flows, (merged, work.page.write(share)), strict=False)
        ]
    with work.page.step("equivalent-rate", "Equivalent transition rates"):
        work.page.explain(why)
        work.page.state(quantity, sides, found)
    if work.page.showing and found.printable:
        _equivalent_rates(work)[sources, targets] = found.printable
    return found


def draw_merged(work: Workspace) -> None:
    """The diagram of the equivalent rates derived so far, if their states are merged one way."""
    rates = _equivalent_rates(work)
    groups = sorted({members for ends in rates for members in ends})
    merged = [i for members in groups for i in members]
    if len(merged) == len(groups) or len(set(merged)) < len(merged) or not all(groups):
        return
    space = work.solver.space
    names = {members: [space.name(i) for i in members] for members in groups}
    label = {members: ", ".join(names[members]) for members in groups}
    down = [label[m] for m in groups if work.chain.down.issuperset(names[m])]
    arrows = {(label[a], label[b]): rate for (a, b), rate in rates.items()}
    with work.page.step("merged-diagram", "The merged states"):
        work.page.add(merged_diagram({label[m]: names[m] for m in groups}, arrows, down))
