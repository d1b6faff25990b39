"""An emulated CAN bus, reached through an adapter that speaks slcan (the Lawicel commands)."""

import re
import threading
from collections import deque
from collections.abc import Callable
from weakref import WeakSet

from leubench_stubs._transports.server import Connection

BITRATE = 250_000
POLL_S = 0.01
_BITRATE_COMMAND = b"S5"
_FRAME = re.compile(rb"(?:t([0-9A-F]{3})|T([0-9A-F]{8}))([0-8])((?:[0-9A-F]{2})*)", re.IGNORECASE)


class CanNetwork:
    """An identifier above 0x7FF has 29 bits."""

    def __init__(self) -> None:
        self.nodes: list[Callable[[int, bytes], None]] = []
        self.lock = threading.RLock()
        self._adapters: WeakSet[_Adapter] = WeakSet()

    def send(self, identifier: int, data: bytes) -> None:
        """From a node to every host."""
        head = f"T{identifier:08X}" if identifier > 0x7FF else f"t{identifier:03X}"
        with self.lock:
            for adapter in self._adapters:
                if adapter.on_bus:
                    adapter.outbox.append(f"{head}{len(data)}{data.hex().upper()}\r".encode())

    def connect(self) -> Connection:
        with self.lock:
            self._adapters.add(adapter := _Adapter(self))
        return adapter


class _Adapter:
    def __init__(self, network: CanNetwork) -> None:
        self.outbox: deque[bytes] = deque(maxlen=4096)
        self._network = network
        self._open, self._bitrate = False, _BITRATE_COMMAND
        self._rest = b""

    @property
    def on_bus(self) -> bool:
        return self._open and self._bitrate == _BITRATE_COMMAND

    def feed(self, data: bytes) -> bytes:
        *lines, rest = (self._rest + data).split(b"\r")
        self._rest = rest[-64:]
        with self._network.lock:
            for line in lines:
                self._execute(line)
            sent = b"".join(self.outbox)
            self.outbox.clear()
        return sent

    def _execute(self, line: bytes) -> None:
        frame = _FRAME.fullmatch(line)
        if frame and self._open and len(frame[4]) == 2 * int(frame[3]):
            self.outbox.append(b"z\r" if frame[1] else b"Z\r")
            for node in self._network.nodes if self.on_bus else ():
                node(int(frame[1] or frame[2], 16), bytes.fromhex(frame[4].decode()))
        elif line in (b"O", b"C"):
            self._open = line == b"O"
            self.outbox.append(b"\r")
        elif re.fullmatch(rb"S\d", line):
            self._bitrate = line
            self.outbox.append(b"\r")
        else:
            self.outbox.append(b"\a")
