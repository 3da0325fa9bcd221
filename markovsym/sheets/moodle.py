"""A quiz in the Moodle XML format.

Each answer of a problem is a category that holds its variants, so that one random question from
each category makes a quiz. A number is a `numerical` question, and anything else an `essay`.
"""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .. import limits
from ..derivation.document import Answer
from ..derivation.steps import Block, text
from ..derivation.style import Style
from ..derive.document import Working
from ..derive.figures.sampling import unit_of
from ..render.figures.markup import without_controls
from .asking import request
from .marking import Target
from .moodle_html import Field, html_field
from .papers import worked_steps
from .problem import Task
from .statement import statement
from .variants import Variant

_LONGEST_NAME = 150  # Moodle keeps 255 characters
_NO_UNITS = "3"


def moodle_quiz(
    title: str, sheets: Sequence[Sequence[Variant]], working: Working, style: Style
) -> str:
    categories: dict[tuple[str, ...], list[Element]] = {}
    for number, sheet in enumerate(sheets, 1):
        limits.progress(f"writing the quiz: variant {number} of {len(sheets)}")
        for variant in sheet:
            problem = f"{variant.problem.number}. {variant.problem.title}"[:_LONGEST_NAME]
            for part, question in _questions(variant, working, style):
                name = f"{problem}, {part}, variant {number}"
                question.insert(0, _element("name", name))
                _text(SubElement(question, "tags"), "tag", f"variant {number}")
                categories.setdefault((title[:_LONGEST_NAME], problem, part), []).append(question)
    quiz = Element("quiz")
    for path, questions in categories.items():
        # A slash separates the levels, and stands for itself when doubled.
        levels = (name.replace("/", "//") + " " * name.endswith("/") for name in path)
        category = SubElement(quiz, "question", type="category")
        _text(category, "category", "/".join(["$course$", "top", *levels]))
        quiz.extend(questions)
    indent(quiz)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(quiz, "unicode")}\n'


def _questions(variant: Variant, working: Working, style: Style) -> Iterator[tuple[str, Element]]:
    told = statement(variant)
    for task in variant.problem.tasks:
        asked = [*told, request(variant, task)]
        feedback = html_field(style, steps=worked_steps(variant, [task], working))
        targets = list(filter(None, variant.targets_of(task)))
        # Moodle would read a number past the range of floats as 0 or infinity.
        if not (variant.is_numerical(task) and all(target.fits_a_float for target in targets)):
            yield f"part {task.letter}", _essay(html_field(style, asked), feedback, task)
            continue
        answers = variant.answers[task.letter]
        for index, (answer, target) in enumerate(zip(answers, targets, strict=True), 1):
            wording = html_field(style, [*asked, _instruction(variant, answer, target)])
            question = _question("numerical", wording, feedback, task.marks / len(answers))
            _add_answer(question, target)
            yield f"part {task.letter}" + f"{index}" * (len(answers) > 1), question


def _instruction(variant: Variant, answer: Answer, target: Target) -> Block:
    unit = unit_of(variant.chain, answer.label)
    digits = str(max(target.digits, 3))
    template = "Enter {}{} as a decimal, to at least {} significant digits."
    return text(template, answer.label, f" ({unit})" * bool(unit), digits)


def _question(kind: str, wording: Field, feedback: Field, marks: Fraction) -> Element:
    question = Element("question", type=kind)
    _add_field(question, "questiontext", wording)
    _add_field(question, "generalfeedback", feedback)
    SubElement(question, "defaultgrade").text = f"{float(marks):.7f}"
    return question


def _add_answer(question: Element, target: Target) -> None:
    answer = _text(question, "answer", f"{float(target.rounded):.15g}")
    answer.set("fraction", "100")
    SubElement(answer, "tolerance").text = f"{float(target.tolerance):.2g}"
    _text(answer, "feedback", "").set("format", "html")
    SubElement(question, "showunits").text = _NO_UNITS


def _essay(wording: Field, feedback: Field, task: Task) -> Element:
    question = _question("essay", wording, feedback, task.marks)
    # Work done on paper is handed in as a picture, without any typed text.
    for tag, value in (("responseformat", "editor"), ("responserequired", 0), ("attachments", 1)):
        SubElement(question, tag).text = str(value)
    return question


def _add_field(question: Element, tag: str, field: Field) -> None:
    element = _text(question, tag, field.html)
    element.set("format", "html")
    for name, content in field.files.items():
        file = SubElement(element, "file", name=name, path="/", encoding="base64")
        file.text = base64.b64encode(content).decode()


def _text(parent: Element, tag: str, words: str) -> Element:
    parent.append(_element(tag, words))
    return parent[-1]


def _element(tag: str, words: str) -> Element:
    element = Element(tag)
    SubElement(element, "text").text = without_controls(words)
    return element
