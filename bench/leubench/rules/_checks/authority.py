"""The authority that each aspect gives: its length, its target and its target speed."""

from collections.abc import Iterator
from math import inf

from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks.subjects import legs, ways
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Leg, Network
from leubench.rules._railway.permitted_speeds import permitted
from leubench.rules._railway.profiles import Limit, speed_at
from leubench.rules._railway.project_index import FIXED
from leubench.rules._rule import RECOMMENDED, SURVEY_M, Breach, at_least, at_most, rule


@rule("ZBMS 6.3.1, 6.3.3", legs)
def authority_length(net: Network, leg: Leg) -> Iterator[Breach]:
    """An aspect that lets a train pass gives an authority up to the stop limit of its route,
    which includes the next signal's group."""
    way = leg.way
    if not leg.message.speed():
        yield Breach(f"it gives no authority for {way.name}")
        return
    for group, message in leg.parts[1:]:
        if message.speed() == 0:
            yield Breach(f"it orders a stop on {way.name}", object=f"group {group.id}")
    needed = way.stop_limit - SURVEY_M
    if way.last_group:
        needed = max(needed, way.last_group.along(way.sign)[1])
    what = f"the authority ends short of {way.route.end.id}"
    yield from at_least(what, leg.reach()[0] - leg.origin, needed - leg.origin, "m")


@rule("ZBMS 6.3.1", ways)
def stray_authority(net: Network, way: Way) -> Iterator[Breach]:
    """Along a route, no switched group gives an authority but those of its signals."""
    known = {way.route.end.group, *(post.group for post in way.announcers)}
    for group in way.groups:
        for aspect in way.aspects(group) if group.id not in known else ():
            message = way.message(group, aspect)
            is_infill = group.purpose == "infill" and message.by_layout("authority")
            followed = aspect == FIXED or way.opposes(group)  # as part of each authority
            if not (is_infill or followed) and message.speed():
                what = f"it gives an authority on {way.name}, but is no signal of that route"
                yield Breach(what, object=f"group {group.id}, aspect {aspect}")


def limits_ahead(net: Network, leg: Leg, speed: float) -> Iterator[tuple[Limit, float]]:
    """Lower speeds beyond the end, each with how far before the end its braking has to start."""
    for way, aspect in net.onward(leg):
        origin = way.place(way.first_group) if way.first_group else way.start
        for limit in permitted(way, aspect):
            start = limit.start + limit.slack
            if limit.speed < speed and limit.end > way.start and start < way.end:
                start = max(start, way.start)
                lead = origin + way.braking_zone(start, speed, limit.speed)[0] - start
                if lead > 0:
                    yield limit._replace(start=start, slack=0), lead


@rule("ZBMS 6.3.2", legs)
def target_speed(net: Network, leg: Leg) -> Iterator[Breach]:
    """The target speed is 0 unless the next signal is announced clear, and then the speed that
    is signalled, or else that of the track."""
    way, announced = leg.way, leg.image.next
    given, track = leg.authority().target_speed, speed_at(leg.way.speeds, way.end - SURVEY_M)
    if announced is None:
        short = any(image.kind == "short route" for image in leg.post.images.values())
        allowed = track if short and not way.announcers else 0
        what = "nothing announces the next signal, yet the authority does not end in a stop"
        yield from at_most(what, given, allowed, "km/h")
        return
    if way.route.end.role == "buffer stop" or leg.image.kind != "proceed":
        announced = 0
    onward = net.onward(leg)
    later = announced and onward and all(w.route.speed_from is not None for w, _ in onward)
    allowed = min(track, inf if later else announced)
    yield from at_most(f"the target speed is too high for {leg.image.name}", given, allowed, "km/h")
    if given < (usual := min(track, announced) // 5 * 5):
        lowest = min([usual, *(limit.speed for limit, _ in limits_ahead(net, leg, usual))])
        what = f"the target speed is lower than {leg.image.name} allows"
        yield from at_least(what, given, lowest // 5 * 5, "km/h", level=RECOMMENDED)


def _shared(net: Network) -> list[Leg]:
    return [leg for leg in net.legs if len(net.siblings(leg)) > 1]


@rule("ZBMS 6.3.5", _shared)
def nearest_target(net: Network, leg: Leg) -> Iterator[Breach]:
    """Where one aspect serves several routes, its telegram aims at the nearest of their targets."""
    way, reach = leg.way, leg.first_target() - leg.origin
    if way.stop_limit == min(other.stop_limit for other in net.siblings(leg)):
        limit = max(way.danger or way.stop_limit, leg.reach()[1]) - leg.origin
        yield from at_most(f"the first authority is too long for {way.name}", reach, limit, "m")


def _may_be_declared(net: Network, leg: Leg) -> bool:
    end = leg.way.route.end
    at_mark = end.danger_kind == "clearance mark" and end.simultaneous_moves is False
    return end.role == "buffer stop" or (at_mark and bool(net.loops_of[end.id]))


def _beyond_danger(leg: Leg, what: str) -> Iterator[Breach]:
    way, target = leg.way, max(leg.first_target(), leg.reach()[1])
    if way.danger is not None:
        yield from at_most(what, target - leg.origin, way.danger - leg.origin, "m")
    elif target > way.stop_limit:
        raise UnknownError(f"signal {way.route.end.id} has no danger_point_m")


@rule("ZBMS 6.12.2", lambda net: [leg for leg in net.legs if not _may_be_declared(net, leg)])
def target_danger(net: Network, leg: Leg) -> Iterator[Breach]:
    """The target lies no further than the danger point."""
    return _beyond_danger(leg, f"the target lies beyond the danger point of {leg.way.route.end.id}")


@rule("ZBMS 6.12.3, 6.12.4", lambda net: [leg for leg in net.legs if _may_be_declared(net, leg)])
def target_declared(net: Network, leg: Leg) -> Iterator[Breach]:
    """A target may lie beyond a buffer stop, or beyond a clearance mark that has a loop and no
    simultaneous moves, only if that is declared for approval. A waiver records the declaration."""
    what = f"the target lies beyond the danger point of {leg.way.route.end.id}"
    return _beyond_danger(leg, f"{what}, which has to be declared")
