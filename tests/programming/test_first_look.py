"""Whatever speaks against a balise reaches the log, in every command and whatever follows."""

import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from leubench import InputError, RigError
from leubench.base._operator import Consent, Declined, Unattended
from leubench.programming._balises.log_keeper import LogKeeper
from leubench.programming._balises.one_balise import Operations
from leubench.programming._balises.programmer import Equipment
from leubench.programming._log import file
from leubench.programming._log.file import BaliseLog, open_log, read_log
from leubench.programming._log.selection import select
from leubench.programming._work_list.jobs import Job, Place, no_project
from leubench.rig import BaliseIdentity, Reading
from leubench.rig._file import parse_rig
from leubench.rig._rig import Rig
from leubench.telegram import UserData
from papers import pages
from runs import SAMPLES
from workbench import LOG, NEW, OLD, command, states, telegram

PROGRAMMER = b"programmer: {driver: link-programmer, port: COM4}\n"
SPEC = parse_rig(PROGRAMMER + b"balise_reader: {driver: link-reader, port: COM5}", "rig")
COMMANDS = ["read", "verify", "mistaken", "dry run", "declined", "program", "restore"]
BAD = {
    "silent": Reading(),
    "garbled": Reading(signal=True),
    "other": Reading((telegram(80),), signal=True),
}


class Desk:
    """One balise, whose next readings follow a script. It keeps what really happened."""

    def __init__(self, log=None, memory=NEW, spec=SPEC):
        self.log, self.memory, self.kind = log or BaliseLog(LOG), memory, "fixed"
        self.rig, self.script, self.events = Rig(spec), [], []
        self.rig.device = lambda each: self.rig.identities.setdefault(str(each), "mock") and self

    def interface(self):
        return "air"

    def balise(self):
        return BaliseIdentity(self.kind, "", "B1")

    def program(self, telegram, serial):
        self.memory = telegram
        self.events.append("write")

    def read(self):
        step = self.script.pop(0) if self.script else "ok"
        if step == "error":
            raise RigError("no answer")
        if step == "ok":
            return Reading((self.memory,), signal=True) if self.memory else Reading()
        self.events.append("bad")
        return BAD.get(step) or Reading((self.memory,), signal=True, inverted=True)

    def run(self, name, *script, kind="fixed", place="1"):
        self.script, job = list(script), Job(Place("N", place), NEW, kind)
        operator = Unattended({Consent.WRITE: name != "declined"})
        keeper = LogKeeper(self.log, self.rig, "T", no_project())
        work = Operations(Equipment(self.rig), keeper, operator, 2)
        with suppress(Declined, InputError):
            if name in ("read", "restore"):
                return getattr(work, name)()
            if name == "mistaken":
                return work.verify(Job(Place("M", "1"), telegram(group=8), kind))
            if name == "verify":
                return work.verify(job)
            return work.program(job, dry_run=name == "dry run")
        return None

    def paper(self):
        """Whether the balise is certified, and what is told beside it."""
        selection = select(self.log.history, None, ())
        return bool(selection.good), " ".join(selection.decision.not_covered)


@pytest.mark.parametrize("seeds", [range(100), range(100, 200)], ids=str)
def test_no_bad_reading_is_lost_in_any_sequence_of_commands(seeds):
    seen = set()
    for seed in seeds:
        chance, desk = random.Random(seed), Desk()
        known = seed % 3 > 0
        if known:
            desk.run("program")
        # Until the log knows what it holds, these two could be a blank and a used balise.
        steps = ["garbled", "inverted", "error", *["silent", "other"] * known]
        for _ in range(5):
            script = [chance.choice(steps) if chance.random() < 0.1 else "ok" for _ in range(8)]
            if "silent" in script:  # Two in a row from the separate reader are the rig's fault.
                script[script.index("silent") + 1 :] = ["ok", "error"]
            report = desk.run(chance.choice(COMMANDS), *script)
            desk.events += ["proven"] * bool(report and report.written and report.verdict == "pass")
            known &= not (report and report.written and report.verdict != "pass")
            steps = steps if known else steps[:3]
            since = "".join(desk.events).rpartition("write")[2]
            good, told = desk.paper()
            assert not (good and "bad" in since), seed
            assert not good or ("failed before" in told) == ("bad" in desk.events), seed
            seen.add((good, "bad" in desk.events))
        desk.run("verify")
        events, good = "".join(desk.events), desk.paper()[0]
        assert not (good and "bad" in events.rpartition("write")[2]), seed
        assert good or "bad" in events.rpartition("proven")[2], seed
    assert len(seen) == 4


