"""The distribution of any number of durations, in bounded memory."""

import math
from itertools import accumulate

from pydantic import BaseModel

_WIDTH = math.log(1.01)
_SMALLEST = 1e-3
PERCENTILES = (50, 90, 99, 99.9)


class Histogram(BaseModel):
    """Each bucket is 1 % wide, so percentiles are right to 1 %. The extremes are exact."""

    unit: str
    least: float
    most: float
    buckets: dict[int, int] = {}
    uncertainty: float = 0
    """The most by which any value may be off, since the host's own commands take time."""

    def add(self, value: float, uncertainty: float = 0) -> None:
        self.uncertainty = max(self.uncertainty, float(f"{uncertainty:.3g}"))
        self.least, self.most = min(self.least, value), max(self.most, value)
        bucket = round(math.log(max(value, _SMALLEST)) / _WIDTH)
        self.buckets[bucket] = self.buckets.get(bucket, 0) + 1

    @property
    def count(self) -> int:
        return sum(self.buckets.values())

    def _value(self, bucket: int) -> float:
        return min(max(math.exp(bucket * _WIDTH), self.least), self.most)

    def percentile(self, percent: float) -> float:
        order, rank = sorted(self.buckets), math.ceil(round(self.count * percent / 100, 6))
        below = accumulate(self.buckets[bucket] for bucket in order)
        return self._value(next(b for b, seen in zip(order, below, strict=True) if seen >= rank))

    def figures(self) -> dict[str, float]:
        middle = {f"p{percent:g}": self.percentile(percent) for percent in PERCENTILES}
        figures = {"min": self.least, **middle, "max": self.most}
        return {name: float(f"{value:.4g}") for name, value in figures.items()}

    def bars(self, most: int = 12) -> list[tuple[float, float, int]]:
        """From, to and count. The bars widen by a constant factor, which keeps outliers in view."""
        first, last = min(self.buckets), max(self.buckets)
        size = (last - first) // most + 1
        return [
            (
                self.least if start == first else math.exp((start - 0.5) * _WIDTH),
                min(math.exp((start + size - 0.5) * _WIDTH), self.most),
                sum(self.buckets.get(bucket, 0) for bucket in range(start, start + size)),
            )
            for start in range(first, last + 1, size)
        ]
