"""Quick parsing of an instrument's rows, which differ only in their digits and signs.

Lines of one pattern have each digit in the same place, so they are converted column by column.
The numbers equal those of `float`. Whatever does not fit is left to the general parsers.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._samples import Floats

_MOST_PATTERNS = 16
# Within these bounds both the digits and the power of ten are exact, so there is one rounding.
_MOST_DIGITS = 15
_POWERS = np.array([float(10**power) for power in range(23)])
_TO_PATTERN = bytes.maketrans(b"123456789-", b"000000000+")
_NUMBER = re.compile(rb" *(\+?)(0+)[.,]?(0*)(?:[eE](\+?)(0{1,3}))? *")


def parse_patterned(text: str, delimiter: str, columns: Sequence[int]) -> Floats | None:
    """The numbers in `columns` of every line, or None unless each line holds them plainly."""
    if not text.isascii() or any(mark in text for mark in '"#\0'):
        return None
    data = (text + "\n").encode("ascii")
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
    table = np.empty((len(columns), len(ends)))
    for count, (which, pattern, rows) in enumerate(_by_pattern(data, ends)):
        cells = _cells(pattern, delimiter)
        if count == _MOST_PATTERNS or max(columns) >= len(cells):
            return None
        for into, column in zip(table, columns, strict=True):
            match = _NUMBER.fullmatch(pattern, *cells[column])
            if match is None or (values := _numbers(rows, match)) is None:
                return None
            into[which] = values
    return table.T


def _by_pattern(
    data: bytes, ends: NDArray[np.intp]
) -> Iterator[tuple[NDArray[np.intp] | slice, bytes, NDArray[np.uint8]]]:
    """Which lines share a pattern, that pattern, and their characters with a row for each line."""
    patterns, size = data.translate(_TO_PATTERN), int(ends[0])
    if len(data) == size * len(ends) and patterns == patterns[:size] * len(ends):
        yield slice(None), patterns[: size - 1], np.frombuffer(data, np.uint8).reshape(-1, size)
        return
    lengths = np.diff(ends, prepend=0)
    for size in np.flatnonzero(np.bincount(lengths)).tolist():
        which = np.flatnonzero(lengths == size)
        while len(which):
            starts = ends[which] - size
            pattern = patterns[starts[0] : starts[0] + size]
            same = _lines(patterns, starts, size) == pattern
            rows = _lines(data, starts[same], size).view(np.uint8).reshape(-1, size)
            yield which[same], pattern[:-1], rows
            which = which[~same]


def _lines(data: bytes, starts: NDArray[np.intp], size: int) -> NDArray[np.bytes_]:
    every: NDArray[np.bytes_] = np.ndarray(len(data) - size + 1, f"S{size}", data, strides=(1,))
    return every[starts]


def _cells(pattern: bytes, delimiter: str) -> list[tuple[int, int]]:
    if delimiter == " ":
        return [match.span() for match in re.finditer(r"\S+", pattern.decode())]
    cuts = [at for at, code in enumerate(pattern) if code == ord(delimiter)]
    return list(zip([0, *(at + 1 for at in cuts)], [*cuts, len(pattern)], strict=True))


def _numbers(rows: NDArray[np.uint8], match: re.Match[bytes]) -> Floats | None:
    digits = [*range(*match.span(2)), *range(*match.span(3))]
    if len(digits) > _MOST_DIGITS:
        return None
    values = _whole(rows, digits).astype(np.float64)
    if match[1]:
        values *= _sign(rows[:, match.start(1)])
    if not match[5]:
        values /= _POWERS[len(match[3])]
        return values
    exponent = _whole(rows, range(*match.span(5)))
    if match[4]:
        exponent *= _sign(rows[:, match.start(4)])
    exponent -= len(match[3])
    if max(exponent.max(), -exponent.min()) >= len(_POWERS):
        return None
    if exponent.max() > 0:
        values *= _POWERS.take(exponent, mode="clip")
    values /= _POWERS.take(-exponent, mode="clip")
    return values


def _whole(rows: NDArray[np.uint8], places: Sequence[int]) -> NDArray[np.signedinteger]:
    kind = np.int32 if len(places) < 9 else np.int64
    total: NDArray[np.signedinteger] = rows[:, places[0]].astype(kind)
    for place in places[1:]:
        total *= 10
        total += rows[:, place]
    total -= ord("0") * int("1" * len(places))
    return total


def _sign(characters: NDArray[np.uint8]) -> NDArray[np.int8]:
    """The comma's code lies between those of plus and minus."""
    return np.int8(ord(",")) - characters.view(np.int8)
