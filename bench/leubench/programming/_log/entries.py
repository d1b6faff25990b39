"""The entries of the balise log, exactly as it stores them."""

from typing import Literal

from leubench.evidence import Result, Stored, StoredData
from leubench.programming._balise_content import Content
from leubench.programming._work_list.jobs import Kind

Action = Literal["program", "verify", "restore", "recover", "read"]


class Begun(Stored):
    action: Action
    serial: str
    kind: Kind
    model: str
    time: str
    operator: str
    place: str
    telegram: StoredData
    """The user data that the balise is to hold."""
    before: Content
    """What it sent until then."""
    vouched: bool = False
    """Only the operator's word tells that it was not an LEU that sent this."""
    project: str = ""
    files: dict[str, str] = {}
    """The SHA-256 of the files that the telegram came from, and of the rig file."""
    devices: dict[str, str] = {}
    simulated: bool
    leubench: str


class Ended(Stored):
    serial: str
    time: str
    verdict: Result
    message: str
    read: Content = Content()
    """What the last reading saw."""
    readings: dict[str, int] = {}
    """How many readings each device made that were right."""
    intruder: str = ""
    """The serial number of another balise that turned up during a write, and may have taken it."""


class Seen(Stored):
    """What the first readings of a command saw, where it matters apart from any operation."""

    serial: str
    kind: Kind
    model: str
    time: str
    operator: str
    content: Content
    fault: str = ""
    """What speaks against the balise. Without that, only a later proof can contradict it."""
    cabled: bool = False
    """It sent an LEU's telegram, which was put down to a cable."""
    simulated: bool
    leubench: str


class Lost(Stored):
    """The entries before this one were recovered from a damaged log, and the rest of it is lost."""

    time: str
    operator: str
    file: str
    sha256: str
    """Of the whole damaged file."""
    line: int
    """Its first line that does not count."""

    def concerns(self, serial: str) -> bool:
        return True

    def __str__(self) -> str:
        return (
            f"The log was recovered on {minute(self.time)} by {self.operator}, and what "
            f"{self.file} held from line {self.line} on is lost."
        )


Entry = Begun | Ended | Seen | Lost


def minute(time: str) -> str:
    return time[:16].replace("T", " ")
