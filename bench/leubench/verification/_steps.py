"""A step of a plan, and its outcome."""

import re
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import PlainSerializer, field_validator

from leubench.evidence import Measurement, Stored, StoredData, StoredShaped, from_text
from leubench.project import DARK, LampPattern

Verdict = Literal["pass", "fail", "error", "not tested"]
Effect = Literal["less restrictive", "more restrictive", "neutral", "unknown"]
Action = Literal[
    "show", "fault", "change", "cut", "unpower", "recover", "supply", "fixed", "group", "loop",
    "test",
]  # fmt: skip


_AS_TEXT = PlainSerializer(str, return_type=str)
_BOUNDS = re.compile(r"between (\d+(?:\.\d+)?(?:e[+-]\d+)?) and (\d+(?:\.\d+)?(?:e[+-]\d+)?) ")


class Step(Stored):
    part: str
    action: Action = "show"
    leu: str = ""
    aspect: str = ""
    output: str = ""
    """The LEU's output; for a fixed balise, its number in the group."""
    group: str = ""
    lamps: Annotated[LampPattern, from_text(LampPattern, LampPattern.parse), _AS_TEXT] = DARK
    lamps_known: bool = True
    """If not, the project only names the aspect."""
    before: str = ""
    """The aspect that a change starts from, or a cut-off where its lamps are not known."""
    volts: float | None = None
    expected: StoredData | None = None
    """Where a telegram is expected and the project gives it."""
    test: str = ""
    """The name of one of a lab's own pytest tests."""

    @property
    def required(self) -> bool:
        """A run cannot pass without it."""
        return self.part == "aspects"

    @property
    def condition(self) -> str:
        shown = f"aspect {self.aspect}" + f" ({self.lamps.in_words})" * self.lamps_known
        pattern = f"pattern {self.lamps.in_words}"
        by_name = self.required or not self.lamps_known
        return {
            "show": shown if by_name else f"{pattern} (for {self.aspect})",
            "fault": "fault telegram",
            "change": f"change from {self.before} to {self.aspect}",
            "cut": "cable cut",
            "unpower": "LEU unpowered",
            "recover": f"{shown} after a power cycle",
            "supply": f"{shown} at {self.volts or 0:g} V",
            "fixed": "fixed telegram",
            "group": "consistency",
            "loop": "identity and key",
            "test": self.test,
        }[self.action]

    @property
    def expected_in_hex(self) -> str | None:
        return self.expected.hex if self.expected else None

    @property
    def subject(self) -> str:
        return f"group {self.group}" if self.group else self.leu

    @property
    def place(self) -> str:
        return self.output and f"{'balise' if self.group else 'output'} {self.output}"

    @property
    def title(self) -> str:
        return "  ".join(filter(None, (self.subject, self.condition, self.place)))

    @property
    def label(self) -> str:
        """The title, for places where spaces run together."""
        return ", ".join(filter(None, (self.subject, self.condition, self.place)))


class FieldChange(Stored):
    where: str
    field: str
    expected: str
    read: str
    effect: Effect
    text: str


class Outcome(Stored):
    verdict: Verdict
    message: str = ""
    remark: str = ""
    """What a reader of the report should know, though it does not change the verdict."""
    read: tuple[StoredData, ...] | None = None
    """In order of appearance. `None` where nothing was looked at."""
    shaped: tuple[StoredShaped, ...] = ()
    signal: bool = False
    differences: tuple[FieldChange, ...] = ()
    effect: Effect | None = None
    measurements: tuple[Measurement, ...] = ()
    plots: tuple[dict[str, Any], ...] = ()
    source: str = ""
    """The reader, file or person that the telegram came from."""

    @field_validator("measurements")
    @classmethod
    def _with_bounds(cls, taken: tuple[Measurement, ...]) -> tuple[Measurement, ...]:
        """Early records give the bounds of a duration in its reason only."""
        said = [None if m.bounds else _BOUNDS.match(m.reason) for m in taken]
        return tuple(
            replace(m, bounds=(float(match[1]), float(match[2]))) if match else m
            for m, match in zip(taken, said, strict=True)
        )

    @property
    def read_in_hex(self) -> list[str]:
        return [telegram.hex for telegram in self.read or ()]

    def but(self, **changes: Any) -> "Outcome":
        return self.model_copy(update=changes)


def not_tested(reason: str) -> Outcome:
    return Outcome(verdict="not tested", message=reason)
