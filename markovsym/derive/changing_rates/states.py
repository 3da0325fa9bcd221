"""State probabilities of a chain without cycles whose rates depend on t.

With a(t) the rate of departure and H its integral, e^H times a state's equation is a derivative.
"""

from __future__ import annotations

from collections.abc import Iterable

from ...algebra.elementary.definite import Result, written
from ...algebra.elementary.functions import Function, exp, total
from ...derivation.steps import Equation, Inline
from ...memo import once
from ...model.structure import Structure
from ...notation import build
from ...notation.printer import plain
from ...notation.tree import ONE, ZERO, Derivative, Expr, Quantity, States, T
from ..calculus.admissible import at_values, fault
from ..calculus.integrals import calculus_of, is_special
from ..workspace import Workspace
from ..writing.labels import listed, named


class NonHomogeneousChain:
    """The chain, or with `stopped` the chain that stays down once it has failed."""

    def __init__(self, work: Workspace, stopped: bool) -> None:
        chain, self.calculus = work.chain, calculus_of(work)
        self.work, self.stopped = work, stopped
        self.rates = {
            arrow: rate
            for arrow, typed in chain.rates.items()
            if not (stopped and arrow[0] in chain.down) and (rate := self.calculus.read(typed))
        }
        self.start = {s: self.calculus.read(chain.start.get(s, ZERO)) for s in chain.states}
        self.structure = Structure(
            chain.states, self.rates, (s for s in chain.start if self.start[s])
        )
        self.states = self.structure.reachable
        self.equations: dict[str, Equation] = {}

    def sources(self, state: str) -> list[str]:
        return [source for source in self.states if (source, state) in self.rates]

    def targets(self, state: str) -> list[str]:
        return [target for target in self.states if (state, target) in self.rates]

    def departure(self, state: str) -> Function:
        return total(self.calculus.ring, (self.rates[state, j] for j in self.targets(state)))

    def typed(self, source: str, target: str) -> Expr:
        return self.work.valued(self.work.chain.rates[source, target])

    def typed_departure(self, state: str) -> Expr:
        return build.add(*(self.typed(state, target) for target in self.targets(state)))

    def label(self, state: str, at: Expr | None = T) -> Quantity:
        return Quantity("P", States((state,)), at, stopped=self.stopped)

    def inflow(self, state: str) -> Expr:
        flows = (build.mul(self.typed(i, state), self.label(i)) for i in self.sources(state))
        return build.add(*flows)

    def cycle(self, states: Iterable[str]) -> tuple[str, ...] | None:
        """A class of several states on the way to these, if there is one."""
        before = set(self.structure.leading_to(states)).intersection(self.states)
        return next((c for c in self.structure.classes if len(c) > 1 and c[0] in before), None)

    def is_only_end(self, state: str) -> bool:
        """Whether every path ends in this state, and all the others can be derived."""
        others = [s for s in self.states if s != state]
        return bool(others) and all(map(self.targets, others)) and not self.cycle(others)


@once
def _check_rates(work: Workspace) -> None:
    for arrow, typed in work.chain.rates.items():
        try:
            wrong = fault(*at_values(work, typed, ZERO))
        except ZeroDivisionError:
            wrong = "divides by zero"
        if wrong:
            raise work.chain.refusal(
                f"The rate {plain(typed)} {wrong}.",
                "A rate must be finite and not negative at every t > 0.",
                arrow,
            )


def process_of(work: Workspace, stopped: bool) -> NonHomogeneousChain:
    """Where nothing leaves a down state, stopping changes nothing and the steps are shared."""
    return _process(work, stopped and any(i in work.chain.down for i, _ in work.chain.rates))


@once
def _process(work: Workspace, stopped: bool) -> NonHomogeneousChain:
    _check_rates(work)
    process = NonHomogeneousChain(work, stopped)
    with work.page.step(
        "state-equations", "State equations until failure" if stopped else "State equations"
    ):
        if stopped:
            down = [state for state in work.chain.states if state in work.chain.down]
            work.page.say(
                "Reliability ends at the first failure, so nothing leaves {}.", named(down)
            )
        work.page.say(
            "Each probability changes by the flow into its state less the flow out of it."
        )
        if any(rate.varies for (i, _), rate in process.rates.items() if i in process.states):
            work.page.say(
                "A rate depends on {}, the time since the start, so the Laplace transform does not "
                "help.",
                T,
            )
        shown = [s for s in process.states if not (stopped and s in work.chain.down)]
        for state in shown:
            leaving = build.neg(build.mul(process.typed_departure(state), process.label(state)))
            flows = build.add(leaving, process.inflow(state))
            process.equations[state] = work.page.show(Derivative(process.label(state), T), flows)
        starts = [
            Inline(process.label(s, ZERO), "=", written(process.start[s])) for s in process.states
        ]
        if started := [start for start in starts if start.right != ZERO]:
            others = len(started) < len(work.chain.states)
            words = "At the start {}, and the others are 0." if others else "At the start {}."
            work.page.say(words, listed(started))
    return process


