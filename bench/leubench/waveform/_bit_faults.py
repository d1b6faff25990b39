"""Where a captured signal has bits that nothing accounts for, and whether noise may be to blame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leubench.telegram import Reception
from leubench.waveform._accounting import Mask, account, faults
from leubench.waveform._limits import BIT_RATE, FRAGMENT_BITS, STRAY, WRONG_BITS, Reading
from leubench.waveform._processing.clock import Bits
from leubench.waveform._processing.filters import middle, true_runs
from leubench.waveform._processing.spans import Span, union
from leubench.waveform._samples import Floats, Interface

FADED = 0.15
"""Times the strongest telegram. A weaker signal is not judged."""

# All in bits.
_SHORTEST_SIGNAL = 32
_SETTLING, _BLUR = 8, 48  # not judged at an end of the capture, and of the signal
_START_UP = 141  # 250 µs, in which a balise need not send data (5.2.2.9)
_TO_DEFAULT = 341  # in which a balise that has lost C1 may send anything before the separating run
_AROUND, _MARGIN = 200, 16  # that show how clean the capture is, and their distance from a fault
_SHORTEST_PAUSE = 4

_STEADY = 0.08  # scatter of the strength, at which noise does not halve a bit


@dataclass(frozen=True)
class _Fault:
    span: Span
    places: list[int]
    """The microseconds at which its wrong bits start; of a long fault, the first only."""
    stray: bool
    clear: bool
    """The capture is too clean for noise to be the cause."""
    strength: float


class BitFaults:
    """Spans are in bit times from the capture's start."""

    def __init__(self, interface: Interface) -> None:
        self._air = interface == "air"
        self._faults: list[_Fault] = []
        self._heard: list[tuple[Span, float]] = []

    def add(
        self, bits: Bits, receptions: Sequence[Reception], times: Floats, heard: Mask, level: Floats
    ) -> None:
        """Take in a window, with where it holds a signal and its smoothed envelope."""
        stretches = true_runs(heard, _SHORTEST_SIGNAL if receptions else _AROUND)
        if not stretches:
            return
        start, end = stretches[0][0], stretches[-1][1]
        strength = max(middle(bits.strength[x:y:16]) for x, y in stretches)
        self._heard.append(((float(times[start]), float(times[end])), strength))
        first, last = self._judged(bits.strength, start, end)
        if times[0] > _AROUND:  # The window before has seen these bits, and what led to them.
            first = max(first, _AROUND)
        if first >= last:
            return
        found = account(bits.values, receptions, first, last)
        wrong, silent = found.wrong, ~heard
        for x, y in found.runs:  # Silence, or a tone outside the band, can read as equal bits.
            silent[x:y] |= self._is_weak(bits, x, y, start, end)
        for each in receptions:
            silent[each.start : each.end] = False
        wrong[first:last] |= silent[first:last]
        # A short pause can leave the right values by chance. In noise, any bit may be that weak.
        holes = np.zeros_like(wrong)
        weak = (bits.envelope < level / 2) | (bits.strength < level / 4)
        holes[first:last] = (weak & heard)[first:last]
        for x, y in faults(holes) if holes.any() and _is_ever_steady(bits.strength) else ():
            gauges = (bits.strength, bits.envelope) if self._air else (bits.strength,)
            around = (np.concatenate(_flanks(each, x, y, start, end)) for each in gauges)
            if all(len(each) and each.std() < _STEADY * each.mean() for each in around):
                wrong[x:y] |= holes[x:y]
        for x, y in faults(wrong):
            clear, usual = self._is_clear(bits, x, y, start, end)
            ahead = (y <= a < y + _MARGIN < b <= x + _TO_DEFAULT for a, b in found.runs)
            if self._air and any(ahead):
                clear = False
            stray = y - x > FRAGMENT_BITS
            places = np.flatnonzero(wrong[x:y])[: 1 if stray else None] + x
            microseconds = np.rint(times[places] / BIT_RATE * 1e6).astype(int).tolist()
            span = float(times[x]), float(times[y])
            self._faults.append(_Fault(span, microseconds, stray, clear, usual))

    def _judged(self, strength: Floats, start: int, end: int) -> tuple[int, int]:
        """The first bit that the demodulator is sure of, and the one after the last."""
        head, tail = strength[start:end][:_BLUR], strength[start:end][::-1][:_BLUR]
        onset = _START_UP + _MARGIN if self._air else _BLUR
        lead, trail = (int(np.argmax(x > middle(x) / 2)) for x in (head, tail))
        return (
            start + lead + (onset if start or lead > _SHORTEST_PAUSE else _SETTLING),
            end - trail - (_BLUR if end < len(strength) else _SETTLING),
        )

    def _is_weak(self, bits: Bits, x: int, y: int, start: int, end: int) -> bool:
        """Whether a run is weaker than the bits of its value on both sides."""
        strengths, values = (_flanks(z, x, y, start, end) for z in (bits.strength, bits.values))
        alike = [a[b == bits.values[x]] for a, b in zip(strengths, values, strict=True)]
        usual = min((middle(each) for each in alike if len(each)), default=0.0)
        share = 0.8 if self._air and y - x > _SHORTEST_SIGNAL else 0.5
        return y - x > _SETTLING and bool(bits.strength[x:y].mean() < share * usual)

    def _is_clear(self, bits: Bits, x: int, y: int, start: int, end: int) -> tuple[bool, float]:
        """Whether noise cannot have caused a fault, and how strong the signal is beside it."""
        own = bits.strength[max(0, x - 1) : y + 1]
        flanks = _flanks(bits.strength, x, y, start, end)
        around = np.concatenate(flanks) if any(map(len, flanks)) else own
        usual = middle(around)
        if not _is_even(around, usual):
            return False, usual
        if _is_even(own, usual):
            return True, usual
        # Noise that drowns a signal adds power. An up-link that pauses or detunes adds none.
        ends = own[:_SHORTEST_SIGNAL], own[-_SHORTEST_SIGNAL:]
        resumes = all(len(a) or _is_even(b, usual) for a, b in zip(flanks, ends, strict=True))
        if self._air and y - x >= _SHORTEST_PAUSE and resumes and around is not own:
            envelope = middle(np.concatenate(_flanks(bits.envelope, x, y, start, end)))
            return bool(bits.envelope[x:y].max() < 1.25 * envelope), usual
        return False, usual

    def readings(self, strongest: float) -> Iterator[Reading]:
        """`strongest` is the strength of the strongest telegram."""
        yield Reading.within(WRONG_BITS, 0, 0)
        yield Reading.within(STRAY, 0, 0)
        found = [x for x in self._faults if x.strength > FADED * strongest]
        # What is much weaker than the telegrams may be interference.
        clear = [x for x in found if x.clear and x.strength > 0.6 * strongest]
        for start, end in union(x.span for x in clear if x.stray):
            length = round(end - start)
            reason = f"a clean signal carries no valid telegram from {_ms(start)} to {_ms(end)} ms"
            yield Reading(STRAY, length, length, length, reason)
        if any(x.stray for x in found):
            reason = "many bits are no part of a telegram, but noise or the probe may be to blame"
            yield Reading.missing(STRAY, reason)
        sure, every = ({at for x in xs if not x.stray for at in x.places} for xs in (clear, found))
        if every:
            first = f"the first at {min(sure or every) / 1e3:.3f} ms"
            if sure:
                reason = f"a clean signal has wrong, missing or extra bits, {first}"
            else:
                reason = f"bits are wrong, missing or extra, {first}, but noise may be to blame"
            yield Reading(WRONG_BITS, len(sure or every), len(sure), len(every), reason, "signal")
        heard = union(span for span, strength in self._heard if strength > FADED * strongest)
        for (_, end), (start, _) in pairwise(heard):  # Too long for any one window to show.
            reason = f"the signal pauses from {_ms(end)} to {_ms(start)} ms"
            yield Reading.missing(STRAY, reason)


def _flanks(values: NDArray[Any], x: int, y: int, start: int, end: int) -> list[NDArray[Any]]:
    """What the signal from `start` to `end` holds on either side of the fault from `x` to `y`."""
    signal = values[start:end]
    before, after = max(0, x - start - _MARGIN), y - start + _MARGIN
    return [signal[max(0, before - _AROUND) : before], signal[after : after + _AROUND]]


def _is_ever_steady(strength: Floats) -> bool:
    """Spares a capture that is noisy throughout the look at each of its weak bits."""
    blocks = strength[: len(strength) // _AROUND * _AROUND].reshape(-1, _AROUND)
    return bool((blocks.std(axis=1) < _STEADY * blocks.mean(axis=1)).any())


def _is_even(strength: Floats, usual: float) -> bool:
    """Noise that turns a bit leaves others near the decision's threshold."""
    return bool(np.mean(np.abs(strength - usual) >= 0.4 * usual) < 0.02)


def _ms(bits: float) -> str:
    return f"{bits / BIT_RATE * 1e3:.3f}"
