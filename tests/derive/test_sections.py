"""A solution states the problem, and has one section for each thing asked."""

import json
import re
from fractions import Fraction as F

import pytest
import sympy as sp

import markovsym as ms
from markovsym.formats.load import example_names

PAIR = """question: A pump fails at the rate {lambda} an hour.
state both: two pumps run
state none: the flow stops
parameter mu: the repair rate
both -> one : 2 lambda
one -> both : mu
one -> none : lambda
none -> one : mu
down: none
unit: hour
lambda = 0.01
mu = 0.5
"""
MODES = "run -> jam : a\njam -> run : b\nrun -> off : c\noff -> run : d\nup: run\n"
SHARED_CREW = """component X: count = 2, fail = lambda, repair = mu, capacity = 30
component Y: fail = nu, repair = mu, capacity = 20
component Z: fail = nu, repair = mu, capacity = 10
works: capacity >= 20
crews: 1
lambda = 0.01
mu = 0.5
nu = 0.03
"""
SHORT_INTERVAL = "In a short interval"
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def written(model, *finds, **options):
    solution = ms.solve(ms.parse(model) if "\n" in model else model, *finds, **options)
    verification = solution.verify()
    assert verification and not verification.unchecked, verification
    return solution.to_text()


def sections(text):
    """Each heading with what stands under it."""
    _, *parts = re.split(r"^(.+)\n─+\n", text, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def boxed(text):
    return re.findall(r"^  │ (\S.*?) +│", text, re.MULTILINE)


def words(text):
    return " ".join(text.split())


def ladder(rungs, rates=("lambda", "mu")):
    steps = [f"{i} -> {i + 1} : {rates[0]}" for i in range(rungs)]
    return "\n".join(steps + [f"{i} -> {i - 1} : {rates[1]}" for i in range(1, rungs)]) + "\n"


def test_it_opens_with_the_problem():
    heading, problem = next(iter(sections(written(PAIR, "MTTF")).items()))
    assert heading == "The problem"
    for said in ("at the rate 0.01 an hour", "both two pumps run up", "μ the repair rate 0.5"):
        assert said in words(problem)


def test_parts_are_lettered_and_end_in_their_answers():
    finds = ("MTTF", "MDT", "f", '8760 U as "hours lost a year"')
    _, *parts = sections(written(PAIR, *finds)).items()
    assert [heading for heading, _ in parts] == [
        "(a) Mean time to failure",
        "(b) Mean down time",
        "(c) Failure frequency",
        "(d) Hours lost a year",
    ]
    down = F(2, 2602)  # the weights are 2500, 100 and 2
    assert [boxed(body)[-1] for _, body in parts] == [
        "MTTF = 2650 h",
        "MDT = 2 h",
        f"f ≈ {float(down / 2):.7f} per hour",
        f"hours lost a year ≈ {float(8760 * down):.3f}",
    ]


def test_a_single_part_has_no_letter():
    assert list(sections(written(PAIR, "MTTF"))) == ["The problem", "Mean time to failure"]


def test_a_name_does_not_change_the_key():
    assert list(ms.solve(ms.parse(PAIR), 'MTTF by inverse as "Life, in all"')) == ["MTTF"]


@pytest.mark.parametrize("name", example_names())
def test_every_example_states_its_problem(name):
    chain = ms.load(name).chain
    assert chain.exercise.question
    if not chain.system:
        assert {gloss.name for gloss in chain.exercise.states} == set(chain.states)
    text = ms.solve(name).to_text()
    assert not re.search(r"\d{4,}/\(?\d{4,}|generator matrix|too large to print", text)
    assert text.count(SHORT_INTERVAL) <= 1


@pytest.mark.parametrize(
    ("finds", "times"), [(("A", "MTTF"), 0), (("equations",), 1), (("A(t)", "R(t)"), 1)]
)
def test_the_short_interval_comes_once_and_only_where_it_is_wanted(finds, times):
    assert written(PAIR, *finds).count(SHORT_INTERVAL) == times


@pytest.mark.parametrize(("find", "plots"), [("MTTF", 0), ("R(100)", 0), ("R(t)", 1)])
def test_only_a_function_of_time_is_plotted(find, plots):
    assert ms.solve(ms.parse(PAIR), find).to_latex().count(r"\begin{axis}") == plots


def test_a_transform_is_solved_for_only_if_a_part_uses_it():
    line = re.compile(r"^  P_jam\*\(s\) =", re.MULTILINE)
    assert not line.search(written(MODES, "A(t)"))
    assert line.search(written(MODES, "A(t)", "P[jam](t)"))


def test_no_name_is_defined_for_a_line_that_was_left_out():
    model = "A -> B : 0.013\nB -> A : 1/12\nB -> C : 0.0071\nC -> B : 1/6\nA -> C : 0.0004\n"
    model += "A -> D : 0.0009\nD -> E : 0.0173\nE -> D : 1/14\nB -> E : 0.0031\ndown: C, E\n"
    text = written(model, "A(t)")
    names = re.findall(r"^  (N\S)\(s\) [=≈]", text, re.MULTILINE)
    assert names and all(text.count(name) > 1 for name in names)


def test_the_formulas_of_the_field():
    assert all(each in written(PAIR, "A", method="cramer") for each in ("P(t) Q", "P Q = 0"))
    assert "αP = α" in written("three-state-chain", "limiting").replace("α P", "αP")


def test_two_matrices_have_two_names():
    text = written(PAIR, "A(t)", "R(t)", "MTTF by inverse")
    names = re.findall(r"^  (Q\S*) = ", text, re.MULTILINE)
    assert sorted(names) == ["Q", "Q_R", "Q_T"]


def test_a_long_fraction_is_a_decimal_on_the_page_and_exact_in_json():
    model = "A -> B : 0.0137\nB -> A : 0.731\nB -> C : 0.0419\nC -> A : 0.293\ndown: C\n"
    solution = ms.solve(ms.parse(model), "U")
    in_b = sp.Rational(137, 7729)
    in_c = in_b * sp.Rational(419, 2930)
    exact = in_c / (1 + in_b + in_c)
    assert solution["U"] == exact
    assert str(exact.q) in solution.to_json() and str(exact.q) not in written(model, "U")


def test_named_roots_get_their_decimals():
    text = written("G -> W : 2\nW -> G : 5\nW -> F : 1\n", "R(t)")
    assert re.search(r"s₁ = .*−4 \+ √\(?14\)? ≈ −0\.2583", text)
    assert "e^(−0.2583t)" in boxed(text)[-1]


@pytest.mark.parametrize("rungs", [8, 15])
def test_a_long_passage_shows_its_equations(rungs):
    model = ladder(rungs, ("3", "2"))
    text = written(model, f"passage[{rungs}]")
    unknowns = (f"[Pτ]{str(i).translate(SUBSCRIPTS)}(?![₀-₉])" for i in range(rungs))
    assert all(len(re.findall(unknown, text)) > 3 for unknown in unknowns)
    assert rungs < 10 or not re.search(r"τ\S+ +\d+/\d+", text)  # the column is all in decimals
    # The mean time from one rung to the next is (1 + 2 × that of the rung below)/3.
    climbs = [F(1, 3)]
    while len(climbs) < rungs:
        climbs.append((1 + 2 * climbs[-1]) / 3)
    assert ms.solve(ms.parse(model), f"passage[{rungs}]")[f"passage[{rungs}]"] == sum(climbs)


@pytest.mark.parametrize("find", ["A", "capacity"])
def test_what_is_too_long_in_symbols_is_worked_in_numbers(find):
    text = written(SHARED_CREW, find)
    assert "the values are put in first" in words(text) and "Flow out" in text
    answers = json.loads(ms.solve(ms.parse(SHARED_CREW), find).to_json())["answers"]
    assert "lambda" in next(iter(answers.values()))["expr"]


def test_without_values_a_large_system_is_solved_in_named_parts():
    model = "component a: count = 2, fail = l, repair = m\n"
    model += "component b: count = 2, fail = k, repair = r\nworks: 2 of a and 1 of b\ncrews: 1\n"
    text = written(model, "limiting")
    assert "each new coefficient gets a name" in words(text) and "c₁ = " in text


def test_a_function_too_long_to_write_is_given_by_its_poles():
    model = "component X: count = 3, fail = a, repair = m, capacity = 10\nworks: capacity >= 20\n"
    model += "component Y: count = 2, fail = b, repair = m, capacity = 20\n"
    text = words(ms.solve(ms.parse(model), "R(t)").to_text())
    assert re.search(r"R\(t\) = Σ\(k = 1 … \d+\) B_k e\^\(s_k t\), with B_k = lim", text)


def test_the_merged_station_merges():
    text = written("merged-station")
    assert "has 8 states" in words(text)
    # North or south is up, with the main set: 85 MW.
    north, south = 48 / 50, 36 / 40
    share = north * (north * (1 - south) + (1 - north) * south)
    (row,) = re.findall(r"^ +85 +(\S+)(?: +[\d.]+){4}$", text, re.MULTILINE)
    assert float(row) == pytest.approx(share, rel=1e-3)


def test_two_methods_stand_in_one_section():
    _, (_, body) = sections(written(PAIR, "limiting", method=["cramer", "birth-death"])).items()
    said = words(body)
    assert said.index("Method 1. Work by Cramer") < said.index("Method 2. Work by the birth-death")
    assert "Its determinant" in said and "product of such ratios" in said


def test_the_second_method_goes_as_far_as_the_first():
    text = written("tie-line", "P[Open](2)", method=["recursion", "laplace"])
    assert "0.7125" in text.partition("Method 2")[2].partition("The methods agree")[0]


def test_a_later_part_has_both_methods_too():
    methods = ["laplace", "integrating-factor"]
    assert written("standby-generator", "R(30)", "MTTF", method=methods).count("Method 2") == 2


def test_a_rate_plus_a_number_stays_a_sum():
    model = "A -> B : 3 lambda\nA -> C : 1/400\n"
    assert "dP_A(t)/dt = −(3λ + 1/400) P_A(t)" in written(model, "equations")


def test_a_faulty_placeholder_is_warned_of():
    with pytest.warns(UserWarning, match="Did you mean 'lambda'"):
        assert "Rate {lamda}." in written(PAIR + "question: Rate {lamda}.", "A")


def test_each_part_takes_the_methods_that_suit_it():
    _, steady, mean = sections(written(PAIR, "A", "MTTF", method=["stpm", "laplace"])).values()
    assert "Δt" in steady and "transform" in mean and "Method 2" not in steady + mean


@pytest.mark.parametrize(
    ("finds", "method"),
    [(["A by tree"], None), (["A"], ["cramer", "tree"]), (["A by cramr"], None)],
)
def test_a_method_that_does_not_apply_is_refused(finds, method):
    with pytest.raises(ms.InputError, match=r"tree|cramer"):
        ms.solve(ms.parse(PAIR), *finds, method=method)


def test_equations_and_matrix_are_answers():
    _, equations, matrix = sections(written(PAIR, "equations", "matrix")).values()
    assert boxed(equations)[-1] == "dP_none(t)/dt = −μ P_none(t) + λ P_one(t)"
    assert re.search(r"│ +Q = +one +⎢ +μ +−\(λ \+ μ\) +λ +⎥", matrix)


def test_changing_rates_have_their_equations_once():
    text = written("new -> old : 2 a t\nold -> dead : b\n", "equations", "P[new](t)")
    assert text.count("dP_old(t)/dt =") == 1


def test_a_model_without_states_has_no_equations():
    with pytest.raises(ms.InputError, match="lists none"):
        ms.solve("lifetime-density", "equations")


def test_every_format_has_the_same_sections():
    solution = ms.solve(ms.parse(PAIR), "MTTF", "MDT")
    for text in (
        re.sub("<.*?>", "", solution.to_html()),
        solution.to_markdown(),
        solution.to_latex(),
    ):
        headings = ("The problem", "(a) Mean time to failure", "(b) Mean down time")
        places = [text.index(heading) for heading in headings]
        assert places == sorted(places)
    steps = json.loads(solution.to_json())["steps"]
    assert list(dict.fromkeys(step["part"] for step in steps)) == [None, "a", "b"]


@pytest.mark.parametrize(
    ("line", "cure"),
    [("state boht: all is well", "both"), ("parameter lamda: a rate", "lambda"),
     ("answer: Because.", "part"), ("paramter mu: a rate", "parameter mu: a rate"),
     ("state one it limps", "state one: it limps"), ("find: A as 'share'", 'A as "share"')],
)  # fmt: skip
def test_a_meaning_needs_its_subject(line, cure):
    with pytest.raises(ms.InputError, match=rf"(?s)line 13.*{cure}"):
        ms.parse(PAIR + line)


def test_a_table_shows_no_formula_that_the_values_divide_by_zero():
    ring = "1 -> 2 : a\n2 -> 3 : c a\n3 -> 4 : a\n4 -> 5 : a\n5 -> 1 : a\nc = 0\na = 1\n"
    assert re.search(r"^ +2 +1$", written(ring, "limiting"), re.MULTILINE)


def test_an_infinite_answer_needs_no_digits():
    # State 2 is left so slowly that R(t) falls like 1/t², and the second moment diverges.
    model = "1 -> 2 : k/(1 + t)\n2 -> 3 : k/(1 + t)\n1 -> 3 : a\nk = 2\na = 1/3\n"
    assert boxed(ms.solve(ms.parse(model), "variance").to_text()) == ["variance = ∞"]
