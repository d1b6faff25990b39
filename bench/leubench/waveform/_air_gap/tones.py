"""Centre frequency and deviation of the up-link (SUBSET-036 5.2.2.2.2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._air_gap.fsk import Baseband
from leubench.waveform._limits import (
    BIT_RATE,
    CENTRE,
    CENTRE_16,
    DEVIATION,
    DEVIATION_16,
    DEVIATION_HZ,
    Reading,
)
from leubench.waveform._processing.filters import middle, sample_at
from leubench.waveform._samples import Floats

# The standard lets 236 ns around each bit transition be ignored.
_MEASURED_S = 1 / BIT_RATE - 236e-9
_POINTS = (np.arange(7) - 3) / 7
_SIGMAS = 4.5
_EXPECTED = 0.9  # of those, in the worst of all windows
# What the band filter and the bit transitions can add to the deviation of a mean, and of one bit.
_MEAN_DOUBT, _BIT_DOUBT = 0.005, 0.012
_NARROW_DOUBT = 0.05
_MOST_RIPPLE, _QUIET = 0.35, 0.05
_FEWEST_BITS = 32
# Twice the frequency error of a phase that moves steadily through the bit by 1 radian RMS.
_HERTZ_PER_RIPPLE = 2 * math.sqrt(12) / (2 * math.pi * _MEASURED_S)
_DISTURBED = "the capture has too much noise or interference to measure the bits' frequencies"
OVERLAID = "a second signal, such as that of a neighbouring balise, disturbs the up-link"


@dataclass(frozen=True)
class Tones:
    """The frequency of each bit of a piece."""

    hertz: Floats
    ones: NDArray[np.bool_]
    noise: float
    """Hertz RMS on one bit."""
    ripple: Floats
    """How much the amplitude moves in and beside each bit, RMS, as a share of itself."""
    calm: NDArray[np.bool_]
    """Neither disturbed, nor cut at the wrong instants by a clock that slipped."""

    @property
    def measurable(self) -> bool:
        fewest = min((self.calm & side).sum() for side in (self.ones, ~self.ones))
        return bool(fewest >= _FEWEST_BITS and self.calm.mean() > 0.5)

    @property
    def restless(self) -> bool:
        """Some bit is disturbed where the others around it show too little noise for that."""
        near = _FEWEST_BITS
        return any(
            max(middle(self.ripple[at - near : at]), middle(self.ripple[at : at + near])) < _QUIET
            for at in (np.flatnonzero(~self.calm[near:-near]) + near).tolist()
        )

    def means(self) -> tuple[float, float]:
        """The low and the high tone."""
        low, high = (self.hertz[self.calm & side].mean() for side in (~self.ones, self.ones))
        return float(low), float(high)


def find_tones(baseband: Baseband, edges: Floats, ones: NDArray[np.bool_]) -> Tones:
    """A bit's frequency is the slope of its phase.

    Noise and interference move the logarithm of the amplitude as much as the phase, and the data
    does not. So the amplitude gauges them apart from the balise's own scatter.
    """
    begin = int(edges[0] * baseband.rate)
    samples = baseband.samples[begin : int(edges[-1] * baseband.rate) + 2]
    turns = np.angle(samples[1:] * samples[:-1].conj())
    phase = np.concatenate([[0], np.cumsum(turns, dtype=np.float64)])
    offsets = _POINTS * _MEASURED_S
    points = (offsets[:, None] + (edges[1:] + edges[:-1]) / 2) * baseband.rate - begin
    slope = offsets / (offsets @ offsets) / (2 * np.pi)
    level = sample_at(np.log(np.abs(samples) + 1e-30), points)
    # The median leaves out the few bits in which the amplitude really changes.
    noise = 1.4826 * float(np.median(np.abs(slope @ level)))
    ripple = np.pad(level.std(axis=0), 1, "edge")
    ripple = np.maximum.reduce([ripple[:-2], ripple[1:-1], ripple[2:]])
    hertz = baseband.zero_hz + slope @ sample_at(phase, points)
    medians = [float(np.median(hertz[side])) for side in (ones, ~ones) if side.any()]
    centre, deviation = sum(medians) / len(medians), (medians[0] - medians[-1]) / 2
    on_its_side = np.where(ones, hertz - centre, centre - hertz) > abs(deviation) / 4
    return Tones(hertz, ones, noise, ripple, on_its_side & (ripple < _MOST_RIPPLE))


def measure_tones(tones: Tones, narrow: str, overlaid: bool) -> Iterator[Reading]:
    """`narrow` says why the capture lacks part of the band, if it does."""
    disturbed = OVERLAID if overlaid else _DISTURBED
    if not tones.measurable:
        keyed = bool(min(tones.ones.sum(), (~tones.ones).sum()) >= _FEWEST_BITS)
        reason = disturbed if keyed else "the signal does not change between two frequencies"
        for limit in (CENTRE, CENTRE_16, DEVIATION, DEVIATION_16):
            yield Reading.missing(limit, reason, "signal" if keyed else "too little")
        return
    low, high = tones.means()
    # Strong noise also makes the phase slip whole turns, which pulls the tones together.
    doubt = 4 * tones.noise / math.sqrt(tones.calm.sum()) + 0.5 * tones.noise**2 / DEVIATION_HZ
    doubt += DEVIATION_HZ * (_NARROW_DOUBT if narrow else _MEAN_DOUBT)
    centre, deviation = (high + low) / 2, (high - low) / 2
    yield Reading.within(CENTRE, centre, doubt)
    yield Reading.within(DEVIATION, deviation, doubt)
    blind = narrow or tones.noise > DEVIATION_HZ / 10 or not tones.calm.all()
    if blind or overlaid:
        spoilt = overlaid or (not narrow and tones.restless)
        reason = disturbed if spoilt else narrow or disturbed
        for limit in (CENTRE_16, DEVIATION_16):
            yield Reading.missing(limit, reason, "signal" if spoilt else "rig")
    if blind:
        return
    own = DEVIATION_HZ * _BIT_DOUBT
    # Noise widens the extremes; it can hide a true one only by its size in that one window.
    widened = np.maximum(_SIGMAS * tones.noise, tones.ripple * _HERTZ_PER_RIPPLE) + own
    hidden = tones.noise + own
    seen, certain = (_extremes(tones, allowance) for allowance in (0 * widened, widened))
    for limit, mean, (bottom, top), (most, least) in zip(
        (CENTRE_16, DEVIATION_16), (centre, deviation), seen, certain, strict=True
    ):
        yield Reading(limit, top, least, top + hidden).less_noise(max(least, mean), _EXPECTED)
        yield Reading(limit, bottom, bottom - hidden, most).less_noise(min(most, mean), _EXPECTED)


def _extremes(tones: Tones, allowance: Floats) -> list[tuple[float, float]]:
    """The lowest and highest centre, then deviation, in any 16 bits (clause 5.2.2.2.2).

    Each bit is taken to lie nearer to its neighbours by its allowance.
    """
    sides = (tones.ones, ~tones.ones)
    high_max, low_max = (_highest_of_16(tones.hertz - allowance, side) for side in sides)
    high_min, low_min = (-_highest_of_16(-tones.hertz - allowance, side) for side in sides)
    both = np.isfinite(high_max) & np.isfinite(low_max)
    high_max, low_max, high_min, low_min = (x[both] for x in (high_max, low_max, high_min, low_min))
    sums = ((high_min + low_min, high_max + low_max), (high_min - low_max, high_max - low_min))
    return [(float(lower.min()) / 2, float(upper.max()) / 2) for lower, upper in sums]


def _highest_of_16(values: Floats, chosen: NDArray[np.bool_]) -> Floats:
    values = np.where(chosen, values, -np.inf)
    for shift in (1, 2, 4, 8):
        values = np.maximum(values[shift:], values[:-shift])
    return values
