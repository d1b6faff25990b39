"""Evidence against a balise does not expire, and a worse balise never gets a better verdict."""

import runpy
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leubench.base._operator import Consent, Unattended
from leubench.programming._balises.log_keeper import LogKeeper
from leubench.programming._balises.one_balise import Operations
from leubench.programming._balises.programmer import Equipment
from leubench.programming._log.file import BaliseLog, open_log
from leubench.programming._log.selection import look_up, select
from leubench.programming._work_list.jobs import Job, Place, no_project
from leubench.rig import BaliseIdentity, Reading
from leubench.rig._file import parse_rig
from leubench.rig._rig import Rig
from leubench_stubs._trackside.senders import shaped
from papers import pages
from support import ROOT
from workbench import LOG, NEW, OLD, command, states, telegram

VERIFY = ("balise", "verify", NEW)


def misreads(bench, at, sent=None):
    """Once, at that reading from now."""
    balise, times, memory = bench.place.balise, count(1), []

    def powered_up():
        if memory:
            balise.memory = memory.pop()
        if next(times) == at:
            memory.append(balise.memory)
            balise.memory = sent

    bench.place.powered_up = powered_up


@pytest.mark.parametrize("at", [5, 6, 10], ids=["programmer", "separate reader", "last"])
def test_one_wrong_reading_stands_until_the_balise_is_rewritten(bench, at):
    bench.lay("B1")
    misreads(bench, at)
    assert bench.program(NEW, "--yes").status == 1
    again = bench.run(*VERIFY)
    assert (again.status, states()) == (1, {"B1": "failed"})
    assert "not good until it is programmed again" in again.text
    assert command("balise", "certificate").status == 1
    assert bench.program(NEW, "--yes").status == 0
    assert (bench.run(*VERIFY).status, command("balise", "certificate").status) == (0, 0)
    assert "Why balise B1 failed before. It failed on" in pages("balise-certificate.pdf")[0]


def test_a_comparison_with_the_wrong_place_is_not_held_against_the_balise(bench):
    bench.lay("B1")
    bench.program(NEW, "--yes")
    assert bench.run("balise", "verify", telegram(group=8)).status == 1
    assert bench.run(*VERIFY).status == 0
    assert command("balise", "lookup", "B1", "--json").json["not_covered"] == []


@pytest.mark.parametrize("known", [True, False], ids=["restored", "not in the log"])
def test_what_a_mere_reading_saw_is_not_forgotten(bench, known):
    bench.lay("B1", NEW)
    bench.program(OLD, "--yes")
    bench.run("balise", "restore", "--yes")
    if not known:
        bench.lay("B2", NEW)
    misreads(bench, 3)
    assert (bench.run("balise", "read").status, bench.run(*VERIFY).status) == (1, 1)


@pytest.mark.parametrize("words", [VERIFY, ("balise", "read")])
def test_a_flaw_in_the_first_look_counts_too(bench, words):
    bench.lay("B1", NEW)
    misreads(bench, 1, shaped(NEW).translate({48: 49, 49: 48}))
    result = bench.run(*words)
    assert (result.status, "Every bit is inverted" in result.text) == (1, True)


def test_an_old_log_in_which_a_verification_lifted_a_failure_is_overruled(bench):
    bench.lay("B1")
    misreads(bench, 5)
    bench.program(NEW, "--yes")
    bench.run(*VERIFY, "--log", "other.jsonl")
    with open_log(LOG) as log, open_log(LOG.with_name("other.jsonl")) as other:
        (passed,) = other.history.operations
        log.store(passed.begun)
        log.store(passed.ended)
    assert (passed.state, states()) == ("good", {"B1": "failed"})
    assert "It failed a reading" in command("balise", "lookup", "B1").text


class Scripted:
    """A programmer with one balise, whose readings are spoilt at given times of a given job."""

    def __init__(self, spoilt):
        self.spoilt, self.memory, self.job, self.time = spoilt, OLD, 0, 0

    def interface(self):
        return "air"

    def balise(self):
        return BaliseIdentity("fixed", "scripted", "B1")

    def program(self, telegram, serial):
        self.memory = telegram

    def read(self):
        self.time += 1
        return {
            None: Reading((self.memory,), signal=True),
            "silent": Reading(),
            "garbled": Reading(signal=True),
            "inverted": Reading((self.memory,), signal=True, inverted=True),
            "other": Reading((telegram(80),), signal=True),
        }[self.spoilt.get((self.job, self.time))]


SPEC = parse_rig(
    b"programmer: {driver: link-programmer, port: COM4}\n"
    b"balise_reader: {driver: link-reader, port: COM5}",
    "rig",
)


def verdicts(jobs, spoilt):
    rig, device, log = Rig(SPEC), Scripted(spoilt), BaliseLog(LOG)
    rig.device = lambda spec: rig.identities.setdefault(str(spec), "scripted") and device
    keeper = LogKeeper(log, rig, "T", no_project())
    work = Operations(Equipment(rig), keeper, Unattended({Consent.WRITE: True}), 2)
    for device.job, (name, wanted) in enumerate(jobs):
        device.time, job = 0, Job(Place("N", "1"), wanted, "fixed")
        report = work.read() if name == "read" else getattr(work, name)(job)
        yield report.verdict == "pass"
        yield look_up(log.history, "B1").decision.result == "pass"
        yield select(log.history, None, ()).decision.result == "pass"


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from(["program", "verify", "read"]), st.sampled_from([NEW, OLD])),
        min_size=2,
        max_size=4,
    ),
    st.dictionaries(
        st.tuples(st.integers(0, 3), st.integers(1, 8)),
        st.sampled_from(["silent", "garbled", "inverted", "other"]),
        min_size=1,
        max_size=4,
    ),
    st.integers(0, 3),
)
def test_a_worse_balise_never_gets_a_better_verdict(jobs, spoilt, spared):
    fewer = dict(list(spoilt.items())[spared + 1 :])
    for worse, better in zip(verdicts(jobs, spoilt), verdicts(jobs, fewer), strict=True):
        assert worse <= better


def test_a_sound_scripted_balise_passes():
    assert all(verdicts([("program", NEW), ("verify", NEW)], {}))


def test_the_short_version_of_the_work_list_benchmark():
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "work_lists.py"))
    trial, faults_of, kinds = benchmark["trial"], benchmark["faults_of"], benchmark["KINDS"]
    trials = {seed: faults_of(seed) for seed in range(len(kinds))} | {100: [], 101: [], 102: []}
    assert [(seed, each) for seed in trials for each in trial(seed, trials[seed])] == []
