"""Which telegram was sent when, and what lay between one and the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from leubench.telegram import Reception, Shaped, UserData, receive
from leubench.waveform._accounting import OWN_RUN
from leubench.waveform._limits import (
    BIT_RATE,
    FEWEST_SEPARATING,
    MOST_SEPARATING,
    SEPARATION,
    Reading,
)
from leubench.waveform._processing.clock import Bits
from leubench.waveform._processing.filters import true_runs

_PAUSE = 500  # bits without signal, after which the receiver starts afresh
_ENDLESS_RUN = 512  # a run this long may leave the telegram before it in an earlier window
_SETTLING = 8  # bits at either end of a capture that the demodulators may get wrong


@dataclass(frozen=True)
class CapturedTelegram:
    user_data: UserData
    shaped: Shaped
    inverted: bool
    start_s: float
    end_s: float
    separating_bits: int | None = None
    """The equal bits between the previous telegram and this one, where they are visible."""
    overheard: bool = False
    """It is a second balise's, heard beneath another telegram."""

    def repeats(self, other: "CapturedTelegram") -> bool:
        return self.user_data == other.user_data and self.inverted == other.inverted


class Timeline:
    def __init__(self) -> None:
        self._found: list[CapturedTelegram] = []
        self._explained: list[tuple[float, float]] = []
        self._repeat_runs: set[int] = set()

    def add(self, bits: Bits, receptions: Sequence[Reception], start_s: float) -> None:
        """Take in the bits of a window that starts at `start_s`."""
        times = start_s + bits.edges
        previous = None
        for reception in receptions:
            found = CapturedTelegram(
                reception.user_data,
                reception.shaped,
                reception.inverted,
                float(times[reception.start]),
                float(times[reception.end]),
                _separation(bits, previous, reception),
            )
            first = reception.start
            if previous is None:
                first -= _resumed(bits, reception, backwards=True)
            elif _is_allowed(found.separating_bits):
                first = previous.end
            run = found.separating_bits or 0
            # A short break within one telegram is a bit error rather than an inserted run.
            if previous and found.repeats(self._found[-1]) and run > 4 * OWN_RUN:
                self._repeat_runs.add(run)
            self._found.append(found)
            self._explained.append((float(times[first]), found.end_s))
            previous = reception
        if previous:
            last = previous.end + _resumed(bits, previous, backwards=False)
            self._explained.append((float(times[previous.end]), float(times[last])))

    def telegrams(self) -> list[CapturedTelegram]:
        merged: list[CapturedTelegram] = []
        # Overlapping windows report a telegram twice; the one that saw what came before it leads.
        for found in sorted(self._found, key=lambda found: found.start_s):
            if merged and found.repeats(merged[-1]):
                last = merged[-1]
                same_start = found.start_s - last.start_s < 1 / BIT_RATE and len(merged) > 1
                run = last.separating_bits
                if run is None and same_start:
                    run = found.separating_bits
                merged[-1] = replace(last, end_s=max(last.end_s, found.end_s), separating_bits=run)
            else:
                merged.append(found if merged else replace(found, separating_bits=None))
        return merged

    def coverage(self, duration_s: float) -> float:
        covered = reached = 0.0
        slack = 2 * _SETTLING / BIT_RATE
        for start, end in sorted(self._explained):
            start = 0 if start < slack else start
            end = duration_s if end > duration_s - slack else end
            covered += max(0.0, end - max(start, reached))
            reached = max(reached, end)
        return round(min(1.0, covered / duration_s), 6) if covered else 0.0

    def separations(self) -> Iterator[Reading]:
        yield Reading.missing(
            SEPARATION, "the capture holds no change of telegram", "nothing of the kind"
        )
        runs = [telegram.separating_bits for telegram in self.telegrams()[1:]]
        for run in (*runs, *self._repeat_runs):
            if run is None:
                reason = "the signal is lost, or holds other bits, between two telegrams"
                yield Reading.missing(SEPARATION, reason)
            else:
                yield Reading.within(SEPARATION, run, 0)


def received(bits: Bits) -> tuple[Bits, list[Reception]]:
    """The telegrams, and the bits with what they prove: however poor, a telegram is a signal."""
    receptions = list(_receptions(bits))
    present = bits.present.copy()
    for each in receptions:
        present[each.start : each.end] = True
    return replace(bits, present=present), receptions


def _receptions(bits: Bits) -> Iterator[Reception]:
    pauses = [(start + end) // 2 for start, end in true_runs(~bits.present, _PAUSE)]
    for start, end in zip([0, *pauses], [*pauses, len(bits.values)], strict=True):
        if bits.present[start:end].any():
            start = max(start, start + int(np.argmax(bits.present[start:end])) - _PAUSE)
            for found in receive(bits.values[start:end]):
                yield replace(found, start=found.start + start, end=found.end + start)


def _is_allowed(run: int | None) -> bool:
    return run is not None and FEWEST_SEPARATING <= run <= MOST_SEPARATING


def _run_length(bits: Bits, index: int, step: int) -> int:
    """How many bits from `index` on, forwards or backwards, are present and equal to it."""
    if not 0 <= index < len(bits.values):
        return 0
    same = (bits.values[index::step] == bits.values[index]) & bits.present[index::step]
    return len(same) if same.all() else int(np.argmin(same))


def _separation(bits: Bits, previous: Reception | None, following: Reception) -> int | None:
    """The length of the inserted run.

    Bits at the ends of the run may as well belong to the telegrams. The whole run is counted,
    except where only that would make it too long: the signal then equals a correct one.
    """
    last = following.start - 1
    run = _run_length(bits, last, -1)
    if previous is None:
        return run if run >= _ENDLESS_RUN else None
    gap = following.start - previous.end
    if gap <= 0:
        return 0
    if run < gap:
        too_few = gap + 2 * OWN_RUN < FEWEST_SEPARATING
        return 0 if too_few and bits.present[previous.end : following.start].all() else None
    whole = run + _run_length(bits, last, 1) - 1
    return min(whole, MOST_SEPARATING) if gap <= MOST_SEPARATING else whole


def _resumed(bits: Bits, reception: Reception, *, backwards: bool) -> int:
    """How many bits beyond a reception are an allowed run and then more of the same telegram.

    An LEU may insert such a run at any time, and the capture may end before the receiver has
    enough bits to confirm the telegram again.
    """
    index, step = (reception.start - 1, -1) if backwards else (reception.end, 1)
    run = _run_length(bits, index, step)
    if not run or run > MOST_SEPARATING + OWN_RUN:
        return 0
    beyond = bits.values[index::step]
    rest = beyond[run:-_SETTLING] ^ np.uint8(reception.inverted)
    if not len(rest):
        return len(beyond)
    whole = run + _run_length(bits, index, -step) - 1
    repeated = (reception.shaped.bits * 5)[::step].encode()
    matches = (rest + ord("0")).tobytes() in repeated
    return len(beyond) if whole >= FEWEST_SEPARATING and matches else 0
