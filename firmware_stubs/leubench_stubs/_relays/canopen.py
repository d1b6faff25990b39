"""A CANopen digital output module (CiA 401) with up to 64 outputs, and its heartbeat watchdog.

It has an SDO server of its own, so that the driver's library meets another implementation.
"""

import struct
import threading

from leubench.base import clock
from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._transports.can import POLL_S, CanNetwork

STOPPED, OPERATIONAL, PRE_OPERATIONAL = 4, 5, 127
_NMT = {1: OPERATIONAL, 2: STOPPED, 128: PRE_OPERATIONAL}
_NO_OBJECT, _READ_ONLY, _WRONG_LENGTH, _UNKNOWN = 0x06020000, 0x06010002, 0x06070010, 0x05040001
_WRITABLE = (0x1016, 0x1017, 0x1029, 0x6200, 0x6202, 0x6206, 0x6207, 0x6208)


class OutputModule:
    def __init__(self, network: CanNetwork, node: int, bank: RelayBank) -> None:
        self._network, self._node, self._bank = network, node, bank
        self._subs = range(1, len(bank.states) // 8 + 1)
        self._beat_at = 0.0
        self._upload = b""
        self._closed = threading.Event()
        self.restart()
        network.nodes.append(self._receive)
        threading.Thread(target=self._run, daemon=True).start()

    def restart(self) -> None:
        count = bytes([len(self._subs)])
        self.objects: dict[tuple[int, int], bytes] = {
            (0x1000, 0): struct.pack("<HH", 401, 0x0002),
            (0x1001, 0): bytes(1),
            (0x1008, 0): b"leubench simulated output module",
            (0x1016, 1): bytes(4),
            (0x1017, 0): bytes(2),
            (0x1018, 1): bytes(4),
            (0x1029, 1): bytes(1),
            (0x1400, 1): struct.pack("<I", 0x200 + self._node),
            (0x1600, 0): count,
            (0x6200, 0): count,
        }
        for sub in self._subs:
            self.objects[0x1600, sub] = struct.pack("<BBH", 8, sub, 0x6200)
            defaults = {0x6200: 0, 0x6202: 0, 0x6206: 0xFF, 0x6207: 0, 0x6208: 0xFF}
            self.objects |= {(index, sub): bytes([value]) for index, value in defaults.items()}
        self.state = PRE_OPERATIONAL
        self._failed = False
        self._heard_at: float | None = None
        self._drive()
        self._network.send(0x700 + self._node, bytes(1))

    def _number(self, index: int, sub: int = 0) -> int:
        return int.from_bytes(self.objects[index, sub], "little")

    def _drive(self) -> None:
        """In the error state the contacts move, but 0x6200 goes on saying what was commanded."""
        states: dict[int, bool] = {}
        for sub in self._subs:
            bits = self._number(0x6200, sub) ^ self._number(0x6202, sub)
            if self._failed:
                mode = self._number(0x6206, sub)
                bits = bits & ~mode | self._number(0x6207, sub) & mode
            states |= {8 * (sub - 1) + bit: bool(bits >> bit & 1) for bit in range(8)}
        self._bank.set(states)

    def _run(self) -> None:
        while not self._closed.wait(POLL_S):
            with self._network.lock:
                now, period = clock(), self._number(0x1017) / 1000
                patience = (self._number(0x1016, 1) & 0xFFFF) / 1000
                if patience and self._heard_at and now - self._heard_at > patience:
                    self._heard_at, self._failed, self.state = None, True, PRE_OPERATIONAL
                    self.objects[0x1001, 0] = b"\x11"
                    self._drive()
                    self._network.send(0x80 + self._node, struct.pack("<HB5x", 0x8130, 0x11))
                if period and now - self._beat_at >= period:
                    self._beat_at = now
                    self._network.send(0x700 + self._node, bytes([self.state]))

    def _receive(self, identifier: int, data: bytes) -> None:
        is_request = len(data) == 8 and data[0] != 0x80  # An abort gets no reply.
        if identifier == 0 and len(data) == 2 and data[1] in (0, self._node):
            if data[0] not in _NMT:
                return self.restart()
            self.state = _NMT[data[0]]
            self._failed = self.state == STOPPED or (self._failed and self.state != OPERATIONAL)
            self._drive()
        elif identifier == 0x700 + (self._number(0x1016, 1) >> 16 & 0x7F):
            self._heard_at, self.objects[0x1001, 0] = clock(), bytes(1)
        elif identifier == 0x200 + self._node and self.state == OPERATIONAL:
            if len(data) >= len(self._subs):
                self.objects |= {(0x6200, sub): data[sub - 1 : sub] for sub in self._subs}
                self._drive()
        elif identifier == 0x600 + self._node and is_request and self.state != STOPPED:
            self._network.send(0x580 + self._node, self._sdo(data).ljust(8, b"\0"))
        return None

    def _sdo(self, request: bytes) -> bytes:
        command, index, sub = struct.unpack_from("<BHB", request)
        if command & 0xE0 == 0x60:  # the next segment of an upload
            part, self._upload = self._upload[:7], self._upload[7:]
            return bytes([command & 0x10 | (7 - len(part)) << 1 | (not self._upload)]) + part
        value, address = self.objects.get((index, sub)), request[1:4]
        if value is None:
            abort = _NO_OBJECT
        elif command == 0x40 and len(value) > 4:
            self._upload = value
            return b"\x41" + address + struct.pack("<I", len(value))
        elif command == 0x40:
            return bytes([0x43 | (4 - len(value)) << 2]) + address + self._as_read(index, sub)
        elif command & 0xF3 != 0x23:
            abort = _UNKNOWN
        elif index not in _WRITABLE or (index, sub) == (0x6200, 0):
            abort = _READ_ONLY
        elif 4 - (command >> 2 & 3) != len(value):
            abort = _WRONG_LENGTH
        else:
            self.objects[index, sub] = request[4 : 4 + len(value)]
            self._drive()
            return b"\x60" + address
        return b"\x80" + address + struct.pack("<I", abort)

    def _as_read(self, index: int, sub: int) -> bytes:
        """A stuck output reads back as it is, as it does on the other emulated boards."""
        if index != 0x6200 or not sub:
            return self.objects[index, sub]
        bits = self._number(index, sub)
        for output, on in self._bank.stuck.items():
            if output // 8 + 1 == sub:
                bits = bits & ~(1 << output % 8) | on << output % 8
        return bytes([bits])

    def close(self) -> None:
        self._closed.set()
