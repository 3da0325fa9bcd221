"""What the sentences say of random chains, against numpy and networkx at the ends of the ranges.

A sentence must be true wherever its stated condition is met. One that the given values break must
say that they do.
"""

import operator
import re
from collections import Counter
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import gcd, inf
from random import Random

import networkx as nx
import numpy as np
import pytest

from markovsym.algebra.simplify import exact_value
from markovsym.derivation.steps import Equation, Inline, Text
from markovsym.derive.document import derive
from markovsym.errors import InputError
from markovsym.formats.load import parse
from markovsym.notation.build import number
from markovsym.notation.tree import INFINITY, Limit, N, T
from markovsym.notation.walk import substitute

pytestmark = pytest.mark.filterwarnings("ignore")

STATES = "ABCD"
RATES = {
    "x": lambda v: v["x"],
    "y": lambda v: v["y"],
    "p x": lambda v: v["p"] * v["x"],
    "(1 - p) x": lambda v: (1 - v["p"]) * v["x"],
    "q y": lambda v: v["q"] * v["y"],
    "2": lambda v: 2,
}
CHANCES = {
    "1": lambda v: 1,
    "1/2": lambda v: Fraction(1, 2),
    "p": lambda v: v["p"],
    "q": lambda v: v["q"],
    "1 - p": lambda v: 1 - v["p"],
    "p/2": lambda v: v["p"] / 2,
    "p q": lambda v: v["p"] * v["q"],
    "(1 - p) q": lambda v: (1 - v["p"]) * v["q"],
}
ROWS = [["1"], ["p"], ["q"], ["1 - p"], ["1/2"], ["p q"], ["p", "1 - p"], ["p", "(1 - p) q"]]
ROWS += [["p/2", "1/2"], []]
ENDS = {"p": (0, Fraction(1, 3), 1), "q": (0, Fraction(2, 5), 1), "x": (3,), "y": (5,)}
COMPARISONS = {"<": operator.lt, ">": operator.gt, "≠": operator.ne}
WARNING = "do not meet this condition"
RANGE = r"formula.* holds? for|is infinite|as a whole"


class Drawn:
    def __init__(self, seed, discrete):
        random = Random(f"{seed} {discrete}")
        self.discrete, self.states, self.arrows = discrete, STATES[: random.randint(2, 4)], {}
        while not self.arrows:
            for source in self.states:
                row = random.choice(ROWS) if discrete else random.sample([*RATES], 2)
                others = [state for state in self.states if state != source]
                count = len(row) if discrete else random.choice((0, 1, 1, 2, 2))
                targets = random.sample(others, min(count, len(others)))
                self.arrows |= {(source, t): a for t, a in zip(targets, row, strict=False)}
        self.start = random.choice([{"A": "1"}] * 3 + [{"A": "q", "B": "1 - q"}, {"B": "1"}])
        lines = ["time: discrete"] * discrete + [f"states: {', '.join(self.states)}"]
        lines += [f"{a} -> {b} : {amount}" for (a, b), amount in self.arrows.items()]
        lines.append("start: " + ", ".join(f"{s} = {chance}" for s, chance in self.start.items()))
        self.names = sorted(set(" ".join([*self.arrows.values(), *self.start.values()])) & {*ENDS})
        if chances := [name for name in self.names if name in "pq"]:
            lines.append(f"probability: {', '.join(chances)}")
        self.text = "\n".join([*lines, f"down: {self.states[-1]}"])

    def points(self):
        grid = product(*(ENDS[name] for name in self.names))
        return [dict(zip(self.names, map(Fraction, point), strict=True)) for point in grid]

    def documents(self, values, **options):
        chain = parse("\n".join([self.text, *(f"{n} = {v}" for n, v in values.items())])).chain
        clock, last = chain.clock, self.states[-1]
        asked = [["limiting", "classes"], ["MTTF", f"passage[{last}]"], [f"absorb[{last}]"]]
        for finds in [*asked, [f"P[B]({clock})", f"R({clock})"], ["f[A]", "T[B]"]]:
            try:
                yield derive(chain, finds, **options)
            except InputError:
                continue


