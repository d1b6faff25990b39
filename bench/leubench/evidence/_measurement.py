"""A measured quantity with its limits and verdict, as records and reports hold it."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["pass", "fail", "not measurable", "not judged"]


@dataclass(frozen=True)
class Measurement:
    name: str
    value: float | None
    """The worst value in the capture. It is kept where it is too near a limit for a verdict."""
    unit: str
    low: float | None
    high: float | None
    clause: str
    verdict: Verdict
    reason: str = ""
    """Why there is no verdict, or a remark on the value."""
