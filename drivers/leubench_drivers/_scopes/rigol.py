"""Rigol DS1000Z and DHO oscilloscopes."""

import time
from collections.abc import Container
from typing import Annotated

import numpy as np
from pydantic import Field

from leubench.base import RigError, clock
from leubench.waveform import Waveform
from leubench_drivers._scopes.common import Scope, ScopeSettings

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

    def _capture(self) -> Waveform:
        """A Rigol has no command that returns when it has acquired, and old samples stay in it.

        So it must be seen stopped, then running, then stopped by its own single shot.
        """
        source = f"CHAN{self._settings.channel}"
        self._scope.write(":STOP")
        self._await(["STOP"], "stop")
        self._scope.write(":CLE", ":TRIG:SWE AUTO", ":RUN")
        self._await(_RUNNING, "start a new acquisition")
        points = self._set_up(source)
        armed = clock()
        self._scope.write(":SING")
        self._scope.check("starting a single acquisition")
        self._await(["STOP"], "finish its acquisition", force=True)
        self._taken = armed, clock()
        return self._fetch(source, points)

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

    def _set_up(self, source: str) -> int:
        """Gives the memory depth, which a DS1000Z takes only while it runs."""
        settings = self._settings
        division = next(s for s in _SECONDS_PER_DIVISION if s * 10_001 >= settings.capture_ms)
        if settings.probe:
            self._scope.write(f":{source}:PROB {settings.probe:g}")
        self._scope.write(
            f":{source}:DISP ON",
            f":{source}:COUP DC",
            f":{source}:VERN ON",
            f":{source}:SCAL {settings.full_range_v / 8:g}",
            f":{source}:OFFS 0",
            ":TIM:MODE MAIN",
            f":TIM:MAIN:SCAL {division:g}",
            ":ACQ:TYPE NORM",
        )
        for points in [settings.points] if settings.points else _DEPTHS:
            self._scope.write(f":ACQ:MDEP {points}")
            self._scope.errors()
            depth = self._scope.query(":ACQ:MDEP?")
            if depth.lstrip("+")[:1].isdigit() and self._scope.numbers(":ACQ:MDEP?", 1) == [points]:
                return points
        raise RigError(
            f"the scope takes no memory depth of {points}; set `points` to one of its own"
        )

    def _fetch(self, source: str, points: int) -> Waveform:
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
        codes = np.frombuffer(data, np.uint8).astype(np.float32)
        return Waveform((codes - y_origin - y_reference) * y_step, 1 / x_step)
