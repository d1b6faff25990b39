"""Telling from the samples alone that a capture ran into the end of its range."""

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._interface_c.c6 import Bias
from leubench.waveform._processing.filters import true_runs
from leubench.waveform._samples import Floats, Interface

CLIPPED = "the capture is clipped: choose a larger voltage range"
FLAT = "the pulses have perfectly flat tops, so the capture may be clipped"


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
