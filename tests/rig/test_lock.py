"""One user for each rig at a time."""

import subprocess
import sys
import threading
from pathlib import Path

import pytest

from leubench import InputError, RigError
from leubench.rig._file import parse_rig
from leubench.rig._lock import connections, lock
from runs import run_on, served


def board(port):
    text = f"lamps: {{driver: modbus-relay, port: '{port}', channels: {{red: 0}}}}"
    return parse_rig(text.encode(), "board.yaml")


def scope(resource):
    text = f"readers: {{1: {{driver: keysight-scope, resource: '{resource}', channel: 1}}}}"
    return parse_rig(text.encode(), "scope.yaml")


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        (board("com12"), board(r"\\.\COM12"), True),
        (board("COM3"), scope("ASRL3::INSTR"), True),
        (board("COM3"), board("COM4"), False),
        (board("socket://localhost:4001"), board("rfc2217://127.0.0.1:4001?timeout=1"), True),
        (board("socket://127.0.0.1:4001"), board("socket://127.0.0.1:4002"), False),
        (scope("TCPIP0::127.0.0.1::inst0::INSTR"), scope("tcpip::127.0.0.1::5025::SOCKET"), True),
    ],
)
def test_a_device_is_known_by_its_address_however_it_is_spelt(one, other, same):
    assert (connections(one) == connections(other)) == same


def test_a_link_is_the_port_that_it_points_to(tmp_path):
    (tmp_path / "by-id").symlink_to(tmp_path / "tty")
    assert connections(board(tmp_path / "by-id")) == connections(board(tmp_path / "tty"))


def test_a_run_does_not_touch_a_rig_of_which_one_device_is_in_use():
    with served(readers="bench-link") as (virtual, text):
        port = virtual.equipment.rig["programmer"]["port"]
        bank, red = virtual.site.lamps["red"]
        bank.set({red: True})
        with lock(board(port)):
            refused = run_on(text)
        assert (refused.verdict, bank.states[red]) == ("error", True)
        assert "the rig is in use" in refused.end.trouble
        assert run_on(text).verdict == "pass"


def test_a_crash_releases_the_lock():
    Path("rig.yaml").write_text("lamps: {driver: modbus-relay, port: COM3, channels: {red: 0}}")
    code = (
        "from pathlib import Path; from leubench.rig import _file, _lock\n"
        "held = _lock.lock(_file.load_rig(Path('rig.yaml'))); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(RigError, match=f"COM3 is held by process {holder.pid} "):
            lock(board("com3"))
        holder.kill()
    lock(board("com3")).close()


def test_one_can_wait_for_the_rig(monkeypatch):
    monkeypatch.setenv("LEUBENCH_WAIT_S", "60")
    first, order = lock(board("COM3")), []
    threading.Timer(0.1, lambda: (order.append("released"), first.close())).start()
    with lock(board("COM3")):
        assert order == ["released"]
    monkeypatch.setenv("LEUBENCH_WAIT_S", "soon")
    with pytest.raises(InputError, match="number of seconds"):
        lock(board("COM3"))
