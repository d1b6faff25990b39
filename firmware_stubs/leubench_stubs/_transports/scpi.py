"""The SCPI that all emulated instruments share: long and short headers, and the error queue."""

import re
import threading
from collections import deque
from collections.abc import Callable

from leubench_stubs._transports.server import Connection

Handler = Callable[..., str | bytes | None]
_MAX_LINE = 65536


class ScpiError(Exception):
    def __init__(self, code: int = -222, text: str = "Data out of range") -> None:
        super().__init__(f'{code},"{text}"')


def mnemonic(spelling: str) -> str:
    """A pattern for a header as manuals print it: `[:SOURce]:CHANnel#:RANGe?`; # is a number."""
    pattern = re.escape(spelling).replace(r"\[", "(?:").replace(r"\]", ")?")
    return re.sub("[a-z]+", lambda rest: f"(?:{rest[0].upper()})?", pattern).replace(
        r"\#", r"(\d+)"
    )


def one_of(argument: str, *spellings: str) -> str:
    """The short form of the keyword that `argument` spells."""
    for spelling in spellings:
        if re.fullmatch(mnemonic(spelling), argument.upper()):
            return re.sub("[a-z]", "", spelling)
    raise ScpiError(-224, "Illegal parameter value")


def switch(argument: str) -> bool:
    return one_of(argument, "ON", "OFF", "1", "0") in ("ON", "1")


class ScpiInstrument:
    """A handler gets the numbers in its header, then the argument text if there is any."""

    def __init__(self, identity: str) -> None:
        self._errors: deque[str] = deque(maxlen=30)
        self._handlers: list[tuple[re.Pattern[str], Handler]] = []
        self._lock = threading.Lock()
        self.on("*IDN?", lambda: identity)
        self.on("*OPC?", lambda: "1")
        self.on("*WAI", lambda: None)
        self.on("*CLS", self._errors.clear)
        self.on(":SYSTem:ERRor[:NEXT]?", self._next_error)

    def on(self, spelling: str, handler: Handler) -> None:
        """A later handler for a header replaces an earlier one."""
        self._handlers.insert(0, (re.compile(mnemonic(spelling)), handler))

    def _next_error(self) -> str:
        return self._errors.popleft() if self._errors else '+0,"No error"'

    def connect(self) -> Connection:
        return _Lines(self)

    def execute(self, line: str) -> bytes:
        replies, path = [], ":"
        with self._lock:
            for command in filter(None, map(str.strip, line.split(";"))):
                header, *argument = command.split(None, 1)
                if not header.startswith("*"):
                    header = header if header.startswith(":") else path + header
                    path = header.rpartition(":")[0] + ":"
                if (reply := self._run(header.upper(), argument)) is not None:
                    replies.append(reply.encode() if isinstance(reply, str) else reply)
        return b";".join(replies) + b"\n" if replies else b""

    def _run(self, header: str, argument: list[str]) -> str | bytes | None:
        try:
            for pattern, handler in self._handlers:
                if match := pattern.fullmatch(header):
                    return handler(*map(int, match.groups("1")), *argument)
            raise ScpiError(-113, "Undefined header")
        except ScpiError as error:
            self._errors.append(str(error))
        except (TypeError, ValueError, OverflowError):
            self._errors.append('-220,"Parameter error"')
        return None


class _Lines:
    def __init__(self, instrument: ScpiInstrument) -> None:
        self._instrument = instrument
        self._rest = b""

    def feed(self, data: bytes) -> bytes:
        *lines, rest = (self._rest + data).split(b"\n")
        self._rest = rest[-_MAX_LINE:]
        return b"".join(self._instrument.execute(line.decode("latin-1")) for line in lines)
