"""The sentence that asks for a quantity, where the instructor has not written one."""

from __future__ import annotations

from fractions import Fraction
from types import NoneType

from ..derivation.steps import Text, text
from ..notation.tree import Condition, Flow, N, Quantity, States
from .problem import Task
from .variants import Variant

_WORDS = {
    "diagram": "Draw the state-space diagram.",
    "limiting": "Find the limiting probability of each state.",
    "transient": "Find the probability of each state as a function of time.",
    "durations": "Find the probability, frequency, mean duration and cycle time of each state.",
    "classes": "Classify the states, and say whether the chain is ergodic.",
    "capacity": "Build the capacity table, with cumulative probabilities and frequencies.",
}
_OWN_SENTENCES: dict[tuple[str, type], str] = {
    ("variance", NoneType): "Find the spread of the time to failure, as its {}.",
    ("rate", States): "Find the long-run {}.",
    **{("f", of): "Find the frequency {}." for of in (States, Condition, Flow)},
}


def request(variant: Variant, task: Task) -> Text:
    if task.wording:
        return task.wording.text(variant.chain)
    word, answers = variant.find(task).lower(), variant.answers[task.letter]
    if word == "transient" and variant.chain.discrete:
        return text("Find the probability of each state after {} steps.", N)
    if word in _WORDS or len(answers) != 1:
        return text("{}", _WORDS.get(word, f"Find {word}."))
    label = answers[0].label
    if not isinstance(label, Quantity):
        return text("Find {}.", label)
    if label.transform:
        return text("Find the Laplace transform {}.", label)
    if sentence := _OWN_SENTENCES.get((label.name, type(label.of))):
        return text(sentence, label)
    measure = label.measure
    title = measure.title_in_time if label.at and measure.title_in_time else measure.title
    is_abbreviation = len(label.name) > 1 and label.name.isupper()
    return text("Find the {}, {}." if is_abbreviation else "Find the {} {}.", title, label)


def in_marks(marks: Fraction) -> str:
    return f"{float(marks):.4g} mark" + "s" * (marks != 1)
