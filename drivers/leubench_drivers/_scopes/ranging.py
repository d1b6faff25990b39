"""One acquisition, and choosing the vertical range for the next from what it showed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from leubench.waveform import Analysis, Waveform

_CODES = 256
_HEADROOM = 1.5


@dataclass(frozen=True)
class Shot:
    """The converter's codes, with the scales that the scope reports for them."""

    codes: NDArray[np.uint8]
    zero_code: float
    volts_per_code: float
    seconds_per_point: float
    taken: tuple[float, float]

    @property
    def waveform(self) -> Waveform:
        volts = (self.codes.astype(np.float32) - self.zero_code) * self.volts_per_code
        return Waveform(volts, 1 / self.seconds_per_point)

    @cached_property
    def extremes(self) -> tuple[int, int]:
        return int(self.codes.min()), int(self.codes.max())

    @property
    def at_rail(self) -> bool:
        return self.extremes[0] <= 1 or self.extremes[1] == _CODES - 1

    @property
    def range_v(self) -> float:
        return _CODES * self.volts_per_code

    @property
    def needed_v(self) -> float:
        """The range around zero that just holds the samples."""
        return 2 * max(abs(code - self.zero_code) for code in self.extremes) * self.volts_per_code


class Ranging:
    """The range of one channel. It stays where the last signal needed it."""

    def __init__(self, usual_v: float, narrowest_v: float) -> None:
        self.wanted_v = self._usual_v = usual_v
        self._narrowest_v = min(usual_v, narrowest_v)
        self._widest_v = math.inf

    def better(self, shot: Shot, found: Analysis) -> float | None:
        """A range at which another capture may show more."""
        if found.misplaced:
            return None
        if shot.at_rail or found.clipped:
            return max(2 * shot.range_v, self._usual_v) if shot.range_v < self._widest_v else None
        unsure = any(m.applies and m.verdict == "not measurable" for m in found.measurements)
        narrower = max(_HEADROOM * shot.needed_v, self._narrowest_v)
        return narrower if (unsure or not found.telegrams) and narrower < shot.range_v / 2 else None

    def ends_at(self, shot: Shot) -> None:
        """The scope has stayed at this shot's range, though another was wanted."""
        if self.wanted_v > shot.range_v:
            self._widest_v = shot.range_v
        else:
            self._narrowest_v = shot.range_v
