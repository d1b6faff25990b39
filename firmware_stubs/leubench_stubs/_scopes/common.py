"""What emulated oscilloscopes share: channels, a time base and an 8-bit converter with noise."""

import math
import re
from collections.abc import Container, Sequence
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
    ratio: float = 10.0
    """The probe's attenuation as it is set on the scope."""
    probe: float = 10.0
    """What it really is. Unless it is `fitted`, it is taken to be what was last asked for."""
    fitted: bool = False


class Scope(ScpiInstrument):
    _WIDEST_V: float
    """The widest range with a probe of 1:1."""

    def __init__(self, identity: str, sources: Sequence[Source]) -> None:
        super().__init__(identity)
        padded = [*sources, *[None] * CHANNELS][:CHANNELS]
        self._channels = [Channel(source) for source in padded]
        self._rng = np.random.default_rng()
        self._transfers = 0
        self.trouble: Literal["drops", "refuses", "frozen", "shallow", None] = None
        """It drops the connection in its second transfer, refuses to acquire again, only pretends
        to, or has little memory."""
        self.widest_v = math.inf
        """It refuses a wider range, whatever the probe."""
        self.fastest = math.inf
        """The most samples that it takes in a second."""
        self.latest_s = 0.0
        """Each capture starts at random, up to so long after it was asked for."""
        self.ratios: Container[float] | None = None
        """The probe ratios that it knows, if not all."""
        self._seconds = 1e-3
        self.on(":CHANnel#:DISPlay", lambda n, on: setattr(self._channel(n), "shown", switch(on)))
        self.on(":CHANnel#:OFFSet", lambda n, v: setattr(self._channel(n), "offset_v", float(v)))
        self.on(":CHANnel#:RANGe", lambda n, v: self._set_range(n, float(v)))
        self.on(":CHANnel#:SCALe", lambda n, v: self._set_range(n, 8 * float(v)))
        self.on(":CHANnel#:RANGe?", lambda n: f"{self._channel(n).range_v:+.6E}")
        self.on(":CHANnel#:SCALe?", lambda n: f"{self._channel(n).range_v / 8:+.6E}")
        self.on(":CHANnel#:OFFSet?", lambda n: f"{self._channel(n).offset_v:+.6E}")
        self.on(":CHANnel#:PROBe", lambda n, ratio: self._set_ratio(n, float(ratio)))
        self.on(":CHANnel#:PROBe?", lambda n: f"{self._channel(n).ratio:+.6E}")
        self.on(":CHANnel#:COUPling?", lambda _: "DC")
        self.on(":TIMebase:MODE?", lambda: "MAIN")
        for ignored in (":CHANnel#:COUPling", ":CHANnel#:BWLimit"):
            self.on(ignored, self._accept)

    def fit_probes(self, ratio: float) -> None:
        for channel in self._channels:
            channel.probe, channel.fitted = ratio, True

    def limit_range(self, volts: float) -> None:
        self.widest_v = volts
        for channel in self._channels:
            channel.range_v = min(channel.range_v, volts)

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
        channel = self._channel(number)
        if not 0.008 * channel.ratio <= volts <= min(self._WIDEST_V * channel.ratio, self.widest_v):
            raise ScpiError
        channel.range_v = volts

    def _set_ratio(self, number: int, ratio: float) -> None:
        """The ratio changes the numbers, and not the amplifier's gain."""
        channel = self._channel(number)
        if not 0.001 <= ratio <= 10_000:
            raise ScpiError
        if not channel.fitted:
            channel.probe = ratio
        if self.ratios is not None and ratio not in self.ratios:
            raise ScpiError(-224, "Illegal parameter value")
        channel.range_v *= ratio / channel.ratio
        channel.ratio = ratio

    def _delay_s(self) -> float:
        return self.latest_s and float(self._rng.uniform(0, self.latest_s))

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
            volts = volts * (channel.ratio / channel.probe)
            codes += (volts - offset_sign * channel.offset_v) / volts_per_code
        return np.clip(codes, 1, 255).astype(np.uint8)

    def _block(self, data: bytes, digits: int) -> bytes:
        block = b"#%d%0*d" % (digits, digits, len(data)) + data
        self._transfers += 1
        if self.trouble == "drops" and self._transfers > 1:
            raise HangUp(block[: len(block) // 2])
        return block
