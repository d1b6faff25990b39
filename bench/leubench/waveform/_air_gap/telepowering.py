"""Taking out the 27.095 MHz tele-powering carrier where sampling folds it near the up-link."""

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._processing.filters import oscillator, smooth
from leubench.waveform._samples import Floats, decimate

TELEPOWERING_HZ = 27.095e6

_SEARCH_HZ = 10e3  # its own 5 kHz, and the error of the instrument's clock
_TOGGLING_HZ = 50e3
_GROUP_S, _FOLLOW_S = 5e-6, 400e-6


def find_carrier(power: Floats, expected: float, bin_hz: float) -> int | None:
    """The bin of a line near the expected one, if it is strong enough to matter."""
    peak = _line(power, expected, _SEARCH_HZ / bin_hz, bin_hz, 100)
    return peak if peak is not None and power[peak] > 1e-4 * power.sum() else None


def is_modulated(power: Floats, peak: int, bin_hz: float) -> bool:
    """Whether the carrier has the side bands of toggling modulation, which stay behind."""
    sides = (peak + side * _TOGGLING_HZ / bin_hz for side in (-1, 1))
    lines = (_line(power, side, 2e3 / bin_hz, bin_hz, 15) for side in sides)
    return all(line is not None and power[line] > 1e-3 * power[peak] for line in lines)


def _line(power: Floats, expected: float, reach: float, bin_hz: float, times: float) -> int | None:
    """The strongest bin within reach, if it has so many times the power of those around it."""
    if not 0 <= expected < len(power) - 1:
        return None
    first, last = max(0, int(expected - reach)), int(expected + reach) + 2
    peak, around = first + int(np.argmax(power[first:last])), round(100e3 / bin_hz)
    floor = np.median(power[max(0, peak - around) : peak + around])
    return peak if power[peak] > times * floor else None


def without_carrier(
    signal: NDArray[np.complex64], turns: float, rate: float
) -> NDArray[np.complex64]:
    """Refine the carrier's frequency, follow its slow changes and subtract it."""
    group = round(_GROUP_S * rate)
    signal = signal[: len(signal) // group * group]
    # The band filter rings in the first and the last group.
    levels = decimate(signal * oscillator(-turns, len(signal)), group)[1:-1]
    steps = np.arange(len(levels)) + 1.5 - 0.5 / group
    error = 0.0
    for lag in (len(levels) // 8, len(levels) // 2):
        still = smooth(levels * np.exp(-1j * error * steps), lag / 2)
        inner = still[lag // 4 : len(still) - lag // 4]
        error += float(np.angle(np.vdot(inner[:-lag], inner[lag:]))) / lag
    slow = smooth(levels * np.exp(-1j * error * steps), _FOLLOW_S / _GROUP_S)
    carrier = oscillator(turns + error / (2 * np.pi * group), len(signal))
    carrier *= np.pad(slow.astype(np.complex64), 1, "edge").repeat(group)
    cleaned = signal - carrier
    cleaned[:group] = cleaned[-group:] = 0
    return cleaned
