"""Rows of text from a CSV or XLSX file, under a header that may stand below titles."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from leubench.base import MIB, InputError, decode_text, fold, quote, tidy
from leubench.telegram import TelegramError, read

MAX_UNPACKED_BYTES = 256 * MIB
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000
_HEADER_SEARCH_ROWS = 100
_SEPARATORS = ",;\t|"
_MAX_EXACT_NUMBER = 10**15

_RawRow = tuple[str, list[str]]


@dataclass(frozen=True)
class Row:
    path: Path
    place: str
    cells: dict[str, str]

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.path, self.place)


def read_rows(
    data: bytes, path: Path, required: Sequence[str], optional: Sequence[str] = ()
) -> list[Row]:
    """The rows below the header, from every sheet that has one. Other columns are passed over."""
    rows: list[Row] = []
    found = False
    passed_over: list[_RawRow] = []
    for sheet in _sheets(data, path, required):
        start, score = _find_header(sheet, required)
        # A sheet with half a header is a table with a typing error, not a cover page.
        has_header = 2 * score >= len(required)
        passed_over += sheet[:start] if has_header else sheet
        if has_header:
            found = True
            rows += _under_header(sheet[start:], path, required, optional)
    if not found:
        raise InputError(f"has no header row with the columns {', '.join(required)}", path)
    for place, cells in passed_over:
        if any(map(_is_telegram, cells)):
            cause = f"holds a telegram, but no header with {', '.join(required)} stands above it"
            raise InputError(cause, path, place)
    return rows


def _is_telegram(cell: str) -> bool:
    try:
        read(cell)
    except TelegramError:
        return False
    return True


def count_columns(data: bytes, path: Path, names: Sequence[str]) -> int:
    """How many of these columns the best header has, to tell one kind of table from another."""
    return max((_find_header(sheet, names)[1] for sheet in _sheets(data, path, names)), default=0)


def _sheets(data: bytes, path: Path, required: Sequence[str]) -> list[list[_RawRow]]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Excel file; save it as plain XLSX or CSV", path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, path)
    return [_csv(decode_text(data, path), path, required)]


def _find_header(sheet: Sequence[_RawRow], required: Sequence[str]) -> tuple[int, int]:
    scores = [
        len(set(required) & set(map(fold, cells))) for _, cells in sheet[:_HEADER_SEARCH_ROWS]
    ]
    return (scores.index(max(scores)), max(scores)) if scores else (0, 0)


def _under_header(
    sheet: Sequence[_RawRow], path: Path, required: Sequence[str], optional: Sequence[str]
) -> Iterator[Row]:
    place, names = sheet[0][0], [fold(cell) for cell in sheet[0][1]]
    for name in (*required, *optional):
        if names.count(name) > 1:
            raise InputError(f"the header has two columns {quote(name)}", path, place)
        if name in required and name not in names:
            raise InputError(f"the header has no column {quote(name)}", path, place)
    columns = {name: names.index(name) for name in (*required, *optional) if name in names}
    for place, raw in sheet[1:]:
        cells = [tidy(cell) for cell in raw] + [""] * (len(names) - len(raw))
        row = Row(path, place, {name: cells[column] for name, column in columns.items()})
        is_header = all(fold(value) == name for name, value in row.cells.items())
        is_comment = cells[0].startswith("#")
        if is_comment and any(map(_is_telegram, cells)):
            raise row.error("starts with # and holds a telegram; delete the row, or the #")
        if is_header or is_comment or not any(row.cells.values()):
            continue
        if any(cells[len(names) :]):
            raise row.error("has more cells than the header; is a separator inside a value?")
        yield row


def _csv(text: str, path: Path, required: Sequence[str]) -> list[_RawRow]:
    head = text.split("\n", _HEADER_SEARCH_ROWS * 10)[:-1] or [text]

    def score(separator: str) -> int:
        rows = [("", line.replace('"', "").split(separator)) for line in head if line.strip()]
        return _find_header(rows, required)[1]

    separator = max(_SEPARATORS, key=score)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[_RawRow] = []
    place = "line 1"
    try:
        for cells in reader:
            # A stray quote would turn the rows below it into one cell, and they would go untested.
            if any(_holds_row(cell, separator, len(required)) for cell in cells):
                raise csv.Error("a cell holds whole rows")
            if any(cell.strip() for cell in cells):
                rows.append((place, cells))
            place = f"line {reader.line_num + 1}"
    except csv.Error as error:
        raise InputError(f"not valid CSV ({error}); is a quote left open?", path, place) from None
    return rows


def _holds_row(cell: str, separator: str, columns: int) -> bool:
    return any(line.count(separator) >= columns - 1 for line in cell.split("\n")[1:])


def _workbook(data: bytes, path: Path) -> list[list[_RawRow]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to more than {MAX_UNPACKED_BYTES // MIB} MiB", path)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise InputError(f"is not a readable XLSX workbook ({error})", path) from None
    sheets = [list(_worksheet(sheet, path)) for sheet in book.worksheets]
    for sheet, written in zip(book.worksheets, formulas.worksheets, strict=True):
        for cell in (cell for row in written.iter_rows() for cell in row if cell.data_type == "f"):
            result = sheet[cell.coordinate]
            if result.value is None and result.data_type == "n":
                cause = "has a formula without a stored result; open and save the workbook once"
                raise InputError(cause, path, f"sheet {sheet.title}, row {cell.row}")
    return sheets


def _worksheet(sheet: Any, path: Path) -> Iterable[_RawRow]:
    if sheet.max_row > MAX_ROWS or sheet.max_column > MAX_COLUMNS:
        cause = f"has more than {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns"
        raise InputError(cause, path, f"sheet {sheet.title}")
    values = [list(row) for row in sheet.iter_rows(values_only=True)]
    for merged in sheet.merged_cells.ranges:
        # A cell merged downwards, such as an LEU's name, belongs to each of its rows.
        for row in values[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = values[merged.min_row - 1][merged.min_col - 1]
    for number, row in enumerate(values, 1):
        cells = [_cell_text(value) for value in row]
        if any(cell.strip() for cell in cells):
            yield f"sheet {sheet.title}, row {number}", cells


def _cell_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        if abs(value) >= _MAX_EXACT_NUMBER:
            # The spreadsheet has rounded the digits away, so they must not pass for a telegram.
            return "(a rounded number: format the cell as text and enter it again)"
        return str(int(value)) if value == int(value) else str(value)
    return "" if value is None else str(value)
