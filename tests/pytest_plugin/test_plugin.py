"""The ready-made suite and the plugin's options, on one rig."""

from pathlib import Path

import pytest
import yaml

from labs import LINK, SUITE, inside
from leubench.lab._compare.baseline import keep_baseline
from leubench.lab._test_session.briefing import order_for_workers
from leubench.project._load import load_project
from leubench.verification._planning.plan import make_plan, parse_parts
from runs import PROJECT, TABLE, served, table_rows, write_rows
from workbench import command

STOP, CLEAR = "test_step[aspects-A-stop-output1]", "test_step[aspects-A-1-output1]"


def rig_file(text, **changes):
    rig = {**yaml.safe_load(text), **changes}
    Path("rig.yaml").write_text(yaml.safe_dump({key: rig[key] for key in rig if rig[key]}))
    return "rig.yaml"


def test_a_sound_leu_passes_and_leaves_a_record(capsys):
    result = inside(capsys, *SUITE, "--leubench-operator", "Tester")
    assert (result.status, result.run.verdict, result.run.simulated) == (0, "pass", True)
    assert list(result.cases.values()) == ["passed"] * 4
    assert {STOP, CLEAR} < set(result.cases)
    assert result.run.sittings[0].operator == "Tester"
    assert result.run.devices[-1].firmware == {"A": "1.0.0"}
    assert "PASS (simulated)" in result.text
    assert "leubench_simulated" in Path("out/junit.xml").read_text()


def test_a_fault_of_the_device_is_a_failure_with_the_field_diff(capsys):
    result = inside(capsys, *SUITE, "--leubench-fault", "dead-input=orange")
    assert (result.status, result.run.verdict) == (1, "fail")
    assert result.cases["test_step[aspects-A-2-output1]"] == "failure"
    assert "V_MAIN: expected 25 km/h, read 70 km/h  (LESS RESTRICTIVE)" in result.text
    assert "orange" in result.run.end.diagnosis[0]
    assert "_worker.py" not in result.text


def test_rig_trouble_is_an_error_and_nothing_passes_after_it(capsys):
    result = inside(capsys, *SUITE, "--leubench-fault", "stuck-relay=green")
    # The last step, the dark signal, does not need the stuck relay.
    assert list(result.cases.values()) == ["passed", "error", "error", "error"]
    assert (result.status, result.run.verdict) == (1, "error")
    assert "reads off but was set on" in result.run.end.trouble


def test_a_missing_capability_is_a_skip_with_its_reason(capsys):
    with served(readers="bench-link") as (_, text):
        rig = rig_file(text, supply=None)
        result = inside(capsys, *SUITE, "--leubench-plan", "aspects,power", rig=rig)
    assert (result.status, result.cases["test_step[power-A-recover-output1]"]) == (0, "skipped")
    assert "no power supply" in result.text


def test_an_aspect_that_cannot_be_read_does_not_end_green(capsys):
    with served(readers="bench-link") as (_, text):
        result = inside(capsys, *SUITE, rig=rig_file(text, readers={}))
    assert (result.status, result.cases[STOP], result.cases["verdict"]) == (1, "skipped", "error")


def test_deselected_steps_are_recorded_as_not_tested(capsys):
    result = inside(capsys, *SUITE, "-k", "stop")
    assert (result.status, result.run.verdict, result.cases["verdict"]) == (1, "error", "error")
    assert result.run.outcome(1).message == "It was deselected in pytest."

    result = inside(capsys, *SUITE, "--leubench-plan=aspects,power", "-k", "not power", out="two")
    assert (result.status, result.run.counts()) == (0, {"pass": 4, "not tested": 1})


def test_stopping_at_the_first_failure_leaves_an_incomplete_record_to_resume(capsys):
    result = inside(capsys, *SUITE, "-x", "--leubench-fault", "wrong-bit")
    assert (result.status, result.run.complete) == (1, False)
    assert result.run.counts() == {"fail": 1, "not tested": 3}

    assert command("verify", TABLE, "--rig", LINK, "--resume", "out").status == 1
    assert result.run.counts() == {"fail": 1, "pass": 3}


