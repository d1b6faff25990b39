"""Euroloops on site: their extent, keys, announcement and cancellation (4.4, 6.6.2, 6.7)."""

from collections.abc import Iterator
from dataclasses import dataclass

from leubench.project import Cable, Placed
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks.subjects import cables
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import index
from leubench.rules._railway.train_message import Announcement, Message
from leubench.rules._rule import DEMANDED, RECOMMENDED, SURVEY_M, Breach, at_least, at_most, rule

_LONGEST_M = 800


@rule("ZBMS 4.4.1", cables)
def loop_length(net: Network, cable: Cable) -> Iterator[Breach]:
    """A Euroloop is at most 800 m long."""
    return at_most("it is too long", cable.end - cable.start, _LONGEST_M, "m")


@rule("ZBMS 6.6.2", cables)
def loop_extent(net: Network, cable: Cable) -> Iterator[Breach]:
    """A loop starts in sight of its signal and before the first place where trains stop, and
    reaches the signal's group."""
    post = net.site.signals[cable.signal]
    signal, (first, last) = post.sign * post.at, cable.along(post.sign)
    group = net.site.groups.get(post.group or "")
    handover = signal - (group.along(post.sign)[0] if group else post.sign * post.stop_limit)
    yield from at_most(f"it ends too far before {post.id}", signal - last, handover + SURVEY_M, "m")
    if post.visible_from is None:
        net.doubts.append("the signal has no visible_from_m")
    else:
        sight = signal - post.sign * post.visible_from
        yield from at_most(f"it starts out of sight of {post.id}", signal - first, sight, "m")
    if post.first_stop is not None:
        needed = signal - post.sign * post.first_stop + net.train.antenna_m
        yield from at_least(
            "it starts after the antenna of a stopped train", signal - first, needed, "m"
        )
    elif net.on_track(net.site.platforms, post.track):
        raise UnknownError("the signal has no first_stop_m")


def _with_twins(net: Network) -> Iterator[tuple[Cable, list[Cable]]]:
    """Each loop with those of its key that start alongside it."""
    for same in index(cables(net), lambda cable: net.project.loops[cable.id].key).values():
        same.sort(key=lambda cable: cable.start)
        for number, cable in enumerate(same):
            end = number + 1
            while end < len(same) and same[end].start <= cable.end:
                end += 1
            yield cable, same[number + 1 : end]


@rule("ZBMS 6.7.1", _with_twins)
def loop_key_reuse(net: Network, subject: tuple[Cable, list[Cable]]) -> Iterator[Breach]:
    """Two loops with one key cannot be received at once. Side by side they should differ too."""
    cable, twins = subject
    for twin in twins:
        level = DEMANDED if twin.track in net.neighbours[cable.track] else RECOMMENDED
        yield Breach(f"loop {twin.id} on track {twin.track} has the same key", level=level)


def means(net: Network, announcement: Announcement | None, cable: Cable) -> bool:
    if announcement is None:
        return False
    if announcement.identity:
        return announcement.identity == net.loop_identity(cable.id)
    return announcement.key == net.project.loops[cable.id].key


@dataclass(frozen=True)
class _Approach:
    cable: Cable
    way: Way

    @property
    def name(self) -> str:
        return f"loop {self.cable.id}"

    def last_group(self) -> Placed:
        """A calibration balise has no direction, so it announces nothing."""
        way, start = self.way, self.cable.along(self.way.sign)[0]
        groups = (g for g in (way.first_group, *way.groups) if g and way.place(g) <= start)
        found = [g for g in groups if g.purpose not in ("calibration", "temporary")]
        if not found:
            raise UnknownError(f"{way.name} passes no group of the project before the loop")
        return found[-1]

    def heard(self, net: Network) -> Iterator[tuple[Placed, Message, Announcement | None]]:
        group = self.last_group()
        for aspect in self.way.aspects(group):
            message = self.way.message(group, aspect)
            yield (
                group,
                message,
                next((a for a in message.loops() if means(net, a, self.cable)), None),
            )


def _approaches(net: Network) -> list[_Approach]:
    return [_Approach(cable, way) for cable in cables(net) for way in net.arriving[cable.signal]]


@rule("ZBMS 6.7.1, 6.7.3", _approaches)
def loop_announcement(net: Network, approach: _Approach) -> Iterator[Breach]:
    """On each route, the last group before a loop announces its key, direction and extent."""
    way, key = approach.way, net.project.loops[approach.cable.id].key
    first, last = approach.cable.along(way.sign)
    for group, _, said in approach.heard(net):
        who, origin = f"group {group.id}", way.place(group)
        if said is None:
            yield Breach(f"{who} is the last before it on {way.name}, and does not announce it")
            continue
        if said.key != key:
            yield Breach(f"{who} announces another key", said.key, key)
        if said.same_direction not in (None, group.sign == way.sign):
            yield Breach(f"{who} announces it for the wrong direction")
        if said.distance is None:
            continue
        what = f"{who} announces its start too far on"
        yield from at_most(what, said.distance, first - origin + SURVEY_M, "m")
        if said.length is not None:
            what = f"{who} announces its end too soon"
            yield from at_least(what, said.distance + said.length, last - origin - SURVEY_M, "m")
        legs = (leg for leg in net.legs_to[way.route.end.id] if leg.way is way)
        if way.danger is not None and any(leg.reach()[1] > way.danger for leg in legs):
            what = f"the target is beyond the danger point, so {who} should announce it from 0 m"
            yield from at_most(what, said.distance, 0, "m", level=RECOMMENDED)


def _opposite(net: Network, approach: _Approach) -> list[Cable]:
    post = approach.way.route.end
    on_track = net.on_track(net.site.loops, post.track) if post.role in ("exit", "section") else []
    return [cable for cable in on_track if net.site.signals[cable.signal].sign != post.sign]


@rule("ZBMS 6.7.1", lambda net: [each for each in _approaches(net) if _opposite(net, each)])
def loop_both_directions(net: Network, approach: _Approach) -> Iterator[Breach]:
    """On a station track, the loops of both directions are announced."""
    for group, message, _ in approach.heard(net):
        for cable in _opposite(net, approach):
            if not any(means(net, said, cable) for said in message.loops()):
                if not message.by_layout("loops"):
                    raise UnknownError("packet 134 announces only one loop for each direction")
                yield Breach(f"group {group.id} does not announce loop {cable.id} as well")


@rule("ZBMS 6.7.2", _approaches)
def loop_cancellation(net: Network, approach: _Approach) -> Iterator[Breach]:
    """An announcement ends at the loop's signal: its group cancels it or announces another loop,
    or else the announced length ends there."""
    way, group = approach.way, approach.way.last_group
    if group is None:
        raise UnknownError(f"signal {way.route.end.id} has no group")
    lapses = all(
        said is None
        or (
            said.distance is not None
            and said.length is not None
            and way.place(marker) + said.distance + said.length
            <= max(way.end, approach.cable.along(way.sign)[1]) + SURVEY_M
        )
        for marker, _, said in approach.heard(net)
    )
    for aspect in {
        a: None for onward in net.leaving[way.route.end.id] for a in onward.route.aspects
    }:
        said = way.message(group, aspect).loops()
        if any(means(net, each, approach.cable) for each in said):
            yield Breach(f"group {group.id} announces it again with aspect {aspect}")
        elif not said and not lapses:
            yield Breach(f"group {group.id} does not cancel it with aspect {aspect}")
