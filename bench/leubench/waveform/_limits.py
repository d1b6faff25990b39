"""The limits of SUBSET-036 issue 4.0.0, and judging a reading against them."""

import math
from dataclasses import dataclass
from typing import Literal

from leubench.evidence import Grade, Measurement
from leubench.waveform._samples import Interface

TestLoad = float | Literal["standard"] | None
"""Ohms; "standard" takes each limit's own load as given; with None nothing is judged."""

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
C1_DROPOUT = Limit("c1_dropout", "bit", None, 0, C1_LEVEL.clause)

C1_SHAPE = (C1_RISE, C1_FALL, C1_JITTER, C1_EYE)
C6 = (C6_LEVEL, C6_FREQUENCY, C6_HARMONIC)
LIMITS: dict[Interface, tuple[Limit, ...]] = {
    "c": (C1_LEVEL, C1_RATE, *C1_SHAPE, C1_DROPOUT, *C6, SEPARATION, STRAY),
    "air": (CENTRE, CENTRE_16, DEVIATION, DEVIATION_16, AIR_RATE, SEPARATION, STRAY),
}


@dataclass(frozen=True)
class Reading:
    """A value from one part of a capture, and the range that the true value lies in."""

    limit: Limit
    value: float | None
    least: float = -math.inf
    most: float = math.inf
    reason: str = ""
    spoilt: bool = False
    """The signal was there but could not be measured, so good parts cannot make up for it."""

    @classmethod
    def within(cls, limit: Limit, value: float, doubt: float) -> "Reading":
        return cls(limit, value, value - doubt, value + doubt)

    @classmethod
    def missing(cls, limit: Limit, reason: str, *, spoilt: bool = False) -> "Reading":
        return cls(limit, None, reason=reason, spoilt=spoilt)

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
            return (3 if self.spoilt else 0), 0.0
        rank = {"pass": 1, "not measurable": 2, "fail": 4}[self.verdict]
        return rank, -self.limit.margin(self.value)


def judge(reading: Reading, test_load: TestLoad) -> Measurement:
    limit, verdict, reason = reading.limit, reading.verdict, reading.reason
    value = None if reading.value is None else round(float(reading.value), limit.decimals)
    if value is not None:
        if verdict == "not measurable" and not reason:
            reason = (
                "too near the limit for this capture's noise and resolution: the value lies "
                f"between {reading.least:.{limit.decimals}f} and {reading.most:.{limit.decimals}f}"
            )
        if excuse := _wrong_load(limit, test_load):
            verdict, reason = "not judged", "; ".join(filter(None, [excuse, reading.reason]))
    clause = f"SUBSET-036 {limit.clause}"
    return Measurement(
        limit.name, value, limit.unit, limit.low, limit.high, clause, verdict, reason
    )


def _wrong_load(limit: Limit, test_load: TestLoad) -> str:
    if test_load is None:
        return "no test load is declared"
    if test_load == "standard" or limit.load is None:
        return ""
    if math.isclose(test_load, limit.load, rel_tol=0.01):
        return ""
    return f"the limit holds for {limit.load:g} ohms, and the load is {test_load:g} ohms"


def too_coarse(rate: float, needed: float) -> str:
    """Why a sample rate does not suffice, or nothing if it does."""
    if rate >= needed * 0.999:
        return ""
    return f"needs at least {needed / 1e6:g} MS/s, and the capture has {rate / 1e6:.4g} MS/s"
