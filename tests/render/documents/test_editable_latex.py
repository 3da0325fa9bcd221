"""The LaTeX of a solution is short enough to hand out, and plain enough to edit."""

import re

import pytest

import markovsym as ms
from markovsym.render.latex import to_latex

DIAGNOSED = """unit: hour
ok -> found : 2 c lambda
ok -> hidden : 2 (1 - c) lambda
found -> ok : mu
found -> lost : lambda
hidden -> lost : lambda
lost -> ok : mu/3
down: lost
lambda = 3e-5
c = 0.93
mu = 1/12
find: U, MTTF, R(4380)
"""


@pytest.mark.parametrize(
    ("model", "most"),
    [("pumps", 3), ("alarm", 3), ("four-presses", 4), ("standby-switch", 5), (DIAGNOSED, 6)],
    ids=lambda value: str(value)[:14],
)
def test_pages(model, most, typeset):
    ended = typeset(ms.solve(ms.parse(model) if "\n" in model else model).to_latex())
    assert int(re.search(r"Output written on .*\((\d+) page", ended.log)[1]) <= most
    assert not ended.overfull and "undefined" not in ended.log


def test_equations_are_cited_by_label(example):
    source = to_latex(example)
    labels = re.findall(r"\\label\{(.*?)\}", source)
    assert len(set(labels)) == len(labels) == len(example.equations)
    assert set(re.findall(r"\\eqref\{(.*?)\}", source)) <= set(labels)
    assert r"\tag" not in source and not re.search(r"[a-z] \(\d+\)", source)


def test_lines_are_short(example):
    assert max(map(len, to_latex(example).splitlines())) <= 100


def test_fragments_share_no_label():
    fragments = [ms.solve("pumps", find).to_latex(fragment=True) for find in ("A", "U")]
    first, second = ({*re.findall(r"\\label\{(.*?)\}", each)} for each in fragments)
    assert first and not first & second


def test_a_diagram_has_named_nodes_and_edges():
    chain = ms.load("pumps").chain
    source = ms.solve("pumps", "A").to_latex()
    assert set(re.findall(r"\\node\[state.*?\] \((\w+)\)", source)) == set(chain.states)
    edges = re.findall(r"\\path\[transition\] \((\w+)\) edge.*?\((\w+)\);", source, re.DOTALL)
    assert set(edges) == set(chain.rates)
