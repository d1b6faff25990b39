"""What emulated oscilloscopes share: channels, a time base and an 8-bit converter with noise."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from leubench_stubs._trackside.senders import Source
from leubench_stubs._transports.scpi import ScpiError, ScpiInstrument, switch
from leubench_stubs._transports.server import HangUp

CHANNELS = 4
_NOISE_CODES = 0.5


@dataclass
class Channel:
    source: Source | None
    range_v: float = 40.0
    offset_v: float = 0.0
    shown: bool = False


class Scope(ScpiInstrument):
    def __init__(self, identity: str, sources: Sequence[Source]) -> None:
        super().__init__(identity)
        padded = [*sources, *[None] * CHANNELS][:CHANNELS]
        self._channels = [Channel(source) for source in padded]
        self._rng = np.random.default_rng()
        self._transfers = 0
        self.trouble: Literal["drops", "refuses", "frozen", "shallow", None] = None
        """It drops the connection in its second transfer, refuses to acquire again, only pretends
        to, or has little memory."""
        self._seconds = 1e-3
        self.on(":CHANnel#:DISPlay", lambda n, on: setattr(self._channel(n), "shown", switch(on)))
        self.on(":CHANnel#:OFFSet", lambda n, v: setattr(self._channel(n), "offset_v", float(v)))
        self.on(":CHANnel#:RANGe", lambda n, v: self._set_range(n, float(v)))
        self.on(":CHANnel#:SCALe", lambda n, v: self._set_range(n, 8 * float(v)))
        for ignored in (":CHANnel#:PROBe", ":CHANnel#:COUPling", ":CHANnel#:BWLimit"):
            self.on(ignored, self._accept)

    def _channel(self, number: int) -> Channel:
        if not 1 <= number <= CHANNELS:
            raise ScpiError(-114, "Header suffix out of range")
        return self._channels[number - 1]

    def _accept(self, number: int, _argument: str) -> None:
        self._channel(number)

    def _named(self, argument: str) -> int:
        match = re.fullmatch(r"CHAN(?:NEL)?([1-4])", argument.strip().upper())
        if not match:
            raise ScpiError(-224, "Illegal parameter value")
        return int(match[1])

    def _set_range(self, number: int, volts: float) -> None:
        if not 0.008 <= volts <= 400:
            raise ScpiError
        self._channel(number).range_v = volts

    def _set_time(self, seconds: float) -> None:
        if not 1e-8 <= seconds <= 1.2:
            raise ScpiError
        self._seconds = seconds

    def _listen(self, number: int) -> str | None:
        source = self._channel(number).source
        return source.sent() if source else None

    def _sample(
        self,
        number: int,
        telegram: str | None,
        points: int,
        seconds: float,
        volts_per_code: float,
        centre: int,
        offset_sign: int = 1,
    ) -> NDArray[np.uint8]:
        """The offset is the voltage at the centre, or with `offset_sign` -1 its opposite."""
        channel = self._channel(number)
        codes = self._rng.standard_normal(points, np.float32) * _NOISE_CODES + (centre + 0.5)
        if channel.source:
            volts = channel.source.volts(telegram, points, points / seconds, self._rng)
            codes += (volts - offset_sign * channel.offset_v) / volts_per_code
        return np.clip(codes, 1, 255).astype(np.uint8)

    def _block(self, data: bytes, digits: int) -> bytes:
        block = b"#%d%0*d" % (digits, digits, len(data)) + data
        self._transfers += 1
        if self.trouble == "drops" and self._transfers > 1:
            raise HangUp(block[: len(block) // 2])
        return block
