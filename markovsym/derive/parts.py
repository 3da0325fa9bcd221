"""The `part:` lines of a model, as things to solve."""

from __future__ import annotations

from dataclasses import replace

from ..derivation.steps import Text
from ..errors import InputError
from ..model.chain import Chain
from ..model.exercise import ExercisePart
from .placeholders import in_words, template
from .questions import Ask, ask_for


def ask_of_part(chain: Chain, part: ExercisePart) -> Ask:
    """With the chain's values in its placeholders."""
    typed = template(part.quantity, chain, part.place).source(chain)
    answer = tuple(in_words(each.text, chain) for each in part.answer)
    return replace(ask_for(chain, typed, part.place, is_part=True), model_answer=answer, part=part)


def asks_of_parts(chain: Chain) -> list[Ask]:
    return [ask_of_part(chain, part) for part in chain.exercise.parts]


def wording_for(chain: Chain, ask: Ask) -> Text | None:
    """The instructor's words for it, if some part asks for the same thing."""
    for part in [ask.part] if ask.part else chain.exercise.parts:
        try:
            other = ask_of_part(chain, part)
        except InputError:
            continue
        same = [q.expr for q in other.questions] == [q.expr for q in ask.questions]
        if part.wording and same and (ask.questions or other.word == ask.word):
            return in_words(part.wording, chain)
    return None
