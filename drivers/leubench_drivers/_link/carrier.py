"""What carries packets to a device and back, and the serial way of doing so."""

import threading
from collections import deque
from typing import Protocol

from leubench.base import RigError
from leubench_drivers._link.slip import Deframer, frame
from leubench_drivers._transports.serial import LineSettings, SerialLine


class Carrier(Protocol):
    lock: threading.Lock
    """Held from a request to its reply."""

    def send(self, packet: bytes) -> None: ...

    def receive(self, deadline: float) -> bytes | None:
        """The next packet, damaged or not, or `None` once the deadline has passed."""

    def no_reply(self, who: str) -> RigError:
        """The error for the packet that was sent last."""

    def close(self) -> None: ...


class SerialCarrier:
    def __init__(self, port: str, settings: LineSettings) -> None:
        self.lock = threading.Lock()
        self._line = SerialLine(port, settings)
        self._deframer = Deframer()
        self._packets: deque[bytes] = deque()
        self._sent = b""
        self._heard = 0
        """Bytes since the request was first sent, other than its echo."""

    def send(self, packet: bytes) -> None:
        if packet != self._sent:
            self._sent, self._heard = packet, 0
        self._line.write(frame(packet))

    def receive(self, deadline: float) -> bytes | None:
        while not self._packets:
            if not (data := self._line.read(deadline)):
                return None
            self._heard += len(data)
            self._packets += self._deframer.feed(data)
        if self._packets[0] == self._sent:
            self._heard -= len(frame(self._sent))
        return self._packets.popleft()

    def no_reply(self, who: str) -> RigError:
        return self._line.no_reply(who, max(0, self._heard))

    def close(self) -> None:
        self._line.close()
