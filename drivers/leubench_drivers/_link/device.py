"""A device on the bench link: requests with bounded retries, and replies matched to them."""

import secrets
import time
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

from construct import ConstructError
from pydantic import Field, model_validator

from leubench.base import RigError, clock, printable
from leubench_drivers._link.carrier import Carrier, SerialCarrier
from leubench_drivers._link.messages import IDENTIFY, REPLY, VERSION, Command, Packet, Status
from leubench_drivers._transports.can_settings import BusName, BusSettings, Node
from leubench_drivers._transports.pool import Pool
from leubench_drivers._transports.serial import Baudrate, LineSettings

_BUSY_POLL_S = 0.05
_REFUSALS: dict[int, str] = {
    Status.UNKNOWN_VERSION: f"it does not speak version {VERSION} of the bench link",
    Status.UNKNOWN_COMMAND: "it does not have this command",
    Status.BAD_REQUEST: "it does not accept the request",
    Status.WRONG_STATE: "it has lost track of the operation; it may have restarted",
    Status.BAD_CHECKSUM: "the data did not arrive as it was sent",
    Status.NO_ROOM: "its memory is full",
    Status.NO_BALISE: "there is no balise",
    Status.OTHER_BALISE: "the balise has another serial number",
    Status.FAILED: "it reports a failure",
}
_CARRIERS: Pool[Carrier] = Pool()


class LinkSettings(LineSettings, BusSettings):
    port: Annotated[str, Field(min_length=1)] | None = None
    baudrate: Baudrate = 115_200
    bus: BusName | None = None
    node: Node = 1
    unit: Annotated[int, Field(ge=1, le=65535)] = 1
    busy_s: Annotated[float, Field(ge=0, le=600)] = 30.0
    """How long a device may go on saying that it is busy."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.port is None) == (self.bus is None):
            raise ValueError("give either `port` for a serial line or `bus` for CAN")
        foreign = {*self.line, "boot_s"} if self.bus else {"node", *BusSettings.model_fields}
        for key in sorted(foreign & self.model_fields_set):
            raise ValueError(f"`{key}` has no meaning with `{'bus' if self.bus else 'port'}`")
        return self

    def connect(self) -> Carrier:
        if self.port:
            return SerialCarrier(self.port, self)
        from leubench_drivers._link.isotp import CanCarrier

        return CanCarrier(self.bus or "", self.node, self, self.timeout_s)


class LinkDevice:
    Settings = LinkSettings
    ROLES: ClassVar[tuple[str, ...]]

    def __init__(self, settings: LinkSettings) -> None:
        self._link = settings
        self._name = settings.port or f"{settings.bus}, node {settings.node}"
        terms = settings.line | {"bitrate": settings.bitrate}
        self._carrier = _CARRIERS.take(self._name, settings.connect, terms)
        # A random start, so that no reply to an earlier run can pass for one to this run.
        self._sequence = secrets.randbits(32)

    def identity(self) -> str:
        self._self = self._identify()
        return printable(
            f"{self._self.model}, serial number {self._self.serial}, firmware {self._self.firmware}"
        )

    @cached_property
    def _self(self) -> Any:
        return self._identify()

    def _identify(self) -> Any:
        found = self._exchange(IDENTIFY, {})
        if found.role not in self.ROLES:
            raise RigError(
                f"unit {self._link.unit} has the role {found.role}, not {self.ROLES[0]}; "
                "check `unit` and `driver`"
            )
        return found

    def _ask(self, command: Command, **fields: object) -> Any:
        _ = self._self  # Nothing is asked of a device before it is known to be of the right kind.
        return self._exchange(command, fields)

    def _exchange(self, command: Command, fields: dict[str, object]) -> Any:
        who, body = f"unit {self._link.unit}", command.request.build(fields)
        with self._carrier.lock:
            self._sequence = (self._sequence + 1) % 2**32
            request = Packet(self._link.unit, self._sequence, command.code, body)
            patience = clock() + self._link.busy_s
            while (reply := self._insist(request)).body[0] == Status.BUSY:
                if clock() >= patience:
                    raise RigError(f"{who} is busy with {command.name} for longer than `busy_s`")
                time.sleep(_BUSY_POLL_S)
        status = reply.body[0] if reply.version == VERSION else Status.UNKNOWN_VERSION
        if status != Status.DONE:
            cause = _REFUSALS.get(status, f"it gives status {status}")
            words = printable(reply.body[1:200].decode(errors="replace"))
            raise RigError(f"{who} refuses {command.name}: {cause}" + f" ({words})" * bool(words))
        try:
            return command.reply.parse(reply.body[1:])
        except (ConstructError, UnicodeError):
            raise RigError(f"{who} gives a malformed reply to {command.name}") from None

    def _insist(self, request: Packet) -> Packet:
        """A repeat has the same sequence number, so that the device acts on it only once."""
        wanted = (request.unit, request.sequence, request.code | REPLY)
        for _ in range(1 + self._link.retries):
            self._carrier.send(bytes(request))
            deadline = clock() + self._link.timeout_s
            while (data := self._carrier.receive(deadline)) is not None:
                reply = Packet.parse(data)
                if reply and reply.body and (reply.unit, reply.sequence, reply.code) == wanted:
                    return reply
        raise self._carrier.no_reply(f"bench link unit {request.unit}")

    def close(self) -> None:
        _CARRIERS.give_back(self._name)
