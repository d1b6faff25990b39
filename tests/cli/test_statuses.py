"""Status 1 means that a device or the data failed, and nothing else."""

import os
import shutil
import subprocess

import pytest

from runs import TABLE, table_rows
from support import COMMAND, leubench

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


def test_the_quick_start_of_shape_and_check_gives_what_the_full_parser_does():
    quick = leubench("telegram", "shape", STOP)
    assert quick.stdout == leubench("telegram", "shape", STOP, "--format", "hex").stdout
    shaped = quick.stdout.split(";")[-2]
    checked = [leubench("telegram", "check", "--json", *gap, shaped).stdout for gap in ([], ["--"])]
    assert checked[0] == checked[1] == '[{"line": 1, "broken": []}]\n'
