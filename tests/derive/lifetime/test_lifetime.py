import json
import subprocess
import sys

import mpmath
import pytest

from markovsym.derive.document import derive
from markovsym.errors import InputError, LimitError
from markovsym.formats.load import parse
from markovsym.notation.printer import plain
from markovsym.numeric.verify import verify
from markovsym.output import render

WEIBULL = "hazard: (beta/eta) (t/eta)^(beta - 1)"
NORMAL = "exp(-((t - mu)/sigma)^2/2)/(sigma sqrt(2 pi))"
LOGNORMAL = "exp(-(log(t) - mu)^2/(2 sigma^2))/(t sigma sqrt(2 pi))"
GAMMA = "lambda^k t^(k - 1) exp(-lambda t)/gamma(k)"
EVERYTHING = ["R(t)", "density(t)", "hazard(t)", "MTTF", "variance"]


def solved(model, *finds, **options):
    chain = parse(model).chain
    document = derive(chain, finds, **options)
    verification = verify(chain, document)
    assert verification
    assert not verification.unchecked
    return document


@pytest.mark.parametrize(
    ("model", "find", "formula"),
    [
        ("density: 20000/t^3, t > 100", "hazard(t)", "2/t"),
        ("density: lambda^2 t exp(-lambda t)", "R(t)", "(1 + lambda*t)*exp(-lambda*t)"),
        ("density: a^k t^(k - 1) exp(-a t)/gamma(k)", "variance", "k/a^2"),
        ("density: (2 t/a^2) exp(-(t/a)^2)", "MTTF", "a*sqrt(pi)/2"),
        ("density: 200/(t + 10)^3", "variance", "oo"),
        (WEIBULL, "MTTF", "eta*gamma(1 + 1/beta)"),
        ("hazard: k t", "MTTF", "sqrt(pi/(2*k))"),
        ("hazard: a + b t", "R(t)", "exp(-(a*t + b*t^2/2))"),
        ("hazard: a/t, t > b", "MTTF", "a*b/(a - 1)"),
        ("hazard: lambda, t > a", "MTTF", "a + 1/lambda"),
        ("hazard: exp(-t)", "MTTF", "oo"),
        ("reliability: 1/(1 + 0.01 t)^3", "hazard(t)", "0.03/(1 + 0.01*t)"),
        ("reliability: 2/((t + 1) (t + 2))", "MTTF", "2*log(2)"),
        ("reliability: 1 - (1 - exp(-lambda t))^2", "MTTF", "3/(2*lambda)"),
        ("reliability: exp(-(t/1000)^2.5)", "MTTF", "1000*gamma(1.4)"),
    ],
)
def test_textbook_lifetimes(model, find, formula):
    assert plain(solved(model, *EVERYTHING).answers[find].formula) == formula


def test_the_transform_of_a_lifetime():
    answers = solved("density: t exp(-t)", "R(s=2)", "R(s=0)").answers
    assert [each.value for each in answers.values()] == pytest.approx([1 / 3 + 1 / 9, 2])


