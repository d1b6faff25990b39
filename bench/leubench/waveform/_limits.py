"""The limits of SUBSET-036 issue 4.0.0, and judging a reading against them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from leubench.evidence import Claim, Grade, Measurement
from leubench.waveform._samples import Interface

TestLoad = float | Literal["standard"] | None
"""Ohms; "standard" takes each limit's own load as given; None judges what needs no load."""

BIT_RATE = 564_480.0
CENTRE_HZ = 4_234_000.0
DEVIATION_HZ = 282_240.0
C6_HZ = 8_820.0
RATE_BITS = 1500
FEWEST_SEPARATING, MOST_SEPARATING = 75, 128
FRAGMENT_BITS = 1023 + 77
"""With fewer bits of a long telegram the receiver of 4.3.4.1 does not report it."""
EYE_JITTER_S, EYE_PEAK_AT, EYE_HEIGHT = 60e-9, 0.6, 0.74


@dataclass(frozen=True)
class Limit:
    name: str
    unit: str
    low: float | None
    high: float | None
    clause: str
    decimals: int = 0
    load: float | None = None
    """The resistance that the limit holds for, where it depends on one."""

    def margin(self, value: float) -> float:
        """How far inside the limits a value lies; negative outside."""
        return min(
            math.inf if self.low is None else value - self.low,
            math.inf if self.high is None else self.high - value,
        )


def _around(nominal: float, tolerance: float) -> tuple[float, float]:
    return round(nominal - tolerance, 1), round(nominal + tolerance, 1)


C1_LEVEL = Limit("c1_level", "Vpp", 14, 18, "5.3.2.3.2.1", 2, load=120)
C1_RATE = Limit("c1_rate", "bit/s", *_around(BIT_RATE, BIT_RATE * 200e-6), "5.3.2.3.2.5", 1)
C1_RISE = Limit("c1_rise_time", "ns", 100, None, "5.3.2.3.2.8", 1, load=120)
C1_FALL = Limit("c1_fall_time", "ns", 100, None, "5.3.2.3.2.8", 1, load=120)
C1_JITTER = Limit("c1_jitter", "ns", None, 60, "5.3.2.3.2.7", 1, load=120)
C1_EYE = Limit("c1_eye", "%", 74, None, "5.3.2.3.2.6", 1, load=120)
C6_LEVEL = Limit("c6_level", "Vpp", 20, 23, "5.3.3.2.2.1", 2, load=170)
C6_FREQUENCY = Limit("c6_frequency", "Hz", *_around(C6_HZ, 100), "5.3.3.2.2.3", 1)
C6_HARMONIC = Limit("c6_second_harmonic", "dBc", None, -20, "5.3.3.2.2.4", 1, load=170)
CENTRE = Limit("centre_frequency", "Hz", *_around(CENTRE_HZ, 175e3), "5.2.2.2.2")
CENTRE_16 = Limit("centre_frequency_16_bits", "Hz", CENTRE.low, CENTRE.high, CENTRE.clause)
DEVIATION = Limit("deviation", "Hz", *_around(DEVIATION_HZ, DEVIATION_HZ * 0.07), "5.2.2.2.2")
DEVIATION_16 = Limit("deviation_16_bits", "Hz", DEVIATION.low, DEVIATION.high, DEVIATION.clause)
AIR_RATE = Limit("air_rate", "bit/s", *_around(BIT_RATE, BIT_RATE * 0.025), "5.2.2.2.3")
SEPARATION = Limit("separating_bits", "bit", FEWEST_SEPARATING, MOST_SEPARATING, "4.3.3")
STRAY = Limit("stray_bits", "bit", None, FRAGMENT_BITS, "4.3.3")
WRONG_BITS = Limit("wrong_bits", "bit", None, 0, "4.3.3")
C1_DROPOUT = Limit("c1_dropout", "bit", None, 0, C1_LEVEL.clause)

C1_SHAPE = (C1_RISE, C1_FALL, C1_JITTER, C1_EYE)
C6 = (C6_LEVEL, C6_FREQUENCY, C6_HARMONIC)
LIMITS: dict[Interface, tuple[Limit, ...]] = {
    "c": (C1_LEVEL, C1_RATE, *C1_SHAPE, C1_DROPOUT, *C6, SEPARATION, STRAY, WRONG_BITS),
    "air": (CENTRE, CENTRE_16, DEVIATION, DEVIATION_16, AIR_RATE, SEPARATION, STRAY, WRONG_BITS),
}

USUAL_LOAD = 120.0
# A return loss of 4 dB (5.3.3.2.2.2) lets C6 fall to 0.746 of its level when the load goes from 170
# to 120 ohms. No passive source gives more into the smaller load.
_C6_INTO_USUAL_LOAD = replace(C6_LEVEL, low=14.9)

Obstacle = Literal["signal", "rig", "too little", "nothing of the kind"]
"""Why a value is missing or in doubt. Other parts of a capture can make up for the last two."""


