"""The shape of the C1 signal: level, edges, jitter and eye (SUBSET-036 5.3.2.3.2)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._interface_c.level import Swing, find_swing, level_readings
from leubench.waveform._limits import (
    C1_EYE,
    C1_FALL,
    C1_JITTER,
    C1_LEVEL,
    C1_RISE,
    C1_SHAPE,
    EYE_JITTER_S,
    EYE_PEAK_AT,
    Obstacle,
    Reading,
    too_coarse,
)
from leubench.waveform._processing.filters import middle, sample_at, zero_crossings
from leubench.waveform._samples import Floats

SHAPE_RATE = 20e6
# The extreme of many thousand noisy values lies within this many standard deviations.
_SIGMAS = 4.5
_PHASES = 32


@dataclass(frozen=True)
class Pulses:
    """C1 alone, against an ideal clock at its mean rate."""

    volts: Floats
    """Centred between the two levels."""
    rate: float
    first: float
    """The fractional index at which the first half-bit starts."""
    period: float
    """Samples per half-bit."""
    high: NDArray[np.bool_]
    """The level of each half-bit."""
    peak_to_peak: float
    """V2: from the highest to the lowest point of the averaged pulses, overshoot included."""
    settled: float
    """The same between the flat parts of the pulses."""
    noise: float
    averaged: int
    """The fewest samples in a point of the averaged pulses."""
    excess: Floats
    """The volts by which the flat part of each half-bit is taller than its averaged pulse."""


@dataclass(frozen=True)
class Eye:
    first: float
    """Like `Pulses.first`, with the mask centred between the earliest and the latest edge."""
    tightest: int
    """The half-bit that comes nearest to the mask."""
    height: float


def fold(
    volts: Floats, rate: float, first: float, period: float, high: NDArray[np.bool_]
) -> Pulses:
    """Average the half-bits that have the same neighbours, which takes the noise out of them."""
    half, phase = _place(len(volts), first, period, len(high))
    padded = np.pad(high.astype(np.intp), 1, "edge")
    pattern = padded[:-2] * 4 + padded[1:-1] * 2 + padded[2:]
    slot = (pattern * _PHASES)[half] + (phase * _PHASES).astype(np.intp)
    counts = np.bincount(slot, minlength=8 * _PHASES)
    means = np.bincount(slot, volts, 8 * _PHASES) / np.maximum(counts, 1)
    filled = counts >= middle(counts[counts > 0]) / 3

    flat = np.flatnonzero(np.abs(phase - 0.6) < max(0.15, 0.6 / period))
    level, owner = volts[flat], half[flat]
    upper = high[owner]
    total = np.bincount(owner, level - means[slot[flat]], len(high))
    above = total / np.maximum(np.bincount(owner, minlength=len(high)), 1)
    top, bottom = (float(level[side].mean()) if side.any() else 0.0 for side in (upper, ~upper))
    return Pulses(
        volts - np.float32((top + bottom) / 2),
        rate,
        first,
        period,
        high,
        float(np.ptp(means[filled])),
        top - bottom,
        _noise(volts[:20_000] - means[slot[:20_000]], phase[:20_000], period),
        int(counts[filled].min()),
        np.where(high, above, -above),
    )


def measure_c1(pulses: Pulses, step: float, wander: float) -> tuple[list[Reading], Eye | None]:
    """`step` is the voltage resolution; the bits stray from the ideal clock by `wander` samples."""
    noise = max(pulses.noise, step / math.sqrt(12))
    reason, obstacle = _hidden_edges(pulses, noise, step)
    crossings = None if reason else _edge_errors(pulses)
    amplitude = max(pulses.settled / 2, 1e-30)
    swing = find_swing(pulses.excess / amplitude, step / amplitude, single_bits=not reason)
    if wander > 0.15 * pulses.period:
        # The edges then reach into what is taken for the flat parts.
        swing = replace(swing, excursions=())
    if crossings is None:
        missing = [Reading.missing(limit, reason or "no edges", obstacle) for limit in C1_SHAPE]
        return [*_levels(pulses, step, swing, resolved=False), *missing], None

    halves, errors = crossings
    rise, rise_slope = _mean_edge(pulses, halves, errors, rising=True)
    fall, fall_slope = _mean_edge(pulses, halves, errors, rising=False)
    quickest, ns = min(rise, fall), 1e9 / pulses.rate
    # A straight line between two samples misplaces an edge that is not much longer than they are.
    coarseness = min(1.0, 1.5 / quickest**2)
    shaken = noise / min(rise_slope, fall_slope)
    spread = float(np.ptp(errors))
    jitter = Reading(
        C1_JITTER,
        spread * ns,
        max(0.0, spread - coarseness - 2 * _SIGMAS * shaken) * ns,
        (spread + coarseness) * ns,
    )
    jitter = jitter.less_noise(jitter.least)
    first = pulses.first + float(errors.min() + errors.max()) / 2
    opening, eye = _eye(pulses, first, noise, jitter)
    # Where the level moves, V2 may as well be read as its highest value, which asks for more.
    tallest = max([1.0, *(each.gain for each in swing.excursions)])
    opening = replace(opening, least=opening.least / tallest)
    edges = [
        Reading(limit, time * ns, _unsmeared(time, shaken) * ns * 0.98, time * ns * 1.02)
        for limit, time in ((C1_RISE, rise), (C1_FALL, fall))
    ]
    return [*_levels(pulses, step, swing, resolved=quickest > 3), *edges, jitter, opening], eye


def _hidden_edges(pulses: Pulses, noise: float, step: float) -> tuple[str, Obstacle]:
    """Why the edges cannot be seen, if they cannot."""
    if reason := too_coarse(pulses.rate, SHAPE_RATE):
        return reason, "rig"
    if noise <= pulses.settled / 20:
        return "", "signal"
    # An instrument's noise changes from sample to sample. Pulses that scatter do not.
    white = middle(np.abs(np.diff(pulses.volts[:20_000], 2))) / (0.6745 * math.sqrt(6))
    if max(white, step / math.sqrt(12)) > 0.6 * noise:
        return "the capture has too much noise, or too few voltage steps, to show the edges", "rig"
    return "the pulses differ too much from one another to show their edges", "signal"


def _place(count: int, first: float, period: float, halves: int) -> tuple[NDArray[np.intp], Floats]:
    """For each sample its half-bit, and how far into that it lies."""
    starts = np.clip(np.ceil(first + np.arange(1, halves) * period), 0, count).astype(np.intp)
    half = np.arange(halves).repeat(np.diff(starts, prepend=0, append=count))
    phase = np.linspace(-first / period, (count - 1 - first) / period, count)
    phase -= half
    return half, np.clip(phase.astype(np.float32), 0, 0.9999)


def _noise(rest: Floats, phase: Floats, period: float) -> float:
    """The RMS of what the averaged pulses do not explain, in the calmest part of the half-bit.

    Differences over a short time leave out slow changes of level, which are the device's own.
    The calmest of twelve parts is about 5 % too calm by chance.
    """
    lag = max(1, round(0.15 * period))
    part = (phase[lag:] * 12).astype(np.intp)
    counts = np.bincount(part)
    squares = np.bincount(part, (rest[lag:] - rest[:-lag]) ** 2)
    used = counts > counts.max() / 4
    return 1.05 * math.sqrt(float(np.min(squares[used] / counts[used])) / 2)


def _levels(pulses: Pulses, step: float, swing: Swing, *, resolved: bool) -> list[Reading]:
    level = pulses.peak_to_peak
    scatter = pulses.noise / math.sqrt(pulses.averaged)
    # Without noise or C6 to move the signal across the voltage steps, averaging gains nothing.
    doubt = 0.002 * level + 2 * scatter + (step if pulses.noise < step / 4 else 0)
    # Around an edge that the capture does not resolve, overshoot may be the instrument's own.
    least = level - 4 * scatter if resolved else min(level, pulses.settled)
    value = level if level - pulses.settled > 6 * scatter else pulses.settled
    # Clipping by up to a voltage step goes unnoticed.
    mean = Reading(C1_LEVEL, value, min(least, value) - doubt, max(level, value) + doubt + step)
    envelope = float(np.ptp(pulses.volts)) - 2 * (_SIGMAS + 1) * pulses.noise - step
    return list(level_readings(mean, swing, envelope))


def _edge_errors(pulses: Pulses) -> tuple[NDArray[np.intp], Floats] | None:
    """The half-bits that open with an edge, and by how many samples each edge is late."""
    position = (zero_crossings(pulses.volts) - pulses.first) / pulses.period
    nearest = np.rint(position).astype(np.intp)
    count = len(pulses.high)
    inside = (nearest >= 2) & (nearest < count - 2)
    nearest, position = nearest[inside], position[inside]
    crossed = np.bincount(nearest, minlength=count)
    total = np.bincount(nearest, position - nearest, count)
    halves = np.flatnonzero((crossed > 0) & (pulses.high != np.roll(pulses.high, 1)))
    if min(pulses.high[halves].sum(), (~pulses.high[halves]).sum()) < 16:
        return None
    return halves, total[halves] / crossed[halves] * pulses.period


def _mean_edge(
    pulses: Pulses, halves: NDArray[np.intp], errors: Floats, *, rising: bool
) -> tuple[float, float]:
    """The 10 to 90 % time of the averaged edge in samples, and its volts per sample at 50 %."""
    high = pulses.high
    chosen = high[halves] == rising
    # Between two long pulses even a slow edge starts and ends at the full level.
    long = chosen & (high[halves - 2] == high[halves - 1]) & (high[halves + 1] == high[halves])
    chosen, reach = (long, 1.0) if long.sum() >= 16 else (chosen, 0.5)
    middles = (pulses.first + halves * pulses.period + errors)[chosen]
    middles = middles[:: len(middles) // 100 + 1]
    offsets = np.linspace(-reach, reach, 241) * pulses.period
    edge = sample_at(pulses.volts, middles[:, None] + offsets).mean(axis=0)
    before, after = edge[:24].mean(), edge[-24:].mean()
    share = (edge - before) / ((after - before) or 1.0)
    # Outwards from the middle, so that ringing further away does not count.
    early = np.minimum.accumulate(share[120::-1])[::-1]
    late = np.maximum.accumulate(share[121:])
    times = np.interp([0.1, 0.3, 0.7, 0.9], np.concatenate([early, late]), offsets)
    slope = 0.4 * pulses.settled / max(float(times[2] - times[1]), 0.4)
    return max(float(times[3] - times[0]), 0.8), slope


def _unsmeared(samples: float, shaken: float) -> float:
    """The shortest true edge that sampling, its filter and noise could stretch to this length."""
    return math.sqrt(max(0.0, samples**2 - 1.5**2 - (3 * shaken) ** 2))


def _eye(pulses: Pulses, first: float, noise: float, jitter: Reading) -> tuple[Reading, Eye]:
    """The tallest mask of figure 19 that no sample enters, in percent of V2."""
    half, phase = _place(len(pulses.volts), first, pulses.period, len(pulses.high))
    tip = EYE_JITTER_S / 2 * pulses.rate / pulses.period
    mask = np.minimum(
        (phase - tip) / (EYE_PEAK_AT - tip), (1 - tip - phase) / (1 - tip - EYE_PEAK_AT)
    )
    weight = (200 / pulses.peak_to_peak) / np.maximum(mask, 1e-6)
    clearance = pulses.volts * np.where(pulses.high, 1, -1).astype(np.float32)[half]
    clearance[mask <= 1e-6] = np.inf

    heights = clearance * weight
    tightest = int(np.argmin(heights))
    height = max(0.0, float(heights[tightest]))
    least = max(0.0, float(np.min(heights - noise * weight)) - 0.5)
    most = max(0.0, float(np.min(heights + (_SIGMAS + 1) * noise * weight))) + 0.5
    seen = height
    # The tips of the mask are the jitter limit, and they may fall between two samples.
    if jitter.verdict == "fail":
        height = seen = least = most = 0.0
    elif jitter.verdict != "pass":
        least = 0.0
        wide = mask > 0.25
        seen = max(0.0, float(np.min(heights[wide])))
        most = max(0.0, float(np.min((heights + (_SIGMAS + 1) * noise * weight)[wide]))) + 0.5
    opening = Reading(C1_EYE, seen, least, max(most, seen)).less_noise(min(most, 100.0))
    return opening, Eye(first, half[tightest], height)
