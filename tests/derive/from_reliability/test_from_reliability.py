"""What follows from R(t), on each route, against integrals of R(t) itself."""

from fractions import Fraction

import mpmath
import pytest

from tests.derive.helpers import at_a_point, solved

ROUTES = {
    "chain": "0 -> 1 : a\n1 -> 2 : b\n0 -> 2 : c\ndown: 2\n",
    "chain with repair": "0 -> 1 : 2 a\n1 -> 0 : b\n1 -> 2 : a\ndown: 2\n",
    "components": "component X: fail = a\ncomponent Y: fail = b\nworks: parallel\n",
    "blocks": "component X: count = 3, fail = a\ncomponent Y: count = 2, fail = b\n"
    "works: 2 of X and Y\n",
    "changing rates": "0 -> 1 : 2 a t\ndown: 1\n",
    "lifetime": "hazard: 2 a t\n",
}
FINDS = ("MTTF", "variance", "density(t)", "hazard(t)", "R(t)")


@pytest.mark.parametrize("route", ROUTES)
def test_each_follows_from_the_reliability(route):
    formulas = {key: each.formula for key, each in solved(ROUTES[route], *FINDS).answers.items()}

    def reliability(t):
        return at_a_point(formulas["R(t)"], t=Fraction(float(t)))

    mean = mpmath.quad(reliability, [0, 5, 400], maxdegree=4)
    square = mpmath.quad(lambda t: 2 * t * reliability(t), [0, 5, 400], maxdegree=4)
    density = (reliability(1 - 2**-12) - reliability(1 + 2**-12)) * 2**11
    expected = mean, square - mean**2, density, density / reliability(1)
    found = [at_a_point(formulas[key], t=1) for key in FINDS[:4]]
    assert found == pytest.approx(list(map(float, expected)), rel=1e-5)


@pytest.mark.parametrize("route", ROUTES)
def test_a_form_does_not_depend_on_what_else_is_asked(route):
    alone = {find: solved(ROUTES[route], find).answers[find].formula for find in FINDS}
    for finds in (FINDS, FINDS[::-1]):
        together = solved(ROUTES[route], *finds).answers
        assert {find: together[find].formula for find in FINDS} == alone
