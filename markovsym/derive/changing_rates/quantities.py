"""The quantities of a continuous-time chain whose rates depend on t, such as Weibull wear-out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ...algebra.elementary.definite import Result, written
from ...algebra.elementary.functions import Function, total
from ...memo import once
from ...model.selectors import reward_of, selected
from ...notation import build
from ...notation.printer import plain
from ...notation.quantities import QUANTITIES
from ...notation.tree import (
    DENSITY,
    INFINITY,
    MTTF,
    RELIABILITY,
    ZERO,
    Expr,
    Limit,
    Quantity,
    T,
)
from ..calculus.integrals import is_special, numerically
from ..found import Found
from ..from_reliability.general import hazard_from, moment_from, variance_from
from ..workspace import Workspace
from ..writing.labels import named
from .states import NonHomogeneousChain, entered, integrand, is_left, probability, process_of

_ADDED = {
    "P": "Add the probabilities of the states:",
    "U": "Add the probabilities of the down states:",
}
_TITLES = {
    "P": "Merged states",
    "A": "Availability",
    "U": "Unavailability",
    "R": "Reliability",
    "MTTF": "Mean time to failure",
    "MTTA": "Mean time to absorption",
}


_FromStates = Callable[[Workspace, NonHomogeneousChain, Quantity, tuple[str, ...]], Result]


def _state_by_state(result_of: _FromStates) -> Callable[[Workspace, Quantity], Found]:
    """Makes a derivation of one that needs the states of its quantity to lie on no cycle."""

    def derivation(work: Workspace, quantity: Quantity) -> Found:
        process = process_of(work, quantity.until_failure)
        members = _members(work, process, quantity)
        if cycle := process.cycle(members):
            return _with_a_cycle(work, quantity, cycle, process.stopped)
        work.method.chosen("integrating-factor")
        for state in () if _is_limit(quantity) else members:
            probability(work, process, state)
        return process.calculus.found(quantity, result_of(work, process, quantity, members))

    return derivation


def _is_limit(quantity: Quantity) -> bool:
    return quantity.at is None and quantity.measure.dimension == "probability"


def _members(work: Workspace, process: NonHomogeneousChain, quantity: Quantity) -> tuple[str, ...]:
    """The states whose probabilities the quantity is made of."""
    name = quantity.measure.mean_of or quantity.name
    chosen: Sequence[str]
    if name == "MTTA":
        chosen = process.structure.transient
    elif name == "total":
        chosen = list(_earnings(work, process, quantity))
    else:
        chosen = selected(work.chain, replace(quantity, name=name))
        if name == "absorb" and (
            passing := [s for s in chosen if s in process.structure.transient]
        ):
            cause = f"State {passing[0]} is not absorbing."
            raise work.chain.refusal(cause, f"Ask for P[{passing[0]}](t).")
        if quantity.of and len(chosen) == 1:
            return tuple(chosen)
    return tuple(state for state in process.states if state in chosen)


def _with_a_cycle(
    work: Workspace, quantity: Quantity, cycle: tuple[str, ...], stopped: bool
) -> Found:
    allowed = not _is_limit(quantity) and work.method.name != "integrating-factor"
    # A rate of 0 may break the cycle. The refusal then leads to a derivation at the values.
    allowed &= process_of(work.at_values, stopped).cycle(cycle) is not None
    if not (allowed and (found := numerically(work, quantity))):
        raise work.chain.refusal(
            f"States {', '.join(cycle[:6])} form a cycle and a rate depends on t, so "
            f"{plain(quantity)} cannot be found state by state.",
            "Give every parameter a value, leave out --method, and ask at a time, as in A(100).",
        )
    if work.page.is_new("numerical integration"):
        with work.page.step("numerical-integration", "Numerical integration"):
            work.page.say(
                "There is a cycle through {}, so the equations cannot be solved one after another. "
                "With the model's values they are integrated numerically.",
                named(cycle),
            )
    return found


@_state_by_state
def at_time(
    work: Workspace, process: NonHomogeneousChain, label: Quantity, members: tuple[str, ...]
) -> Result:
    function = _in_time(work, process, replace(label, at=T), members)
    return process.calculus.at(label, function, process.calculus.zero)


@once
def _in_time(
    work: Workspace, process: NonHomogeneousChain, label: Quantity, members: tuple[str, ...]
) -> Function:
    if label.name == "total" or label.measure.mean_of:
        return _accumulated(work, process, label, members)
    if label.name == "hazard":
        reliability = _in_time(work, process, RELIABILITY, members)
        if not reliability:
            raise work.chain.refusal(
                "The system starts down, so it has no hazard rate.", "Start it up."
            )
        return hazard_from(work, _in_time(work, process, DENSITY, members), reliability)
    if label.name == "density":
        return _density(work, process, members)
    result = total(process.calculus.ring, (probability(work, process, s) for s in members))
    if label.name != "P" or len(members) != 1:
        with work.page.step("sum-of-states", _TITLES[label.name]):
            work.page.say(_ADDED.get(label.name, "Add the probabilities of the up states:"))
            work.page.show(label, build.add(*map(process.label, members)), written(result))
    return result


def _density(work: Workspace, process: NonHomogeneousChain, up: tuple[str, ...]) -> Function:
    arrows = [(i, j) for i in up for j in process.targets(i) if j in work.chain.down]
    flows = (process.rates[i, j] * probability(work, process, i) for i, j in arrows)
    result = total(process.calculus.ring, flows)
    with work.page.step("density", "Density of the time to failure"):
        work.page.say("It is the flow from the up states into the down states:")
        flow = build.add(*(build.mul(process.typed(i, j), process.label(i)) for i, j in arrows))
        work.page.show(DENSITY, flow, written(result))
    return result


def _earnings(work: Workspace, process: NonHomogeneousChain, label: Quantity) -> dict[str, Expr]:
    """What each state earns per unit of time, its transitions included."""
    reward = reward_of(work.chain, label.of)
    earned = {state: work.valued(amount) for state, amount in reward.in_state.items()}
    for (i, j), amount in reward.on_arrow.items():
        if (i, j) in process.rates:
            often = build.mul(work.valued(amount), process.typed(i, j))
            earned[i] = build.add(earned.get(i, ZERO), often)
    return earned


def _accumulated(
    work: Workspace, process: NonHomogeneousChain, label: Quantity, members: tuple[str, ...]
) -> Function:
    calculus, mean = process.calculus, label.measure.mean_of
    weights = {} if mean else _earnings(work, process, label)
    typed = [build.mul(*([] if mean else [weights[s]]), process.label(s)) for s in members]
    parts = [
        integrand(work, process, s) * (1 if mean else calculus.read(weights[s])) for s in members
    ]
    whole = calculus.integral(build.add(*typed), calculus.zero, calculus.t)
    title = label.measure.title.capitalize() if mean else "Expected total"
    with work.page.step("accumulation", title):
        if mean:
            calculus.introduce("Find the expected {} until {}", QUANTITIES[mean].share_of, T)
        else:
            calculus.introduce("Weight each state by what it earns per unit of time, and integrate")
        before = [whole] if mean else [label, whole]
        area = calculus.integrate(total(calculus.ring, parts), calculus.zero, calculus.t, before)
        assert isinstance(area, Function)
        if mean:
            work.page.say("Divide by the length of the interval:")
            area /= calculus.t
            work.page.show(label, written(area))
    return area


@_state_by_state
def in_the_end(
    work: Workspace, process: NonHomogeneousChain, label: Quantity, members: tuple[str, ...]
) -> Result:
    ends = [_final(work, process, state) for state in members]
    result = total(process.calculus.ring, ends)
    if [label] != [process.label(state, None) for state in members]:
        with work.page.step("limit", "The value of {}", label):
            work.page.say(
                "Add the limits of its states:" if len(ends) > 1 else "It is a state's limit:"
            )
            work.page.show(
                label, build.add(*(process.label(s, None) for s in members)), written(result)
            )
    return result


@once
def _final(work: Workspace, process: NonHomogeneousChain, state: str) -> Function:
    calculus, label = process.calculus, process.label(state, None)
    if state not in process.states or is_left(work, process, state):
        with work.page.step("limit", "State {} in the long run", state):
            if state in process.states:
                work.page.say(
                    "Its rate of departure has an infinite integral, so it is left for good:"
                )
            work.page.show(label, ZERO)
        return calculus.zero
    if process.targets(state):
        function = probability(work, process, state)
        if not isinstance(result := calculus.limit(function, None), Function):
            cause = f"The limit of P[{state}](t) was not found."
            raise work.chain.refusal(cause, "Ask for it at a late time.")
        with work.page.step("limit", "State {} in the long run", state):
            work.page.show(label, Limit(written(function), T, INFINITY), written(result))
            calculus.conditions(result)
        return result
    for source in process.structure.leading_to([state]):
        if source != state and source in process.states:
            probability(work, process, source)
    with work.page.step("limit", "State {} in the long run", state):
        result = entered(work, process, state)
        work.page.say("The state keeps all that ever flows into it:")
        work.page.show(label, written(result))
    return result


@once
def _mean_time(
    work: Workspace, process: NonHomogeneousChain, label: Quantity, members: tuple[str, ...]
) -> Result:
    calculus, ends = process.calculus, (process.calculus.zero, None)
    functions = [probability(work, process, state) for state in members]
    summed = build.add(*map(process.label, members))
    if label.name == "MTTF":
        summed, _ = RELIABILITY, _in_time(work, process, RELIABILITY, members)
    whole = calculus.integral(summed, *ends)
    with work.page.step(label.name.lower(), _TITLES[label.name]):
        if not any(map(is_special, functions)):
            calculus.introduce(
                "The mean time is the area under the probability that it has not yet passed"
            )
            return calculus.integrate(total(calculus.ring, functions), *ends, [label, whole])
        work.page.say("The mean time is the area under {}, which is found state by state.", summed)
        stays = [_stay(work, process, state) for state in members]
        finite = [stay for stay in stays if isinstance(stay, Function)]
        result = total(calculus.ring, finite) if len(finite) == len(stays) else float("inf")
        work.page.say("Add these times:")
        work.page.show(label, whole, written(result))
    return result


def _stay(work: Workspace, process: NonHomogeneousChain, state: str) -> Result:
    """Find the expected time in one state."""
    calculus, departure = process.calculus, process.departure(state)
    whole = calculus.integral(process.label(state), calculus.zero, None)
    if not departure or departure.varies:
        calculus.introduce("Find the expected time in {}", named([state]))
        function = integrand(work, process, state)
        return calculus.integrate(function, calculus.zero, None, [whole])
    stay = entered(work, process, state) / departure
    work.page.say(
        "The rate of leaving {} is constant, so a visit lasts {} on average. Multiply by the "
        "chance of a visit:",
        named([state]), written(departure**-1),
    )  # fmt: skip
    work.page.show(whole, written(stay))
    return stay


mean_time = _state_by_state(_mean_time)


@_state_by_state
def variance(
    work: Workspace, process: NonHomogeneousChain, label: Quantity, up: tuple[str, ...]
) -> Result:
    calculus, mean = process.calculus, _mean_time(work, process, MTTF, up)
    reliability = _in_time(work, process, RELIABILITY, up)
    if is_special(reliability):
        reliability = calculus.unevaluated(RELIABILITY)

    def square() -> Result:
        calculus.introduce("First the mean of the squared time to failure")
        return moment_from(work, reliability, 2)

    with work.page.step("variance", "Variance of the time to failure"):
        return variance_from(work, mean, square)
