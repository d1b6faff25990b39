"""Reading an output while lamps flash.

An LEU that does not detect the flashing sends one telegram while they are lit, and another while
they are dark, so one look proves nothing.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from leubench.base import clock
from leubench.evidence import Measurement
from leubench.rig import Reading, Watcher

MOST_LOOKS = 24
_LONGEST_GAP = 0.45
"""Of a period: half of it, less a margin for uneven phases."""
_GOLDEN = 0.618034


def together(readings: Sequence[Reading]) -> Reading:
    """Several looks at one output as one, which is no better than the worst of them."""
    worst = max(readings, key=lambda each: max(map(_gravity, each.measurements), default=0))
    if len(readings) == 1:
        return worst
    return replace(
        worst,
        telegrams=tuple(dict.fromkeys(t for each in readings for t in each.telegrams)),
        shaped=tuple(dict.fromkeys(shaped for each in readings for shaped in each.shaped)),
        signal=any(each.signal for each in readings),
        inverted=any(each.inverted for each in readings),
        taken=None,
        other_bits=max(each.other_bits for each in readings),
        coverage=min(each.coverage if each.telegrams else 0.0 for each in readings),
    )


def _gravity(measurement: Measurement) -> int:
    looks_bad = measurement.verdict == "not measurable" and (
        measurement.spoilt or measurement.beyond
    )
    return 2 if measurement.verdict == "fail" else int(looks_bad)


def watch_a_period(watcher: Watcher, look: Callable[[], Reading], flash_hz: float) -> Reading:
    """A watcher misses no telegram, so one whole period shows both phases."""
    watcher.start_watching()
    until = clock() + 1.1 / flash_hz
    reading = look()
    time.sleep(max(0, until - clock()))
    sent = [change.telegram for change in watcher.changes()] or [None]
    return together([reading, *(Reading((each,) if each else ()) for each in sent)])


def look_at_every_phase(
    look: Callable[[], Reading], cycles_at: Callable[[float], float], flash_hz: float
) -> Reading:
    """Until the looks are known to have fallen into both phases, however late the LEU follows.

    A slow reader cannot tell when it looked. It gets `MOST_LOOKS`, begun at ever other phases, so
    that all of them fall into the same half of the period less than once in a million times.
    """
    readings: list[Reading] = []
    spans: list[tuple[float, float]] = []
    first = cycles_at(clock())
    for number in range(MOST_LOOKS):
        aim = first + (number / 3 if number < 3 else number * _GOLDEN)
        time.sleep(number and (aim - cycles_at(clock())) % 1 / flash_hz)
        began = clock()
        readings.append(reading := look())
        earliest, latest = reading.taken or (began, clock())
        spans.append((cycles_at(earliest), cycles_at(latest)))
        if reading.telegrams != readings[0].telegrams or covers_the_period(spans):
            break
    return together(readings)


def covers_the_period(spans: Sequence[tuple[float, float]]) -> bool:
    """Whether every half of a period holds one of these spans whole. They count in periods."""
    return all(
        any(0 < (start - after) % 1 <= _LONGEST_GAP - (end - start) for start, end in spans)
        for after, _ in spans
    )
