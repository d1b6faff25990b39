"""A rig or a selection that cannot see a fault must not make a run look greener than it is."""

from contextlib import contextmanager
from pathlib import Path

from labs import LAB, LINK, SUITE, inside, options, outside
from leubench.verification._views.wording import coverage
from runs import served
from support import leubench


@contextmanager
def blind_rig(name="blind.yaml"):
    """Its readers see no changes, only what is sent afterwards."""
    with served(LAB, readers="bench-link") as (_, text):
        Path(name).write_text(text.replace("link-watcher", "link-reader"))
        yield name


def test_a_replay_refuses_a_rig_that_could_not_show_the_failure():
    slow = ("--rig", f"{LINK},firmware=slow", "--seed", 1, "--shrink", 0)
    assert leubench("soak", LAB, *slow, "--out", "slow").returncode == 1
    with blind_rig() as rig:
        result = leubench("soak", LAB, "--rig", rig, "--replay", "slow")
    assert result.returncode == 2
    assert "could pass a replay" in result.stderr


def test_what_one_of_several_rigs_could_not_test_is_listed_for_it():
    each = (*SUITE, "-n2", "--dist=each", "--leubench-plan=aspects,changes")
    with blind_rig() as rig:
        result = outside(*each, *options(LAB), f"--leubench-rig={rig}")
    assert any(
        note.startswith("Not tested on rig 2 (blind.yaml): 20 steps")
        for note in coverage(result.run)
    ), result.text


def test_a_labs_own_test_leaves_its_measurements_and_caveats_in_the_record(capsys):
    own = "def test_it(leubench_leu):\n    leubench_leu.{}\n"
    timed = inside(capsys, own=own.format("change('1', 'stop')"), project=LAB, out="timed")
    assert "switching_time" in [m.name for m in timed.run.outcome(0).measurements]
    with blind_rig() as rig:
        soaked = inside(capsys, own=own.format("soak(2, seed=1)"), project=LAB, rig=rig)
    assert "cannot see switching times" in soaked.text


def test_a_run_in_which_no_test_uses_the_rig_is_red(capsys):
    result = inside(capsys, own="def test_nothing():\n    assert 1 + 1 == 2\n")
    assert (result.status, "No test used the rig" in result.text) == (1, True)
