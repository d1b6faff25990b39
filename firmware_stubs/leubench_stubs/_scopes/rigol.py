"""An oscilloscope that answers the Rigol DS1000Z commands for acquiring a waveform."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leubench.base import clock
from leubench_stubs._scopes.common import CHANNELS, Scope
from leubench_stubs._trackside.senders import Source
from leubench_stubs._transports.scpi import ScpiError, one_of

_DIVISIONS = 12
_CODES_PER_DIVISION = 25
_CENTRE = 127
_SCREEN_POINTS = 1200
_LONGEST_READ = 250_000
_RATIOS = {step * 10**power / 100 for power in range(5) for step in (1, 2, 5)} | {1000}


class RigolScope(Scope):
    """Like the real one it arms a moment after `:SINGle`, and keeps old samples until then."""

    _WIDEST_V = 80.0

    def __init__(self, sources: Sequence[Source]) -> None:
        super().__init__("leubench,simulated DS1000Z scope,0,1.0", sources)
        for channel in self._channels:
            channel.shown = True
        self.ratios = _RATIOS
        self._starts = 0.0
        self._statuses = ["AUTO"]
        """What the next queries are told. The last one stays."""
        self._seconds, self._depth = 12e-6, 0
        self._source, self._raw, self._start, self._stop = 1, False, 1, _SCREEN_POINTS
        self._heard: dict[int, str | None] = {}
        self._codes: dict[int, NDArray[np.uint8]] = {}
        self.on(":RUN", self._go)
        self.on(":STOP", lambda: setattr(self, "_statuses", ["STOP"]))
        self.on(":SINGle", self._single)
        self.on(":TFORce", lambda: self._acquire() if self._statuses == ["WAIT"] else None)
        self.on(":CLEar", lambda: None)
        self.on(":TRIGger:STATus?", self._status)
        self.on(":TRIGger:SWEep", lambda sweep: one_of(sweep, "AUTO", "NORMal") and None)
        self.on(":CHANnel#:VERNier", self._accept)
        self.on(":TIMebase:MODE", lambda mode: one_of(mode, "MAIN") and None)
        self.on(":TIMebase[:MAIN]:SCALe", lambda s: self._set_time(_DIVISIONS * float(s)))
        self.on(":ACQuire:TYPE", lambda kind: one_of(kind, "NORMal") and None)
        self.on(":ACQuire:MDEPth", self._set_depth)
        self.on(":ACQuire:MDEPth?", lambda: str(self._depth or "AUTO"))
        self.on(":WAVeform:SOURce", lambda name: setattr(self, "_source", self._named(name)))
        self.on(":WAVeform:FORMat", lambda form: one_of(form, "BYTE") and None)
        self.on(":WAVeform:MODE", self._set_mode)
        self.on(":WAVeform:STARt", lambda point: setattr(self, "_start", int(point)))
        self.on(":WAVeform:STOP", lambda point: setattr(self, "_stop", int(point)))
        self.on(":WAVeform:PREamble?", self._preamble)
        self.on(":WAVeform:DATA?", self._data)

    def _set_mode(self, mode: str) -> None:
        self._raw = one_of(mode, "NORMal", "MAXimum", "RAW") != "NORM"

    def _set_depth(self, points: str) -> None:
        shown = sum(channel.shown for channel in self._channels)
        least = 12_000 // (CHANNELS if shown > 2 else max(shown, 1))
        depth = 0 if points.upper() == "AUTO" else int(points)
        if depth not in (0, least, 10 * least, 100 * least) or self._statuses == ["STOP"]:
            raise ScpiError(-221, "Settings conflict")
        self._depth = depth

    def _go(self) -> None:
        if not (self.trouble == "refuses" and self._heard):
            self._statuses = [self._statuses[0], "AUTO"]

    def _single(self) -> None:
        if not (self.trouble == "refuses" and self._heard):
            self._statuses = [self._statuses[0], "WAIT"]
            self._starts = clock() + self._delay_s()

    def _status(self) -> str:
        if len(self._statuses) > 1:
            return self._statuses.pop(0)
        status, trigger = self._statuses[0], self._channels[0].source
        if status == "WAIT" and trigger and trigger.sent():
            self._acquire()
        return status

    def _acquire(self) -> None:
        if clock() < self._starts:
            return
        self._statuses = ["TD", "STOP"]
        if not (self.trouble == "frozen" and self._heard):
            self._codes = {}
            self._heard = {n: self._listen(n) for n in range(1, CHANNELS + 1)}

    def _volts_per_code(self) -> float:
        return self._channel(self._source).range_v / 8 / _CODES_PER_DIVISION

    def _span(self) -> float:
        """The time that the memory holds. A shallow scope spreads its points too far."""
        seconds = self._seconds * (100 if self.trouble == "shallow" else 1)
        return max(seconds, (self._depth or 300_000) / self.fastest)

    def _memory(self) -> NDArray[np.uint8]:
        number = self._source
        if number not in self._heard or not self._channel(number).shown:
            raise ScpiError(-221, "Settings conflict")
        if number not in self._codes:
            points, step = self._depth or 300_000, self._volts_per_code()
            self._codes[number] = self._sample(
                number, self._heard[number], points, self._span(), step, _CENTRE, offset_sign=-1
            )
        if self._raw and self._statuses == ["STOP"]:
            return self._codes[number]
        return self._codes[number][:: len(self._codes[number]) // _SCREEN_POINTS]

    def _preamble(self) -> str:
        points, step = len(self._memory()), self._volts_per_code()
        origin = round(self._channel(self._source).offset_v / step)
        return (
            f"0,{2 * self._raw},{points},1,{self._span() / points:.6e},{-self._span() / 2:.6e},0,"
            f"{step:.6e},{origin},{_CENTRE}"
        )

    def _data(self) -> bytes:
        codes = self._memory()[max(self._start, 1) - 1 : self._stop]
        return self._block(codes.tobytes() if len(codes) <= _LONGEST_READ else b"", 9)
