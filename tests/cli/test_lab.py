"""The lab's commands, and the example suite, as a user runs them."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import CompletedProcess

import pytest

from labs import LAB, LINK, SUITE, outside
from leubench.cli._main import main
from runs import PROJECT


@pytest.fixture
def leubench(capsys, monkeypatch):
    """The command, inside this process: these tests call it too often to start it anew."""

    def run(*arguments):
        monkeypatch.setenv("COLUMNS", "160")
        monkeypatch.setattr("sys.argv", ["leubench", *map(str, arguments)])
        with pytest.raises(SystemExit) as leaving:
            main()
        return CompletedProcess(arguments, leaving.value.code, *capsys.readouterr())

    return run


def test_the_example_passes_sound_firmware_and_catches_both_bad_versions(leubench):
    assert leubench("init", "--lab", "lab").returncode == 0

    def example(firmware, *more):
        rig, junit = (
            f"--leubench-rig={LINK},firmware={firmware}",
            f"--junitxml={firmware}/junit.xml",
        )
        return outside(rig, junit, f"--leubench-out={firmware}", *more, out=firmware, cwd="lab")

    with ThreadPoolExecutor() as pool:
        versions = (["sound"], ["slow", "-x"], ["latching"])
        sound, slow, latching = pool.map(lambda arguments: example(*arguments), versions)
    assert (sound.status, sound.run.counts()) == (0, {"pass": 55})
    assert (slow.status, "must be at most 100" in slow.text) == (1, True)
    failed = [name for name, state in latching.cases.items() if state != "passed"]
    assert (latching.status, failed) == (1, ["test_random_sequences[A]"])
    assert "4. aspect stop" in latching.text


def test_the_plugin_is_inert_elsewhere_and_the_suite_is_not_green_without_options():
    Path("test_other.py").write_text(
        "import sys\n"
        "def test_other():\n"
        "    ours = {name for name in sys.modules if name.startswith('leubench')}\n"
        "    doors = {'leubench', 'leubench.base', 'leubench.base._door'}\n"
        "    assert ours == doors | {'leubench.pytest_plugin'}\n"
        "    assert not {'numpy', 'pydantic', 'construct', 'rich'} & set(sys.modules)\n"
    )
    other = outside("-q")
    assert (other.status, "leubench" in other.text) == (0, False)
    assert not Path("leubench-runs").exists()
    bare = outside(*SUITE)
    assert (bare.status, "Nothing was tested" in bare.text) == (1, True)


def test_a_soak_failure_is_replayed_from_its_record(leubench):
    latching = (LAB, "--rig", f"{LINK},firmware=latching", "--json")
    found = leubench("soak", *latching, "--seed", 7, "--duration", "10m", "--out", "soak")
    result = json.loads(found.stdout)
    assert (found.returncode, result["failure"]["number"], result["simulated"]) == (1, 8, True)
    short = ["aspect 2", "aspect warning", "aspect 2", "aspect stop"]
    assert (result["shrunk"]["moves"], result["shrunk"]["shown"]) == (short, 3)
    assert result["timings"]["switching_time"]["count"] > 0
    again = leubench("soak", *latching, "--replay", "soak")
    assert (again.returncode, json.loads(again.stdout)["failure"]["number"]) == (1, 3)
    mended = leubench("soak", LAB, "--rig", LINK, "--replay", "soak")
    assert (mended.returncode, "PASS (simulated)" in mended.stdout) == (0, True)
    assert leubench("report", "soak").returncode == 0
    assert "4. aspect stop" in Path("soak/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ((PROJECT,), 2, "give --leu"),
        ((LAB, "--duration", "long"), 2, "is not a time"),
        ((LAB, "--glitches", "nan"), 2, "must add up"),
        ((LAB, "--seed", 1, "--fault", "stuck-relay=green"), 3, "reads off but was set on"),
    ],
)
def test_a_soak_without_a_verdict(leubench, arguments, status, said):
    result = leubench("soak", *arguments, "--rig", LINK, "--json")
    assert (result.returncode, said in result.stderr) == (status, True)


def test_learning_keeping_a_baseline_and_comparing(leubench):
    learning = ("learn", "--rig", LINK, "--emulate", LAB, "--output", "seen.csv")
    assert leubench(*learning).returncode == 0
    assert leubench(*learning).returncode == 2
    assert "SIMULATED" in Path("seen.csv").read_text(encoding="utf-8")
    verify = ("verify", "seen.csv", "--rig", LINK)
    assert "(not approved data)" in leubench(*verify, "--out", "old").stdout
    assert leubench(*verify, "--out", "new", "--fault", "dead-input=orange").returncode == 1
    assert "SIMULATED" in leubench("baseline", "old", "--output", "1.0.jsonl").stderr
    same = leubench("compare", "1.0.jsonl", "old", "--json")
    assert (same.returncode, json.loads(same.stdout)["verdict"]) == (0, "same")
    changed = leubench("compare", "1.0.jsonl", "new", "--html", "page.html")
    assert changed.returncode == 1
    assert "V_MAIN: was 25 km/h, is 70 km/h  (LESS RESTRICTIVE)" in changed.stdout
    assert "DIFFERENT (simulated) (not approved data)" in Path("page.html").read_text("utf-8")
