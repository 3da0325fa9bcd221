"""The canonical form of an absorbing chain, and its fundamental matrix."""

from __future__ import annotations

from ...algebra.elimination import determinant
from ...algebra.writing import write
from ...memo import once
from ...notation import build
from ...notation.build import div, mul, neg, sub
from ...notation.tree import ONE, Expr, Neg, Pow, Sym
from ...solving import occupancy
from ...solving.state_space import Members, StateSpace
from ..equations import cramer
from ..workspace import Workspace
from ..writing.labels import ROW_AND_COLUMN, chain_matrix, named_members, written_matrix
from ..writing.room import has_room


def _to_invert(space: StateSpace, members: Members) -> cramer.Rows:
    return [[-space.generator(i, j) for j in members] for i in members]


def fits(work: Workspace, space: StateSpace, most: int = cramer.MOST_UNKNOWNS) -> bool:
    members = occupancy.passing(space)
    if not (work.page.showing and 0 < len(members) <= most):
        return False
    return has_room(0, [determinant(work.ring, _to_invert(space, members))])


def _canonical_form(work: Workspace, space: StateSpace, members: Members) -> None:
    ends = tuple(i for i in space.structure.reachable if i not in members)
    if idle := sorted(set(range(len(space))).difference(space.structure.reachable)):
        words = "Leave out {}, which cannot be reached before the chain ends."
        work.page.say(words, named_members(space, idle))
    in_order = members + ends == tuple(range(len(space)))  # then it is in canonical form already
    if in_order or not (work.page.full and has_room(2 * len(members + ends) - 4)):
        work.page.say("Only the block of the transient {} matters:", named_members(space, members))
        return
    work.page.say(
        "Write the matrix in canonical form, with the transient {} first:",
        named_members(space, members),
    )
    work.page.name("P_c" if space.discrete else "Q_c", chain_matrix(space, members + ends))
    work.page.say("Its upper left block holds the moves among the transient states:")


@once
def fundamental_matrix(work: Workspace, space: StateSpace) -> tuple[Expr, cramer.Rows]:
    """Writes the way to the mean time in each transient state. Returns the matrix and its name."""
    members = occupancy.passing(space)
    rows, labels = _to_invert(space, members), [space.name(i) for i in members]
    delta, adjugate = determinant(work.ring, rows), cramer.adjugate(rows)
    with work.page.step("fundamental-matrix", "The fundamental matrix"):
        _canonical_form(work, space, members)
        block = work.page.name("Q" if space.discrete else "Q_T", chain_matrix(space, members))
        size = range(len(members))
        identity: Expr = build.matrix([build.number(int(i == j)) for j in size] for i in size)
        if space.discrete:
            letter = Sym(work.names.fresh("I"))
            work.page.claim(letter, identity, defines=True)
            work.page.say("Let {} be the identity matrix of that size.", letter)
            identity = letter
        sides: list[Expr] = [Pow(sub(identity, block) if space.discrete else neg(block), Neg(ONE))]
        if work.page.full:
            sides.append(Pow(written_matrix(rows), Neg(ONE)))
        if work.page.full and len(members) > 1 and delta != 1:
            sides.append(mul(div(ONE, write(delta)), written_matrix(adjugate)))
        work.page.say(
            "Row {}, column {} of the fundamental matrix is, for a start in state {}, the mean "
            "number of steps spent in state {}. To invert, divide the transposed cofactors by the "
            "determinant:"
            if space.discrete
            else "Row {}, column {} of the fundamental matrix is, for a start in state {}, the "
            "mean time spent in state {}. To invert, divide the transposed cofactors by the "
            "determinant:",
            *ROW_AND_COLUMN,
        )
        inverse = [[entry / delta for entry in row] for row in adjugate]
        name = work.page.name("N", *sides, written_matrix(inverse, labels, labels))
        times = occupancy.mean_times(space)
        start = build.row(write(space.start[i]) for i in members)
        work.page.say(
            "The start picks out the mean number of steps in each transient state:"
            if space.discrete
            else "The start picks out the mean time in each transient state:"
        )
        work.page.show(mul(start, name), build.row(write(times[i]) for i in members))
    return name, inverse


@once
def absorption_matrix(work: Workspace, space: StateSpace) -> None:
    """Adds to the open step the probabilities of entering each closed state, from every start."""
    name, inverse = fundamental_matrix(work, space)
    members = occupancy.passing(space)
    ends = tuple(j for j in space.structure.reachable if j not in members)
    block = chain_matrix(space, members, ends)
    product = [
        [
            work.ring.sum(t * space.entry(i, j) for t, i in zip(row, members, strict=True))
            for j in ends
        ]
        for row in inverse
    ]
    work.page.say(
        "The fundamental matrix, times the block that leads out of the transient states, gives "
        "for each start the probability of each way out:"
    )
    result = written_matrix(product, block.row_labels, block.column_labels)
    work.page.show(mul(name, build.matrix(block.rows)), result)
