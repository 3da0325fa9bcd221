"""Sensitivities against mpmath's derivative of a matrix exponential or of an integral."""

import mpmath
import pytest

import markovsym as ms

VALUES = "\nlambda = 0.001\nmu = 0.1\ncount c: 0 -> 1 = 1"
CUBIC = "0 -> 1 : 3 lambda\n1 -> 0 : mu\n1 -> 2 : 2 lambda\n2 -> 1 : mu\n2 -> 3 : lambda"
MERGED = "0 -> 1 : lambda\n1 -> 2 : mu\nlambda = 0.001\nmu = 0.001"


def sensitivity(model, quantity, estimated=False):
    key = f"diff({quantity}, lambda)"
    solution = ms.solve(ms.parse(model), key)
    verification = solution.verify()
    assert verification
    assert not verification.unchecked
    assert solution.document.answers[key].estimated is estimated
    return solution.value(key)


def slope(f, at="0.001"):
    with mpmath.workdps(40):
        step = mpmath.mpf(10) ** -14
        value = (f(mpmath.mpf(at) + step) - f(mpmath.mpf(at) - step)) / (2 * step)
        return pytest.approx(float(value), rel=1e-9)


class Cubic:
    """The up states of CUBIC."""

    def __init__(self, x, discrete):
        mu = mpmath.mpf("0.1")
        self.x, self.discrete = x, discrete
        self.q = mpmath.matrix([[-3 * x, 3 * x, 0], [mu, -mu - 2 * x, 2 * x], [0, mu, -mu - x]])

    def p(self, t):
        return (mpmath.eye(3) + self.q) ** t if self.discrete else mpmath.expm(self.q * t)

    def r(self, t):
        return sum(self.p(t)[0, :])

    def stays(self, t):
        return ((self.p(t) - mpmath.eye(3)) * self.q**-1)[0, :]

    def density(self, t):
        return self.x * self.p(t - self.discrete)[0, 2]


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(
    ("quantity", "true"),
    [
        ("mean_A(1000)", lambda c: sum(c.stays(1000)) / 1000),
        ("total[c](1000)", lambda c: 3 * c.x * c.stays(1000)[0]),
        ("density(100)", lambda c: c.density(100)),
        ("hazard(100)", lambda c: c.density(100) / c.r(100 - c.discrete)),
        ("lambda R(100)/R(50)", lambda c: c.x * c.r(100) / c.r(50)),
    ],
)
def test_with_the_roots_of_a_cubic(quantity, true, discrete):
    model = "time: discrete\n" * discrete + CUBIC + VALUES
    assert sensitivity(model, quantity) == slope(lambda x: true(Cubic(x, discrete)))


def test_at_a_time_that_depends_on_the_parameter():
    def at_the_mean(x):
        chain = Cubic(x, False)
        return chain.r(-sum((chain.q**-1)[0, :]))

    assert sensitivity(CUBIC + VALUES, "R(MTTF)") == slope(at_the_mean)


def test_at_a_long_time():
    value = sensitivity("U -> D : lambda\nlambda = 0.001", "mean_A(1000)")
    assert value == pytest.approx(-264.2411176571, rel=1e-11)


def test_where_the_values_merge_two_poles():
    def mean(x):
        mu = mpmath.mpf("0.001")
        lost = [-mpmath.expm1(-1000 * rate) / rate for rate in (x, mu)]
        return (mu * lost[0] - x * lost[1]) / (mu - x) / 1000

    assert sensitivity(MERGED, "mean_A(1000)") == slope(mean)


@pytest.mark.parametrize(
    ("model", "quantity", "true"),
    [
        ("hazard: lambda t^(lambda - 1)", "MTTF", lambda x: mpmath.gamma(1 + 1 / x)),
        (
            "density: t^(lambda - 1) exp(-t)/gamma(lambda)",
            "R(1)",
            lambda x: mpmath.gammainc(x, 1, regularized=True),
        ),
        (
            "hazard: lambda + t^2",
            "MTTF",
            lambda x: mpmath.quad(lambda t: mpmath.exp(-x * t - t**3 / 3), [0, 2, 9]),
        ),
    ],
)
def test_of_a_lifetime(model, quantity, true):
    assert sensitivity(model + "\nlambda = 2.5", quantity) == slope(true, "2.5")


def test_of_a_number_that_has_no_closed_form():
    def down(x):
        return mpmath.quad(lambda u: x * u * mpmath.exp(x * (u * u - 1) / 2 + 3 * u - 3), [0, 1])

    model = "up -> down : lambda t\ndown -> up : 3\ndown: down\nlambda = 2"
    assert sensitivity(model, "U(1)", estimated=True) == slope(down, "2")
    odds = slope(lambda x: down(x) / (1 - down(x)), "2")
    assert sensitivity(model, "U(1)/A(1)", estimated=True) == odds
