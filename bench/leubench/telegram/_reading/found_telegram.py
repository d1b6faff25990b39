"""One telegram of a file, or what stands in its place."""

import re
from dataclasses import dataclass, field

from leubench.telegram._bits import Shaped, UserData
from leubench.telegram._parse import breaks

MISMATCH = "user-data"
"""Stands among the broken conditions when a line's two halves do not say the same."""

TELEGRAM_LIKE = re.compile(
    r"[0-9A-Za-z+/]{30}|^\W*[0-9A-Fa-f]{15,}\W*$|((0[xX])?[0-9A-Fa-f]{2,8} ){6}"
    r"|([0-9A-Za-z+/]{4} ){8}"
    r"|0[xX]\w{1,8}\s*,\s*(0[xX]|\(|$)|\\x\w\w\\x|\d{3},(\s*\d{1,3},){8}"
    r"|(?=.{0,30}[A-Fa-f])([0-9A-Fa-f]{2}[,;:-]\s*){8}"
)
"""Text in which this is found is never passed over, since it may be a damaged telegram."""


@dataclass(slots=True)
class Line:
    number: int
    """Where the telegram starts, if it goes over several lines."""
    text: str
    user: UserData | None = None
    shaped: Shaped | None = None
    unreadable: str | None = None
    broken: list[str] = field(default_factory=list)
    final: bool = False
    """If it is unreadable, it is no title and no part of a telegram either."""

    @property
    def fault(self) -> str | None:
        if self.broken == [MISMATCH]:
            return "the shaped telegram does not hold the user data beside it"
        return breaks(self.broken) if self.broken else self.unreadable


def holding(number: int, text: str, telegram: UserData | Shaped) -> Line:
    if isinstance(telegram, UserData):
        return Line(number, text, telegram)
    return Line(number, text, None, telegram)
