"""Chainage, which may jump, and true distance along the line, which does not."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from leubench.base import fold, quote

_POSITION = re.compile(r"([+-]?\d{1,8}(?:\.\d{1,6})?) ?(?:m\b)? ?(before|after)?")
_THOUSANDS = re.compile(r"(?<=\d)['’](?=\d{3})")


class Position(NamedTuple):
    metres: float
    side: str | None = None
    """Which side of a jump is meant, where the line has this chainage twice."""

    @classmethod
    def parse(cls, value: object) -> "Position":
        match = _POSITION.fullmatch(_THOUSANDS.sub("", fold(str(value))))
        if not match:
            cause = "is empty" if value is None else f"{quote(str(value))} is not a position"
            raise ValueError(f"{cause}; write metres, as in 1500 or 1500.5")
        return cls(float(match[1]), match[2])


class Chainage:
    """True distance equals chainage up to the first jump."""

    def __init__(self, jumps: Sequence[tuple[float, float]] = ()) -> None:
        """Each jump is the chainage that ends, and the one that goes on from the same place."""
        self._starts = [float("-inf"), *(after for _, after in jumps)]
        self._ends = [*(before for before, _ in jumps), float("inf")]
        if any(start >= end for start, end in zip(self._starts, self._ends, strict=True)):
            raise ValueError("list the jumps in the order of increasing chainage")
        self._shifts = [0.0]
        for before, after in jumps:
            self._shifts.append(self._shifts[-1] + before - after)
        self._places = [end + shift for end, shift in zip(self._ends, self._shifts, strict=True)]

    def distance(self, position: Position) -> float:
        found = sorted(
            {
                position.metres + shift
                for start, end, shift in zip(self._starts, self._ends, self._shifts, strict=True)
                if start <= position.metres <= end
            }
        )
        if not found:
            raise ValueError(f"there is no chainage {position.metres:.10g}: a jump passes over it")
        if len(found) > 2:
            raise ValueError(f"chainage {position.metres:.10g} comes more than twice")
        if len(found) == 2 and position.side is None:
            said = f"{position.metres:.10g}"
            raise ValueError(f"chainage {said} comes twice; write {said} before or {said} after")
        return found[-1 if position.side == "after" else 0]

    def at(self, distance: float) -> float:
        return distance - self._shifts[bisect_right(self._places, distance)]
