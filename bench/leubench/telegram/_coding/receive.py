"""The basic receiver of SUBSET-036, clause 4.3.4, over a recorded stream of bits.

The standard slides a window bit by bit. A window can only pass where its last r bits repeat its
first, and all windows of such a stretch are rotations of one another, which the cyclic code cannot
tell apart. So comparing the stream with itself finds the stretches, and each is tested once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from leubench.telegram._bits import Shaped, TelegramError, UserData
from leubench.telegram._coding.alphabet import VALID
from leubench.telegram._coding.formats import LONG, SHORT, Format, remainder
from leubench.telegram._coding.shape import unshape_many

_PATIENCE = 7500
"""After so many bits without a telegram, the receiver asks for a whole second copy."""

_WEIGHTS = 1 << np.arange(10, -1, -1)


@dataclass(frozen=True)
class Reception:
    """One unbroken run of a telegram: the stream from `start` up to `end` repeats `shaped`."""

    user_data: UserData
    shaped: Shaped
    inverted: bool
    start: int
    end: int


def receive(bits: NDArray[np.uint8]) -> list[Reception]:
    """The telegrams in a stream of zeros and ones, in order of appearance."""
    stream = np.asarray(bits)
    if stream.ndim != 1 or ((stream != 0) & (stream != 1)).any():
        raise TelegramError("the receiver takes a flat array of zeros and ones")
    stream = stream.astype(np.uint8, copy=False)
    stretches = [(*span, form) for form in (LONG, SHORT) for span in _stretches(stream, form)]
    found: list[tuple[Shaped, bool, int, int]] = []
    last_success = 0
    for start, end, form in sorted(stretches, key=lambda stretch: stretch[:2]):
        if start - last_success > _PATIENCE and end - start < 2 * form.bits:
            continue
        if telegram := _telegram(stream[start : start + form.bits], form):
            found.append((*telegram, start, end))
            last_success = end
    users = unshape_many([shaped for shaped, *_ in found])
    return [Reception(user, *rest) for user, rest in zip(users, found, strict=True)]


def may_be_fragment(bits: NDArray[np.uint8]) -> bool:
    """Whether bits that are too few for the receiver are valid words, from some bit on."""
    words = (bits[at : at + max(0, len(bits) - at) // 11 * 11].reshape(-1, 11) for at in range(11))
    return any(VALID[each @ _WEIGHTS].all() for each in words)


def _stretches(stream: NDArray[np.uint8], form: Format) -> Iterator[tuple[int, int]]:
    """The longest spans that repeat with the format's length, for at least its extra bits."""
    n = form.bits
    if len(stream) > n:
        breaks = np.flatnonzero(np.concatenate([[True], stream[:-n] != stream[n:], [True]]))
        for index in np.flatnonzero(np.diff(breaks) > form.extra_bits):
            yield int(breaks[index]), int(breaks[index + 1]) - 1 + n


@cache
def _rotations(form: Format) -> dict[int, int]:
    """How far into the telegram a window starts, by its remainder by f."""
    rotations, value = {}, remainder(form.g, form.f)
    for start in range(form.bits):
        rotations[value] = start
        value = remainder(value << 1, form.f)
    return rotations


def _telegram(window: NDArray[np.uint8], form: Format) -> tuple[Shaped, bool] | None:
    """The telegram of which the window is a rotation, and whether it came inverted."""
    value = int.from_bytes(np.packbits(window).tobytes()) >> -form.bits % 8
    if remainder(value, form.g):
        return None
    rotation = _rotations(form).get(remainder(value, form.f))
    if rotation is None:
        return None
    bits = np.roll(window, rotation)
    inverted = bool(bits[-110])
    bits ^= np.uint8(inverted)
    if not VALID[bits.reshape(-1, 11) @ _WEIGHTS].all() or bits[-109:-107].tolist() != [0, 1]:
        return None
    return Shaped._wrap(np.packbits(bits).tobytes()), inverted
