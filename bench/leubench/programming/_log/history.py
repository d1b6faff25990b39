"""What was done to which balise. The log stores exactly these entries.

An operation is announced before it begins and closed when it is over. A balise is good only if
the latest operation on it was closed with a proof.
"""

from dataclasses import dataclass, field
from typing import Literal

from leubench.evidence import Result, Stored, StoredData
from leubench.programming._content import Content, marker
from leubench.programming._work_list.jobs import Job, Kind
from leubench.telegram import UserData

Action = Literal["program", "verify", "restore"]
State = Literal["good", "restored", "failed", "unproven"]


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


@dataclass
class Operation:
    begun: Begun
    ended: Ended | None = None

    @property
    def telegram(self) -> UserData:
        return self.begun.telegram

    @property
    def state(self) -> State:
        if self.ended is None or self.ended.verdict == "error":
            return "unproven"
        if self.ended.verdict == "fail":
            return "failed"
        return "restored" if self.begun.action == "restore" else "good"

    @property
    def message(self) -> str:
        return self.ended.message if self.ended else "The operation was begun and never finished."

    @property
    def had_no_effect(self) -> bool:
        """The write failed, and the balise went on sending what it had sent before."""
        seen = self.ended.read.telegrams if self.ended else ()
        return self.state == "failed" and bool(seen) and seen == self.begun.before.telegrams

    def left(self, telegram: UserData) -> bool:
        """Whether this operation, having gone wrong, may have left that telegram behind."""
        seen = self.ended.read.telegrams if self.ended else ()
        traces = (self.begun.telegram, marker(self.telegram), *seen)
        return self.state in ("failed", "unproven") and telegram in traces

    def does(self, job: Job) -> bool:
        return (self.begun.place, self.telegram) == (str(job.place), job.telegram)


@dataclass
class History:
    operations: list[Operation] = field(default_factory=list)

    def add(self, entry: Begun | Ended) -> None:
        """Raises `ValueError` for an end without its beginning."""
        if isinstance(entry, Begun):
            self.operations.append(Operation(entry))
            return
        last = self.operations[-1] if self.operations else None
        if last is None or last.ended or last.begun.serial != entry.serial:
            raise ValueError("no operation on this balise is open")
        last.ended = entry
        if entry.intruder:
            message = f"It lay on the programmer during a write meant for {entry.serial}."
            unknown = {"serial": entry.intruder, "kind": "unknown", "model": ""}
            begun = last.begun.model_copy(update={**unknown, "before": Content(steady=False)})
            ended = Ended(serial=entry.intruder, time=entry.time, verdict="error", message=message)
            self.operations.append(Operation(begun, ended))

    def among(self, *, simulated: bool) -> "History":
        """An emulated balise says nothing about a real one, whatever its serial number."""
        return History([each for each in self.operations if each.begun.simulated == simulated])

    def latest(self) -> list[Operation]:
        """For each balise, the operation that decides."""
        return list({(o.begun.serial, o.begun.simulated): o for o in self.operations}.values())

    def good(self) -> list[Operation]:
        return [each for each in self.latest() if each.state == "good"]

    def of(self, serial: str) -> list[Operation]:
        return [each for each in self.operations if each.begun.serial == serial]

    def to_undo(self, serial: str) -> Operation | None:
        """The write whose saved content a restore puts back.

        That is the last one, unless all that it found was the wreck of the one before.
        """
        found = None
        for each in reversed(self.of(serial)):
            if found:
                saved = found.begun.before.telegram
                if each.state in ("good", "restored") or (saved and not each.left(saved)):
                    break
            if each.begun.action == "program":
                found = each
        return found
