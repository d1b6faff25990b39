"""Reading a balise back. The programmer's own "OK" counts for nothing."""

from collections import Counter
from dataclasses import dataclass, field

from leubench.programming._balises.programmer import Equipment
from leubench.programming._content import Content
from leubench.rig import BaliseIdentity
from leubench.telegram import UserData
from leubench.verification import FieldChange, Judge, Step


@dataclass(frozen=True)
class Proof:
    holds: bool
    message: str
    read: Content = field(default_factory=Content)
    readings: dict[str, int] = field(default_factory=dict)
    differences: tuple[FieldChange, ...] = ()


def read_back(
    equipment: Equipment, judge: Judge, balise: BaliseIdentity, telegram: UserData, rounds: int
) -> Proof:
    """Every reading by every device must be right. The first that is not ends it."""
    step = Step(part="programming", action="fixed", expected=telegram)
    right: Counter[str] = Counter()
    read = Content()
    for device, reading in equipment.readings(balise, rounds):
        outcome, read = judge.telegram(step, reading), Content.of([reading])
        if outcome.verdict != "pass":
            wrong = outcome.message if read.telegram == telegram else f"The balise sends {read}."
            if right:
                wrong += (
                    f" That was reading {right.total() + 1}, by {device}; those before were right."
                )
            return Proof(False, wrong, read, dict(right), outcome.differences)
        right[device] += 1
    return Proof(bool(right), f"Every bit was right in {counted(right)}.", read, dict(right))


def counted(readings: dict[str, int]) -> str:
    return " and ".join(f"{count} readings by {device}" for device, count in readings.items())
