"""Baselines, and what a comparison may call the same."""

from pathlib import Path

import pytest

from leubench import InputError
from leubench.evidence._measurement import Measurement
from leubench.lab._compare.baseline import Reference, keep_baseline, read_reference
from leubench.lab._compare.comparison import compare
from leubench.lab._compare.drift import parse_tolerances
from leubench.lab._compare.views import comparison_html, comparison_json
from leubench.telegram import load_layouts
from leubench.verification._entries import Attempt, End, Plan, Sitting, Start
from leubench.verification._judging.durations import duration
from leubench.verification._record import read_record
from leubench.verification._run import Run
from leubench.verification._steps import Outcome, Step
from leubench.verification._views.wording import coverage
from runs import SAMPLES, table_rows

STOP, CLEAR, SLOW = (row[4] for row in table_rows()[1:4])
SKIPPED = Outcome(verdict="not tested")


def sent(telegram=STOP, verdict="pass", *measurements):
    return Outcome(verdict=verdict, read=(telegram,) if telegram else (), measurements=measurements)


def timed(least, most):
    return sent(STOP, "pass", duration("switching_time", least, most, "ms", None))


def level(volts):
    return sent(STOP, "pass", Measurement("c1_level", volts, "Vpp", 14, 18, "", "pass"))


def side(*outcomes, simulated=False, trouble="", label="run", action="show"):
    steps = tuple(Step(part="power", action=action, aspect=str(n)) for n in range(len(outcomes)))
    plan = Plan(parts=("power",), steps=steps, coverage=())
    run = Run(Start(project="P", sources={}, inputs={}, plan=plan))
    run.add(Sitting(time="", operator="", method="", leubench="", simulated=simulated))
    for number, outcome in enumerate(outcomes):
        run.add(Attempt(step=number, time="", seconds=0, outcome=outcome))
    run.add(End(time="", trouble=trouble))
    return Reference(label, run, str(id(run)))


def compared(old, new, *tolerances):
    return compare(old, new, parse_tolerances(tolerances), load_layouts([]))


@pytest.mark.parametrize(
    ("old", "new", "likeness"),
    [
        (side(sent()), side(sent()), "same"),
        (side(sent()), side(sent(CLEAR)), "different"),
        (side(sent()), side(sent(STOP, "fail")), "different"),
        (side(sent(STOP, "fail")), side(sent(None, "fail")), "different"),
        (side(sent(STOP, "fail")), side(sent(STOP, "fail")), "failing"),
        (side(sent(), sent()), side(sent(), SKIPPED), "different"),
        (side(sent(), sent()), side(sent()), "different"),
        (side(sent()), side(sent(), sent()), "different"),
        (side(sent()), side(sent(), trouble="it was interrupted."), "incomplete"),
        (side(SKIPPED), side(SKIPPED), "incomplete"),
        (side(sent(), simulated=True), side(sent()), "incomplete"),
        (side(level(16)), side(sent()), "different"),
        (side(level(16)), side(level(16.4)), "same"),
        (side(level(16)), side(level(15.4)), "different"),
        (side(timed(20, 22)), side(timed(25, 400)), "same"),
        (side(*[timed(20, 22)] * 9), side(*[timed(20, 22)] * 8, timed(33, 35)), "different"),
    ],
)
def test_likeness(old, new, likeness):
    assert compared(old, new).conclusion()[0] == likeness


def test_a_step_that_neither_run_tested_is_not_counted_as_the_same():
    result = comparison_json(compared(side(sent(), SKIPPED), side(sent(), SKIPPED)))
    assert (result["same"], len(result["neither"])) == (1, 1)
    assert "Tested in neither: 1" in result["reason"]


def test_a_changed_telegram_comes_with_its_fields():
    (changed,) = comparison_json(compared(side(sent()), side(sent(CLEAR))))["changed"]
    speed = changed["differences"][0]
    assert (speed["field"], speed["old"], speed["new"]) == ("V_MAIN", "0 km/h", "70 km/h")
    assert changed["effect"] == "less restrictive"


