"""One balise: what is checked before a write, what proves it, and what follows a failure."""

from pathlib import Path

import pytest

from leubench import RigError
from leubench.evidence._journal import Journal
from leubench.programming._balise_content import marker
from leubench.programming._log.file import read_log
from leubench.telegram import UserData, check_group, shape
from leubench_drivers._link.messages import PROGRAM
from leubench_stubs._faults.register import catalogue, inject
from leubench_stubs._link.programmer import Workplace
from leubench_stubs._trackside.senders import Balise, shaped
from runs import PROJECT
from workbench import LOG, NEW, OLD, command, held, states, telegram

SPARE = UserData(NEW.bits[:58] + "11" + NEW.bits[60:])
FAULTS = {
    "stuck-bit": (1, "failed", "a signal, but no valid telegram", "set it aside as faulty"),
    "write-ignored": (1, "failed", "The write had no effect", "set it aside as faulty"),
    "wrong-telegram-written": (1, "failed", "packet 65 V_TSR: expected 60 km/h", "set it aside"),
    "fading-balise": (1, "failed", "That was reading 3", "set it aside as faulty"),
    "flaky-balise": (1, "failed", "That was reading 4", "set it aside as faulty"),
    "cabled-balise": (1, "failed", "A marker was written first", "disconnect the cable"),
    "power-loss": (3, "unproven", "lost the connection", "It may be half written"),
    "swapped-balise": (3, "unproven", "swapped for SIM-8001", "SIM-8001 may have taken the write"),
    "no-balise": (3, None, "There is no balise on the programmer", "Lay one on it"),
}


def test_every_balise_fault_is_tested():
    named = {each["name"] for each in catalogue() if each["found_by"] == "balise"}
    assert named == {*FAULTS, "used-balise", "same-balise"}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_ends_without_success_and_with_advice(name):
    status, state, cause, advice = FAULTS[name]
    options = ("--rig", "virtual", "--yes", "--overwrite-identity", "--json", "--fault", name)
    result = command("balise", "program", NEW, *options)
    assert (result.status, result.json["verdict"]) == (status, {1: "fail", 3: "error"}[status])
    assert cause in result.text
    assert advice in result.text
    assert ("SIM-9001 MUST NOT BE INSTALLED" in result.text) == bool(state)
    assert states().get("SIM-9001") == state
    assert "good" not in states().values()


def test_a_balise_fault_is_refused_where_it_would_change_nothing():
    result = command("verify", PROJECT, "--rig", "virtual", "--fault", "Stuck-Bit")
    assert (result.status, "only in `leubench balise`" in result.err) == (2, True)


def test_a_write_is_shown_asked_for_proven_and_logged(bench):
    balise = bench.lay("B1", OLD)
    result = bench.program(NEW, "--operator", "Zoé", "--reads", "4", "--json", answers=["yes"])
    assert (result.status, held(balise), states()) == (0, NEW, {"B1": "good"})
    assert "packet 65 V_TSR: 40 km/h -> 60 km/h  (LESS RESTRICTIVE)" in result.err
    assert list(result.json["readings"].values()) == [4, 4]
    begun = read_log(LOG).history.operations[0].begun
    assert (begun.operator, begun.before.telegram, begun.telegram) == ("Zoé", OLD, NEW)


@pytest.mark.parametrize("answers", [[], ["no"], [""], ["yes please"]])
def test_without_a_yes_nothing_is_written(bench, answers):
    balise = bench.lay("B1", OLD)
    assert bench.program(NEW, answers=answers).status == 2
    assert (held(balise), states()) == (OLD, {})


def test_a_dry_run_touches_neither_balise_nor_log(bench):
    balise = bench.lay("B1", telegram(group=8))
    result = bench.program(NEW, "--dry-run", "--yes", "--json")
    assert (result.status, result.json["verdict"], result.json["written"]) == (0, "dry run", False)
    assert "header NID_BG: 8 -> 7" in result.json["changes"]
    assert "needs --overwrite-identity" in result.json["advice"][0]
    assert (held(balise), LOG.exists()) == (telegram(group=8), False)


