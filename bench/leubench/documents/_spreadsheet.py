"""CSV files for people's spreadsheets."""

import csv
import io
from collections.abc import Iterable, Sequence

from leubench.base import formula_guard, printable


def spreadsheet(rows: Iterable[Sequence[str]]) -> bytes:
    """CSV in which no cell is a formula, with the byte-order mark that Excel needs for UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [formula_guard(cell) + printable(cell) for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig")
