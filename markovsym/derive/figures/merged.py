"""The diagram of states that the user chooses to merge."""

from __future__ import annotations

from collections.abc import Sequence

from ...algebra.digits import decimal
from ...algebra.simplify import exact_value
from ...derivation.document import Answer
from ...derivation.steps import Block
from ...errors import InputError, LimitError
from ...model.chain import Chain
from ...model.selectors import states_of
from ...notation.parse import parse_quantity
from ...notation.printer import plain
from ...notation.tree import Condition, Expr, Flow, Quantity, States
from ...notation.walk import free_names, substitute
from ..document import derive
from .diagrams import MOST_STATES, merged_diagram

Groups = dict[str, tuple[str, ...]]

_MOST_NAMED = 4
_LONGEST_EXACT = 8  # characters


def merged_states(chain: Chain, selections: Sequence[str], numeric: bool = False) -> Block:
    """Each selection is what may stand in `P[..]`, or one of the words up, down and capacity."""
    groups = _groups(chain, selections)
    if len(groups) > MOST_STATES:
        cause = f"{len(groups):,} merged states are past a diagram's limit of {MOST_STATES}."
        raise LimitError(cause, "Merge more of them.")
    name_of = {state: name for name, members in groups.items() for state in members}
    pairs = {(name_of[a], name_of[b]): None for a, b in chain.rates if name_of[a] != name_of[b]}
    finds = {
        (a, b): plain(Quantity("rate", Flow(States(groups[a]), States(groups[b]))))
        for a, b in pairs
    }
    asked = list(finds.values())
    answers = derive(chain, asked, detail="answer", numeric=numeric).answers if asked else {}
    rates = {pair: _rate(answers[find], numeric) for pair, find in finds.items()}
    down = [name for name, members in groups.items() if chain.down.issuperset(members)]
    return merged_diagram(groups, rates, down)


def _rate(answer: Answer, numeric: bool) -> Expr:
    rate = (answer.substituted if numeric else None) or answer.formula or answer.substituted
    assert rate is not None
    return rate if free_names(rate) or len(plain(rate)) <= _LONGEST_EXACT else decimal(rate)


def _groups(chain: Chain, selections: Sequence[str]) -> Groups:
    groups: Groups = {}
    for selection in selections:
        for name, members in _selected(chain, selection.strip()).items():
            if not members:
                raise InputError(f"'{selection}' selects no state.", "Merge states that exist.")
            if twice := [s for s in members if any(s in group for group in groups.values())]:
                raise InputError(f"The state {twice[0]} is merged twice.", "Name it only once.")
            groups[name] = members
    merged = {state for members in groups.values() for state in members}
    groups |= {state: (state,) for state in chain.states if state not in merged}
    return dict(sorted(groups.items(), key=lambda group: chain.states.index(group[1][0])))


def _selected(chain: Chain, selection: str) -> Groups:
    word = "" if selection in chain.states else selection.lower()
    if word in ("up", "down"):
        is_down = word == "down"
        return {word: tuple(s for s in chain.states if (s in chain.down) == is_down)}
    if word in chain.attributes:
        levels: Groups = {}
        for state, level in chain.attributes[word].items():
            value = exact_value(substitute(level, chain.resolved_values))
            name = plain(level) if value is None else f"{float(value):.12g}"
            levels[name] = (*levels.get(name, ()), state)
        return levels
    quantity = parse_quantity(f"P[{selection}]", chain.parameters)
    if not isinstance(quantity, Quantity) or not isinstance(quantity.of, States | Condition):
        raise InputError(f"'{selection}' does not name states.", "Write them as A,B.")
    members = states_of(chain, quantity.of)
    if isinstance(quantity.of, Condition):
        return {selection: members}
    shown = members if len(members) <= _MOST_NAMED else (members[0], "…", members[-1])
    return {", ".join(shown): members}
