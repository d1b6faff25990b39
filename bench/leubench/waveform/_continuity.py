"""What a capture holds besides telegrams: a signal that stops, sticks or carries other bits."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from leubench.telegram import Reception
from leubench.waveform._bit_faults import FADED, BitFaults
from leubench.waveform._limits import (
    BIT_RATE,
    C1_DROPOUT,
    FRAGMENT_BITS,
    MOST_SEPARATING,
    SEPARATION,
    STRAY,
    WRONG_BITS,
    Limit,
    Reading,
)
from leubench.waveform._processing.clock import Bits
from leubench.waveform._processing.filters import middle, smooth, true_runs
from leubench.waveform._processing.spans import Span, union, without
from leubench.waveform._samples import Floats, Interface

# All in bits.
_STUCK = MOST_SEPARATING + 20  # 8 of a telegram at either end, and the clock's drift
_BLUR = 64  # how uncertain the ends of a signal are
_SWITCH = 2 * FRAGMENT_BITS + MOST_SEPARATING + _BLUR
_SHORTEST_DROPOUT = 16

_LOUD = 0.7  # times the envelope of the strongest telegram


class Continuity:
    """Spans are in bit times from the capture's start, and are joined across windows at the end."""

    def __init__(self, interface: Interface) -> None:
        self._interface = interface
        self._telegrams: list[Span] = []
        self._signal: list[Span] = []
        self._stuck: list[tuple[Span, float]] = []
        self._gone: list[Span] = []
        self._lost: list[Span] = []
        self._faults = BitFaults(interface)
        self._strength = 0.0
        """With `_envelope`, that of the strongest telegram so far."""
        self._envelope = 0.0

    def add(self, bits: Bits, receptions: Sequence[Reception], start_s: float) -> None:
        """Take in a window that starts at `start_s`."""
        times = (start_s + bits.edges) * BIT_RATE
        stray = np.ones(len(bits.values), np.bool_)
        for each in receptions:
            self._telegrams += _spans(times, [(each.start, each.end)])
            self._strength = max(self._strength, float(bits.strength[each.start : each.end].mean()))
            self._envelope = max(self._envelope, middle(bits.envelope[each.start : each.end]))
        absent, level = ~bits.present, smooth(bits.envelope, _BLUR / 4)
        if self._telegrams:
            faded = level < FADED * self._envelope
            # A balise fades as the antenna passes. While it is loud, it has to send data.
            loud = self._interface == "air" and level >= _LOUD * self._envelope
            absent = (absent | faded) & np.logical_not(loud)
        for start, end in true_runs(absent, _BLUR):
            stray[start:end] = False
        self._signal += _spans(times, true_runs(stray))
        for each in receptions:
            stray[each.start : each.end] = False
        self._faults.add(bits, receptions, times, ~absent, level)
        if stray.any():
            self._add_stuck(bits, times)
        if self._interface == "c" and self._telegrams:
            self._add_silence(bits, times)

    def _add_stuck(self, bits: Bits, times: Floats) -> None:
        equal = (bits.values[1:] == bits.values[:-1]) & bits.present[1:]
        for start, last in true_runs(equal, _STUCK):
            # Silence beside a run can read as more of it.
            strength = bits.strength[start : last + 1]
            loud = np.flatnonzero(strength > np.percentile(strength, 90) / 2)
            if len(loud) > _STUCK and _is_clean(strength := strength[loud[0] : loud[-1] + 1]):
                span = float(times[start + loud[0]]), float(times[start + loud[-1] + 1])
                self._stuck.append((span, float(strength.mean())))

    def _add_silence(self, bits: Bits, times: Floats) -> None:
        # Half of any permitted level is too little, whatever the capture's scale and load.
        weak = smooth(bits.envelope, 5) < self._envelope / 2
        self._gone += _spans(times, true_runs(weak, _SHORTEST_DROPOUT))
        self._lost += _spans(times, true_runs(~bits.present & ~weak, _BLUR))

    def readings(self, trouble: str) -> Iterator[Reading]:
        """`trouble` is what about the capture may have hidden a telegram."""
        if not self._telegrams:
            for limit in (STRAY, C1_DROPOUT, WRONG_BITS):
                yield Reading.missing(limit, "there is no telegram")
            return
        faults = self._faults.readings(self._strength)
        for reading in chain(self._stuck_bits(), faults, self._quick_switches(), self._dropouts()):
            excused = trouble and reading.verdict == "fail"
            yield Reading.missing(reading.limit, trouble) if excused else reading

    def _stuck_bits(self) -> Iterator[Reading]:
        # What is much weaker than the telegrams may be interference.
        for span in union(x for x, strength in self._stuck if strength > 0.6 * self._strength):
            yield _fault(SEPARATION, span, "the signal stays at one bit value")

    def _quick_switches(self) -> Iterator[Reading]:
        if any(end - start > _SWITCH for start, end in without(self._signal, self._telegrams)):
            reason = "there is no valid telegram for longer than one switch explains"
            yield Reading.missing(STRAY, reason)

    def _dropouts(self) -> Iterator[Reading]:
        yield Reading.within(C1_DROPOUT, 0, 0)
        first = min(self._telegrams)[0]
        onset = min((start for start, end in self._signal if end - start > _BLUR), default=first)
        for start, end in union(self._gone):
            if start > first:
                yield _fault(C1_DROPOUT, (start, end), "C1 is gone, or below half of its level,")
            elif start > onset + _BLUR:
                reason = "C1 pauses before the first telegram, as it may while an LEU starts"
                yield Reading.missing(C1_DROPOUT, reason)
        if any(x > first and y - x >= _BLUR for x, y in without(self._lost, self._telegrams)):
            reason = "C1 is lost in noise for a time, and the probe may be to blame"
            yield Reading.missing(C1_DROPOUT, reason)


def _spans(times: Floats, runs: Iterable[tuple[int, int]]) -> list[Span]:
    return [(float(times[start]), float(times[end])) for start, end in runs]


def _fault(limit: Limit, span: Span, what: str) -> Reading:
    start_ms, end_ms = (bits / BIT_RATE * 1e3 for bits in span)
    length = round(span[1] - span[0])
    return Reading(limit, length, length, length, f"{what} from {start_ms:.3f} to {end_ms:.3f} ms")


def _is_clean(strength: Floats) -> bool:
    """Whether so few bits are near the decision's threshold that next to none can be wrong."""
    return bool(np.mean(strength <= 0.4 * smooth(strength, 65)) < 0.02)
