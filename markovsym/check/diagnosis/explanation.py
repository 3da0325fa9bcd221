"""What a student is told about a wrong line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...derivation.marks import Counterexample
from ...derivation.steps import Inline, Text, text
from ...errors import MarkovsymError
from ...model.chain import Chain
from ...notation import build
from ...notation.printer import plain
from ...notation.tree import ONE, Expr, Matrix, Quantity, T
from ...notation.walk import free_names, size
from ..following import facts
from ..judging.examiner import Examiner
from ..judging.links import Link
from ..judging.names import as_written
from .counterexample import counterexample
from .slips import Slip, slip_in

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_LONGEST_REVEALED = 120  # leaves
_MOST_DERIVED_STATES = 6


@dataclass(frozen=True)
class Explanation:
    slip: str | None
    counterexample: Counterexample | None
    remarks: tuple[Text, ...]


def diagnose(examiner: Examiner, link: Link, sound: bool) -> Slip | None:
    """After a side that was false already, the new slip is sought against that side first."""
    if link.sign not in "=≈":
        return None
    claims = [link.claim] if sound else [(link.previous, link.claim[1]), link.claim]
    found = (slip_in(examiner, c, examiner.settings(*c)[0], link.previous) for c in claims)
    return next(filter(None, found), None)


def explain(
    examiner: Examiner, links: Sequence[Link], link: Link, slip: Slip | None, reveal: bool
) -> Explanation:
    remarks = []
    position = next(k for k, each in enumerate(links) if each is link)
    if len(links) > 1 and position < len(_ORDINALS):
        remarks.append(text("It goes wrong at the {} {} sign.", _ORDINALS[position], link.sign))
    if slip:
        remarks.append(slip.hint)
    example, sentence = counterexample(examiner, link, reveal)
    remarks.append(sentence)
    if reveal and slip and slip.corrected:
        remarks.append(text("Corrected: {}.", Inline(slip.corrected[0], "=", slip.corrected[1])))
    elif reveal and (formula := _true_formula(examiner.chain, link.head)):
        remarks.append(text("The model gives {}.", Inline(link.head, "=", formula)))
    return Explanation(slip.code if slip else None, example, tuple(map(in_their_names, remarks)))


def _true_formula(chain: Chain, head: Expr) -> Expr | None:
    if not isinstance(head, Quantity) or len(chain.states) > _MOST_DERIVED_STATES:
        return None
    from ...derive.document import derive

    try:
        (answer,) = derive(chain, [plain(head)], detail="answer").answers.values()
        formula = answer.formula
    except MarkovsymError:
        return None
    return formula if formula and size(formula) <= _LONGEST_REVEALED else None


def in_their_names(remark: Text) -> Text:
    def own(expr: Expr) -> Expr:
        return facts.stopped(as_written(expr), False)

    def part(piece: object) -> object:
        if isinstance(piece, Inline):
            return replace(piece, left=own(piece.left), right=own(piece.right))
        return own(piece) if isinstance(piece, Expr) else piece

    return Text(tuple(map(part, remark.parts)))  # type: ignore[arg-type]


def on_definition(examiner: Examiner, name: str, body: Expr) -> Text | None:
    """A definition cannot be wrong, but one that seems meant as something known deserves a word."""
    if isinstance(body, Matrix):
        return _on_matrix(examiner, name, body)
    chain = examiner.chain
    if name in ("R", "A", "U", "MTTF", "MTTR") and (chain.down or chain.lifetime):
        return text("Taken as a name of your own, such as one unit's, so it is not marked.")
    if name in ("F", "Q") and (chain.down or chain.lifetime) and "t" in free_names(body):
        usual = [build.sub(ONE, Quantity("R", None, T)), Quantity("U", None, T)]
        if not any(examiner.test(each, "=", examiner.loose(body)) for each in usual):
            return text("Taken as a name of your own: it is not the system's {}.", usual[0])
    return None


def _on_matrix(examiner: Examiner, name: str, body: Matrix) -> Text | None:
    chain = examiner.chain
    count = len(chain.states)
    if not (facts.is_small(chain) and name in ("P", "Q", "M", "T")):
        return None
    if (len(body.rows), len(body.rows[0])) != (count, count):
        return None
    setting = examiner.settings(body, body)[0]
    differences = []
    for absorbing in (False, True):
        for rows in (body.rows, tuple(zip(*body.rows, strict=True))):
            cells = [
                (source, target)
                for source, row in zip(chain.states, rows, strict=True)
                for target, cell in zip(chain.states, row, strict=True)
                if not examiner.agree(
                    examiner.loose(cell), facts.entry(chain, source, target, absorbing), setting
                )
            ]
            differences.append(cells)
    nearest = min(differences, key=len)
    if not 0 < len(nearest) <= 2:
        return None
    source, target = min(nearest, key=lambda cell: cell[0] == cell[1])
    if source == target:
        words = "If this is meant as the model's matrix, check the entry for staying in {}."
        return text(words, source)
    words = "If this is meant as the model's matrix, check the entry for {} → {}."
    return text(words, source, target)
