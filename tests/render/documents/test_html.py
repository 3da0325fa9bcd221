import re

import pytest

from markovsym.output import render
from tests.render.documents import awkward

_CUT_OFF = """() => [...document.querySelectorAll('html, .formula, .table')]
    .filter(e => e.scrollWidth > e.clientWidth + 1
        || (e.matches('.formula') && e.scrollHeight > e.clientHeight + 1))
    .map(e => e.parentNode.id || e.className || e.tagName)"""
_BROKEN_LINKS = """() => [...document.links]
    .filter(a => document.getElementById(a.hash.slice(1))?.lastChild.textContent != a.textContent)
    .map(a => a.hash)"""


def show(page, html):
    """Nothing may be fetched: the file stands alone."""
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_content(html)
    assert requests == []
    assert page.locator("script, link, img, iframe").count() == 0


def stray_markup(page):
    shown = page.evaluate(
        "() => { document.querySelectorAll('svg').forEach(e => e.remove());"
        " return document.body.textContent }"
    )
    return re.findall(r"\\.\w*|[$^]|&#?\w+;|</?[a-z]+>|\dex\b|[\0-\x08]", shown)


def test_every_example_is_shown_whole_with_no_stray_markup(example, page):
    show(page, render(example, "html"))
    assert page.locator(".equation").count() == len(example.equations)
    assert page.locator(".boxed").count() == sum(each.result for each in example.equations)
    assert page.evaluate(_CUT_OFF) == []
    assert page.evaluate(_BROKEN_LINKS) == []
    assert stray_markup(page) == []


def test_nothing_too_wide_is_cut_off(page):
    show(page, render(awkward.too_wide(), "html"))
    assert page.evaluate(_CUT_OFF) == []
    assert stray_markup(page) == []


@pytest.mark.parametrize("document", [awkward.too_wide, awkward.full_of_markup])
def test_a_phone_never_scrolls_the_whole_page_sideways(document, page):
    page.set_viewport_size({"width": 360, "height": 700})
    show(page, render(document(), "html"))
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_users_words_stay_text(page):
    show(page, render(awkward.full_of_markup(), "html"))
    assert page.title() == page.inner_text("h1") == awkward.TITLE
    assert page.locator("b").count() == 0
    in_formulas = {t.replace("\xa0", " ") for t in page.locator("mtext").all_text_contents()}
    assert in_formulas == set(awkward.WORDS)


def test_a_fraction_is_stacked(solution, page):
    show(page, render(solution, "html"))
    top, bottom = (page.locator("mfrac > *").nth(k).bounding_box() for k in (0, 1))
    assert top["y"] + top["height"] <= bottom["y"]


def test_fragments_share_a_page_and_leave_its_style_alone(solution, page):
    fragments = [render(each, "html", fragment=True) for each in (solution, awkward.too_wide())]
    show(page, "<p id=host>Host</p>" + "".join(fragments))
    ids = page.eval_on_selector_all(".equation", "all => all.map(e => e.id)")
    assert len(set(ids)) == len(ids)
    assert page.evaluate(_BROKEN_LINKS) == []
    assert "Latin" not in page.eval_on_selector("#host", "e => getComputedStyle(e).fontFamily")
