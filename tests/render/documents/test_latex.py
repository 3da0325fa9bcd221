import os
import re
import subprocess

import pytest

from markovsym.derivation.document import Document
from markovsym.derivation.steps import text
from markovsym.errors import InputError
from markovsym.notation.printer import latex
from markovsym.output import render
from markovsym.render.latex import page
from markovsym.render.latex_widths import formula_width
from markovsym.render.pdf import compile_pdf
from tests.render.documents import awkward


def test_every_example_compiles_within_the_margins(example, typeset):
    result = typeset(render(example, "latex"))
    assert result.overfull == []
    assert not re.search("Missing character|undefined|Rerun to get", result.log)


@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
@pytest.mark.parametrize("document", [awkward.too_wide, awkward.full_of_markup])
def test_awkward_documents_compile_within_the_margins(document, engine, typeset):
    result = typeset(render(document(), "latex"), engine)
    assert result.overfull == []
    assert "Missing character" not in result.log


def test_a_solution_with_figures_compiles_with_lualatex(solution, typeset):
    assert typeset(render(solution, "latex"), "lualatex").overfull == []


def test_every_character_of_the_common_alphabets_compiles(typeset):
    blocks = [
        range(0x20, 0x250),
        range(0x370, 0x460),
        range(0x2000, 0x20B0),
        range(0x1D6FC, 0x1D700),
    ]
    words = [" ".join(map(chr, block)) for block in blocks]
    document = Document("", [awkward.step("All", *(text("{}", each) for each in words))], {})
    assert "Missing character" not in typeset(render(document, "latex")).log


def test_fragments_stand_together_in_a_plain_article(solution, typeset):
    documents = [solution, awkward.too_wide(), awkward.full_of_markup()]
    fragments = [render(document, "latex", fragment=True) for document in documents]
    preamble = "\n".join(re.findall(r"^%   (.*)", fragments[0], re.MULTILINE))
    body = "\\begin{document}\n" + "".join(fragments) + "\\end{document}"
    source = f"\\documentclass[12pt]{{article}}\n{preamble}\n{body}"
    typeset(source)
    result = typeset(source)
    assert result.overfull == []
    assert not re.search("multiply defined|undefined references", result.log)


def test_estimated_widths_are_a_little_above_those_of_tex(solution, typeset):
    sides = [side for equation in solution.equations for side in equation.sides]
    sources = sorted({latex(expr) for expr in sides + awkward.long_formulas()[:4]})
    probes = (
        rf"\sbox0{{$\displaystyle {source}$}}\typeout{{width \the\wd0}}" for source in sources
    )
    log = typeset(page("", "\n".join(probes) + " done")).log
    true = [float(points) / 10.95 for points in re.findall(r"^width ([\d.]+)pt", log, re.MULTILINE)]
    for source, width in zip(sources, true, strict=True):
        assert 0.97 * width <= formula_width(source) <= 1.2 * width + 2, source


@pytest.mark.parametrize("title", [awkward.TITLE, "Größe défaillante", "Отказ насоса", "Αντλία"])
def test_a_title_stays_text_in_the_pdf(title, pdflatex, lualatex, pdftotext):
    pdf = compile_pdf(render(Document(title, [], {}), "latex"))
    shown = subprocess.check_output([pdftotext, "-", "-"], input=pdf).decode()
    assert "".join(title.split()) in "".join(shown.split())


def test_the_same_source_gives_the_same_pdf(pdflatex):
    source = page("Twice", r"\section{A}\label{a} See \ref{a}.")
    first = compile_pdf(source)
    assert first.startswith(b"%PDF") and compile_pdf(source) == first


def test_shell_escape_is_off(pdflatex):
    assert compile_pdf(page("", r"\ifnum\pdfshellescape=0 off\else\errmessage{on}\fi"))


def test_a_missing_package_is_named(pdflatex):
    with pytest.raises(InputError, match=r"lacks the file no-such-package\.sty"):
        compile_pdf(page("", "Text", r"\usepackage{no-such-package}"))


def test_without_an_engine_the_other_ways_are_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    with pytest.raises(InputError, match=r"(?s)needs a TeX engine.*\.tex.*\.html"):
        compile_pdf(page("", "Text"))
