"""Takes out of a finished solution the spare lines that no answer came to need."""

from __future__ import annotations

from collections.abc import Iterator

from ...derivation.steps import Block, Equation, Inline, Step, Text
from ...notation.tree import Apply, Expr, Quantity, Sym
from ...notation.walk import nodes
from .page import WHERE, Manuscript


def _mentioned(block: Block) -> Iterator[Equation | Quantity | str]:
    """The lines that it cites, and the quantities and names that it holds."""
    for part in block.parts if isinstance(block, Text) else getattr(block, "sides", ()):
        if isinstance(part, Equation):
            yield part
        sides = (part.left, part.right) if isinstance(part, Inline) else (part,)
        for node in (node for side in sides if isinstance(side, Expr) for node in nodes(side)):
            if isinstance(node, Quantity):
                yield node
            elif isinstance(node, Sym | Apply):
                yield node.name


def drop_unused(manuscript: Manuscript) -> None:
    spare = {line for line in manuscript.spare if not line.result}
    placed = [(s, block) for top in manuscript.steps for s in top.walk() for block in s.blocks]
    used: set[object] = set()
    orphaned: set[object] = set()
    for step, block in reversed(placed if spare else []):
        if isinstance(block, Equation) and block in spare and not {block, block.sides[0]} & used:
            step.blocks.remove(block)
            orphaned.update(_mentioned(block))
        else:
            used.update(_mentioned(block))
    for name, definition in manuscript.names.definitions.items():
        if name in orphaned:
            others = (b for step, b in placed if b is not definition and b in step.blocks)
            if not any(name in _mentioned(block) for block in others):
                _hide(definition, [step for step, block in placed if block is definition])


def _hide(definition: Equation, steps: list[Step]) -> None:
    """It stays a claim, as the answers given to programs may still use the name."""
    for step in steps:
        place = step.blocks.index(definition)
        following = next(iter(step.blocks[place + 1 :]), None)
        is_alone = step.blocks[place - 1] == WHERE and not getattr(following, "defines", False)
        del step.blocks[place - is_alone : place + 1]
        step.claims.append(definition)
