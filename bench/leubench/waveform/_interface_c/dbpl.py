"""Interface C1: differential bi-phase level (SUBSET-036 5.3.2.3.2.3), riding on the C6 sine."""

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._limits import BIT_RATE
from leubench.waveform._processing.clock import LOCKED, Bits, recover_clock
from leubench.waveform._processing.filters import boxcar, sample_at, smooth
from leubench.waveform._samples import Floats, decimate

LOWEST_RATE = 4e6


def demodulate(volts: Floats, rate: float) -> tuple[Bits, NDArray[np.bool_]]:
    """The bits, and for each whether its second half is the high one (the letter B)."""
    factor = max(1, int(rate // 5e6))
    coarse = decimate(volts, factor).real
    per_half = rate / factor / BIT_RATE / 2
    # Every bit cell averages to zero, so the mean over a few of them is C6 and the offset.
    data = (coarse - smooth(coarse, 12 * per_half)).astype(np.float32)
    soft = boxcar(data, 0.8 * per_half)
    boundaries, lock = recover_clock(soft, per_half)

    halves = sample_at(soft, (boundaries[:-1] + boundaries[1:]) / 2)
    steady = (halves[1:] > 0) == (halves[:-1] > 0)
    cells = _cell_starts(steady)
    rising = halves[cells + 1] > halves[cells]
    present = (lock[cells] > LOCKED) & (smooth(steady[cells], 33) < 0.25)
    edges = np.append(boundaries[cells[1:]], boundaries[cells[-1:] + 2])
    seconds = (edges * factor + (factor - 1) / 2) / rate
    values = (rising[1:] == rising[:-1]).astype(np.uint8)
    strength = np.abs(halves[cells + 1] - halves[cells])
    return Bits(values, seconds, present[1:], strength[1:], _rms(soft, edges)), rising[1:]


def _rms(values: Floats, edges: Floats) -> Floats:
    """Between each fractional index and the next."""
    index = np.minimum(edges.astype(np.intp), len(values) - 1)
    squares = np.add.reduceat(values * values, index)[:-1]
    rms: Floats = np.sqrt(squares / np.maximum(np.diff(index), 1))
    return rms


def _cell_starts(steady: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Which half-bits open a cell: the level changes in the middle of every cell.

    A run of ones changes level everywhere and tells nothing, so the last finding holds through it.
    """
    index = np.arange(len(steady))
    odd = (index & 1).astype(np.bool_)
    evidence = smooth(np.where(odd, 1, -1) * steady, 65)
    telling = np.flatnonzero(np.abs(evidence) > 2.5 / 65)
    if not len(telling):
        return index[::2]
    latest = np.full(len(steady), telling[0])
    latest[telling] = telling
    return np.flatnonzero(odd == (evidence[np.maximum.accumulate(latest)] < 0))
