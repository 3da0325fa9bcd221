"""Each sentence that asserts something: a model of which it is true, and one of which it is not."""

from math import exp

import pytest

import markovsym as ms
from markovsym.derivation.figures import Plot

pytestmark = pytest.mark.filterwarnings("ignore")

STEPS = "time: discrete\n"
FLIP = STEPS + "1 -> 2 : a\n2 -> 1 : b\n"
SWAP = STEPS + "1 -> 2 : 1\n2 -> 1 : 1\n"
RUIN = STEPS + "1 -> 0 : q\n1 -> 2 : 1 - q\n2 -> 1 : q\n2 -> 3 : 1 - q\ndown: 0\n"
SQUARE = STEPS + "A -> B : p\nB -> C : p\nC -> D : p\nD -> A : p\n"
SQUARE += "B -> A : 1 - p\nC -> B : 1 - p\nD -> C : 1 - p\nA -> D : 1 - p\n"
LOOP = STEPS + "A -> B : 1\nB -> A : 1 - p\nB -> C : p\nC -> D : 1\nD -> A : 1\n"
UNIT = "Up -> Down : x\nDown -> Up : y\ndown: Down\n"
LEAK = "a -> b : x\nb -> a : y\nb -> c : z\n"
COVERED = "a -> b : p x\nb -> a : y\nb -> c : z\na -> c : x\nprobability: p\n"
RING = "A -> B : a\nB -> C : b\nC -> A : c\n"
FORK = "S -> A : p x\nS -> C : (1 - p) x\nA -> B : a\nB -> A : b\nC -> D : a\nD -> C : b\n"
ROW = "A -> B : a\nB -> A : b\nB -> C : a\nC -> B : b\n"
GRID = ROW.replace("C", "D") + "A -> C : a\nC -> A : b\nC -> D : a\nD -> C : b\n"
SPARE = "component A: fail = x\ncomponent B: fail = x, idle = 0\nworks: parallel\n"
MENDED = "component A: fail = x, repair = y\ncomponent B: fail = x, repair = y\n"
GENERAL = "component unit: count = k, fail = x, idle = w\nworks: 2 of k\n"
PLANT = "component A: count = 2, fail = x, repair = y, capacity = 10\n"
NOT_MET = "The given values do not meet this condition"


def solved(source, finds, values=None, **options):
    model = ms.parse(source) if "\n" in source else ms.load(source)
    return ms.solve(model.with_values(values or {}), *finds.split("; "), **options)


def words(solution):
    return " ".join(solution.to_text(width=400).split())


def case(source, finds, **settings):
    options = {key: settings.pop(key) for key in ("method", "numeric", "detail") if key in settings}
    return source, finds, settings, options


