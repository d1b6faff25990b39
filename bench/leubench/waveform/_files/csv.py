"""Oscilloscopes' text exports, and plain tables of time and volts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from leubench.base import InputError, quote, sniff_encoding, without_warnings
from leubench.waveform._files.csv_layout import Layout, find_layout, number, split
from leubench.waveform._files.csv_patterns import parse_patterned
from leubench.waveform._files.source import Source, numbered_channels, pick_channel
from leubench.waveform._samples import LARGEST_SAMPLE, Floats, Samples

_CHUNK = 1 << 22  # characters
_LONGEST_LINE = 65536
_LAYOUT_LINES = 1000
_MOST_MISFITS = 3  # chunks in a row without patterns, after which looking for them is a waste


@dataclass(frozen=True)
class _Rows:
    axis: Floats
    values: Floats
    lines: NDArray[np.int_]


def read_csv(path: Path, channel: str | None) -> Source:
    chunks = _chunks(path)
    head = next(chunks).split("\n", _LAYOUT_LINES)
    layout = find_layout(head[:_LAYOUT_LINES], path)
    names = tuple(each.name for each in layout.channels)
    if len(set(names)) < len(names):
        names = numbered_channels(len(names))
    index = pick_channel(names, channel, path)
    chosen = layout.channels[index]
    chunks = chain(["\n".join(head[layout.header_lines :])], chunks)
    tables = _without_blanks(_tables(chunks, layout, chosen.column, path), path)
    first = next(tables, None)
    if first is None:
        raise InputError(f"holds no samples of channel {quote(names[index])}", path)

    rate, why_no_rate = layout.stated_rate, "has neither a time column nor a sample rate"
    step: float | None = None if layout.axis is None else 1.0
    if layout.seconds is not None:
        step = _time_step(first, path)
        if step:
            rate = float(f"{1 / (step * layout.seconds):.9g}")
        why_no_rate = "its time column has too few digits to give the sample rate"

    def blocks() -> Iterator[Samples]:
        before = None
        for rows in chain([first], tables):
            if step:
                _require_even(rows, before, step, path)
            before = float(rows.axis[-1])
            yield rows.values * (chosen.volts or 1.0)

    scale: Literal["volts", "none"] = "volts" if chosen.volts else "none"
    return Source(blocks(), rate, scale, names[index], names, why_no_rate=why_no_rate)


def _chunks(path: Path) -> Iterator[str]:
    """Whole lines, thousands at a time. Only titles can hold letters, so any code page does."""
    with path.open("rb") as binary:
        head = binary.read(4096)
    encoding = sniff_encoding(head)
    if encoding == "utf-8" and "\ufffd" in head.decode(errors="replace")[:-1]:
        encoding = "cp1252"
    if "\0" in head.decode(encoding, "replace"):
        raise InputError("is not a CSV, WAV, sigrok or SigMF file", path)
    rest = ""
    with path.open(encoding=encoding, errors="replace") as file:
        for earlier in count():
            read = file.read(_CHUNK)
            text = rest + read
            if place := _overlong_line(text):
                file.seek(0)
                place += sum(file.read(_CHUNK).count("\n") for _ in range(earlier))
                cause = f"is longer than {_LONGEST_LINE} characters; each sample needs its own line"
                raise InputError(cause, path, place)
            if len(read) < _CHUNK:
                yield text.removesuffix("\x1a").removesuffix("\n")
                return
            whole, ended, rest = text.rpartition("\n")
            if ended:
                yield whole


def _overlong_line(text: str) -> int | None:
    """Its number. Such a line fills one of the spans that are searched, so few texts are split."""
    span = _LONGEST_LINE // 2
    if all(text.find("\n", at, at + span) >= 0 for at in range(0, len(text) - span + 1, span)):
        return None
    lines = enumerate(text.split("\n"), 1)
    return next((place for place, line in lines if len(line) > _LONGEST_LINE), None)


def _tables(chunks: Iterator[str], layout: Layout, column: int, path: Path) -> Iterator[_Rows]:
    columns = (column if layout.axis is None else layout.axis, column)
    first, misfits = layout.header_lines + 1, 0
    for text in chunks:
        table = None
        if misfits < _MOST_MISFITS:
            table = parse_patterned(text, layout.delimiter, list(dict.fromkeys(columns)))
        if table is not None and (np.abs(table) < LARGEST_SAMPLE).all():
            length, misfits = len(table), 0
        else:
            lines = text.split("\n")
            length, misfits = len(lines), misfits + 1
            while lines and not lines[-1].strip():
                lines.pop()
            table = _parse_clean(lines, layout.delimiter, columns)
        if table is None:
            yield _parse_carefully(lines, first, layout.delimiter, columns, path)
        else:
            yield _Rows(table[:, 0], table[:, -1], first + np.arange(len(table)))
        first += length


def _parse_clean(lines: list[str], delimiter: str, columns: tuple[int, int]) -> Floats | None:
    """NumPy's quick parser, for chunks in which every line holds its numbers."""
    if delimiter != "," and any("," in line for line in lines[:20]):
        lines = "\n".join(lines).replace(",", ".").split("\n")
    separator = delimiter.strip(" ") or None
    wanted = list(dict.fromkeys(columns))
    try:
        with without_warnings():
            table = np.loadtxt(
                lines, delimiter=separator, usecols=wanted, ndmin=2, quotechar='"', comments=None
            )
    except ValueError:
        return None
    return table if len(table) == len(lines) and (np.abs(table) < LARGEST_SAMPLE).all() else None


