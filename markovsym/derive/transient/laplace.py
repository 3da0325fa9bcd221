"""The state equations transformed, and solved for the transforms one class after another.

A discrete chain goes the same way, with generating functions in place of Laplace transforms.
"""

from __future__ import annotations

from collections.abc import Mapping

from ...algebra.rational import VARIABLE, Rational
from ...algebra.writing import write
from ...derivation.steps import Equation, Inline
from ...memo import once
from ...notation import build
from ...notation.build import add, div, mul, sub
from ...notation.tree import INFINITY, ONE, ZERO, Derivative, Expr, Laplace, N, Sum, T
from ...solving import occupancy
from ...solving.state_space import Members, StateSpace
from ..equations import cramer
from ..equations.state_equations import right_side, state_equations
from ..equations.substitution import Form, LinearEquation, Substitution, plan
from ..workspace import Workspace
from ..writing.labels import (
    chain_noun,
    cited,
    listed,
    named_members,
    probability,
    transformed,
    variable,
)
from ..writing.room import has_room

_MOST_BY_CRAMER = 3
_MOST_TERMS_SUBSTITUTED = 12


def introduce(work: Workspace, space: StateSpace, state: int) -> None:
    """Says what the transform is, the first time that one is taken."""
    unknown, image = variable(space), transformed(space, [state])
    if not work.page.first_time("transform"):
        return
    start = probability(space, state, ZERO)
    if space.discrete:
        term = mul(probability(space, state, N), build.power(unknown, build.neg(N)))
        work.page.say(
            "Take the z-transform of each state's probabilities. As usual it is divided by {}, "
            "ready for partial fractions, which gives the generating function",
            unknown,
        )
        work.page.show(image, mul(div(ONE, unknown), Sum(term, N, ZERO, INFINITY)))
        work.page.say(
            "That of {} is then {}, so the difference equations become algebraic ones.",
            probability(space, state, add(N, ONE)),
            sub(mul(unknown, image), start),
        )
    else:
        slope = Laplace(Derivative(probability(space, state, T), T))
        work.page.say(
            "The Laplace transform turns a derivative into a product: {}. So the differential "
            "equations become algebraic ones.",
            Inline(slope, "=", sub(mul(unknown, image), start)),
        )


def transformed_lines(
    work: Workspace,
    space: StateSpace,
    members: Members,
    unknowns: dict[int, Expr],
    point: Rational,
    shown: bool = True,
) -> dict[int, LinearEquation]:
    """The equations of `members` with the transform variable at `point`.

    Unless they are `shown`, each is known by the number of its state equation.
    """
    lines = {}
    for j in members:
        left = sub(mul(write(point), unknowns[j]), write(space.start[j]))
        if shown:
            equation = work.page.show(left, right_side(space, j, unknowns))
        else:
            equation = state_equations(work, space)[j]
        form: Form = {unknowns[j]: point - space.entry(j, j), ONE: -space.start[j]}
        form |= {unknowns[i]: -rate for i, rate in space.arrivals[j].items() if i in unknowns}
        lines[j] = LinearEquation(
            equation, {u: weight for u, weight in form.items() if weight}, unknowns[j]
        )
    return lines


def say_unreached(work: Workspace, space: StateSpace, members: Members) -> None:
    reachable = set(space.structure.reachable)
    idle = sorted({i for j in members for i in space.arrivals[j]} - reachable)
    if idle:
        words = "The {} never reaches {} from its start, so those terms are 0."
        work.page.say(words, chain_noun(space), named_members(space, idle))


def _by_cramer(
    work: Workspace,
    space: StateSpace,
    lines: list[LinearEquation],
    results: dict[Expr, Rational],
    done: Substitution,
) -> None:
    ring = work.ring
    rows = [[line.form.get(unknown, ring.zero) for unknown in results] for line in lines]
    known = {ONE: ring.one} | {u: form.get(ONE, ring.zero) for u, form in done.solved.items()}
    right = [-ring.sum(w * known[u] for u, w in line.form.items() if u in known) for line in lines]
    in_time = lines[0].equation in state_equations(work, space).values()
    work.page.say(
        "Transform {} with the initial values put in, and gather the unknowns on the left:"
        if in_time
        else "Gather the unknowns of {} on the left:",
        listed(line.equation for line in lines),
    )
    cramer.matrix_equation(work, rows, list(results), right)
    symbolic = any(entry.depends_on(VARIABLE) for row in rows for entry in row)
    argument = variable(space) if symbolic else None
    found = cramer.solve_by_cramer(work, rows, right, results, argument)
    for unknown, equation in found.items():
        done.solved[unknown], done.where[unknown] = {ONE: results[unknown]}, equation
    if symbolic:
        work.page.manuscript.spare += list(found.values())[1:]  # the first shows how


