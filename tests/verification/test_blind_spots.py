"""Faults that a single capture, a narrow plan or a resumed run would let through."""

import pytest
import yaml

from leubench import InputError
from leubench.project._load import load_project
from leubench.rig import Reading
from leubench.verification._judging.telegrams import Judge
from leubench.verification._planning.plan import make_plan
from runs import PROJECT, TABLE, run_on, run_virtual, served, table_rows, words, write_rows
from support import leubench

HEADER, STOP, CLEAR, SLOW, DARK, FAULT, DEFAULT = table_rows()
QUICK = {"readers": "bench-link"}


def test_what_is_read_only_for_a_group_is_compared_too():
    run = run_virtual(PROJECT, "groups", ["C"], ["swapped-telegrams"], **QUICK)
    assert run.verdict == "fail"
    assert "Balise 2, 2: The telegram is that of aspect" in words(run)


@pytest.mark.parametrize("settle_s", [0.0, 0.06])
def test_an_leu_that_follows_each_flash_fails_in_either_phase(settle_s, tmp_path):
    doubtful = ["A", "doubtful", "green(flashing)", "1", STOP[4]]
    table = write_rows(tmp_path / "t.csv", [HEADER, CLEAR, DARK, doubtful])
    with served(table, **QUICK) as (virtual, text):
        virtual.site.leus["A"]._inputs.can_flash = frozenset()
        run = run_on(yaml.safe_dump(yaml.safe_load(text) | {"settle_s": settle_s}), table)
    assert [outcome.verdict for _, outcome in run.results()] == ["pass", "pass", "fail"]


@pytest.mark.parametrize("captures", [{2}, {2, 6}, {2, 3}])
def test_a_later_sound_capture_does_not_lift_an_interruption(captures):
    with served() as (virtual, text):
        cable, count = virtual.site.cables["A", "1"], iter(range(100))
        sound = cable.volts

        def volts(telegram, points, rate, rng):
            samples = sound(telegram, points, rate, rng)
            if next(count) in captures:
                samples[int(0.7 * points) :] = 0
            return samples

        cable.volts = volts
        rig = yaml.safe_load(text)
        del rig["readers"]["A/1"][0]["test_load_ohm"]
        run = run_on(yaml.safe_dump(rig))
    assert (run.verdict, "is interrupted" in words(run)) == ("fail", True)


def test_one_probe_spelt_in_two_ways_is_still_one_probe():
    with served(PROJECT, ["A"]) as (_, text):
        rig = yaml.safe_load(text)
        scope = rig["readers"]["A/1"][0]
        alias = scope["resource"].replace("TCPIP::127.0.0.1", "tcpip0::localhost")
        rig["readers"] = {"1": scope, "2": scope | {"resource": alias}}
        with pytest.raises(InputError, match="would have to read both"):
            run_on(yaml.safe_dump(rig), PROJECT, leus=["A"])


def test_an_output_that_no_step_reached_gives_no_verdict_in_any_plan():
    with served(PROJECT, ["A"], **QUICK) as (_, text):
        rig = yaml.safe_load(text)
        del rig["readers"]["A/2"]
        run = run_on(yaml.safe_dump(rig), PROJECT, "patterns", ["A"])
    assert run.conclusion() == (
        "error",
        "The run is incomplete: nothing was tested on output 2 of A.",
    )


def test_a_loop_that_sends_garbage_is_not_silent():
    project = load_project(PROJECT)
    step = make_plan(project, ["cut-off"], ["A"], ["2"]).steps[0]
    assert Judge(project).silence(step, Reading(signal=True)).verdict == "fail"


def test_without_a_fault_telegram_opaque_patterns_must_still_agree(tmp_path):
    opaque = load_project(PROJECT).leus["A2"].outputs["1"].telegrams
    rows = [[*row[:4], opaque[row[1]].hex] for row in (STOP, CLEAR, SLOW, DARK)]
    table = write_rows(tmp_path / "t.csv", [HEADER, *rows])
    assert run_virtual(table, "patterns", **QUICK).verdict == "pass"
    run = run_virtual(table, "patterns", faults=["holds-last-aspect"], **QUICK)
    assert run.verdict == "fail"
    assert "There is only one fault telegram" in words(run)


def test_every_reading_is_judged_whatever_the_plan_or_the_sitting(tmp_path):
    def verify(rows, *options):
        readings = write_rows(tmp_path / "r.csv", [HEADER, *rows])
        return leubench("verify", TABLE, "--readings", readings, *options).returncode

    wrong = [*STOP[:4], CLEAR[4]]
    assert verify([wrong, CLEAR, SLOW, DARK, DEFAULT], "--plan", "cut-off") == 1
    assert verify([STOP, CLEAR], "--out", "run") == 3
    assert verify([SLOW, DARK, FAULT], "--resume", "run") == 2
    assert verify([wrong, SLOW, DARK], "--resume", "run") == 1


def test_resume_neither_joins_two_firmware_versions_nor_signs_a_finished_run(tmp_path):
    def verify(firmware, *options):
        return leubench("verify", TABLE, "--rig", f"virtual:readers=bench-link{firmware}", *options)

    assert verify("", "--fault", "stuck-relay", "--out", "run").returncode == 3
    other = verify(",firmware=slow", "--resume", "run")
    assert other.returncode == 3
    assert "so start a new run" in other.stdout
    assert verify("", "--resume", "run").returncode == 0
    finished = (tmp_path / "run" / "record.jsonl").read_bytes()
    assert "nothing was tested now" in verify("", "--resume", "run").stderr
    assert (tmp_path / "run" / "record.jsonl").read_bytes() == finished
