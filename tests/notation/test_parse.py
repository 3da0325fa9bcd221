from fractions import Fraction

import pytest

from markovsym.errors import InputError, LimitError, Place
from markovsym.notation.parse import canonical_name, parse_expression, parse_quantity
from markovsym.notation.printer import plain
from markovsym.notation.quantities import RESERVED, SPELLINGS
from markovsym.notation.tree import (
    ONE,
    ZERO,
    Add,
    Call,
    Condition,
    Div,
    Flow,
    Mul,
    Neg,
    Num,
    Pow,
    Quantity,
    S,
    States,
    Sym,
    T,
)

LAMBDA, MU, P, TWO = Sym("lambda"), Sym("mu"), Sym("p"), Num(Fraction(2))
COMPLEMENT = Add((ONE, Neg(P)))

TREES = [
    (Mul((TWO, LAMBDA)), ["2*lambda", "2 lambda", "2λ", r"2\lambda", "2×𝜆", "2·λ", r"2\cdot λ"]),
    (MU, ["µ", "μ", "𝜇", r"\mu", "(mu)", "\u00a0mu\t"]),
    (Mul((COMPLEMENT, LAMBDA)), ["(1 - p) lambda", "(1−p)λ", r"\left[1-p\right]\lambda"]),
    (Mul((LAMBDA, COMPLEMENT)), ["lambda (1 - p)", "λ(1-p)"]),
    (Mul((Sym("gamma"), COMPLEMENT)), ["gamma (1 - p)", "gamma(1 - p)", "γ(1-p)"]),
    (Call("gamma", (Add((ONE, P)),)), ["gamma(1 + p)", "Γ(1 + p)"]),
    (Pow(LAMBDA, TWO), ["lambda^2", "lambda**2", "λ²", r"\lambda^{2}"]),
    (Pow(Sym("lambda_2"), Neg(ONE)), ["λ₂⁻¹", "lambda_2^-1", r"\lambda_2^{-1}"]),
    (Neg(Pow(LAMBDA, TWO)), ["-λ^2"]),
    (Pow(TWO, Pow(P, TWO)), ["2^p^2"]),
    (Mul((Div(ONE, TWO), LAMBDA)), ["(1/2)λ", "1/2*λ", r"\frac{1}{2}\lambda", r"\frac12λ", "½λ"]),
    (Div(ONE, Mul((TWO, LAMBDA))), ["1/(2λ)", r"\dfrac{1}{2\lambda}"]),
    (Div(Mul((TWO, LAMBDA)), MU), ["2λ/μ", "2*lambda/mu"]),
    (Div(Div(ONE, LAMBDA), MU), ["1/λ/μ"]),
    (Mul((P, Neg(MU))), ["p * -mu"]),
    (Call("exp", (Neg(Mul((LAMBDA, T))),)), ["exp(-lambda t)", r"e^{-\lambda t}", "e^-λt"]),
    (Call("sqrt", (P,)), ["sqrt(p)", "√p", r"\sqrt{p}"]),
    (Call("binomial", (TWO, ONE)), ["binomial(2,1)", r"\binom{2}{1}"]),
    (Call("factorial", (P,)), ["p!", "factorial(p)"]),
    (Num(Fraction(1, 4), "0.25"), ["0.25", ".25", "25%", "0,25", r"25\,\%", "0{,}25"]),
    (Num(Fraction(1, 4), "2.5e-1"), ["2.5e-1", "2.5E-01", "2.5×10⁻¹", r"2.5 \times 10^{-1}"]),
    (Num(Fraction(99999998, 10**8), "0.99999998"), ["0.999 999 98", r"0.999\,999\,98"]),
    (Mul(tuple(map(Sym, "EINSQ"))), ["E I N S Q"]),
]


@pytest.mark.parametrize(("tree", "text"), [(tree, t) for tree, texts in TREES for t in texts])
def test_spellings_give_the_tree_as_written(tree, text):
    assert parse_expression(text) == tree


@pytest.mark.parametrize(
    "spellings",
    [
        ["lambda_1", "lambda1", "λ1", "λ₁", r"\lambda_{1}", "𝜆₁"],
        ["lambda_b_star", "λ_b^*", r"\lambda_b^{\ast}", r"\lambda^*_{\mathrm{b}}", "λ_b*"],
        ["lambda_2_minus", "λ₂⁻", "λ2⁻", r"\lambda_2^-", r"\lambda_{2}^{-}"],
        ["mu_prime", "μ'", "μ′"],
        ["repair_rate", r"\mathit{repair}_{\mathrm{rate}}"],
        ["durée", "dure\u0301e"],
    ],
)
def test_names_have_one_canonical_spelling(spellings):
    assert {canonical_name(text) for text in spellings} == {spellings[0]}
    assert {parse_expression(text) for text in spellings} == {Sym(spellings[0])}


