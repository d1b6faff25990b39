"""A PASS rests on claims that were proven, and says what it leaves out."""

import re
import shutil
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

import leubench
from leubench.evidence._journal import Journal, read_journal
from leubench.rig._panel import UnevenFlashing, _Flasher
from leubench.telegram import decode, describe, encode, parse, shape
from leubench.verification._judging.durations import duration
from leubench.verification._performing.flashing import covers_the_period
from leubench.verification._steps import Outcome
from leubench_stubs._faults.firmware_versions import _SlowLine
from runs import PROJECT, SAMPLES, TABLE, run_on, run_virtual, served, table_rows, words, write_rows
from support import VECTORS
from workbench import command, telegram

HEADER, STOP, CLEAR, SLOW, DARK, FAULT, DEFAULT = table_rows()
ASPECTS = [STOP, CLEAR, SLOW, DARK]
LINK = "virtual:readers=bench-link"
RANK = {"pass": 0, "error": 1, "fail": 2}


def table(name, *rows):
    return write_rows(Path(name), [HEADER, *rows])


def page_one(record):
    assert command("report", record, "-o", "r.pdf").status == 0
    return " ".join(PdfReader("r.pdf").pages[0].extract_text().split())


def test_every_view_states_the_scope_in_the_verdicts_line():
    done = command("verify", PROJECT, "--rig", LINK, "--leu", "C", "--out", "run")
    run = leubench.read_record("run")
    line = f"PASS (simulated) for LEU C only; {len(run.not_covered)} things not covered"
    left_out = "LEUs left out of this run: A, A2, B."
    views = [done.text, page_one("run"), f"{run.headline} {run.not_covered}"]
    for name in ("r.html", "r.xml"):
        run.report(name)
        views.append(Path(name).read_text("utf-8"))
    assert [line in view and left_out in view for view in views] == [True] * 5
    assert ElementTree.parse("r.xml").find(".//property[@name='verdict']") is not None
    document = command("verify", PROJECT, "--rig", LINK, "--resume", "run", "--json").json
    assert (document["headline"], left_out in document["not_covered"]) == (line, True)


def test_strict_gives_no_verdict_for_what_was_tried_and_not_decided():
    coarse = ("verify", TABLE, "--rig", "virtual", "--fault", "scope-rate", "--json")
    lenient = command(*coarse, "--out", "run")
    assert (lenient.status, "c1_jitter" in str(lenient.json["not_covered"])) == (0, True)
    assert command(*coarse, "--strict", "--resume", "run").status == 3
    assert command("verify", TABLE, "--rig", LINK, "--strict").status == 0


def test_an_output_at_twice_its_level_fails_and_one_that_stays_clipped_has_no_verdict():
    assert run_virtual(faults=["high-level"]).verdict == "fail"
    assert run_virtual(faults=["high-level=1.3", "scope-range"]).verdict == "fail"
    clipped = run_virtual(faults=["scope-range=30"])
    assert (clipped.verdict, "clipped" in clipped.conclusion()[1]) == ("error", True)


def test_an_leu_that_follows_the_flashing_never_passes_on_a_scope_that_starts_late():
    flashing = ["A", "doubtful", "green(flashing)", "1", STOP[4]]
    project = table("t.csv", CLEAR, DARK, flashing)
    for _ in range(2):
        run = run_virtual(project, faults=["follows-flashing", "scope-late=0.1"])
        assert run.outcome(2).verdict in ("fail", "error")  # the latter on a busy host


@given(
    st.lists(st.tuples(st.floats(0, 9), st.floats(0, 0.6)), min_size=1, max_size=9), st.floats(0, 1)
)
@settings(max_examples=300)
def test_looks_that_cover_the_period_see_both_phases_whatever_the_delay(looks, delay):
    spans = [(start, start + length) for start, length in looks]
    if covers_the_period(spans):
        for phase in (delay, delay + 0.5):
            assert any((start - phase) % 1 + end - start <= 0.5 for start, end in spans)
    assert covers_the_period([(delay + n / 3, delay + n / 3 + 0.1) for n in range(3)])


