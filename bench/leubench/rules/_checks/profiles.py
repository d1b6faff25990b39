"""Speed and gradient profiles, against the site's (6.4, 6.5)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf

from leubench.rules._checks.authority import limits_ahead
from leubench.rules._checks.subjects import legs
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Leg, Network
from leubench.rules._railway.permitted_speeds import (
    RACK_ENTRY_KMH,
    permitted,
    signalled,
    with_slack,
)
from leubench.rules._railway.profiles import Limit, lowest, pieces, speed_at, steps
from leubench.rules._rule import RECOMMENDED, SURVEY_M, Breach, at_least, at_most, rule

_TOP_KMH, _MOST_SECTIONS, _MOST_GRADIENTS = 160, 4, 4


def too_fast(
    way: Way, supervised: Sequence[Limit], limit: Limit, origin: float, train: float = 0
) -> Iterator[Breach]:
    """The first place within the route at which a limit is not supervised."""
    start = max(limit.start + limit.slack + SURVEY_M, origin)
    end = min(limit.end + train - SURVEY_M, way.end)
    for step in steps(supervised, start, end, train) if start < end else ():
        if step.value > limit.speed:
            what = f"from {way.km(step.start)}, too high a speed is supervised for {limit.what}"
            yield Breach(what, step.value, limit.speed, "km/h")
            return


def _regular(leg: Leg) -> Iterator[Limit]:
    own = () if leg.is_distant else signalled(leg.way, leg.image)
    for limit in (*leg.way.speeds, *own):
        if limit.end > leg.way.sign * leg.post.at:
            yield with_slack(leg.way, limit)


def keeps(leg: Leg, limits: Iterable[Limit], train: float = 0) -> Iterator[Breach]:
    supervised = leg.supervised()
    for limit in limits:
        yield from too_fast(leg.way, supervised, limit, leg.way.sign * leg.post.at, train)


@rule("ZBMS 6.4.1, 6.12.6", legs)
def speed_profile(net: Network, leg: Leg) -> Iterator[Breach]:
    """The tracks' speeds and the signalled speed are supervised. A threshold at the tip of points
    may move as far as 6.12.6 allows."""
    return keeps(leg, _regular(leg))


@rule("ZBMS 6.4.2", legs)
def train_length(net: Network, leg: Leg) -> Iterator[Breach]:
    """A speed holds until the train's rear has left its section."""
    ending = [limit for limit in _regular(leg) if limit.rear and limit.end < leg.way.end]
    behind = [limit._replace(start=limit.end, what=f"the rear on {limit.what}") for limit in ending]
    if behind:
        yield from keeps(leg, [limit._replace(slack=0) for limit in behind], net.train.length_m)


def all_permitted(net: Network, leg: Leg) -> list[Limit]:
    """What holds on any of the routes that the message serves."""
    others = (way for way in net.siblings(leg) if way is not leg.way)
    more = (way.speeds if leg.is_distant else permitted(way, leg.aspect) for way in others)
    return leg.permitted + [limit for limits in more for limit in limits]


def _regular_legs(net: Network) -> list[Leg]:
    return [leg for leg in net.legs if leg.image.kind in ("proceed", "short route")]


@rule("ZBMS 6.4.1, 6.14", _regular_legs, RECOMMENDED)
def hidden_restriction(net: Network, leg: Leg) -> Iterator[Breach]:
    """No lower speed is supervised than the driver is allowed, who cannot see it."""
    way, supervised, allowed = leg.way, leg.supervised(), all_permitted(net, leg)
    length = net.site.train.length_m if net.site.train else 0
    for low, high in pieces((*supervised, *allowed), way.sign * leg.post.at, way.end, length):
        middle = (low + high) / 2
        given, due = speed_at(supervised, middle, length), speed_at(allowed, middle, length)
        lower = high - low > 2 * SURVEY_M and given < due // 5 * 5
        if lower and not (given >= RACK_ENTRY_KMH and way.features(net.site.racks, low, high)):
            yield Breach(f"from {way.km(low)}, too low a speed is supervised", given, due, "km/h")
            return


