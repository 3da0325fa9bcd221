"""A solution as Markdown."""

import re
from html import unescape

from markdown_it import MarkdownIt

from markovsym.output import render
from tests.render.documents import awkward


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