def _most_by_cramer(work: Workspace, results: list[Rational]) -> int:
    """The size of the largest class that is solved by determinants."""
    if work.method.name == "substitution":
        return 1
    # Substitution carries every long polynomial from line to line.
    long = any(result.size > _MOST_TERMS_SUBSTITUTED for result in results)
    return cramer.MOST_UNKNOWNS if long or work.method.name == "cramer" else _MOST_BY_CRAMER


def solve_classes(
    work: Workspace,
    space: StateSpace,
    lines: Mapping[int, LinearEquation],
    results: Mapping[int, Rational],
    done: Substitution,
) -> None:
    most = _most_by_cramer(work, [results[i] for i in lines])
    for members in (members for members in space.structure.classes if members[0] in lines):
        block = [lines[i] for i in members]
        if 1 < len(members) <= most:
            _by_cramer(work, space, block, {lines[i].own: results[i] for i in members}, done)
        else:
            done.make(plan(block, [line.own for line in block], done.solved))


def has_room_for(work: Workspace, space: StateSpace, wanted: Members) -> bool:
    if not (work.page.showing and has_room(len(occupancy.feeding(space, wanted)))):
        return False
    known = occupancy.transforms(space, wanted)
    results = {i: known[i] for i in occupancy.feeding(space, wanted)}
    large = (i for m in space.structure.classes if len(m) > cramer.MOST_UNKNOWNS for i in m)
    if any(i in results and results[i].size > 2 * _MOST_TERMS_SUBSTITUTED for i in large):
        return False
    return has_room(0, results.values())


def solved(work: Workspace, space: StateSpace) -> Mapping[Expr, Equation]:
    """The transforms that are on the page so far."""
    return _progress(work, space).where


@once
def _progress(work: Workspace, space: StateSpace) -> Substitution:
    return Substitution(work)


def solve_transforms(work: Workspace, space: StateSpace, wanted: Members) -> None:
    """Writes the way to the transforms of `wanted`, as far as it is not written yet."""
    done = _progress(work, space)
    unknowns: dict[int, Expr] = {
        i: transformed(space, [i]) for i in occupancy.feeding(space, wanted)
    }
    members = tuple(i for i, unknown in unknowns.items() if unknown not in done.solved)
    if not members:
        return
    equations = state_equations(work, space)
    title = "Laplace transforms until failure" if space.stopped else "Laplace transforms"
    if space.discrete:
        title = "Generating functions until failure" if space.stopped else "Generating functions"
    results = occupancy.transforms(space, wanted)
    most = _most_by_cramer(work, [results[i] for i in members])
    sizes = [len(each) for each in space.structure.classes if each[0] in members]
    # A matrix equation says the same, so the lines before it are listed only as a first example.
    is_example = cramer.RULE not in work.page.manuscript.explained and len(sizes) == 1
    shown = is_example or not all(1 < size <= most for size in sizes)
    with work.page.step("transform", title):
        introduce(work, space, members[0])
        say_unreached(work, space, members)
        if shown:
            work.page.say(
                "Transform {}, with the initial values put in:", cited(equations, members)
            )
        lines = transformed_lines(work, space, members, unknowns, work.ring.variable, shown)
    title = (
        "Solve for the generating functions"
        if space.discrete
        else "Solve for the Laplace transforms"
    )
    with work.page.step("solve-transforms", title, title_needed=not shown):
        if len(members) > 1 and all(len(m) == 1 for m in space.structure.classes):
            work.page.say(
                "The {} never returns to a state that it has left, so one state can be solved "
                "after another.",
                chain_noun(space),
            )
        solve_classes(work, space, lines, results, done)