@pytest.mark.parametrize("other", [telegram(group=8), telegram(position=1)])
def test_another_identity_needs_a_consent_of_its_own(bench, other):
    balise = bench.lay("B1", other)
    assert bench.program(NEW, "--yes", answers=["B1"]).status == 2
    assert bench.program(NEW, answers=["yes", "yes"]).status == 2
    assert bench.program(NEW, "--overwrite-identity").status == 2
    assert held(balise) == other
    assert bench.program(NEW, answers=["b1", "yes"]).status == 0
    assert held(balise) == NEW


def test_an_installed_rig_needs_the_track_blocked(bench):
    balise, bench.rig["installed"] = bench.lay("B1", OLD), True
    assert (bench.program(NEW, "--yes").status, held(balise)) == (2, OLD)
    assert bench.program(NEW, "--yes", "--track-blocked").status == 0


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        (SPARE.hex, 1, "Q_DIR has the spare value 3"),
        ("1" + shape(NEW).bits[1:-1] + "10"[int(shape(NEW).bits[-1])], 1, "breaks SUBSET-036"),
        ("A0FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFC0", 1, "a Euroloop message"),
        (NEW.hex[:-3], 2, "51 hex digits"),
        ("missing.hex", 2, "missing.hex: cannot be read"),
    ],
)
def test_an_unfit_telegram_never_reaches_the_programmer(bench, text, status, words):
    bench.intercept(lambda number, request, deliver: deliver())
    result = bench.program(text, "--yes")
    assert (result.status, bench.messages) == (status, [])
    assert words in result.text


def test_the_wrong_type_of_balise_is_refused(bench):
    balise = bench.lay("B1")
    result = bench.program(PROJECT, "--group", "b", "--balise", "2", "--yes")
    assert (result.status, balise.memory) == (1, None)
    assert "is a fixed one, and group B, balise 2 needs a transparent one" in result.text


def test_the_present_content_is_on_disk_before_the_first_write(bench):
    seen = []

    def look(number, request, deliver):
        if request.code == PROGRAM.code:
            seen.extend((o.begun.before.telegram, o.state) for o in read_log(LOG).history.latest())
        return deliver()

    bench.lay("B1", OLD)
    bench.intercept(look)
    assert bench.program(NEW, "--yes").status == 0
    assert seen == [(OLD, "unproven")]


@pytest.mark.parametrize(("kind", "written"), [("begun", False), ("ended", True)])
def test_a_log_that_cannot_be_written_means_no_success(bench, monkeypatch, kind, written):
    append = Journal.append

    def full(journal, entry):
        if entry.get("type") == kind:
            raise RigError("the disk is full")
        append(journal, entry)

    monkeypatch.setattr(Journal, "append", full)
    balise = bench.lay("B1", OLD)
    assert bench.program(NEW, "--yes").status == 3
    assert (held(balise) == NEW, "good" in states().values()) == (written, False)


def test_the_separate_reader_overrules_a_programmer_that_repeats_what_it_was_told(bench):
    bench.lay("B1", OLD)
    bench.equipment.balise_reader.source = Workplace(Balise("B1", shaped(OLD)))
    result = bench.program(NEW, "--yes")
    assert (result.status, states()) == (1, {"B1": "failed"})
    assert "reading 2, by balise_reader" in result.text


def test_a_deaf_separate_reader_is_the_rigs_fault(bench):
    balise = bench.lay("B1", OLD)
    bench.equipment.balise_reader.source = Workplace(None)
    result = bench.program(NEW, "--yes")
    assert (result.status, held(balise), "hears nothing" in result.text) == (3, OLD, True)


def test_the_right_telegram_sent_inverted_fails(bench):
    bench.lay("B1")
    bench.place.write = lambda b, bits: setattr(b, "memory", bits.translate({48: 49, 49: 48}))
    result = bench.program(NEW, "--yes")
    assert (result.status, "Every bit is inverted" in result.text) == (1, True)


def test_a_rig_without_a_programmer_is_bad_input():
    Path("empty.yaml").write_text("name: none")
    result = command("balise", "program", NEW, "--rig", "empty.yaml", "--yes")
    assert (result.status, "empty.yaml: has no `programmer`" in result.err) == (2, True)


def test_a_train_would_reject_a_group_in_which_the_marker_was_left():
    assert check_group([[NEW], [telegram(position=1)]]) == []
    assert check_group([[marker(NEW)], [telegram(position=1)]]) == [
        "balise 1 has M_MCOUNT 254, which fits no message"
    ]


