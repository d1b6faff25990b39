"""The table of balise_codec: user data, its shaped telegram and an error code in each row."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from leubench.base import formula_guard, printable
from leubench.telegram._bits import Shaped, speller
from leubench.telegram._coding.shape import shape_many, shaping_bits, shapings
from leubench.telegram._reading.found_telegram import MISMATCH, Line

_UNREADABLE = 5
_ERROR_CODES = {
    "control-bits": 14,
    "check-bits": 15,
    "alphabet": 10,
    "off-synch": 11,
    "aperiodicity": 12,
    "under-sampling": 13,
    MISMATCH: 18,
}
"""balise_codec's codes, in the order in which it tests. A row has the first that applies."""

Row = tuple[str | int, ...]


@dataclass(frozen=True)
class ShapingTable:
    spelling: str = "hex"
    every: bool = False
    long: bool = False
    details: bool = False
    errors_only: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        more = ("sb", "esb", "word9", "word10") if self.details else ()
        return ("deshaped", "shaped", "errorcode", *more)

    def parts(self, chunks: Iterable[list[Line]]) -> Iterator[list[Row]]:
        for chunk in chunks:
            if self.errors_only:
                yield [self._faulty(line) for line in chunk if line.fault]
                continue
            if self.long:
                _lengthen(chunk)
            if self.every:
                for line in chunk:
                    valid = shapings(line.user) if line.user and not line.fault else [None]
                    yield self._rows([(line, shaped) for shaped in valid])
            else:
                found = iter(shape_many(x.user for x in chunk if x.user and not x.shaped))
                yield self._rows(
                    [(x, next(found) if x.user and not x.shaped else x.shaped) for x in chunk]
                )

    def csv(self, rows: Iterable[Row]) -> str:
        template = ";".join(["%s"] * len(self.columns)) + "\n"
        return "".join([template % row for row in rows])

    def _rows(self, pairs: list[tuple[Line, Shaped | None]]) -> list[Row]:
        spell, details = speller(self.spelling), self.details
        return [
            (line.user.hex, spell(shaped), 0, *(shaping_bits(shaped) if details else ()))
            if line.user and shaped and not line.broken
            else self._faulty(line)
            for line, shaped in pairs
        ]

    def _faulty(self, line: Line) -> Row:
        """What was given, and nothing derived from it."""
        blanks = [""] * (len(self.columns) - 3)
        if not line.shaped:
            return (_harmless(line.text), "", _UNREADABLE, *blanks)
        code = next(code for name, code in _ERROR_CODES.items() if name in line.broken)
        user = line.user.hex if line.user else ""
        return (user, speller(self.spelling)(line.shaped), code, *blanks)


def _lengthen(chunk: list[Line]) -> None:
    for line in chunk:
        if line.user and not line.fault and not line.user.is_long:
            line.user, line.shaped = line.user.as_long(), None


def _harmless(text: str) -> str:
    """An unreadable line as one cell that no spreadsheet runs, and that stays unreadable."""
    cell = re.sub(r'[;,"#]', "?", printable(text.strip()))
    return formula_guard(cell) + cell