# The sentence, where it stands, and where it must not.
SENTENCES = [
    (
        "all terms but the constant die away for 0 < p < 1, and P₁(n) tends to 1/2",
        case("digit-channel", "P[1](n)"),
        case("digit-channel", "P[1](n)", p=1, numeric=True),
    ),
    (
        f"{NOT_MET}: P₁(n) keeps cycling, and has no limit",
        case("digit-channel", "P[1](n)", p=1),
        case("digit-channel", "P[1](n)", p=0.1),
    ),
    ("lim(n→∞) P₁(n) = 0", case("digit-channel", "P[1](n)", p=0), case("digit-channel", "P[1](n)")),
    (
        "die away for 0 < a + b < 2, and",
        case(FLIP, "P[1](n)"),
        case(FLIP, "P[1](n)", a=0.5, numeric=True),
    ),
    ("all terms but the constant die away, and", case(UNIT, "A(t)"), case(SWAP, "P[1](n)")),
    ("every term dies away, and R(t) tends to 0", case(LEAK, "R(t)"), case(LEAK, "R(t)", z=0)),
    ("lim(t→∞) R(t) = 1", case(LEAK, "R(t)", z=0), case(LEAK, "R(t)", y=0)),
    (
        "every exponential dies away for x + y > 0",
        case(UNIT, "limiting", x=0, y=0, method="limit"),
        case(UNIT, "limiting", x=0, y=1, method="limit"),
    ),
    ("4x y, which is positive, so the roots", case(LEAK, "R(t)"), case(RING, "P[A](t)")),
    ("which is positive for p > 0, so", case(COVERED, "R(t)"), case(LEAK, "R(t)")),
    ("so the chain is reversible", case(GRID, "limiting"), case(LEAK, "limiting; R(t)")),
    ("so the class is reversible", case("S -> A : x\n" + GRID, "limiting"), case(GRID, "limiting")),
    (
        "states of the chain stand in a row",
        case(ROW, "limiting"),
        case("S -> A : x\n" + ROW, "P[A]"),
    ),
    (
        "The chain never returns",
        case("a -> b : x\nb -> c : y\n", "transient"),
        case(RING + "down: C", "R(t)"),
    ),
    ("The stopped chain never returns", case(RING + "down: C", "R(t)"), case(RING, "transient")),
    (
        "The stopped chain never reaches state Up",
        case(UNIT + "start: Down", "R(s)"),
        case(UNIT, "R(s)"),
    ),
    ("P̃_Down(0) = 1/2", case(UNIT + "start: Up = 1/2, Down = 1/2", "R(t)"), case(UNIT, "R(t)")),
    ("This holds where a + b ≠ 0", case(FLIP, "P[1](n)"), case(FLIP[len(STEPS) :], "P[1](t)")),
    ("This holds for a > 0, b > 0 and a + b < 2", case(FLIP, "classes"), case(SWAP, "classes")),
    ("so it is ergodic", case(UNIT, "classes"), case(UNIT.replace("x", "exp(-t)"), "classes")),
    (
        f"absorbing chain. This holds for z > 0. {NOT_MET}",
        case(LEAK, "limiting", z=0),
        case(LEAK, "limiting", z=1),
    ),
    ("for the long run hold for p > 0.", case("digit-channel", "limiting"), case(UNIT, "limiting")),
    (
        "probabilities are limits for p < 1.",
        case("digit-channel", "limiting"),
        case(SQUARE, "limiting"),
    ),
    ("Long-run shares by substitution", case(SWAP, "limiting"), case(FLIP, "limiting")),
    (
        "has period 2 for 0 < p < 1, so",
        case(SQUARE, "limiting", detail="answer", p=0.5),
        case(SQUARE, "limiting", detail="answer", p=1),
    ),
    (
        "has period 4 at the given values",
        case(LOOP, "limiting", p=1),
        case(LOOP, "limiting", p=0.5),
    ),
    (
        "Failure is not certain for q < 1",
        case(RUIN, "MTTF", detail="answer"),
        case(RUIN, "MTTF", q=1, detail="answer"),
    ),
    (
        "Failure is not certain at the given values",
        case(UNIT, "MTTF", x=0),
        case(UNIT, "MTTF", y=0),
    ),
    ("passage[0] is infinite for q < 1", case(RUIN, "passage[0]"), case(RUIN, "passage[0]", q=1)),
    (
        "The formula for MTTF holds for p > 0",
        case(STEPS + "A -> B : p", "MTTF"),
        case(COVERED, "MTTF"),
    ),
    (
        "certain to end in state B for p > 0",
        case(STEPS + "A -> B : p", "absorb[B]"),
        case(RUIN, "absorb[0]"),
    ),
    ("A closed class counts as a whole", case(FORK, "absorb[A]"), case(FORK, "absorb[A, B]")),
    ("counts the entry into any closed class", case(FORK, "MTTA"), case(RUIN, "MTTA")),
    (
        "more than one closed class for 0 < p < 1",
        case(FORK, "T[A]"),
        case(FORK, "T[A]", p=1, detail="answer"),
    ),
    ("no such transition takes place", case(RING, "f[A -> C]"), case(RING, "f[C -> A]")),
    ("from 0 to n − 1", case(FLIP + "down: 2", "mean_A(n)"), case(UNIT, "mean_A(t)")),
    (
        "never pass through a down state",
        case(FLIP + "down: 2", "R(2)", method="tree"),
        case(FLIP + "down: 2", "A(2)", method="tree"),
    ),
    (
        "the probability of staying in state 0 or 1 is 0",
        case("digit-channel", "limiting", p=1),
        case("digit-channel", "limiting", p=0.5),
    ),
    (
        "the probabilities of 0 → 1 and 1 → 0 are 0",
        case("digit-channel", "limiting", p=0),
        case("digit-channel", "limiting", p=1),
    ),
    (
        "two poles merge into a repeated one, so",
        case("a -> b : x\nb -> c : y", "R(t)", x=1, y=1),
        case("a -> b : x\nc -> c2 : y\nstart: a = w, c = 1 - w\ndown: b", "MTTF", w=1),
    ),
    ("A unit in standby cannot fail", case(SPARE, "MTTF"), case(SPARE + "common cause: c", "MTTF")),
    (
        "Each unit has its own repair crew",
        case(MENDED, "limiting"),
        case(MENDED.replace(", repair = y", "", 1), "limiting"),
    ),
    (
        "Nothing is repaired",
        case(MENDED.replace("= y", "= 0"), "limiting"),
        case(MENDED, "limiting"),
    ),
    (
        "A running unit never fails",
        case(GENERAL, "MTTF; variance", x=0),
        case(GENERAL, "MTTF; variance", w=0),
    ),
    (
        "Here each level has only one state",
        case(PLANT, "capacity"),
        case(MENDED.replace("y\n", "y, capacity = 1\n"), "capacity", x=0),
    ),
]


