"""One file that is no archive: tables, or telegrams without a header."""

from pathlib import Path

from leubench.base import InputError, fold
from leubench.project._readers.mapping import OPEN
from leubench.project._readers.source_entry import Context, Entry, Origin
from leubench.project._readers.tables.columns import COLUMNS
from leubench.project._readers.tables.rows import find_tables
from leubench.project._readers.tables.sections import NoHeader, Section
from leubench.project._readers.tables.sheet import is_workbook
from leubench.telegram import raw_as_hex, telegrams_in


def tables_in(data: bytes, path: Path, context: Context, *, ask: bool = True) -> list[Section]:
    """None in a text or raw file that has no header. It may hold bare telegrams.

    With `ask`, a list of telegrams is refused whose further columns may say more.
    """
    if path.suffix.lower() != ".csv" and raw_as_hex(data):
        return []
    try:
        tables = find_tables(data, path, context)
    except NoHeader as doubt:
        columns = doubt.additions.get("columns", {})
        holding = [name for name, role in columns.items() if role == "telegram"]
        several = len(holding) > 1 + ("shaped" in map(fold, holding))
        if is_workbook(data) or (ask and (several or OPEN in columns.values())):
            raise
        return []
    if not tables and is_workbook(data):
        raise no_header(path)
    return tables


def no_header(path: Path) -> InputError:
    return InputError(f"has no header row with the columns {', '.join(COLUMNS)}", path)


def bare_entries(data: bytes, path: Path) -> list[Entry]:
    telegrams = telegrams_in(data, path)
    places = (f"telegram {n}" if len(telegrams) > 1 else None for n in range(1, len(telegrams) + 1))
    return [Entry(Origin(path, place), each) for place, each in zip(places, telegrams, strict=True)]
