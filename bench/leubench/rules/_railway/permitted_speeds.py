"""The speeds that a route has to supervise under an image, beyond those of its tracks."""

from collections.abc import Iterator
from math import inf

from leubench.base import fold
from leubench.project import Crossing, Image
from leubench.rules._calculations.odometry import threshold_shift
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.profiles import Limit

CROSSING_KMH, CROSSING_LEAD_M, LEVEL_ACCESS_KMH = 10, 5, 20
RACK_ENTRY_KMH = 40


def _release_starts(way: Way) -> float:
    return min((cable.along(way.sign)[0] for cable in way.loops), default=way.end)


def signalled(way: Way, image: Image) -> Iterator[Limit]:
    if image.kind not in ("proceed", "short route") or image.speed == inf:
        return
    route, leaves = way.route, way.route.start.role in ("exit", "block")
    start = way.start if route.speed_from is None else way.sign * route.speed_from
    end = way.end
    if route.speed_to is not None:
        end = way.sign * route.speed_to
    elif leaves and way.points:
        end = max(points.along(way.sign)[1] for points in way.points)
    yield Limit(start, end, image.speed, leaves, f"image {image.name}")


def occupied(way: Way, image: Image) -> Iterator[Limit]:
    """6.17"""
    if image.kind == "occupied":
        start = way.start if way.route.speed_from is None else way.sign * way.route.speed_from
        yield Limit(start, _release_starts(way), image.speed, False, "entry to an occupied track")


def level_access(way: Way, aspect: str) -> Iterator[Limit]:
    """6.18"""
    for platform in way.features(way.survey.site.platforms, way.start, way.end):
        if fold(aspect) in platform.level_access_aspects and platform.track == way.route.end.track:
            track = way.route.tracks[-1]
            middle = way.sign * (track.start + track.end) / 2
            if (start := platform.along(way.sign)[0]) < middle:
                yield Limit(start, middle, LEVEL_ACCESS_KMH, False, f"platform {platform.id}")


def crossing_limit(crossing: Crossing, sign: int) -> Limit:
    """6.20"""
    first, last = crossing.along(sign)
    what = f"faulty level crossing {crossing.id}"
    return Limit(first - CROSSING_LEAD_M, (first + last) / 2, CROSSING_KMH, False, what)


def faulty_crossings(way: Way, image: Image) -> Iterator[Limit]:
    """6.20 and 6.21"""
    if image.kind in ("auxiliary", "crossing fault"):
        for crossing in way.features(way.survey.site.crossings, way.start, way.end):
            if image.kind == "crossing fault" or not (crossing.dwarf_signals or crossing.lights):
                yield crossing_limit(crossing, way.sign)


def auxiliary(way: Way, image: Image) -> Iterator[Limit]:
    """6.21"""
    if image.kind not in ("auxiliary", "crossing fault"):
        return
    post = way.route.start
    second = post.aspect_set.main.get("2", image)
    spans = [points.along(way.sign) for points in way.points]
    if post.role in ("exit", "block"):
        if spans:
            zone = spans[0][0], max(last for _, last in spans)
            yield Limit(*zone, min(second.speed, 40), True, "the points under an auxiliary signal")
        return
    end = _release_starts(way)
    yield Limit(way.start, end, min(image.speed, 40), False, "running on sight")
    if spans and second.speed < image.speed and spans[0][0] < end:
        yield Limit(spans[0][0], end, second.speed, False, "the points under an auxiliary signal")


def permitted(way: Way, aspect: str) -> list[Limit]:
    """All that holds for a train that left the route's first signal with this aspect."""
    limits = list(way.speeds)
    if image := way.route.start.images.get(aspect):
        for more in (signalled, occupied, auxiliary, faulty_crossings):
            limits += more(way, image)
        limits += level_access(way, aspect)
    return [with_slack(way, limit) for limit in limits]


def with_slack(way: Way, limit: Limit) -> Limit:
    """A threshold at the tip of facing points may move towards their frog (6.12.6)."""
    train = way.survey.site.train
    tips = (way.sign * p.tip for p in way.points if way.sign * (p.clearance - p.tip) > 0)
    if not train or not train.best_deceleration_ms2 or not 1 <= limit.speed <= 160:
        return limit
    if not any(abs(tip - limit.start) <= 1 for tip in tips):
        return limit
    places = [way.place(group) for group in (way.first_group, *way.groups) if group]
    last = max((place for place in places if place <= limit.start), default=limit.start)
    shift = threshold_shift(limit.speed, train.best_deceleration_ms2, min(limit.start - last, 1e6))
    return limit._replace(slack=shift.value)
