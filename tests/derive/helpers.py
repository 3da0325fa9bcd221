"""Solving with every line verified, and looking at the result."""

import random
from fractions import Fraction

from markovsym.algebra.digits import to_float
from markovsym.derive.document import derive
from markovsym.formats.load import parse
from markovsym.notation.build import number
from markovsym.notation.walk import free_names, substitute
from markovsym.numeric.verify import verify


def solved(model, *finds, **options):
    chain = parse(model).chain if isinstance(model, str) else model
    document = derive(chain, finds, **options)
    verification = verify(chain, document)
    assert verification, verification
    return document


def kinds(document):
    return {step.kind for step in document.walk()}


def at_a_point(formula, **fixed):
    point = {n: Fraction(random.Random(n).randint(20, 90), 100) for n in free_names(formula)}
    return to_float(substitute(formula, {n: number(v) for n, v in (point | fixed).items()}))


def station(seed, extra=""):
    draw = random.Random(seed)
    lines = [
        f"component G{i}: count = {draw.randint(1, 2)}, fail = 0.{draw.randint(1, 9)}, "
        f"repair = {draw.randint(2, 9)}, capacity = {draw.choice([0, 10, 20, 20, 32.5])}"
        for i in range(2)
    ]
    last = "component H: fail = 1, repair = 7, capacity = 30"
    return "\n".join([*lines, last, "works: capacity >= 30", extra])
