"""One variant of a sheet as two documents: its questions, and its worked solutions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..derivation.document import Answer, Document
from ..derivation.steps import Block, Cell, Section, Step, Table, text
from ..derive.document import Working, solution_of
from ..derive.equations.state_equations import SHORT_INTERVAL
from ..derive.figures.sampling import unit_of
from ..derive.parts import ask_of_part
from ..derive.questions import Ask
from ..derive.writing.headings import heading
from ..model.asks import taken_apart
from ..notation.tree import SmallO
from ..notation.walk import nodes
from .asking import in_marks, request
from .marking import Target, digits_to_pass
from .problem import Task
from .statement import statement
from .variants import Variant


def questions(title: str, variants: Sequence[Variant]) -> Document:
    steps = []
    for variant in variants:
        parts = [
            text("({}) {} [{}]", task.letter, request(variant, task), in_marks(task.marks))
            for task in variant.problem.tasks
        ]
        steps.append(_problem(variant, [*statement(variant), *parts], []))
    return Document(title, steps, {})


def solutions(title: str, variants: Sequence[Variant], working: Working) -> Document:
    steps = []
    for variant in variants:
        worked = worked_steps(variant, variant.problem.tasks, working)
        if _argues_from_a_short_interval(worked):
            working = replace(working, explained=frozenset([SHORT_INTERVAL]))
        # The problem's own heading takes the place of that of its opening section.
        opening = [step for step in worked if step.section and not step.section.letter]
        told = [block for step in opening for block in step.blocks] or statement(variant)
        name = text("Marking")
        marks = Step("marking", name, [_marking(variant)], [], Section(name), title_needed=False)
        steps.append(_problem(variant, told, [*worked[len(opening) :], marks]))
    return Document(title, steps, {}, working.detail or "full")


def worked_steps(variant: Variant, tasks: Sequence[Task], working: Working) -> list[Step]:
    digits = digits_to_pass(target for task in tasks for target in variant.targets_of(task))
    working = replace(working, digits=digits, in_sections=True)
    return solution_of(variant.chain, [_ask(variant, task) for task in tasks], working).steps


def _ask(variant: Variant, task: Task) -> Ask:
    ask = ask_of_part(variant.chain, task.part)
    title = text("{} [{}]", heading(variant.chain, ask), in_marks(task.marks))
    wording = request(variant, task) if task.wording else None
    return replace(ask, section=Section(title, task.letter, wording))


def _argues_from_a_short_interval(steps: Sequence[Step]) -> bool:
    sides = (side for step in steps for equation in step.equations for side in equation.sides)
    return any(isinstance(node, SmallO) for side in sides for node in nodes(side))


def _problem(variant: Variant, blocks: list[Block], steps: list[Step]) -> Step:
    problem = variant.problem
    title = text("{} [{}]", problem.title or "Problem", in_marks(problem.marks))
    return Step("problem", title, blocks, steps)


def _marking(variant: Variant) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for task in variant.problem.tasks:
        answers, part = variant.answers[task.letter], f"({task.letter})"
        if not variant.is_numerical(task):
            asked = answers[0].label if len(answers) == 1 else variant.find(task)
            rows.append((part, asked, "as above", "", "", _marks(task.marks)))
            continue
        name = taken_apart(task.part.quantity).name * (len(answers) == 1)
        for answer, target in zip(answers, variant.targets_of(task), strict=True):
            assert target
            marks = _marks(task.marks / len(answers))
            label, *numbers = _numbers(variant, answer, target)
            rows.append((part, name or label, *numbers, marks))
            part = ""
    header = ("Part", "Quantity", "Answer", "Within", "Unit", "Marks")
    kept = [column for column in range(len(header)) if any(row[column] for row in rows)]
    header_kept, *rows_kept = (tuple(row[column] for column in kept) for row in [header, *rows])
    return Table(header_kept, tuple(rows_kept))


def _numbers(variant: Variant, answer: Answer, target: Target) -> tuple[Cell, ...]:
    value = answer.decimal(4 if target.is_blunt else max(target.digits + 1, 4))
    assert value
    return answer.label, value, target.written_tolerance, unit_of(variant.chain, answer.label)


def _marks(marks: Fraction) -> str:
    return f"{float(marks):.3g}"
