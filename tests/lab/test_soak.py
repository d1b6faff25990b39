"""Moves, histograms, shrinking, and soaks on the virtual rig."""

import math
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labs import LAB
from leubench.lab._soak.endurance import Soak
from leubench.lab._soak.histogram import Histogram
from leubench.lab._soak.moves import Move, Recipe, moves
from leubench.lab._soak.record import read_soak
from leubench.lab._soak.results import SoakRun, SoakStart
from leubench.lab._soak.shrink import shrink
from leubench.lab._soak.views import soak_html, soak_json
from leubench.project._load import load_project
from leubench.rig._file import parse_rig
from leubench.rig._rig import Rig
from leubench.verification._entries import End
from leubench.verification._performing.controls import Controls
from leubench.verification._performing.runner import safely
from runs import PROJECT, SAMPLES, served
from workbench import command


def soaked(path=LAB, leu="A", changes=20, faults=(), edit=str, replay=(), **recipe):
    project, recipe = load_project(path), Recipe(**{"leu": leu, "seed": 1, **recipe})
    start = SoakStart(project="", sources={}, recipe=recipe, changes=changes, replay=replay)
    with served(path, [leu], faults, readers="bench-link") as (_, text):
        controls = Controls(project, Rig(parse_rig(edit(text).encode(), "rig.yaml")))
        soak = Soak(controls, start)
        run = SoakRun(start, soak.tally)
        run.add(End(time="", trouble=safely(lambda: soak.run(run.add), controls.rig.close)))
    return run


def changes_to(*aspects):
    return tuple(Move(kind="change", aspect=aspect) for aspect in aspects)


def test_a_seed_gives_the_same_moves_in_every_release():
    """Stored seeds are replayed years later."""
    first = islice(moves(load_project(LAB).leus["A"], Recipe(leu="A", seed=5)), 4)
    assert tuple(first) == changes_to("2", "1", "2", "stop")


@given(st.lists(st.floats(0.01, 1e5), min_size=1, max_size=300))
def test_percentiles_are_right_to_one_percent(values):
    histogram = Histogram(unit="ms", least=values[0], most=values[0])
    for value in values:
        histogram.add(value)
    for percent in (50, 90, 99):
        exact = sorted(values)[math.ceil(len(values) * percent / 100) - 1]
        assert histogram.percentile(percent) == pytest.approx(exact, rel=0.01)
    assert sum(count for _, _, count in histogram.bars()) == len(values)
    assert len(histogram.bars()) <= 12


@given(st.lists(st.sampled_from("abc"), max_size=60), st.integers(0, 200))
def test_shrinking_finds_causes_that_lie_far_apart(noise, gap):
    def trial(sequence):
        names = [move.aspect for move in sequence]
        armed = names.index("arm") if "arm" in names else len(names)
        return names.index("fire", armed) if "fire" in names[armed:] else None

    history = changes_to(*noise, "arm", *"ab" * gap, "fire")
    assert shrink(history, trial, lambda: True) == changes_to("arm", "fire")


def test_shrinking_says_when_a_failure_does_not_come_again():
    assert shrink(changes_to(*"abcab"), lambda _: None, lambda: True) is None


def test_a_sound_leu_with_two_outputs_passes():
    run = soaked(PROJECT, changes=15, glitches=0.3, power_cycles=0.1)
    assert run.conclusion()[0] == "pass"
    assert (run.tally.changes, set(run.tally.made)) == (15, {"change", "glitch", "power cycle"})
    assert run.tally.timings["switching_time"].count > 15


def test_glitches_on_an_input_that_can_flash_raise_no_false_alarm():
    run = soaked(PROJECT, "B", changes=2, glitches=0.7, seed=2)
    assert (run.failure, run.tally.made["glitch"] > 0) == (None, True)


@pytest.mark.parametrize(
    ("fault", "number"),
    [("permissive-glitch", 1), ("forgets-table", 0), ("wrong-fault-telegram", 1)],
)
def test_what_a_glitch_and_the_first_power_cycle_find(fault, number):
    glitch = Move(kind="glitch", lamp="red", ms=10)
    run = soaked(faults=[fault], replay=(*changes_to("2"), glitch))
    assert (run.failure and run.failure.number) == number


def test_rig_trouble_is_no_verdict():
    run = soaked(faults=["stuck-relay=green"])
    assert (run.conclusion()[0], run.failure) == ("error", None)


def test_what_the_rig_cannot_do_is_listed():
    def poorer(text):
        before, _, after = text.replace("link-watcher", "link-reader").partition("supply:")
        return before + after[after.index("readers:") :]

    result = soak_json(soaked(changes=6, edit=poorer, power_cycles=0.7))
    assert (result["verdict"], result["timings"]) == ("pass", {})
    assert "no power supply" in result["coverage"][0]
    assert "cannot see switching times" in result["coverage"][1]


def test_the_first_format_of_the_record_still_opens():
    run = read_soak(SAMPLES / "soak-v1.jsonl")
    assert (run.conclusion()[0], run.simulated, len(run.shrunk.moves)) == ("fail", True, 4)
    assert b"4. aspect stop" in soak_html(run)


def test_the_second_format_of_the_record_opens_with_its_scope():
    run = read_soak(SAMPLES / "soak-v2.jsonl")
    assert soak_json(run)["not_covered"] == [
        "Power cycle. The sequence held no such move.",
        "The electrical signal at C output 1. It was not measured.",
    ]
    assert b"PASS (simulated) for LEU C only; 2 things not covered" in soak_html(run)


def test_a_soak_whose_captures_stay_clipped_has_no_verdict():
    done = command("soak", LAB, "--rig", "virtual", "--changes=3", "--fault=scope-range=30")
    assert (done.status, "clipped" in done.text) == (3, True)


def test_a_replay_on_a_rig_that_cannot_see_the_failure_has_no_verdict():
    first = ("soak", LAB, "--fault=low-level", "--rig")
    assert command(*first, "virtual", "--shrink=0", "--out=first").status == 1
    replay = command(*first, "virtual:readers=bench-link", "--replay=first")
    assert (replay.status, "No move has shown it" in replay.text) == (3, True)


def test_a_power_cycle_is_watched_on_every_output():
    with served(PROJECT, ["A"], ["start-up-glitch"], readers="bench-link") as (virtual, text):
        firmware = virtual.site.leus["A"].firmware
        firmware.first_row = (None, firmware.first_row[1])
        Path("rig.yaml").write_text(text)
        done = command(
            "soak",
            PROJECT,
            "--leu=A",
            "--rig=rig.yaml",
            "--seed=1",
            "--power-cycles=.4",
            "--changes=20",
            "--shrink=0",
        )
    assert (done.status, "a telegram on output 2 is" in done.text) == (1, True)


def test_a_kind_of_move_that_was_never_drawn_is_not_covered():
    options = ("--rig=virtual:readers=bench-link", "--changes=3", "--seed=1", "--json")
    assert (
        "Glitch; Power cycle. The sequence held no such move."
        in command("soak", LAB, *options).json["not_covered"]
    )
