"""Birth-death and other reversible chains: the flows between two neighbours are equal."""

from __future__ import annotations

from ...algebra.writing import write
from ...errors import InputError
from ...notation.build import div, mul
from ...notation.tree import ONE, Expr
from ...solving.state_space import Members, StateSpace
from ...solving.steady import detailed_balance
from ..workspace import Workspace
from ..writing.labels import listed
from .balance import ClosedClass, normalisation, normalise

_MOST_CYCLES_CHECKED = 6
_REVERSIBLE = "With these, the remaining flows are equal too, so the {} is reversible{}"


def is_birth_death(space: StateSpace, members: Members) -> bool:
    return space.structure.line(members) is not None


def not_birth_death(work: Workspace, space: StateSpace, members: Members) -> InputError:
    place = {state: k for k, state in enumerate(members)}
    source, target = next(
        (i, j) for i in members for j in space.rates[i] if abs(place[i] - place[j]) > 1
    )
    arrow = space.name(source), space.name(target)
    return work.chain.refusal(
        f"The method birth-death does not apply: the transition {arrow[0]} -> {arrow[1]} skips a "
        "state, and the states cannot be put in a row in which only neighbours are joined.",
        "Use the method substitution or cramer, or leave the method out.",
        arrow,
    )


def _along_tree(work: Workspace, closed: ClosedClass, parents: dict[int, int]) -> dict[int, Expr]:
    """Balances each state with its parent. Returns the ratios to the root, the root first."""
    space, unknowns = closed.space, closed.unknowns
    root = next(iter(parents.values()))
    onward = {j: write(space.rates[i][j]) for j, i in parents.items()}
    back = {j: write(space.rates[j][i]) for j, i in parents.items()}
    for j, i in parents.items():
        work.page.show(mul(onward[j], unknowns[i]), mul(back[j], unknowns[j]))
    work.page.say("So each probability is {} times a product of such ratios:", unknowns[root])
    paths: dict[int, list[int]] = {root: []}
    values, ratios = {root: work.ring.one}, dict[int, Expr]({root: ONE})
    for j, i in parents.items():
        paths[j] = [*paths[i], j]
        values[j] = values[i] * space.rates[i][j] / space.rates[j][i]
        ratios[j] = write(values[j])
        product = mul(*(div(onward[k], back[k]) for k in paths[j]))
        work.page.work_out(
            unknowns[j], mul(product, unknowns[root]), mul(ratios[j], unknowns[root])
        )
    return ratios


def _finish(work: Workspace, closed: ClosedClass, ratios: dict[int, Expr]) -> None:
    work.page.say(
        "The probabilities of the class sum to {}:"
        if closed.noun == "class"
        else "The probabilities sum to {}:",
        write(closed.total),
    )
    normalise(work, closed, ratios, normalisation(work, closed))


def by_birth_death(work: Workspace, closed: ClosedClass) -> None:
    row = closed.space.structure.line(closed.members)
    assert row is not None
    work.page.say(
        "The states of the {} stand in a row ({}), and each of its transitions joins two "
        "neighbours: it is a birth-death chain. In the long run the boundary between two "
        "neighbours is crossed as often one way as the other:",
        closed.noun,
        listed(map(closed.space.name, row)),
    )
    _finish(work, closed, _along_tree(work, closed, dict(zip(row[1:], row, strict=False))))


def by_detailed_balance(work: Workspace, closed: ClosedClass) -> None:
    space, unknowns = closed.space, closed.unknowns
    balance = detailed_balance(space, closed.members)
    assert balance is not None
    work.page.say(
        "Every transition of the {} has one back. If the flows between each two neighbours are "
        "equal, every state is in balance, and no system need be solved. Try this on just enough "
        "pairs to reach every state:",
        closed.noun,
    )
    ratios = _along_tree(work, closed, balance.parents)
    joined = {frozenset(pair) for pair in balance.parents.items()}
    rest = [
        (i, j)
        for i in closed.members
        for j in space.rates[i]
        if i < j and frozenset((i, j)) not in joined
    ]
    if not rest:
        work.page.say("No other pair is joined, so the {} is reversible.", closed.noun)
    elif work.page.full and len(rest) <= _MOST_CYCLES_CHECKED:
        work.page.say(_REVERSIBLE, closed.noun, ":")
        for i, j in rest:
            flow = mul(write(balance.ratios[i] * space.rates[i][j]), unknowns[closed.members[0]])
            there, back = (mul(write(space.rates[a][b]), unknowns[a]) for a, b in ((i, j), (j, i)))
            work.page.show(there, flow, back)
    else:
        work.page.say(_REVERSIBLE, closed.noun, ".")
    _finish(work, closed, ratios)
