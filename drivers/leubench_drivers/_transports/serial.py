"""A serial port, or any pyserial URL, with errors that say what to do."""

import errno
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Literal

import serial
from pydantic import BeforeValidator, Field

from leubench.base import RigError, clock
from leubench.rig import Settings

_POLL_S = 0.02
_QUIET_S = 0.05
_LEAST_WRITE_S = 2.0
"""A write that times out drops the port, so a short wait for replies does not apply to it."""
_MOST = 4096

Baudrate = Annotated[int, Field(gt=0, le=20_000_000)]


class LineSettings(Settings):
    baudrate: Baudrate = 9600
    parity: Annotated[Literal["N", "E", "O"], BeforeValidator(lambda v: str(v)[:1].upper())] = "N"
    stopbits: Annotated[int, Field(ge=1, le=2)] = 1
    timeout_s: Annotated[float, Field(gt=0, le=600)] = 1.0
    retries: Annotated[int, Field(ge=0, le=20)] = 2
    dtr: bool = True
    rts: bool = True
    boot_s: Annotated[float, Field(ge=0, le=600)] = 0.0

    @property
    def line(self) -> dict[str, object]:
        """What all devices on one port must agree on."""
        return self.model_dump(include={"baudrate", "parity", "stopbits", "dtr", "rts"})


class SerialSettings(LineSettings):
    port: Annotated[str, Field(min_length=1)]


_CLOSING: dict[str, threading.Thread] = {}
"""pyserial pauses after closing a socket, for the sake of whoever opens it next. Only they wait."""


class SerialLine:
    def __init__(self, name: str, settings: LineSettings) -> None:
        self.name, self.settings = name, settings
        self._is_socket = name.lower().startswith("socket://")
        self._port: serial.Serial | None = None
        self._connected()

    def _connected(self) -> serial.Serial:
        """Opens anew after a failure, so that a replugged adapter can still make the lamps safe."""
        if self._port is None:
            if closing := _CLOSING.pop(self.name, None):
                closing.join()
            self._port = _open(self.name, self.settings)
            time.sleep(self.settings.boot_s)
        return self._port

    @contextmanager
    def _using(self) -> Iterator[serial.Serial]:
        port = self._connected()
        try:
            yield port
        except Exception as error:  # pyserial also lets termios.error through
            self.close()
            raise RigError(f"lost the connection to {self.name}: {error}") from None

    def write(self, data: bytes) -> None:
        with self._using() as port:
            port.write(data)

    def read(self, deadline: float) -> bytes:
        """What has arrived, or nothing once the deadline (`clock`) has passed."""
        with self._using() as port:
            while clock() < deadline:
                if data := port.read(1):
                    return data + self._waiting(port)
        return b""

    def discard(self) -> None:
        """Drop what has arrived unasked."""
        with self._using() as port:
            self._waiting(port)

    def drain(self) -> None:
        """Wait until the line is quiet: an adapter may hold bytes that no flush reaches."""
        end = clock() + self.settings.timeout_s
        while self.read(min(end, clock() + _QUIET_S)):
            pass

    def _waiting(self, port: serial.Serial) -> bytes:
        if self._is_socket:  # where `in_waiting` is never more than 1
            port.timeout = 0
            try:
                return port.read(_MOST)
            except serial.SerialException:
                return b""  # The end of the stream. The next read reports it.
            finally:
                port.timeout = _POLL_S
        data = bytearray()
        while len(data) < _MOST and (count := port.in_waiting):
            data += port.read(count)
        return bytes(data)

    def no_reply(self, who: str, heard: int) -> RigError:
        """The error for a request that stayed unanswered while `heard` bytes arrived."""
        line = f"{self.name} at {self.settings.baudrate} baud"
        if heard:
            return RigError(
                f"{who} on {line} sent {heard} bytes but no valid reply; "
                "check the baud rate and parity, and that this is the right device"
            )
        return RigError(f"no reply from {who} on {line}; check power, cable, address and baud rate")

    def close(self) -> None:
        port, self._port = self._port, None
        if port is None:
            return
        if not self._is_socket:
            with suppress(Exception):  # an unplugged adapter
                port.close()
            return
        for name, thread in list(_CLOSING.items()):
            if not thread.is_alive():
                _CLOSING.pop(name, None)
        closing = threading.Thread(target=port.close, daemon=True)
        closing.start()
        _CLOSING[self.name] = closing


def _open(name: str, settings: LineSettings) -> serial.Serial:
    try:
        port = serial.serial_for_url(
            name,
            baudrate=settings.baudrate,
            parity=settings.parity,
            stopbits=settings.stopbits,
            timeout=_POLL_S,
            exclusive=True,
            do_not_open=True,
        )
        if not name.lower().startswith("rfc2217:"):  # which refuses a write timeout
            port.write_timeout = max(settings.timeout_s, _LEAST_WRITE_S)
        # Set before opening, since a toggle of these lines resets some boards.
        port.dtr, port.rts = settings.dtr, settings.rts
        port.open()
    except Exception as error:  # pyserial also lets termios.error through
        raise RigError(f"cannot open {name}: {explain_open(error)}") from None
    return port


def explain_open(error: Exception) -> str:
    code, text = getattr(error, "errno", None), str(error)
    if code == errno.ENOENT or "FileNotFoundError" in text:
        return "there is no such port; `leubench rig ports` lists those of this computer"
    # Windows reports a port in use as a PermissionError, inside pyserial's message.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return "the port is busy; close the other program that uses it"
    if code == errno.EACCES:
        return "permission denied; on Linux, join the group that owns the port (often dialout)"
    if "Could not configure port" in text:
        return f"it is not a serial port, or does not take these settings ({text})"
    if "refused" in text:
        return "the connection was refused; check the address, and that the server is running"
    return text
