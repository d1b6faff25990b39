"""What lies beyond a signal: the danger point, and the overlaps up to it."""

from collections.abc import Iterator

from leubench.base import InputError
from leubench.project import MAIN, Feature, Post
from leubench.rules._calculations import overlap as rte
from leubench.rules._calculations.odometry import USUAL_M, interval, system_overlap
from leubench.rules._calculations.worked_result import UnknownError, Working
from leubench.rules._checks.subjects import main_signals
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Leg, Network
from leubench.rules._railway.profiles import speed_at, steps
from leubench.rules._rule import RECOMMENDED, SURVEY_M, Breach, at_least, at_most, rule

_TO_ROAD_M = 20
"""No overlap to a level crossing need be longer (RTE 25011, 5.3.3)."""


def danger(post: Post) -> float:
    """In the signal's direction of travel."""
    if post.danger is None:
        raise UnknownError(f"signal {post.id} has no danger_point_m")
    return post.sign * post.danger


@rule("ZBMS 6.12.2, 7.2.1", main_signals)
def danger_point(net: Network, post: Post) -> Iterator[Breach]:
    """No points and no level crossing lie between a stop limit and its danger point."""
    limit, stated = post.sign * post.stop_limit, danger(post)
    for way in (*net.arriving[post.id], *net.leaving[post.id]):
        found: list[tuple[str, Feature]] = []
        found += [("points", each) for each in way.features(net.site.points, limit, stated)]
        found += [("crossing", each) for each in way.features(net.site.crossings, limit, stated)]
        for kind, feature in found:
            if (place := feature.along(post.sign)[0]) >= limit:
                what = f"{kind} {feature.id} is nearer than the stated danger point"
                yield from at_most(what, stated - limit, place - limit, "m")


def _last_approach(net: Network) -> list[Leg]:
    """The authorities with which a train stops at one of our signals or buffer stops."""
    return [
        leg
        for leg in net.legs
        if not leg.way.route.end.outside
        and not leg.image.next
        and (not leg.way.announcers or leg.post is leg.way.announcers[-1])
    ]


def _last_fix(leg: Leg) -> tuple[float, float]:
    """How far before the stop limit the train last learns its place, and how accurately."""
    way, fixes = leg.way, [(leg.origin, USUAL_M)]
    for _, place, link in leg.links():
        group = leg.linked(place, link)
        if group and group is not way.last_group and way.place(group) < way.stop_limit:
            fixes.append((way.place(group), max(1, link.accuracy)))
    place, accuracy = max(fixes)
    return max(0, way.stop_limit - place), min(accuracy, 63)


@rule("ZBMS 6.13.1", lambda net: [g for g in _last_approach(net) if g.way.route.end.role in MAIN])
def system_overlap_(net: Network, leg: Leg) -> Iterator[Breach]:
    """The overlap lets a train reach the stop limit for all its confidence interval, unless a
    board marks the nearest stop or the target is declared beyond the danger point."""
    end = leg.way.route.end
    if end.target_board is None and leg.reach()[1] <= danger(end):
        yield from at_least(
            f"the overlap is too short for {leg.way.name}",
            danger(end) - leg.way.stop_limit,
            system_overlap(*_last_fix(leg)).value,
            "m",
            object=f"signal {end.id}",
        )


def _without_approach(net: Network) -> list[Leg]:
    ends = ((leg, leg.way.route.end) for leg in _last_approach(net))
    return [
        leg
        for leg, end in ends
        if end.role in ("exit", "section") and "approach" not in (end.release or ())
    ]


@rule("ZBMS 6.12.5", _without_approach, RECOMMENDED)
def nearest_stop(net: Network, leg: Leg) -> Iterator[Breach]:
    """At the worst odometry a train still reaches the stop limit, or else a board marks how far
    it gets."""
    way, board = leg.way, leg.way.route.end.target_board
    nearest = leg.reach()[1] - 2 * interval(*_last_fix(leg))
    marked = way.stop_limit if board is None else way.sign * board
    what = f"a train may be stopped short of {way.route.end.id}, at {way.km(nearest)}"
    yield from at_least(what, nearest - leg.origin, marked - leg.origin, "m")


