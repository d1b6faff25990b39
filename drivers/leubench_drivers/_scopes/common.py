"""What all oscilloscope drivers share: their settings, and the way from samples to a reading."""

import zlib
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from leubench.base import RigError
from leubench.rig import Reading
from leubench.waveform import Analysis, analyse
from leubench_drivers._scopes.ranging import Ranging, Shot
from leubench_drivers._scopes.set_up import SetUp
from leubench_drivers._transports.scpi import Instrument, VisaSettings

_USUAL_RANGE_V = {"c": 56.0, "air": 4.0}
"""C1 and C6 together reach 41 V peak to peak; a pick-up loop gives far less."""
_NARROWEST_RANGE_V = {"c": 56.0, "air": 0.008}
"""A signal on the cable that is small at the usual range is too small anyway."""
_MOST_RETAKES = 8
_FROZEN = "the scope gives the same samples as before, so it did not acquire"

CaptureMs = Annotated[float, Field(ge=2, le=1000)]
_Positive = Annotated[float, Field(gt=0)]


class ScopeSettings(VisaSettings):
    channel: Annotated[int, Field(ge=1, le=8)] = 1
    interface: Annotated[Literal["c", "air"], BeforeValidator(lambda v: str(v).lower())] = "c"
    test_load_ohm: _Positive | None = None
    """The resistor in place of the balise. Without it, limits that need a load are not judged."""
    probe: _Positive | None = None
    """The probe's attenuation. By default the scope's own setting stays."""
    range_v: _Positive | None = None
    min_level_v: Annotated[float, Field(ge=0)] = 3.0
    """On Interface C, a weaker signal is not taken for the output's own."""
    capture_ms: CaptureMs = 5.0
    points: Annotated[int, Field(ge=1000, le=50_000_000)] | None = None


class Scope(ABC):
    def __init__(self, settings: ScopeSettings) -> None:
        self._settings = settings
        self._scope = Instrument.shared(settings)
        self._source = f"CHAN{settings.channel}"
        self._set_up = SetUp(self._scope, self._source)
        usual_v = settings.range_v or _USUAL_RANGE_V[settings.interface]
        self._ranging = Ranging(usual_v, _NARROWEST_RANGE_V[settings.interface])
        self._scales: dict[float, tuple[float, float]] = {}
        """What the scope last made of the wanted range and of the time base."""
        self._fingerprint: int | None = None
        self._noise_free = False
        self._has_moved = False

    @abstractmethod
    def _acquire(self, range_v: float) -> Shot:
        """Acquire now, and prove that it was done: old samples must never be returned."""

    def identity(self) -> str:
        return self._scope.identity()

    def interface(self) -> Literal["c", "air"]:
        return self._settings.interface

    def read(self) -> Reading:
        shot = self._capture()
        if self._fingerprint is None:  # The first capture only serves to compare the second with.
            self._fingerprint, shot = zlib.crc32(shot.codes.data), self._capture()
            self._noise_free = self._repeats(shot)
        elif self._repeats(shot) and not (self._noise_free and self._has_moved):
            raise RigError(_FROZEN)
        shot, found = self._at_best_range(shot)
        self._refuse_unusable(shot, found)
        return Reading(
            telegrams=tuple(telegram.user_data for telegram in found.telegrams),
            shaped=tuple(telegram.shaped for telegram in found.telegrams),
            signal=found.signal,
            inverted=any(telegram.inverted for telegram in found.telegrams),
            coverage=found.coverage,
            measurements=tuple(found.measurements),
            plots=found.plots,
            taken=shot.taken,
            other_bits=found.other_bits,
        )

    def _capture(self) -> Shot:
        """Scales that change unasked show that a knob was turned, perhaps the probe's ratio."""
        wanted_v = self._ranging.wanted_v
        for _ in range(2):
            with self._scope.lock:
                try:
                    gain = self._set_up.probe(self._settings.probe)
                    shot = self._acquire(wanted_v / gain)
                except BaseException:
                    self._set_up.forget()
                    raise
            scales = shot.volts_per_code, shot.seconds_per_point
            expected, self._scales = self._scales.get(wanted_v, scales), {wanted_v: scales}
            if scales == expected:
                break
            self._set_up.forget()
        return replace(shot, volts_per_code=shot.volts_per_code * gain)

    def _repeats(self, shot: Shot) -> bool:
        """Noise and phase make every acquisition of a signal differ, whatever the scope claims.

        A simulator without noise is told by its first two captures, and may repeat itself once it
        has shown that it follows its input.
        """
        before, self._fingerprint = self._fingerprint, zlib.crc32(shot.codes.data)
        self._has_moved |= self._fingerprint != before
        return self._fingerprint == before and shot.extremes[0] != shot.extremes[1]

    def _analyse(self, shot: Shot) -> Analysis:
        settings = self._settings
        return analyse(shot.waveform, settings.interface, test_load=settings.test_load_ohm)

    def _at_best_range(self, shot: Shot) -> tuple[Shot, Analysis]:
        """Capture again while another range may show more. That never lifts what was seen."""
        ranging, found = self._ranging, self._analyse(shot)
        for _ in range(_MOST_RETAKES):
            if (better_v := ranging.better(shot, found)) is None:
                break
            before_v, ranging.wanted_v = ranging.wanted_v, better_v
            again = self._capture()
            repeated = self._repeats(again)
            if again.range_v == shot.range_v:
                ranging.ends_at(shot)
                break
            if repeated:
                raise RigError(_FROZEN)
            later = self._analyse(again)
            # What clipped has gone, so the wider range does not show what it was.
            passing = again.needed_v < 0.7 * shot.range_v < 0.7 * again.range_v
            passing &= bool(found.telegrams or later.telegrams)
            if passing or (_fails(found) and not _fails(later)):
                ranging.wanted_v = before_v
                return _with_telegrams_of((shot, found), (again, later))
            shot, found = _with_telegrams_of((again, later), (shot, found))
        return shot, found

    def _refuse_unusable(self, shot: Shot, found: Analysis) -> None:
        if not found.telegrams and not _fails(found):
            clipped = "it is clipped; check the probe, or use one with a higher ratio"
            reason = clipped if shot.at_rail and not found.misplaced else found.unusable
            if reason:
                raise RigError(f"the capture cannot be used: {reason}")
        # Decoding works at any scale, so a dead output could pass on its neighbour's signal.
        if found.coverage > 0.9 and self._settings.interface == "c" and not _fails(found):
            measured = next(each for each in found.measurements if each.name == "c1_level")
            level = measured.value or 2 * float(np.std(shot.waveform.volts))
            if level < self._settings.min_level_v:
                raise RigError(
                    f"C1 has only {level:.2g} Vpp, which may be crosstalk into a dead output; "
                    "check the probe's factor (`probe`), or lower `min_level_v`"
                )

    def close(self) -> None:
        self._scope.release()


def _fails(found: Analysis) -> bool:
    return any(each.verdict == "fail" for each in found.measurements)


def _with_telegrams_of(
    kept: tuple[Shot, Analysis], other: tuple[Shot, Analysis]
) -> tuple[Shot, Analysis]:
    """One capture's measurements, and the telegrams of both."""
    shot, found = kept
    more = [x for x in other[1].telegrams if not any(map(x.repeats, found.telegrams))]
    if not (more and found.telegrams):
        return kept
    times = (*shot.taken, *other[0].taken)
    shot = replace(shot, taken=(min(times), max(times)))
    return shot, replace(found, telegrams=[*found.telegrams, *more])
