"""The conditions on a shaped telegram (SUBSET-036, clause 4.3.2.5), for many columns at once."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from leubench.telegram._bits import Shaped, TelegramError, read
from leubench.telegram._coding.alphabet import VALID, WORDS
from leubench.telegram._coding.formats import LONG, Flags, Format, Words, batches

Condition = Callable[[Words, Format], Flags]
"""Tells for each column whether it holds."""

_ONE_BIT_OFF = 1 << 1 | 1 << 10
_FURTHER_OFF = 0x7FF & ~_ONE_BIT_OFF & ~1


def _offset_table(offsets: range) -> Words:
    """By 16 bits of a stream: bit k tells if the word at offset k is valid, for six offsets."""
    table = np.zeros(1 << 16, np.uint16)
    for skipped, offset in enumerate(offsets):
        table.reshape(1 << skipped, 2048, -1)[...] |= VALID.astype(np.uint16)[:, None] << offset
    return table


def _every_other_bit(first: int) -> Words:
    word = np.arange(2048, dtype=np.uint16)
    bits = [(word >> bit & 1) << place for place, bit in enumerate(range(first, 11, 2))]
    return np.asarray(np.bitwise_or.reduce(bits), np.uint16)


_EARLY_OFFSETS, _LATE_OFFSETS = _offset_table(range(6)), _offset_table(range(5, 11))
_EVEN_AND_ODD_BITS = _every_other_bit(0) | _every_other_bit(1) << 6


def _wrapped(words: Words, rows: int) -> Words:
    return np.concatenate([words, words[:rows]])


def _valid_offsets(words: Words) -> Words:
    """For each word but the last: bit k tells if the word that starts k bits into it is valid."""
    this, following = words[:-1], words[1:]
    early = _EARLY_OFFSETS.take(this << 5 | following >> 6)
    return early | _LATE_OFFSETS.take(this << 10 | following >> 1)


def _runs(valid: Words, length: int) -> Words:
    """For each column, the offsets at which `length` valid words follow one another."""
    covered = 1
    while covered < length:
        step = min(covered, length - covered)
        valid = valid[:-step] & valid[step:]
        covered += step
    return np.asarray(np.bitwise_or.reduce(valid, axis=0))


def _off_synch_runs(valid: Words, form: Format) -> Flags:
    near, far = _runs(valid, 3), _runs(valid, form.off_synch_run + 1)
    return np.asarray((near & _ONE_BIT_OFF | far & _FURTHER_OFF) == 0)


def off_synch_within(words: Words, form: Format) -> Flags:
    """The off-synch condition on part of a telegram, which therefore does not wrap around."""
    return _off_synch_runs(_valid_offsets(words), form)


@cache
def _offsets_by_blocks() -> Words:
    """`_valid_offsets` for the words of two blocks, by their 20 bits."""
    early = _EARLY_OFFSETS.reshape(2048, 32)[WORDS].take(WORDS >> 6, axis=1)
    early |= _LATE_OFFSETS.reshape(64, 1024)[:, WORDS >> 1].take(WORDS & 63, axis=0)
    return np.asarray(early).ravel()


def off_synch_of_blocks(blocks: Words, form: Format) -> Flags:
    """`off_synch_within` for the words that these blocks would become, in a third of the steps."""
    pairs = blocks[:-1].astype(np.uint32)
    pairs <<= 10
    pairs |= blocks[1:]
    return _off_synch_runs(_offsets_by_blocks().take(pairs), form)


def off_synch(words: Words, form: Format) -> Flags:
    valid = _valid_offsets(_wrapped(words, 1))
    return _off_synch_runs(_wrapped(valid, form.off_synch_run), form)


def aperiodicity(words: Words, form: Format) -> Flags:
    holds = np.ones(words.shape[1], np.bool_)
    if form is not LONG:
        return holds
    wide = _wrapped(words, 34).astype(np.uint32)
    pairs = wide[:-1] << 11 | wide[1:]
    # The 22 bits that come 341 bits, or 31 words, later, with three more bits on either side.
    later = wide[30:123] << 25 | pairs[31:124] << 3 | wide[33:126] >> 8
    for shift in range(7):
        distance = np.bitwise_count(later >> shift & 0x3FFFFF ^ pairs[:93])
        holds &= distance.min(axis=0) >= (3 if shift == 3 else 2)
    return holds


def under_sampling(words: Words, form: Format) -> Flags:
    # Counted from the end, word m of every second bit is the even bits of word 2m below the odd
    # bits of word 2m + 1. Doing that again gives every fourth bit, and so on.
    from_end = np.arange(form.words)[::-1]
    even, odd = from_end[2 * from_end % form.words], from_end[(2 * from_end + 1) % form.words]
    holds = np.ones(words.shape[1], np.bool_)
    for _ in range(4):
        halves = _EVEN_AND_ODD_BITS.take(words)
        words = halves[even] & 0x03F | halves[odd] & 0x7C0
        holds &= _runs(_wrapped(_valid_offsets(_wrapped(words, 1)), 30), 31) == 0
    return holds


CONDITIONS: dict[str, Condition] = {
    "alphabet": lambda words, form: np.asarray(VALID.take(words).all(axis=0)),
    "aperiodicity": aperiodicity,
    "check-bits": lambda words, form: np.asarray(~form.syndrome(words).any(axis=1)),
    "control-bits": lambda words, form: words[form.blocks] >> 8 == 0b001,
    "off-synch": off_synch,
    "under-sampling": under_sampling,
}


def check_many(telegrams: Sequence[Shaped]) -> list[list[str]]:
    broken: list[list[str]] = [[] for _ in telegrams]
    for form, places, words in batches(telegrams):
        for name, holds in CONDITIONS.items():
            for column in np.flatnonzero(~holds(words, form)).tolist():
                broken[places[column]].append(name)
    return broken


def check(shaped: Shaped | str) -> list[str]:
    """The names of the conditions that a shaped telegram breaks, in alphabetical order."""
    telegram = read(shaped) if isinstance(shaped, str) else shaped
    if not isinstance(telegram, Shaped):
        raise TelegramError("this is user data; only a shaped telegram has conditions to check")
    return check_many([telegram])[0]