@rule(
    "ZBMS 6.12.4",
    lambda net: [w for w in net.ways if w.route.end.role == "buffer stop"],
    RECOMMENDED,
)
def buffer_calibration(net: Network, way: Way) -> Iterator[Breach]:
    """A calibration balise lies before a buffer stop."""
    track = way.route.end.track
    if not any(group.purpose == "calibration" and group.track == track for group in way.groups):
        yield Breach(f"there is none on track {track}", object=f"signal {way.route.end.id}")


def _entry(way: Way) -> tuple[float, float]:
    """The entry speed and the gradient that decide the overlap."""
    images = way.route.start.images
    track = max(step.value for step in steps(way.speeds, way.start, way.end))
    speed = min(track, max((images[a].speed for a in way.route.aspects), default=track))
    given = way.route.end.overlap_gradient
    if given is not None:
        return speed, given
    last = min(speed, speed_at(way.speeds, way.end - SURVEY_M))
    return speed, min(way.braking_zone(way.end, each)[1] for each in (speed, last))


def _table(system: rte.System, net: Network, speed: float, gradient: float) -> Working:
    try:
        brakes = bool(net.site.train and net.site.train.track_brakes)
        return rte.overlap(system, gradient, speed, brakes)
    except InputError as error:
        raise UnknownError(str(error)) from None


def _from_target(net: Network, way: Way, goal: float) -> float:
    targets = [leg.reach()[1] for leg in net.legs_to[way.route.end.id] if leg.way is way]
    if not targets:
        raise UnknownError(f"no group of the project gives an authority for {way.name}")
    return goal - max(targets)


def _road(net: Network, way: Way) -> float | None:
    """The edge of a level crossing that is the danger point, or else within any overlap's reach."""
    end, stated = way.route.end, way.end if way.danger is None else way.danger
    reach = max(stated + SURVEY_M, way.end + _TO_ROAD_M)
    edges = [
        edge
        for each in (way, *net.leaving[end.id])
        for crossing in each.features(net.site.crossings, way.end, reach)
        if each.sign == way.sign and (edge := crossing.along(way.sign)[0]) >= way.end
    ]
    if end.danger_kind == "level crossing":
        edges.append(danger(end))
    return min(edges, default=None)


def _protected(net: Network) -> list[Way]:
    return [
        way
        for way in net.ways
        if not (end := way.route.end).outside
        and end.role != "buffer stop"
        and (
            end.simultaneous_moves is not False
            or end.danger_kind == "level crossing"
            or _road(net, way) is not None
        )
    ]


@rule("RTE 25011 5; ZBMS 6.13.2", _protected)
def overlap(net: Network, way: Way) -> Iterator[Breach]:
    """Against simultaneous moves and level crossings the overlap is that of the tables. The
    reduced one for ZBMS needs a loop, and all vehicles equipped."""
    end, site = way.route.end, net.site
    road, name = _road(net, way), f"signal {end.id}"
    to_road = road is not None and not end.simultaneous_moves
    if end.simultaneous_moves is None and (road is None or road > danger(end) + SURVEY_M):
        raise UnknownError(f"signal {end.id} does not say whether there are simultaneous_moves")
    goal = road if road is not None and to_road else danger(end)
    available = goal - (way.end if to_road else way.stop_limit)
    if to_road and available >= _TO_ROAD_M:
        return
    speed, gradient = _entry(way)
    zbms = site.gauge == "metre" and site.parameters.all_vehicles_equipped
    system: rte.System = "rack" if way.on_rack(way.end) else site.gauge
    reduced: list[Breach] = []
    if system == "rack" or (zbms and way.loops):
        needed = _table("rack" if system == "rack" else "zbms", net, speed, gradient)
        what = f"the overlap beyond the target is too short for {way.name} ({needed.source})"
        reduced = list(at_least(what, _from_target(net, way, goal), needed.value, "m", object=name))
        if system == "rack" or not reduced or speed <= 35:
            yield from reduced
            return
    needed = _table(system, net, speed, gradient)
    if to_road:
        needed = rte.against_crossing(needed)
    what = f"the overlap is too short for {way.name} ({needed.source})"
    if short := list(at_least(what, available, needed.value, "m", object=name)):
        yield from short + reduced
