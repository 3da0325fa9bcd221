"""A solution as JSON."""

import json

import pytest
import sympy

from markovsym.derivation.document import Answer, Document
from markovsym.notation.tree import INFINITY, Sym
from markovsym.output import render


def test_json_has_the_stated_fields(example):
    content = json.loads(render(example, "json"))
    assert list(content) == ["version", "answers", "steps"] and content["version"] == 1
    for answer in content["answers"].values():
        assert list(answer) == ["expr", "latex", "substituted", "value"]
        assert (answer["expr"] or "").isascii() and (answer["substituted"] or "").isascii()
    *steps, results = content["steps"]
    assert results["kind"] == "results"
    assert results["equations"] or "P[capacity = 0]" in content["answers"]
    equations = 0
    while steps:
        step = steps.pop()
        assert list(step) == ["kind", "title", "equations", "steps", "section", "part"]
        assert all(list(equation) == ["plain", "latex"] for equation in step["equations"])
        steps += step["steps"]
        equations += len(step["equations"])
    assert equations == len(example.equations)


def test_a_json_formula_gives_its_value_in_another_program(solution):
    answer = json.loads(render(solution, "json"))["answers"]["R(30)"]
    values = {"lambda_1": 0.01, "lambda_2": 0.1, "lambda_2_minus": 0.001, "p": 0.1}
    assert answer["value"] == pytest.approx(0.8085, abs=5e-5)
    for form in ("expr", "substituted"):
        assert float(sympy.sympify(answer[form], values)) == pytest.approx(answer["value"])


def test_an_infinite_answer_has_no_value():
    answer = Answer("x", Sym("x"), lambda: INFINITY, lambda: None, float("inf"))
    written = json.loads(render(Document("", [], {"x": answer}), "json"))["answers"]["x"]
    assert written == {"expr": "oo", "latex": r"\infty", "substituted": None, "value": None}
