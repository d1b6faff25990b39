"""`verify` as a user runs it, through the real drivers."""

import json
import signal
import socket
import subprocess
import time

import pytest
import yaml

from leubench.verification._record import read_record
from runs import PROJECT, TABLE, served, table_rows, write_rows
from support import COMMAND, leubench


def verdicts(result):
    return [step["verdict"] for step in json.loads(result.stdout)["steps"]]


def lit(virtual):
    return {name for name, (bank, index) in virtual.site.lamps.items() if bank.states[index]}


def save(text, tmp_path, **changes):
    rig = {
        key: value for key, value in (yaml.safe_load(text) | changes).items() if value is not None
    }
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump(rig))
    return tmp_path / "rig.yaml"


def test_the_demo_passes_and_says_that_it_is_simulated():
    result = leubench("demo")
    assert result.returncode == 0
    assert "SIMULATED RUN" in result.stdout
    assert "PASS (simulated)" in result.stdout


def test_the_demo_catches_a_miswired_lamp():
    result = leubench("demo", "--leu", "LEU-A", "--fault", "dead-input=orange")
    assert result.returncode == 1
    for words in (
        "FAIL  LEU-A  aspect 2 (green + orange)  output 1",
        "packet 12 V_MAIN: expected 25 km/h, read 70 km/h  (LESS RESTRICTIVE)",
        "The telegram is that of aspect 1.",
        'Input "orange" had no effect in any step',
    ):
        assert words in result.stdout


def test_json_is_the_only_output_and_has_the_promised_keys():
    result = leubench("verify", TABLE, "--rig", "virtual", "--json", "--out", "run")
    document = json.loads(result.stdout)
    assert (result.returncode, document["verdict"], document["simulated"]) == (0, "pass", True)
    steps = [[s[key] for key in ("leu", "aspect", "output", "verdict")] for s in document["steps"]]
    assert steps == [["A", aspect, "1", "pass"] for aspect in ("stop", "1", "2", "dark")]


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        ("swapped-telegrams", 1),
        ("dead-input", 1),
        ("wrong-bit", 1),
        ("silent-output", 1),
        ("stuck-relay", 3),
        ("scope-disconnects", 3),
    ],
)
def test_faults_end_with_their_status_and_dark_lamps(fault, status, tmp_path):
    with served(faults=[fault]) as (virtual, text):
        result = leubench("verify", TABLE, "--rig", save(text, tmp_path), "--json")
        assert lit(virtual) == set()
    assert result.returncode == status
    assert json.loads(result.stdout)["verdict"] == {1: "fail", 3: "error"}[status]
    assert ("fail" in verdicts(result)) == (status == 1)


def test_a_rig_that_is_not_there_is_an_error_with_a_record(tmp_path):
    with socket.socket() as ours:  # bound and not listening, so nothing else can be reached
        ours.bind(("127.0.0.1", 0))
        port = f"socket://127.0.0.1:{ours.getsockname()[1]}"
        lamps = {
            "driver": "modbus-relay",
            "port": port,
            "channels": {"red": 0, "green": 1, "orange": 2},
        }
        result = leubench(
            "verify", TABLE, "--rig", save("{}", tmp_path, lamps=lamps), "--json", "--out", "r"
        )
    assert result.returncode == 3
    assert set(verdicts(result)) == {"not tested"}
    assert "lamps (modbus-relay)" in read_record(tmp_path / "r").run.end.trouble


def test_stubs_are_marked_as_simulated_even_if_the_rig_file_does_not_say_so(tmp_path):
    with served() as (_, text):
        result = leubench("verify", TABLE, "--rig", save(text, tmp_path, simulated=None), "--json")
    assert json.loads(result.stdout)["simulated"] is True


def test_an_output_without_a_reader_keeps_the_run_from_passing(tmp_path):
    with served(PROJECT, ["A"]) as (_, text):
        rig = save(text, tmp_path, readers={"1": yaml.safe_load(text)["readers"]["A/1"]})
        whole = leubench("verify", PROJECT, "--rig", rig, "--leu", "a", "--json")
        part = leubench("verify", PROJECT, "--rig", rig, "--leu", "a", "--output", "1")
        ambiguous = leubench("verify", PROJECT, "--rig", rig, "--leu", "A", "--leu", "A2")
    assert (whole.returncode, verdicts(whole)) == (3, ["pass", "not tested"] * 4)
    assert part.returncode == 0
    assert "Outputs left out of this run: 2" in part.stdout
    assert ambiguous.returncode == 2
    assert "both output 1 of A and output 1 of A2" in ambiguous.stderr