class Truth:
    """The chain at one point, by floats and graphs."""

    def __init__(self, drawn, values, stopped=False):
        self.drawn, self.values, self.down = drawn, values, drawn.states[-1]
        amounts, place = CHANCES if drawn.discrete else RATES, drawn.states.index
        size = len(drawn.states)
        exact = np.full((size, size), Fraction(0))
        for (a, b), amount in drawn.arrows.items():
            exact[place(a), place(b)] = amounts[amount](values) * (not stopped or a != self.down)
        self.pace = 1 if drawn.discrete else 20  # a continuous chain is uniformised
        exact /= Fraction(self.pace)
        exact += np.diag(1 - exact.sum(axis=1))
        self.step = exact.astype(float)
        chances = {**CHANCES, "1 - q": lambda v: 1 - v["q"]}
        self.start = np.array(
            [
                float(chances[drawn.start[s]](values)) if s in drawn.start else 0
                for s in drawn.states
            ]
        )
        graph = nx.from_numpy_array(self.step, create_using=nx.DiGraph)
        self.graph = nx.relabel_nodes(graph, dict(enumerate(drawn.states)))
        sources = [s for s, chance in zip(drawn.states, self.start, strict=True) if chance]
        self.reached = set(sources).union(*(nx.descendants(self.graph, s) for s in sources))
        self.classes = list(nx.strongly_connected_components(self.graph))
        self.closed = list(nx.attracting_components(self.graph))
        self.ends = [members for members in self.closed if members <= self.reached]

    @cached_property
    def stopped(self):
        return Truth(self.drawn, self.values, stopped=True)

    def period(self, members):
        return gcd(*map(len, nx.simple_cycles(self.graph.subgraph(members))))

    def late(self, states):
        """The probability of the states at twelve late steps in a row."""
        steps = range(2**15, 2**15 + 12)
        rows = np.array([self.start @ np.linalg.matrix_power(self.step, k) for k in steps])
        return rows[:, [self.drawn.states.index(state) for state in states]].sum(axis=1)

    def limit(self, function):
        late = (
            self.stopped.late(self.drawn.states[:-1])
            if function.name == "R"
            else (self.stopped if function.stopped else self).late(function.of.names)
        )
        return late[0] if np.ptp(late) < 1e-7 else None

    def mttf(self):
        stopped = self.stopped
        if any(members != {self.down} for members in stopped.ends):
            return inf
        up = [i for i, s in enumerate(self.drawn.states[:-1]) if s in stopped.reached]
        block = np.eye(len(up)) - stopped.step[np.ix_(up, up)]
        return self.start[up] @ np.linalg.solve(block, np.ones(len(up))) / self.pace


def named(words):
    return set(re.findall(r"\b[A-D]\b", words))


def of(truth, noun):
    return truth.stopped if noun.startswith("stopped") else truth


def without_cycles(truth):
    return all(len(members) == 1 for members in truth.classes)


SOME = r"states? ((?:[A-D]\b(?:, | and | or )?)+)"
CLAIMS = {
    r"so it is ergodic": lambda t: len(t.classes) == 1 and t.period(t.classes[0]) == 1,
    r"The chain has (\d) classes": lambda t, count: len(t.classes) == int(count),
    r"it is an absorbing chain": lambda t: all(len(members) == 1 for members in t.closed),
    r"irreducible, but has period (\d)": lambda t, period: (
        len(t.classes) == 1 and t.period(t.classes[0]) == int(period)
    ),
    rf"The class of {SOME} has period (\d)": lambda t, states, period: (
        named(states) in t.ends and t.period(named(states)) == int(period)
    ),
    rf"Failure is not certain.*can end in {SOME}": lambda t, states: (
        t.mttf() == inf and named(states) & t.stopped.reached
    ),
    r"and never reach the target": lambda t: t.mttf() == inf,
    rf"limiting probability 0. That is true of {SOME}": lambda t, s: t.late(named(s)).max() < 1e-7,
    rf"certain to end in {SOME}": lambda t, states: t.late(named(states)).min() > 1 - 1e-7,
    rf"The (.*) never reaches {SOME}": lambda t, noun, s: not named(s) & of(t, noun).reached,
    r"The (.*) never returns to a state": lambda t, noun: without_cycles(of(t, noun)),
    r"probabilities are limits": lambda t: all(t.period(members) == 1 for members in t.ends),
    r"more than one closed class": lambda t: len(t.ends) > 1,
    r"no such transition takes place": lambda t: any(
        t.late([s]).max() < 1e-7 or {s} in t.closed for s in "AB"
    ),
}


def words_of(block):
    return "".join(part if isinstance(part, str) else "§" for part in block.parts)


