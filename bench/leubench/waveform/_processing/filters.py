"""Small array tools that both demodulators use."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._samples import Floats


def smooth(values: NDArray[Any], width: float) -> NDArray[Any]:
    """The centred mean over the nearest odd number of values, and over fewer at the ends."""
    half, count = int(width // 2), len(values)
    sums = np.zeros(count + 2 * half + 1, np.result_type(values, np.float64))
    np.cumsum(values, dtype=sums.dtype, out=sums[half + 1 : half + 1 + count])
    sums[half + 1 + count :] = sums[half + count]
    means = sums[2 * half + 1 :] - sums[:count]
    means *= 1 / (2 * half + 1)
    ends = np.r_[: min(half, count), max(count - half, min(half, count)) : count]
    means[ends] *= (2 * half + 1) / (np.minimum(ends, half) + np.minimum(count - ends, half + 1))
    return means


def boxcar(values: NDArray[Any], width: float) -> NDArray[Any]:
    """The centred mean over a few samples; unlike `smooth`, the width may be a fraction."""
    half = int(np.ceil((width - 1) / 2))
    taps = np.clip((width + 1) / 2 - np.abs(np.arange(-half, half + 1)), 0, 1) / width
    padded = np.pad(values, half)
    total: NDArray[Any] = np.zeros_like(values)
    for shift, tap in enumerate(taps.tolist()):
        total += tap * padded[shift : shift + len(values)]
    return total


def middle(values: NDArray[Any]) -> float:
    """The median, or the upper of two. It takes a fraction of the time of NumPy's."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def sample_at(values: NDArray[Any], positions: Floats) -> NDArray[Any]:
    """Interpolate linearly at fractional indexes, which may have any shape."""
    positions = np.clip(positions, 0, len(values) - 1.000001)
    index = positions.astype(np.intp)
    before = values[index]
    result: NDArray[Any] = before + (values[index + 1] - before) * (positions - index)
    return result


def zero_crossings(values: Floats) -> Floats:
    """The fractional indexes where the sign changes."""
    positive = values > 0
    index = np.flatnonzero(positive[1:] != positive[:-1])
    before = values[index]
    return index + before / (before - values[index + 1])


def true_runs(mask: NDArray[np.bool_], shortest: int = 1) -> list[tuple[int, int]]:
    """The start and the end (exclusive) of each run of true values."""
    runs = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [(start, end) for start, end in runs[runs[:, 1] - runs[:, 0] >= shortest].tolist()]


def oscillator(turns_per_sample: float, count: int) -> NDArray[np.complex64]:
    """exp(2j pi f n), built from two short tables because that is far quicker."""
    fine = np.exp(2j * np.pi * turns_per_sample * np.arange(512)).astype(np.complex64)
    coarse = np.exp(2j * np.pi * turns_per_sample * np.arange(0, count, 512)).astype(np.complex64)
    return np.outer(coarse, fine).ravel()[:count]


def fast_length(count: int) -> int:
    """The first length from `count` on that has only small factors, as an FFT wants it."""
    odd = (1, 3, 5, 9, 15, 25, 27, 45, 75, 81)
    return min(factor << (-(-count // factor) - 1).bit_length() for factor in odd)
