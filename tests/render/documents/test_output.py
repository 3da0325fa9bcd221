import json
import os
import re
import stat
from html import unescape

import pytest
import sympy
from markdown_it import MarkdownIt

from markovsym.derivation.document import Answer, Document
from markovsym.errors import InputError
from markovsym.notation.tree import INFINITY, Sym
from markovsym.output import render, write_file
from tests.render.documents import awkward


def test_json_has_the_stated_fields(example):
    content = json.loads(render(example, "json"))
    assert list(content) == ["version", "answers", "steps"] and content["version"] == 1
    for answer in content["answers"].values():
        assert list(answer) == ["expr", "latex", "substituted", "value"]
        assert (answer["expr"] or "").isascii() and (answer["substituted"] or "").isascii()
    steps, equations = content["steps"], 0
    while steps:
        step = steps.pop()
        assert list(step) == ["kind", "title", "equations", "steps"]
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


def test_markdown_has_every_equation_with_its_number(solution):
    displays = re.findall(r"^\$\$\n(.*?)\n\$\$$", render(solution, "markdown"), re.M | re.S)
    assert [re.search(r"\\tag\{(\d+)\}$", each)[1] for each in displays] == [
        str(k + 1) for k in range(len(solution.equations))
    ]


def test_the_users_words_stay_text_in_markdown():
    words = [*awkward.WORDS, "- a", "1. b", "# c", "> d", "![e](f)", "&lt;"]
    source = render(awkward.full_of_markup(words), "markdown")
    prose = re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", "x", source)
    html = MarkdownIt().enable("table").render(prose)
    assert set(re.findall(r"<(\w+)", html)) == {
        "h1",
        "h2",
        "p",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert [unescape(cell) for cell in re.findall("<th>(.*)</th>", html)][::2] == words
    assert [unescape(p) for p in re.findall("<p>(.*) is a state", html)] == words
    assert "<" not in source


def test_an_unknown_format_is_refused(solution):
    with pytest.raises(InputError, match="The formats are text, latex"):
        render(solution, "docx")


def test_a_file_is_replaced_through_its_link_and_keeps_its_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_file(link, "λ\n")
    assert link.is_symlink() and target.read_bytes() == "λ\n".encode()
    assert stat.S_IMODE(target.stat().st_mode) == 0o640
    assert sorted(os.listdir(tmp_path)) == ["link", "target"]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.tex").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"a\.tex: .*no space left"):
        write_file(tmp_path / "a.tex", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.tex": "old"}


@pytest.mark.parametrize("name", ["", "missing/a.tex"])
def test_a_folder_or_a_missing_one_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot be written"):
        write_file(tmp_path / name, "text")
