"""State diagrams and trees: each a figure, or a sentence where it would be unreadable."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ...algebra.simplify import fold, tidy
from ...derivation.figures import Diagram, Edge, Node
from ...derivation.steps import Block, text
from ...model.chain import Chain
from ...notation.build import add, is_zero, mul, neg, number, terms_of
from ...notation.printer import plain
from ...notation.tree import ONE, Div, Expr, Label, Num
from ...notation.walk import free_names, size, substitute
from ...notation.walk import nodes as nodes_of
from ..writing.labels import counted

Key = TypeVar("Key")

MOST_STATES = 12
MOST_ARROWS = 24
MOST_LEAVES = 18
MOST_TREE_STEPS = 5
_LONGEST_RATE = 16  # in symbols and numbers
_LONGEST_NAME = 40
_START = "\0start"  # the key of a node that is no state


def whole_diagram(chain: Chain) -> Diagram:
    """Every state and transition, however many there are."""
    nodes = tuple(
        Node(state, Label(state), state in chain.down, state in chain.start, _note(chain, state))
        for state in chain.states
    )
    edges = [Edge(source, target, rate) for (source, target), rate in chain.rates.items()]
    if chain.discrete:
        loops = ((state, _staying(chain, state)) for state in chain.states)
        edges += [Edge(state, state, stay) for state, stay in loops if not is_zero(stay)]
    caption = (
        "The state-space diagram, with its one-step probabilities."
        if chain.discrete
        else "The state-space diagram, with its rates."
    )
    start = (
        "The short arrows mark the start."
        if len(chain.start) != 1
        else "The short arrow marks the start."
    )
    return Diagram(nodes, tuple(edges), f"{caption} {start}{_shading(chain.down)}")


def state_diagram(chain: Chain) -> Block:
    if not chain.states:
        return text("This model lists no states, so it has no state-space diagram.")
    if len(chain.states) > MOST_STATES:
        return _too_large("state-space diagram", len(chain.states), len(chain.rates))
    return _readable(whole_diagram(chain), "state-space diagram")


def merged_diagram(
    groups: Mapping[str, Sequence[str]],
    rates: Mapping[tuple[str, str], Expr],
    down: Collection[str] = (),
) -> Block:
    """One node for each group of states, under its label, joined by the equivalent rates."""
    nodes = tuple(Node(name, Label(name), name in down) for name in groups)
    edges = tuple(Edge(a, b, rate) for (a, b), rate in rates.items() if not is_zero(rate))
    caption = f"The merged states, with their equivalent transition rates.{_shading(down)}"
    return _readable(Diagram(nodes, edges, caption), "diagram of merged states")


def probability_tree(chain: Chain, steps: int) -> Block:
    """Every path of a discrete chain over the first steps, each ending in its product."""
    length = counted(steps, "step")
    too_large = text(
        "The tree of all paths over {} is too large to read, so it is not drawn.", length
    )
    if steps < 1:
        return text("No step has been taken, so there is no tree of paths.")
    if steps > MOST_TREE_STEPS:
        return too_large
    nodes: list[Node] = []
    edges: list[Edge] = []
    leaves: list[str] = []

    def grow(state: str, parent: str | None, factors: tuple[Expr, ...], step: int) -> None:
        key = str(len(nodes))
        product = (_slashed(_worked(mul(*factors), chain)),) if step == steps else ()
        nodes.append(Node(key, Label(state), state in chain.down, note=product))
        if parent is not None:
            edges.append(Edge(parent, key, _slashed(factors[-1])))
        if step == steps:
            leaves.append(key)
            return
        for target, chance in _branches(chain, state, step).items():
            if len(leaves) <= MOST_LEAVES:
                grow(target, key, (*factors, chance), step + 1)

    if len(chain.start) == 1:
        grow(next(iter(chain.start)), None, (), 0)
    else:
        nodes.append(Node(_START, Label("")))
        for state, chance in chain.start.items():
            grow(state, _START, (chance,), 0)
    if len(leaves) > MOST_LEAVES or any(size(edge.label) > _LONGEST_RATE for edge in edges):
        return too_large
    caption = f"The probability tree over {length}. Each path ends in the product of its branches."
    return Diagram(tuple(nodes), tuple(edges), caption + _shading(chain.down), tree=True)


def with_numbers(chain: Chain) -> Chain:
    """The chain with its values on the arrows; one whose rate becomes 0 is dropped."""

    def valued(amounts: Mapping[Key, Expr]) -> dict[Key, Expr]:
        put_in = {key: substitute(amount, chain.resolved_values) for key, amount in amounts.items()}
        worked = {key: fold(amount, _has_decimals(amount)) for key, amount in put_in.items()}
        return {key: amount for key, amount in worked.items() if not is_zero(amount)}

    return replace(chain, rates=valued(chain.rates), start=valued(chain.start))


def _note(chain: Chain, state: str) -> tuple[Expr, ...]:
    return (chain.start[state],) if len(chain.start) > 1 and state in chain.start else ()


def _shading(down: Collection[str]) -> str:
    return " Shaded states are down." if down else ""


def _readable(diagram: Diagram, name: str) -> Block:
    arrows = sum(edge.source != edge.target for edge in diagram.edges)
    if len(diagram.nodes) > MOST_STATES or arrows > MOST_ARROWS:
        return _too_large(name, len(diagram.nodes), arrows)
    if any(size(edge.label) > _LONGEST_RATE for edge in diagram.edges):
        return text("The rates are too long to be read in a {}, so none is drawn.", name)
    if any(len(node.key) > _LONGEST_NAME for node in diagram.nodes):
        return text("The states' names are too long to be read in a {}, so none is drawn.", name)
    return diagram


def _too_large(name: str, states: int, arrows: int) -> Block:
    template = "With {} states and {} transitions, the {} is too large to read, so it is not drawn."
    return text(template, f"{states:,}", f"{arrows:,}", name)


def _branches(chain: Chain, state: str, step: int) -> dict[str, Expr]:
    """Where the chain can go from a state after `step` steps, in the order of the states."""
    chances = {
        target: _staying(chain, state) if target == state else chain.rates[state, target]
        for target in chain.states
        if target == state or (state, target) in chain.rates
    }
    if chain.time_dependent:
        now = {"n": number(step)}
        chances = {to: _worked(substitute(chance, now), chain) for to, chance in chances.items()}
    return {target: chance for target, chance in chances.items() if not is_zero(chance)}


def _slashed(expr: Expr) -> Expr:
    """A fraction of whole numbers on one line, since a tree has no height to spare."""
    parts = (expr.top, expr.bottom) if isinstance(expr, Div) else (expr,)
    whole = all(isinstance(part, Num) and part.text is None for part in parts)
    return Label(plain(expr)) if whole else expr


def _staying(chain: Chain, state: str) -> Expr:
    leaving = (rate for (source, _), rate in chain.rates.items() if source == state)
    written = add(ONE, *(neg(term) for rate in leaving for term in terms_of(rate)))
    return min(fold(written, _has_decimals(written)), _worked(written, chain), key=size)


def _has_decimals(expr: Expr) -> bool:
    return any(isinstance(node, Num) and node.text for node in nodes_of(expr))


def _worked(expr: Expr, chain: Chain) -> Expr:
    """Simplified, and in decimals if it was typed in decimals."""
    return tidy(expr, chain.probabilities) if free_names(expr) else fold(expr, _has_decimals(expr))