@pytest.mark.parametrize(
    ("action", "old", "new", "verdict", "speeds"),
    [
        ("change", (CLEAR, STOP), (SLOW, STOP), "fail", [("70 km/h", "25 km/h")]),
        ("change", (SLOW, STOP), (SLOW, CLEAR, STOP), "fail", [("0 km/h", "70 km/h")]),
        ("change", (SLOW, CLEAR), (SLOW, STOP, CLEAR), "pass", []),
        ("show", (STOP,), (STOP, CLEAR), "fail", [("0 km/h", "70 km/h")]),
        ("show", (STOP, CLEAR), (CLEAR,), "fail", [("0 km/h", "70 km/h")]),
    ],
)
def test_of_several_telegrams_each_meets_its_counterpart(action, old, new, verdict, speeds):
    before = Outcome(verdict="pass", read=old)
    after = Outcome(verdict=verdict, read=new, effect="unknown" if verdict == "fail" else None)
    changed = compared(side(before, action=action), side(after, action=action)).changed
    found = [c for pair in changed for c in pair.differences if c.field == "V_MAIN"]
    assert [(c.expected, c.read) for c in found] == speeds


def test_tolerances_can_be_set():
    old, new = side(level(16)), side(level(16.4))
    assert compared(old, new, "c1_level=0.3").conclusion()[0] == "different"
    assert compared(old, new, "c1_level=3%").conclusion()[0] == "same"
    for text in ("c1_level", "c1_level=-1", "c1_level=nan", "level=1"):
        with pytest.raises(InputError):
            parse_tolerances([text])


def test_the_page_keeps_text_as_text_and_marks_simulation():
    old = side(sent(), simulated=True, label="<script>alert(1)</script>")
    page = comparison_html(compared(old, side(sent(CLEAR)))).decode()
    assert "<script>" not in page
    assert "SIMULATED RUN" in page
    assert "LESS RESTRICTIVE" in page


def test_a_pass_on_one_rig_does_not_hide_a_failure_on_another():
    run = side(SKIPPED).run
    for rig, verdict in (("one", "fail"), ("two", "pass")):
        run.add(Attempt(step=0, time="", seconds=0, outcome=sent(STOP, verdict), rig=rig))
    assert (run.verdict, run.rig_of(0)) == ("fail", "one")
    assert coverage(run) == ["Each judged step was done on every rig: one; two."]


def test_the_first_baseline_format_still_opens():
    kept = read_reference(SAMPLES / "baseline-v1.jsonl")
    assert kept.title == "Sample (firmware 1.0.0, SIMULATED)"
    original = read_record(SAMPLES / "record-v1.jsonl").run.results()
    assert kept.run.results() == [(step, outcome.but(plots=())) for step, outcome in original]


def test_a_baseline_is_whole_finished_and_never_overwritten():
    path, record = Path("kept"), Path("record.jsonl")
    lines = (SAMPLES / "baseline-v1.jsonl").read_bytes().splitlines(keepends=True)
    for damaged, cause in ((lines[:-1], "cut short"), (lines[:3] + lines[4:], "damaged")):
        path.write_bytes(b"".join(damaged))
        with pytest.raises(InputError, match=cause):
            read_reference(path)
    with pytest.raises(InputError, match="never overwritten"):
        keep_baseline(SAMPLES / "record-v1.jsonl", path, None)
    record.write_bytes(b"".join((SAMPLES / "record-v1.jsonl").read_bytes().splitlines(True)[:-1]))
    with pytest.raises(InputError, match="without a verdict"):
        keep_baseline(record, Path("other"), None)


def on_two_rigs(left, right):
    reference = side(left)
    reference.run.attempts.clear()
    for rig, outcome in (("left", left), ("right", right)):
        reference.run.add(Attempt(step=0, time="", seconds=0, outcome=outcome, rig=rig))
    return reference


def test_a_drift_counts_on_whichever_rig_it_is():
    old = on_two_rigs(level(15), level(17))
    assert compared(old, on_two_rigs(level(15), level(17))).conclusion()[0] == "same"
    assert compared(old, on_two_rigs(level(15), level(15))).conclusion()[0] == "different"


def test_what_one_rig_leaves_open_is_not_closed_by_another():
    unsure = sent(STOP, "pass", duration("switching_time", 20, 120, "ms", 100))
    assert "switching_time" in str(on_two_rigs(timed(20, 30), unsure).run.decided().not_covered)
