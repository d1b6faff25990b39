import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leubench import InputError, RigError
from leubench.evidence._journal import Journal, read_journal
from leubench.verification._record import read_record
from runs import PROJECT, SAMPLES
from support import leubench

SAMPLE = SAMPLES / "record-v1.jsonl"
DATA = SAMPLE.read_bytes()
LINES = DATA.splitlines(keepends=True)


def test_format_1_opens_whole():
    run = read_record(SAMPLE).run
    assert (run.verdict, run.simulated, run.complete) == ("fail", True, True)
    assert [sitting.operator for sitting in run.sittings] == ["Crew 1", "Crew 2"]
    assert {step.part for step in run.steps} >= {"aspects", "changes", "cut-off", "groups"}
    outcomes = [outcome for _, outcome in run.results()]
    assert any(outcome.plots and outcome.measurements for outcome in outcomes)
    assert any(outcome.differences for outcome in outcomes)
    assert any(attempts[0].outcome.verdict == "error" for attempts in run.attempts.values())
    assert run.end.diagnosis


def test_a_record_of_format_1_can_be_resumed(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "record.jsonl")
    assert leubench("verify", PROJECT, "--rig", "virtual", "--resume", tmp_path).returncode == 1
    assert (tmp_path / "record.jsonl").read_bytes().startswith(DATA)


@given(at=st.integers(0, len(DATA) - 2), bit=st.integers(0, 7))
def test_any_changed_bit_is_detected(at, bit, tmp_path_factory):
    path = tmp_path_factory.mktemp("r") / "record.jsonl"
    path.write_bytes(DATA[:at] + bytes([DATA[at] ^ 1 << bit]) + DATA[at + 1 :])
    line = DATA.count(b"\n", 0, at) + 1
    with pytest.raises(InputError, match=f"line {line}: the record is damaged"):
        read_record(path)


@pytest.mark.parametrize(
    "lines",
    [
        LINES[:4] + LINES[5:],
        [*LINES[:3], LINES[4], LINES[3], *LINES[5:]],
        [*LINES, LINES[-1]],
        LINES[1:],
        [*LINES[:4], LINES[4][:-1] + b" (torn)\n", *LINES[5:]],
    ],
    ids=["removed", "swapped", "repeated", "headless", "marked torn"],
)
def test_changed_order_is_detected(lines, tmp_path):
    (tmp_path / "record.jsonl").write_bytes(b"".join(lines))
    with pytest.raises(InputError, match="damaged"):
        read_record(tmp_path)


@given(size=st.integers(len(LINES[0]), len(DATA) - 1))
def test_a_record_cut_anywhere_is_incomplete_and_can_grow_again(size, tmp_path_factory):
    path = tmp_path_factory.mktemp("r") / "record.jsonl"
    path.write_bytes(DATA[:size])
    assert read_record(path).run.verdict == "error"
    with Journal(path, "existing") as journal:
        journal.append({"note": 1})
    assert path.read_bytes().startswith(DATA[:size])
    assert len(read_journal(path).entries) == DATA.count(b"\n", 0, size + 1) + 1


def test_an_entry_that_has_lost_its_line_feed_still_counts(tmp_path):
    path = tmp_path / "r"
    path.write_bytes(DATA[:-1])
    with Journal(path, "existing") as journal:
        journal.append({"note": 1})
    assert len(read_journal(path).entries) == len(LINES) + 1


def test_a_record_has_one_writer(tmp_path):
    with Journal(tmp_path / "r", "new"), pytest.raises(InputError, match="another leubench"):
        Journal(tmp_path / "r", "existing")


def test_a_newer_format_is_named_as_such(tmp_path):
    with Journal(tmp_path / "record.jsonl", "new") as journal:
        journal.append({"format": "leubench run record", "version": 3})
    with pytest.raises(InputError, match="version 3"):
        read_record(tmp_path)


@pytest.mark.parametrize("first", range(1, len(LINES)))
def test_marking_the_last_lines_as_torn_is_damage(first, tmp_path):
    marked = [line[:-1] + b" (torn)\n" for line in LINES[first:]]
    (tmp_path / "record.jsonl").write_bytes(b"".join([*LINES[:first], *marked]))
    with pytest.raises(InputError, match=f"line {first + 1}: the record is damaged"):
        read_record(tmp_path)


def test_a_link_leads_to_the_same_lock(tmp_path):
    with Journal(tmp_path / "r", "new"):
        (tmp_path / "link").symlink_to(tmp_path / "r")
        with pytest.raises(InputError, match="another leubench"):
            Journal(tmp_path / "link", "existing")


@pytest.mark.parametrize("how", ["replaced", "removed", "hard link"])
def test_a_writer_notices_that_its_file_is_no_longer_its_own(how, tmp_path):
    path, other = tmp_path / "r", tmp_path / "other"
    with Journal(path, "new") as journal:
        journal.append({"line": 1})
        if how == "replaced":
            shutil.copy(path, other).replace(path)
        elif how == "removed":
            path.rename(other)
        else:
            other.hardlink_to(path)
            with Journal(other, "existing") as second:
                second.append({"line": 2})
        with pytest.raises(RigError):
            journal.append({"line": 3})
    kept = read_journal(path if path.exists() else other)
    assert {"line": 3} not in [entry for _, entry in kept.entries]
