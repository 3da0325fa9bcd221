from math import inf

import mpmath
import pytest
from flint import acb, fmpq

from markovsym.algebra import sympy_integrals
from markovsym.algebra.balls import Evaluator, SymbolValues, evaluate, is_certified
from markovsym.algebra.quadrature.asymptotics import end_integral
from markovsym.algebra.quadrature.integral import between
from markovsym.notation.parse import parse_expression as read
from markovsym.notation.tree import Integral, T


def area(integrand, lower="0", upper="oo"):
    return Integral(read(integrand), T, read(lower), read(upper))


@pytest.mark.parametrize(
    ("integral", "true"),
    [
        (area("1 + 0.01 exp(-((t - 3000)/0.1)^2)", upper="8760"), "8760 + sqrt(pi)/1000"),
        (area("t exp(-((t - 1000)/0.001)^2)"), "sqrt(pi)"),
        (area("exp(-t) + exp(-(t - 10^9)^2)"), "1 + sqrt(pi)"),
        (area("exp(-(t - 1000)^2)", "1100"), "sqrt(pi) erfc(100)/2"),
        (area("t exp(-log(t)^2/18)"), "sqrt(18 pi) exp(18)"),
        (area("0.1 t^(-0.9) exp(-t^0.1)"), "1"),
        (area("(t - 5)^(-0.5) exp(5 - t)", "5"), "sqrt(pi)"),
        (area("exp(-(t/1000)^200)"), "1000 gamma(1.005)"),
        (area("t^999 exp(-t)"), "gamma(1000)"),
        (area("t^pi exp(-t)"), "gamma(pi + 1)"),
        (area("1/(1 + t^1.1)"), "(pi/1.1)/sin(pi/1.1)"),
        (area("1 - sqrt(1 - exp(-t))"), "2 - 2 log(2)"),
        (area("(1 - exp(-t))/t^1.5"), "2 sqrt(pi)"),
        (area("exp(t - exp(t))"), "exp(-1)"),
        (area("exp(t - 50)/(1 + exp(t - 50))^2"), "1/(1 + exp(-50))"),
        (area("1/cosh(t)"), "pi/2"),
        (area("exp(-t) sin(t)"), "1/2"),
        (area("exp(-t/10^30)"), "10^30"),
        (area("1 - erf(t)"), "1/sqrt(pi)"),
        (area("erfc(log(t)/sqrt(2))"), "2 exp(1/2)"),
        (area("uppergamma(400.5, t)"), "gamma(401.5)"),
        (area("atan(t)/t^1.5"), "sqrt(2) pi"),
        (area("1/sqrt(1 - t^2)", upper="1"), "pi/2"),
        (area("log(t)", "1", "0"), "1"),
    ],
)
def test_a_certified_integral_is_narrow_and_holds_the_truth(integral, true):
    value = evaluate(integral, standard="certified")
    assert value.overlaps(acb(evaluate(read(true), precision=512)))
    assert value.rel_accuracy_bits() > 56


@pytest.mark.parametrize("integral", [area("1/t", "1"), area("1/t", upper="1"), area("atan(t)")])
def test_divergence_is_proved(integral):
    assert evaluate(integral, standard="certified") == inf


def test_an_end_without_a_bound_is_not_certified():
    assert not is_certified(area("1/(t log(t)^2)", "2"))
    assert is_certified(area("1/t^2", "2"))


@pytest.mark.parametrize(
    ("integrand", "f"),
    [
        ("1/(t + 9)^2", lambda t: 1 / (t + 9) ** 2),
        ("log(t)/t^2", lambda t: mpmath.log(t) / t**2),
        ("log(log(t))/t^3", lambda t: mpmath.log(mpmath.log(t)) / t**3),
        ("t^3 exp(-t/2)", lambda t: t**3 * mpmath.exp(-t / 2)),
        ("exp(-log(t)^2/2)", lambda t: mpmath.exp(-(mpmath.log(t) ** 2) / 2)),
        ("1 - exp(-1/t^2)", lambda t: -mpmath.expm1(-1 / t**2)),
        ("erfc(t/30)", lambda t: mpmath.erfc(t / 30)),
        ("uppergamma(3.5, t/3)", lambda t: mpmath.gammainc(3.5, t / 3)),
        ("(2 + sin(t)) exp(-t/7)", lambda t: (2 + mpmath.sin(t)) * mpmath.exp(-t / 7)),
    ],
)
def test_the_bound_on_a_tail_holds_even_where_it_is_wide(integrand, f):
    bound = end_integral(Evaluator().term(read(integrand), T, SymbolValues({})), 4.0)
    start = mpmath.exp(4)
    true = mpmath.quad(f, [start * k for k in (1, 1.2, 1.5, 2, 3, 5, 10, 100)] + [mpmath.inf])
    assert float(bound.lower()) <= true <= float(bound.upper())


def test_an_interrupt_gets_out_of_arb():
    def interrupted(x, analytic):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        between(interrupted, 0, 1, 50)


@pytest.mark.parametrize(
    ("angle", "value"),
    [("sin(730 pi)", fmpq(0)), ("cos(2 pi 8760/24)", fmpq(1)), ("sin(-pi/6)", fmpq(-1, 2))],
)
def test_a_rational_sine_is_exact(angle, value):
    result = evaluate(read(angle))
    assert isinstance(result, fmpq)
    assert result == value


def test_sympy_is_stopped():
    def endless():
        while True:
            any(abs(k) > 1 for k in (1, 2, 3))
            (lambda: None)()

    assert sympy_integrals.bounded(endless, 1000) is None
    assert sympy_integrals.bounded(lambda: 3, 1000) == 3


@pytest.mark.parametrize(
    ("formula", "confirmed"),
    [("atan(a t)/a", True), ("atan(a t)", False), ("atan(a t)/a + erfc(500 - t)", False)],
)
def test_what_sympy_returns_is_tested(formula, confirmed):
    integral = Integral(read("1/(1 + (a u)^2)"), read("u"), read("0"), T)
    closed = sympy_integrals.Closed(read(formula))
    assert sympy_integrals.is_confirmed(integral, closed, read("0")) is confirmed
