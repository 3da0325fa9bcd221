"""The first step of every solution: the model as it was understood."""

from __future__ import annotations

from ..derivation.steps import Inline, Table, paragraph, text
from ..model.chain import Chain
from ..notation.tree import ONE, Label, Sym
from .conditions import changes
from .equations.state_equations import initial_values
from .figures import state_diagram
from .workspace import Workspace
from .writing.labels import counted, listed, named

_MOST_ARROWS = 40
_MOST_VALUES_INLINE = 12


def _states(work: Workspace) -> None:
    chain = work.chain
    kind = text(
        "The chain has {} and moves in steps."
        if chain.discrete
        else "The chain has {} and is in continuous time.",
        counted(len(chain.states), "state", "one"),
    )
    if list(chain.start.values()) == [ONE]:
        start = text("It starts in {}.", named(list(chain.start)))
    else:
        space = work.solver.space
        start = text(
            "It starts with {}.", listed(initial_values(space, space.members(chain.start)))
        )
    down = [state for state in chain.states if state in chain.down]
    failing = text("The system is down in {}.", named(down)) if down and not chain.system else None
    work.page.add(paragraph(kind, start, failing))


def _transitions(work: Workspace) -> None:
    chain = work.chain
    figure = state_diagram(chain)
    work.page.add(figure)
    if not hasattr(figure, "edges") and len(chain.rates) <= _MOST_ARROWS:
        rows = tuple((Label(a), Label(b), rate) for (a, b), rate in chain.rates.items())
        work.page.add(Table(("From", "To", "Probability" if chain.discrete else "Rate"), rows))


def values_of(chain: Chain) -> list[Inline]:
    return [Inline(Sym(name), "=", value) for name, value in chain.values.items()]


def say_values(work: Workspace, inline: str, before_table: str) -> None:
    values = values_of(work.chain)
    if len(values) <= _MOST_VALUES_INLINE:
        work.page.say(inline, listed(values))
    else:
        work.page.say(before_table)
        work.page.add(
            Table(("Parameter", "Value"), tuple((each.left, each.right) for each in values))
        )


def _say_changes(work: Workspace) -> None:
    if (zeros := changes(work.chain)) is None:
        return
    if work.values:
        work.page.say(
            "At these values {}. The steps below are for the chain that this leaves.", zeros
        )
    else:
        work.page.say(
            "At these values {}. The steps in symbols are for the general chain, and what they say "
            "of it need not hold in this case. Each result is tested again when the values go in.",
            zeros,
        )


def describe_model(work: Workspace) -> None:
    chain = work.chain
    if not work.page.showing:
        return
    with work.page.step("model", "The model"):
        if chain.system:
            from .components.description import describe

            for block in describe(chain):
                work.page.add(block)
        if chain.states:
            _states(work)
            _transitions(work)
        for remark in chain.remarks:
            work.page.say("{}", remark)
        if chain.unit:
            work.page.say("The unit of time is the {}.", chain.unit)
        if chain.values:
            inline = "The values are {}." if len(chain.values) > 1 else "The value is {}."
            say_values(work, inline, "The values are these:")
        for name, (typed, arithmetic) in chain.conversions.items():
            converted = Inline(Sym(name), "=", arithmetic)
            work.page.say(
                "{} was given as {}, which in this unit is {}.", Sym(name), typed, converted
            )
        _say_changes(work)
