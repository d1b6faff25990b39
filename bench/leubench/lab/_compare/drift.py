"""How far timing and levels have moved between two runs."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from leubench.base import InputError, choices, quote
from leubench.evidence import Measurement
from leubench.verification import Outcome, Step


@dataclass(frozen=True)
class Tolerance:
    amount: float
    percent: bool = False

    def around(self, value: float) -> float:
        return abs(value) * self.amount / 100 if self.percent else self.amount


# Our own choice, in each quantity's unit. No standard says how far firmware versions may differ.
_DEFAULTS = {
    "switching_time": 10,
    "switching_time_flashing": 1000,
    "recovery_time": 0.5,
    "separating_bits": 8,
    "c1_level": 0.5,
    "c1_rate": 30,
    "c1_rise_time": 25,
    "c1_fall_time": 25,
    "c1_jitter": 15,
    "c1_eye": 5,
    "c6_level": 0.5,
    "c6_frequency": 20,
    "c6_second_harmonic": 15,
    "centre_frequency": 25_000,
    "centre_frequency_16_bits": 25_000,
    "deviation": 5000,
    "deviation_16_bits": 10_000,
    "air_rate": 2000,
    "c1_dropout": 0,
    "stray_bits": 0,
}
_OTHERS = Tolerance(10, percent=True)


def parse_tolerances(texts: Iterable[str]) -> dict[str, Tolerance]:
    """The defaults, changed by `c1_level=0.2` or `switching_time=15%`."""
    tolerances = {name: Tolerance(amount) for name, amount in _DEFAULTS.items()}
    for text in texts:
        match = re.fullmatch(r"(\w+) *= *([0-9]{1,12}(?:\.[0-9]+)?) *(%?)", text.strip().lower())
        if not match:
            raise InputError(f"{quote(text)} is no tolerance; write c1_level=0.2 or c1_level=2%")
        if match[1] not in _DEFAULTS:
            hint = choices(match[1], _DEFAULTS)
            raise InputError(f"there is no quantity {quote(match[1])}; {hint}")
        tolerances[match[1]] = Tolerance(float(match[2]), bool(match[3]))
    return tolerances


@dataclass(frozen=True)
class Drift:
    """One quantity at one place. `old` or `new` is `None` where that run did not measure it."""

    place: str
    name: str
    unit: str
    old: float | None
    new: float | None
    tolerance: float | None = None
    beyond: bool = False
    basis: str = ""
    """Which values stand for all."""

    @property
    def one_sided(self) -> bool:
        return self.old is None or self.new is None


_Pair = tuple[Step, Measurement | None, Measurement | None]


def drifts(
    steps: Iterable[tuple[Step, Outcome, Outcome]], tolerances: Mapping[str, Tolerance]
) -> Iterator[Drift]:
    """Over the steps that both runs have judged."""
    pairs: dict[tuple[str, str], list[_Pair]] = {}
    for step, *outcomes in steps:
        old, new = ({m.name: m for m in o.measurements if m.value is not None} for o in outcomes)
        for name in old | new:
            place = f"{step.subject} {step.place}"
            pairs.setdefault((place, name), []).append((step, old.get(name), new.get(name)))
    for (place, name), found in pairs.items():
        yield _drift(place, found, tolerances.get(name, _OTHERS))


def _drift(place: str, pairs: Sequence[_Pair], tolerance: Tolerance) -> Drift:
    some = next(m for _, *sides in pairs for m in sides if m)
    both = [(step, old, new) for step, old, new in pairs if old and new]
    if not both:
        old, new = (_median(pair[side] for pair in pairs) for side in (1, 2))
        return Drift(place, some.name, some.unit, old, new)
    if some.bounds:
        # One slow change among many quick ones is a finding, so durations go step by step.
        step, before, after = max(both, key=lambda pair: _excess(pair[1], pair[2], tolerance))
        allowed, beyond = tolerance.around(before.value or 0), _excess(before, after, tolerance) > 0
        basis = f"{step.condition}, the furthest apart of {len(both)}"
        return Drift(place, some.name, some.unit, before.value, after.value, allowed, beyond, basis)
    was, now = _median(old for _, old, _ in both) or 0, _median(new for _, _, new in both) or 0
    allowed, basis = tolerance.around(was), f"median of {len(both)}"
    return Drift(place, some.name, some.unit, was, now, allowed, abs(now - was) > allowed, basis)


def _median(measurements: Iterable[object]) -> float | None:
    values = [m.value for m in measurements if isinstance(m, Measurement) and m.value is not None]
    return median(values) if values else None


def _excess(old: Measurement, new: Measurement, tolerance: Tolerance) -> float:
    """Only the gap between the bounds counts: within them, the host may have been slow."""
    (a, b), (c, d) = (m.bounds or (m.value or 0, m.value or 0) for m in (old, new))
    return max(c - b, a - d) - tolerance.around(old.value or 0)