@pytest.mark.parametrize(
    ("model", "find", "formula"),
    [
        ("hazard: a + b t", "MTTF", "sqrt(pi/(2*b))*erfc(a/sqrt(2*b))*exp(a^2/(2*b))"),
        ("hazard: a exp(b t)", "MTTF", "(1/b)*uppergamma(0, a/b)*exp(a/b)"),
        (f"density: {NORMAL}", "R(t)", "(1/2)*erfc((t - mu)/(sigma*sqrt(2)))"),
        (f"density: {LOGNORMAL}", "R(t)", "(1/2)*erfc((log(t) - mu)/(sigma*sqrt(2)))"),
        (f"density: {LOGNORMAL}", "MTTF", "exp(mu + sigma^2/2)"),
        ("reliability: erfc(log(t)/(a sqrt(2)))/2", "MTTF", "exp(a^2/2)"),
        (f"density: {GAMMA}", "R(t)", "uppergamma(k, lambda*t)/gamma(k)"),
        ("hazard: atan(t)", "R(t)", "sqrt(1 + t^2)*exp(-t*atan(t))"),
        ("reliability: 1/(1 + t^2)", "MTTF", "pi/2"),
        ("hazard: 100/(1 + (t - 700)^2)", "R(t)", "exp(100*(-atan(t - 700) - atan(700)))"),
        ("reliability: exp(-t^2/200)", "MTTF", "5*sqrt(2*pi)"),
        ("hazard: t^2/(t^2 + a^2)", "R(t)", "exp(a*atan(t/a) - t)"),
        ("reliability: 2/(1 + exp(t/1000))", "MTTF", "2000*log(2)"),
        ("reliability: 1/(1 + (t/a)^b)", "MTTF", "a*pi/(b*sin(pi/b))"),
        ("reliability: 2/(1 + exp(t))", "MTTF", "2*log(2)"),
        ("hazard: a sin(b t)^2", "R(t)", "exp(a*sin(2*b*t)/(4*b) - a*t/2)"),
        ("hazard: 0.001 (1 + sin(2 pi t/24))", "R(8760)", "exp(-8.76)"),
    ],
)
def test_integrals_beyond_a_first_course(model, find, formula):
    assert plain(solved(model, find).answers[find].formula) == formula


def test_a_condition_of_sympys_is_stated():
    assert "needs b > 1" in render(solved("reliability: 1/(1 + t^b)", "MTTF"), "text")


@pytest.mark.parametrize(
    ("model", "find", "true"),
    [
        ("hazard: 0.0001/(1+t^2/10^8) + 0.01 exp(-((t-3000)/10)^2)", "R(8760)", 0.4079374293429),
        ("density: exp(-((t-1000)/10)^2/2)/(10 sqrt(2 pi))", "MTTF", 1000),
        ("density: exp(-((t-1000)/10)^2/2)/(10 sqrt(2 pi))", "R(1010)", 0.1586552539315),
        ("a -> b : 1e-4 + 0.2/(1+(t-700)^2)", "R(5000)", 0.3236844022602),
        ("hazard: erf(t)", "R(1)", 0.6150418540581),
        ("hazard: log(1 + t)/10", "R(3)", 0.7752902958704),
        (f"density: {NORMAL}\nmu = 1000\nsigma = 0.01", "variance", 1e-4),
        (f"density: {NORMAL}\nmu = 1000\nsigma = 400", "R(1400)", mpmath.ncdf(-1)),
        (f"density: {LOGNORMAL}\nmu = 7\nsigma = 0.001", "R(exp(7.001))", mpmath.ncdf(-1)),
        (f"density: {LOGNORMAL}\nmu = 7\nsigma = 4", "MTTF", mpmath.exp(15)),
        (
            f"density: {GAMMA}\nk = 0.05\nlambda = 2",
            "R(1)",
            mpmath.gammainc(0.05, 2, regularized=True),
        ),
        (f"density: {GAMMA}\nk = 900.5\nlambda = 2", "variance", 900.5 / 4),
        (f"{WEIBULL}\nbeta = 0.2\neta = 1000", "MTTF", 120_000),
        (f"{WEIBULL}\nbeta = 300\neta = 1000", "R(1000)", mpmath.exp(-1)),
    ],
)
def test_lifetimes_of_any_width(model, find, true):
    answer = solved(model, find).answers[find]
    assert answer.value == pytest.approx(float(true), rel=1e-11)
    assert not answer.estimated


@pytest.mark.parametrize(("sigma", "told"), [(400, True), (10, False)])
def test_a_wide_normal_lifetime_says_what_lies_before_the_start(sigma, told):
    chain = parse(f"density: {NORMAL}\nmu = 1000\nsigma = {sigma}").chain
    results = render(derive(chain, ["MTTF"], detail="answer"), "text")
    assert ("count as failed at the start" in " ".join(results.split())) is told


