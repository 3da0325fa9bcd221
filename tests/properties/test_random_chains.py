"""Every equation of every derivation, on chains that nobody chose."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

from markovsym.algebra.simplify import vanishes
from markovsym.derivation.steps import Equation
from markovsym.derive.document import derive
from markovsym.errors import InputError
from markovsym.formats.load import parse
from markovsym.model.asks import METHODS
from markovsym.notation import build
from markovsym.notation.tree import INFINITY, Matrix
from markovsym.numeric.verify import verify
from tests.properties.chains import SHAPES, draw, questions

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot be reached")

KINDS = [(shape, discrete) for shape in SHAPES for discrete in (False, True)]
# Each size from 2 to 6 comes up in both kinds of time. A large chain gets fewer of the questions.
CASES = [(*kind, 2 + k % 5) for k, kind in enumerate(KINDS)]
ASKED = {2: 60, 3: 60, 4: 24, 5: 12, 6: 8}


def derivations(shape, discrete, size):
    drawn = draw(0, shape, discrete, size)
    chain, asked, random = parse(drawn.text).chain, questions(drawn, 0), Random(size)
    for finds, method in random.sample(asked, min(ASKED[size], len(asked))):
        with suppress(InputError):  # the method or the quantity does not suit this chain
            yield chain, finds, method, derive(chain, finds, method=method)


@pytest.mark.parametrize(("shape", "discrete", "size"), CASES)
def test_every_equation_holds(shape, discrete, size):
    derived = 0
    for chain, finds, method, document in derivations(shape, discrete, size):
        verification = verify(chain, document)
        assert verification, f"{finds} by {method}: {verification}"
        derived += 1
    assert derived >= ASKED[size] // 3


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"product"}))
def test_every_method_holds_on_a_chain_that_suits_it(method):
    shape = {"integrating-factor": "acyclic", "birth-death": method}.get(method, "cyclic")
    drawn = draw(1, shape, method in ("tree", "recursion"), 3)
    chain = parse(drawn.text).chain
    finds = next(finds for finds, meant in questions(drawn, 1) if meant == method)
    verification = verify(chain, derive(chain, finds, method=method))
    assert verification
    assert verification.checked > 3


def corrupted(equation):
    """With its last side off by a thousandth, or None where that may leave the line true."""
    last = equation.sides[-1]
    if equation.defines or set(equation.signs) != {"="} or last == INFINITY:
        return None
    if not isinstance(equation.sides[0], Matrix) and build.is_zero(equation.sides[0]):
        return None
    factor = build.number(Fraction(1001, 1000))
    wrong = build.mul(factor, last)
    if not isinstance(last, Matrix) and build.is_zero(last):
        wrong = factor
    return replace(equation, sides=(*equation.sides[:-1], wrong))


@pytest.mark.parametrize("discrete", [False, True])
def test_a_corrupted_step_fails(discrete):
    model = "1 -> 2 : a/2\n2 -> 1 : b/3\n2 -> 3 : a/3\n3 -> 1 : b\ndown: 3\na = 0.1\nb = 0.7"
    chain = parse("time: discrete\n" * discrete + model).chain
    document = derive(chain, ["limiting", "mttf", "f"])
    assert verify(chain, document)
    places = [
        (step, k)
        for step in document.walk()
        for k, block in enumerate(step.blocks)
        if isinstance(block, Equation) and corrupted(block)
    ]
    assert len(places) > 15
    for step, k in Random(0).sample(places, 15):
        true = step.blocks[k]
        step.blocks[k] = corrupted(true)
        number = document.equations.index(step.blocks[k]) + 1
        assert [failure.number for failure in verify(chain, document).failures] == [number]
        step.blocks[k] = true


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(("shape", "size"), [("cyclic", 4), ("birth-death", 3), ("periodic", 4)])
def test_flow_in_equals_flow_out_for_every_set_of_states(shape, size, discrete):
    drawn = draw(2, shape, discrete, size)
    chain = replace(parse(drawn.text).chain, values={})
    finds = ["f*MTBF - 1"]
    for count in range(1, size):
        for chosen in combinations(drawn.states, count):
            inside = ", ".join(chosen)
            outside = ", ".join(state for state in drawn.states if state not in chosen)
            out, back = (
                f"P[{inside}] rate[{inside} -> {outside}]",
                f"P[{outside}] rate[{outside} -> {inside}]",
            )
            finds += [f"{out} - {back}", f"f[{inside}] - {back}"]
    answers = derive(chain, finds, detail="answer").answers
    assert [find for find in finds if not vanishes(answers[find].formula)] == []


@pytest.mark.parametrize("numeric", [False, True])
@pytest.mark.parametrize("values", ["nu = 0\nmu = 1", "nu = 4\nmu = 2", "nu = 1e28\nmu = 1e-14"])
def test_values_that_make_a_root_rational(values, numeric):
    chain = parse(f"0 -> 1 : sqrt(nu)\n1 -> 2 : mu\n{values}").chain
    assert verify(chain, derive(chain, ["limiting", "R(t)", "mttf"], numeric=numeric))
