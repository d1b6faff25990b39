"""Telegrams as files."""

import csv
import hashlib
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leubench.base._file_names import file_stems
from leubench.project._consistency import all_telegrams
from leubench.project._load import load_project
from leubench.telegram import parse
from runs import PROJECT, table_rows, write_rows
from workbench import command, telegram


def index():
    return list(csv.DictReader(Path("out/index.csv").read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    "options", [(), ("--format", "base64", "--shaped"), ("--format=binary",), ("--format=BYTES",)]
)
def test_every_telegram_comes_back_from_its_file(options):
    assert command("export", PROJECT, "--out", "out", *options).status == 0
    expected = sorted(each.hex for each in all_telegrams(load_project(PROJECT)))
    assert sorted(row["telegram"] for row in index()) == expected
    for row in index():
        data = Path("out", row["file"]).read_bytes()
        text = data.hex() if row["file"].endswith(".bin") else data.decode()
        assert (parse(text).hex, hashlib.sha256(data).hexdigest()) == (
            row["telegram"],
            row["sha256"],
        )


def test_awkward_names_stay_inside_the_folder_and_apart():
    names = [
        "../x",
        "..\\x",
        "CON",
        "a:b",
        "a?b",
        "Zürich",
        "Zurich",
        "停",
        "=1",
        "y" * 199,
        "y" * 200,
    ]
    rows = [[name, "nul.", "red", "1", telegram(group=n).hex] for n, name in enumerate(names)]
    write_rows(Path("t.csv"), [table_rows()[0], *rows])
    assert command("export", "t.csv", "--out", "out").status == 0
    assert len(list(Path("out").glob("leu_*.hex"))) == len(names)
    assert [row["leu"] for row in index()] == [name.replace("=", "'=") for name in names]


@given(st.lists(st.tuples(st.text("aA_-./é ", max_size=3), st.text(max_size=40)), unique=True))
def test_file_names_are_plain_and_distinct_in_any_letter_case(names):
    stems = file_stems([("leu", *each) for each in names])
    assert len({stem.lower() for stem in stems}) == len(names)
    assert all(re.fullmatch(r"leu_[A-Za-z0-9_-]{1,70}", stem) for stem in stems)


def test_an_export_is_not_mixed_with_an_earlier_one():
    assert command("export", PROJECT, "--out", "out", "--leu", "b").status == 0
    assert {(row["leu"], row["group"]) for row in index()} == {("B", "B"), ("", "B")}
    assert "out: is not empty" in command("export", PROJECT, "--out", "out").err


def test_faulty_data_is_not_exported():
    Path("p.yaml").write_text(PROJECT.read_text().replace("key: 3", "key: 4"))
    result = command("export", "p.yaml", "--out", "out")
    assert (result.status, Path("out").exists(), "keys 3 and 4" in result.err) == (1, False, True)
