"""A log that is replaced, shared or damaged, and names that no page could hold."""

import shutil
from pathlib import Path

import pytest

from leubench.programming._log import file
from leubench.programming._log.file import open_log, read_log
from papers import pages
from runs import SAMPLES
from workbench import LOG, NEW, OLD, command, held, states, telegram

RECOVER = ("balise", "recover", "-o", "new.jsonl", "--operator", "Zoé")
NEW_LOG = ("--log", "new.jsonl")


def replace_by_a_copy():
    shutil.copy(LOG, "copy")
    Path("copy").replace(LOG)


@pytest.mark.parametrize(
    ("words", "answers"),
    [
        (("program", telegram(group=8)), ["B1", replace_by_a_copy, "yes"]),
        (("batch", telegram(group=8)), [replace_by_a_copy, "", "B1", "yes"]),
        (("batch", telegram(group=8)), ["", "B1", replace_by_a_copy, "yes", "", "B1", "yes"]),
        (("restore",), [replace_by_a_copy, "yes"]),
    ],
)
def test_a_log_that_is_replaced_during_a_prompt_is_noticed_before_the_write(bench, words, answers):
    balise = bench.lay("B1", OLD)
    bench.program(NEW, "--yes")
    before = LOG.read_bytes()
    result = bench.run("balise", *words, answers=answers)
    assert (result.status, "was replaced or changed" in result.text) == (3, True)
    assert (held(balise), LOG.read_bytes()) == (NEW, before)


def test_a_second_desk_on_a_link_to_the_log_is_refused(bench, monkeypatch):
    monkeypatch.setattr(file, "_PATIENCE_S", 0)
    Path("link.jsonl").symlink_to(LOG)
    second = []

    def other_desk():
        options = ("--rig", "virtual", "--yes", "--log", "link.jsonl")
        second.append(command("balise", "program", OLD, *options))

    bench.lay("B1")
    assert bench.program(NEW, answers=[other_desk, "yes"]).status == 0
    assert (second[0].status, "another leubench is writing" in second[0].err) == (2, True)
    assert states() == {"B1": "good"}


def damage(line):
    lines = LOG.read_bytes().splitlines(keepends=True)
    lines[line - 1] = lines[line - 1].replace(b'"serial"', b'"cereal"')
    LOG.write_bytes(b"".join(lines))


def test_what_precedes_damage_is_recovered_and_no_balise_is_good_until_rewritten(bench):
    first = bench.lay("B1", OLD)
    bench.program(NEW, "--yes")
    second = bench.lay("B2", OLD)
    bench.run("balise", "verify", NEW)
    damage(4)
    damaged = LOG.read_bytes()
    assert "`balise recover` saves" in command("balise", "log").err
    assert (command(*RECOVER).status, LOG.read_bytes()) == (0, damaged)
    assert states(Path("new.jsonl")) == {"B1": "unproven"}
    assert command("balise", "certificate", *NEW_LOG).status == 1
    for bench.place.balise, holding in ((second, OLD), (first, NEW)):
        result = bench.run("balise", "verify", holding, *NEW_LOG)
        assert (result.status, "may tell of a failure" in result.text) == (3, True)
    assert (bench.run("balise", "restore", "--yes", *NEW_LOG).status, held(first)) == (0, OLD)
    assert bench.run("balise", "verify", OLD, *NEW_LOG).status == 0
    assert command("balise", "certificate", *NEW_LOG).status == 0
    assert (
        "by Zoé, and what leubench-balises.jsonl held from line 4 on is lost"
        in (pages("balise-certificate.pdf")[0])
    )


@pytest.mark.parametrize("line", range(2, 14))
def test_no_recovered_balise_looks_better_than_in_the_whole_log(line):
    shutil.copy(SAMPLES / "balise-log-v1.jsonl", LOG)
    damage(line)
    assert command(*RECOVER).status == 0
    assert set(states(Path("new.jsonl")).values()) <= {"failed", "unproven"}
    Path("new.jsonl").write_bytes(Path("new.jsonl").read_bytes()[:-5])
    assert "cut off before the entry" in command("balise", "labels", *NEW_LOG).err


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ((SAMPLES / "balise-log-v1.jsonl").read_bytes(), "is not damaged"),
        (b"my notes\n", "has no sound line"),
        ((SAMPLES / "record-v1.jsonl").read_bytes() + b"x\n", "not a leubench balise log"),
    ],
    ids=["sound", "notes", "record"],
)
def test_only_a_damaged_balise_log_is_recovered_and_only_to_a_new_file(content, words):
    LOG.write_bytes(content)
    result = command(*RECOVER)
    assert (result.status, words in result.err, Path("new.jsonl").exists()) == (2, True, False)
    assert "exists already" in command("balise", "recover", "-o", LOG).err


def test_the_second_version_of_the_log_is_read():
    history = read_log(SAMPLES / "balise-log-v2.jsonl").history
    assert states(SAMPLES / "balise-log-v2.jsonl") == {
        "B1": "good",
        "B2": "failed",
        "B3": "unproven",
    }
    assert [lost.line for lost in history.losses] == [8]
    assert "inverted" in history.of("B2")[0].ended.read.flaw


def test_a_log_of_version_1_is_continued_in_place(bench):
    shutil.copy(SAMPLES / "balise-log-v1.jsonl", LOG)
    before, old = states(), LOG.read_bytes()
    bench.lay("B1")
    assert bench.program(NEW, "--yes").status == 0
    assert (states(), LOG.read_bytes().startswith(old)) == ({**before, "B1": "good"}, True)


@pytest.mark.parametrize(("serial", "words"), [("9" * 201, "limit of 200"), (" ", "no serial")])
def test_a_serial_number_that_no_label_could_bear_is_refused_before_the_write(bench, serial, words):
    balise = bench.lay(serial)
    result = bench.program(NEW, "--yes")
    assert (result.status, words in result.text, balise.memory) == (3, True, None)


@pytest.mark.parametrize("length", [200, 6000])
def test_long_names_in_an_old_log_never_break_a_paper(length):
    long, proof = "W" * length, read_log(SAMPLES / "balise-log-v1.jsonl").history.good()[0]
    names = {"model": long, "operator": long, "project": long, "devices": {long: long}}
    with open_log(LOG) as log:
        for serial, verdict in (("B1", "fail"), ("B1", "pass"), (long, "pass"), ("B2", "fail")):
            place = f"group {long if serial != 'B1' else 'N'}, balise 1"
            log.store(
                proof.begun.model_copy(
                    update={**names, "serial": serial, "place": place, "project": serial + long}
                )
            )
            changes = {"serial": serial, "verdict": verdict, "message": long, "readings": {long: 3}}
            log.store(proof.ended.model_copy(update=changes))
    for paper in ("certificate", "labels"):
        result = command("balise", paper)
        assert (result.status, "limit of 200" in result.text) == (int(length > 200), length > 200)
        assert "B1" in " ".join(pages(f"balise-{paper}.pdf"))


@pytest.mark.parametrize("row", ["{},1", "N,{}"])
def test_a_long_name_in_a_list_is_refused(row):
    Path("list.csv").write_text(f"group,balise,telegram\n{row.format('x' * 3000)},{NEW.hex}")
    result = command("balise", "batch", "list.csv", "--rig", "virtual")
    assert (result.status, "limit of 200" in result.err) == (2, True)