def value_of(expr, values):
    if expr == INFINITY:
        return inf
    return exact_value(substitute(expr, {name: number(value) for name, value in values.items()}))


def is_met(block, values):
    """Whether the values meet every inequality in a sentence."""
    tests = []
    for part in block.parts:
        if isinstance(part, Inline) and part.sign in COMPARISONS:
            tests.append((part.left, part.sign, part.right))
            tests += [(part.lowest, part.sign, part.left)] * (part.lowest is not None)
    return all(COMPARISONS[sign](value_of(a, values), value_of(b, values)) for a, sign, b in tests)


def limit_claimed(blocks, k):
    """The function and its limit, if the sentence at k gives them."""
    words, after = words_of(blocks[k]), blocks[k + 1 : k + 2]
    if words.endswith("§ tends to §."):
        return blocks[k].parts[-4], blocks[k].parts[-2]
    limit = after[0].sides[0] if after and isinstance(after[0], Equation) else None
    if isinstance(limit, Limit) and limit.variable in (N, T):
        return limit.operand, after[0].sides[-1]
    return None


def check_sentences(document, truth, given, seen):
    for step in document.walk():
        for k, block in enumerate(step.blocks):
            if not isinstance(block, Text):
                continue
            words, met = words_of(block), is_met(block, truth.values)
            nearby = [words_of(b) for b in step.blocks[k : k + 3] if isinstance(b, Text)]
            verdicts = {
                pattern: holds(truth, *match.groups())
                for pattern, holds in CLAIMS.items()
                if (match := re.search(pattern, words))
            }
            if (claimed := limit_claimed(step.blocks, k)) and met:
                limit = float(value_of(claimed[1], truth.values))
                verdicts["limit"] = truth.limit(claimed[0]) == pytest.approx(limit, abs=1e-7)
            elif claimed:
                verdicts["limit"] = truth.limit(claimed[0]) is not None
            for pattern, true in verdicts.items():
                seen[pattern, bool(true)] += 1
                assert true or not met, (truth.drawn.text, truth.values, words)
                warned = any(WARNING in each for each in nearby) or "Otherwise" in words
                assert true or warned or not given, (truth.drawn.text, truth.values, words)
            assert not (WARNING in words and "§" in words[: words.index(WARNING)] and met), words


def check_formulas(document, truth, seen):
    """A general formula holds wherever the results put no condition against it."""
    remarks = [b for step in document.walk() for b in step.blocks if isinstance(b, Text)]
    ranges = [b for b in remarks if re.search(RANGE, words_of(b))]
    if not all(is_met(block, truth.values) for block in ranges):
        return
    for answer in document.answers.values():
        label = answer.label
        if label.name in ("MTTF", "passage"):
            true = truth.mttf()
        elif label.name in ("P", "absorb") and label.at is None:
            whole = [m for m in truth.closed if m & {*label.of.names}] * (label.name == "absorb")
            true = truth.late(whole[0] if whole else label.of.names).mean()
        else:
            continue
        seen["formula", True] += 1
        found = float(value_of(answer.formula, truth.values))
        assert found == pytest.approx(true, abs=1e-7), (truth.drawn.text, truth.values, answer.key)


SEEDS = range(24)


@pytest.mark.parametrize("discrete", [False, True])
def test_what_is_said_in_symbols_holds_wherever_its_condition_does(discrete):
    seen = Counter()
    for seed in SEEDS:
        drawn = Drawn(seed, discrete)
        truths = [Truth(drawn, point) for point in drawn.points()]
        for document, truth in product(drawn.documents({}), truths):
            check_sentences(document, truth, False, seen)
            check_formulas(document, truth, seen)
    # The conditions were needed: these claims were met at points where they are false.
    assert seen["limit", True] > 50 and seen["formula", True] > 100
    assert len({pattern for pattern, true in seen if not true}) >= 4


@pytest.mark.parametrize("numeric", [False, True])
@pytest.mark.parametrize("discrete", [False, True])
def test_what_the_values_break_is_not_left_standing(discrete, numeric):
    seen = Counter()
    for seed in SEEDS:
        drawn, random = Drawn(seed, discrete), Random(seed)
        values = random.choice(drawn.points())
        if rates := [name for name in values if name in "xy"]:
            values[random.choice(rates)] *= random.randint(0, 1)
        for document in drawn.documents(values, numeric=numeric):
            check_sentences(document, Truth(drawn, values), True, seen)
    assert len(seen) >= 8
    assert any(not true for _, true in seen) != numeric