def test_marking_a_step_as_xfail_does_not_turn_the_run_green(capsys):
    own = "from leubench.suite import test_step\npytestmark = pytest.mark.xfail\n"
    result = inside(capsys, "--leubench-fault", "wrong-bit", own=own)
    assert (result.status, result.cases["verdict"], result.run.verdict) == (1, "failure", "fail")


@pytest.mark.parametrize(
    ("choices", "more", "said"),
    [
        ({"project": "none.csv"}, (), "none.csv: cannot be read"),
        ({"rig": "bad.yaml"}, (), "bad.yaml, line 1"),
        ({"rig": "virtual:firmware=odd"}, (), "firmware cannot be"),
        ({}, ("--leubench-plan=most",), "there is no plan"),
        ({}, ("--leubench-leu=Z",), "has no LEU"),
        ({}, ("--leubench-rig=virtual",), "add -n 2"),
        ({}, ("--leubench-baseline=none",), "does not exist"),
        ({}, ("--leubench-tolerance=c1_level=1",), "only with --leubench-baseline"),
    ],
)
def test_bad_input_is_a_usage_error(capsys, choices, more, said):
    Path("bad.yaml").write_text("lamps: {driver: none, channels: {red: 0}}\n")
    result = inside(capsys, *SUITE, *more, **choices)
    assert (result.status, said in result.text) == (pytest.ExitCode.USAGE_ERROR, True)
    assert not Path("out/record.jsonl").exists()


def test_a_record_is_never_overwritten(capsys):
    inside(capsys, *SUITE)
    before = Path("out/record.jsonl").read_bytes()
    assert inside(capsys, *SUITE).status == pytest.ExitCode.USAGE_ERROR
    assert Path("out/record.jsonl").read_bytes() == before


def test_an_installed_rig_needs_the_track_blocked(capsys):
    with served(readers="bench-link") as (_, text):
        rig = rig_file(text, installed=True)
        refused = inside(capsys, *SUITE, rig=rig)
        result = inside(capsys, *SUITE, "--leubench-track-blocked", rig=rig)
    assert (refused.status, "--leubench-track-blocked" in refused.text) == (4, True)
    assert (result.status, result.run.sittings[0].track_blocked) == (0, True)


def test_users_names_stay_plain_in_test_ids(capsys):
    rows = table_rows()
    rows[1][1], rows[2][1] = "a::b [c]\x1b", "a b c"
    result = inside(capsys, *SUITE, project=write_rows(Path("odd.csv"), rows))
    names = ["test_step[aspects-A-a_b_c-output1]", "test_step[aspects-A-a_b_c-output1~2]"]
    assert (result.status, list(result.cases)[:2]) == (0, names)


def test_for_workers_a_groups_check_follows_the_readings_that_it_needs():
    project = load_project(PROJECT)
    steps = make_plan(project, parse_parts("full")).steps
    order = order_for_workers(project, steps)
    assert sorted(order) == list(range(len(steps)))
    at = next(n for n, i in enumerate(order) if (steps[i].action, steps[i].group) == ("group", "C"))
    before = [(steps[i].action, steps[i].subject) for i in order[at - 2 : at]]
    assert before == [("show", "C"), ("fixed", "group C")]


def test_collecting_touches_no_rig_and_writes_no_record(capsys):
    result = inside(capsys, *SUITE, "--collect-only", "--leubench-fault", "welded-relay")
    assert (result.status, STOP in result.text) == (0, True)
    assert not Path("out/record.jsonl").exists()


def test_a_baseline_fails_a_run_that_passes_but_has_drifted(capsys):
    rows = [row for row in table_rows() if row[1] not in ("2", "dark")]
    plan = {"project": write_rows(Path("two.csv"), rows)}
    inside(capsys, *SUITE, "--leubench-plan=changes", **plan)
    keep_baseline(Path("out"), Path("1.0.baseline"), None)
    against = (*SUITE, "--leubench-plan=changes", "--leubench-baseline=1.0.baseline")
    assert inside(capsys, *against, out="same", **plan).status == 0
    slow = inside(capsys, *against, out="slow", rig=f"{LINK},firmware=slow", **plan)
    assert (slow.status, slow.run.verdict, slow.cases["baseline"]) == (1, "pass", "failure")
    assert "DRIFT" in Path("slow/comparison.html").read_text()
