"""Narrow peaks at random places, against integrals that are known in closed form."""

from random import Random

import mpmath
import pytest

import markovsym as ms
from markovsym.algebra.digits import float_of, to_float
from markovsym.notation.parse import parse_expression, parse_quantity
from markovsym.notation.tree import ZERO, Integral, T
from markovsym.numeric.enclosure import at_time

# Each shape of x, with its integral from minus infinity.
SHAPES = [
    ("exp(-{x}^2)", lambda x: mpmath.sqrt(mpmath.pi) * mpmath.erfc(-x) / 2),
    ("(1 + {x}^2)^(-1)", lambda x: mpmath.atan(x) + mpmath.pi / 2),
    ("cosh({x})^(-2)", lambda x: mpmath.tanh(x) + 1),
    ("exp(-{x}^4)", lambda x: (mpmath.gamma(0.25) + mpmath.sign(x) * quartic(x)) / 4),
]


def quartic(x):
    return mpmath.gamma(0.25) - mpmath.gammainc(0.25, x**4)


class Peak:
    """A rate: a low background, and a peak of an area near 1."""

    def __init__(self, seed):
        random = Random(seed)
        self.centre = round(10 ** random.uniform(0, 4), 3)
        self.width = float(f"{self.centre * 10 ** random.uniform(-5, -2):.2g}")
        self.height = float(f"{random.uniform(0.1, 1) / self.width:.2g}")
        self.floor = float(f"{random.uniform(0.01, 0.3) / self.centre:.2g}")
        self.end = round(self.centre * random.uniform(1.1, 4), 2)
        shape, self.integral = SHAPES[seed % len(SHAPES)]
        self.bump = shape.format(x=f"((t - {self.centre})/{self.width})")
        self.text = f"{self.floor} + {self.height} {self.bump}"

    def under_bump(self, start, end):
        ends = [self.integral((mpmath.mpf(t) - self.centre) / self.width) for t in (start, end)]
        return self.width * (ends[1] - ends[0])

    def area(self, time):
        return self.floor * time + self.height * self.under_bump(0, time)

    def quad(self, f, end):
        offsets = [sign * 4.0**k for sign in (-1, 1) for k in range(-1, 9)]
        points = (self.centre + self.width * offset for offset in (0, *offsets))
        return mpmath.quad(f, sorted({0, end, *(t for t in points if 0 < t < end)}))


def close(value):
    return pytest.approx(float(value), rel=1e-9)


def solved(model, quantity):
    solution = ms.solve(ms.parse(model), quantity)
    assert not solution.document.answers[quantity].estimated
    verification = solution.verify()
    assert verification
    assert not verification.unchecked
    return solution.value(quantity)


@pytest.mark.parametrize("seed", range(40))
def test_quadrature_finds_the_peak(seed):
    peak = Peak(seed)
    integral = Integral(parse_expression(peak.text), T, ZERO, parse_expression(str(peak.end)))
    assert to_float(integral) == close(peak.area(peak.end))


@pytest.mark.parametrize("seed", range(100, 104))
def test_in_a_hazard(seed):
    peak = Peak(seed)
    value = solved(f"hazard: {peak.text}", f"R({peak.end})")
    assert value == close(mpmath.exp(-peak.area(peak.end)))


@pytest.mark.parametrize("seed", [200, 203, 204])
def test_in_a_density(seed):
    """Half of all units fail in the peak, and the others at a constant rate."""
    peak = Peak(seed)
    whole = "sqrt(pi)" if seed % 4 == 0 else "gamma(1.25)*2"
    rate, bump = peak.floor, f"{peak.bump}/({peak.width} {whole})"
    mean = solved(f"density: {rate} exp(-{rate} t)/2 + (1/2) {bump}", "MTTF")
    assert mean == close((1 / rate + peak.centre) / 2)


@pytest.mark.parametrize("seed", range(300, 308))
def test_on_an_arrow_of_a_differential_equation(seed):
    peak = Peak(seed)
    chain = ms.parse(f"a -> b : {peak.text}").chain
    value = float_of(at_time(chain, parse_quantity(f"R({peak.end})"), "certified"))
    assert value == close(mpmath.exp(-peak.area(peak.end)))


@pytest.mark.parametrize("seed", [400, 401])
def test_in_nested_integrals(seed):
    """With one rate on every arrow, the number of steps taken has a Poisson law."""
    peak = Peak(seed)
    arrows = [f"{k} -> {k + 1} : {peak.text}" for k in range(2)]

    def surviving(t):
        return (1 + (area := peak.area(t))) * mpmath.exp(-area)

    value = solved("\n".join(arrows), f"mean_A({peak.end})")
    assert value == close(peak.quad(surviving, peak.end) / peak.end)


def test_in_a_cycle():
    peak = Peak(500)
    value = solved(f"a -> b : {peak.text}\nb -> a : {peak.text}\ndown: b", f"U({peak.end})")
    assert value == close((1 - mpmath.exp(-2 * peak.area(peak.end))) / 2)


@pytest.mark.parametrize("seed", [600, 601, 604])
def test_a_narrow_dip_below_zero_is_refused(seed):
    peak = Peak(seed)
    with pytest.raises(ms.InputError, match="is negative at t = "):
        ms.solve(ms.parse(f"hazard: {peak.floor} - {2 * peak.floor} {peak.bump}"), "R(1)")
