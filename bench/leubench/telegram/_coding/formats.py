"""The long and short formats of SUBSET-036, clause 4.3, and telegrams as arrays of words.

The coding modules work on many telegrams at once. An array has one column for each telegram and
one row for each 11-bit word (or 10-bit block), first sent on top. A step along the telegram is
then a slice of whole rows, which NumPy handles at memory speed.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leubench.telegram._bits import Shaped, UserData

Words = NDArray[np.integer[Any]]
"""Always 16 bits wide; NumPy's type stubs lose the width in arithmetic."""

Flags = NDArray[np.bool_]

BATCH = 1024
"""Columns in one step: enough to hide NumPy's overhead, few enough to stay in the cache."""

TAIL = 8
"""The last words of a telegram, which hold three extra shaping bits and the 85 check bits."""


def _polynomial(exponents: str) -> int:
    return sum(1 << int(exponent) for exponent in exponents.split())


def remainder(value: int, divisor: int) -> int:
    """Of polynomials over GF(2)."""
    while (shift := value.bit_length() - divisor.bit_length()) >= 0:
        value ^= divisor << shift
    return value


def _tail_words(values: Sequence[int]) -> Words:
    shifts = range(11 * (TAIL - 1), -1, -11)
    return np.array([[value >> shift & 0x7FF for shift in shifts] for value in values], np.uint16)


class Format:
    def __init__(self, *, words: int, extra_bits: int, off_synch_run: int, f: str, g: str) -> None:
        self.words = words
        self.blocks = words - 10
        self.bits = 11 * words
        self.extra_bits = extra_bits
        self.off_synch_run = off_synch_run
        self.f = _polynomial(f)
        self.g = _polynomial(g)
        self.g_words = _tail_words([self.g])[0]

    @cached_property
    def word_remainders(self) -> Words:
        """For each row and word, what it adds to the remainder by f*g, as `TAIL` words."""
        product = 0
        for exponent in range(11):
            product ^= (self.f >> exponent & 1) * self.g << exponent
        powers = [1]
        while len(powers) < self.bits:
            powers.append(remainder(powers[-1] << 1, product))
        of_bit = _tail_words(powers).view(np.uint64).reshape(self.words, 11, 2)[::-1]
        table = np.zeros((self.words, 2048, 2), np.uint64)
        for bit in range(11):
            with_bit = table[:, 1 << bit : 2 << bit]
            with_bit.view("V16")[...] = np.ascontiguousarray(of_bit[:, bit, None]).view("V16")
            with_bit ^= table[:, : 1 << bit]
        return table.view(np.uint16)

    def syndrome(self, words: Words) -> Words:
        """Remainder by f*g, plus g, of the given top rows with zeros below: a row per telegram.

        It is zero for a whole telegram with the right check bits.
        """
        index = words + np.arange(0, 2048 * len(words), 2048)[:, None]
        terms = self.word_remainders.reshape(-1, TAIL).view(np.uint64).take(index, axis=0)
        total: Words = np.bitwise_xor.reduce(terms, axis=0).view(np.uint16)
        total ^= self.g_words
        return total


LONG = Format(
    words=93,
    extra_bits=77,
    off_synch_run=10,
    f="10 9 7 6 4 3 2 1 0",
    g="75 73 72 71 67 62 61 60 57 56 55 52 51 49 46 45 44 43 41 37 35 34 33 31 30 28 26 24 21"
    " 17 16 15 13 12 11 9 4 1 0",
)
SHORT = Format(
    words=31,
    extra_bits=121,
    off_synch_run=6,
    f="10 8 7 5 3 1 0",
    g="75 72 71 70 69 68 66 65 64 63 60 55 54 49 47 46 45 44 43 42 41 39 38 37 36 34 33 32 31"
    " 30 27 25 22 19 17 13 12 11 10 6 3 1 0",
)


def batches(
    telegrams: Sequence[UserData] | Sequence[Shaped], size: int = BATCH
) -> Iterator[tuple[Format, list[int], Words]]:
    """Telegrams of one format at a time: their places in the sequence, and their columns."""
    data = [telegram._data for telegram in telegrams]
    for form, lengths in ((LONG, (104, 128)), (SHORT, (27, 43))):
        places = [place for place, item in enumerate(data) if len(item) in lengths]
        for start in range(0, len(places), size):
            part = places[start : start + size]
            octets = np.frombuffer(b"".join([data[place] for place in part]), np.uint8)
            shape = (11, form.words) if isinstance(telegrams[0], Shaped) else (10, form.blocks)
            yield form, part, _from_octets(octets.reshape(len(part), -1).T, *shape)


def _from_octets(octets: NDArray[np.uint8], width: int, count: int) -> Words:
    padded = np.zeros((len(octets) + 2, octets.shape[1]), np.uint32)
    padded[:-2] = octets
    row, skip = np.divmod(np.arange(count, dtype=np.uint32) * width, 8)
    three = padded[row] << 16 | padded[row + 1] << 8 | padded[row + 2]
    words: Words = (three >> (24 - width - skip)[:, None]).astype(np.uint16)
    return words & (1 << width) - 1


def to_bytes(words: Words, width: int) -> list[bytes]:
    """Each column, left-aligned in whole bytes."""
    pairs = words.astype(np.uint32) << width
    pairs[:-1] |= words[1:]
    row, skip = np.divmod(np.arange(0, len(words) * width, 8, dtype=np.uint32), width)
    data = (pairs[row] >> (2 * width - 8 - skip)[:, None]).astype(np.uint8).T.tobytes()
    return [data[start : start + len(row)] for start in range(0, len(data), len(row))]
