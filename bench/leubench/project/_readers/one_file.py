"""One file that is no archive: tables, or telegrams without a header."""

from pathlib import Path

from leubench.base import InputError, decode_text
from leubench.project._readers.entry import Context, Entry, Origin
from leubench.project._readers.mapping import OPEN
from leubench.project._readers.tables.columns import COLUMNS
from leubench.project._readers.tables.rows import find_tables
from leubench.project._readers.tables.sections import NoHeader, Section
from leubench.project._readers.tables.sheet import is_workbook
from leubench.telegram import Shaped, TelegramError, UserData, checked_lines, read

_RAW_SIZES = (27, 43, 104, 128)


def tables_in(data: bytes, path: Path, context: Context) -> list[Section]:
    """None in a text or raw file that has no header. It may hold bare telegrams."""
    try:
        tables = find_tables(data, path, context)
    except NoHeader as doubt:
        if is_workbook(data) or OPEN in doubt.additions.get("columns", {}).values():
            raise
        return []
    except InputError:
        if len(data) in _RAW_SIZES and not data.isascii():
            return []
        raise
    if not tables and is_workbook(data):
        raise no_header(path)
    return tables


def no_header(path: Path) -> InputError:
    return InputError(f"has no header row with the columns {', '.join(COLUMNS)}", path)


def bare_entries(data: bytes, path: Path) -> list[Entry]:
    try:
        telegrams = telegrams_in(data, path)
    except TelegramError as error:
        raise InputError(str(error), path) from None
    places = (f"telegram {n}" if len(telegrams) > 1 else None for n in range(1, len(telegrams) + 1))
    return [Entry(Origin(path, place), each) for place, each in zip(places, telegrams, strict=True)]


def telegrams_in(data: bytes, source: Path) -> list[UserData | Shaped]:
    if len(data) in _RAW_SIZES and not data.isascii():
        return [read(data.hex())]
    found = []
    for line in (each for chunk in checked_lines(decode_text(data, source)) for each in chunk):
        if not (telegram := line.shaped or line.user):
            raise InputError(line.unreadable or "", source, line.number)
        found.append(telegram)
    return found
