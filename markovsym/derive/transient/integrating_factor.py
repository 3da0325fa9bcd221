"""A chain without cycles, solved state by state in time."""

from __future__ import annotations

from ...algebra.inversion import growth, write_inverse
from ...algebra.partial_fractions import Expansion, delayed, linear_pole
from ...algebra.writing import write
from ...derivation.steps import Inline
from ...errors import InputError
from ...memo import once
from ...notation.build import add, mul, sub
from ...notation.tree import ZERO, Derivative, Sym, T
from ...solving import transient
from ...solving.occupancy import feeding
from ...solving.state_space import Members, StateSpace
from ..equations.state_equations import state_equations
from ..found import Found
from ..workspace import Workspace
from ..writing.labels import combination, named_members, probability
from .poles import as_function, note_conditions

METHOD = "integrating-factor"


def objection(work: Workspace, space: StateSpace, wanted: Members) -> InputError | None:
    if space.discrete:
        cause = f"The method {METHOD} is for continuous time, and this chain is discrete."
        return work.chain.refusal(cause, "Use the method recursion, or leave the method out.")
    needed = set(feeding(space, wanted))
    for members in space.structure.classes:
        if len(members) > 1 and members[0] in needed:
            source, target = next(
                (i, j) for i in reversed(members) for j in space.rates[i] if j in members
            )
            arrow = space.groups[source][0], space.groups[target][0]
            return work.chain.refusal(
                f"The method {METHOD} needs a chain without cycles, but the transition "
                f"{arrow[0]} -> {arrow[1]} closes one.",
                "Use the method laplace.",
                arrow,
            )
    return None


def _integrate(
    work: Workspace, space: StateSpace, state: int, flow: Expansion, found: Found
) -> None:
    ring, rate = work.ring, space.departure[state]
    unknown, factor = probability(space, state, T), growth(write(rate), T)
    shifted = {linear_pole(pole.root + rate): residues for pole, residues in flow.items()}
    if rate:
        work.page.say("Multiply by {}. The left side is then the derivative of a product:", factor)
        work.page.show(Derivative(mul(factor, unknown), T), write_inverse(shifted, T))
    # The integral from 0 differs from the plain antiderivative by its constant term.
    integral, constant_pole = delayed(shifted, ring.zero, ring.zero), linear_pole(ring.zero)
    offset, *powers = integral.pop(constant_pole, [ring.zero])
    if powers:
        integral[constant_pole] = [ring.zero, *powers]
    constant = Sym(work.names.fresh("C_1"))
    work.page.say("Integrate:")
    work.page.show(mul(factor, unknown), add(write_inverse(integral, T), constant))
    initial = space.start[state]
    work.page.say(
        "The start {} fixes the constant:",
        Inline(probability(space, state, ZERO), "=", write(initial)),
    )
    work.page.define(constant, sub(write(initial), write(-offset)), write(initial + offset))
    work.page.say("Divide by {}, and collect:", factor) if rate else work.page.say("So")
    work.page.state(unknown, [], found)


@once
def by_integrating_factor(work: Workspace, space: StateSpace, state: int) -> Found:
    sources = [i for i in feeding(space, (state,)) if state in space.rates[i]]
    for source in sources:
        by_integrating_factor(work, space, source)
    expansion = transient.time_function(space, {state: work.ring.one})
    found = as_function(work, space, expansion)
    equation = state_equations(work, space)[state]
    unknown, flow = probability(space, state, T), transient.inflow(space, state)
    with work.page.step(METHOD, "Integrate the equation of {}", named_members(space, [state])):
        work.page.say("In {}, gather {} on the left, and put in what is known:", equation, unknown)
        left = add(Derivative(unknown, T), mul(write(space.departure[state]), unknown))
        inflow = combination({probability(space, i, T): space.rates[i][state] for i in sources})
        work.page.show(left, inflow, write_inverse(flow, T))
        if work.page.full:
            _integrate(work, space, state, flow, found)
        else:
            work.page.say("Multiply by the integrating factor, and integrate from the start:")
            work.page.state(unknown, [], found)
        note_conditions(work, expansion)
    return found
