"""An answer that only a numerical method gave is checked by another one."""

import json

import mpmath
import pytest
from flint import acb

import markovsym as ms
from markovsym.algebra import balls
from markovsym.numeric import exponential, pade
from markovsym.numeric.certified import Certified

RING = "\n".join(f"{k} -> {(k + 1) % 14} : 0.{k + 1}" for k in range(14)) + "\ndown: 5"
CYCLE = "up -> down : 2 t\ndown -> up : 3\ndown: down"
STAGES = "1 -> 2 : t^1.5\n2 -> 3 : t^0.5\n3 -> 4 : 1"
OFF = acb(1.0000001)


def scaled(result):
    if isinstance(result, dict):
        return {state: p * OFF for state, p in result.items()}
    return [p * OFF for p in result] if isinstance(result, list) else result * OFF


CASES = [
    (RING, "A(7)", exponential, "distribution"),
    (RING, "1 - mean_A(7)", exponential, "accumulated"),
    ("time: discrete\n" + RING, "P[3](40)", exponential, "distribution"),
    (CYCLE, "U(1)", Certified, "at"),
    (CYCLE, "mean_A(1)", Certified, "accumulated"),
    (STAGES, "MTTF", Certified, "time_in"),
    ("hazard: 1 + t^1.5", "MTTF", balls, "integral"),
    ("reliability: exp(-t - t^2.5)", "MTTF", balls, "integral"),
]


@pytest.mark.parametrize(("model", "quantity", "owner", "name"), CASES)
def test_a_fault_in_the_numeric_route_is_noticed(model, quantity, owner, name, monkeypatch):
    def verification():
        return ms.solve(ms.parse(model), quantity, detail="answer").verify()

    assert repr(verification()).endswith(("hold.", "holds."))
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: scaled(sound(*arguments)))
    assert not verification()


def test_past_the_second_method_an_answer_is_reported_as_not_checked(monkeypatch):
    monkeypatch.setattr(pade, "_MOST_STATES", 10)
    verification = ms.solve(ms.parse(RING), "P[3](7)", detail="answer").verify()
    assert verification.checked == 0
    assert [doubt.number for doubt in verification.unchecked] == [1]
    assert "These were not checked:\nEquation (1): P[3](7)" in repr(verification)


def test_digits_without_a_bound_are_called_an_estimate():
    """The rate is 0 now and then, so nothing bounds how long the last units may live."""
    solution = ms.solve(ms.parse("1 -> 2 : 1 + sin(t)\n2 -> 1 : 1\n2 -> 3 : 9"), "MTTF", "R(1)")
    assert "The digits given for MTTF are an estimate" in " ".join(str(solution).split())
    answers = json.loads(solution.to_json())["answers"]
    assert answers["MTTF"]["estimate"] is True
    assert "estimate" not in answers["R(1)"]
    assert [repr(doubt).split()[2] for doubt in solution.verify().unchecked] == ["MTTF"]


def test_more_digits_are_certified_on_request():
    solution = ms.solve(ms.parse(CYCLE), "U(1)", digits=30)
    with mpmath.workdps(40):
        true = mpmath.quad(lambda u: 2 * u * mpmath.exp(u * u + 3 * u - 4), [0, 1])
        assert solution.document.answers["U(1)"].decimal(None).text == mpmath.nstr(true, 30)


def test_a_tiny_probability_keeps_its_digits():
    value = ms.solve(ms.parse("a -> b : 1e-15 t\nb -> a : 1\ndown: b"), "U(2)").value("U(2)")
    assert value == pytest.approx(1e-15 * float(1 + mpmath.exp(-2)), rel=1e-12)


def test_the_area_under_a_very_long_life_is_not_taken_for_infinite():
    model = "component u: count = 3, fail = 3e-20, repair = 0.5\nworks: parallel\ncrews: 1"
    assert ms.solve(ms.parse(model), "MTTF").verify()
