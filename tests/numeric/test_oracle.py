"""The oracle against the course's answers, hand formulas and mpmath."""

import json
from dataclasses import replace
from pathlib import Path

import mpmath
import pytest

from markovsym.algebra.digits import decimal_of, float_of
from markovsym.formats.load import load, parse
from markovsym.notation.parse import parse_expression, parse_quantity
from markovsym.numeric.compare import Judge
from markovsym.numeric.enclosure import at_time

ANSWERS = json.loads((Path(__file__).parents[1] / "course" / "answers.json").read_text("utf-8"))

UNIT = "Up -> Down : lambda\nDown -> Up : mu\nup: Up\n"
EARNING = UNIT + "reward output: Up = c\ncount repairs: Down -> Up = 1"
FORK = "1 -> 2 : a\n1 -> 3 : b\n3 -> 4 : c\n4 -> 3 : c\ndown: 2"
GEOMETRIC = "time: discrete\n1 -> 2 : p\nreward work: 1 = 1"
FLIP = "time: discrete\n1 -> 2 : 1\n2 -> 1 : 1"
WEIBULL = "1 -> 2 : beta t^(beta - 1)"


def value(chain, text):
    return float_of(at_time(chain, parse_quantity(text, chain.parameters)))


def holds(chain, left, right, at_values=False):
    sides = [parse_quantity(side, chain.parameters) for side in (left, right)]
    return Judge(chain).compare(sides[0], "=", sides[1], at_values)


@pytest.mark.parametrize("name", ANSWERS)
def test_the_course(name):
    for answer in ANSWERS[name]:
        chain = load(name).chain
        given = {key: parse_expression(text) for key, text in answer.get("set", {}).items()}
        chain = replace(chain, values={**chain.values, **given})
        if "value" in answer:
            assert value(chain, answer["find"]) == pytest.approx(answer["value"], rel=1e-8)
        if "expr" in answer:
            outcome = holds(chain, answer["find"], answer["expr"], at_values=bool(given))
            assert outcome, (answer, outcome)


@pytest.mark.parametrize(
    ("model", "quantity", "formula"),
    [
        (UNIT, "variance", "1/lambda^2"),
        (UNIT, "hazard(t)", "lambda"),
        (UNIT, "density(t)", "lambda exp(-lambda t)"),
        (UNIT, "R(s)", "1/(s + lambda)"),
        (UNIT, "diff(A, mu)", "lambda/(lambda + mu)^2"),
        (UNIT, "leading(U, lambda)", "lambda/mu"),
        (UNIT, "passage[Up] + MTTA", "0"),
        (EARNING, "rate[output] + rate[repairs]", "(c + lambda) mu/(lambda + mu)"),
        (EARNING, "total[output](t)", "c t mean_A(t)"),
        (
            UNIT,
            "t mean_A(t)",
            "mu t/(lambda + mu) + lambda (1 - exp(-(lambda + mu) t))/(lambda + mu)^2",
        ),
        (FORK, "P[3]", "b/(2 (a + b))"),
        (FORK, "absorb[3, 4]", "b/(a + b)"),
        (FORK, "MTTA", "1/(a + b)"),
        (FORK, "m[1]", "1/(a + b)"),
        (FORK, "rate[1 -> 2, 3]", "a + b"),
        (FORK, "1/MTTF + 1/passage[4] + 1/m[3, 4]", "0"),
        (GEOMETRIC, "R(n)", "(1 - p)^n"),
        (GEOMETRIC, "MTTF", "1/p"),
        (GEOMETRIC, "variance", "(1 - p)/p^2"),
        (GEOMETRIC, "hazard(n)", "p"),
        (GEOMETRIC, "total[work](n)", "(1 - (1 - p)^n)/p"),
        (FLIP, "P[1]", "1/2"),
        (FLIP, "P[1](1000001)", "0"),
        ("time: discrete\n1 -> 2 : 1/(n + 2)", "R(n)", "1/(n + 1)"),
        (WEIBULL, "R(t)", "exp(-t^beta)"),
        (WEIBULL, "MTTF", "gamma(1 + 1/beta)"),
        ("1 -> 2 : 3/(1 + t)", "MTTF + variance + 1/(1 + t)", "5/4 + hazard(t)/3"),
        ("1 -> 2 : 1/(1 + t)", "1/MTTF", "0"),
        ("hazard: 2 a t", "MTTF", "sqrt(pi/a)/2"),
        ("density: a exp(-a t), t > 0", "variance + hazard(t)", "1/a^2 + a"),
        ("reliability: 1/(1 + t)^a", "hazard(t)", "a/(1 + t)"),
    ],
)
def test_hand_formulas(model, quantity, formula):
    chain = parse(model).chain
    assert holds(chain, quantity, formula)
    assert holds(chain, quantity, f"1.000001 ({formula}) + 1e-60").holds is False


@pytest.mark.parametrize("time", [3, 4000])
def test_many_states_against_the_binomial_law(time):
    units = 40
    arrows = [
        f"{k} -> {k + 1} : {units - k}/100\n{k + 1} -> {k} : {k + 1}/10" for k in range(units)
    ]
    chain = parse("\n".join([*arrows, "up: 0"])).chain
    with mpmath.workdps(30):

        def down(t):
            return (1 - mpmath.exp(-t * mpmath.mpf("0.11"))) / 11

        all_down = mpmath.nstr(down(time) ** units, 10, strip_zeros=False)
        mean = mpmath.quad(lambda t: (1 - down(t)) ** units, [0, 1, time / 2, time]) / time
    assert decimal_of(at_time(chain, parse_quantity(f"P[40]({time})")), 10).text == all_down
    assert value(chain, f"mean_A({time})") == pytest.approx(float(mean), rel=1e-9)
