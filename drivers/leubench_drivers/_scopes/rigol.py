"""Rigol DS1000Z and DHO oscilloscopes."""

import time
from collections.abc import Container
from typing import Annotated

import numpy as np
from pydantic import Field

from leubench.base import RigError, clock
from leubench_drivers._scopes.common import Scope, ScopeSettings
from leubench_drivers._scopes.ranging import Shot

_BYTE, _RAW = 0, 2
_RUNNING = ("RUN", "WAIT", "AUTO", "TD")
_DEPTHS = (300_000, 600_000, 1_200_000, 1_000_000)
"""A DS1000Z with four, two and one channel shown, and a DHO. Each takes only its own."""
_SECONDS_PER_DIVISION = [step * 10.0**power for power in range(-4, 0) for step in (1, 2, 5)]
_POLL_S = 0.005


class RigolSettings(ScopeSettings):
    chunk_points: Annotated[int, Field(ge=1000, le=1_000_000)] = 250_000


class RigolScope(Scope):
    Settings = RigolSettings
    _settings: RigolSettings
    _points = 0

    def _acquire(self, range_v: float) -> Shot:
        """A Rigol has no command that returns when it has acquired, and old samples stay in it.

        So it must be seen stopped, then running, then stopped by its own single shot.
        """
        self._scope.write(":STOP")
        self._await(["STOP"], "stop")
        self._scope.write(":CLE", ":TRIG:SWE AUTO", ":RUN")
        self._await(_RUNNING, "start a new acquisition")
        points = self._prepare(range_v)
        armed = clock()
        self._scope.write(":SING")
        self._scope.check("starting a single acquisition")
        self._await(["STOP"], "finish its acquisition", force=True)
        return self._fetch(points, (armed, clock()))

    def _await(self, wanted: Container[str], doing: str, *, force: bool = False) -> None:
        deadline = clock() + self._settings.timeout_s
        while (status := self._scope.query(":TRIG:STAT?")) not in wanted:
            if status not in ("STOP", *_RUNNING):
                raise self._scope.unexpected(":TRIG:STAT?", status)
            if clock() >= deadline:
                raise RigError(f"the scope does not {doing}; its trigger status stays {status}")
            if force and status == "WAIT":  # A silent output must give a flat line.
                self._scope.write(":TFOR")
            time.sleep(_POLL_S)

    def _prepare(self, range_v: float) -> int:
        """Gives the memory depth, which a DS1000Z takes only while it runs."""
        settings, set_up, source = self._settings, self._set_up, self._source
        division = next(s for s in _SECONDS_PER_DIVISION if s * 10_001 >= settings.capture_ms)
        set_up.wish(f":{source}:DISP", "ON")
        set_up.require(f":{source}:COUP", "DC")
        set_up.require(":TIM:MODE", "MAIN")
        set_up.wish(f":{source}:VERN", "ON")
        set_up.vertical("SCAL", range_v, 1)
        set_up.wish(f":{source}:OFFS", "0")
        set_up.wish(":TIM:MAIN:SCAL", f"{division:g}")
        set_up.wish(":ACQ:TYPE", "NORM")
        # The preamble would not show that these have changed.
        self._scope.write(f":{source}:DISP ON", f":{source}:COUP DC")
        self._scope.errors()
        # Showing another channel changes the depth, so it is asked for each time.
        if self._points and self._has_depth(self._points):
            return self._points
        for points in [settings.points] if settings.points else _DEPTHS:
            self._scope.write(f":ACQ:MDEP {points}")
            self._scope.errors()
            if self._has_depth(points):
                self._points = points
                return points
        raise RigError(
            f"the scope takes no memory depth of {points}; set `points` to one of its own"
        )

    def _has_depth(self, points: int) -> bool:
        try:
            return float(self._scope.query(":ACQ:MDEP?")) == points
        except ValueError:  # AUTO
            return False

    def _fetch(self, points: int, taken: tuple[float, float]) -> Shot:
        source = self._source
        self._scope.errors()  # A forced trigger may have come after the real one.
        self._scope.write(f":WAV:SOUR {source}", ":WAV:MODE RAW", ":WAV:FORM BYTE", ":WAV:STAR 1")
        self._scope.check(f"capturing channel {self._settings.channel}")
        preamble = self._scope.numbers(":WAV:PRE?", 10)
        form, kind, _, averages, x_step, _, _, y_step, y_origin, y_reference = preamble
        if (form, kind, averages) != (_BYTE, _RAW, 1) or min(x_step, y_step) <= 0:
            raise RigError(
                "the scope does not offer its memory unaveraged, one byte for each point"
            )
        data = bytearray()
        while len(data) < points:
            count = min(self._settings.chunk_points, points - len(data))
            self._scope.write(f":WAV:STOP {len(data) + count}", f":WAV:STAR {len(data) + 1}")
            data += self._scope.block(":WAV:DATA?", count)
            self._scope.check("sending the waveform")
        return Shot(np.frombuffer(data, np.uint8), y_origin + y_reference, y_step, x_step, taken)
