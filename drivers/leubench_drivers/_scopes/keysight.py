"""Keysight InfiniiVision oscilloscopes."""

import numpy as np

from leubench.base import RigError, clock
from leubench_drivers._scopes.common import CaptureMs, Scope, ScopeSettings
from leubench_drivers._scopes.ranging import Shot
from leubench_drivers._scopes.set_up import DIVISIONS

_BYTE, _NORMAL = 0, 0
_POINTS_PER_MS = {"c": 25_000, "air": 125_000}
_MAX_POINTS = 100_000_000


class KeysightScope(Scope):
    class Settings(ScopeSettings):
        capture_ms: CaptureMs = 4.0

    def _prepare(self, range_v: float) -> None:
        set_up, source = self._set_up, self._source
        set_up.wish(f":{source}:DISP", "ON")
        set_up.require(f":{source}:COUP", "DC")
        set_up.require(":TIM:MODE", "MAIN")
        set_up.require(":ACQ:MODE", "RTIM")  # Segmented or equivalent-time samples are no stream.
        set_up.vertical("RANG", range_v, DIVISIONS)
        set_up.wish(f":{source}:OFFS", "0")
        set_up.wish(":TIM:RANG", f"{self._settings.capture_ms / 1000:g}")
        set_up.wish(":ACQ:TYPE", "NORM")
        # The preamble would not show that these have changed. A silent output must give a flat
        # line, not an endless wait.
        self._scope.write(f":{source}:DISP ON", f":{source}:COUP DC", ":TRIG:SWE AUTO")
        self._scope.errors()

    def _acquire(self, range_v: float) -> Shot:
        source = self._source
        self._prepare(range_v)
        armed = clock()
        self._scope.write(f":DIG {source}")
        self._scope.wait()
        taken = armed, clock()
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
        return Shot(codes, y_reference - y_origin / y_step, y_step, x_step, taken)
