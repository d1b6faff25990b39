"""A test run as one HTML page: for each run, speed against distance above the track."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, inf
from typing import Any

from leubench.documents import page
from leubench.rules._railway.profiles import steps
from leubench.rules._test_run.runs import NOTICE, Run, Runs

WIDTH, LEFT, RIGHT, TOP, BOTTOM, RAIL = 1000, 46, 984, 22, 200, 262


@dataclass(frozen=True)
class _Scale:
    start: float
    end: float
    top: float

    def x(self, place: float) -> float:
        share = (min(max(place, self.start), self.end) - self.start) / (self.end - self.start)
        return round(LEFT + (RIGHT - LEFT) * share, 1)

    def y(self, speed: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * min(speed, self.top) / self.top, 1)

    def line(self, points: Iterable[tuple[float, float]]) -> str:
        drawn = [(self.x(place), self.y(speed)) for place, speed in points]
        ends = (0, len(drawn) - 1)
        corners = (
            point
            for index, point in enumerate(drawn)
            if index in ends or not drawn[index - 1][1] == point[1] == drawn[index + 1][1]
        )
        return " ".join(f"{x:g},{y:g}" for x, y in corners)

    def span(self, name: str, ends: tuple[float, float]) -> dict[str, Any]:
        x = self.x(ends[0])
        return {"name": name, "x": x, "width": round(max(2, self.x(ends[1]) - x), 1)}


def _ticks(start: float, end: float, most: int) -> list[float]:
    sizes = (size * 10**power for power in range(1, 9) for size in (1, 2, 5))
    step = next(size for size in sizes if (end - start) / size <= most)
    return [step * count for count in range(ceil(start / step), int(end // step) + 1)]


def _track(run: Run, scale: _Scale) -> dict[str, Any]:
    journey, sign = run.journey, run.journey.last.sign
    site, ways = journey.net.site, [way for way, _ in journey.stages]
    posts = [*(journey.net.post_of(group) for group in journey.groups), journey.last.route.end]
    signals = []
    for post in {post.id: post for post in posts if post and post.sign == sign}.values():
        aspect = journey.shown(post)
        image = post.images[aspect].name if aspect else "warning" if post.announces else "stop"
        careful = post.announces or (aspect and post.images[aspect].kind != "proceed")
        look = "distant" if careful else "clear" if aspect else "stop"
        signals.append({"x": scale.x(sign * post.at), "name": f"{post.id}: {image}", "look": look})
    features = {
        kind: [
            scale.span(each.id, each.along(sign))
            for way in ways
            for each in way.features(table, max(scale.start, way.start), way.end)
        ]
        for kind, table in (("platforms", site.platforms), ("crossings", site.crossings))
    }
    return {
        "signals": signals,
        "groups": [{"x": scale.x(sign * g.at), "name": g.id} for g in journey.groups],
        "loops": [scale.span(cable.id, cable.along(sign)) for cable in journey.loops],
        **features,
    }


def _chart(run: Run) -> dict[str, Any]:
    journey, way = run.journey, run.journey.last
    points = [point for trace in run.traces.values() for point in trace.points]
    start = min(place for place, _ in points)
    end = max(way.end, way.danger or -inf, *(place for place, _ in points))
    allowed = steps(journey.permitted, start, way.end, journey.net.train.length_m)
    top = 10 * ceil(
        max(*(speed for _, speed in points), *(step.value for step in allowed)) / 10 + 0.5
    )
    margin = (end - start) / 40
    scale = _Scale(start - margin, end + margin, top)
    return {
        "allowed": scale.line(p for a, b, speed in allowed for p in ((a, speed), (b, speed))),
        "traces": [(name.split()[-1], scale.line(t.points)) for name, t in run.traces.items()],
        "speeds": [(scale.y(speed), f"{speed:g}") for speed in _ticks(0, top, 9)],
        "places": [(scale.x(place), way.km(place)) for place in _ticks(start, end, 10)],
        "danger": None if way.danger is None else scale.x(way.danger),
        "incidents": [scale.x(incident.place) for incident in run.incidents],
        **_track(run, scale),
    }


def stop_in_words(run: Run) -> str:
    way, stop = run.journey.last, run.furthest
    if stop is None:
        return ""
    words = f"stops by {way.km(stop)}"
    if way.danger is None:
        return words
    side = "before" if stop <= way.danger else "beyond"
    return f"{words}, {abs(way.danger - stop):.1f} m {side} the danger point"


def draw(title: str, result: Runs, remarks: Sequence[str]) -> bytes:
    return page(
        "leubench.rules",
        "drawing.html",
        title=title,
        notice=NOTICE,
        result=result,
        remarks=remarks,
        runs=[
            (run, stop_in_words(run), _chart(run) if run.traces else None) for run in result.runs
        ],
        words={"pass": "PASS", "fail": "FAIL", "error": "NO VERDICT"},
        width=WIDTH,
        left=LEFT,
        right=RIGHT,
        top=TOP,
        bottom=BOTTOM,
        rail=RAIL,
    )
