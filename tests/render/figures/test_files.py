import xml.etree.ElementTree as ET

import pytest

from markovsym.derive.figures import probability_tree, state_diagram
from markovsym.derive.figures.requested_plot import View, asked_plot
from markovsym.formats.load import load, parse
from markovsym.render.figures import to_svg
from markovsym.render.figures.axes import axes_of
from markovsym.render.figures.files import figure_fragment, figure_page

HOSTILE = r"=1+1 <b>50% & \input{x}_#"
AWKWARD = parse(
    f'unit: "{HOSTILE}"\n"{HOSTILE}" -> "Ωμέγα $é$" : 1\n"Ωμέγα $é$" -> "{HOSTILE}" : 2'
).chain
RARE = parse("A -> B : 1e-9\nB -> A : 1\nB -> C : 1e-9\nC -> B : 1e-3\ndown: C").chain
FIGURES = {
    "awkward diagram": state_diagram(AWKWARD),
    "awkward plot": asked_plot(AWKWARD, [], View()),
    "wide diagram": state_diagram(load("two-of-three").chain),
    "tree": probability_tree(load("two-state-chain").chain, 4),
    "log plot": asked_plot(RARE, [], View()),
    "huge times": asked_plot(RARE, ["R(t)"], View()),
    "narrow range": asked_plot(load("pumps").chain, ["A(t)"], View()),
    "steps": asked_plot(load("coin").chain, [], View()),
}
PLOTS = [name for name, figure in FIGURES.items() if hasattr(figure, "samples")]


@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
def test_fragments_fit_a_narrow_page_with_the_packages_they_name(typeset, engine):
    fragments = [figure_fragment(figure) for figure in FIGURES.values()]
    needs = max((fragment.splitlines()[0].split(": ")[1] for fragment in fragments), key=len)
    body = "\n\n\\noindent\n".join(["", *fragments])
    source = f"\\documentclass{{article}}{needs}\\begin{{document}}{body}\n\\end{{document}}"
    result = typeset(source, engine)
    assert not result.overfull and "Missing character" not in result.log


@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
def test_a_figure_alone_is_one_page(typeset, engine):
    assert "(1 page" in typeset(figure_page(FIGURES["awkward diagram"]), engine).log


@pytest.mark.parametrize("name", PLOTS)
def test_the_axes_hold_every_point(name):
    across, up = axes_of(FIGURES[name])
    assert len(across.ticks) > 2 and len(up.ticks) > 2
    for x, y in (point for curve in FIGURES[name].samples.curves for point in curve.points):
        assert across.low * (1 - 1e-9) <= x <= across.high * (1 + 1e-9) and up.low <= y <= up.high


def test_two_plots_in_one_page_share_no_id():
    one, other = (
        {element.get("id") for element in ET.fromstring(to_svg(FIGURES[name])).iter()} - {None}
        for name in ("awkward plot", "steps")
    )
    assert one and other and not one & other