def _parse_carefully(
    lines: list[str], first: int, delimiter: str, columns: tuple[int, int], path: Path
) -> _Rows:
    """Line by line: empty lines are left out, and an empty voltage becomes NaN."""
    table = []
    for place, line in enumerate(lines, first):
        cells = split(line, delimiter)
        axis, value = (cells[at] if at < len(cells) else "" for at in columns)
        if not (axis or value) or line.startswith("#"):
            continue
        numbers = number(axis), number(value) if value else math.nan
        for cell, parsed in zip((axis, value), numbers, strict=True):
            if parsed is None or (cell and not abs(parsed) < LARGEST_SAMPLE):
                raise InputError(f"{quote(cell)} is not a possible time or voltage", path, place)
        table.append((*numbers, place))
    parts = np.array(table, float).reshape(-1, 3)
    return _Rows(parts[:, 0], parts[:, 1], parts[:, 2].astype(int))


def _without_blanks(tables: Iterator[_Rows], path: Path) -> Iterator[_Rows]:
    """A channel may start later or end earlier than the time column, but has no holes."""
    started, hole = False, None
    for rows in tables:
        blank = np.isnan(rows.values)
        filled = np.flatnonzero(~blank)
        begin = 0 if started else int(filled[0]) if len(filled) else len(blank)
        end = begin + int(np.argmax(np.append(blank[begin:], True)))
        if hole is None and end > begin:
            started = True
            yield _Rows(rows.axis[begin:end], rows.values[begin:end], rows.lines[begin:end])
            filled = filled[filled >= end]
        if hole is None and end < len(blank):
            hole = int(rows.lines[end])
        if len(filled):
            raise InputError("the voltage is missing", path, hole)


def _time_step(rows: _Rows, path: Path) -> float | None:
    """The slope of the time column, unless rounding has left too little of it."""
    steps = np.diff(rows.axis)
    if (steps < 0).any():
        raise InputError("the time runs backwards", path, int(rows.lines[1 + np.argmax(steps < 0)]))
    span = float(rows.axis[-1] - rows.axis[0])
    rounded = np.count_nonzero(steps == 0) > _few(len(steps))
    if not span or (rounded and steps.max() > span / 1000):
        return None
    index = np.arange(len(rows.axis)) - len(steps) / 2
    return float(index @ (rows.axis - rows.axis[0]) / (index @ index))


def _few(steps: int) -> float:
    """Up to this many odd time steps are damage; more of them come from rounding."""
    return max(4, steps / 500)


def _require_even(rows: _Rows, before: float | None, step: float, path: Path) -> None:
    """Lost or repeated rows would be measured as a fault of the device."""
    axis = np.insert(rows.axis, 0, rows.axis[0] - step if before is None else before)
    steps = np.diff(axis) / step
    usual = float(np.median(steps))
    odd = np.abs(steps - usual) > usual / 2
    if np.count_nonzero(odd) > _few(len(odd)) or not usual:
        # Rounding keeps the times near their true values.
        drift = np.abs(np.cumsum(steps - 1))
        rounding = max(1.0, float(np.sort(steps)[-min(5, len(steps))]))
        odd = (steps < 0) | (drift > 1.1 * rounding + 2e-5 * len(steps))
    elif not odd.any():
        odd = np.abs(np.cumsum(steps - 1)) > 1.1 + 2e-5 * len(steps)
    if odd.any():
        cause = "the samples are not evenly spaced: rows are missing, repeated or out of order"
        raise InputError(cause, path, int(rows.lines[np.argmax(odd)]))
