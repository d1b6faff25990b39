"""What was done to which balise, and how each stands.

An operation is announced before it begins and closed when it is over. A balise is good only if the
latest operation on it proves that, and nothing since its last proven write speaks against it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import chain
from typing import Literal

from leubench import evidence
from leubench.evidence import Claim, Result, decide
from leubench.programming._balise_content import UNREAD, clipped, marker
from leubench.programming._log.entries import Begun, Ended, Entry, Lost, Seen, minute
from leubench.programming._log.torn import Torn
from leubench.programming._work_list.jobs import Job, Kind
from leubench.telegram import UserData, decode

State = Literal["good", "restored", "failed", "unproven"]

_STATES: dict[Result, State] = {"pass": "good", "fail": "failed", "error": "unproven"}
_READ_BACK: dict[Result, evidence.State] = {
    "pass": "proven",
    "fail": "refuted",
    "error": "undecided",
}
_LOST = "The lines that the log has lost may tell of a failure."
_REWRITE = "It is not good until it is programmed again."
_WRITES = ("program", "restore")
_NO_TELEGRAM = UserData("0" * 210)


@lru_cache(maxsize=4096)
def _language_problems(telegram: UserData) -> str:
    return "; ".join(map(str, decode(telegram).problems))


@dataclass(eq=False)
class Operation:
    begun: Begun
    previous: "Operation | None" = field(default=None, repr=False)
    """On the same balise."""
    losses: int = 0
    """How often the log had lost lines by then that may concern this balise."""
    doubts: list[Seen] = field(default_factory=list)
    """What it sent outside any operation since it was last written, and was no fault then."""
    ended: Ended | None = None
    state: State = "unproven"

    def close(self, ended: Ended) -> None:
        self.ended = ended
        self.state = _STATES[decide(self.claims()).result]
        if self.state == "good" and self.begun.action == "restore":
            self.state = "restored"

    def claims(self) -> list[Claim]:
        """That the balise sends the telegram, and can be relied on to."""
        state = _READ_BACK[self.ended.verdict] if self.ended else "undecided"
        return [
            Claim("The read-back", state, self.message, essential=True),
            self.record,
            *self._unfit,
        ]

    @property
    def _unfit(self) -> list[Claim]:
        """An old log may hold the proof of a telegram that today's checks refuse."""
        proven = self.ended and self.ended.verdict == "pass" and self.begun.action != "restore"
        if proven and (problems := _language_problems(self.telegram)):
            return [Claim("The telegram", "refuted", f"It fails its checks: {problems}.")]
        return []

    @property
    def holding(self) -> UserData | None:
        """What the balise is known to hold since it was last written."""
        sent = None
        for each in chain([self], self.earlier()):
            if each.state in ("good", "restored"):
                return each.telegram
            if each.begun.action not in ("verify", "read"):
                break
            if each.begun.action == "verify":
                sent = each.begun.before.telegram or sent
        return sent

    @property
    def is_proven_write(self) -> bool:
        return self.begun.action in _WRITES and self.state in ("good", "restored")

    @property
    def meant(self) -> UserData | None:
        """The telegram, unless the balise is known only from a failed reading."""
        return None if self.telegram == _NO_TELEGRAM else self.telegram

    @cached_property
    def record(self) -> Claim:
        """That its past does not speak against the balise. Only a proven write clears it."""
        subject = "The balise's past"
        if self.begun.action != "verify":
            return Claim(subject, "proven")
        losses = 0
        for each in self.earlier():
            if each.is_proven_write:
                losses = each.losses
                break
            if each.speaks_against(self.telegram):
                reason = f"It failed a reading on {minute(each.begun.time)}. {_REWRITE}"
                return Claim(subject, "refuted", reason)
        if losses < self.losses:
            return Claim(subject, "undecided", f"{_LOST} {_REWRITE}", essential=True)
        return Claim(subject, "proven")

    def earlier(self) -> Iterator["Operation"]:
        """On the same balise, going back."""
        each = self.previous
        while each:
            yield each
            each = each.previous

    def speaks_against(self, telegram: UserData) -> bool:
        """To be compared with another place's telegram by mistake is no fault of a balise."""
        if self.begun.action != "verify":
            return self.state == "failed"
        seen = [self.begun.before]
        if self.ended and self.ended.verdict == "fail":
            seen.append(self.ended.read)
            if self.telegram == telegram and not self.record.reason:
                return True  # A log of version 1 does not keep the flaw that failed it.
        return not all(content.shows(telegram) for content in seen)

    @cached_property
    def kind(self) -> Kind:
        """Not every programmer tells it, so an earlier one's word counts."""
        told = (each.begun.kind for each in chain([self], self.earlier()))
        return next((kind for kind in told if kind != "unknown"), "unknown")

    @property
    def title(self) -> str:
        return f"Balise {clipped(self.begun.serial)}"

    @property
    def telegram(self) -> UserData:
        return self.begun.telegram

    @property
    def message(self) -> str:
        if self.ended is None:
            return "The operation was begun and never finished."
        # A log of version 1 has passed verifications that the balise's past now overrules.
        overruled = self.ended.verdict == "pass" and self.record.reason
        return overruled or next((c.reason for c in self._unfit), "") or self.ended.message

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
        same = (self.begun.place, self.telegram) == (str(job.place), job.telegram)
        return same and job.takes(self.kind)


