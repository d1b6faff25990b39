"""What the windows of a capture have shown so far, in memory that does not grow with them."""

from collections.abc import Iterable

from leubench.waveform._limits import Limit, Reading
from leubench.waveform._plots.data import Plot


class Findings:
    def __init__(self) -> None:
        self.worst: dict[Limit, Reading] = {}
        self.plots: dict[str, Plot] = {}
        self.trouble = ""
        """What about the capture may have hidden a telegram."""
        self._interest: dict[str, float] = {}

    def add(self, readings: Iterable[Reading]) -> None:
        for reading in readings:
            known = self.worst.get(reading.limit)
            if known is None or reading.severity > known.severity:
                self.worst[reading.limit] = reading

    def wants(self, name: str, interest: float = 0.0) -> bool:
        """Whether a plot would say more than the one of that name that is kept."""
        return name not in self._interest or interest > self._interest[name]

    def draw(self, plot: Plot, interest: float = 0.0) -> None:
        self.plots[plot["name"]] = plot
        self._interest[plot["name"]] = interest
