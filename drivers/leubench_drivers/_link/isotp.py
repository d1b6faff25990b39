"""Packets on CAN: each is one ISO-TP message (ISO 15765-2), with normal fixed addressing."""

import threading
from collections import deque
from collections.abc import Callable

import isotp

from leubench.base import RigError, clock
from leubench_drivers._link.messages import MAX_PACKET
from leubench_drivers._transports.can import CanBus
from leubench_drivers._transports.can_settings import BusSettings

HOST = 0xF1
_POLL_S = 0.02


def identifier(target: int, source: int) -> int:
    return 0x18DA0000 | target << 8 | source


class Endpoint:
    """One end of the connection. It does nothing between calls of `work`."""

    def __init__(self, own: int, other: int, send: Callable[[int, bytes], None]) -> None:
        self._frames: deque[isotp.CanMessage] = deque(maxlen=1000)
        self.layer = isotp.TransportLayerLogic(
            rxfn=lambda _timeout: self._frames.popleft() if self._frames else None,
            txfn=lambda frame: send(frame.arbitration_id, bytes(frame.data)),
            address=isotp.Address(
                isotp.AddressingMode.Normal_29bits,
                txid=identifier(other, own),
                rxid=identifier(own, other),
            ),
            params={"blocksize": 16, "tx_padding": 0xCC, "max_frame_size": MAX_PACKET},
        )

    def put(self, identifier: int, data: bytes) -> None:
        self._frames.append(isotp.CanMessage(identifier, len(data), data, extended_id=True))

    def send(self, packet: bytes) -> None:
        """What is left of the packet before is given up."""
        self.layer.clear_tx_queue()
        self.layer.stop_sending()
        self.layer.send(packet)

    def work(self) -> bytes | None:
        """Gives a packet once it is complete."""
        self.layer.process()
        packet = self.layer.recv()
        return None if packet is None else bytes(packet)

    def due_s(self) -> float | None:
        """When there is work again, if no frame arrives."""
        return 0 if self._frames else self.layer.next_cf_delay()


class CanCarrier:
    def __init__(self, bus: str, node: int, settings: BusSettings, patience_s: float) -> None:
        self.lock = threading.Lock()
        self._node = node
        self._arrived = threading.Event()
        self._bus = CanBus.shared(bus, settings)
        self._end = Endpoint(HOST, node, lambda at, data: self._bus.send(at, data, patience_s))
        self._bus.listen(identifier(HOST, node), self._received)

    def _received(self, identifier: int, data: bytes) -> None:
        self._end.put(identifier, data)
        self._arrived.set()

    def send(self, packet: bytes) -> None:
        self._end.send(packet)

    def receive(self, deadline: float) -> bytes | None:
        while clock() < deadline:
            self._arrived.clear()
            if (packet := self._end.work()) is not None:
                return packet
            due = self._end.due_s()
            self._arrived.wait(_POLL_S if due is None else due)
        return None

    def no_reply(self, who: str) -> RigError:
        return self._bus.no_reply(f"{who} of node {self._node}")

    def close(self) -> None:
        self._bus.release(self._received)
