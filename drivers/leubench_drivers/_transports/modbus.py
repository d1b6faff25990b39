"""A Modbus RTU master for the few functions that relay boards use.

RTU has no transaction number, and RS-485 adapters may echo. So a reply is searched for among
whatever arrives, by unit, function, length and checksum, and an echo never counts as one.
"""

import struct
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from leubench.base import RigError
from leubench_drivers._transports.pool import Pool
from leubench_drivers._transports.request_reply import Dialogue
from leubench_drivers._transports.serial import SerialSettings

ILLEGAL_FUNCTION = 1
_EXCEPTIONS = {
    ILLEGAL_FUNCTION: "it does not have this function",
    2: "it has no such address; check the channel numbers",
    3: "it does not accept the value or count",
    4: "it reports a failure",
    6: "it is busy",
}


class ModbusSettings(SerialSettings):
    unit: Annotated[int, Field(ge=1, le=255)] = 1
    gap_ms: Annotated[float, Field(ge=0, le=1000)] | None = None
    """The pause before a request. By default the 3.5 characters of the Modbus specification."""

    @property
    def gap_s(self) -> float:
        if self.gap_ms is None:
            return max(3.5 * 11 / self.baudrate, 0.00175)
        return self.gap_ms / 1000


class Refused(RigError):
    def __init__(self, unit: int, function: int, code: int) -> None:
        reason = _EXCEPTIONS.get(code, "see its manual")
        super().__init__(f"unit {unit} refuses function {function} with exception {code}: {reason}")
        self.code = code


def crc(data: bytes) -> bytes:
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return value.to_bytes(2, "little")


def _find(data: bytes, head: bytes, size: int) -> bytes | None:
    start = data.find(head)
    while 0 <= start <= len(data) - size:
        frame = data[start : start + size]
        if crc(frame[:-2]) == frame[-2:]:
            return frame
        start = data.find(head, start + 1)
    return None


class _Bus(Dialogue):
    echoes = False

    def exchange(self, request: bytes, head: bytes, size: int) -> bytes:
        """Send a request, and return the frame of `size` bytes that starts with `head`."""
        frame, refusal = request + crc(request), bytes([request[0], request[1] | 0x80])

        def find(data: bytes) -> bytes | None:
            # Functions 5 and 6 answer with a copy of the request; the others reveal an echo.
            self.echoes |= head != request and frame in data
            rest = data.replace(frame, b"", 1) if self.echoes else data
            return _find(rest, head, size) or _find(rest, refusal, 5)

        reply = self.ask(f"Modbus unit {request[0]}", frame, head, find)
        if reply.startswith(refusal):
            raise Refused(request[0], request[1], reply[2])
        return reply


_BUSES: Pool[_Bus] = Pool()


class ModbusUnit:
    def __init__(self, settings: ModbusSettings) -> None:
        self._port, self._unit = settings.port, settings.unit
        terms = settings.line | settings.model_dump(include={"timeout_s", "retries", "gap_ms"})
        self._bus = _BUSES.take(settings.port, lambda: _Bus(settings, settings.gap_s), terms)

    def _read(self, function: int, start: int, count: int, size: int) -> bytes:
        request = struct.pack(">BBHH", self._unit, function, start, count)
        return self._bus.exchange(request, request[:2] + bytes([size]), size + 5)[3:-2]

    def _write(self, function: int, address: int, value: int, data: bytes = b"") -> None:
        head = struct.pack(">BBHH", self._unit, function, address, value)
        self._bus.exchange(head + data, head, 8)

    def read_coils(self, start: int, count: int) -> list[bool]:
        bits = int.from_bytes(self._read(1, start, count, (count + 7) // 8), "little")
        return [bool(bits >> index & 1) for index in range(count)]

    def read_register(self, address: int) -> int:
        return int.from_bytes(self._read(3, address, 1, 2))

    def write_coil(self, address: int, on: bool) -> None:
        self._write(5, address, 0xFF00 if on else 0)

    def write_register(self, address: int, value: int) -> None:
        self._write(6, address, value)

    def write_coils(self, start: int, states: Sequence[bool]) -> None:
        size = (len(states) + 7) // 8
        bits = sum(on << index for index, on in enumerate(states))
        self._write(15, start, len(states), bytes([size]) + bits.to_bytes(size, "little"))

    def close(self) -> None:
        _BUSES.give_back(self._port)
