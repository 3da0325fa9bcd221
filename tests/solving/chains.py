"""Seeded chains of each shape, and their answers by dense arithmetic at one point."""

from fractions import Fraction
from math import prod

from flint import fmpq, fmpq_mat

from markovsym.formats.load import parse
from markovsym.solving.solver import Solver

RATES = ["a", "b", "c", "2 a", "3 b", "a + b", "a/2", "p a", "(1 - p) c", "a b/c", "2", "1/3"]
POINT = {"a": fmpq(7, 11), "b": fmpq(13, 17), "c": fmpq(29, 19), "p": fmpq(5, 23), "s": fmpq(3, 31)}


def solver(size, arrows, *lines):
    """The last state is down."""
    text = [f"states: {', '.join(map(str, range(size)))}", f"down: {size - 1}", *lines]
    text += [f"{i} -> {j} : {rate}" for (i, j), rate in arrows.items()]
    chain = parse("\n".join(text)).chain
    return Solver(chain, chain.resolved_values)


def any_shape(rng, size):
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    return {pair: rng.choice(RATES) for pair in [(0, 1), *rng.sample(pairs, size + size // 3)]}


def irreducible(rng, size):
    return any_shape(rng, size) | {(i, (i + 1) % size): rng.choice(RATES) for i in range(size)}


def without_cycles(rng, size):
    row = {(i, i + 1): rng.choice(RATES) for i in range(size - 1)}
    return row | {tuple(sorted(rng.sample(range(size), 2))): rng.choice(RATES) for _ in range(2)}


def birth_death(rng, size):
    pairs = [pair for i in range(size - 1) for pair in ((i, i + 1), (i + 1, i))]
    return {pair: rng.choice(RATES) for pair in pairs}


def reversible(rng, size):
    """A conductance for each pair of neighbours, over a weight for each state."""
    weights = [rng.choice(RATES) for _ in range(size)]
    arrows = {}
    for (i, j), conductance in irreducible(rng, size).items():
        arrows[i, j], arrows[j, i] = (f"({conductance})/({weights[k]})" for k in (i, j))
    return arrows


def lumpable(rng, size):
    """A small chain in which each state but the first and last is split into twins."""
    blocks = (size + 2) // 2
    twins = [[0], *([2 * k - 1, 2 * k] for k in range(1, blocks - 1)), [size - 1]]
    arrows = {}
    for (i, j), rate in irreducible(rng, blocks).items():
        for source in twins[i]:
            arrows |= {(source, target): f"({rate})/{len(twins[j])}" for target in twins[j]}
    return arrows


def at_point(value):
    point = [POINT.get(atom.name, fmpq(0)) for atom in value.ring.atoms]

    def polynomial(poly):
        return sum(
            c * prod(x ** int(k) for x, k in zip(point, ks, strict=True)) for ks, c in poly.terms()
        )

    return value.coefficient * prod(polynomial(f.poly) ** k for f, k in value.factors.items())


def generator(space):
    size = len(space)
    matrix = fmpq_mat(size, size)
    for i, row in enumerate(space.rates):
        for j, rate in row.items():
            matrix[i, j] = at_point(rate)
            matrix[i, i] -= matrix[i, j]
    return matrix


def resolvent(space, s):
    """The row start · (sI - Q)⁻¹."""
    matrix = -generator(space)
    for i in range(len(space)):
        matrix[i, i] += s
    return (fmpq_mat([list(map(at_point, space.start))]) * matrix.inv()).entries()


TINY = fmpq(1, 10**60)


def close(left, right):
    gap = left - right
    return abs(Fraction(int(gap.p), int(gap.q))) < Fraction(1, 10**40)


def final_values(space):
    """The limiting probabilities to some 50 digits, by the final-value theorem."""
    return [TINY * value for value in resolvent(space, TINY)]
