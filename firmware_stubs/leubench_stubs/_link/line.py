"""The device side of the bench link: units that answer requests, and the line that they share."""

import threading
from collections.abc import Callable
from typing import Any

from construct import ConstructError

from leubench_drivers import IDENTIFY, REPLY, VERSION, Command, Deframer, Packet, Status, frame
from leubench_stubs._transports.server import Connection

Fields = dict[str, Any]


class Refusal(Exception):
    def __init__(self, status: Status, words: str = "") -> None:
        self.status, self.words = status, words


class Unit:
    """A handler takes a request's fields and gives the reply's, or raises `Refusal`."""

    def __init__(self, role: str, interface: str, model: str, serial: str) -> None:
        self.identity = {"role": role, "interface": interface, "model": model, "serial": serial}
        self._handlers: dict[int, tuple[Command, Callable[[Any], Fields | None]]] = {}
        self._last: tuple[Packet, Packet] | None = None
        self.on(IDENTIFY, lambda _: {**self.identity, "firmware": self.firmware()})

    def on(self, command: Command, handler: Callable[[Any], Fields | None]) -> None:
        """A later handler for a command replaces an earlier one."""
        self._handlers[command.code] = (command, handler)

    def firmware(self) -> str:
        return "1.0"

    def answer(self, request: Packet) -> Packet | None:
        if self._last and self._last[0] == request:
            return self._last[1]
        try:
            reply = request.reply(Status.DONE, self._carry_out(request))
        except Refusal as refusal:
            reply = request.reply(refusal.status, refusal.words.encode())
        self._last = None if reply.body[0] == Status.BUSY else (request, reply)
        return reply

    def _carry_out(self, request: Packet) -> bytes:
        if request.version != VERSION:
            raise Refusal(Status.UNKNOWN_VERSION)
        if request.code not in self._handlers:
            raise Refusal(Status.UNKNOWN_COMMAND)
        command, handler = self._handlers[request.code]
        try:
            fields = command.request.parse(request.body)
        except (ConstructError, UnicodeError):
            raise Refusal(Status.BAD_REQUEST) from None
        return bytes(command.reply.build(handler(fields) or {}))


def _deliver(unit: Unit, request: Packet) -> Packet | None:
    return unit.answer(request)


class Line:
    """Units behind one port or CAN node, numbered from 1."""

    def __init__(self) -> None:
        self.units: list[Unit] = []
        self.deliver: Callable[[Unit, Packet], Packet | None] = _deliver
        """Takes each request to its unit. A fault may wrap it, give `None` or raise `HangUp`."""
        self._lock = threading.Lock()

    def add(self, unit: Unit) -> int:
        self.units.append(unit)
        return len(self.units)

    def answer(self, data: bytes) -> bytes | None:
        request = Packet.parse(data)
        if request is None or request.code & REPLY or not 1 <= request.unit <= len(self.units):
            return None
        with self._lock:
            reply = self.deliver(self.units[request.unit - 1], request)
        return None if reply is None else bytes(reply)

    def connect(self) -> Connection:
        return _Serial(self)


class _Serial:
    def __init__(self, line: Line) -> None:
        self._line, self._deframer = line, Deframer()

    def feed(self, data: bytes) -> bytes:
        replies = map(self._line.answer, self._deframer.feed(data))
        return b"".join(frame(reply) for reply in replies if reply)
