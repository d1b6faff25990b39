"""Interface C6: the 8.82 kHz sine, fitted to the mean voltages of the bit cells."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from leubench.waveform._limits import C6, C6_FREQUENCY, C6_HARMONIC, C6_HZ, C6_LEVEL, Reading
from leubench.waveform._processing.filters import fast_length, smooth
from leubench.waveform._samples import Floats

CELLS = 4
"""How many bit cells make one point of the fit."""

_HARMONICS = 5
_FEWEST_PERIODS = 4
_LOWEST_HZ, _HIGHEST_HZ = 4e3, 13e3
_HUM_HZ = 1e3


@dataclass(frozen=True)
class Bias:
    """Everything slow on the line: the offset, the sine and its harmonics, and hum."""

    hertz: float
    terms: Floats
    """The offset, then the cosine of each harmonic, then the sine of each."""
    seconds: Floats
    rest: Floats
    """What the sine leaves unexplained at those times: noise, hum and drift."""

    def sine(self, seconds: Floats) -> Floats:
        return self.terms @ _basis(self.hertz, seconds)

    def at(self, seconds: Floats) -> Floats:
        hum: Floats = np.interp(seconds, self.seconds, smooth(self.rest, 9))
        return self.sine(seconds) + hum

    @property
    def duration_s(self) -> float:
        return float(self.seconds[-1] - self.seconds[0])

    def amplitude(self, harmonic: int) -> float:
        return math.hypot(self.terms[harmonic], self.terms[harmonic + _HARMONICS])

    @property
    def doubt(self) -> float:
        """Of an amplitude, at four standard deviations."""
        return 4 * float(np.std(self.rest)) * math.sqrt(2 / len(self.rest))


def fit_bias(seconds: Floats, means: Floats) -> Bias:
    """`means` are averages over equal, adjacent intervals, and `seconds` their middles."""
    step = float(seconds[-1] - seconds[0]) / (len(seconds) - 1)
    size = fast_length(4 * len(means))
    spectrum = np.abs(np.fft.rfft(means - means.mean(), size))
    first, last = (round(hertz * size * step) for hertz in (_LOWEST_HZ, _HIGHEST_HZ))
    hertz = (first + int(np.argmax(spectrum[first:last]))) / (size * step)
    centred = seconds - seconds.mean()
    for _ in range(2):
        basis = _basis(hertz, seconds)
        cosine, sine = _solve(basis, means)[[1, 1 + _HARMONICS]]
        amplitude = math.hypot(cosine, sine) or 1.0
        change = centred * (sine * basis[1] - cosine * basis[1 + _HARMONICS]) / amplitude
        correction = _solve(np.vstack([basis, change / centred[-1]]), means)[-1] / centred[-1]
        reach = 1 / (size * step)
        hertz += float(np.clip(correction / (2 * np.pi * amplitude), -reach, reach))
    basis = _basis(hertz, seconds)
    terms = _solve(basis, means)
    rest = means - terms @ basis
    # Averaging over an interval weakened each harmonic by a known share.
    terms[1:] /= np.tile(np.sinc(hertz * step * np.arange(1, _HARMONICS + 1)), 2)
    return Bias(hertz, terms, seconds, rest)


def measure_c6(bias: Bias, c1_level: float, step: float) -> Iterator[Reading]:
    if bias.duration_s * C6_HZ < _FEWEST_PERIODS:
        reason = f"needs {_FEWEST_PERIODS} periods of C6 (0.5 ms)"
        yield from (Reading.missing(limit, reason, "too little") for limit in C6)
        return
    amplitude, doubt = bias.amplitude(1), bias.doubt
    level = float(np.ptp(bias.sine(np.arange(256) / 256 / bias.hertz)))
    if amplitude < max(2 * doubt, 0.01 * c1_level):
        reason = "there is no C6 sine between 4 and 13 kHz"
        yield Reading(C6_LEVEL, level, 0, level + 4 * doubt, reason)
        yield from (Reading.missing(limit, reason) for limit in (C6_FREQUENCY, C6_HARMONIC))
        yield from _sine_elsewhere(bias, c1_level)
        return
    spread = 3 * doubt + 0.001 * level
    # Clipping by up to a voltage step goes unnoticed.
    yield Reading(C6_LEVEL, level, level - spread, level + spread + step)
    hertz_doubt = math.sqrt(3) / math.pi * doubt / amplitude / bias.duration_s
    yield Reading.within(C6_FREQUENCY, bias.hertz, hertz_doubt + 0.1)
    second = bias.amplitude(2)
    decibels = [20 * math.log10(max((second + d) / amplitude, 1e-5)) for d in (0, -doubt, doubt)]
    yield Reading(C6_HARMONIC, decibels[0], decibels[1], decibels[2])


def _sine_elsewhere(bias: Bias, c1_level: float) -> Iterator[Reading]:
    """A strong line above mains hum, in the place of a missing C6, is C6 at a wrong frequency."""
    window = np.hanning(len(bias.rest))
    spectrum = np.abs(np.fft.rfft(bias.rest * window)) * 2 / window.sum()
    bin_hz = 1 / bias.duration_s
    spectrum[: max(4, round(_HUM_HZ / bin_hz))] = 0
    peak = int(np.argmax(spectrum))
    if spectrum[peak] > max(c1_level / 8, 10 * float(np.median(spectrum))):
        yield Reading.within(C6_FREQUENCY, peak * bin_hz, 2 * bin_hz)


def _basis(hertz: float, seconds: Floats) -> Floats:
    turns = hertz * seconds
    angle = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
    angles = np.arange(1, _HARMONICS + 1, dtype=np.float32)[:, None] * angle
    return np.vstack([np.ones(len(seconds)), np.cos(angles), np.sin(angles)])


def _solve(basis: Floats, values: Floats) -> Floats:
    """Least squares; the small ridge keeps a row of zeros harmless."""
    return np.linalg.solve(basis @ basis.T + 1e-9 * np.eye(len(basis)), basis @ values)
