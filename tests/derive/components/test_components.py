"""Derivations from parts: every line verified, and every answer against the plain route."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path

import pytest

import markovsym as ms
from markovsym.errors import InputError, LimitError
from markovsym.formats.load import load, parse
from markovsym.notation.parse import parse_expression
from markovsym.notation.printer import plain
from markovsym.notation.tree import Sum
from tests.derive.helpers import at_a_point, kinds, solved, station

ROOT = Path(__file__).parents[3]


ANSWERS = json.loads((ROOT / "tests/course/answers.json").read_text())


@pytest.mark.parametrize("name", ["generating-station", "k-in-standby", "two-of-three"])
def test_the_answers_of_the_course(name):
    chain = load(name).chain
    solved(chain, *chain.find)
    answers = solved(chain, *(case["find"] for case in ANSWERS[name])).answers
    for case in ANSWERS[name]:
        answer = answers[case["find"]]
        if "value" in case:
            assert answer.value == pytest.approx(case["value"], rel=1e-9)
        elif "Sum" in case["expr"]:
            point = {"k": 3, "lambda": Fraction(1, 2), "t": 4}
            assert at_a_point(answer.formula, **point) == pytest.approx(5 * math.exp(-2))
        else:
            expected = at_a_point(parse_expression(case["expr"]))
            assert at_a_point(answer.formula) == pytest.approx(expected)


INDEPENDENT = [
    "component X: fail = a, repair = b\ncomponent Y: fail = c, repair = d\nworks: series",
    "component X: count = 3, fail = a, repair = b\nworks: 2 of 3",
    "component X: count = 2, fail = p, repair = q\ncomponent Y: fail = c\nworks: X or Y",
    "component X: fail = a\ncomponent Y: fail = b\ncomponent Z: fail = b\nworks: X and (Y or Z)",
    load("two-distinct").chain,
    load("two-identical").chain,
]


@pytest.mark.parametrize("model", INDEPENDENT)
def test_products_agree_with_the_plain_route(model):
    chain = parse(model).chain if isinstance(model, str) else model
    finds = (
        "limiting",
        "A",
        "U",
        "transient",
        "A(t)",
        f"P[{chain.states[1]}, {chain.states[2]}](3)",
    )
    product = solved(model, *finds, method="product")
    plain = solved(model, *finds, method="laplace", detail="answer")
    assert "product" in kinds(product)
    for key, answer in product.answers.items():
        assert at_a_point(answer.formula) == pytest.approx(at_a_point(plain.answers[key].formula))


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        ("component X: count = 2, fail = a, repair = b\nworks: parallel\ncrews: 1", "crew"),
        (load("turbo-generators").chain, "arrows"),
        (load("standby-one-crew").chain, "arrows"),
    ],
)
def test_dependent_units_have_no_product(model, reason):
    with pytest.raises(InputError, match=f"independent.*{reason}"):
        solved(model, "A", method="product")


BLOCKS = """
component X: fail = a{repair}
component Y: count = 2, fail = b{repair}
component Z: count = 3, fail = c{repair}
works: {rule}
"""


@pytest.mark.parametrize(
    "rule",
    ["X and Y and 2 of Z", "(X or all of Y) and Z", "3 of (Y, Z) or X", "5 of 6", "parallel"],
)
@pytest.mark.parametrize(
    ("repair", "finds"), [(", repair = 2", ["A", "U", "A(t)", "MDT"]), ("", ["R(t)", "MTTF"])]
)
def test_a_formula_of_blocks_agrees_with_the_states(rule, repair, finds):
    document = solved(BLOCKS.format(repair=repair, rule=rule), *finds)
    assert "blocks" in kinds(document)
    assert "laplace" not in " ".join(kinds(document))


def test_many_identical_units_give_a_binomial_sum():
    model = "component G: count = 40, fail = a, repair = b\nworks: 20 of 40"
    answers = solved(model, "U", "P[failed >= 21]").answers
    expected = sum(math.comb(40, k) * 0.25**k * 0.75 ** (40 - k) for k in range(21, 41))
    for answer in answers.values():
        assert isinstance(answer.formula, Sum)
        assert at_a_point(answer.formula, a=1, b=3) == pytest.approx(expected)


def test_the_cumulative_frequency_is_worked_line_by_line():
    (step,) = (
        step
        for step in solved(load("generating-station").chain, "capacity").walk()
        if step.kind == "cumulative-frequency"
    )
    working = plain(step.equations[1].sides[1]).replace(" ", "")
    assert working == "0.0035625+0.00475*(19-0.5)"


def test_a_capacity_table_too_large_in_symbols_goes_on_with_values_or_asks_for_them():
    lines = [f"component G{i}: fail = a_{i}, repair = b_{i}, capacity = {10 * i}" for i in range(5)]
    model = "\n".join([*lines, "crews: 1, by priority\n"])
    with pytest.raises(LimitError, match="Give values to a_0"):
        solved(model, "capacity")
    document = solved(
        model + "".join(f"a_{i} = 0.1\nb_{i} = {i + 1}\n" for i in range(5)), "capacity"
    )
    assert "values-first" in kinds(document)
    assert document.answers["P[capacity <= 100]"].value == 1


@pytest.mark.parametrize("extra", ["", "crews: 1, by priority", "common cause: 0.01"])
@pytest.mark.parametrize("seed", range(3))
def test_every_line_of_a_capacity_table_is_true(seed, extra):
    answers = solved(station(seed, extra), "capacity").answers
    shares = [answer.value for key, answer in answers.items() if key.startswith("P[capacity = ")]
    assert sum(shares) == pytest.approx(1)


def test_the_document_opens_with_the_table_of_states():
    document = solved(
        """
        component first: fail = a, repair = b
        component second: fail = c, repair = d, idle = w
        works: parallel
        crews: 1
        """,
        "A",
    )
    table = next(b for b in document.steps[0].blocks if getattr(b, "header", [0])[0] == "State")
    assert [row[1:] for row in table.rows] == [
        ("running", "in standby", "up"),
        ("in repair", "running", "up"),
        ("running", "in repair", "up"),
        ("in repair", "awaiting repair", "down"),
        ("awaiting repair", "in repair", "down"),
    ]


def test_the_examples_of_the_manual():
    page = (ROOT / "docs/components.md").read_text(encoding="utf-8")
    for text in re.findall(r"```markov\n(.*?)```", page, flags=re.DOTALL):
        assert solved(text, *parse(text).chain.find).answers
    (code,) = re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)
    exec(code, {})


def test_python_components_are_those_of_the_file():
    parts = [
        ms.Component("X", count=2, fail="a", fail_with={1: "b"}, mttr=0.5),
        ms.Component("Y", fail="c", fail_without={"X": "2 c"}, idle=0, switch="p"),
    ]
    model = ms.Model(parts, works="X or Y", crews="1, by priority", common_cause={("X", "Y"): "z"})
    written = parse("""
        component X: count = 2, fail = a, fail with 1 left = b, mttr = 0.5
        component Y: fail = c, fail without X = 2 c, idle = 0, switch = p
        works: X or Y
        crews: 1, by priority
        common cause X, Y: z
    """)
    assert model.chain.system == written.chain.system
