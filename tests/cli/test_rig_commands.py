"""`leubench rig`."""

import json
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import serial

from drivers.wires import SENDS, SIGNAL, Mischief, pseudo_terminal
from leubench.rig._file import parse_rig
from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._relays.modbus import CoilBoard, RtuLine
from runs import served
from support import leubench


def test_check_identifies_every_device_and_changes_nothing():
    with served(SIGNAL, lamps="canopen") as (virtual, text):
        bank, green = virtual.site.lamps["green"]
        bank.set({green: True})
        moves = []
        bank._changed = lambda: moves.append(list(bank.states))
        Path("rig.yaml").write_text(text)
        result = leubench("rig", "check", "rig.yaml", "--read", "--json")
        assert (moves, virtual.site.leus["A"].running) == ([], True)
    document = json.loads(result.stdout)
    devices = {device["role"]: device for device in document["devices"]}
    assert (result.returncode, document["ok"], document["simulated"]) == (0, True, True)
    assert len(devices) == len(parse_rig(text.encode(), "rig.yaml").devices())
    assert all("simulated" in device["identity"] for device in devices.values())
    assert devices["readers.A/1.0"]["reading"]["telegrams"] == [SENDS["1"].hex]
    assert devices["programmer"]["reading"] == {"signal": False, "telegrams": []}


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
def test_check_goes_on_after_trouble_and_explains_each(tmp_path):
    def board(mischief=None):
        line = Mischief(mischief).wrap(RtuLine({1: CoilBoard(RelayBank(8))}))
        return stack.enter_context(pseudo_terminal(line))

    with ExitStack() as stack:
        busy, closed = board(), stack.enter_context(socket.socket())
        stack.enter_context(serial.Serial(busy, exclusive=True))
        closed.bind(("127.0.0.1", 0))
        resource = f"TCPIP::127.0.0.1::{closed.getsockname()[1]}::SOCKET"
        lamps = {
            "there is no such port": {"port": str(tmp_path / "tty\x1b[2J")},
            "the port is busy": {"port": busy},
            "check the baud rate": {"port": board("garbled"), "timeout_s": 0.2},
            "Modbus RTU unit 1 on": {"port": board(), "timeout_s": 10},
        }
        readers = {
            "no VISA back end": {"resource": resource + " ", "backend": "@absent"},
            "refused": {"resource": resource, "backend": "@py"},
        }
        rig = {
            "lamps": [
                {"driver": "modbus-relay", "channels": {f"lamp{number}": 0}, **entry}
                for number, entry in enumerate(lamps.values())
            ],
            "readers": {"1": [{"driver": "rigol-scope", **entry} for entry in readers.values()]},
        }
        Path("rig.yaml").write_text(json.dumps(rig))
        result = leubench("rig", "check", "rig.yaml")
    *lines, summary = result.stdout.splitlines()
    for expected, line in zip([*lamps, *readers], lines, strict=True):
        assert expected in line
        assert line.startswith("ok" if "Modbus RTU" in expected else "ERROR")
    assert (result.returncode, summary) == (3, "1 of 6 devices answer.")
    assert "\x1b" not in result.stdout


def test_a_sample_is_a_rig_file_and_a_mistake_in_it_names_the_line():
    text = leubench("rig", "sample", "link-can").stdout
    assert parse_rig(text.encode(), "sample").programmer.driver == "link-programmer"
    Path("rig.yaml").write_text("programmer:\n  driver: link-programmer\n  unit: 2\n")
    result = leubench("rig", "check", "rig.yaml")
    assert result.returncode == 2
    assert "rig.yaml, line " in result.stderr
    assert "give either `port` for a serial line or `bus` for CAN" in result.stderr


def test_ports_are_listed(monkeypatch, capsys):
    from serial.tools import list_ports, list_ports_common

    from leubench.cli._rig import ports

    found = [list_ports_common.ListPortInfo(name, True) for name in ("COM10", "COM9")]
    found[1].description = "USB Serial\x1b[2J"
    monkeypatch.setattr(list_ports, "comports", lambda: found)
    ports()
    assert capsys.readouterr().out == "COM9  USB Serial\\x1b[2J\nCOM10\n"
    ports(as_json=True)
    assert [port["port"] for port in json.loads(capsys.readouterr().out)] == ["COM9", "COM10"]