@pytest.mark.parametrize(
    ("least", "most", "verdict", "doubtful"),
    [
        (60, 90, "pass", False),
        (70, 110, "pass", False),
        (95, 135, "not tested", True),
        (101, 300, "fail", False),
        (0, 400, "pass", False),
    ],
)
def test_a_time_whose_best_estimate_is_beyond_the_limit_never_passes(
    least, most, verdict, doubtful
):
    taken = (duration("switching_time", least, most, "ms", 100),)
    outcome = Outcome(verdict="fail", measurements=taken).settled()
    assert (outcome.verdict, outcome.doubtful) == (verdict, doubtful)


def test_a_limit_that_was_not_judged_stands_in_the_headline():
    Path("p.yaml").write_text(
        re.sub(r"switching_ms: \d+", "switching_ms: 100", PROJECT.read_text("utf-8"))
    )
    with served(Path("p.yaml"), ["C"], readers="bench-link") as (virtual, text):
        virtual.equipment.lamp_line = _SlowLine
        virtual.site.leus["C"].firmware.delay_s = 0.115
        rig = yaml.safe_load(text) | {"settle_s": 0.15, "power_on_s": 0.15}
        run = run_on(yaml.safe_dump(rig), Path("p.yaml"), "changes", ["C"])
    assert run.end.trouble == ""
    assert run.verdict != "pass" or "limit: switching_time" in run.conclusion()[1]


def test_crosstalk_is_not_covered_where_the_signals_share_their_relays():
    run = run_virtual(
        PROJECT, "aspects,crosstalk", ["A", "C"], readers="bench-link", relays="shared"
    )
    assert run.verdict == "pass"
    assert any("no relays of their own" in text for text in run.decided().not_covered)


def groups_only():
    rows = [
        [f"G{group}", place + 1, telegram(group=group, position=place).hex]
        for group in (1, 2, 3)
        for place in (0, 1)
    ]
    return write_rows(Path("groups.csv"), [("group", "balise", "telegram"), *rows]), rows


def test_one_of_six_fixed_balises_gives_no_verdict():
    project, rows = groups_only()
    one = write_rows(Path("one.csv"), [("group", "balise", "telegram"), rows[0]])
    assert command("verify", project, "--plan", "groups", "--readings", one).status == 3
    assert command("verify", project, "--plan", "groups", "--readings", project).status == 0


def test_balises_that_only_the_headers_promise_are_not_covered():
    done = command(
        "verify", TABLE, "--rig", LINK, "--plan", "aspects,groups", "--json", "--out", "run"
    )
    assert done.status == 0
    assert any("alise 1" in text and "999-1" in text for text in done.json["not_covered"])
    assert "Plan aspects, groups" not in page_one("run") or "groups" in {
        s["part"] for s in done.json["steps"]
    }


def test_page_one_says_that_the_telegrams_were_pasted_by_hand():
    answers = ["", *(answer for row in ASPECTS for answer in ("", row[4]))]
    assert command("verify", TABLE, "--field", "--out", "run", answers=answers).status == 0
    assert "In 4 steps, the telegram was pasted by hand" in page_one("run")


def test_no_reading_goes_unused():
    _, rows = groups_only()
    header = ("leu", "aspect", "lamps", "output", "group", "balise", "telegram")
    lines = [[*row[:4], "", "", row[4]] for row in ASPECTS]
    lines += [["", "fixed", "", "", *row] for row in rows[:2]]
    project = write_rows(Path("p.csv"), [header, *lines])
    half = write_rows(Path("half.csv"), [header, *lines[:2]])
    wrong = write_rows(Path("wrong.csv"), [header, *lines[:-1], [*lines[-1][:-1], rows[3][2]]])
    for narrowed in ((), ("--leu", "A")):
        folder = f"run{len(narrowed)}"
        assert (
            command("verify", project, "--readings", half, "--out", folder, *narrowed).status == 3
        )
        assert command("verify", project, "--readings", wrong, "--resume", folder).status == 2
    outside = command("verify", project, "--readings", wrong, "--leu", "A", "--json").json
    assert any("line 7" in text and "DIFFERS" in text for text in outside["not_covered"])


