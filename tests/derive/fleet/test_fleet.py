"""Units whose states are not listed, against the chain that lists them."""

import math
from fractions import Fraction

import pytest

from benchmarks.families import FLEET, fleet_text
from benchmarks.reference import fleet_unavailability
from markovsym.algebra.simplify import exact_value
from markovsym.derive.document import derive
from markovsym.derive.fleet import steady
from markovsym.errors import InputError, LimitError
from markovsym.formats.load import parse
from markovsym.model.components.build import at_counts, plant_of
from markovsym.model.validate import with_values
from markovsym.notation.build import number
from markovsym.notation.tree import Condition
from markovsym.numeric.fleet import Fleet
from tests.derive.helpers import at_a_point, kinds, solved, station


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


def test_no_general_formula_asks_for_a_count():
    chain = parse("component X: count = k, fail = a, repair = b\nworks: parallel").chain
    with pytest.raises(InputError, match="--set k=3"):
        derive(chain, ["MTTF"])
    assert derive(with_values(chain, {"k": number(2)}), ["MTTF"]).answers["MTTF"].formula


def test_the_32_generators_of_the_ieee_test_system():
    answers = derive(parse(fleet_text()).chain, ["capacity", "U"], detail="answer").answers
    all_up = math.prod((mttf / (mttf + mttr)) ** count for count, _, mttf, mttr in FLEET)
    assert answers["P[capacity = 3405]"].value == pytest.approx(all_up, rel=1e-12)
    assert answers["U"].value == pytest.approx(fleet_unavailability()[0], rel=1e-12)
    assert answers["f[capacity <= 3405]"].value == 0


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


def test_the_frequency_between_two_sets_of_levels_is_that_of_the_listed_chain():
    model = """
    component G: count = 7, fail = 0.5, repair = 9.5, capacity = 30
    component H: count = 5, fail = 0.2, repair = 4, capacity = 20
    works: capacity >= 200
    """
    find = "f[capacity <= 250 -> capacity > 250]"
    added, listed = solved(model, find), solved(model, find, method="substitution")
    assert "add-units" in kinds(added) - kinds(listed)
    assert added.answers[find].value == pytest.approx(listed.answers[find].value, rel=1e-12)
