import json

import pytest

import markovsym as ms
from markovsym.check.report_document import as_document
from markovsym.output import render

TITLE = r"=1+1 <b>50% & \input{x}_# Ünité"
WORK = (
    r"""λ P1 = 2μ P2
P1 + P2 = 1
P1 = 2μ/(λ + 2μ)
D = λ + μ
  = μ + λ
P2 = <script>alert(1)</script> \input{/x} 日本 $ }
P1(t) = """
    + " + ".join(["μ/(20(λ+μ))"] * 20)
    + " + λ/(λ+μ) e^{-(λ+μ)t}"
)


@pytest.fixture(scope="module")
def report():
    model = ms.Model(
        {("<i>on", "off &"): "lambda", ("off &", "<i>on"): "mu"},
        down=["off &"],
        title=TITLE,
    )
    return ms.check(model, WORK)


def test_json_has_the_promised_fields(report):
    data = json.loads(report.render("json"))
    assert (data["version"], data["first_wrong"]) == (1, 1)
    assert [(line["line"], line["verdict"]) for line in data["lines"]] == list(
        enumerate(["wrong", "correct", "follows", "defines", "correct", "unread", "correct"], 1)
    )
    assert data["lines"][0]["slip"] == "factor"
    assert all(isinstance(line["hint"], str) for line in data["lines"])
    assert data == report.to_dict()


@pytest.mark.parametrize("width", [50, 80])
def test_text_fits_the_terminal_and_marks_the_first_wrong_line(report, width):
    lines = report.render(width=width).splitlines()
    assert max(map(len, lines)) <= width
    assert next(line for line in lines if line.startswith("┃")).startswith("┃ 1  ✗ wrong")
    assert "\x1b" not in "".join(lines)
    assert "\x1b[1;31m" in report.render(styled=True)


def test_html_is_typeset_and_the_work_stays_text(report, page):
    page.set_content(report.render("html"))
    assert page.locator("script, i").count() == 0
    assert page.locator("li.first").get_attribute("data-line") == "1"
    assert page.locator("li.mark:not(.unread)").count() == page.locator("li:has(math)").count()
    assert "<script>alert(1)" in page.locator("li.unread").inner_text()
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_jupyter_gets_the_fragment(report):
    assert report._repr_html_() == report.render("html", fragment=True)
    assert "<html" not in report._repr_html_()


@pytest.mark.parametrize("copies", [1, 2])
def test_latex_compiles_within_the_margins(report, typeset, copies):
    source = render(as_document([report] * copies), "latex")
    assert r"\input{" not in source
    assert not typeset(source).overfull


def test_the_latex_fragment_needs_only_the_packages_it_names(report, typeset):
    fragment = report.render("latex", fragment=True)
    packages = fragment.split("\n")[0].partition("needs ")[2]
    whole = rf"\documentclass{{article}}{packages}\begin{{document}}{fragment}\end{{document}}"
    assert not typeset(whole).overfull


def test_saving_goes_by_the_extension(report, tmp_path):
    report.save(tmp_path / "marks.json")
    assert json.loads((tmp_path / "marks.json").read_text("utf-8"))["first_wrong"] == 1
    with pytest.raises(ms.InputError, match="does not tell the format"):
        report.save(tmp_path / "marks.doc")