@pytest.mark.parametrize("name", ["read", "verify", "dry run", "declined"])
@pytest.mark.parametrize("script", [["silent"] * 4, ["other", "other", "error"], ["ok", "silent"]])
def test_a_balise_that_is_new_to_the_log_gets_no_spotless_paper_after_odd_readings(name, script):
    with open_log(LOG) as log:
        log.store(read_log(SAMPLES / "balise-log-v1.jsonl").history.operations[0].begun)
        desk = Desk(log)
        desk.run(name, *script)
        desk.run("verify")
    good, told = Desk(read_log(LOG)).paper()
    assert not good or "no write that" in told


def test_a_blank_balise_that_was_read_has_not_failed():
    desk = Desk(memory=None)
    assert (desk.run("read").verdict, desk.run("program").verdict) == ("fail", "pass")
    assert "B1" not in desk.paper()[1]


@pytest.mark.parametrize(("first", "name"), [("fixed", "read"), ("unknown", "verify")])
def test_a_type_that_contradicts_the_log_is_a_failure(first, name):
    desk = Desk()
    desk.kind = first
    desk.run("program")
    desk.kind = "transparent"
    assert (desk.run(name).verdict, desk.paper()[0]) == ("fail", False)


def test_a_balise_that_is_laid_down_for_a_place_of_the_other_type_stays_good():
    desk = Desk()
    desk.run("program")
    assert (desk.run("verify", kind="transparent", place="2").verdict, desk.paper()[0]) == (
        "fail",
        True,
    )


def test_the_programmer_named_twice_is_no_separate_reader():
    twice = parse_rig(PROGRAMMER + b"balise_reader: {driver: link-reader, port: COM4}", "rig")
    assert "no separate reader" in Desk(spec=twice).run("program").decision.not_covered[0]


@pytest.mark.parametrize("words", [("read",), ("program", NEW, "--dry-run")])
def test_a_failure_starts_a_log(bench, words):
    bench.lay("B1").memory = "01" * 170 + "1"
    assert "B1 MUST NOT BE INSTALLED" in bench.run("balise", *words).text
    assert command("balise", "log", "--json").json[0]["telegram"] == ""
    bench.lay("B1", NEW)
    assert (bench.run("balise", "verify", NEW).status, bench.program(NEW, "--yes").status) == (1, 0)
    assert command("balise", "certificate").status == 0
    assert "a signal, but no valid telegram" in pages("balise-certificate.pdf")[0]


def test_a_dry_run_says_so_where_it_cannot_log(bench, monkeypatch):
    monkeypatch.setattr(file, "_PATIENCE_S", 0)
    bench.lay("B1")
    bench.program(NEW, "--yes")
    bench.lay("B1", OLD)
    with open_log(LOG):
        assert "NOT LOGGED" in bench.program(NEW, "--dry-run").text


@pytest.mark.parametrize(("kept", "other"), [(60, "unproven"), (160, "good")])
def test_an_unfinished_line_stands_against_the_balises_that_it_may_concern(bench, kept, other):
    for serial, group in (("B2", 8), ("B1", 7)):
        bench.lay(serial)
        bench.program(telegram(group=group), "--yes")
    size = LOG.stat().st_size
    bench.run("balise", "verify", OLD)
    LOG.write_bytes(LOG.read_bytes()[: size + kept])
    assert bench.run("balise", "verify", telegram()).status == 3
    assert states() == {"B1": "unproven", "B2": other}
    assert (bench.program(OLD, "--yes").status, command("balise", "certificate").status) == (0, 0)
    assert "Line 6 of the log is unfinished" in pages("balise-certificate.pdf")[0]


