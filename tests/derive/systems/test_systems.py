"""Derivations from parts: every line verified, and every answer against the plain route."""

import json
import math
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

import markovsym as ms
from benchmarks.families import FLEET, fleet_text
from benchmarks.reference import fleet_unavailability
from markovsym.algebra.digits import to_float
from markovsym.algebra.simplify import exact_value
from markovsym.derive.document import derive
from markovsym.derive.fleet import steady
from markovsym.errors import InputError, LimitError
from markovsym.formats.load import load, parse
from markovsym.model.components.build import at_counts, plant_of
from markovsym.model.validate import with_values
from markovsym.notation.build import number
from markovsym.notation.parse import parse_expression
from markovsym.notation.printer import plain
from markovsym.notation.tree import Condition, Sum
from markovsym.notation.walk import free_names, substitute
from markovsym.numeric.fleet import Fleet
from markovsym.numeric.verify import verify

ROOT = Path(__file__).parents[3]
ANSWERS = json.loads((ROOT / "tests/course/answers.json").read_text())


def solved(model, *finds, **options):
    chain = parse(model).chain if isinstance(model, str) else model
    document = derive(chain, finds, **options)
    verification = verify(chain, document)
    assert verification, verification
    return document


def kinds(document):
    return {step.kind for step in document.walk()}


def at_a_point(formula, **fixed):
    point = {n: Fraction(random.Random(n).randint(20, 90), 100) for n in free_names(formula)}
    return to_float(substitute(formula, {n: number(v) for n, v in (point | fixed).items()}))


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


@pytest.mark.parametrize(
    ("fields", "rule", "finds", "method"),
    [
        (", idle = 0", "parallel", ["R(t)", "MTTF", "variance", "R(2)"], None),
        (", idle = 0", "parallel", ["R(t)", "R(s)", "MTTF"], "laplace"),
        (", idle = 0", "2 of k", ["R(t)", "MTTF"], None),
        (", idle = w", "parallel", ["MTTF", "variance"], None),
        ("", "parallel", ["R(t)", "MTTF", "A(t)"], None),
        ("", "series", ["R(t)", "MTTF"], None),
        ("", "2 of k", ["R(t)", "MTTF", "variance"], None),
        (", repair = mu", "parallel", ["A", "U", "A(t)"], None),
        (", repair = mu", "2 of k", ["A", "U", "A(t)"], None),
        (", repair = mu", "series", ["A", "U", "R(t)", "MTTF"], None),
    ],
)
def test_a_general_formula_holds_at_each_count(fields, rule, finds, method):
    chain = parse(f"component unit: count = k, fail = lambda{fields}\nworks: {rule}").chain
    general = solved(chain, *finds, method=method).answers
    for count in (2, 5):
        listed = derive(
            at_counts(chain, {"k": count}),
            finds,
            method="laplace" if "(t)" in "".join(finds) else None,
            detail="answer",
        )
        for key in finds:
            expected = at_a_point(listed.answers[key].formula)
            assert at_a_point(general[key].formula, k=count) == pytest.approx(expected)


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


def test_the_32_generators_of_the_ieee_test_system():
    answers = derive(parse(fleet_text()).chain, ["capacity", "U"], detail="answer").answers
    all_up = math.prod((mttf / (mttf + mttr)) ** count for count, _, mttf, mttr in FLEET)
    assert answers["P[capacity = 3405]"].value == pytest.approx(all_up, rel=1e-12)
    assert answers["U"].value == pytest.approx(fleet_unavailability()[0], rel=1e-12)
    assert answers["f[capacity <= 3405]"].value == 0


def test_no_general_formula_asks_for_a_count():
    chain = parse("component X: count = k, fail = a, repair = b\nworks: parallel").chain
    with pytest.raises(InputError, match="--set k=3"):
        derive(chain, ["MTTF"])
    assert derive(with_values(chain, {"k": number(2)}), ["MTTF"]).answers["MTTF"].formula


def station(seed, extra=""):
    draw = random.Random(seed)
    lines = [
        f"component G{i}: count = {draw.randint(1, 2)}, fail = 0.{draw.randint(1, 9)}, "
        f"repair = {draw.randint(2, 9)}, capacity = {draw.choice([0, 10, 20, 20, 32.5])}"
        for i in range(2)
    ]
    last = "component H: fail = 1, repair = 7, capacity = 30"
    return "\n".join([*lines, last, "works: capacity >= 30", extra])


@pytest.mark.parametrize("extra", ["", "crews: 1, by priority", "common cause: 0.01"])
@pytest.mark.parametrize("seed", range(3))
def test_every_line_of_a_capacity_table_is_true(seed, extra):
    answers = solved(station(seed, extra), "capacity").answers
    shares = [answer.value for key, answer in answers.items() if key.startswith("P[capacity = ")]
    assert sum(shares) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(6))
def test_adding_units_agrees_with_listing_the_states(seed, monkeypatch):
    finds = ["capacity", "A", "f", "MDT", "m[capacity > 20]", "f[capacity = 30]", "T[failed != 1]"]
    finds += [
        "P[failed >= 2]",
        "rate[capacity >= 30 -> capacity < 30]",
        "rate[failed = 1 -> failed = 0]",
    ]
    listed = derive(parse(station(seed)).chain, finds, detail="answer").answers
    monkeypatch.setattr(steady, "MOST_STATES_LISTED", 1)
    added = solved(station(seed), *finds)
    assert "add-units" in kinds(added)
    assert added.answers.keys() == listed.keys()
    for key, answer in added.answers.items():
        assert answer.value == pytest.approx(listed[key].value, rel=1e-12), key


LARGE = "".join(
    f"component G{i}: count = 3, fail = 1/{50 + i}, repair = 1, capacity = {size}\n"
    for i, size in enumerate([5, 10, 15, 20, 30, 45, 50])
)


@pytest.mark.parametrize(
    "rule", ["capacity >= 450", "19 of 21", "series", "2 of G0 and (all of G1 or 5 of (G2, G3))"]
)
def test_a_fleet_too_large_to_list(rule):
    chain = parse(f"{LARGE}works: {rule}").chain
    answers = solved(chain, "U", "f", "MUT", "f[capacity <= 400]").answers
    truth = Fleet(plant_of(chain), exact_value)
    short = truth.where(Condition("capacity", "<=", number(400)), Fraction(400))
    assert not chain.states
    assert answers["U"].value == pytest.approx(truth.probability(~truth.up), rel=1e-12)
    assert answers["f"].value == pytest.approx(truth.frequency(truth.up), rel=1e-12)
    assert answers["f[capacity <= 400]"].value == pytest.approx(truth.frequency(short), rel=1e-12)


def test_a_long_series_has_its_reliability():
    answers = solved(f"{LARGE}works: series", "R(2)", "MTTF", "A(3)").answers
    rate = sum(3 / (50 + i) for i in range(7))
    assert answers["R(2)"].value == pytest.approx(math.exp(-2 * rate))
    assert answers["MTTF"].value == pytest.approx(1 / rate)


def test_what_needs_the_states_of_a_fleet_is_past_the_limit():
    with pytest.raises(LimitError, match=r"16,384 .* limit"):
        derive(parse(f"{LARGE}works: 19 of 21").chain, ["MTTF"])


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
