"""Working out from its first lines how a text export is laid out.

Keysight    x-axis,1,2 / second,Volt,Volt / time and volts
Rigol       X,CH1,Start,Increment / Sequence,Volt,<start>,<step> / index and volts
            CH1V,t0 =<start>, tInc = <step> / volts alone
Tektronix   settings in columns 1 to 3, beside time and volts in columns 4 and 5
            lines of settings, then TIME,CH1,CH2 / time and volts
"""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

from leubench.base import InputError
from leubench.waveform._rates import parse_rate

_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "milliseconds": 1e-3}
_SECONDS |= {"us": 1e-6, "μs": 1e-6, "microseconds": 1e-6, "ns": 1e-9, "nanoseconds": 1e-9}
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "voltage": 1.0, "v dc": 1.0, "mv": 1e-3}
_VOLTS |= {"uv": 1e-6, "μv": 1e-6, "kv": 1e3}
_NOT_VOLTS = {"a", "ma", "amp", "ampere", "w", "watt"}
_UNITS = {"sequence", *_SECONDS, *_VOLTS, *_NOT_VOLTS}
_NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|(?<=\d)(m?v)|[_/ ](\w+))", re.I)
_TIME = re.compile(r"(t|x|x-axis|time|zeit|temps|tempo)\b.*|time_.*")
_COUNTER = re.compile(r"|#|i|n|nr\.?|no\.?|index|row|samples?|sequence")
_STEP = re.compile(r"(?:sample interval|xinc|tinc)[\s:=|]*([\d.,]+(?:e[+-]?\d+)?)")
_RATE = re.compile(r"(?:sample ?rate|sampling (?:rate|frequency))(?: ?\(hz\))?[\s:=|]*([^|]+)")
_ENVELOPE = re.compile(r"(?:pt fmt|point format)\|env")
_SIDE_COLUMNS = 3


@dataclass(frozen=True)
class Channel:
    name: str
    column: int
    volts: float | None
    """Volts per unit; None if the values are no voltage."""


@dataclass(frozen=True)
class Layout:
    delimiter: str
    """A space stands for any white space."""
    header_lines: int
    axis: int | None
    """The column of times or of sample numbers."""
    seconds: float | None
    """Seconds per unit of the axis; None if it counts samples."""
    stated_rate: float | None
    channels: list[Channel]


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))]


def number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None


def find_layout(lines: list[str], path: Path) -> Layout:
    delimiter = _delimiter(lines)
    rows = [split(line, delimiter) for line in lines]
    side = _side_columns(rows)
    if side:
        rows = [row[: 2 * _SIDE_COLUMNS - 1] for row in rows]
    bare = _without_text_columns(rows)
    start = _first_data_row([row[side:] for row in bare], path)
    data = [row for row in bare[start:] if _is_data(row[side:])]
    header = [row for row in rows[:start] if any(row)]
    columns = sorted({at for row in data for at, cell in enumerate(row) if cell and at >= side})
    names, units = _titles([] if side else header, columns)
    columns = sorted({*columns, *(at for at in units if at < max(map(len, data)))})

    settings = [row[:side] for row in rows[:40]] if side else header
    text = "\n".join("|".join(row) for row in settings).casefold()
    if _ENVELOPE.search(text):
        raise InputError("was taken with peak detection; capture in sample mode", path)
    axis, seconds = _axis(columns, names, units, data)
    stated = re.search(r"vertical units\|(\w+)\|*$", text, re.M)
    source = re.search(r"^source\|(\w+)", text, re.M)
    counters = {x for x in columns if _COUNTER.fullmatch(names.get(x, "?").casefold())}
    columns = [x for x in columns if x != axis and not (x in counters and x < (axis or 0))]
    channels = [
        Channel(
            names.get(column) or (source[1].upper() if source else str(position)),
            column,
            _volts(units.get(column) or (stated[1] if stated else "")),
        )
        for position, column in enumerate(columns, 1)
    ]
    if not channels:
        raise InputError("has no column of voltages", path, start + 1)
    return Layout(delimiter, start, axis, seconds, _stated_rate(header, text), channels)


def _is_data(row: list[str]) -> bool:
    return any(row) and all(number(cell) is not None for cell in row if cell)


def _without_text_columns(rows: list[list[str]]) -> list[list[str]]:
    """Empty the columns that hold remarks rather than numbers down to the last rows."""
    last = [row for row in rows if any(row)][-200:]
    words = Counter(at for row in last for at, x in enumerate(row) if x and number(x) is None)
    text = {at for at, count in words.items() if count > max(20, len(last) / 10)}
    return [["" if at in text else cell for at, cell in enumerate(row)] for row in rows]


