"""Opening a serial port, and what is said when that fails."""

import socket
import sys

import pytest
import serial

from drivers.wires import Mischief, pseudo_terminal
from leubench import RigError
from leubench_drivers._transports import serial as _serial
from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._relays.modbus import CoilBoard, RtuLine
from leubench_stubs._relays.numato import NumatoBoard

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def test_the_control_lines_are_set_before_opening_and_the_board_gets_time_to_boot(
    monkeypatch, driver
):
    events = []
    port = serial.serial_for_url("loop://", do_not_open=True)
    monkeypatch.setattr(port, "open", lambda: events.append(("open", port.dtr, port.rts)))
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: port)
    with monkeypatch.context() as patch:
        patch.setattr(_serial, "time", type("Clock", (), {"sleep": events.append}))
        driver("numato", port="COM9", dtr=False, rts=False, boot_s=2)
    assert events == [("open", False, False), 2]


def test_a_port_that_is_not_there(driver, tmp_path):
    with pytest.raises(RigError, match="there is no such port; `leubench rig ports`"):
        driver("numato", port=str(tmp_path / "ttyUSB9"))


@posix
def test_a_file_that_is_no_port(driver, tmp_path):
    (tmp_path / "notes").touch()
    with pytest.raises(RigError, match="it is not a serial port"):
        driver("numato", port=str(tmp_path / "notes"))


def test_a_server_that_is_not_running(driver):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(RigError, match="the connection was refused"):
            driver("numato", port=f"socket://127.0.0.1:{reserved.getsockname()[1]}")


def test_windows_reports_a_busy_port_as_access_denied():
    error = serial.SerialException(
        "could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)"
    )
    assert _serial.explain_open(error).startswith("the port is busy")


@posix
def test_junk_and_half_a_command_from_before_opening_do_no_harm(stack, driver):
    bank = RelayBank(8)
    board = NumatoBoard(bank)
    board.feed(b"relay on 3")
    port = stack.enter_context(pseudo_terminal(Mischief("junk", 2).wrap(board)))
    assert "firmware simulated" in driver("numato", port=port, timeout_s=0.1, retries=20).identity()
    assert not any(bank.states)


@pytest.mark.parametrize(
    ("kind", "advice"),
    [("garbled", "bytes but no valid reply; check the baud rate"), ("loopback", "check power")],
)
def test_noise_and_silence_get_different_advice(kind, advice, serve, driver):
    line = Mischief(kind).wrap(RtuLine({1: CoilBoard(RelayBank(8))}))
    with pytest.raises(RigError, match=advice):
        driver("modbus-relay", port=serve(lambda: line).url, timeout_s=0.5, retries=0).identity()