@dataclass
class History:
    operations: list[Operation] = field(default_factory=list)
    losses: list[Lost | Torn] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._latest = {(o.begun.serial, o.begun.simulated): o for o in self.operations}
        self._doubts: dict[tuple[str, bool], list[Seen]] = {}

    def add(self, entry: Entry) -> None:
        """Raises `ValueError` for an end without its beginning."""
        if isinstance(entry, Begun):
            self._begin(entry)
        elif isinstance(entry, Ended):
            self._end(entry)
        elif isinstance(entry, Seen):
            self._see(entry)
        else:
            self._lose(entry, time=entry.time, operator=entry.operator)

    def tear(self, torn: Torn) -> None:
        """The line that follows the beginning of an operation is its end."""
        last = self.operations[-1] if self.operations else None
        if last and not last.ended and torn.serial is None:
            torn = replace(torn, serial=last.begun.serial)
        self._lose(torn)

    def _begin(self, begun: Begun) -> Operation:
        key = (begun.serial, begun.simulated)
        # A new reading shows whether a cable was the cause. A write explains other content, but
        # not that content or type had changed before it.
        doubts = [each for each in self._doubts.get(key, []) if not each.cabled]
        contents = {each.content for each in doubts} - {UNREAD}
        kinds = {begun.kind, *(each.kind for each in doubts)} - {"unknown"}
        if begun.action in _WRITES and len(contents) < 2 and len(kinds) < 2:
            doubts = []
        self._doubts[key] = doubts
        losses = sum(each.concerns(begun.serial) for each in self.losses)
        self._latest[key] = Operation(begun, self._latest.get(key), losses, doubts)
        self.operations.append(self._latest[key])
        return self._latest[key]

    def _end(self, ended: Ended) -> None:
        last = self.operations[-1] if self.operations else None
        if last is None or last.ended or last.begun.serial != ended.serial:
            raise ValueError("no operation on this balise is open")
        last.close(ended)
        if ended.intruder:
            message = f"It lay on the programmer during a write meant for {ended.serial}."
            other = {"serial": ended.intruder, "kind": "unknown", "model": ""}
            self._doubt(last, message, time=ended.time, **other)

    def _see(self, seen: Seen) -> None:
        key = (seen.serial, seen.simulated)
        if not seen.fault:
            self._doubts.setdefault(key, []).append(seen)
            return
        # It keeps the place that it was proven for, whatever it was compared with since.
        last = self._latest.get(key)
        past = [last, *last.earlier()] if last else []
        like = next((o for o in past if o.begun.action in _WRITES or o.state == "good"), last)
        begun = Begun(
            action="read",
            place=like.begun.place if like else "an unknown place",
            telegram=like.telegram if like else _NO_TELEGRAM,
            project=like.begun.project if like else "",
            before=seen.content,
            **seen.model_dump(exclude={"content", "fault", "cabled"}),
        )
        ended = Ended(serial=seen.serial, time=seen.time, verdict="fail", message=seen.fault)
        self._begin(begun).close(ended)

    def _lose(self, lost: Lost | Torn, **changes: str) -> None:
        """The lost lines may have said anything about the balises that they concern."""
        self.losses.append(lost)
        for last in self.latest():
            if last.state != "failed" and lost.concerns(last.begun.serial):
                self._doubt(last, f"{_LOST} {_REWRITE}", action="recover", **changes)

    def _doubt(self, like: Operation, message: str, **changes: str) -> None:
        begun = like.begun.model_copy(update={**changes, "before": UNREAD})
        ended = Ended(serial=begun.serial, time=begun.time, verdict="error", message=message)
        self._begin(begun).close(ended)

    @property
    def torn(self) -> list[Torn]:
        return [each for each in self.losses if isinstance(each, Torn)]

    def among(self, *, simulated: bool) -> "History":
        """An emulated balise says nothing about a real one, whatever its serial number."""
        kept = [each for each in self.operations if each.begun.simulated == simulated]
        return History(kept, self.losses)

    def latest(self) -> list[Operation]:
        """For each balise, the operation that decides."""
        return list(self._latest.values())

    def good(self) -> list[Operation]:
        """In the order in which they were proven."""
        deciding = set(self._latest.values())
        return [each for each in self.operations if each.state == "good" and each in deciding]

    def of(self, serial: str) -> list[Operation]:
        return [each for each in self.operations if each.begun.serial == serial]

    def work_on(self, serial: str) -> list[Operation]:
        """Without the failed readings, which change nothing in a balise."""
        return [each for each in self.of(serial) if each.begun.action != "read"]

    def to_undo(self, serial: str) -> Operation | None:
        """The write whose saved content a restore puts back.

        That is the last one, unless all that it found was the wreck of the one before.
        """
        found = None
        for each in reversed(self.work_on(serial)):
            if found:
                saved = found.begun.before.telegram
                if each.state in ("good", "restored") or (saved and not each.left(saved)):
                    break
            if each.begun.action == "program":
                found = each
        return found
