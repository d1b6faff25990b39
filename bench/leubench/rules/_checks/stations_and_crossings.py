"""Occupied tracks, platforms, level crossings and the auxiliary signal (6.17 to 6.21)."""

from collections.abc import Callable, Iterable, Iterator
from math import inf

from leubench.project import Crossing, Post
from leubench.rules._checks.profiles import all_permitted, keeps, too_fast
from leubench.rules._railway import permitted_speeds as permitted
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Leg, Network
from leubench.rules._railway.profiles import Limit, speed_at
from leubench.rules._rule import SURVEY_M, Breach, at_least, rule

_Case = tuple[Leg, list[Limit]]


def _cases(limits: Callable[[Leg], Iterable[Limit]]) -> Callable[[Network], list[_Case]]:
    def select(net: Network) -> list[_Case]:
        cases = ((leg, list(limits(leg))) for leg in net.legs if not leg.is_distant)
        return [case for case in cases if case[1]]

    return select


def _lifted(
    net: Network, way: Way, supervised: list[Limit], allowed: list[Limit], limit: Limit
) -> Iterator[Breach]:
    place, length = limit.end + 2 * SURVEY_M, net.site.train.length_m if net.site.train else 100
    if place < way.end and not limit.rear:
        given, due = speed_at(supervised, place, length), speed_at(allowed, place, length)
        what = f"the speed for {limit.what} still holds with the front beyond {way.km(limit.end)}"
        yield from at_least(what, given, due // 5 * 5, "km/h")


def _exactly(net: Network, case: _Case) -> Iterator[Breach]:
    leg, limits = case
    yield from keeps(leg, (permitted.with_slack(leg.way, limit) for limit in limits))
    for limit in limits:
        yield from _lifted(net, leg.way, leg.supervised(), all_permitted(net, leg), limit)


@rule("ZBMS 6.17", _cases(lambda leg: permitted.occupied(leg.way, leg.image)))
def occupied_track(net: Network, case: _Case) -> Iterator[Breach]:
    """The speed for an occupied track is supervised until the front reaches the loop."""
    return _exactly(net, case)


@rule("ZBMS 6.18", _cases(lambda leg: permitted.level_access(leg.way, leg.aspect)))
def level_access(net: Network, case: _Case) -> Iterator[Breach]:
    """Where passengers cross the track, 20 km/h is supervised from the platform's start until the
    front reaches the middle of the track."""
    return _exactly(net, case)


@rule("ZBMS 6.20", _cases(lambda leg: permitted.faulty_crossings(leg.way, leg.image)))
def faulty_crossing(net: Network, case: _Case) -> Iterator[Breach]:
    """At each level crossing that counts as faulty, 10 km/h is supervised from 5 m before it until
    the front reaches its middle."""
    return _exactly(net, case)


@rule("ZBMS 6.21", _cases(lambda leg: permitted.auxiliary(leg.way, leg.image)))
def auxiliary_signal(net: Network, case: _Case) -> Iterator[Breach]:
    """An auxiliary signal supervises running on sight up to the loop on entry, and the speed of
    image 2 over the points."""
    return _exactly(net, case)


def _lights(net: Network) -> Iterator[tuple[Post, Crossing, Way]]:
    for way in net.ways:
        for crossing in way.features(net.site.crossings, way.start, way.end):
            for post in (net.site.signals[name] for name in crossing.lights):
                if post.sign == way.sign:
                    yield post, crossing, way


@rule("ZBMS 6.20", _lights)
def crossing_light(net: Network, case: tuple[Post, Crossing, Way]) -> Iterator[Breach]:
    """A dark crossing light supervises 10 km/h at each of its crossings in the same way."""
    post, crossing, way = case
    dark = [aspect for aspect, image in post.images.items() if image.kind == "stop"]
    if not dark or not post.group:
        yield Breach("it has no group with an aspect for the dark light")
        return
    group, limit = net.site.groups[post.group], permitted.crossing_limit(crossing, way.sign)
    for message in (way.message(group, aspect) for aspect in dark):
        given = [limit for _, limit in message.restrictions()] or message.speeds()
        top = Limit(-inf, inf, speed_at(way.speeds, limit.end + 2 * SURVEY_M))
        supervised = [top, *(each.moved(way.place(group)) for each in given)]
        yield from too_fast(way, supervised, limit, way.place(group))
        yield from _lifted(net, way, supervised, way.speeds, limit)