@pytest.mark.parametrize(
    ("answer", "options", "status"),
    [("", [], 2), ("no\n", [], 2), ("yes\n", [], 0), ("", ["--yes"], 0)],
)
def test_an_installed_rig_is_driven_only_after_confirmation(answer, options, status, tmp_path):
    with served() as (virtual, text):
        began = time.perf_counter()
        rig = save(text, tmp_path, installed=True)
        result = leubench("verify", TABLE, "--rig", rig, "--out", "r", *options, stdin=answer)
        changed = len(virtual.site.leus["A"].timeline(0, began)) > 1
    assert (result.returncode, changed) == (status, status == 0)
    assert ("track blocked" in result.stderr) == (not options)
    if status == 0:
        assert read_record(tmp_path / "r").run.sittings[0].track_blocked


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_stopped_run_keeps_its_steps_and_resumes(name, tmp_path):
    with served() as (virtual, text):
        rig = save(text, tmp_path, settle_s=1.0)
        command = [*COMMAND, "verify", TABLE, "--rig", rig, "--out", "r", "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            while "green" not in lit(virtual):
                assert process.poll() is None
                time.sleep(0.005)
            for _ in range(3):  # an impatient user must not break into the clean-up
                process.send_signal(getattr(signal, name))
            output, errors = process.communicate()
        if name != "SIGKILL":
            assert (process.returncode, lit(virtual)) == (3, set())
            assert json.loads(output)["complete"] is False
            assert b"Traceback" not in errors
        finished = len(read_record(tmp_path / "r").run.attempts)
        assert 1 <= finished < 4
        assert "incomplete" in leubench("report", "r").stderr

        resumed = leubench(
            "verify", TABLE, "--rig", save(text, tmp_path), "--resume", "r", "--json"
        )
        assert lit(virtual) == set()
    assert (resumed.returncode, verdicts(resumed)) == (0, ["pass"] * 4)
    run = read_record(tmp_path / "r").run
    assert (len(run.sittings), sum(map(len, run.attempts.values()))) == (2, 4)


def test_a_full_disk_ends_safely_and_the_run_resumes(tmp_path):
    resource = pytest.importorskip("resource")
    with served(readers="bench-link") as (virtual, text):
        rig = save(text, tmp_path)
        leubench("verify", TABLE, "--rig", rig, "--out", "whole")
        lines = (tmp_path / "whole" / "record.jsonl").read_bytes().splitlines()
        room = sum(map(len, lines[:5])) + 100
        result = subprocess.run(
            [*COMMAND, "verify", TABLE, "--rig", rig, "--out", "short"],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
            capture_output=True,
            text=True,
            check=False,
        )
        assert (result.returncode, lit(virtual)) == (3, set())
        assert "record.jsonl cannot be written" in result.stdout + result.stderr
        assert len(read_record(tmp_path / "short").run.attempts) == 2
        assert leubench("verify", TABLE, "--rig", rig, "--resume", "short").returncode == 0
    assert read_record(tmp_path / "short").run.verdict == "pass"


def test_resume_refuses_other_data_and_a_record_is_never_overwritten(tmp_path):
    rows = table_rows()
    table = write_rows(tmp_path / "t.csv", rows)
    assert (
        leubench(
            "verify", table, "--rig", "virtual", "--fault", "stuck-relay", "--out", "r"
        ).returncode
        == 3
    )
    before = (tmp_path / "r" / "record.jsonl").read_bytes()
    for arguments, message in (
        (("verify", table, "--rig", "virtual", "--out", "r"), "never overwritten"),
        (("report", "r", "--format", "csv", "--output", "r/record.jsonl"), "never overwritten"),
        (("verify", table, "--rig", "virtual", "--resume", "r", "--plan", "full"), "record's plan"),
        (
            (
                "verify",
                write_rows(tmp_path / "u.csv", rows[:-1]),
                "--rig",
                "virtual",
                "--resume",
                "r",
            ),
            "has changed",
        ),
    ):
        result = leubench(*arguments)
        assert result.returncode == 2
        assert message in result.stderr
    assert (tmp_path / "r" / "record.jsonl").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([TABLE], "give --rig"),
        (["absent.csv", "--rig", "virtual"], "absent.csv: cannot be read"),
        ([TABLE, "--rig", "virtual", "--plan", "ful"], 'did you mean "full"'),
        (
            [TABLE, "--rig", "virtual", "--fault", "swapped-outputs"],
            "needs an LEU with two outputs",
        ),
        ([TABLE, "--rig", "rig.yaml"], 'rig.yaml: the input "orange" of A has no relay'),
        ([TABLE, "--rig", "rig.yaml", "--fault", "wrong-bit"], "only with --rig virtual"),
    ],
)
def test_bad_usage(arguments, message, tmp_path):
    (tmp_path / "rig.yaml").write_text(
        "lamps: {driver: modbus-relay, port: 'loop://', channels: {red: 0, green: 1}}"
    )
    result = leubench("verify", *arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert not (tmp_path / "leubench-runs").exists()


def test_init_writes_files_that_work_and_overwrites_nothing(tmp_path):
    assert leubench("init", "new").returncode == 0
    assert leubench("verify", "new/project.yaml", "--rig", "virtual").returncode == 0
    (tmp_path / "new" / "rig.yaml").write_text("mine")
    assert leubench("init", "new").returncode == 2
    assert (tmp_path / "new" / "rig.yaml").read_text() == "mine"


def test_serve_prints_a_rig_file_that_another_process_can_use(tmp_path):
    with subprocess.Popen([*COMMAND, "serve", TABLE], stdout=subprocess.PIPE, text=True) as server:
        (tmp_path / "rig.yaml").write_text("".join(iter(server.stdout.readline, "...\n")))
        result = leubench("verify", TABLE, "--rig", "rig.yaml")
        server.terminate()
    assert (result.returncode, server.returncode) == (0, 0)
