"""Help, `examples` and `convert`."""

import json
from pathlib import Path

import pytest

from markovsym.cli.application import COMMANDS
from markovsym.formats.load import example_names, example_text
from markovsym.model.asks import METHODS
from tests.formats.meaning import read


@pytest.mark.parametrize("arguments", [[], ["--help"], ["-h"], ["help"]])
def test_help_names_every_command(markovsym, arguments):
    status, out, _ = markovsym(*arguments)
    assert status == 0
    assert all(f"\n  {command} " in out for command in COMMANDS)


@pytest.mark.parametrize("command", [command for command in COMMANDS if command != "serve"])
def test_the_help_of_a_command_has_an_example(markovsym, command):
    assert f"  markovsym {command}" in markovsym(command, "--help").out


def test_the_help_of_solve_names_every_method(markovsym):
    out = "".join(markovsym("help", "solve").out.split())
    assert all(method in out for method in METHODS)


def test_version(markovsym):
    assert markovsym("--version").out.startswith("markovsym 0.")


@pytest.mark.parametrize(("word", "cure"), [("slove", "'solve'"), ("pumps", "solve pumps")])
def test_an_unknown_command(markovsym, word, cure):
    status, _, err = markovsym(word)
    assert status == 2
    assert cure in err


def test_the_examples_are_listed_with_their_titles(markovsym):
    rows = dict(line.split(maxsplit=1) for line in markovsym("examples").out.splitlines())
    assert list(rows) == example_names()
    assert rows["single-unit"] == "One repairable unit"


@pytest.mark.parametrize("name", example_names())
def test_an_example_has_no_warning(name):
    assert read(example_text(name)).warnings == ()


def test_an_example_is_a_model_to_start_from(markovsym):
    Path("mine.markov").write_text(markovsym("examples", "tie-line").out)
    assert markovsym("solve", "mine.markov") == markovsym("solve", "tie-line")


def test_an_example_does_not_replace_a_model_that_was_worked_on(markovsym):
    assert markovsym("examples", "coin", "-o", "mine.markov").status == 0
    Path("mine.markov").write_text("mine")
    assert markovsym("examples", "coin", "-o", "mine.markov").status == 2
    assert Path("mine.markov").read_text() == "mine"


def test_an_unknown_example(markovsym):
    status, _, err = markovsym("examples", "pump")
    assert status == 2
    assert "'pumps'" in err


def test_a_converted_table_keeps_its_flags(markovsym):
    Path("m.csv").write_text("A,B,C\n0.33,0.33,0.33\n0.5,0.5,0\n0,0.5,0.5")
    flags = ("--rescale", "--down", "C", "--start", "B")
    status, _, err = markovsym("convert", "m.csv", *flags, "-o", "m.markov")
    assert status == 0
    assert "taken as discrete" in err
    solved = json.loads(markovsym("solve", "m.markov", "--find", "MTTF", "--format", "json").out)
    # m_B = 1 + (m_A + m_B)/2 and m_A = 1 + (m_A + m_B)/3
    assert solved["answers"]["MTTF"]["value"] == 7


def test_convert_applies_settings_and_keeps_comments(markovsym):
    out = markovsym("convert", "standby-generator", "--set", "lambda_2=2/week").out
    assert "lambda_2 = 2/week\n" in out
    assert "lambda_2_minus  # the spare fails while waiting\n" in out


def test_convert_to_prism(markovsym):
    assert markovsym("convert", "pumps", "-o", "pumps.prism").status == 0
    assert "ctmc" in Path("pumps.prism").read_text()
    assert "but not read" in markovsym("solve", "pumps.prism").err
