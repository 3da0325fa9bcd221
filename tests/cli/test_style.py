"""A style changes how a document looks, from a file or from flags."""

import re
import subprocess
from pathlib import Path

import pytest

import markovsym as ms

STYLE = r"""author = "R_&D <b>"
course = "ENG #2"
date = 2031-03-01
paper = "letter"
preamble = '\usepackage{xcolor}'
plots = false
[notation]
limiting = "pi"
"""
UNIT = ("single-unit", "--set", "lambda=0.1", "--set", "mu=2", "--find", "limiting, A(t)")


@pytest.fixture
def styled(markovsym):
    Path("my.toml").write_text(STYLE, encoding="utf-8")
    return lambda *flags: markovsym("solve", *UNIT, "--style", "my.toml", *flags)


def test_a_file_styles_the_latex(styled, typeset, pdftotext):
    source = styled("--format", "latex").out
    assert r"\usepackage{xcolor}" in source and r"\begin{axis}" not in source
    pdf = typeset(source).pdf
    read = subprocess.run([pdftotext, "-bbox", pdf, "-"], capture_output=True, text=True).stdout
    assert 'width="612.000000" height="792.000000"' in read
    assert all(word in read for word in ("#2", "&amp;D", "2031-03-01", "π"))


def test_the_byline_stays_text_in_html(styled):
    assert "R_&amp;D &lt;b&gt;" in styled("--format", "html").out


def test_a_letter_is_for_the_limit_alone(styled):
    text = styled().out
    assert "π_Up" in text and "P_Up(t)" in text and not re.search(r"P_Up(?![(*])", text)


def test_flags_overrule_the_file(styled):
    flags = ("--author", "Other", "--plots", "--notation", "matrix=Lambda", "--format", "latex")
    source = styled(*flags).out
    assert all(each in source for each in ("Other", r"\begin{axis}", r"\Lambda", r"\pi", "ENG"))


def test_json_has_no_style(styled, markovsym):
    assert styled("--format", "json").out == markovsym("solve", *UNIT, "--format", "json").out


def test_a_preamble_may_be_a_file_beside_the_style(tmp_path):
    (tmp_path / "ours.tex").write_text(r"\newcommand\ours{1}", encoding="utf-8")
    (tmp_path / "my.toml").write_text('preamble = "ours.tex"', encoding="utf-8")
    assert r"\newcommand\ours" in ms.solve("single-unit", style=tmp_path / "my.toml").to_latex()


def test_a_preamble_on_the_command_line_stays_as_typed(markovsym):
    line = r"\newcommand\site{https://a.example/./b/}"
    assert line in markovsym("solve", *UNIT, "--preamble", line, "--format", "latex").out


def test_python_takes_a_mapping():
    style = {"notation": {"transform": "none"}}
    assert "*(s)" in ms.solve("single-unit", "A(t)").to_text()
    assert "*(s)" not in ms.solve("single-unit", "A(t)", style=style).to_text()


def test_the_blocks_of_a_matrix_take_its_letter():
    style = {"notation": {"matrix": "M"}}
    text = ms.solve("two-identical", "A", "MTTF by inverse", style=style).to_text()
    assert "M_T" in text and "Q" not in text


def test_a_sheet_has_the_style(markovsym):
    markovsym("sheet", "pumps", "--course", "ENG 2", "--paper", "a5", "-o", "out")
    for name in ("questions-1.tex", "solutions-1.tex"):
        source = Path("out", name).read_text(encoding="utf-8")
        assert "ENG 2" in source and "a5paper" in source


@pytest.mark.parametrize(
    ("style", "said"),
    [
        ("author = Me", "line 1"),
        ('auther = "Me"', "author"),
        ('paper = "a9"', "letter"),
        ('plots = "no"', "true or false"),
        ('limiting = "pi"', "[notation]"),
        ('[notation]\nlimiting = "\\\\input{x}"', "one letter"),
        ('[notation]\nlimiting = "mu"', "another letter"),
        ('preamble = "missing.tex"', "missing.tex"),
    ],
)
def test_a_bad_style_is_explained_and_damages_nothing(markovsym, style, said):
    Path("my.toml").write_text(style, encoding="utf-8")
    Path("old.tex").write_text("old", encoding="utf-8")
    ended = markovsym("solve", *UNIT, "--style", "my.toml", "-o", "old.tex")
    assert ended.status == 2 and said in ended.err
    assert Path("old.tex").read_text(encoding="utf-8") == "old"
