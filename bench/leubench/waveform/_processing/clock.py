"""Clock recovery, and the timed bits that both demodulators deliver."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._limits import RATE_BITS, Limit, Reading
from leubench.waveform._processing.filters import smooth, true_runs, zero_crossings
from leubench.waveform._samples import Floats

LOCKED = 0.5
"""The agreement of zero crossings with the clock that noise does not keep up."""

_BIN = 4  # symbols
_PHASE_BINS = 17
_FREQUENCY_BINS = 193
_SHORTEST_STRETCH = 200  # bits
_PIECE = 3000  # bits
_TELLING = 1000  # bits that are too few to judge the rate, but enough to doubt it


@dataclass(frozen=True)
class Bits:
    values: NDArray[np.uint8]
    edges: Floats
    """Seconds into the window at which each bit starts, and the last one ends."""
    present: NDArray[np.bool_]
    """Whether a data signal was there; elsewhere the values are noise."""
    strength: Floats
    """How far each bit lies from the decision's threshold, in the capture's unit."""
    envelope: Floats
    """The amplitude of signal and noise in each bit, whether or not it carries data."""

    def stretches(self) -> Iterator[tuple[int, int]]:
        """Unbroken signal, without the bits where it sets in and dies away."""
        for start, end in true_runs(self.present, _SHORTEST_STRETCH):
            yield start + (48 if start else 8), end - (48 if end < len(self.values) else 8)

    def pieces(self) -> Iterator[tuple[int, int]]:
        """The stretches, cut into lengths over which a device's clock and level hold still."""
        for start, end in self.stretches():
            count = max(1, round((end - start) / _PIECE))
            yield from pairwise(start + (end - start) * cut // count for cut in range(count + 1))


def recover_clock(soft: Floats, samples_per_symbol: float) -> tuple[Floats, Floats]:
    """The symbol boundaries as fractional indexes, and how well each is locked, from 0 to 1.

    Each zero crossing votes for a clock phase. The drift of the votes gives the local symbol rate,
    which may be several percent off and carries the clock through runs without crossings.
    """
    crossings = zero_crossings(soft) / samples_per_symbol
    length = len(soft) / samples_per_symbol
    bins = int(length // _BIN) + 1
    index = (crossings / _BIN).astype(np.intp)
    angle = (2 * np.pi * (crossings - np.floor(crossings))).astype(np.float32)
    votes = np.bincount(index, np.cos(angle), bins) + 1j * np.bincount(index, np.sin(angle), bins)

    phase = np.zeros(bins)
    for lag in (1, 8):
        turned = np.pad(votes[lag:] * votes[:-lag].conj(), (lag, 0))
        drift = np.cumsum(np.angle(smooth(turned, _FREQUENCY_BINS))) / lag
        votes = votes * np.exp(-1j * drift)
        phase += drift

    agreed = smooth(votes, _PHASE_BINS)
    lock = np.abs(agreed) / np.maximum(smooth(np.bincount(index, minlength=bins), _PHASE_BINS), 1)
    good = np.flatnonzero(lock > LOCKED)
    if len(good):
        phase += np.interp(np.arange(bins), good, np.unwrap(np.angle(agreed[good])))

    centres = (np.arange(-1, bins + 1) + 0.5) * _BIN
    symbols = centres - np.pad(phase, 1, "edge") / (2 * np.pi)
    boundaries = np.interp(np.arange(np.ceil(symbols[0]), symbols[-1]), symbols, centres)
    boundaries = boundaries[(boundaries >= 0) & (boundaries <= length)]
    return boundaries * samples_per_symbol, np.interp(boundaries, centres[1:-1], lock)


def mean_rates(bits: Bits, limit: Limit, timing_doubt_s: float) -> Iterator[Reading]:
    """The slowest and the fastest 1500 consecutive bits of each stretch."""
    for start, end in bits.stretches():
        edges = bits.edges[start : end + 1]
        count = min(end - start, RATE_BITS)
        durations = edges[count:] - edges[:-count]
        # What the recovered clock wobbles within 80 bits is taken for noise, not for the rate.
        wobble = float(np.std(edges[80:] - 2 * edges[40:-40] + edges[:-80])) / math.sqrt(3)
        for duration in (float(durations.min()), float(durations.max())):
            rate = count / duration
            reading = Reading.within(limit, rate, rate * (4 * wobble + timing_doubt_s) / duration)
            if count == RATE_BITS:
                yield reading
            elif count > _TELLING and reading.verdict == "fail":
                yield Reading(limit, rate, reason=_too_few(count))
            else:
                yield Reading.missing(limit, _too_few(count), "too little")


def _too_few(count: int) -> str:
    return f"needs {RATE_BITS} bits in a row (2.7 ms), and has {count}"
