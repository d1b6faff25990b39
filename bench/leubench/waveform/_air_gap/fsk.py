"""The air gap: continuous-phase FSK (SUBSET-036 5.2.2.2.2), beside the tele-powering carrier."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._air_gap.telepowering import (
    TELEPOWERING_HZ,
    find_carrier,
    is_modulated,
    without_carrier,
)
from leubench.waveform._limits import BIT_RATE, CENTRE_HZ, DEVIATION_HZ
from leubench.waveform._processing.clock import Bits, recover_clock
from leubench.waveform._processing.filters import boxcar, fast_length, oscillator, sample_at, smooth
from leubench.waveform._samples import Samples

LOWEST_RATE = 10e6
LOWEST_BASEBAND_RATE = 1.5e6

_FLAT_HZ, _STOP_HZ = 1.4e6, 2.2e6
_CENTRE_SEARCH_HZ = 400e3
_FRAME, _FRAMES = 512, 32  # the centre is sought afresh about every 2000 bits


@dataclass(frozen=True)
class Baseband:
    """The up-link band as complex samples, about 8 to the bit."""

    samples: NDArray[np.complex64]
    rate: float
    zero_hz: float
    """The frequency that now lies at zero."""
    notched: bool = False
    """Tele-powering was taken out so near the tones that some of the up-link went with it."""
    jammed: bool = False
    """Modulated tele-powering lies in the band, and only its carrier could be taken out."""


def to_baseband(samples: Samples, rate: float, tuned_hz: float) -> Baseband:
    """Cut the up-link band out of the spectrum. Real samples are tuned to 0 Hz."""
    size = fast_length(len(samples) + round(4e-6 * rate))
    bin_hz = rate / size
    kept = fast_length(round(2 * _STOP_HZ / bin_hz) + 2)
    middle = round((CENTRE_HZ - tuned_hz) / bin_hz)
    bins = np.arange(kept) - kept // 2
    centred = samples - samples.mean()
    if np.iscomplexobj(samples):
        spectrum = np.fft.fftshift(np.fft.fft(centred, size, norm="forward"))
        index, alias = bins + middle + size // 2, (TELEPOWERING_HZ - tuned_hz + rate / 2) % rate
        alias += tuned_hz - rate / 2
    else:
        spectrum = np.fft.rfft(centred.real, size, norm="forward")
        index, alias = bins + middle, abs((TELEPOWERING_HZ + rate / 2) % rate - rate / 2)
    band = spectrum.take(index, mode="clip") * ((index >= 0) & (index < len(spectrum)))
    taper = (_STOP_HZ - np.abs(bins * bin_hz).astype(np.float32)) / (_STOP_HZ - _FLAT_HZ)
    band *= np.sin(np.pi / 2 * np.clip(taper, 0, 1)) ** 2

    zero_hz, new_rate = tuned_hz + middle * bin_hz, kept * bin_hz
    signal = np.fft.ifft(np.fft.ifftshift(band), norm="forward").astype(np.complex64)
    signal = signal[: int(len(samples) * kept / size)]
    power = np.abs(band).astype(np.float64) ** 2
    peak = find_carrier(power, (alias - zero_hz) / bin_hz + kept // 2, bin_hz)
    if peak is None:
        return Baseband(signal, new_rate, zero_hz)
    signal = without_carrier(signal, (peak - kept // 2) / kept, new_rate)
    notched = abs(alias - zero_hz) < _CENTRE_SEARCH_HZ + DEVIATION_HZ
    return Baseband(signal, new_rate, zero_hz, notched, is_modulated(power, peak, bin_hz))


def demodulate(baseband: Baseband) -> Bits:
    """Compare the strength of the two tones over each bit."""
    rate = baseband.rate
    samples = np.concatenate(list(_centred(baseband.samples, rate)))
    per_bit = rate / BIT_RATE
    low, high = (
        np.abs(boxcar(samples * oscillator(-hertz / rate, len(samples)), per_bit))
        for hertz in (-DEVIATION_HZ, DEVIATION_HZ)
    )
    boundaries, _ = recover_clock(high - low, per_bit)
    middles = (boundaries[:-1] + boundaries[1:]) / 2
    zero, one = sample_at(low, middles), sample_at(high, middles)
    # Noise is about as strong in both tones, which gives a contrast of 0.39 on average.
    strength = np.abs(one - zero)
    contrast = strength / np.maximum(one + zero, 1e-4 * float(np.max(one + zero)) + 1e-30)
    present = smooth(contrast, 65) > 0.52
    envelope = sample_at(np.abs(samples), middles)
    return Bits((one > zero).astype(np.uint8), boundaries / rate, present, strength, envelope)


def _centred(samples: NDArray[np.complex64], rate: float) -> Iterator[NDArray[np.complex64]]:
    """Each part shifted so that its tones lie evenly about zero, as balises differ in that.

    A shift makes whole turns in a frame, so the phase runs on from part to part.
    """
    frames = len(samples) // _FRAME
    parts = max(1, round(frames / _FRAMES))
    bin_hz, window = rate / _FRAME, np.hanning(_FRAME).astype(np.float32)
    reach = round(_CENTRE_SEARCH_HZ / bin_hz)
    tried, side = np.arange(-reach, reach + 1), round(DEVIATION_HZ / bin_hz)
    for part in np.split(samples, np.arange(1, parts) * frames // parts * _FRAME):
        framed = part[: len(part) // _FRAME * _FRAME].reshape(-1, _FRAME)
        power = (np.abs(np.fft.fft(framed * window, norm="forward")) ** 2).sum(axis=0)
        broad = smooth(smooth(np.fft.fftshift(power), 60e3 / bin_hz), 60e3 / bin_hz)
        both_tones = broad[_FRAME // 2 + tried - side] * broad[_FRAME // 2 + tried + side]
        yield part * oscillator(-float(tried[np.argmax(both_tones)]) / _FRAME, len(part))