def integrand(work: Workspace, process: NonHomogeneousChain, state: str) -> Function:
    """A probability as it goes under an integral: by name, if it has an integral of its own."""
    function = probability(work, process, state)
    return process.calculus.unevaluated(process.label(state)) if is_special(function) else function


@once
def probability(work: Workspace, process: NonHomogeneousChain, state: str) -> Function:
    calculus = process.calculus
    if state not in process.states:
        with work.page.step("integrating-factor", "State {}", state):
            work.page.say("It cannot be reached from the start:")
            work.page.show(process.label(state), ZERO)
        return calculus.zero
    if not process.targets(state) and process.is_only_end(state):
        others = [s for s in process.states if s != state]
        result = calculus.one - total(
            calculus.ring, (probability(work, process, s) for s in others)
        )
        with work.page.step("normalisation", "State {}", state):
            work.page.say("The probabilities sum to 1:")
            rest = (build.neg(process.label(s)) for s in others)
            work.page.show(process.label(state), build.add(ONE, *rest), written(result))
        return result
    flows = [process.rates[i, state] * integrand(work, process, i) for i in process.sources(state)]
    with work.page.step("integrating-factor", "State {}", state):
        result = _solved(work, process, state, total(calculus.ring, flows))
    if is_special(result) and not work.page.showing and process.targets(state):
        work.page.conclude(work.page.equation(process.label(state), written(result)))
    return result


def _finite(work: Workspace, process: NonHomogeneousChain, state: str, result: Result) -> Function:
    if isinstance(result, float):
        raise work.chain.refusal(
            f"The rate of leaving state {state} has no finite integral from t = 0.",
            "Shift it, as in 1/(1 + t), or use a power above -1.",
            next(arrow for arrow in process.rates if state in arrow),
        )
    return result


def _solved(
    work: Workspace, process: NonHomogeneousChain, state: str, inflow: Function
) -> Function:
    calculus, label, start = process.calculus, process.label(state), process.start[state]
    equation, ends = process.equations[state], (calculus.zero, calculus.t)
    exponent = calculus.zero
    if departure := process.departure(state):
        if departure.varies:
            calculus.introduce("Integrate the rate of departure")
            typed = process.typed_departure(state)
            exponent = _finite(
                work, process, state, calculus.integrate(departure, *ends, (), typed)
            )
        else:
            exponent = departure * calculus.t
        work.page.say(
            "Multiply {} by the integrating factor {}. The terms in {} become one derivative:",
            equation, written(exp(exponent)), label,
        )  # fmt: skip
        factor = written(exp(exponent))
        work.page.work_out(
            Derivative(build.mul(factor, label), T),
            build.mul(factor, process.inflow(state)),
            written(exp(exponent) * inflow),
        )
    gained = calculus.zero
    initial = Inline(process.label(state, ZERO), "=", written(start))
    if inflow:
        if departure:
            calculus.introduce("Integrate from 0 to {}, with {}", T, initial)
        else:
            calculus.introduce(
                "Nothing leaves it, so integrate {} from 0 to {}, with {}", equation, T, initial
            )
        left = build.sub(build.mul(written(exp(exponent)), label), written(start))
        gained = _finite(
            work, process, state, calculus.integrate(exp(exponent) * inflow, *ends, [left])
        )
        if departure or start:
            work.page.say("Solve for {}:", label)
    else:
        work.page.say(
            "So the product keeps its first value, {}:" if departure else "It keeps {}:", initial
        )
    result = exp(-exponent) * (start + gained)
    if departure or start:
        work.page.show(label, written(result))
    return result


@once
def is_left(work: Workspace, process: NonHomogeneousChain, state: str) -> bool:
    """Whether the state is certainly left in the end: its rate of departure sums to infinity."""
    return process.calculus.sums_to_infinity(process.departure(state))


def entered(work: Workspace, process: NonHomogeneousChain, state: str) -> Function:
    """The probability that the state is ever visited. Its lines go into the open step."""
    flows = (_passage(work, process, source, state) for source in process.sources(state))
    return sum(flows, process.start[state])


@once
def _passage(work: Workspace, process: NonHomogeneousChain, source: str, state: str) -> Function:
    """The probability of ever taking the transition."""
    calculus, rate = process.calculus, process.rates[source, state]
    flow = build.mul(process.typed(source, state), process.label(source))
    whole, share = calculus.integral(flow, calculus.zero, None), rate / process.departure(source)
    ends = named([source]), named([state])
    if is_left(work, process, source) and not share.varies:
        chance = entered(work, process, source) * share
        work.page.say(
            "All that enters {} moves on to {}:"
            if share == calculus.one
            else "A fixed share of all that enters {} moves on to {}:",
            *ends,
        )
        work.page.show(whole, written(chance))
        return chance
    calculus.introduce("Find the chance of ever moving from {} to {}", *ends)
    function = rate * integrand(work, process, source)
    area = calculus.integrate(function, calculus.zero, None, [whole])
    assert isinstance(area, Function)
    return area
