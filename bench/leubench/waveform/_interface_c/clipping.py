"""A capture that ran into the end of its range: telling so, and what it still proves."""

import math

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._interface_c.c1 import Pulses
from leubench.waveform._interface_c.c6 import Bias
from leubench.waveform._limits import C1_LEVEL, C6_LEVEL, Reading
from leubench.waveform._processing.filters import middle, smooth, true_runs
from leubench.waveform._samples import Floats, Interface

CLIPPED = "the capture is clipped: choose a larger voltage range"
FLAT = "the pulses have perfectly flat tops, so the capture may be clipped"

_BURST = 17  # bits


def voltage_step(volts: Floats) -> float:
    """The resolution of the converter, or next to nothing if the samples are not quantised."""
    levels = np.unique(volts[:: len(volts) // 4096 + 1])
    steps = np.diff(levels)
    steps = np.sort(steps[steps > 1e-6 * np.ptp(levels)])
    return float(steps[len(steps) // 4]) if len(steps) > 16 else 0.0


def clipping(volts: Floats, rate: float, bias: Bias, settled: float, step: float) -> str:
    """CLIPPED where C1 on top of `bias` should have gone beyond the extremes; FLAT; or nothing."""
    for sign, piled in zip((-1, 1), _extremes(volts), strict=True):
        count = int(np.count_nonzero(piled))
        if count < max(8, len(volts) / 2000):
            continue
        if bias.amplitude(1) < settled / 20:
            # Without C6 the tops are flat anyway, but noise would thin out towards the extreme.
            if count > len(volts) / 5:
                return FLAT
            continue
        # One voltage step holds only a sliver of the sine's crest.
        crest = sign * bias.sine(np.flatnonzero(piled)[:: count // 2000 + 1] / rate)
        if crest.max() - np.percentile(crest, 5) > 2 * step + settled / 100:
            return CLIPPED
    return ""


def least_c1(pulses: Pulses, off_centre: Floats, reason: str) -> Reading:
    """Clipping can only lower a level, so a level that is too high even so has failed.

    `off_centre` is how far C6 carries each bit from the middle of the range. Those nearest to the
    middle lose least.
    """
    swings = pulses.settled + pulses.excess[0::2] + pulses.excess[1::2]
    spared = swings[np.argsort(off_centre)[: len(swings) // 8]]
    level, scatter = float(spared.mean()), float(spared.std())
    least = level - 0.005 * abs(level) - 5 * scatter / math.sqrt(len(spared))
    # The level may also rise for a short time only, which is no part of the noise.
    noise = 1.05 * middle(np.abs(np.diff(swings)))
    burst = float(smooth(swings, _BURST)[_BURST:-_BURST].max())
    if (least_burst := 0.97 * burst - 6 * noise / math.sqrt(_BURST)) > least:
        level, least = burst, least_burst
    return Reading(C1_LEVEL, level, least, math.inf, _at_least(reason), "signal")


def least_c6(bias: Bias) -> Reading:
    level = 2 * bias.amplitude(1)
    least = 0.99 * level - 3 * bias.doubt
    return Reading(C6_LEVEL, level, least, math.inf, _at_least(CLIPPED), "signal")


def _at_least(reason: str) -> str:
    return f"{reason}; the true level may be higher"


def is_saturated(volts: Floats, rate: float, interface: Interface) -> bool:
    """Whether so much lies at the extremes that bits are lost. A dead line is not saturated."""
    if len(np.unique(volts[:: len(volts) // 4096 + 1])) < 64:
        return False
    for piled in _extremes(volts):
        if np.mean(piled) > 0.12 and (interface == "air" or true_runs(piled, round(12e-6 * rate))):
            return True
    return False


def _extremes(volts: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    low, high = float(volts.min()), float(volts.max())
    rounding = 1e-6 * (high - low)
    return volts <= low + rounding, volts >= high - rounding
