"""Text with one telegram to a line, as balise_codec reads and writes it and people export it.

A line holds user data, a shaped telegram, or one of each. Under a header, the other columns may
hold anything; without one, only balise_codec's small numbers may follow. What is no table may
also hold listings, titles, and telegrams over several lines.
"""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from leubench.telegram._bits import Shaped, TelegramError, UserData, plain_hex, read
from leubench.telegram._reading.found_telegram import MISMATCH, TELEGRAM_LIKE, Line, holding
from leubench.telegram._reading.listings import Listing
from leubench.telegram._reading.loose_lines import mended

_CHUNK = 8192
_COLUMNS = {"deshaped", "unshaped", "shaped", "telegram", "userdata"}
_SMALL_NUMBER = re.compile(r"-?[0-9]{1,5}(\.0)?")
_BYTE_LIST = re.compile(r"(?:[^{]*\{)?\s*(?:0[xX]\w\w?, *){4}")
_HEADER_ROWS = 20


def checked_lines(text: str, *, only_shaped: bool = False) -> Iterator[list[Line]]:
    """The lines that hold something, some thousands at a time, with shaped telegrams checked.

    A line without a fault has its user data. With `only_shaped` it has a shaped telegram instead.
    """
    lines = _lines(text)
    while chunk := list(islice(lines, _CHUNK)):
        if any(line.shaped for line in chunk):
            _check(chunk, unshape=not only_shaped)
        for line in chunk if only_shaped else ():
            if line.user and not line.shaped:
                line.unreadable = "this is user data, which has no shaping to check; try `decode`"
        yield chunk


def _check(lines: Sequence[Line], *, unshape: bool) -> None:
    from leubench.telegram._coding.conditions import check_many
    from leubench.telegram._coding.shape import unshape_many

    shaped = [(line, line.shaped) for line in lines if line.shaped]
    for (line, _), broken in zip(shaped, check_many([item for _, item in shaped]), strict=True):
        line.broken = broken
    valid = [(line, item) for line, item in shaped if not line.broken and (unshape or line.user)]
    for (line, _), user in zip(valid, unshape_many([item for _, item in valid]), strict=True):
        if line.user is None:
            line.user = user
        elif line.user != user:
            line.broken = [MISMATCH]


@dataclass(frozen=True)
class _Header:
    separator: str
    width: int
    columns: list[int]

    def cells(self, text: str) -> list[str]:
        """Those in the telegram columns, and any beyond the header's last."""
        cells = _split(text, self.separator)
        for index in range(self.columns[0], len(cells) if "#" in text else 0):
            if "#" in cells[index] and (index in self.columns or index > self.columns[-1]):
                cells[index:] = [cells[index].partition("#")[0]]
                break
        return [cells[i] for i in self.columns if i < len(cells)] + cells[self.width :]


def _split(text: str, separator: str) -> list[str]:
    if '"' in text:
        try:
            return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return text.split(separator)


def _header(text: str) -> _Header | None:
    if len(text) > 2000 or TELEGRAM_LIKE.search(text):
        return None
    text = text.partition("#")[0]
    separator = max(";,\t", key=text.count)
    names = [re.sub(r"[\W_]", "", cell).lower() for cell in _split(text, separator)]
    columns = [index for index, name in enumerate(names) if name in _COLUMNS]
    return _Header(separator, len(names), columns) if columns else None


def _lines(text: str) -> Iterator[Line]:
    rows = text.split("\n")
    faults: dict[int, str] = {}
    start = _header_row(rows)
    is_table = any(_table(rows, index) for index in range(min(len(rows), _HEADER_ROWS)))
    if not is_table and any(c in text for c in " \t{[(/"):
        listing = Listing(rows)
        rows, faults = listing.rows, listing.faults
        start = _header_row(rows[: min(faults, default=_HEADER_ROWS)])
    return mended(_by_row(rows, start or 0, faults), titles=start is None)


def _by_row(rows: Sequence[str], start: int, faults: Mapping[int, str]) -> Iterator[Line]:
    header = None
    for number, row in islice(enumerate(rows, 1), start, None):
        if not header and (alone := plain_hex(row)):  # as nearly every line of a large file is
            yield holding(number, row, alone)
            continue
        bare = row.strip(' \t;,"\xa0\ufeff')
        if not bare or bare[0] == "#":
            continue
        if header:
            cells = header.cells(row)
        else:
            cells = bare.partition("#")[0].replace(",", ";").replace("\t", ";").split(";")
        line = _line(number, row, cells)
        if number in faults:
            yield Line(number, row, unreadable=faults[number], final=True)
        elif line.unreadable and _header(row):
            header = _table(rows, number - 1)
        else:
            line.final = bool(header)
            yield line


def _header_row(rows: Sequence[str]) -> int | None:
    """The index of a header near the top. No row above it can be a damaged telegram."""
    for index, row in enumerate(rows[:_HEADER_ROWS]):
        if _header(row):
            return index
        if TELEGRAM_LIKE.search(row.partition("#")[0]):
            break
    return None


def _table(rows: Sequence[str], index: int) -> _Header | None:
    """The header in that row, unless it is a mere title such as "Signal A, telegram"."""
    header = _header(rows[index])
    if header is None or header.width == 1:
        return None
    below = (rows[at] for at in range(index + 1, len(rows)))
    cells = next((row for row in below if header.separator in row), None)
    return header if cells and not _BYTE_LIST.match(cells) else None


def _line(number: int, text: str, cells: list[str]) -> Line:
    line = Line(number, text)
    for cell in cells:
        cell = cell.strip(" \t\"'\xa0")
        if not cell or ((line.user or line.shaped) and _SMALL_NUMBER.fullmatch(cell)):
            continue
        try:
            telegram = read(cell)
        except TelegramError as error:
            return Line(number, text, unreadable=str(error))
        if isinstance(telegram, UserData) and line.user is None:
            line.user = telegram
        elif isinstance(telegram, Shaped) and line.shaped is None:
            line.shaped = telegram
        else:
            return Line(number, text, unreadable="two telegrams; give each a line of its own")
    if not (line.user or line.shaped):
        line.unreadable = "no telegram on this line"
    return line
