"""The mean time spent in each transient state, which is its transform at s = 0."""

from __future__ import annotations

from itertools import combinations

from ...algebra.budget import TooLargeError
from ...algebra.rational import Rational
from ...algebra.writing import write
from ...derivation.steps import Inline
from ...memo import once
from ...notation.build import add, bracketed_sum
from ...notation.tree import INFINITY, ONE, ZERO, Expr, Integral, N, Sum, T
from ...notation.walk import size
from ...solving import occupancy
from ...solving.state_space import StateSpace, Weights
from ..equations import large_systems
from ..equations.state_equations import state_equations
from ..equations.substitution import Substitution
from ..found import Found
from ..transient import laplace
from ..workspace import Workspace
from ..writing.labels import (
    cited,
    combination,
    listed,
    named_members,
    probability,
    transformed,
    variable,
)
from ..writing.room import has_room
from . import fundamental

_MOST_BY_MATRIX = 4
_MOST_TIMES_SOLVED = 128  # one by one, where only their sum is asked for
_MOST_TERMS_ADDED = 24


def origin(space: StateSpace) -> Expr:
    """The point at which a transform is the plain integral or sum over all time."""
    return ONE if space.discrete else ZERO


def over_all_time(space: StateSpace, function: Expr) -> Expr:
    if space.discrete:
        return Sum(function, N, ZERO, INFINITY)
    return Integral(function, T, ZERO, INFINITY)


def _by_equations(work: Workspace, space: StateSpace) -> None:
    members, times = occupancy.passing(space), occupancy.mean_times(space)
    unknowns: dict[int, Expr] = {i: transformed(space, [i], origin(space)) for i in members}
    setting = Inline(variable(space), "=", origin(space))
    known = laplace.solved(work, space)
    images = [transformed(space, [i]) for i in members]
    equations = state_equations(work, space)
    title = (
        "The mean number of steps in each state"
        if space.discrete
        else "The mean time in each state"
    )
    with work.page.step("mean-times", title):
        if not known:
            laplace.introduce(work, space, members[0])
        first = over_all_time(space, probability(space, members[0], work.clock))
        work.page.say(
            "At {} a transform is the mean number of steps spent in its state: {}."
            if space.discrete
            else "At {} a transform is the mean time spent in its state: {}.",
            *(setting, Inline(unknowns[members[0]], "=", first)),
        )
        if all(image in known for image in images):
            work.page.say("Put {} in {}:", setting, listed(known[image] for image in images))
            for i in members:
                work.page.show(unknowns[i], work.page.write(times[i]))
            return
        laplace.say_unreached(work, space, members)
        work.page.say(
            "Transform {} with the initial values, and put {}:",
            *(cited(equations, members), setting),
        )
        point = work.ring.number(int(space.discrete))
        lines = laplace.transformed_lines(work, space, members, unknowns, point)
        laplace.solve_classes(work, space, lines, times, Substitution(work))


@once
def show_mean_times(work: Workspace, space: StateSpace, by_matrix: bool = False) -> str | None:
    """Writes the way to them. Returns "matrix" or "equations", or None where there is no room.

    `by_matrix` prefers the fundamental matrix. It is the only way for a state space that is neither
    the model's own nor the stopped one, whose probabilities have no notation.
    """
    named = space.stopped or len(space) != len(work.chain.states) or space is work.solver.space
    method = work.method.chosen(
        "inverse", *(("laplace", "cramer", "substitution") if named else ())
    )
    members = occupancy.passing(space)
    if not (work.page.showing and members and has_room(len(members))):
        return None
    if method == "inverse" or not named:
        wants_matrix = fundamental.fits(work, space)
    else:
        wants_matrix = by_matrix and not method and fundamental.fits(work, space, _MOST_BY_MATRIX)
    if wants_matrix:
        fundamental.fundamental_matrix(work, space)
        return "matrix"
    if named and has_room(0, occupancy.mean_times(space).values()):
        _by_equations(work, space)
        return "equations"
    return None


