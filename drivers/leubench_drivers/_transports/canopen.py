"""A CANopen node as its master sees it (CiA 301): objects, and heartbeats both ways."""

import struct
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Self

import canopen
from pydantic import Field, model_validator

from leubench.base import RigError, clock
from leubench_drivers._transports.can import CanBus
from leubench_drivers._transports.can_settings import BusName, BusSettings, Node

_NMT, _EMERGENCY, _SDO_REPLY, _SDO_REQUEST, _HEARTBEAT = 0, 0x80, 0x580, 0x600, 0x700
_START, _OPERATIONAL = 1, 5
_ERROR_REGISTER, _CONSUMER, _PRODUCER, _ON_ERROR = 0x1001, 0x1016, 0x1017, 0x1029
_LONGEST_OBJECT = 128
_POLL_S = 0.005


class NodeSettings(BusSettings):
    bus: BusName
    node: Node
    host_node: Node = 127
    timeout_s: Annotated[float, Field(gt=0, le=600)] = 1.0
    retries: Annotated[int, Field(ge=0, le=20)] = 2
    heartbeat_ms: Annotated[int, Field(ge=10, le=10_000)] = 100
    watchdog_ms: Annotated[int, Field(ge=20, le=65_535)] = 1000

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.node == self.host_node:
            raise ValueError("`node` and `host_node` must differ")
        if self.watchdog_ms < 2 * self.heartbeat_ms:
            raise ValueError("`watchdog_ms` must be at least twice `heartbeat_ms`")
        return self


class Aborted(RigError):
    """The node answers, but refuses access to the object."""


class RemoteNode(canopen.Network):
    def __init__(self, settings: NodeSettings) -> None:
        super().__init__()
        self._settings, self._who = settings, f"CANopen node {settings.node}"
        objects = canopen.ObjectDictionary()  # type: ignore[no-untyped-call]
        self._sdo = self.add_node(settings.node, objects).sdo
        self._sdo.RESPONSE_TIMEOUT = settings.timeout_s
        self._state: int | None = None
        self._trouble: str | None = None
        """The first thing that went wrong since `start`. It is never forgotten."""
        self._heard_at = self._beat_at = 0.0
        self._closed = threading.Event()
        self._heart: threading.Thread | None = None
        self._can = CanBus.shared(settings.bus, settings)
        for function in (_EMERGENCY, _SDO_REPLY, _HEARTBEAT):
            self._can.listen(function + settings.node, self._received)

    def send_message(self, can_id: int, data: bytes, remote: bool = False) -> None:
        self._can.send(can_id, data, self._settings.timeout_s)

    def _received(self, identifier: int, data: bytes) -> None:
        function = identifier - self._settings.node
        if function == _SDO_REPLY and len(data) == 8:
            self._sdo.on_response(identifier, data, 0)
        elif function == _HEARTBEAT and len(data) == 1:
            self._state, self._heard_at = data[0] & 0x7F, clock()
            if self._state != _OPERATIONAL:
                self._note("has restarted or left the operational state")
        elif function == _EMERGENCY and (code := int.from_bytes(data[:2], "little")):
            self._note(f"has sent the emergency code 0x{code:04X}")

    def _note(self, trouble: str) -> None:
        self._trouble = self._trouble or trouble

    def _transfer(self, index: int, sub: int, data: bytes | None) -> bytes:
        for _ in range(1 + self._settings.retries):
            try:
                if data is not None:
                    self._sdo.download(index, sub, data)
                    return b""
                with self._sdo.open(index, sub, buffering=0) as stream:
                    return b"".join(stream.read(7) for _ in range(_LONGEST_OBJECT // 7))
            except canopen.SdoAbortedError as abort:
                raise Aborted(f"{self._who} refuses 0x{index:04X}:{sub:02X}: {abort}") from None
            except (canopen.SdoCommunicationError, struct.error):
                time.sleep(10 * _POLL_S)  # What comes late is dropped with the next request.
        raise self._can.no_reply(self._who)

    def text(self, index: int) -> str:
        return self._transfer(index, 0, None).decode("latin-1").strip("\0 ")

    def number(self, index: int, sub: int, size: int) -> int:
        return int.from_bytes(self._transfer(index, sub, None)[:size], "little")

    def store(self, index: int, sub: int, size: int, value: int) -> None:
        self._transfer(index, sub, value.to_bytes(size, "little"))

    def configure(self, index: int, sub: int, size: int, value: int) -> None:
        if self.number(index, sub, size) != value:
            self.store(index, sub, size, value)
            if self.number(index, sub, size) != value:
                raise RigError(f"{self._who} does not keep the value of 0x{index:04X}:{sub:02X}")

    def supervise(self) -> bool:
        """Have the node watch the host's heartbeat. Tells whether it is operational already."""
        settings = self._settings
        if self._heart is None:
            self._beat_at = clock()
            self._heart = threading.Thread(target=self._beat, daemon=True)
            self._heart.start()
        self.configure(_CONSUMER, 1, 4, settings.host_node << 16 | settings.watchdog_ms)
        with suppress(Aborted):  # Without this object, an error leads to pre-operational anyway.
            self.configure(_ON_ERROR, 1, 1, 0)
        self.configure(_PRODUCER, 0, 2, settings.heartbeat_ms)
        self._state = None
        self._await(lambda: self._state is not None, "sends no heartbeat")
        return self._state == _OPERATIONAL

    def start(self) -> None:
        self.send_message(_NMT, bytes([_START, self._settings.node]))
        self._await(lambda: self._state == _OPERATIONAL, "does not become operational")
        self._trouble = None

    def _await(self, done: Callable[[], bool], otherwise: str) -> None:
        deadline = clock() + self._settings.timeout_s + self._settings.watchdog_ms / 1000
        while not done():
            if clock() >= deadline:
                raise RigError(f"{self._who} {otherwise}")
            time.sleep(_POLL_S)

    def _beat(self) -> None:
        while True:
            with suppress(RigError):  # It shows as a late heartbeat.
                self.send_message(_HEARTBEAT + self._settings.host_node, bytes([_OPERATIONAL]))
                self._check_pulse()
                self._beat_at = clock()
            if self._closed.wait(self._settings.heartbeat_ms / 1000):
                return

    def _check_pulse(self) -> None:
        if clock() - self._beat_at >= self._settings.watchdog_ms / 1000:
            self._note("has missed the host's heartbeat for longer than `watchdog_ms`")

    def check_health(self) -> None:
        """A node in its error state may still read back the outputs that it was told to set."""
        if errors := self.number(_ERROR_REGISTER, 0, 1):
            self._note(f"has 0x{errors:02X} in its error register")
        self._check_pulse()
        if clock() - self._heard_at >= self._settings.watchdog_ms / 1000:
            self._note("has stopped its heartbeat")
        if self._trouble:
            raise RigError(f"{self._who} {self._trouble}, so its outputs may not be as set")

    def close(self) -> None:
        """The node's watchdog stays armed, and takes over from here."""
        self._closed.set()
        if self._heart:
            self._heart.join()
        self._can.release(self._received)
