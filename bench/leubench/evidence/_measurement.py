"""A measured quantity with its limits and verdict, as records and reports hold it."""

from dataclasses import dataclass
from typing import Literal

from leubench.evidence._verdict import Claim, State

Grade = Literal["pass", "fail", "not measurable", "not judged"]

_STATES: dict[Grade, State] = {
    "pass": "proven",
    "fail": "refuted",
    "not measurable": "undecided",
    "not judged": "not covered",
}


def number(value: float | None) -> str:
    """A value or a limit, with every digit that it was rounded to."""
    return "" if value is None else f"{value:,.10g}" if abs(value) >= 1e5 else f"{value:.6g}"


@dataclass(frozen=True)
class Measurement:
    name: str
    value: float | None
    """The worst value in the capture. It is kept where it is too near a limit for a verdict."""
    unit: str
    low: float | None
    high: float | None
    clause: str
    verdict: Grade
    reason: str = ""
    """Why there is no verdict, or a remark on the value."""
    bounds: tuple[float, float] | None = None
    """Of a duration: the least and the most that it can have been."""
    spoilt: bool = False
    """The signal itself, not the rig, is why it cannot be measured."""
    applies: bool = True
    """False where there was nothing of the kind, such as separating bits without a change."""

    @property
    def limits(self) -> str:
        """In words, for every view."""
        if self.low is None:
            return "none" if self.high is None else f"at most {number(self.high)}"
        low = number(self.low)
        return f"at least {low}" if self.high is None else f"{low} to {number(self.high)}"

    @property
    def beyond(self) -> bool:
        """The best estimate lies outside the limits. Bounds wider than the limit give none."""
        if self.bounds and self.high and self.bounds[1] - self.bounds[0] > self.high:
            return False
        return self.value is not None and (
            (self.low is not None and self.value < self.low)
            or (self.high is not None and self.value > self.high)
        )

    def __str__(self) -> str:
        value = f"{self.name} is {number(self.value)} {self.unit}"
        return f"{value} and must be {self.limits} ({self.clause})."

    def claims(self, place: str = "") -> list[Claim]:
        """That the limits are kept. A quantity without limits claims nothing."""
        if not self.applies or (self.low is None and self.high is None):
            return []
        reason = self.reason and f"{self.reason[0].upper()}{self.reason[1:]}."
        return [
            Claim(
                f"{self.name} at {place}" if place else self.name,
                _STATES[self.verdict],
                str(self) if self.verdict == "fail" else reason,
                suspect=self.spoilt or self.beyond,
            )
        ]
