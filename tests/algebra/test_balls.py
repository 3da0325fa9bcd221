from math import inf

import pytest
from flint import acb, ctx, fmpq, fmpq_mat

from markovsym.algebra.balls import evaluate
from markovsym.algebra.balls_arithmetic import Undefined
from markovsym.notation import tree
from markovsym.notation.build import add, call, div, exp, matrix, mul, neg, number, power, sub
from markovsym.notation.tree import INFINITY, ONE, ZERO, N, S, T

TWO = number(2)
ROOT = call("sqrt", TWO)
DECAY = exp(neg(mul(TWO, T)))
CUBIC = add(power(S, 3), mul(TWO, S), ONE)
POLE = power(add(S, ROOT), 8)


@pytest.mark.parametrize(
    ("expr", "true"),
    [
        (tree.Derivative(DECAY, T, 3), lambda: -8 * acb(-6).exp()),
        (tree.At(div(call("sin", S), S), S, ZERO), lambda: 1),
        (
            tree.At(tree.Derivative(mul(POLE, div(exp(S), POLE)), S, 7), S, neg(ROOT)),
            lambda: (-acb(2).sqrt()).exp(),
        ),
        (tree.Limit(power(add(ONE, div(ONE, N)), N), N, INFINITY), lambda: acb(1).exp()),
        (tree.Between(mul(add(T, ONE), DECAY), T, ZERO, INFINITY), lambda: -1),
        (tree.Integral(div(ONE, call("sqrt", T)), T, ZERO, ONE), lambda: 2),
        (tree.Integral(power(T, -3), T, number(100), INFINITY), lambda: fmpq(1, 20000)),
        (tree.Integral(exp(neg(div(T, number(10**6)))), T, ZERO, INFINITY), lambda: 10**6),
        (tree.Laplace(mul(DECAY, call("cos", T))), lambda: fmpq(3, 10)),
        (tree.Sum(div(N, power(TWO, N)), N, ZERO, INFINITY), lambda: 2),
        (tree.Sum(call("binomial", number(5), N), N, ZERO, number(7)), lambda: 32),
        (tree.RootSum(power(S, 2), S, CUBIC), lambda: -4),
        (tree.RootSum(power(S, 3), S, add(CUBIC, ROOT)), lambda: -3 - 3 * acb(2).sqrt()),
        (call("leading", div(add(T, TWO), add(power(T, 2), power(T, 3))), T), lambda: fmpq(2, 9)),
        (call("diff", power(T, T), T), lambda: 27 * (acb(3).log() + 1)),
        (tree.Det(matrix([[ROOT, ONE], [ONE, ROOT]])), lambda: 1),
    ],
)
def test_the_ball_is_narrow_and_holds_the_truth(expr, true):
    value = evaluate(
        expr, {"t": fmpq(3), "s": fmpq(1)}, precision=4096 if isinstance(expr, tree.At) else 1400
    )
    with ctx.workprec(4096):
        assert acb(value).overlaps(acb(true()))
        assert acb(value).rad() < 1e-25


@pytest.mark.parametrize(
    "expr",
    [
        tree.Integral(div(ONE, T), T, ONE, INFINITY),
        tree.Limit(call("log", T), T, INFINITY),
        tree.At(div(ONE, S), S, ZERO),
        tree.Sum(ONE, N, ZERO, INFINITY),
    ],
)
def test_divergence(expr):
    assert evaluate(expr, precision=256) == inf


def test_rational_matrices_stay_exact():
    shear = matrix([[ONE, TWO], [ZERO, ONE]])
    assert evaluate(mul(TWO, power(shear, -3))) == fmpq_mat([[2, -12], [0, 2]])


@pytest.mark.parametrize(
    "expr",
    [T, sub(INFINITY, INFINITY), power(ZERO, -1), power(matrix([[ZERO]]), -1), tree.Label("up")],
)
def test_no_value(expr):
    with pytest.raises(Undefined):
        evaluate(expr)