@dataclass(frozen=True)
class Reading:
    """A value from one part of a capture, and the range that the true value lies in."""

    limit: Limit
    value: float | None
    least: float = -math.inf
    most: float = math.inf
    reason: str = ""
    obstacle: Obstacle = "rig"

    @classmethod
    def within(cls, limit: Limit, value: float, doubt: float) -> "Reading":
        return cls(limit, value, value - doubt, value + doubt)

    @classmethod
    def missing(cls, limit: Limit, reason: str, obstacle: Obstacle = "signal") -> "Reading":
        """The signal is to blame unless something else is known to be."""
        return cls(limit, None, reason=reason, obstacle=obstacle)

    def less_noise(self, certain: float, expected: float = 2 / 3) -> "Reading":
        """Noise pushes an extreme outwards. Where that leaves it undecided, estimate the true one.

        `certain` allows for the most noise, of which a share is to be `expected`.
        """
        if self.value is None or self.verdict != "not measurable":
            return self
        return replace(self, value=self.value + (certain - self.value) * expected)

    @property
    def verdict(self) -> Grade:
        low, high = self.limit.low, self.limit.high
        if self.value is None:
            return "not measurable"
        if (low is not None and self.most < low) or (high is not None and self.least > high):
            return "fail"
        if (low is None or self.least >= low) and (high is None or self.most <= high):
            return "pass"
        return "not measurable"

    @property
    def severity(self) -> tuple[int, float]:
        """Of all the readings of a quantity, the one that sorts last is reported."""
        if self.value is None:
            return {"signal": 4, "rig": 3}.get(self.obstacle, 0), 0.0
        margin = self.limit.margin(self.value)
        undecided = 4 if margin < 0 or self.obstacle == "signal" else 2
        return {"pass": 1, "not measurable": undecided, "fail": 5}[self.verdict], -margin


def judge(readings: Iterable[Reading], test_load: TestLoad) -> Measurement:
    """The worst of the readings of one quantity."""
    readings = list(readings)
    reading = _worst(readings)
    limit, verdict, reason = reading.limit, reading.verdict, reading.reason
    if excuse := _wrong_load(limit, test_load):
        verdict, reason = "not judged", "; ".join(filter(None, [excuse, reading.reason]))
        if limit is C6_LEVEL and _is(test_load, USUAL_LOAD):
            worst = _worst(replace(each, limit=_C6_INTO_USUAL_LOAD) for each in readings)
            if worst.verdict == "fail":
                excuse = "no permitted source that gives this into 120 ohms meets the limit"
                reading, verdict = worst, "fail"
                reason = "; ".join(filter(None, [excuse, worst.reason]))
    elif verdict == "not measurable" and not reason:
        reason = (
            "too near the limit for this capture's noise and resolution: the value lies "
            f"between {reading.least:.{limit.decimals}f} and {reading.most:.{limit.decimals}f}"
        )
    return Measurement(
        limit.name,
        None if reading.value is None else round(float(reading.value), limit.decimals),
        limit.unit,
        limit.low,
        limit.high,
        f"SUBSET-036 {limit.clause}",
        verdict,
        reason,
        spoilt=verdict == "not measurable" and reading.obstacle == "signal",
        applies=reading.obstacle != "nothing of the kind",
    )


def _worst(readings: Iterable[Reading]) -> Reading:
    return max(readings, key=lambda reading: reading.severity)


def _is(test_load: TestLoad, ohms: float) -> bool:
    return isinstance(test_load, float | int) and math.isclose(test_load, ohms, rel_tol=0.01)


def _wrong_load(limit: Limit, test_load: TestLoad) -> str:
    if limit.load is None or test_load == "standard" or _is(test_load, limit.load):
        return ""
    if test_load is None:
        return "no test load is declared"
    return f"the limit holds for {limit.load:g} ohms, and the load is {test_load:g} ohms"


def too_coarse(rate: float, needed: float) -> str:
    """Why a sample rate does not suffice, or nothing if it does."""
    if rate >= needed * 0.999:
        return ""
    return f"needs at least {needed / 1e6:g} MS/s, and the capture has {rate / 1e6:.4g} MS/s"


UNMEASURED = {
    "c1_rate": "On Interface C: C6 in each single period and its higher harmonics, each single "
    "edge and those at the start of a bit, return loss and C4",
    "air_rate": "In the air gap: MTIE, amplitude jitter, bandwidth, start-up and field strength",
}
"""By the quantity that shows which interface was measured."""


def beyond_our_methods(measured: Iterable[str]) -> list[Claim]:
    """A reader would take a PASS on some limits of SUBSET-036 to mean all of them."""
    reason = "SUBSET-036 limits these too, and leubench does not measure them."
    return [Claim(UNMEASURED[name], reason=reason) for name in sorted({*measured} & {*UNMEASURED})]