@pytest.mark.parametrize(("p", "said"), [(0.5, True), (0, False)])
def test_the_mean_is_called_infinite_only_if_it_is_so_at_the_values(p, said):
    document = solved(f"reliability: p + (1 - p) exp(-t)\np = {p}", "MTTF")
    assert ("mean lifetime is infinite" in render(document, "text", width=200)) is said


def test_the_other_two_functions_and_the_mean_come_unasked():
    assert list(solved("hazard: k t").answers) == ["reliability", "density(t)", "mttf"]


def test_values_before_and_after_the_start():
    answers = solved("density: c/t^3, t > 100\nc = 20000", "R(50)", "R(100)", "R(200)").answers
    assert [answer.value for answer in answers.values()] == [1, 1, 0.25]


def test_an_integral_without_closed_form_stands_and_has_a_value():
    document = solved("hazard: a + b t^2\na = 0.001\nb = 1e-9", "MTTF")
    true = mpmath.quad(lambda t: mpmath.exp(-t / 1000 - t**3 / 3e9), [0, 1000, 5000, 20000])
    answer = json.loads(render(document, "json"))["answers"]["MTTF"]
    assert answer["value"] == pytest.approx(float(true), rel=1e-12)
    assert answer["expr"] is None
    assert "left standing" in render(document, "text", width=200)


def test_parts_that_diverge_apart_may_converge_together():
    answer = solved("reliability: 1 - (1 - exp(-t))^b\nb = 0.5", "MTTF").answers["MTTF"]
    assert answer.value == pytest.approx(float(mpmath.harmonic(0.5)), rel=1e-12)


def test_values_that_break_a_condition_are_derived_again():
    document = solved("hazard: a/(1 + t)\na = 0.5", "MTTF")
    assert plain(document.answers["MTTF"].substituted) == "oo"
    assert "a > 1" in render(document, "text")


@pytest.mark.parametrize(
    ("model", "find", "message"),
    [
        ("density: 2000/t^3, t > 100", "MTTF", "from 100 to infinity is 0.1."),
        ("density: c/t^3, t > 100", "MTTF", "is c/20000"),
        ("density: 1/t, t > 1", "MTTF", "is infinity"),
        ("density: exp(-t^2 - t)", "MTTF", "is 0.545641"),
        ("density: 3 exp(-t) - 4 exp(-2 t)", "MTTF", "negative"),
        ("reliability: 2 exp(-t)", "MTTF", "starts at 1"),
        ("reliability: (1 + 2 t) exp(-t)", "MTTF", "cannot rise"),
        ("reliability: 1 - t/b", "MTTF", "negative"),
        ("hazard: 1/(t - 1)^2", "MTTF", "becomes infinite"),
        ("hazard: 1/t", "MTTF", "diverges"),
        ("density: exp(-t^2)/sqrt(pi)", "MTTF", "is 0.5"),
        ("density: 0.9 exp(-t)", "MTTF", "is 0.9"),
        ("reliability: 0.9 exp(-t)", "MTTF", "starts at 1"),
        ("hazard: k t", "MDT", "Ask for R"),
    ],
)
def test_what_is_no_lifetime_is_refused(model, find, message):
    with pytest.raises(InputError, match=message):
        derive(parse(model).chain, [find])


def test_the_cure_for_a_corner_in_a_hazard_works():
    model = "hazard: sqrt((t - 5)^2)/10"
    with pytest.raises(LimitError, match="at an early time"):
        derive(parse(model).chain, ["MTTF"])
    # The hazard falls in a line from 0.5 to 0.1, so that its area is 1.2.
    assert f"{float(mpmath.exp(-1.2)):.4f}" in render(derive(parse(model).chain, ["R(4)"]), "text")


def test_sympy_is_not_imported():
    code = (
        "import sys; from markovsym.derive.document import derive;"
        "from markovsym.formats.load import parse;"
        f"derive(parse({WEIBULL!r}).chain); sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