def test_a_table_that_is_saved_again_does_not_block_resuming():
    project = table("p.csv", *ASPECTS)
    assert leubench.verify(project, readings=table("r.csv", STOP), out="run").verdict == "error"
    project.write_text(project.read_text().replace(",", ";"), "utf-16")
    rest = table("r.csv", CLEAR, SLOW, DARK)
    assert leubench.verify(project, readings=rest, resume="run").verdict == "pass"
    with pytest.raises(leubench.InputError, match="has changed"):
        leubench.verify(table("p.csv", CLEAR, SLOW, DARK), readings=rest, resume="run")


@pytest.mark.parametrize("speed", ["80 km/h", "60 km/h"])
def test_other_data_is_not_blamed_on_the_wiring(speed):
    fields = describe(decode(parse(CLEAR[4])))
    fields["packets"][0]["V_MAIN"] = speed
    read = table("r.csv", STOP, [*CLEAR[:4], encode(fields).hex])
    (cause,) = leubench.verify(table("p.csv", STOP, CLEAR), readings=read).diagnosis
    assert ("table differs from the project" in cause, "Input" in cause) == (True, False)


def test_one_fault_is_told_once():
    done = command(
        "verify",
        PROJECT,
        "--rig",
        LINK,
        "--leu",
        "A",
        "--plan",
        "aspects,patterns,changes,groups",
        "--fault",
        "dead-input=orange",
    )
    failed = int(re.search(r"(\d+) of \d+ steps failed", done.out)[1])
    assert failed > 12
    assert done.out.index("Diagnosis") < done.out.index("FAIL  A")
    assert done.out.count("V_MAIN") <= 3
    assert done.out.count("\nFAIL  ") <= 4


def test_a_neighbouring_balise_is_named():
    run = run_virtual(PROJECT, "aspects", ["C"], ["neighbouring-balise"], readers="keysight-air")
    assert re.search(r"neighbouring balise \(NID_C 999, NID_BG \d+, N_PIG \d\)", words(run))


def test_a_record_of_version_1_keeps_its_verdict_and_warns_where_that_would_change():
    old = leubench.read_record(SAMPLES / "record-v1-one-of-six.jsonl")
    assert (old.verdict, "Today it would be no verdict" in old.reason) == ("pass", True)
    assert "WARNING" in page_one(SAMPLES / "record-v1-one-of-six.jsonl")
    assert "WARNING" not in leubench.read_record(SAMPLES / "record-v1.jsonl").reason


def test_format_2_opens_whole():
    run = leubench.read_record(SAMPLES / "record-v2.jsonl")
    assert run.headline.startswith("PASS for LEU C only;")
    assert "The operator's reason: the signal was slow" in page_one(SAMPLES / "record-v2.jsonl")


def test_a_later_pass_lifts_a_failure_only_with_the_operators_reason():
    shutil.copy(SAMPLES / "record-v2.jsonl", "with.jsonl")
    with Journal(Path("without.jsonl"), "new") as journal:
        for _, entry in read_journal(Path("with.jsonl")).entries:
            journal.append({key: value for key, value in entry.items() if key != "retry_reason"})
    verdicts = [leubench.read_record(f"{name}.jsonl").verdict for name in ("with", "without")]
    assert verdicts == ["pass", "fail"]


def test_a_name_that_no_report_could_show_is_refused():
    long = "x" * 3000
    project = table("p.csv", *([long, *row[1:]] for row in ASPECTS))
    Path("p.yaml").write_text(re.sub(r"(?m)^name:.*", f"name: {long}", PROJECT.read_text("utf-8")))
    for given_words in ((project,), ("p.yaml",), (TABLE, "--operator", long)):
        done = command("verify", *given_words, "--rig", LINK)
        assert (done.status, "limit of 200 characters" in done.err) == (2, True)


MISTAKES = st.lists(st.sampled_from(["right", "right", "missing", "wrong"]), min_size=6, max_size=6)


def verified(states, folder):
    rows = [
        [*row[:4], row[4] if state == "right" else telegram().hex]
        for row, state in zip([*ASPECTS, FAULT, DEFAULT], states, strict=True)
        if state != "missing"
    ]
    readings = write_rows(folder / "r.csv", [HEADER, *rows, STOP])
    return leubench.verify(TABLE, readings=readings, out=folder / "run")


