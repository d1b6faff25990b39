"""Drawings as plain data, small enough to keep in a run record."""

import math
from typing import TypedDict

import numpy as np

from leubench.waveform._samples import Floats


class Line(TypedDict):
    """Values at even steps along the horizontal axis."""

    start: float
    step: float
    values: list[float]


class Plot(TypedDict):
    name: str
    """One of "waveform", "detail", "eye" and "frequency"."""
    title: str
    x_label: str
    y_label: str
    lines: list[Line]
    marked: list[Line]
    """Lines to stand out, such as the worst of an eye."""
    band: list[Line]
    """The lower and the upper outline of a signal too dense to draw, or nothing."""
    masks: list[list[list[float]]]
    """Polygons that the signal must keep out of, as lists of [x, y]."""
    levels: list[float]
    """Heights at which a limit is drawn."""


def plot(name: str, title: str, x_label: str, y_label: str) -> Plot:
    return Plot(
        name=name,
        title=title,
        x_label=x_label,
        y_label=y_label,
        lines=[],
        marked=[],
        band=[],
        masks=[],
        levels=[],
    )


def line(start: float, step: float, values: Floats) -> Line:
    """Rounded to what a drawing can show."""
    decimals = 2 - math.floor(math.log10(float(np.ptp(values)) / 2 or 1))
    rounded = np.round(values.astype(np.float64), decimals).tolist()
    return Line(start=float(f"{start:.9g}"), step=float(f"{step:.6g}"), values=rounded)


class Outline:
    """The lowest and the highest sample in each of a few hundred slices of a growing capture."""

    _MOST = 600

    def __init__(self) -> None:
        self._width = 1
        self._seen = 0
        self._low: Floats = np.empty(0)
        self._high: Floats = np.empty(0)

    def add(self, samples: Floats, start: int) -> None:
        """`start` is the index of the first sample; samples that were added before do no harm."""
        self._seen = start + len(samples)
        while self._seen > self._width * self._MOST:
            self._width *= 2
            pairs = np.arange(0, len(self._low), 2)
            self._low = np.minimum.reduceat(self._low, pairs)
            self._high = np.maximum.reduceat(self._high, pairs)
        first, count = start // self._width, -(-self._seen // self._width)
        cuts = np.maximum(np.arange(first, count) * self._width - start, 0)
        self._low = np.append(self._low, np.full(count - len(self._low), np.inf))
        self._high = np.append(self._high, np.full(count - len(self._high), -np.inf))
        self._low[first:] = np.minimum(self._low[first:], np.minimum.reduceat(samples, cuts))
        self._high[first:] = np.maximum(self._high[first:], np.maximum.reduceat(samples, cuts))

    def plots(self, duration_s: float, y_label: str) -> list[Plot]:
        if not self._seen:
            return []
        drawing = plot("waveform", "Whole capture", "Time (ms)", y_label)
        step = duration_s * 1e3 * self._width / self._seen
        sides = (np.where(np.isfinite(side), side, 0) for side in (self._low, self._high))
        drawing["band"] = [line(0, step, side) for side in sides]
        return [drawing]
