"""A step of a plan, and its outcome."""

from typing import Annotated, Any, Literal

from pydantic import PlainSerializer

from leubench.evidence import (
    Claim,
    Measurement,
    Stored,
    StoredData,
    StoredShaped,
    decide,
    from_text,
    told,
)
from leubench.project import DARK, LampPattern

StepVerdict = Literal["pass", "fail", "error", "not tested"]
Effect = Literal["less restrictive", "more restrictive", "neutral", "unknown"]
Action = Literal[
    "show", "fault", "change", "cut", "unpower", "recover", "supply", "fixed", "group", "loop",
    "test", "crosstalk",
]  # fmt: skip


_AS_TEXT = PlainSerializer(str, return_type=str)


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
    beside: int = 0
    """Which set of lamps the other signals show meanwhile, from 1."""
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
            "crosstalk": f"{pattern} beside set {self.beside} of the other signals' lamps",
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
    verdict: StepVerdict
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
    on_cable: bool = False
    """It was read on Interface C, which says nothing of the balise or loop."""
    doubtful: bool = False
    """It is "not tested" though it was tried, and it looks bad."""
    gaps: tuple[Claim, ...] = ()
    """What a pass of this step leaves open, beside its measurements."""
    taken_for: str = ""
    """Whose the wrong telegram is, where the project has it."""
    follows: str = ""
    """The subject whose failure this one only repeats."""

    def settles(self, doubtful: "Outcome") -> bool:
        """Whether this decides all that looked bad before. A blinder attempt does not."""
        proven = {each.name for each in self.measurements if each.verdict == "pass"}
        doubts = (m for m in doubtful.measurements if m.verdict == "not measurable" and m.applies)
        return self.verdict == "fail" or (
            self.verdict == "pass" and all(m.name in proven for m in doubts if m.spoilt or m.beyond)
        )

    def settled(self, *flaws: str) -> "Outcome":
        """The right thing was read. The verdict then rests on how it was sent."""
        claims = [Claim("", "proven"), *(Claim("", "refuted", flaw) for flaw in flaws)]
        verdict = decide([*claims, *(c for each in self.measurements for c in each.claims())])
        if verdict.result == "error":
            grounds = " ".join(told(verdict.grounds))
            doubt = f"The telegram is right, but there is no verdict on {grounds}"
            return self.but(verdict="not tested", doubtful=True, message=doubt)
        return self.but(verdict=verdict.result, message=" ".join(c.reason for c in verdict.grounds))

    @property
    def read_in_hex(self) -> list[str]:
        return [telegram.hex for telegram in self.read or ()]

    def but(self, **changes: Any) -> "Outcome":
        return self.model_copy(update=changes)


def not_tested(reason: str) -> Outcome:
    return Outcome(verdict="not tested", message=reason)


STILL_CONNECTED = "With the LEU still connected"
"""Begins the message of a cut-off step that failed before anything was cut."""