@given(MISTAKES, st.integers(0, 5))
@settings(max_examples=25)
def test_the_two_laws_hold_for_whole_runs(tmp_path_factory, states, at):
    worse, blinder = ([*states[:at], new, *states[at + 1 :]] for new in ("wrong", "missing"))
    base, worse, blinder = (
        verified(each, tmp_path_factory.mktemp("r")) for each in (states, worse, blinder)
    )
    assert RANK[worse.verdict] >= RANK[base.verdict]
    if (base.verdict, blinder.verdict) == ("fail", "pass") and at:
        assert set(blinder.not_covered) - set(base.not_covered)


@given(
    st.sampled_from(["low-level=0.7", "high-level=1.4", "jitter=150", "wrong-c6", "slow-edges"]),
    st.sampled_from(["no load", "scope-rate", "bench-link", "scope-range"]),
)
@settings(max_examples=6)
def test_a_blinder_rig_never_passes_with_the_same_scope(tmp_path_factory, fault, blindness):
    project = write_rows(tmp_path_factory.mktemp("p") / "p.csv", [HEADER, STOP])
    seeing = run_virtual(project, faults=[fault])
    faults = [fault, blindness] if blindness.startswith("scope") else [fault]
    options = {"readers": blindness} if blindness == "bench-link" else {}
    with served(project, faults=faults, **options) as (_, text):
        blinder = run_on(
            re.sub(r" +test_load_ohm.*\n", "", text) if blindness == "no load" else text, project
        )
    assert seeing.verdict == "fail"
    if blinder.verdict == "pass":
        assert set(blinder.decided().not_covered) - set(seeing.decided().not_covered)


@pytest.mark.parametrize("lamp", ["green", "orange"])
def test_crosstalk_is_found_where_stop_dark_and_fault_share_a_telegram(lamp):
    rows = [[leu, *row[1:]] for leu in "AB" for row in (STOP, SLOW, DARK, FAULT)]
    run = run_virtual(
        table("t.csv", *rows), "crosstalk", faults=[f"crosstalk={lamp}"], readers="bench-link"
    )
    assert (run.verdict, "Meanwhile, A shows" in words(run)) == ("fail", True)


def test_only_a_rig_that_decides_it_lifts_a_measurement_that_looked_bad():
    assert (
        leubench.verify(TABLE, rig="virtual", faults="scope-range=30", out="run").verdict == "error"
    )
    assert leubench.verify(TABLE, rig=LINK, resume="run").verdict == "error"
    assert leubench.verify(TABLE, rig="virtual", resume="run").verdict == "pass"
    assert "after a measurement looked bad" in page_one("run")


def test_a_resumed_record_of_version_1_is_judged_by_todays_rules():
    Path("run").mkdir()
    shutil.copy(SAMPLES / "record-v1-off-centre.jsonl", "run/record.jsonl")
    old = leubench.read_record("run")
    assert (old.verdict, "Today it would be FAIL" in old.reason) == ("pass", True)
    Path("t.csv").write_bytes(b"".join(TABLE.read_bytes().splitlines(keepends=True)[:2]))
    resumed = leubench.verify("t.csv", rig=LINK, resume="run")
    assert (resumed.verdict, "centre_frequency" in resumed.reason) == ("fail", True)


@pytest.mark.parametrize(
    ("sent", "status"),
    [("none", 1), (DEFAULT[4], 0), (SLOW[4], 1), ("1" * 20 + shape(parse(STOP[4])).bits[20:], 1)],
    ids=["silent", "stop", "proceed", "damaged"],
)
def test_a_default_telegram_that_the_project_lacks_must_still_be_a_sound_one(sent, status):
    answers = ["", "", STOP[4], "", CLEAR[4], "", STOP[4], "", sent, "", ""]
    project = table("t.csv", STOP, CLEAR)
    done = command("verify", project, "--field", "--plan=aspects,cut-off", answers=answers)
    assert (done.status, "still connected" in done.text) == (status, False)


def test_limits_that_no_method_measures_are_not_covered():
    run = leubench.verify(table("t.csv", STOP), rig="virtual:readers=keysight-air")
    assert any("MTIE" in text for text in run.not_covered)
    found = leubench.analyse_capture(VECTORS / "captures" / "c-long.wav", "c", full_scale=25)
    assert any("C6 in each single period" in text for text in found.not_covered)


