import mpmath
import pytest

from markovsym.derive.document import derive
from markovsym.errors import InputError, LimitError
from markovsym.formats.load import parse
from markovsym.notation.printer import plain
from markovsym.numeric.verify import verify
from markovsym.output import render

WEAR = "new -> worn : (beta/eta) (t/eta)^(beta - 1)\nworn -> failed : lambda\n"
VALUES = "beta = 2.5\neta = 1000\nlambda = 0.01\n"
REPAIRED = "up -> down : 2 t\ndown -> up : 3\ndown: down\ncount failures: up -> down = 1"


@pytest.mark.parametrize(
    ("model", "find", "formula"),
    [
        ("1 -> 2 : b t^(b - 1)", "P[2](t)", "1 - exp(-t^b)"),
        ("1 -> 2 : 2 k t\n2 -> 3 : k t", "R(t)", "2*exp(-k*t^2/2) - exp(-k*t^2)"),
        ("1 -> 2 : k t\n2 -> 3 : k t", "hazard(t)", "k^2*t^3/(2 + k*t^2)"),
        ("1 -> 2 : a t\n1 -> 3 : b t", "absorb[2]", "a/(a + b)"),
        ("1 -> 2 : a/(1 + t)\ncount c: 1 -> 2 = 1", "total[c](t)", "1 - 1/(1 + t)^a"),
        ("1 -> 2 : exp(-t)\n2 -> 3 : a", "A", "exp(-1)"),
        (REPAIRED, "R(t)", "exp(-t^2)"),
        (WEAR, "MTTF", "1/lambda + eta*gamma(1 + 1/beta)"),
    ],
)
def test_closed_forms(model, find, formula):
    chain = parse(model).chain
    document = derive(chain, [find], method="integrating-factor")
    assert plain(document.answers[find].formula) == formula
    assert verify(chain, document)


def test_standing_integrals_are_evaluated():
    def worn_at(u):
        return 0.0025 * (u / 1000) ** 1.5 * mpmath.exp(-((u / 1000) ** 2.5))

    def failed_by(t):
        return mpmath.quad(lambda u: worn_at(u) * (1 - mpmath.exp((u - t) / 100)), [0, t / 2, t])

    answers = derive(parse(WEAR + VALUES).chain, ["1 - R(500)", "mean_A(500)"]).answers
    assert answers["1 - R(500)"].value == pytest.approx(float(failed_by(500)), rel=1e-12)
    lost = mpmath.quad(
        lambda u: worn_at(u) * (500 - u - 100 * (1 - mpmath.exp((u - 500) / 100))), [0, 250, 500]
    )
    assert answers["mean_A(500)"].value == pytest.approx(float(1 - lost / 500), rel=1e-12)


def test_a_chain_with_a_cycle_is_integrated_numerically():
    answers = derive(parse(REPAIRED).chain, ["U(1)", "total[failures](1)"]).answers
    solution = mpmath.odefun(
        lambda t, y: [2 * t * (1 - y[0]) - 3 * y[0], 2 * t * (1 - y[0])], 0, [0, 0]
    )
    true = list(map(float, solution(1)))
    assert [answer.value for answer in answers.values()] == pytest.approx(true, rel=1e-12)


@pytest.mark.parametrize(
    ("model", "find", "sentence", "said"),
    [
        (REPAIRED, "R(t)", "Laplace transform does not help", True),
        ("a -> b : 2\nb -> a : t\ndown: b", "R(t)", "Laplace transform does not help", False),
        (REPAIRED + "\nstart: up = 0.5, down = 0.5", "R(t)", "the others are 0", False),
        ("a -> b : t\nb -> a : mu\ndown: b\nmu = 1", "A(1)", "There is a cycle", True),
        ("a -> b : t\nb -> a : mu\ndown: b\nmu = 0", "A(1)", "There is a cycle", False),
    ],
)
def test_a_sentence_stands_only_where_it_is_true(model, find, sentence, said):
    assert (sentence in render(derive(parse(model).chain, [find]), "text", width=300)) is said


def test_a_stiff_cycle_is_certified():
    """Both rates share a factor, so in its integral as a clock they are constant."""
    answer = derive(parse("a -> b : 1e-9 t\nb -> a : t\ndown: b").chain, ["U(9000)"]).answers
    assert answer["U(9000)"].value == pytest.approx(1e-9 / (1 + 1e-9), rel=1e-14)
    assert not answer["U(9000)"].estimated


def test_a_probability_too_small_to_follow_is_not_called_zero():
    with pytest.raises(LimitError, match="limit of numerical integration"):
        derive(parse("1 -> 2 : t\n2 -> 1 : 1\n2 -> 3 : 1").chain, ["R(300)"])


@pytest.mark.parametrize(
    ("model", "find", "message"),
    [
        (REPAIRED, "A(t)", "form a cycle"),
        (WEAR, "R(s)", "constant rates"),
        (WEAR, "MTBF", "constant rates"),
        ("1 -> 2 : 5 - t", "R(t)", "negative at t = 7"),
        ("1 -> 2 : 1/t", "R(t)", "no finite integral"),
    ],
)
def test_refusals(model, find, message):
    with pytest.raises(InputError, match=message):
        derive(parse(model).chain, [find])
