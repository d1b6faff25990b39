"""Reading a balise. The programmer's own "OK" counts for nothing."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from leubench.base import RigError
from leubench.evidence import Claim
from leubench.programming._balise_content import Content
from leubench.rig import Reading
from leubench.telegram import UserData
from leubench.verification import FieldChange, Judge, Outcome, Step


@dataclass(frozen=True)
class Proof:
    holds: bool
    message: str
    read: Content = field(default_factory=Content)
    readings: dict[str, int] = field(default_factory=dict)
    differences: tuple[FieldChange, ...] = ()

    @property
    def claim(self) -> Claim:
        return Claim("The read-back", "proven" if self.holds else "refuted", self.message, True)


def _judged(judge: Judge, reading: Reading, telegram: UserData) -> Outcome:
    outcome = judge.telegram(Step(part="programming", action="fixed", expected=telegram), reading)
    if outcome.verdict not in ("pass", "fail"):
        raise RigError(f"A reading could not be judged. {outcome.message}")
    return outcome


def content_of(judge: Judge, readings: list[Reading]) -> Content:
    outcomes = (_judged(judge, r, r.telegrams[0]) for r in readings if len(r.telegrams) == 1)
    return Content.of(readings, next((o.message for o in outcomes if o.verdict != "pass"), ""))


def read_back(judge: Judge, readings: Iterable[tuple[str, Reading]], telegram: UserData) -> Proof:
    """Every reading by every device must be right. The first that is not ends it."""
    right: Counter[str] = Counter()
    read = Content()
    for device, reading in readings:
        outcome = _judged(judge, reading, telegram)
        if outcome.verdict != "pass":
            read = content_of(judge, [reading])
            wrong = outcome.message if read.telegram == telegram else f"The balise sends {read}."
            if right:
                wrong += (
                    f" That was reading {right.total() + 1}, by {device}; those before were right."
                )
            return Proof(False, wrong, read, dict(right), outcome.differences)
        read = Content.of([reading])
        right[device] += 1
    return Proof(bool(right), f"Every bit was right in {counted(right)}.", read, dict(right))


def counted(readings: dict[str, int]) -> str:
    return " and ".join(f"{count} readings by {device}" for device, count in readings.items())