def test_a_failed_write_offers_to_restore_and_still_fails(bench):
    balise = bench.lay("B1", OLD)
    inject("power-loss", bench.equipment)
    result = bench.program(NEW, "--json", answers=["yes", "yes"])
    assert (result.status, result.json["restore"]["verdict"]) == (3, "pass")
    assert (held(balise), states()) == (OLD, {"B1": "restored"})
    assert command("balise", "labels").status == 1
    assert (bench.run("balise", "verify", OLD).status, states()) == (0, {"B1": "good"})


def test_a_restore_is_proven_too(bench):
    bench.lay("B1", OLD)
    inject("stuck-bit", bench.equipment)
    result = bench.program(NEW, "--yes", "--restore")
    assert (result.status, states()) == (1, {"B1": "failed"})
    assert "The former content is NOT restored" in result.text


def test_a_later_restore_goes_back_past_every_failed_attempt(bench):
    balise, sound = bench.lay("B1", OLD), bench.place.write
    inject("wrong-telegram-written", bench.equipment)
    assert "`balise restore` puts it back" in bench.program(NEW, "--yes").text
    inject("stuck-bit", bench.equipment)
    assert [bench.program(NEW, "--yes").status for _ in range(2)] == [1, 1]
    bench.place.write = sound
    assert bench.run("balise", "restore").status == 2
    assert (bench.run("balise", "restore", "--yes").status, held(balise)) == (0, OLD)


def test_a_restore_undoes_the_last_of_several_sound_writes(bench):
    balise = bench.lay("B1", telegram(20))
    bench.program(OLD, "--yes")
    bench.program(telegram(group=8), "--yes", "--overwrite-identity")
    assert bench.run("balise", "restore", "--yes").status == 2
    assert bench.run("balise", "restore", "--yes", "--overwrite-identity").status == 0
    assert held(balise) == OLD


@pytest.mark.parametrize(("memory", "words"), [(None, "blank"), ("01" * 170 + "1", "no valid")])
def test_what_was_no_telegram_cannot_be_restored(bench, memory, words):
    balise = bench.lay("B1")
    balise.memory = memory
    assert bench.program(NEW, "--yes").status == 0
    result = bench.run("balise", "restore", "--yes")
    assert (result.status, held(balise), states()) == (1, NEW, {"B1": "good"})
    assert "There is nothing to restore" in result.text
    assert words in result.text
    bench.lay("B2")
    assert bench.run("balise", "restore", "--yes").status == 2


def test_verify_fails_another_telegram_and_writes_nothing(bench):
    balise = bench.lay("B1", NEW)
    result = bench.run("balise", "verify", OLD, "--json")
    assert (result.status, result.json["written"], held(balise)) == (1, False, NEW)
    assert [d["effect"] for d in result.json["differences"]] == ["less restrictive"]


def test_verify_fails_a_balise_that_was_wrong_only_at_first(bench):
    balise = bench.lay("B1")
    memories = iter([OLD])
    bench.place.powered_up = lambda: setattr(balise, "memory", shaped(next(memories, NEW)))
    assert (bench.run("balise", "verify", NEW).status, states()) == (1, {"B1": "failed"})


def test_merely_reading_a_changed_balise_takes_its_good_name(bench):
    balise = bench.lay("B1")
    bench.program(NEW, "--yes")
    assert bench.run("balise", "read", "--json").json["verdict"] == "read"
    balise.memory = shaped(OLD)
    result = bench.run("balise", "read")
    assert (result.status, states()) == (1, {"B1": "failed"})
    assert "B1 MUST NOT BE INSTALLED" in result.text


@pytest.mark.parametrize(
    ("memory", "status", "words"),
    [
        (NEW, 0, "In list this is group Nord, balise 1."),
        (OLD, 0, "It has the identity of group Nord, balise 1, but not the telegram"),
        (telegram(group=8), 0, "This telegram is not in list."),
        (SPARE, 1, "It fails its checks"),
        (None, 1, "nothing (blank or dead)"),
    ],
)
def test_an_unlabelled_balise_is_identified_by_its_content(bench, memory, status, words):
    Path("list.csv").write_text(f"group,balise,telegram\nNord,1,{NEW.hex}\n")
    bench.lay("B1", memory)
    result = bench.run("balise", "read", "list.csv")
    assert (result.status, states(), "PASS" in result.text) == (status, {}, False)
    assert LOG.exists() == (memory is None)
    assert words in result.text
