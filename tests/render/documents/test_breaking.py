"""Breaking a formula must fit it to the line, and must not change what it says."""

import random
import re

import pytest

from markovsym.notation.parse import parse_expression
from markovsym.render.latex_math import LatexMedium
from markovsym.render.layout.breaking import Breaker
from markovsym.render.layout.tables import column_groups
from markovsym.render.terminal_math import TerminalMedium
from tests.notation.random_trees import trees, value

_ONLY_LAYOUT = re.compile(r"\\begin\{array\}\{l\}|\\end\{array\}|\\\\ \\quad|\{\} |\\bigg?[lr]?")


@pytest.mark.parametrize(
    ("dialect", "room"),
    [(TerminalMedium(), 24), (TerminalMedium(), 50), (LatexMedium(), 14), (LatexMedium(), 25)],
)
def test_the_lines_fit_and_read_back_with_the_same_value(dialect, room):
    broken = 0
    for expr, expected in trees(random.Random(room), 120, depth=4):
        lines = Breaker(dialect, room).lines(expr)
        broken += len(lines) > 1
        assert max(map(dialect.measure, lines)) <= room, lines
        assert value(parse_expression(_ONLY_LAYOUT.sub("", " ".join(lines)))) == expected, lines
    assert broken > 20


def test_a_sum_is_broken_before_a_sign():
    expr = parse_expression("a_1 b + a_2 b - a_3 (b + c) + a_4")
    assert Breaker(TerminalMedium(), 16).lines(expr) == ["a₁b + a₂b", "− a₃(b + c) + a₄"]


def test_only_the_widest_columns_give_way():
    (group,) = column_groups([5, 100, 10, 80], room=78, gap=1, narrowest=20)
    assert group == pytest.approx({0: 5, 1: 30, 2: 10, 3: 30}, abs=1e-3)


def test_a_split_table_repeats_its_first_column():
    groups = column_groups([5, 10, 10, 10, 10], room=30, gap=1, narrowest=20)
    assert [list(group) for group in groups] == [[0, 1, 2], [0, 3, 4]]
