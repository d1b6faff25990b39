"""Shaping and unshaping (SUBSET-036, clause 4.3.2).

The search never tries the 1024 extra shaping bits (esb) one by one. The check bits are linear in
them, so the esb that make one word valid are a 1024-bit mask in a table, and the AND of nine masks
leaves the two or so that satisfy the alphabet. Only those meet the costly conditions.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from leubench.telegram._bits import Shaped, TelegramError, UserData
from leubench.telegram._coding.alphabet import BLOCKS, VALID, WORDS
from leubench.telegram._coding.conditions import (
    Condition,
    aperiodicity,
    off_synch_of_blocks,
    off_synch_within,
    under_sampling,
)
from leubench.telegram._coding.formats import BATCH, TAIL, Flags, Format, Words, batches, to_bytes
from leubench.telegram._coding.scramble import descramble, scramble

Indexes = NDArray[np.intp]

_ESB = np.arange(1024, dtype=np.uint16)
_EVERY_SB = np.arange(4096, dtype=np.uint16)
_USABLE_SB = _EVERY_SB[VALID[0x100 | _EVERY_SB >> 4]]
"""The scrambling bits that make a valid word with the control bits, in ascending order."""


def _esb_masks(change: Words) -> NDArray[np.uint64]:
    """For each word, the esb that leave it valid, given what each esb XORs into that word."""
    word = np.arange(2048)
    mask = VALID.astype(np.uint64)
    for esb in (1, 2, 4, 8, 16, 32):
        mask |= mask[word ^ change[esb]] << np.uint64(esb)
    return np.asarray(mask[word[:, None] ^ change[::64]], "<u8")


def _scrambling_bits(ends: Words) -> Words:
    return np.asarray((ends[0] & 0xFF) << 4 | ends[1] >> 7)


def _in_batches(condition: Condition, words: Words, form: Format) -> Flags:
    starts = range(0, words.shape[1] or 1, BATCH)
    return np.concatenate([condition(words[:, at : at + BATCH], form) for at in starts])


def _meet_costly_conditions(words: Words, form: Format) -> Flags:
    return aperiodicity(words, form) & under_sampling(words, form)


class _Search:
    """The tables of one format.

    `plain` is data scrambled with sb = 0. An "end" is the ten words that follow the data. It holds
    the sb, so the search carries only ends about, and builds whole telegrams last.
    """

    def __init__(self, form: Format) -> None:
        self.form = form
        # Scrambling is linear: the data scrambled with sb = 0, XOR zeros scrambled with sb.
        self.keys = scramble(np.zeros((form.blocks, len(_USABLE_SB)), np.uint16), _USABLE_SB)
        # What each esb changes in the last nine words: by its own bits, and through the check bits.
        high, low = _ESB >> 3, (_ESB & 7) << 8
        tail = form.word_remainders[-9, high] ^ form.word_remainders[-8, low]
        tail[:, 0] |= low
        self.changes = np.vstack([high, tail.T])
        self.masks = [_esb_masks(change) for change in self.changes]

    def candidates(self, plain: Words, choices: slice, *, costly: bool) -> tuple[Indexes, Words]:
        """With a slice of the usable sb: the ends that meet the conditions, or all but the costly.

        The result says which column each is for, and is ordered by column, sb and esb.
        """
        form, sb = self.form, _USABLE_SB[choices]
        scrambled = (plain[:, None, :] ^ self.keys[:, choices, None]).reshape(form.blocks, -1)
        kept = np.flatnonzero(_in_batches(off_synch_of_blocks, scrambled, form))
        choice, owner = np.divmod(kept, plain.shape[1])

        words = np.empty((form.words, len(kept)), np.uint16)
        words[: form.blocks] = WORDS.take(scrambled.take(kept, axis=1))
        words[form.blocks] = 0x100 | sb[choice] >> 4
        words[form.blocks + 1] = (sb[choice] & 15) << 7
        words[-TAIL:] = form.syndrome(words[:-TAIL]).T

        # The data has been tested for off-synch. What is left are the runs that touch the end.
        column, esb = self._in_alphabet(words[-9:])
        reach = form.off_synch_run + 1
        seam = np.concatenate([words[-10 - reach :], words[:reach]]).take(column, axis=1)
        ends, owner = seam[reach:-reach], owner[column]
        ends[1:] ^= self.changes.take(esb, axis=1)
        good = np.flatnonzero(off_synch_within(seam, form))
        if costly:
            whole = self.whole(plain.take(owner[good], axis=1), ends.take(good, axis=1))
            good = good[_meet_costly_conditions(whole, form)]
        good = good[np.argsort(owner[good], kind="stable")]
        return owner[good], ends.take(good, axis=1)

    def whole(self, plain: Words, ends: Words) -> Words:
        keys = self.keys.take(np.searchsorted(_USABLE_SB, _scrambling_bits(ends)), axis=1)
        return np.concatenate([WORDS.take(plain ^ keys), ends])

    def _in_alphabet(self, last_words: Words) -> tuple[Indexes, Indexes]:
        """The pairs of column and esb that make all of the last nine words valid."""
        allowed = self.masks[0].take(last_words[0], axis=0)
        for masks, row in zip(self.masks[1:], last_words[1:], strict=True):
            allowed &= masks.take(row, axis=0)
        parts = np.flatnonzero(allowed != 0)
        bits = np.unpackbits(allowed.ravel()[parts].view(np.uint8), bitorder="little")
        part, bit = np.divmod(np.flatnonzero(bits.view(np.bool_)), 64)
        column, esb = np.divmod(parts[part] * 64 + bit, 1024)
        return column, esb

    def lowest(self, blocks: Words) -> Words:
        # Few candidates fail the costly conditions, so at first only the winners take them.
        plain = _unkeyed(blocks)
        found = self._first(plain, costly=False)
        again = np.flatnonzero(~_in_batches(_meet_costly_conditions, found, self.form))
        found[:, again] = self._first(plain.take(again, axis=1), costly=True)
        return found

    def _first(self, plain: Words, *, costly: bool) -> Words:
        found = np.empty((10, plain.shape[1]), np.uint16)
        waiting, tried = np.arange(plain.shape[1]), 0
        while len(waiting):
            if tried >= len(_USABLE_SB):
                raise TelegramError("no valid shaping exists for this user data")
            step = min(max(BATCH // len(waiting), 1), 16)
            choices = slice(tried, tried + step)
            owner, ends = self.candidates(plain.take(waiting, axis=1), choices, costly=costly)
            first = np.flatnonzero(np.diff(owner, prepend=-1))
            found[:, waiting[owner[first]]] = ends.take(first, axis=1)
            waiting, tried = np.delete(waiting, owner), tried + step
        return self.whole(plain, found)


_search = cache(_Search)


def _unkeyed(blocks: Words) -> Words:
    return scramble(blocks, np.zeros(blocks.shape[1], np.uint16))


def shape_many(users: Iterable[UserData]) -> list[Shaped]:
    """`shape` for each, many times faster than one by one."""
    found: dict[int, bytes] = {}
    for form, places, blocks in batches(list(users), 8 * BATCH):
        found.update(zip(places, to_bytes(_search(form).lowest(blocks), 11), strict=True))
    return [Shaped._wrap(found[place]) for place in range(len(found))]


def shape(user: UserData) -> Shaped:
    """The valid shaping with the lowest scrambling bits and, for those, extra shaping bits."""
    return shape_many([user])[0]


def shapings(user: UserData) -> list[Shaped]:
    """Every valid shaping, lowest first."""
    form, _, blocks = next(batches([user]))
    search, plain = _search(form), _unkeyed(blocks)
    _, ends = search.candidates(plain, slice(None), costly=True)
    return [Shaped._wrap(data) for data in to_bytes(search.whole(plain, ends), 11)]


def shaping_bits(shaped: Shaped) -> tuple[int, int, int, int]:
    """sb and esb, and the table indexes of the two words that hold them, the later word first."""
    value = int(shaped.bits[-110:-85], 2)
    later, earlier = BLOCKS[value >> 3 & 0x7FF], BLOCKS[value >> 14]
    return value >> 10 & 0xFFF, value & 0x3FF, int(later), int(earlier)


def unshape_many(telegrams: Sequence[Shaped]) -> list[UserData]:
    """The user data of each. It means nothing unless the caller has checked the telegram."""
    found: dict[int, bytes] = {}
    for form, places, words in batches(telegrams):
        sb = _scrambling_bits(words[form.blocks :])
        blocks = descramble(BLOCKS.take(words[: form.blocks]), sb)
        found.update(zip(places, to_bytes(blocks, 10), strict=True))
    return [UserData._wrap(found[place]) for place in range(len(found))]
