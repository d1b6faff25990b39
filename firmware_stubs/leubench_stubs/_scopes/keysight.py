"""An oscilloscope that answers the Keysight InfiniiVision commands for acquiring a waveform."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leubench_stubs._scopes.common import Scope
from leubench_stubs._trackside.senders import Source
from leubench_stubs._transports.scpi import ScpiError, one_of, switch

_SCREEN_POINTS = 62_500
_CENTRE = 128


@dataclass(frozen=True)
class _Record:
    codes: NDArray[np.uint8]
    seconds: float
    volts_per_code: float
    offset_v: float


class KeysightScope(Scope):
    _WIDEST_V = 40.0

    def __init__(self, sources: Sequence[Source], memory: int = 200_000) -> None:
        super().__init__("leubench,simulated InfiniiVision scope,0,1.0", sources)
        self._memory = memory
        self._reset()
        self.on("*RST", self._reset)
        self.on(":DIGitize", self._digitize)
        self.on(":SINGle", self._digitize)
        self.on(":RUN", lambda: None)
        self.on(":STOP", lambda: None)
        self.on(":TIMebase:MODE", lambda mode: one_of(mode, "MAIN") and None)
        self.on(":TIMebase:RANGe", lambda seconds: self._set_time(float(seconds)))
        self.on(":TIMebase:SCALe", lambda seconds: self._set_time(10 * float(seconds)))
        self.on(":ACQuire:TYPE", lambda kind: one_of(kind, "NORMal") and None)
        self.on(":ACQuire:MODE", lambda mode: one_of(mode, "RTIMe") and None)
        self.on(":TRIGger:SWEep", lambda sweep: one_of(sweep, "AUTO", "NORMal") and None)
        self.on(":WAVeform:SOURce", lambda name: setattr(self, "_source", self._named(name)))
        self.on(":WAVeform:SOURce?", lambda: f"CHAN{self._source}")
        self.on(":WAVeform:FORMat", lambda form: one_of(form, "BYTE") and None)
        self.on(":WAVeform:UNSigned", lambda on: setattr(self, "_unsigned", switch(on)))
        self.on(":WAVeform:POINts", self._set_points)
        self.on(":WAVeform:POINts?", lambda: f"{len(self._codes()):+d}")
        self.on(":WAVeform:POINts:MODE", self._set_mode)
        self.on(":WAVeform:PREamble?", self._preamble)
        self.on(":WAVeform:DATA?", self._data)

    def _reset(self) -> None:
        self._records: dict[int, _Record] = {}
        self._seconds, self._source, self._points = 1e-3, 1, 1000
        self._raw, self._unsigned = False, True

    def _set_points(self, points: str) -> None:
        wanted = self._memory if points.upper().startswith("MAX") else int(float(points))
        if wanted < 100:
            raise ScpiError
        self._points = wanted

    def _set_mode(self, mode: str) -> None:
        self._raw = one_of(mode, "NORMal", "MAXimum", "RAW") != "NORM"

    def _digitize(self, names: str = "CHAN1,CHAN2,CHAN3,CHAN4") -> None:
        if self.trouble == "refuses" and self._records:
            raise ScpiError(-221, "Settings conflict")
        time.sleep(self._delay_s())
        memory = 2000 if self.trouble == "shallow" else self._memory
        points = round(min(memory, self.fastest * self._seconds))
        if self.trouble != "frozen":
            self._records = {}
        for number in set(map(self._named, names.split(","))) - set(self._records):
            channel = self._channel(number)
            step = channel.range_v / 250
            codes = self._sample(number, self._listen(number), points, self._seconds, step, _CENTRE)
            self._records[number] = _Record(codes, self._seconds, step, channel.offset_v)

    def _record(self) -> _Record:
        if self._source not in self._records:
            raise ScpiError(109, "No Data For Operation")
        return self._records[self._source]

    def _stride(self) -> int:
        wanted = self._points if self._raw else min(self._points, _SCREEN_POINTS)
        return -(-len(self._record().codes) // wanted)

    def _codes(self) -> NDArray[np.uint8]:
        return self._record().codes[:: self._stride()]

    def _preamble(self) -> str:
        record = self._record()
        step = record.seconds / len(record.codes) * self._stride()
        return (
            f"+0,+0,{len(self._codes()):+d},+1,{step:+.8E},{-record.seconds / 2:+.8E},+0,"
            f"{record.volts_per_code:+.8E},{record.offset_v:+.8E},{_CENTRE * self._unsigned:+d}"
        )

    def _data(self) -> bytes:
        return self._block((self._codes() ^ (0 if self._unsigned else _CENTRE)).tobytes(), 8)
