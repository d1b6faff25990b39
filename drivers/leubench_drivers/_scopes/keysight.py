"""Keysight InfiniiVision oscilloscopes."""

import numpy as np

from leubench.base import RigError, clock
from leubench.waveform import Waveform
from leubench_drivers._scopes.common import CaptureMs, Scope, ScopeSettings

_BYTE, _NORMAL = 0, 0
_POINTS_PER_MS = {"c": 25_000, "air": 125_000}
_MAX_POINTS = 100_000_000


class KeysightScope(Scope):
    class Settings(ScopeSettings):
        capture_ms: CaptureMs = 4.0

    def _set_up(self, source: str) -> None:
        """Before every capture, since channels share the time base and knobs get turned."""
        settings = self._settings
        if settings.probe:
            self._scope.write(f":{source}:PROB {settings.probe:g}")
        self._scope.write(
            f":{source}:DISP ON",
            f":{source}:COUP DC",
            f":{source}:RANG {settings.full_range_v:g}",
            f":{source}:OFFS 0",
            ":TIM:MODE MAIN",
            ":ACQ:MODE RTIM",  # Segmented or equivalent-time samples would not be one stream.
            f":TIM:RANG {settings.capture_ms / 1000:g}",
            ":ACQ:TYPE NORM",
            ":TRIG:SWE AUTO",  # A silent output must give a flat line, not an endless wait.
        )
        # Models differ in their ranges and clamp what they cannot do. The capture itself will tell.
        self._scope.errors()

    def _capture(self) -> Waveform:
        source = f"CHAN{self._settings.channel}"
        self._set_up(source)
        armed = clock()
        self._scope.write(f":DIG {source}")
        self._scope.wait()
        self._taken = armed, clock()
        self._scope.write(f":WAV:SOUR {source}", ":WAV:FORM BYTE", ":WAV:UNS ON")
        self._scope.check(f"capturing channel {self._settings.channel}")
        per_ms = _POINTS_PER_MS[self._settings.interface]
        wanted = self._settings.points or round(self._settings.capture_ms * per_ms)
        self._scope.write(":WAV:POIN:MODE RAW", f":WAV:POIN {wanted}")
        self._scope.errors()

        preamble = self._scope.numbers(":WAV:PRE?", 10)
        form, kind, points, _, x_step, _, _, y_step, y_origin, y_reference = preamble
        if (form, kind) != (_BYTE, _NORMAL):
            raise RigError("the scope did not take normal acquisition with one byte for each point")
        if not (0 < points <= _MAX_POINTS and x_step > 0 and y_step > 0):
            raise RigError("the scope holds no waveform for this channel")
        codes = np.frombuffer(self._scope.block(":WAV:DATA?", int(points)), np.uint8)
        self._scope.check("sending the waveform")
        if not codes.any():  # Code 0 marks a point that was not acquired.
            raise RigError("the scope acquired no points")
        return Waveform((codes.astype(np.float32) - y_reference) * y_step + y_origin, 1 / x_step)