@pytest.mark.parametrize("text", ["2x", "a b", "", "a+b"])
def test_what_is_not_a_name_is_refused(text):
    with pytest.raises(InputError, match="not a name"):
        canonical_name(text)


UP = States(("Up",))


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("P[Up]", Quantity("P", UP)),
        ("P[1, état de  marche](t)", Quantity("P", States(("1", "état de marche")), T)),
        ("P[Up](s)", Quantity("P", UP, S, transform=True)),
        ("R(s=0)", Quantity("R", None, ZERO, transform=True)),
        ("G[Up](z)", Quantity("G", UP, Sym("z"))),
        ("Ptilde[Up](t)", Quantity("P", UP, T, stopped=True)),
        (r"\tilde{P}_{Up}(t)", Quantity("P", UP, T, stopped=True)),
        ("P̃[Up](t)", Quantity("P", UP, T, stopped=True)),
        ("P[capacity ≤ 2]", Quantity("P", Condition("capacity", "<=", TWO))),
        ("rate[Up -> a, b]", Quantity("rate", Flow(UP, States(("a", "b"))))),
        ("total[repairs](T)", Quantity("total", States(("repairs",)), Sym("T"))),
        ("mean_A(2)", Quantity("mean_A", None, TWO)),
        ("2 f", Mul((TWO, Quantity("f")))),
        ("P[Up] (1 - p)", Mul((Quantity("P", UP), COMPLEMENT))),
        ("diff(mttf, μ)", Call("diff", (Quantity("MTTF"), MU))),
    ],
)
def test_quantities(text, tree):
    assert parse_quantity(text) == tree


def test_a_parameter_hides_the_short_name_but_not_the_word():
    assert parse_quantity("f frequency", ["f"]) == Mul((Sym("f"), Quantity("f")))
    assert parse_expression("A") == Sym("A")


@pytest.mark.parametrize("name", sorted(SPELLINGS.keys() - RESERVED))
def test_a_new_quantity_does_not_take_the_name_of_a_parameter(name):
    assert parse_quantity(f"{name}*MTTF", [name]) == Mul((Sym(name), Quantity("MTTF")))


def test_ambiguous_division_shows_both_spellings():
    with pytest.raises(InputError, match=r"ambiguous(.|\n)*1/\(2λ\) or \(1/2\) λ"):
        parse_expression("1/2λ")


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("2 (1 - p", 3, "never closed"),
        (r"\lambda + p)", 12, "never opened"),
        ("(1 - p]", 7, "does not match"),
        ("mu +", 4, "stops after"),
        ("mu * / 2", 6, "not expected"),
        ("mu $ 2", 4, "no meaning"),
        ("2 3", 3, "side by side"),
        ("1,000", 1, "ambiguous"),
        ("1/2×10³", 3, "ambiguous"),
        ("exp(a, b)", 1, "wrong arguments"),
        ("(a, b)", 1, "not an expression"),
        ("__import__('os')", 1, "no meaning"),
        ("", 1, "missing"),
    ],
)
def test_errors_point_at_their_column(text, column, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_expression(text, Place("m.markov", 4, 11, "A -> B :  " + text))
    place = caught.value.problems[0].place
    assert (place.file, place.line, place.column) == ("m.markov", 4, 10 + column)


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9^9",
        "(" * 5000 + "1" + ")" * 5000,
        "1e99999",
        "7" * 5000,
        "(x^999)^999",
        "99^999",
        "x" + "^x" * 5000,
        "x" + "/x" * 5000,
        "√" * 5000 + "x",
        "9!!!",
        "exp(exp(exp(9)))",
    ],
    ids=lambda text: text[:12],
)
def test_limits(text):
    with pytest.raises(LimitError, match="limit"):
        parse_expression(text)


def test_a_long_sum_is_flat():
    assert len(parse_expression(" + ".join(["2 mu"] * 3000)).terms) == 3000


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("erf(t)", "erf(t)"),
        ("2 erfc(0,5)", "2*erfc(0.5)"),
        (r"\operatorname{erf}(t)", "erf(t)"),
        ("Γ(2, t)", "uppergamma(2, t)"),
        ("gamma(1 - p)", "gamma*(1 - p)"),
        ("gammafn(1 - p)", "gamma((1 - p))"),
        ("2 erf", "2*erf"),
    ],
)
def test_special_functions_are_read_and_read_back(typed, expected):
    expr = parse_expression(typed)
    assert plain(expr) == expected
    assert parse_expression(expected) == expr
