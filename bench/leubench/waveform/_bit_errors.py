"""Single wrong bits, which a receiver passes over because it takes the telegram's next copy."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from leubench.evidence import Measurement
from leubench.telegram import Reception
from leubench.waveform._limits import BIT_RATE, WRONG_BITS, Reading, judge
from leubench.waveform._processing.clock import Bits
from leubench.waveform._processing.filters import middle
from leubench.waveform._samples import Floats

# All in bits.
_FEWEST_BEYOND, _MOST_BEYOND = 8, 32  # that must go on with the telegram after a wrong one
_AROUND = 200  # that show how clean the capture is


class BitErrors:
    def __init__(self) -> None:
        self._found: dict[int, bool] = {}
        """By the microsecond at which it starts, whether the bit is too clear to be noise."""

    def add(self, bits: Bits, receptions: Sequence[Reception], start_s: float) -> None:
        """Take in a window that starts at `start_s`."""
        stretches = list(bits.stretches())
        for each in receptions:
            for start, end in stretches:
                for at in _wrong_beside(each, bits, start, end):
                    time_us = round((start_s + bits.edges[at]) * 1e6)
                    self._found[time_us] = _is_clear(bits.strength, at)

    def readings(self) -> Iterator[Reading]:
        yield Reading.within(WRONG_BITS, 0, 0)
        if self._found:
            clear = [time_us for time_us, is_clear in self._found.items() if is_clear]
            first = f"the first at {min(clear or self._found) / 1e3:.3f} ms"
            if clear:
                reason = f"a clean signal has bits that differ from its telegram, {first}"
            else:
                reason = f"bits differ from the telegram, {first}, but noise may be to blame"
            count = len(clear or self._found)
            yield Reading(WRONG_BITS, count, len(clear), len(self._found), reason, "signal")


def wrong_bits(values: NDArray[np.uint8], receptions: Sequence[Reception]) -> list[Measurement]:
    """For a reader that gives only bits, and so cannot show whether noise turned one."""
    ones = np.ones(len(values))
    bits = Bits(values, np.arange(len(values) + 1) / BIT_RATE, ones > 0, ones, ones)
    found = {at for x in receptions for y in bits.stretches() for at in _wrong_beside(x, bits, *y)}
    reason = "bits differ from the telegram, but the reader may be to blame"
    doubtful = Reading(WRONG_BITS, len(found), 0, len(found), reason, "signal")
    return [judge([doubtful], None)] if found else []


def _wrong_beside(reception: Reception, bits: Bits, start: int, end: int) -> Iterator[int]:
    """Follow the telegram outwards through a stretch of signal, for as long as it goes on."""
    length = len(reception.shaped.bits)
    period = bits.values[reception.start : reception.start + length]
    for first, last, step in ((reception.end, end, 1), (reception.start - 1, start - 1, -1)):
        if start <= first < end:
            places = np.arange(first, last, step)
            differs = bits.values[places] != period[(places - reception.start) % length]
            usual = middle(bits.strength[reception.start : reception.end])
            for at in np.flatnonzero(differs).tolist():
                near = slice(at, at + 1 + _MOST_BEYOND)
                if not _goes_on(bits, places[near], differs[near], usual):
                    break
                yield int(places[at])


def _goes_on(bits: Bits, near: NDArray[np.intp], differs: NDArray[np.bool_], usual: float) -> bool:
    """Whether the telegram follows a wrong bit, and not a separating run, silence or other data."""
    values = bits.values[near]
    return bool(
        len(near) > _FEWEST_BEYOND
        and differs[1:].mean() <= 1 / 8
        and values.min() != values.max()
        and bits.strength[near].mean() > usual / 2
    )


def _is_clear(strength: Floats, at: int) -> bool:
    """Noise that turns a bit leaves it, or others around it, near the decision's threshold."""
    around = strength[max(0, at - _AROUND) : at + _AROUND]
    own = strength[max(0, at - 1) : at + 2]
    usual = middle(around)
    return bool(np.percentile(around, 2) > 0.6 * usual and np.abs(own / usual - 1).max() < 0.4)