@pytest.mark.parametrize(("sentence", "true", "false"), SENTENCES, ids=[s[0] for s in SENTENCES])
def test_a_sentence_stands_only_where_it_is_true(sentence, true, false):
    for (source, finds, values, options), expected in ((true, True), (false, False)):
        solution = solved(source, finds, values, **options)
        assert (sentence in words(solution)) == expected
        assert solution.verify()


def test_an_absorbing_chain_is_not_called_reversible():
    assert "reversible" not in words(solved(LEAK, "transient; R(t); MTTF; limiting; classes"))


@pytest.mark.parametrize(
    ("source", "find", "method", "values", "expected"),
    [
        (UNIT, "MTTA", None, {"x": 4, "y": 0}, 1 / 4),
        (LEAK, "absorb[b]", None, {"x": 1, "y": 0, "z": 0}, 1),
        (LEAK + "down: b", "MDT", None, {"x": 1, "y": 5, "z": 0}, 1 / 5),
        (UNIT, "A(0)", "integrating-factor", {"x": 1, "y": 0}, 1),
    ],
)
def test_a_refusal_is_tested_again_at_the_values(source, find, method, values, expected):
    with pytest.raises(ms.InputError):
        solved(source, find, dict.fromkeys(values, 1), method=method)
    solution = solved(source, find, values, method=method)
    assert solution.value(find) == pytest.approx(expected)
    assert "The steps below are for the chain that this leaves" in words(solution)
    assert method is None or method in [step.kind for step in solution.document.walk()]


def test_a_lone_state_is_absorbing():
    assert solved(STEPS + "A -> A : 1\n", "MTTA").value("MTTA") == 0


def test_the_product_gives_way_where_a_unit_starts_failed():
    numbered = "0 -> 1 : 2\n1 -> 2 : 1\n1 -> 0 : 3\n2 -> 1 : 6\ndown: 2\nstart: 1\n"
    solution = solved(numbered, "U(1)", method="product")
    assert "needs every unit to work at the start" in words(solution)
    assert solution.value("U(1)") == pytest.approx((1 - exp(-4)) * (1 + 3 * exp(-4)) / 16)


def test_units_are_read_from_the_state_in_which_all_work():
    numbered = "0 -> 1 : 2 y\n1 -> 2 : y\n1 -> 0 : x\n2 -> 1 : 2 x\ndown: 0\nstart: 2\n"
    solution = solved(numbered, "A; A(t)", method="product")
    assert "P₀ = q²" in words(solution)
    assert "x p = y q" in words(solution)
    assert solution.verify()


@pytest.mark.parametrize(("repair", "expected"), [(1, True), (0, False)])
def test_a_caption_is_true_at_the_values(repair, expected):
    steps = solved(UNIT, "transient", {"x": 1, "y": repair}).document.walk()
    (plot,) = (block for step in steps for block in step.blocks if isinstance(block, Plot))
    assert ("Thin lines" in plot.caption) == expected


def test_the_cure_for_a_system_that_is_never_down_works():
    with pytest.raises(ms.InputError, match="'works: parallel'"):
        solved(MENDED, "A")
    assert solved(MENDED + "works: parallel", "A", {"x": 1, "y": 1}).value("A") == 3 / 4


def test_a_level_that_only_the_values_keep():
    never_mended = PLANT + "component B: fail = z, capacity = 20\n"
    solution = solved(never_mended, "capacity", {"x": 1, "y": 1, "z": 0})
    assert solution.value("P[capacity = 40]") == 1 / 4
    assert "The values change where the chain ends" in words(solution)
    assert solution.verify()


def test_a_root_that_meets_another_pole_at_an_end_is_excluded():
    side = "A -> B : x\nA -> C : p x\nB -> A : 2\nC -> A : p x\nprobability: p\n"
    assert "This holds where p ≠ 0" in words(solved(side, "P[B](t)"))
    assert "two poles merge, so" in words(solved(side, "P[B](t)", {"p": 0}))


def test_a_path_to_failure_is_not_said_to_avoid_the_down_states():
    said = words(solved(FLIP + "down: 2", "Ptilde[2](2)", method="tree"))
    assert "a path that comes to a down state stays there" in said
    assert "never pass through" not in said


def test_each_rule_names_its_own_substitution():
    said = words(solved("hazard: 1/(1 + 4 t^2) + exp(-9 t^2)\n", "R(t)"))
    assert "substitute x = 2t to reach the arctangent" in said
    assert "substitute x = 3t to reach the error function" in said
