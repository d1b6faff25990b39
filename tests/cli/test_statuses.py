"""Status 1 means that a device or the data failed, and nothing else."""

import os
import re
import shutil
import subprocess

import pytest

from runs import TABLE, table_rows
from support import COMMAND, leubench
from workbench import NEW, command

STOP = table_rows()[1][4]


@pytest.mark.parametrize("command", ["report", "init"])
def test_a_name_that_no_file_can_have_is_bad_input(command):
    assert leubench(command, "x" * 300).returncode == 2


@pytest.mark.parametrize(
    "arguments", [("verify", TABLE, "--readings", TABLE), ("telegram", "shape", STOP)]
)
def test_a_closed_pipe_is_no_verdict(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run([*COMMAND, *arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert result.returncode == 3
    assert b"Traceback" not in result.stderr


def test_a_report_does_not_overwrite_an_input_and_says_if_the_readings_are_the_project(tmp_path):
    shutil.copy(TABLE, "t.csv")
    result = leubench("verify", "t.csv", "--readings", "t.csv", "--out", "run")
    assert "THE READINGS ARE THE PROJECT FILE ITSELF" in result.stdout
    assert leubench("report", "run", "-o", "t.csv").returncode == 2
    assert (tmp_path / "t.csv").read_bytes() == TABLE.read_bytes()


def test_options_with_their_default_values_change_nothing():
    plain = leubench("telegram", "shape", STOP)
    assert plain.stdout == leubench("telegram", "shape", STOP, "--format", "hex").stdout
    shaped = plain.stdout.split(";")[-2]
    checked = [leubench("telegram", "check", "--json", *gap, shaped).stdout for gap in ([], ["--"])]
    assert checked[0] == checked[1] == '[{"line": 1, "broken": []}]\n'


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "construct", "rich", "yaml", "leubench.project._load"}),
        (["telegram", "shape", STOP], {"construct", "rich", "yaml", "leubench.cli._verify"}),
        (["telegram", "decode", NEW.hex], {"numpy", "rich", "yaml", "leubench.cli._verify"}),
    ],
    ids=["help", "shape", "decode"],
)
def test_a_short_command_loads_only_what_it_needs(arguments, unwanted):
    result = leubench(*arguments, env={"PYTHONVERBOSE": "1"})
    loaded = set(re.findall(r"^import '(\S+)'", result.stderr, re.MULTILINE))
    assert (result.returncode, "typer" in loaded, loaded & unwanted) == (0, True, set())


def test_a_mistyped_command_is_bad_usage():
    result = command("verfy")
    assert result.status == 2
    assert "No such command 'verfy'. Did you mean 'verify'" in result.text
