"""An SCPI instrument through PyVISA."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Any

import pyvisa
from pydantic import Field
from pyvisa.constants import ResourceAttribute, StatusCode

from leubench.base import RigError, printable, quote, without_warnings
from leubench.rig import Settings
from leubench_drivers._transports.pool import Pool

_MAX_LINE = 4096
_MAX_ERRORS = 40
_ERROR = re.compile(r"([+-]?\d+)\s*(,.*)?")


class VisaSettings(Settings):
    resource: Annotated[str, Field(min_length=1)]
    backend: str = ""
    """PyVISA's name for a VISA library. By default an installed one, or else pyvisa-py."""
    timeout_s: Annotated[float, Field(gt=0, le=600)] = 5.0
    baudrate: Annotated[int, Field(gt=0, le=20_000_000)] | None = None
    """For a serial (ASRL) resource."""


class Instrument:
    """After any failure the session is dropped, so a late reply cannot answer the next query."""

    def __init__(self, settings: VisaSettings) -> None:
        self._settings = settings
        self._session: Any = None
        self._is_stream = bool(re.search("^ASRL|::SOCKET$", settings.resource, re.IGNORECASE))
        """Only the line feed tells a whole reply from one that was cut short."""
        self.lock = threading.RLock()
        """Held by a driver across commands that belong together."""

    @staticmethod
    def shared(settings: VisaSettings) -> "Instrument":
        terms = settings.model_dump(include={"backend", "timeout_s", "baudrate"})
        return _INSTRUMENTS.take(settings.resource.upper(), lambda: Instrument(settings), terms)

    def release(self) -> None:
        _INSTRUMENTS.give_back(self._settings.resource.upper())

    @contextmanager
    def _using(self, command: str) -> Iterator[Any]:
        with self.lock, without_warnings():
            self._session = self._session or _open(self._settings)
            try:
                yield self._session
            except BaseException as error:
                self.close()
                if isinstance(error, RigError) or not isinstance(error, Exception):
                    raise
                raise RigError(self._explain(error, command)) from None

    def _explain(self, error: Exception, command: str) -> str:
        resource = self._settings.resource
        if isinstance(error, ConnectionRefusedError):
            return f"{resource} refused the connection; check the address and the LAN settings"
        if getattr(error, "error_code", None) == StatusCode.error_timeout:
            return (
                f"no complete reply to {command} from {resource} within "
                f"{self._settings.timeout_s:g} s; the instrument is busy or the connection is lost"
            )
        return f"{command} to {resource} failed: {error}"

    def write(self, *commands: str) -> None:
        for command in commands:
            with self._using(command) as session:
                session.write(command)

    def query(self, command: str) -> str:
        with self._using(command) as session:
            session.write(command)
            # A block's terminator is optional and is never waited for, so it may lead this reply.
            for _ in range(3):
                line: bytes = session.read_bytes(_MAX_LINE, break_on_termchar=True)
                if len(line) >= _MAX_LINE or (self._is_stream and not line.endswith(b"\n")):
                    break
                if line.strip():
                    return line.decode("latin-1").strip()
            raise RigError(f"the reply to {command} is not one line of text")

    def identity(self) -> str:
        for _ in range(2):  # Junk may precede the first line on a port that was just opened.
            reply = self.query("*IDN?")
            if reply.count(",") >= 2 and reply.isascii() and reply.isprintable():
                return reply
            error = self.unexpected("*IDN?", reply)
        raise error

    def unexpected(self, command: str, reply: str) -> RigError:
        """The replies may be out of step with the queries, so the session is dropped."""
        self.close()
        return RigError(f"unexpected reply to {command}: {quote(printable(reply))}")

    def numbers(self, command: str, count: int) -> list[float]:
        reply = self.query(command)
        with suppress(ValueError):
            values = [float(word) for word in reply.split(",")]
            if len(values) == count and all(abs(value) < 1e37 for value in values):
                return values
        raise self.unexpected(command, reply)

    def block(self, command: str, size: int) -> bytes:
        """An IEEE 488.2 block of `size` bytes, read by length since any byte may be in it."""
        with self._using(command) as session:
            session.write(command)
            session.set_visa_attribute(ResourceAttribute.termchar_enabled, False)
            head = session.read_bytes(2)
            for _ in range(4):
                if head[:1].isspace():
                    head = head[1:] + session.read_bytes(1)
            if head[:1] != b"#" or not head[1:].isdigit():
                raise RigError(f"the reply to {command} is not a block of data")
            # "#0" gives no length, so the announced one has to do.
            length = session.read_bytes(int(head[1:])) if head != b"#0" else b"%d" % size
            if not length.isdigit() or int(length) != size:
                got = length.decode("latin-1").lstrip("0") or "0"
                raise RigError(
                    f"{command} gives {printable(got)} bytes where {size} were announced"
                )
            data: bytes = session.read_bytes(size)
            session.set_visa_attribute(ResourceAttribute.termchar_enabled, True)
            return data

    def wait(self) -> None:
        """Return once the commands before have been carried out."""
        if self.numbers("*OPC?", 1) != [1]:
            self.close()
            raise RigError("the instrument does not confirm that it has finished")

    def errors(self) -> list[str]:
        """Empty the instrument's error queue."""
        found: list[str] = []
        while len(found) < _MAX_ERRORS:
            reply = self.query(":SYST:ERR?")
            if not (match := _ERROR.fullmatch(reply)):
                raise self.unexpected(":SYST:ERR?", reply)
            if int(match[1]) == 0:
                break
            found.append(printable(reply))
        return found

    def check(self, doing: str) -> None:
        if errors := self.errors():
            raise RigError(f"the instrument reports an error on {doing}: {errors[0]}")

    def close(self) -> None:
        session, self._session = self._session, None
        if session is not None:
            with suppress(Exception):  # it may be broken already
                session.close()


_INSTRUMENTS: Pool[Instrument] = Pool()


def _open(settings: VisaSettings) -> Any:
    try:
        manager = pyvisa.ResourceManager(settings.backend)
    except Exception as error:  # each back end has its own
        raise RigError(
            f"no VISA back end {quote(settings.backend or 'found')}: {error}. Install your "
            'instrument maker\'s VISA library, or set `backend: "@py"`'
        ) from None
    timeout = max(1, round(settings.timeout_s * 1000))
    try:
        session: Any = manager.open_resource(settings.resource, open_timeout=timeout)
        session.timeout = timeout
        session.read_termination = session.write_termination = "\n"
        session.chunk_size = 1 << 20
        if settings.baudrate:
            session.baud_rate = settings.baudrate
    except Exception as error:  # each back end has its own
        cause = " ".join(str(error).split())
        raise RigError(f"cannot open {settings.resource}: {cause}") from None
    with suppress(Exception):  # Not every back end can do these.
        if settings.resource.upper().endswith("::SOCKET"):
            session.set_visa_attribute(ResourceAttribute.tcpip_nodelay, True)
        else:  # A new socket is clean, but here the reply to an abandoned query may be waiting.
            session.clear()
    return session
