"""The log and its views. In each, the latest entry on a balise decides."""

import csv
import shutil
from pathlib import Path

import pytest

from leubench.programming._log.file import open_log, read_log
from papers import pages
from runs import PROJECT, SAMPLES
from workbench import LOG, NEW, OLD, command, states, telegram

SAMPLE = SAMPLES / "balise-log-v1.jsonl"


def labelled():
    Path("l.pdf").unlink(missing_ok=True)
    command("balise", "labels", "-o", "l.pdf")
    return " ".join(pages("l.pdf")) if Path("l.pdf").exists() else ""


def copy_of_proof(log, **changes):
    proof = read_log(SAMPLE).history.good()[0]
    log.store(proof.begun.model_copy(update=changes))
    log.store(proof.ended.model_copy(update={"serial": changes["serial"]}))


def test_the_first_version_of_the_log_is_still_read():
    assert states(SAMPLE) == {
        "SIM-9001": "good",
        "SIM-9002": "failed",
        "SIM-9003": "restored",
        "SIM-9004": "unproven",
        "SIM-8001": "unproven",
        "SIM-9005": "good",
    }
    assert read_log(SAMPLE).history.to_undo("SIM-9003").begun.before.identities == [
        (1023, 16000, 0)
    ]


def test_only_proven_balises_are_certified_and_labelled_and_marked_as_simulated():
    shutil.copy(SAMPLE, LOG)
    assert command("balise", "certificate").status == 0
    certificate = pages("balise-certificate.pdf")
    listed = " ".join(certificate).partition("Proven by read-back")[2]
    proven, _, rest = listed.partition("Balises that are not certified")
    for serial, state in states().items():
        assert (serial in proven, serial in labelled()) == (state == "good",) * 2
        assert serial in rest
        assert command("balise", "lookup", serial.lower()).status == (state != "good")
    assert all("SIMULATED RUN" in page for page in certificate)
    assert "Signature" in rest
    assert labelled().count("SIMULATED") == 2


@pytest.mark.parametrize("lost", [2, 40, None], ids=["last brace", "torn", "whole line"])
def test_a_write_without_its_proof_undoes_an_earlier_proof_in_every_view(bench, lost):
    bench.lay("B1")
    bench.program(OLD, "--yes")
    assert "B1" in labelled()
    bench.program(NEW, "--yes")
    data = LOG.read_bytes()
    LOG.write_bytes(data[: -(lost or len(data.splitlines(keepends=True)[-1]))])
    lookup = command("balise", "lookup", "B1", "--json")
    assert (lookup.status, lookup.json["good"]) == (1, False)
    assert ("unfinished line" in lookup.err) == bool(lost)
    assert [each["state"] for each in lookup.json["operations"]] == ["superseded", "unproven"]
    assert (labelled(), command("balise", "certificate").status) == ("", 1)
    assert "UNPROVEN" in command("balise", "log").out
    assert (bench.run("balise", "verify", NEW).status, states()) == (0, {"B1": "good"})


def test_a_certificate_for_a_project_says_what_is_missing_or_outdated():
    shutil.copy(SAMPLE, LOG)
    assert command("balise", "certificate", PROJECT, "--group", "B").status == 0
    assert command("balise", "certificate", PROJECT).status == 1
    assert "INCOMPLETE: 2 balises proven" in pages("balise-certificate.pdf")[0]
    Path("p.yaml").write_text(PROJECT.read_text().replace("L_LOOP: 290", "L_LOOP: 280"))
    result = command("balise", "labels", "p.yaml", "--group", "B")
    assert (result.status, "SIM-9001 holds a telegram that is not" in result.err) == (1, True)
    assert "SIM-9001" not in pages("balise-labels.pdf")[0]


@pytest.mark.parametrize(("serial", "status"), [("sim-9005", 0), ("SIM-9002", 1), ("other", 1)])
def test_papers_for_one_serial_number(serial, status):
    shutil.copy(SAMPLE, LOG)
    assert command("balise", "labels", "--serial", serial).status == status
    assert Path("balise-labels.pdf").exists() == (status == 0)


def test_a_simulated_proof_does_not_speak_for_a_real_balise():
    with open_log(LOG) as log:
        copy_of_proof(log, serial="R2", simulated=False)
        copy_of_proof(log, serial="R1", simulated=False)
        log.store(log.history.operations[-1].begun)
        copy_of_proof(log, serial="R1", simulated=True)
    assert command("balise", "lookup", "R1").status == 1
    assert [word in labelled() for word in ("R1", "R2", "SIMULATED")] == [False, True, False]


def test_labels_run_on_to_the_next_sheet_and_cut_nothing_off():
    place = "group " + "Les Breuleux <b>& " * 8
    with open_log(LOG) as log:
        for number in range(3):
            copy_of_proof(log, serial=f"N°{number}-{'9' * 20}", place=place)
    assert command("balise", "labels", "--skip", "12").status == 0
    sheets = pages("balise-labels.pdf")
    assert [sheet.count("9" * 20) for sheet in sheets] == [2, 1]
    assert sheets[1].count("<b>&") == 8


def test_users_text_stays_text(bench):
    bench.lay("=1+1\x1b[2J")
    result = bench.program(telegram(), "--yes", "--operator", "[red]@x")
    shown = result.text + command("balise", "log").text
    assert ("\x1b" in shown, "[red]@x" in shown) == (False, True)
    command("balise", "log", "-o", "log.csv")
    (row,) = csv.DictReader(Path("log.csv").read_text("utf-8-sig").splitlines())
    assert (row["serial"], row["state"], row["simulated"]) == ("'=1+1\\x1b[2J", "good", "yes")
    assert command("balise", "certificate").status == 0


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: SAMPLE.read_bytes().replace(b'"fail"', b'"pass"'), "the record is damaged"),
        ((SAMPLES / "record-v1.jsonl").read_bytes, "not a leubench balise log"),
        (lambda: b"my notes", "not a leubench balise log"),
    ],
)
def test_a_damaged_or_foreign_log_is_neither_believed_nor_written_to(content, words):
    LOG.write_bytes(content())
    for arguments in (["labels"], ["program", NEW, "--rig", "virtual", "--yes"]):
        result = command("balise", *arguments)
        assert (result.status, words in result.err) == (2, True)
    assert LOG.read_bytes() == content()


def test_the_log_is_never_overwritten_by_a_view_of_it():
    shutil.copy(SAMPLE, LOG)
    assert command("balise", "log", "-o", LOG).status == 2
    assert LOG.read_bytes() == SAMPLE.read_bytes()
