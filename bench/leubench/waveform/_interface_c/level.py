"""How far the C1 level strays from its mean for a short time (SUBSET-036 5.3.2.3.2.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from leubench.waveform._limits import Reading
from leubench.waveform._processing.filters import middle
from leubench.waveform._samples import Floats

_SPANS = (16, 32, 256)  # bits; the longer ones find in noise what the shorter ones cannot
_ASSURED = 32  # a pass holds for the level of any this many bits
_SIGMAS = 6.0  # a long capture has millions of spans
_SPIKE = 1.15  # times the level
_PATTERN = 0.01  # how much the data and permitted jitter may move the flat part of slow pulses


@dataclass(frozen=True)
class Excursion:
    gain: float
    """The level of some bits, as a multiple of the mean level."""
    doubt: float
    bits: int

    @property
    def proven(self) -> float:
        """How much of it noise cannot explain."""
        return abs(self.gain - 1) - self.doubt


@dataclass(frozen=True)
class Swing:
    least: float
    """With `most`, the range that the gain is known to keep to."""
    most: float
    excursions: tuple[Excursion, ...]
    """The clearest one in each direction, if noise cannot explain it."""


def find_swing(excess: Floats, step: float, *, single_bits: bool) -> Swing:
    """`excess` is how much taller each half-bit is than the averaged pulse with its neighbours.

    It and the voltage `step` are shares of the amplitude. One bit may be too tall, as V2 bounds the
    eye mask. It cannot be too weak: the mask lets single pulses sag further than the level may.
    """
    first, second = excess[0::2], excess[1::2]
    # Where the signal sets in or ends within the capture's outermost bits, they are silent.
    sounding = np.flatnonzero(first + second > -1)
    if len(sounding) < 2 * _ASSURED:
        return Swing(0.0, math.inf, ())
    kept = slice(sounding[0] + 1, sounding[-1])
    # A change of level moves both halves of a bit alike. Noise also moves them apart.
    gain: Floats = 1 + (first + second)[kept] / 2
    apart = (first - second)[kept] ** 2 / 4
    jumps = np.diff(gain, prepend=gain[0]) ** 2 / 2
    # The median leaves out the device's own steps; that of a squared normal variable is 0.455.
    usual = max(middle(jumps), middle(apart)) / 0.455
    gains, unrest = _sums(gain), _sums(np.maximum(jumps, apart))

    found = []
    assured = _means(gains, _ASSURED)
    for span in (1,) * single_bits + _SPANS:
        if span > len(gain):
            break
        if span == 1:
            means, local = gain, np.pad(_means(_sums(apart), 17), 8, "edge")
        else:
            means, local = _means(gains, span), _means(unrest, span)
        doubt = _SIGMAS * np.sqrt(np.maximum(local, usual) / span) + (_PATTERN + step / 2)
        extremes = [np.argmax(means - doubt)] + [np.argmin(means + doubt)] * (span > 1)
        found += [Excursion(float(means[at]), float(doubt[at]), span) for at in extremes]
    sides = ([x for x in found if x.proven > 0 and (x.gain > 1) == up] for up in (False, True))
    # Noise has already pushed the extremes outwards.
    scatter = math.sqrt(usual / _ASSURED)
    return Swing(
        float(assured.min()) - scatter,
        float(assured.max()) + scatter,
        tuple(max(side, key=lambda x: x.proven) for side in sides if side),
    )


def level_readings(mean: Reading, swing: Swing, envelope: float) -> Iterator[Reading]:
    """The mean level, and the excursions from it. Single samples span `envelope` volts or more."""
    level = mean.value or 0.0
    if mean.verdict == "pass":
        least = min(mean.least, level * swing.least)
        yield replace(mean, least=least, most=max(mean.most, level * swing.most, envelope))
    else:
        yield mean
    if envelope > _SPIKE * level and Reading.within(mean.limit, envelope, 0).verdict == "fail":
        reason = "single samples lie far beyond the level: the signal or the probe has spikes"
        yield Reading(mean.limit, level, mean.least, math.inf, reason, "signal")
    for each in swing.excursions:
        least, most = mean.least * (each.gain - each.doubt), mean.most * (each.gain + each.doubt)
        reading = Reading(mean.limit, max(0.0, level * each.gain), max(0.0, least), most)
        if reading.verdict == "fail":
            span = "a single bit" if each.bits == 1 else f"{each.bits} bits"
            reason = f"the level is not steady: this is that of {span}, and the mean is {level:.2f}"
            reading = replace(reading, reason=reason)
        yield reading


def _sums(values: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(values, dtype=np.float64)])


def _means(sums: Floats, span: int) -> Floats:
    return (sums[span:] - sums[:-span]) / span
