"""Modbus RTU relay boards, with coils or with registers."""

import struct
from abc import ABC, abstractmethod
from collections.abc import Mapping

from leubench_stubs._relays.contacts import RelayBank

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3


def _table_entry(byte: int) -> int:
    for _ in range(8):
        byte = byte >> 1 ^ (0xA001 * (byte & 1))
    return byte


_TABLE = [_table_entry(byte) for byte in range(256)]


def _remainder(data: bytes) -> int:
    """Zero over a whole frame. Kept apart from the driver's, so that each checks the other."""
    value = 0xFFFF
    for byte in data:
        value = value >> 8 ^ _TABLE[(value ^ byte) & 0xFF]
    return value


class Refusal(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


class Slave(ABC):
    @abstractmethod
    def serve(self, function: int, address: int, value: int, data: bytes) -> bytes:
        """The reply after its function code. Raises `Refusal`."""


class RtuLine:
    """Cuts a byte stream into requests for the units on one line."""

    def __init__(self, units: Mapping[int, Slave]) -> None:
        self._units = units
        self._buffer = b""

    def feed(self, data: bytes) -> bytes:
        self._buffer += data
        replies = b""
        # TCP hides the pauses between frames, so a frame is told by its length and checksum.
        start = 0
        while start + 8 <= len(self._buffer):
            size = 9 + self._buffer[start + 6] if self._buffer[start + 1] in (15, 16) else 8
            frame = self._buffer[start : start + size]
            if len(frame) == size and _remainder(frame) == 0:
                replies += self._reply(frame)
                self._buffer, start = self._buffer[start + size :], 0
            else:
                start += 1
        self._buffer = self._buffer[-264:]
        return replies

    def _reply(self, frame: bytes) -> bytes:
        unit, function, address, value = struct.unpack(">BBHH", frame[:6])
        if unit not in self._units:
            return b""
        try:
            reply = frame[:2] + self._units[unit].serve(function, address, value, frame[7:-2])
        except Refusal as refusal:
            reply = bytes([unit, function | 0x80, refusal.code])
        return reply + _remainder(reply).to_bytes(2, "little")


class CoilBoard(Slave):
    def __init__(self, bank: RelayBank, functions: tuple[int, ...] = (1, 5, 15)) -> None:
        self._bank, self._functions = bank, functions

    def serve(self, function: int, address: int, value: int, data: bytes) -> bytes:
        if function not in self._functions:
            raise Refusal(ILLEGAL_FUNCTION)
        count = 1 if function == 5 else value
        size = (count + 7) // 8
        if (
            not 1 <= count <= 2000
            or (function == 5 and value not in (0, 0xFF00))
            or (function == 15 and len(data) != size)
        ):
            raise Refusal(ILLEGAL_VALUE)
        if address + count > len(self._bank.states):
            raise Refusal(ILLEGAL_ADDRESS)
        if function == 1:
            states = self._bank.states[address : address + count]
            bits = sum(on << index for index, on in enumerate(states))
            return bytes([size]) + bits.to_bytes(size, "little")
        bits = value // 0xFF00 if function == 5 else int.from_bytes(data, "little")
        self._bank.set({address + index: bool(bits >> index & 1) for index in range(count)})
        return struct.pack(">HH", address, value)


class RegisterBoard(Slave):
    """The R421A08 kind: register n is relay n, and the command is in the high byte."""

    def __init__(self, bank: RelayBank) -> None:
        self._bank = bank

    def serve(self, function: int, address: int, value: int, data: bytes) -> bytes:
        if function not in (3, 6):
            raise Refusal(ILLEGAL_FUNCTION)
        count = value if function == 3 else 1
        if not 1 <= address <= address + count - 1 <= len(self._bank.states):
            raise Refusal(ILLEGAL_ADDRESS)
        states = self._bank.states[address - 1 :][:count]
        if function == 3:
            return struct.pack(f">B{count}H", 2 * count, *states)
        commands = {0x0100: True, 0x0200: False, 0x0300: not states[0]}
        if value not in commands:
            raise Refusal(ILLEGAL_VALUE)
        self._bank.set({address - 1: commands[value]})
        return struct.pack(">HH", address, value)