def test_the_third_version_of_the_log_is_read():
    shutil.copy(SAMPLES / "balise-log-v3.jsonl", LOG)
    assert states() == {"B1": "failed", "B2": "good"}
    assert "no write that" in command("balise", "lookup", "B2").text


def changed(user, start, bits):
    return UserData(user.bits[:start] + bits + user.bits[start + len(bits) :])


def proven(*telegrams):
    """As an earlier leubench, or one command for each, may have logged them."""
    proof = read_log(SAMPLES / "balise-log-v1.jsonl").history.good()[0]
    with open_log(LOG) as log:
        for number, user in enumerate(telegrams, 1):
            serial, place = f"B{number}", f"group N, balise {number}"
            update = {"serial": serial, "place": place, "telegram": user, "kind": "fixed"}
            log.store(proof.begun.model_copy(update=update))
            log.store(proof.ended.model_copy(update={"serial": serial}))


def test_an_old_proof_of_a_telegram_that_fails_its_checks_is_not_good():
    proven(changed(NEW, 58, "11"))
    result = command("balise", "lookup", "B1")
    assert (result.status, "Q_DIR has the spare value 3" in result.text) == (1, True)
    assert command("balise", "labels").status == 1


FIRST, SECOND = (telegram(position=n, N_TOTAL="3 balises") for n in (0, 1))
PARTS = {
    "N_TOTAL differs": (FIRST, telegram(position=1)),
    "M_MCOUNT does not match": (changed(FIRST, 17, "00000001"), changed(SECOND, 17, "00000010")),
    "has M_DUP": (changed(FIRST, 15, "01"), SECOND),
    "": (FIRST, changed(SECOND, 15, "01")),
}


@pytest.mark.parametrize("words", PARTS)
def test_part_of_a_group_is_checked_alike_in_a_list_a_table_and_the_log(words):
    first, second = PARTS[words]
    proven(first, second)
    Path("bare.txt").write_text(f"{first.hex}\n{second.hex}\n")
    Path("table.csv").write_text(f"group,balise,telegram\nN,1,{first.hex}\nN,2,{second.hex}\n")
    results = [command("balise", "labels")] + [
        command("balise", "program", name, "--balise", "1", "--rig", "virtual", "--dry-run")
        for name in ("bare.txt", "table.csv")
    ]
    assert [(each.status, words in each.text) for each in results] == [(bool(words), True)] * 3


def test_a_paper_for_single_balises_names_the_rest_of_their_group():
    proven(NEW, telegram(position=1))
    result = command("balise", "labels", "--serial", "B1")
    assert (result.status, "balise 2. The group is not whole" in result.text) == (0, True)


@pytest.mark.parametrize("reading", ["other", "garbled"])
def test_a_wrong_reading_stands_though_the_balise_then_drops_out(reading):
    desk = Desk()
    desk.run("program")
    present = desk.balise
    desk.balise = lambda: None if "bad" in desk.events else present()
    assert desk.run("verify", reading).verdict == "error"
    assert not desk.paper()[0]


def test_an_operation_that_was_broken_off_is_listed_until_the_next_write():
    desk = Desk()
    assert desk.run("program", *["ok"] * 4, "error").verdict == "error"
    assert desk.run("verify").verdict == "pass"
    assert "It was broken off" in desk.paper()[1]
    desk.run("program")
    assert "It was broken off" not in desk.paper()[1]


def test_a_first_look_that_is_broken_off_is_listed():
    desk = Desk()
    desk.run("program")
    assert desk.run("verify", "ok", "error").verdict == "error"
    certified, told = desk.paper()
    assert (certified, "the balise may have been the cause" in told) == (True, True)


def test_what_is_odd_about_a_balise_before_its_first_proof_is_listed():
    for looks, words in [
        ([("fixed", ["ok", "error"])], "may have been the cause"),
        ([("transparent", [])], "once said that it is a transparent one"),
        ([("fixed", []), ("fixed", ["silent"] * 4)], "It sent nothing"),
    ]:
        desk = Desk()
        desk.log.hash = "of a log that exists"
        for desk.kind, script in looks:
            desk.run("read", *script)
        desk.kind = "fixed"
        desk.run("verify" if "cause" in words else "program")
        assert words in desk.paper()[1]
