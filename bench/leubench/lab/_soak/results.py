"""What a soak has found so far. Its record stores exactly these."""

from collections.abc import Iterator
from dataclasses import dataclass

from pydantic import BaseModel

from leubench.evidence import Claim, Result, Stored, Verdict, decide, told
from leubench.lab._soak.histogram import Histogram
from leubench.lab._soak.moves import Move, Recipe
from leubench.verification import Devices, End, Outcome, Sitting, Step


class Original(Stored):
    """What the rig could do in the soak whose failure is played again."""

    supply: bool
    coverage: tuple[str, ...]
    broken: tuple[str, ...] = ()
    """The quantities that were out of limits."""
    reader: str = ""
    """The driver that found the failure."""


class SoakStart(Stored):
    project: str
    sources: dict[str, str]
    observed: bool = False
    recipe: Recipe
    changes: int | None = None
    seconds: float | None = None
    """The soak ends at whichever of the two it reaches first."""
    replay: tuple[Move, ...] = ()
    """Played in place of the recipe's moves."""
    original: Original | None = None
    scope: str = ""
    strict: bool = False


class Tally(BaseModel):
    """Each one in a record replaces the one before."""

    seconds: float = 0
    made: dict[str, int] = {}
    """By kind of move."""
    left_out: dict[str, int] = {}
    """By reason."""
    timings: dict[str, Histogram] = {}
    unsure: int = 0
    """Durations that lay too near their limit for a verdict."""
    doubtful: int = 0
    """Those of them whose best estimate lay beyond it."""
    coverage: list[str] = []
    gaps: list[Claim] = []
    """What the readings left open, each kind once."""
    unseen: list[str] = []
    """The aspects that no move has shown yet."""
    readers: set[str] = set()
    """The drivers that have read something."""
    judged: set[str] = set()
    """The quantities that were found within their limits."""

    @property
    def changes(self) -> int:
        return self.made.get("change", 0)


class Failure(Stored):
    number: int
    """The move's place in the sequence; 0 is the aspect that it starts from."""
    move: Move
    step: Step
    outcome: Outcome

    @property
    def symptom(self) -> tuple[object, ...]:
        """What a shorter sequence must show as well, to count as the same failure."""
        broken = {m.name for m in self.outcome.measurements if m.verdict == "fail"}
        return self.step.output, self.outcome.effect, self.outcome.signal, broken


class Shrunk(Stored):
    moves: tuple[Move, ...]
    """Empty where the failure did not come again."""
    shown: int = 0
    replays: int = 0
    after_power_cycle: bool
    out_of_time: bool = False


SoakEntry = Sitting | Devices | Tally | Failure | Shrunk | End


@dataclass
class SoakRun:
    start: SoakStart
    tally: Tally
    sitting: Sitting | None = None
    devices: Devices | None = None
    failure: Failure | None = None
    shrunk: Shrunk | None = None
    end: End | None = None

    def add(self, entry: SoakEntry) -> None:
        setattr(self, type(entry).__name__.lower(), entry)

    @property
    def simulated(self) -> bool:
        return any(entry and entry.simulated for entry in (self.sitting, self.devices))

    @property
    def share_done(self) -> float:
        ends = ((self.tally.changes, self.start.changes), (self.tally.seconds, self.start.seconds))
        return max((done / whole for done, whole in ends if whole), default=0)

    def claims(self) -> Iterator[Claim]:
        tally, replay = self.tally, bool(self.start.replay)
        if self.failure:
            yield Claim(f"Move {self.failure.number:,}", "refuted", "It failed.")
        if tally.changes or replay:
            yield Claim("Each move that was made", "proven")
        elif not self.failure and self.end and not self.end.trouble:
            yield Claim("Changes", reason="The time was over before the first one.", essential=True)
        for name in self.start.original.broken if self.start.original else ():
            if name not in tally.judged and not self.failure:
                yield Claim(name, reason="It failed then, and was not judged now.", essential=True)
        if (
            reader := self.start.original and self.start.original.reader
        ) and reader not in tally.readers:
            yield Claim(
                f"What only {reader} can see", reason="It found the failure, and is not used now."
            )
        for reason, count in tally.left_out.items():
            yield Claim(f"Left out {count:,} times: {reason.rstrip('.')}", essential=replay)
        for kind in () if replay or self.failure else ("glitch", "power cycle"):
            if not any(each.startswith(kind) for each in (*tally.made, *tally.left_out)):
                yield Claim(kind.capitalize(), reason="The sequence held no such move.")
        if tally.unsure:
            # Among thousands of changes, the host is slow for a few.
            taken = sum(histogram.count for histogram in tally.timings.values())
            reason = "They lay too near their limit for a verdict."
            yield Claim(
                f"{tally.unsure:,} values of {' or '.join(tally.timings)}",
                "undecided",
                reason,
                suspect=tally.doubtful > taken / 100,
            )
        yield from (Claim(note.rstrip(".")) for note in tally.coverage)
        if tally.unseen:
            yield Claim(f"Aspect {', '.join(tally.unseen)}", reason="No move has shown it.")
        yield from tally.gaps

    def decided(self) -> Verdict:
        broken_off = self.end is None or bool(self.end.trouble)
        return decide(
            self.claims(), scope=self.start.scope, broken_off=broken_off, strict=self.start.strict
        )

    def conclusion(self) -> tuple[Result, str]:
        verdict = self.decided()
        made = ", ".join(f"{kind}: {count:,}" for kind, count in self.tally.made.items())
        failed = f"Move {self.failure.number:,} failed." if self.failure else ""
        if verdict.result == "error":
            cause = self.end.trouble if self.end else "it did not reach its end."
            cause = cause or " ".join(told(verdict.grounds))
            return "error", f"The soak is incomplete: {cause} {failed}".strip()
        passed = f"No failure in {sum(self.tally.made.values()):,} moves" + f" ({made})" * bool(
            made
        )
        return verdict.result, failed or f"{passed}."


def driver_of(outcome: Outcome) -> str:
    """A source is spelt "readers.1 (keysight-scope)"."""
    return outcome.source.rpartition("(")[2].rstrip(")")
