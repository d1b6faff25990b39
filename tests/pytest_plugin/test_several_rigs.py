"""Several rigs through pytest-xdist, and every way out of a run."""

import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from labs import LINK, PYTEST, SUITE, inside, options, outside
from leubench.verification._record import read_record
from leubench.verification._views.wording import coverage
from runs import TABLE, run_virtual, served, table_rows, write_rows

SOCKET_SERVER = """
from execnet.gateway_base import get_execmodel
from execnet.script import socketserver
socketserver.execmodel = get_execmodel("thread")
listener = socketserver.bind_and_listen(("127.0.0.1", 0), socketserver.execmodel)
print(listener.getsockname()[1], flush=True)
socketserver.print_ = lambda *words: None
socketserver.startserver(listener, loop=True)
"""


@contextmanager
def rig_file(name, faults=(), **options):
    with served(faults=faults, readers="bench-link", **options) as (virtual, text):
        Path(name).write_text(text)
        yield virtual.site.lamps["green"][0]


@contextmanager
def socket_worker(folder):
    """A worker with a folder of its own, as on another machine."""
    Path(folder).mkdir()
    shutil.copy(TABLE, folder)
    command = [sys.executable, "-c", SOCKET_SERVER]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f"--tx=socket=127.0.0.1:{int(server.stdout.readline())}//chdir=."
        finally:
            server.kill()


def verdicts(run):
    return [(step, outcome.verdict, outcome.read) for step, outcome in run.results()]


def test_socket_workers_give_the_verdicts_of_verify_unless_their_data_differ():
    shutil.copy(TABLE, ".")
    common = (*SUITE, "-d", "--leubench-plan=aspects,patterns", "--leubench-fault=dead-input")
    with socket_worker("one") as one, socket_worker("two") as two:
        result = outside(*common, one, two, *options("table.csv"))
        write_rows(Path("two/table.csv"), table_rows()[:-1])
        stale = outside(*common, one, two, *options("table.csv", out="stale"), out="stale")
    alone = run_virtual(plan="aspects,patterns", faults=["dead-input"], readers="bench-link")
    assert (result.status, verdicts(result.run)) == (1, verdicts(alone))
    assert len({result.run.rig_of(step) for step in range(len(alone.steps))} - {""}) == 2
    assert "does not qualify any one of those LEUs" in " ".join(coverage(result.run))
    assert not list(Path().glob("*/**/leubench-runs"))
    assert stale.run.verdict == "error"
    assert "rig 2" in stale.run.end.trouble
    assert "differs from the project data" in stale.run.end.trouble


def test_each_rig_can_do_every_step_and_spare_workers_are_not_started(capsys):
    with rig_file("good.yaml"), rig_file("bad.yaml", ["wrong-bit"]):
        more = ("--leubench-rig=good.yaml", "-n3", "--dist=each", "--assert=plain")
        result = inside(capsys, *SUITE, *more, rig="bad.yaml")
        twice = inside(capsys, *SUITE, *more, rig="good.yaml", out="two")
    assert "workers: 2, one for each rig" in result.text
    assert (result.run.verdict, result.run.rig_of(0)) == ("fail", "rig 1 (bad.yaml)")
    assert {len(attempts) for attempts in result.run.attempts.values()} == {2}
    assert (twice.status, "both use 127.0.0.1:" in twice.text) == (4, True)


def test_steps_spread_over_two_firmware_versions_give_no_verdict(capsys):
    other = f"--leubench-rig={LINK},firmware=slow"
    result = inside(capsys, *SUITE, other, "-n", "auto", "--assert=plain")
    assert (result.status, result.run.verdict) == (1, "error")
    assert "firmware 1.0.0 and 1.1.0" in result.run.end.trouble


def test_a_dead_worker_is_an_error_and_its_lamps_are_made_safe(capsys):
    Path("test_own.py").write_text(
        "import os\n"
        "def test_dies(leubench_leu):\n    leubench_leu.show('1')\n    os._exit(1)\n"
        "def test_later(leubench_leu):\n    leubench_leu.check()\n"
    )
    with rig_file("rig.yaml") as relays:
        result = inside(capsys, "-n1", "--assert=plain", "test_own.py", rig="rig.yaml")
        assert not any(relays.states)
    assert (set(result.cases.values()), result.run.verdict) == ({"error"}, "error")


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGTERM, 0), (signal.SIGINT, 1)])
def test_the_lamps_are_safe_after_a_signal(number, workers):
    Path("test_own.py").write_text(
        "import time, pathlib\n"
        "def test_long(leubench_leu):\n"
        "    leubench_leu.show('1')\n"
        "    pathlib.Path('lit').touch()\n"
        "    time.sleep(200)\n"
    )
    command = [*PYTEST, "--assert=plain", *options(rig="rig.yaml"), f"-n{workers}", "test_own.py"]
    with ExitStack() as stack:
        relays = stack.enter_context(rig_file("rig.yaml"))
        process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        stack.callback(process.kill)
        record = Path("out/record.jsonl")
        while not (
            Path("lit").exists() and record.exists() and b'"devices"' in record.read_bytes()
        ):
            assert process.poll() is None
            time.sleep(0.02)
        assert any(relays.states)
        process.send_signal(number)
        assert process.wait(60) == pytest.ExitCode.INTERRUPTED
        assert not any(relays.states)
    assert read_record(Path("out")).run.end.trouble == "it was interrupted."
