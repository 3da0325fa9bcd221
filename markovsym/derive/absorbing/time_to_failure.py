"""The time to first failure: its mean and variance, from the chain that stops there."""

from __future__ import annotations

from ...algebra.calculus import derivative
from ...algebra.writing import write
from ...derivation.steps import text
from ...notation import build
from ...notation.build import mul, neg, sub
from ...notation.tree import MTTF, ONE, RELIABILITY, At, Derivative, N, Quantity, T
from ...solving import occupancy, transient
from ..conditions import caution, note_range, reaching
from ..found import Found, infinite
from ..from_reliability import exponential
from ..transient import laplace
from ..transient.time_functions import state_sum_of, transform
from ..workspace import Workspace
from ..writing.labels import StateSum, named_members, variable
from ..writing.room import has_room
from .mean_times import add_up_large, origin, over_all_time, show_mean_times, total_time

_TITLE = "The mean time to failure"


def _survival(work: Workspace) -> StateSum:
    return state_sum_of(work, Quantity("R"))


def _is_uncertain(work: Workspace, quantity: Quantity, kind: str, title: str) -> bool:
    """Whether failure may never come. If so, says why the quantity is infinite."""
    space = _survival(work).space
    traps = occupancy.traps(space, space.members(work.chain.down))
    if traps:
        trap, scope = reaching(work, space, traps)
        note = text(
            "Failure is not certain{}: the system can end in {} and never fail, so {} is "
            "infinite.{}",
            *(scope.clause, named_members(space, trap), quantity, scope.warning),
        )
        caution(work, f"infinite {kind}", note, scope)
        with work.page.step(kind, title):
            work.page.add(note)
            work.page.state(quantity, [], infinite())
    return bool(traps)


def _term_by_term(work: Workspace, summed: StateSum) -> Found | None:
    """Where that is the method asked for, or gives the neatest form."""
    space, members, method = summed.space, tuple(summed.weights), work.method.name
    if space.discrete or method not in (None, "integrating-factor"):
        return None
    if method:
        work.derive(RELIABILITY)
    if not (
        transient.without_cycles(space, members) and laplace.has_room_for(work, space, members)
    ):
        return None
    if any(asked.name == "R" and not asked.transform for asked in work.request.asked):
        work.derive(RELIABILITY)  # first, since the mean times can be read from its transforms
    _, summed_times = total_time(work, space, None)
    expansion = transient.time_function(space, summed.weights)
    if work.method.chosen("integrating-factor") or exponential.is_neater(expansion, summed_times):
        return exponential.mean_life(work, summed_times)
    return None


def mttf(work: Workspace, quantity: Quantity) -> Found:
    summed = _survival(work)
    space = summed.space
    if _is_uncertain(work, MTTF, "mttf", _TITLE):
        work.method.chosen("inverse", "laplace", "cramer", "substitution", "integrating-factor")
        return infinite()
    note_range(work, space, MTTF)
    if integrated := _term_by_term(work, summed):
        return integrated
    route = show_mean_times(work, space, space.discrete)
    sides, found = total_time(work, space, route)
    if not work.page.showing:
        return found
    with work.page.step("mttf", _TITLE):
        if route == "equations":
            survival = summed.pair.in_time(work.clock)
            work.page.say(
                "It is the sum of all {}, which is the sum of the mean times in the up states:"
                if space.discrete
                else "It is the area under {}, which is the sum of the mean times in the up "
                "states:",
                survival,
            )
            sides = [over_all_time(space, survival), *sides]
        elif route:
            work.page.say("It is the sum of the mean times in the up states:")
        elif occupancy.passing(space):
            work.page.say(
                "It is the sum of the mean times in the up states before the first failure."
            )
            sides = add_up_large(work, space)
        else:
            work.page.say("The system starts in a down state:")
        work.page.state(MTTF, sides, found)
    return found


def variance(work: Workspace, quantity: Quantity) -> Found:
    title = "The variance of the time to failure"
    if _is_uncertain(work, quantity, "variance", title):
        return infinite()
    summed = _survival(work)
    space, unknown = summed.space, variable(summed.space)
    roomy = laplace.has_room_for(work, space, tuple(summed.weights))
    image = transform(work, summed).fraction if roomy else None
    mean, square = work.derive(MTTF).fraction, occupancy.second_moment(space)
    found = Found(rational=square - mean**2, writer=work.page.write)
    note_range(work, space, quantity)
    if not work.page.showing:
        return found
    with work.page.step("variance", title):
        if image is None or not has_room(0, [square, derivative(image)]):
            work.page.say(
                "The mean square comes from the equations of the mean times, solved once more "
                "with those times in place of the start. Take the square of the mean from it:"
            )
            work.page.state(quantity, [], found)
            return found
        two, survival = build.number(2), summed.pair.in_time(work.clock)
        weight = build.add(mul(two, N), ONE) if space.discrete else mul(two, T)
        slopes = [Derivative(summed.pair.transformed(unknown), unknown), write(derivative(image))]
        sides = [neg(mul(two, At(slope, unknown, origin(space)))) for slope in slopes]
        if space.discrete:
            sides = [sub(side, MTTF) for side in sides]
        work.page.say(
            "The mean square of the time to failure comes from the slope of the transform:"
        )
        integral = over_all_time(space, mul(weight, survival))
        exponential.show_variance(work, square, found, integral, *sides[: 1 + work.page.full])
    return found