@rule("ZBMS 6.4.1", lambda net: [leg for leg in net.legs if leg.image.next != 0])
def speed_ahead(net: Network, leg: Leg) -> Iterator[Breach]:
    """Where braking for a lower speed beyond the next signal starts before that signal, this
    telegram has that speed in its profile, or a target speed that makes it reachable."""
    supervised = leg.supervised()
    speed = min(leg.authority().target_speed, speed_at(supervised, leg.way.end - SURVEY_M))
    for limit, _ in limits_ahead(net, leg, speed) if speed else ():
        given = speed_at(supervised, limit.start + SURVEY_M)
        what = f"{limit.what} at {leg.way.km(limit.start)} comes too soon after the next signal"
        yield from at_most(what, min(given, speed), limit.speed, "km/h")


@rule("ZBMS 6.4.1, 6.5", legs)
def profile_size(net: Network, leg: Leg) -> Iterator[Breach]:
    """A message has at most 160 km/h, four reduced sections and four gradients."""
    for group, message in leg.parts:
        name = None if message is leg.message else f"group {group.id}"
        speeds = [limit.speed for limit in message.speeds()]
        signalled = message.speed() or inf
        general = (
            signalled if message.by_layout("reduced") else min(signalled, max(speeds, default=inf))
        )
        if message is leg.message and general:
            yield from at_most("the general speed is too high", general, _TOP_KMH, "km/h")
        for what, count, most in (
            ("reduced sections", sum(speed < general for speed in speeds), _MOST_SECTIONS),
            ("gradients", len(message.gradients()), _MOST_GRADIENTS),
        ):
            yield from at_most(f"it has too many {what}", count, most, "", object=name)


def _covered(spans: Iterable[tuple[float, float]], start: float) -> float:
    for low, high in sorted(spans):
        if low <= start:
            start = max(start, high)
    return start


@rule("ZBMS 6.5", legs)
def profile_length(net: Network, leg: Leg) -> Iterator[Breach]:
    """The gradients cover the authority and the speed profile. A static speed profile covers the
    authority."""
    origin, end, speeds = leg.origin, leg.reach()[1], leg.profile()
    if speeds and not leg.message.by_layout("reduced"):
        covered = _covered((limit[:2] for limit in speeds), origin) - origin
        yield from at_least("the speed profile is too short", covered, end - origin, "m")
    end = max([end, *(limit.start if limit.end == inf else limit.end for limit in speeds)])
    covered = _covered((stretch[:2] for stretch in leg.gradients()), origin) - origin
    yield from at_least("the gradient profile is too short", covered, end - origin, "m")


@rule("ZBMS 6.5", legs)
def braking_gradient(net: Network, leg: Leg) -> Iterator[Breach]:
    """Under each braking curve, the gradient that the train is given is no more favourable than
    the track's mean, to within 1 ‰."""
    way, given, target = leg.way, leg.gradients(), min(leg.reach()[1], leg.way.end + 1000)
    profile = steps(leg.supervised(), leg.origin, max(target, leg.origin + 1))
    drops = [(b.start, a.value, b.value) for a, b in pairwise(profile) if b.value < a.value]
    for place, _, lower in (*drops, (target, inf, leg.authority().target_speed)):
        for speed in {min(step.value, _TOP_KMH) for step in profile if step.start < place}:
            if speed <= lower:
                continue
            distance, real = way.braking_zone(place, speed, lower)
            start = max(leg.origin, place - distance)
            if speed_at(leg.supervised(), start) < speed:
                continue
            if start - net.train.length_m < leg.origin:  # earlier data covers what lies behind
                real = max(real, way.mean_gradient(leg.origin, place))
            used = lowest(given, start - net.train.length_m, place)
            if used is not None and not (way.on_rack(place) and used <= 0):
                what = f"the gradient before {way.km(place)} is too favourable"
                yield from at_most(what, used, real + 1, "‰")
