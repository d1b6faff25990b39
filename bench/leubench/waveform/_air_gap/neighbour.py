"""A second balise that is heard beneath the one under the pick-up loop."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leubench.waveform._air_gap.fsk import Baseband, demodulate
from leubench.waveform._air_gap.tones import Tones
from leubench.waveform._processing.filters import smooth
from leubench.waveform._samples import Floats, Samples
from leubench.waveform._timeline import CapturedTelegram, received

HEARD, DISTURBING = 0.003, 0.015
"""Beats as a share of the amplitude. They are about half of the second signal's share."""

_BEAT_HZ, _FLOOR_HZ = (0.4e6, 0.75e6), (1.0e6, 1.35e6)
_FRAME = 128
_PHASES = 8
_STEADY_BITS = 200


class Piece:
    """The samples of some bits, each with its place in the pattern of those bits."""

    def __init__(self, baseband: Baseband, edges: Floats, tones: Tones) -> None:
        self._baseband, self._tones = baseband, tones
        # The second signal shakes the recovered clock, and a balise's own is steady.
        number = np.arange(len(edges))
        self._per_bit, start = np.polyfit(number, edges * baseband.rate, 1).tolist()
        self._begin = max(0, int(np.ceil(start)))
        self._samples = baseband.samples[self._begin : int(start + self._per_bit * number[-1])]
        self._position = (np.arange(len(self._samples)) + self._begin - start) / self._per_bit
        padded = np.pad(tones.ones.astype(np.intp), 1, "edge")
        pattern = padded[:-2] * 4 + padded[1:-1] * 2 + padded[2:]
        part = (self._position * _PHASES).astype(np.intp)
        self._slot = pattern[part // _PHASES] * _PHASES + part % _PHASES

    def beats(self) -> float:
        """Where two balises send different tones, the amplitude beats at twice the deviation.

        Noise is as strong at other frequencies, and a balise's own ripple follows its bits.
        """
        level = np.abs(self._samples)
        mean = smooth(level, 32 * self._per_bit)
        level = level / np.maximum(mean, mean.max() / 4)
        rest = level - self._by_pattern(level).real
        frames = rest[: len(rest) // _FRAME * _FRAME].reshape(-1, _FRAME) * np.hanning(_FRAME)
        power = (np.abs(np.fft.rfft(frames, norm="forward")) ** 2).mean(axis=0) * 2 / 0.375
        hertz = np.fft.rfftfreq(_FRAME, 1 / self._baseband.rate)
        beat, floor = (power[(hertz > x) & (hertz < y)].sum() for x, y in (_BEAT_HZ, _FLOOR_HZ))
        return float(np.sqrt(beat)) if beat > 3 * floor else 0.0

    def overheard(self, start_s: float) -> Iterator[CapturedTelegram]:
        """Rebuild the stronger signal from its bits, take it away, and decode what is left."""
        model = self._rebuilt()
        for own in (self._fitted_by_pattern(model), self._fitted_by_tone(model)):
            rest = replace(self._baseband, samples=(self._samples - own).astype(np.complex64))
            bits, receptions = received(demodulate(rest))
            times = start_s + self._begin / rest.rate + bits.edges
            for x in receptions:
                span = float(times[x.start]), float(times[x.end])
                yield CapturedTelegram(x.user_data, x.shaped, x.inverted, *span, overheard=True)

    def _rebuilt(self) -> Samples:
        """An ideal signal with these bits and tones, and the amplitude 1."""
        signs = 2.0 * self._tones.ones - 1
        swing = np.interp(self._position, np.arange(len(signs) + 1), np.append(0, signs.cumsum()))
        terms = np.vstack([np.ones(len(swing)), self._position, swing])
        turns = np.angle(self._samples[1:] * self._samples[:-1].conj())
        phase = np.append(0, np.cumsum(turns, dtype=np.float64))
        model: Samples = np.exp(1j * (np.linalg.lstsq(terms.T, phase, rcond=None)[0] @ terms))
        return model

    def _fitted_by_pattern(self, model: Samples) -> Samples:
        """This follows a real balise best, but takes in a neighbour with the very same tones."""
        model = model * self._slow(self._samples * model.conj())
        gain = self._by_pattern(self._samples * model.conj()) / self._by_pattern(np.abs(model) ** 2)
        fitted: Samples = model * gain
        return fitted

    def _fitted_by_tone(self, model: Samples) -> Samples:
        """What a tone has while this balise sends the other one is the neighbour's share of it."""
        ones = self._tones.ones[self._position.astype(np.intp)]
        fitted = np.zeros_like(model)
        for sent, turns in ((ones, 1), (~ones, -1)):
            tone = model * np.exp(2j * np.pi * turns * self._position * ~sent)
            heard = self._samples * tone.conj()
            on, off = (self._slow(heard * x) / (self._slow(x) + 1e-9) for x in (sent, ~sent))
            fitted += tone * sent * (on - off)
        return fitted

    def _slow(self, values: NDArray[Any]) -> NDArray[Any]:
        return smooth(values, _STEADY_BITS * self._per_bit)

    def _by_pattern(self, values: Samples) -> Samples:
        """For each sample, the mean of those at the same place among the same three bits."""
        sums = np.bincount(self._slot, values.real) + 1j * np.bincount(self._slot, values.imag)
        means: Samples = (sums / np.maximum(np.bincount(self._slot), 1))[self._slot]
        return means
