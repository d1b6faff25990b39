"""Plots as SVG, without scripts, styles or identifiers, so that a page can embed any number."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape

from leubench.base import printable
from leubench.waveform._plots.data import Line, Plot

WIDTH, HEIGHT = 720, 260
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, WIDTH - 20, 30, HEIGHT - 42
_HEADING = 32
_INK, _GRID, _TRACE, _MARKED, _LIMIT = "#222", "#e2e2e2", "#1560a8", "#d2691e", "#b3261e"


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def spanning(cls, values: Sequence[float], start: float, end: float, room: float) -> "_Axis":
        low, high = min(values, default=0.0), max(values, default=0.0)
        margin = (high - low) * room if high > low else abs(low) / 10 or 1.0
        return cls(low - margin, high + margin, start, end)

    def __call__(self, value: float) -> str:
        share = (value - self.low) / (self.high - self.low)
        return f"{self.start + share * (self.end - self.start):.1f}"

    def ticks(self, most: int) -> list[float]:
        rough = (self.high - self.low) / most
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * 0.999)
        first, last = math.ceil(self.low / step), math.floor(self.high / step)
        return [count * step for count in range(first, last + 1)]


def render_svg(plot: Plot) -> str:
    """One plot as an `<svg>` element, which is a whole file too."""
    return _document(HEIGHT, plot["title"], _draw(plot))


def render_sheet(plots: Sequence[Plot], heading: str) -> str:
    """Several plots, one below the other."""
    parts = [_text(_LEFT, 22, heading, 'font-size="15" font-weight="bold"')]
    for row, plot in enumerate(plots):
        parts += [f'<g transform="translate(0 {_HEADING + row * HEIGHT})">', *_draw(plot), "</g>"]
    return _document(_HEADING + len(plots) * HEIGHT, heading, parts)


def _document(height: int, title: str, parts: Iterable[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" '
        f'height="{height}" font-family="sans-serif" font-size="11" fill="{_INK}" role="img">'
        f"<title>{escape(printable(title))}</title>"
        f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>{"".join(parts)}</svg>\n'
    )


def _text(x: float | str, y: float | str, text: str, attributes: str) -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{escape(printable(text))}</text>'


def _points(line: Line) -> list[tuple[float, float]]:
    return [(line["start"] + at * line["step"], y) for at, y in enumerate(line["values"])]


def _draw(plot: Plot) -> Iterator[str]:
    lines, marked, band = (
        [_points(line) for line in group] for group in (plot["lines"], plot["marked"], plot["band"])
    )
    points = [point for line in (*lines, *marked, *band) for point in line]
    x = _Axis.spanning([point[0] for point in points], _LEFT, _RIGHT, 0)
    y = _Axis.spanning([point[1] for point in points] + plot["levels"], _BOTTOM, _TOP, 0.06)

    def placed(line: Iterable[Sequence[float]]) -> str:
        return 'points="' + " ".join(f"{x(point[0])},{y(point[1])}" for point in line) + '"'

    yield from _frame(plot, x, y)
    for mask in plot["masks"]:
        yield f'<polygon {placed(mask)} fill="{_LIMIT}" fill-opacity=".2" stroke="{_LIMIT}"/>'
    if band:
        outline = placed([*band[0], *reversed(band[1])])
        yield f'<polygon {outline} fill="{_TRACE}" fill-opacity=".5" stroke="{_TRACE}"/>'
    opacity = 0.35 if len(lines) > 1 else 1
    yield f'<g fill="none" stroke="{_TRACE}" stroke-opacity="{opacity}" stroke-linejoin="round">'
    yield from (f"<polyline {placed(line)}/>" for line in lines)
    yield "</g>"
    for line in marked:
        yield f'<polyline {placed(line)} fill="none" stroke="{_MARKED}" stroke-width="1.5"/>'
    for level in plot["levels"]:
        yield f'<path d="M{_LEFT} {y(level)}H{_RIGHT}" stroke="{_LIMIT}" stroke-dasharray="5 4"/>'


def _frame(plot: Plot, x: _Axis, y: _Axis) -> Iterator[str]:
    yield _text(_LEFT, _TOP - 9, plot["title"], 'font-size="13"')
    for tick in x.ticks(10):
        yield f'<path d="M{x(tick)} {_TOP}V{_BOTTOM}" stroke="{_GRID}"/>'
        yield _text(x(tick), _BOTTOM + 15, f"{tick:.9g}", 'text-anchor="middle"')
    for tick in y.ticks(7):
        yield f'<path d="M{_LEFT} {y(tick)}H{_RIGHT}" stroke="{_GRID}"/>'
        yield _text(_LEFT - 6, float(y(tick)) + 4, f"{tick:.6g}", 'text-anchor="end"')
    yield f'<path d="M{_LEFT} {_TOP}H{_RIGHT}V{_BOTTOM}H{_LEFT}Z" fill="none" stroke="#888"/>'
    yield _text((_LEFT + _RIGHT) / 2, _BOTTOM + 32, plot["x_label"], 'text-anchor="middle"')
    upright = 'text-anchor="middle" transform="rotate(-90)"'
    yield _text(-(_TOP + _BOTTOM) / 2, 16, plot["y_label"], upright)