def test_a_supply_that_does_not_feed_the_leu_proves_nothing():
    with served(readers="bench-link") as (virtual, text):
        virtual.site.leus["A"].power = lambda volts: None
        run = run_on(text, plan="aspects,power")
    assert (run.verdict, "while the supply is off" in run.conclusion()[1]) == ("error", True)


def test_a_reading_on_the_cable_does_not_stand_for_the_balise():
    aspects = leubench.verify(PROJECT, rig=LINK, leus="C", faults="broken-cable")
    assert aspects.verdict == "pass"
    assert any("The balise or loop on C output 1" in text for text in aspects.not_covered)
    assert (
        leubench.verify(PROJECT, rig=LINK, leus="C", faults="broken-cable", plan="groups").verdict
        == "fail"
    )


def test_a_reading_that_was_taken_with_dark_lamps_is_not_that_of_a_lit_aspect():
    with pytest.raises(leubench.InputError, match="read with the lamps"):
        leubench.verify(TABLE, readings=table("r.csv", [*CLEAR[:2], "dark", *CLEAR[3:]]))


def test_a_host_that_falls_behind_with_flashing_now_and_then_still_gets_its_verdict(monkeypatch):
    calls = count()

    def late_twice(_):
        if next(calls) in (1, 3):
            raise UnevenFlashing("a flashing phase took too long")

    monkeypatch.setattr(_Flasher, "check", late_twice)
    project = table("t.csv", ["A", "doubtful", "green(flashing)", "1", STOP[4]], CLEAR)
    assert run_virtual(project).verdict == "pass"


def test_stopping_at_the_question_after_a_cut_does_not_erase_what_was_read():
    project = table("t.csv", STOP, CLEAR, DEFAULT)
    answers = ["", "", STOP[4], "", CLEAR[4], CLEAR[4], "", CLEAR[4], "q"]
    options = ("--field", "--plan=aspects,cut-off", "--out=run")
    assert command("verify", project, *options, answers=answers).status == 3
    assert [step.verdict for step in leubench.read_record("run").steps[:3]] == [
        "pass",
        "pass",
        "fail",
    ]


def test_q_is_no_reason_for_a_retry():
    answers = ["", "", CLEAR[4], "r", "q", "", "", STOP[4]]
    assert command("verify", table("t.csv", STOP), "--field", answers=answers).status == 3


@pytest.mark.parametrize(("row", "verdict"), [(CLEAR, "fail"), (FAULT, "error")])
def test_what_is_sent_with_the_supply_off_is_judged(row, verdict):
    with served(readers="bench-link") as (virtual, text):
        leu = virtual.site.leus["A"]
        send = leu._send
        leu._send = lambda at, sent: send(at, sent or (parse(row[4]),))
        assert run_on(text, plan="power").verdict == verdict


def test_a_wrong_reading_on_file_is_recorded_before_the_operator_can_stop():
    project, wrong = table("t.csv", STOP, CLEAR), table("read.csv", [*CLEAR[:4], SLOW[4]])
    first = command("verify", project, "--field", "--readings", wrong, "--out=run", answers=["q"])
    again = command("verify", project, "--field", "--resume=run", answers=["", "", STOP[4]])
    assert (first.status, again.status) == (3, 1)


def test_a_reading_of_a_power_cycle_stands_though_the_next_is_declined():
    with served(readers="bench-link") as (_, text):
        rig = {key: value for key, value in yaml.safe_load(text).items() if key != "readers"}
        Path("rig.yaml").write_text(yaml.safe_dump(rig))
        options = ("--field", "--rig=rig.yaml", "--plan=power")
        done = command("verify", TABLE, *options, answers=["", CLEAR[4], "s", "flat battery", ""])
    assert (done.status, "During the power cycle" in done.text) == (1, True)


def test_a_power_cycle_that_is_read_on_the_cable_says_nothing_of_the_balise():
    run = leubench.verify(TABLE, rig=LINK, plan="power", out="run")
    assert "Only the LEU's end of the cable was read" in str(run.not_covered)


def test_a_run_that_is_resumed_on_a_blinder_rig_says_so():
    assert command("verify", TABLE, "--rig=virtual", "--fault=board-dies", "--out=run").status == 3
    done = command("verify", TABLE, f"--rig={LINK}", "--resume=run")
    assert (done.status, "not measured for every aspect" in done.text) == (0, True)