def _merged(terms: list[Rational]) -> list[Rational]:
    """The same sum, with two terms joined wherever they are shorter together than one alone."""
    lengths = [size(write(term)) for term in terms]
    joinable = [
        (length, i, j)
        for i, j in combinations(range(len(terms)), 2)
        if (joined := terms[i] + terms[j]).size <= max(terms[i].size, terms[j].size)
        and (length := size(write(joined))) <= max(lengths[i], lengths[j])
    ]
    joinable.sort()
    # Choosing between two equally good joins would hide the symmetry that makes them so.
    if not joinable or (joinable[1:] and joinable[0][0] == joinable[1][0]):
        return terms
    _, i, j = joinable[0]
    return _merged([*terms[:i], terms[i] + terms[j], *terms[i + 1 : j], *terms[j + 1 :]])


def total_time(work: Workspace, space: StateSpace, route: str | None) -> tuple[list[Expr], Found]:
    """The sides that add up the mean times, and their sum in its shortest form."""
    found = Found(rational=occupancy.mean_time_to_absorption(space), writer=work.page.write)
    members = occupancy.passing(space)
    short = len(members) > 1 and has_room(len(members)) and not work.page.silent
    if route is None and not (short and all(len(m) == 1 for m in space.structure.classes)):
        return [], found
    times = occupancy.mean_times(space)
    added = bracketed_sum(work.page.write(times[i]) for i in members)
    neatest = bracketed_sum(map(write, _merged([times[i] for i in members])))
    shorter = size(neatest) < size(found.printable) if found.printable else Found(neatest).printable
    if found.fraction.factors and shorter:
        found = Found(neatest, found.fraction)
    named = bracketed_sum(transformed(space, [i], origin(space)) for i in members)
    return [named, added] if route == "equations" else [added], found


@once
def _large_system(work: Workspace, space: StateSpace) -> dict[int, Expr] | None:
    """Adds to the open step the equations of the mean times, and their solution.

    Returns the names of the times, unless they are too many or too large to be found one by one.
    """
    members = occupancy.passing(space)
    if len(members) > _MOST_TIMES_SOLVED or _is_hopeless(space):
        work.page.manuscript.outgrown = True
        work.page.say(
            "Each of the {} transient states is left as often as it is entered, its chance of "
            "being the start included. That gives as many linear equations for the mean times in "
            "them, which are solved by exact elimination.",
            f"{len(members):,}",
        )
        return None
    unknowns = large_systems.own_names(work, space, members, "tau")
    work.page.say(
        "Let {} be the mean number of steps spent in {}, and so on. A state is left as often as "
        "it is entered, its chance of being the start included:"
        if space.discrete
        else "Let {} be the mean time spent in {}, and so on. A state is left as often as it is "
        "entered, its chance of being the start included:",
        *(unknowns[members[0]], named_members(space, members[:1])),
    )
    system = large_systems.FlowEquations(space, unknowns, work.ring.zero, space.start)
    large_systems.show_equations(work, system)
    large_systems.show_solution(work, system, occupancy.mean_times(space))
    return unknowns


def _is_hopeless(space: StateSpace) -> bool:
    """Their sum may have a closed form that the times by themselves are too large for."""
    try:
        occupancy.mean_times(space)
    except TooLargeError:
        return True
    return False


def add_up_large(
    work: Workspace, space: StateSpace, weights: Weights | None = None, offset: Expr = ZERO
) -> list[Expr]:
    """Where `show_mean_times` had no room: the side that adds them up, each times its weight."""
    if not (work.page.showing and occupancy.passing(space)):
        return []
    if (times := _large_system(work, space)) is None:
        return []
    weights = dict.fromkeys(times, work.ring.one) if weights is None else weights
    terms = {times[i]: weight for i, weight in weights.items() if weight}
    work.page.say("Add them up:")
    return [add(offset, combination(terms))] * (len(terms) <= _MOST_TERMS_ADDED)
