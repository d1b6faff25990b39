"""The rows of a CSV or XLSX file, as text."""

import csv
import io
import re
import string
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from leubench.base import MIB, InputError, decode_text, tidy, without_warnings
from leubench.project._readers.source_entry import Origin, telegrams_within

MAX_UNPACKED_BYTES = 256 * MIB
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000
ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_SEPARATOR_SEARCH_LINES = 1000
_SEPARATORS = ",;\t|"
_HEX_PUNCTUATION = re.compile(r"0[xX]|[ ,:{}-]")
_LONG_HEX, _HASH_DIGITS = 48, (64, 96, 128)
_MAX_EXACT_NUMBER = 10**15
_PIECE = re.compile(r"[0-9A-Fa-f]{20,}|[0-9A-Fa-f]{20,}\w{1,3}[0-9A-Fa-f]*")
_ROUNDED = "(a rounded number: format the cell as text and enter it again)"
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-ZÀ-Ü/0]{3,9}[!?])")


class Row(NamedTuple):
    origin: Origin
    cells: Sequence[str]
    spans: Sequence[range] = ()
    """The columns that are merged sideways."""
    struck: Sequence[int] = ()
    """The columns whose text is struck through."""
    hidden: bool = False

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def holds_telegram(self) -> bool:
        """A damaged one counts too."""
        return any(telegrams_within(cell) or _is_long_hex(cell) for cell in self.cells)


def is_remnant(cell: str) -> bool:
    """What is left where a telegram was damaged, cut in pieces or lost by a formula."""
    digits = _HEX_PUNCTUATION.sub("", cell)
    is_piece = bool(_PIECE.fullmatch(digits)) and len(digits) not in (32, 40, *_HASH_DIGITS)
    return is_piece or cell == _ROUNDED or bool(SPREADSHEET_ERROR.fullmatch(cell))


def _is_long_hex(cell: str) -> bool:
    digits = _HEX_PUNCTUATION.sub("", cell) if len(cell) >= _LONG_HEX else ""
    is_hex = len(digits) >= _LONG_HEX and not digits.strip(string.hexdigits)
    return is_hex and len(digits) not in _HASH_DIGITS


@dataclass(frozen=True)
class Sheet:
    name: str
    """Empty for a CSV file."""
    rows: list[Row]
    """Those that are not empty."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_MARK, _OLD_EXCEL_MARK))


def read_sheets(data: bytes, path: Path, headings: Callable[[Sequence[str]], int]) -> list[Sheet]:
    """`headings` counts the known ones in a row, which tells a CSV file's separator."""
    if data.startswith(_OLD_EXCEL_MARK):
        raise InputError("is an old or encrypted Excel file; save it as plain XLSX or CSV", path)
    if data.startswith(ZIP_MARK):
        return _workbook(data, path)
    return [Sheet("", _csv(decode_text(data, path), path, headings))]


def _csv(text: str, path: Path, headings: Callable[[Sequence[str]], int]) -> list[Row]:
    head = text.replace('"', "").split("\n", _SEPARATOR_SEARCH_LINES)[:_SEPARATOR_SEARCH_LINES]
    data = next((index for index, line in enumerate(head) if telegrams_within(line)), len(head))

    def score(separator: str) -> tuple[int, int]:
        known = max(headings(line.split(separator)) for line in head[: data + 1])
        return known * (known > 1), sum(line.count(separator) for line in head[data : data + 1])

    separator = max(_SEPARATORS, key=score)
    separators = min(4, max(2, score(separator)[0] - 1))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    origin = Origin(path, "line 1")
    try:
        for cells in reader:
            # A stray quote would turn the rows below it into one cell, and they would go untested.
            if any("\n" in cell and _holds_row(cell, separator, separators) for cell in cells):
                raise csv.Error("a cell holds whole rows")
            if any(tidied := list(map(tidy, cells))):
                rows.append(Row(origin, tidied))
            origin = Origin(path, f"line {reader.line_num + 1}")
    except csv.Error as error:
        raise origin.error(f"not valid CSV ({error}); is a quote left open?") from None
    return rows


def _holds_row(cell: str, separator: str, separators: int) -> bool:
    return any(
        line.count(separator) >= separators or (separator in line and telegrams_within(line))
        for line in cell.split("\n")[1:]
    )


def _workbook(data: bytes, path: Path) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to more than {MAX_UNPACKED_BYTES // MIB} MiB", path)
        with without_warnings():
            book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise InputError(f"is not a readable XLSX workbook ({error})", path) from None
    sheets = [Sheet(sheet.title, list(_worksheet(sheet, path))) for sheet in book.worksheets]
    for sheet, written in zip(book.worksheets, formulas.worksheets, strict=True):
        for cell in (cell for row in written.iter_rows() for cell in row if cell.data_type == "f"):
            result = sheet[cell.coordinate]
            if result.value is None and result.data_type == "n":
                cause = "has a formula without a stored result; open and save the workbook once"
                raise InputError(cause, path, f"sheet {sheet.title}, row {cell.row}")
    return sheets


def _worksheet(sheet: Any, path: Path) -> Iterable[Row]:
    if sheet.max_row > MAX_ROWS or sheet.max_column > MAX_COLUMNS:
        cause = f"has more than {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns"
        raise InputError(cause, path, f"sheet {sheet.title}")
    values = [list(row) for row in sheet.iter_rows(values_only=True)]
    spans: dict[int, list[range]] = {}
    for merged in sheet.merged_cells.ranges:
        for number in range(merged.min_row, min(merged.max_row, len(values)) + 1):
            spans.setdefault(number, []).append(range(merged.min_col - 1, merged.max_col))
        # A cell merged downwards, such as an LEU's name, belongs to each of its rows.
        for row in values[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = values[merged.min_row - 1][merged.min_col - 1]
    hidden = {number for number, row in sheet.row_dimensions.items() if row.hidden}
    any_struck = any(font.strike for font in sheet.parent._fonts)
    for number, row in enumerate(values, 1):
        if any(cells := [tidy(_cell_text(value)) for value in row]):
            filled = (column for column, cell in enumerate(cells) if cell and any_struck)
            struck = [column for column in filled if sheet.cell(number, column + 1).font.strike]
            origin = Origin(path, f"sheet {sheet.title}, row {number}")
            yield Row(origin, cells, spans.get(number, ()), struck, number in hidden)


def _cell_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        if abs(value) >= _MAX_EXACT_NUMBER:
            # The spreadsheet has rounded the digits away, so they must not pass for a telegram.
            return _ROUNDED
        return str(int(value)) if value == int(value) else str(value)
    return "" if value is None else str(value)
