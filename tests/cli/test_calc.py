"""`leubench calc`: every example of the manual gives the result that it shows."""

import json
import re

import pytest
from typer.testing import CliRunner

from leubench.cli._calc import app
from support import ROOT, leubench

MANUAL = (ROOT / "docs" / "calculations.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^\| `calc ([^`]+)` \| `(\w+)` ([\d.]+) \|", MANUAL, re.MULTILINE)


@pytest.mark.parametrize(("command", "key", "value"), EXAMPLES)
def test_the_examples_of_the_manual(command, key, value):
    document = json.loads(CliRunner().invoke(app, [*command.split(), "--json"]).stdout)
    assert document[key] == pytest.approx(float(value), abs=0.005)
    assert document["working"]


def test_the_manual_has_an_example_of_every_calculation():
    names = {each.callback.__name__.replace("_", "-") for each in app.registered_commands}
    assert {command.split()[0] for command, _, _ in EXAMPLES} == names - {"aspects"}


def test_the_working_is_shown():
    result = leubench("calc", "overlap", "--system", "metre", "--gradient=-12", "--speed", 60)
    assert result.returncode == 0
    assert result.stdout.splitlines()[-1] == "Overlap: 52 m"
    assert result.stdout in MANUAL


def test_outside_the_tables_is_bad_input():
    result = leubench("calc", "overlap", "--system", "zbms", "--gradient=-81", "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert "-81 ‰ is outside -80 to 80 ‰" in result.stderr


def test_an_aspect_set_lists_its_lamp_failures():
    document = json.loads(CliRunner().invoke(app, ["aspects", "N", "--json"]).stdout)
    failure = {"signal": "main", "image": "execute 60", "lamp": "6", "becomes": "clear"}
    assert failure in document["lamp_failures"]
    assert "main 2 without orange is 1" in CliRunner().invoke(app, ["aspects", "CJ"]).stdout