def _delimiter(lines: list[str]) -> str:
    last = [line.strip(" ") for line in lines if line.strip(" \t,;|")][-200:]
    for remarks, delimiter in product((False, True), ";\t|, "):
        rows = [split(line, delimiter) for line in last]
        rows = _without_text_columns(rows) if remarks else rows
        side = _side_columns(rows)
        if 2 * sum(len(row) > 1 and _is_data(row[side:]) for row in rows) > len(rows):
            return ";" if delimiter == "," and _is_one_column(lines, rows) else delimiter
    return next((x for x in ";\t" if last and x in last[-1]), "," if "," in "".join(last) else ";")


def _is_one_column(lines: list[str], rows: list[list[str]]) -> bool:
    """Whether the commas are decimal commas: what stands before them does not count up."""
    numeric = [row for row in rows if _is_data(row)]
    pattern = re.compile(r"[+-]?\d+(,\d+)?(e[+-]?\d+)?", re.I)
    if not all(pattern.fullmatch(",".join(row)) for row in numeric):
        return False
    titled = "," in lines[0] and not _is_data(split(lines[0], ","))
    return not titled and not all(float(a[0]) < float(b[0]) for a, b in pairwise(numeric))


def _side_columns(rows: list[list[str]]) -> int:
    """How many columns on the left hold Tektronix's settings."""
    for row in rows[:40]:
        if len(row) > _SIDE_COLUMNS + 1 and row[0].casefold() == "record length":
            return _SIDE_COLUMNS if all(number(cell) is not None for cell in row[3:5]) else 0
    return 0


def _first_data_row(rows: list[list[str]], path: Path) -> int:
    filled = [(index, _is_data(row)) for index, row in enumerate(rows) if any(row)]
    for position, (index, is_data) in enumerate(filled):
        # A line of settings may be all numbers too, but then a line of titles soon follows.
        following = [rows[at] for at, numeric in filled[position : position + 4] if not numeric]
        if is_data and all(any(number(cell) is not None for cell in row) for row in following):
            return index
    cause = f"has no rows of numbers in its first {len(rows)} lines; "
    raise InputError(cause + "the formats read are CSV, WAV, sigrok and SigMF", path)


def _titles(header: list[list[str]], columns: list[int]) -> tuple[dict[int, str], dict[int, str]]:
    """The name and the unit of each column, from the last one or two lines of the header."""
    names: dict[int, str] = {}
    units: dict[int, str] = {}
    rows = [[cell.lstrip("#").strip() for cell in row if cell != "#"] for row in header[-2:]]
    if rows:
        bare = {at: cell.strip("()[] ").casefold() for at, cell in enumerate(rows[-1])}
        words = {at: cell for at, cell in bare.items() if cell.strip("-") and number(cell) is None}
        dashes = set(bare.values()) == {"-"}
        if dashes or (words and set(words.values()) <= _UNITS):
            units = words
            rows.pop()
    if not rows or len(rows[-1]) <= max(columns) or rows[-1][0].startswith(";"):
        return names, units
    for at, cell in enumerate(rows[-1]):
        names[at] = cell
        match = _NAME_AND_UNIT.fullmatch(cell)
        unit = (match[2] or match[3] or match[4] or "").casefold() if match else ""
        # The A of "Channel A" is no unit.
        if match and unit in _UNITS and not (match[4] and unit in _NOT_VOLTS):
            names[at], units[at] = match[1], unit
    return names, units


def _axis(
    columns: list[int], names: dict[int, str], units: dict[int, str], data: list[list[str]]
) -> tuple[int | None, float | None]:
    for column in columns:
        if units.get(column) in _SECONDS:
            return column, _SECONDS[units[column]]
    if len(columns) < 2:
        return None, None
    timed = [x for x in columns if _TIME.fullmatch(names.get(x, "").casefold())]
    column = timed[0] if timed else columns[0]
    values = [number(row[column]) or 0.0 for row in data if len(row) > column]
    steps = sorted(b - a for a, b in pairwise(values))
    if units.get(column) == "sequence" or (steps and steps[len(steps) // 10] == steps[-1] == 1):
        return column, None
    rising = bool(steps) and steps[len(steps) // 100] >= 0 and steps[-1] > 0
    return (column, 1.0) if timed or (rising and column not in units) else (None, None)


def _volts(unit: str) -> float | None:
    return None if unit in _NOT_VOLTS else _VOLTS.get(unit, 1.0)


def _stated_rate(header: list[list[str]], text: str) -> float | None:
    step = number(match[1].rstrip(",")) if (match := _STEP.search(text)) else None
    for above, below in pairwise(header):
        for title, cell in zip(above, below, strict=False):
            if title.casefold() == "increment":
                step = number(cell)
    if step is not None and 0 < step < float("inf"):
        return float(f"{1 / step:.9g}")
    return (parse_rate(match[1].splitlines()[0]) or None) if (match := _RATE.search(text)) else None
