"""What all oscilloscope drivers share: their settings, and the way from samples to a reading."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from leubench.base import RigError
from leubench.evidence import Measurement
from leubench.rig import Reading
from leubench.waveform import Waveform, analyse
from leubench_drivers._transports.scpi import Instrument, VisaSettings

CaptureMs = Annotated[float, Field(ge=2, le=1000)]
_Positive = Annotated[float, Field(gt=0)]


class ScopeSettings(VisaSettings):
    channel: Annotated[int, Field(ge=1, le=8)] = 1
    interface: Annotated[Literal["c", "air"], BeforeValidator(lambda v: str(v).lower())] = "c"
    test_load_ohm: _Positive | None = None
    """The resistor in place of the balise. Without it, measurements are recorded but not judged."""
    probe: _Positive | None = None
    """The probe's attenuation. By default the scope's own setting stays."""
    range_v: _Positive | None = None
    min_level_v: Annotated[float, Field(ge=0)] = 3.0
    """On Interface C, a weaker signal is not taken for the output's own."""
    capture_ms: CaptureMs = 5.0
    points: Annotated[int, Field(ge=1000, le=50_000_000)] | None = None

    @property
    def full_range_v(self) -> float:
        """C1 and C6 together reach 41 V peak to peak; a pick-up loop gives far less."""
        return self.range_v or (56.0 if self.interface == "c" else 4.0)


def _fingerprint(waveform: Waveform) -> int:
    return zlib.crc32(np.ascontiguousarray(waveform.volts).data)


class Scope(ABC):
    def __init__(self, settings: ScopeSettings) -> None:
        self._settings = settings
        self._scope = Instrument.shared(settings)
        self._fingerprint: int | None = None
        self._noise_free = False
        self._has_moved = False
        self._taken: tuple[float, float] | None = None

    @abstractmethod
    def _capture(self) -> Waveform:
        """Acquire now, and prove that it was done: old samples must never be returned."""

    def identity(self) -> str:
        return self._scope.identity()

    def interface(self) -> Literal["c", "air"]:
        return self._settings.interface

    def read(self) -> Reading:
        with self._scope.lock:
            waveform = self._fresh_capture()
        found = analyse(waveform, self._settings.interface, test_load=self._settings.test_load_ohm)
        if not found.telegrams and found.unusable:
            raise RigError(f"the capture cannot be used: {found.unusable}")
        if found.coverage > 0.9 and self._settings.interface == "c":  # With less, it fails anyway.
            self._refuse_crosstalk(waveform, found.measurements)
        return Reading(
            telegrams=tuple(telegram.user_data for telegram in found.telegrams),
            shaped=tuple(telegram.shaped for telegram in found.telegrams),
            signal=found.signal,
            inverted=any(telegram.inverted for telegram in found.telegrams),
            coverage=found.coverage,
            measurements=tuple(found.measurements),
            plots=found.plots,
            taken=self._taken,
        )

    def _fresh_capture(self) -> Waveform:
        """Noise and phase make every acquisition of a signal differ, whatever the scope claims.

        A simulator without noise is told by its first two captures, and may repeat itself once it
        has shown that it follows its input.
        """
        first = self._fingerprint is None
        before = _fingerprint(self._capture()) if first else self._fingerprint
        waveform = self._capture()
        self._fingerprint = _fingerprint(waveform)
        flat = waveform.volts.min() == waveform.volts.max()
        if self._fingerprint != before:
            self._has_moved = True
        elif first:
            self._noise_free = not flat
        elif not flat and not (self._noise_free and self._has_moved):
            raise RigError("the scope gives the same samples as before, so it did not acquire")
        return waveform

    def _refuse_crosstalk(self, waveform: Waveform, measurements: Sequence[Measurement]) -> None:
        """Decoding works at any scale, so a dead output could pass on its neighbour's signal."""
        measured = next(each for each in measurements if each.name == "c1_level")
        level = measured.value or 2 * float(np.std(waveform.volts))
        if measured.verdict != "fail" and level < self._settings.min_level_v:
            raise RigError(
                f"C1 has only {level:.2g} Vpp, which may be crosstalk into a dead output; "
                "check the probe's factor (`probe`), or lower `min_level_v`"
            )

    def close(self) -> None:
        self._scope.release()
