"""What the windows of a capture have shown so far, in memory that does not grow with them."""

from collections.abc import Callable, Iterable

from leubench.telegram import UserData
from leubench.waveform._limits import Limit, Reading
from leubench.waveform._plots.data import Plot
from leubench.waveform._timeline import CapturedTelegram


class Findings:
    def __init__(self) -> None:
        self._worst: dict[Limit, dict[bool, Reading]] = {}
        self.plots: dict[str, Callable[[], Plot]] = {}
        self.trouble = ""
        """What about the capture may have hidden a telegram."""
        self.clipped = False
        self.overheard: dict[UserData, CapturedTelegram] = {}
        self._interest: dict[str, float] = {}

    def add(self, readings: Iterable[Reading]) -> None:
        for reading in readings:
            # One on either side, since another load moves a limit on one side only.
            high, value = reading.limit.high, reading.value
            side = value is not None and high is not None and value > high
            kept = self._worst.setdefault(reading.limit, {})
            if side not in kept or reading.severity > kept[side].severity:
                kept[side] = reading

    def worst(self, limit: Limit) -> list[Reading]:
        return list(self._worst.get(limit, {}).values())

    def wants(self, name: str, interest: float = 0.0) -> bool:
        """Whether a plot would say more than the one of that name that is kept."""
        return name not in self._interest or interest > self._interest[name]

    def draw(self, plot: Plot, interest: float = 0.0) -> None:
        self.draw_later(plot["name"], lambda: plot, interest)

    def draw_later(self, name: str, make: Callable[[], Plot], interest: float) -> None:
        """For a plot that takes time, since most are never looked at."""
        self.plots[name] = make
        self._interest[name] = interest
