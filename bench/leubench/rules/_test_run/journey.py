"""What a test train is sent along: a route, entered from the one before, up to a signal at stop."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf

from leubench.project import MAIN, Cable, Placed, Post
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Network
from leubench.rules._railway.permitted_speeds import permitted
from leubench.rules._railway.profiles import Limit, cut_off
from leubench.rules._railway.train_message import Message

MAX_ROUTES = 8
Stages = tuple[tuple[Way, str], ...]
"""Each route with the aspect of its first signal, which is empty if that is not ours."""


@dataclass(frozen=True)
class Journey:
    net: Network
    stages: Stages
    subject: int
    """The stage that the journey is for; the others lead to it, and on to a stop."""

    @property
    def first(self) -> Way:
        return self.stages[0][0]

    @property
    def last(self) -> Way:
        return self.stages[-1][0]

    @property
    def title(self) -> str:
        names = [way.route.id + (aspect and f" (aspect {aspect})") for way, aspect in self.stages]
        return " then ".join(names)

    @property
    def ends_at_stop(self) -> bool:
        return not _announces_clear(*self.stages[-1])

    def way_at(self, place: float) -> Way:
        return next((way for way, _ in self.stages[::-1] if place >= way.start), self.first)

    @cached_property
    def groups(self) -> list[Placed]:
        passed = [self.first.first_group, *(g for way, _ in self.stages for g in way.groups)]
        return list({group.id: group for group in passed if group}.values())

    @cached_property
    def loops(self) -> list[Cable]:
        return [cable for way, _ in self.stages for cable in way.loops]

    def shown(self, post: Post) -> str | None:
        """The aspect of a signal's LEU, or None where it is at rest."""
        if post.sign != self.last.sign:
            return None
        if post.role in MAIN:
            return next((a for way, a in self.stages if way.route.start is post), None) or None
        if post.role == "crossing light":
            return next((row for row, image in post.images.items() if image.kind != "stop"), None)
        aspect = next((a for way, a in self.stages if way.route.start.id in post.announces), None)
        if not aspect:
            return None
        if post.follows:
            return aspect
        image = post.shows.get(aspect)
        return next((row for row, own in post.images.items() if own == image), None)

    def message(self, group: Placed, *, infill: bool = False) -> Message:
        post = self.net.post_of(group)
        aspect = (self.net.feeder(group.id) and post and self.shown(post)) or self.net.resting(
            group
        )
        return self.net.message(group.id, aspect, self.last.sign * group.sign, infill=infill)

    def loop_message(self, cable: Cable) -> Message:
        post = self.net.site.signals[cable.signal]
        stops = (row for row, image in post.images.items() if image.kind == "stop")
        return self.net.loop_message(cable.id, self.shown(post) or next(stops, "fault"))

    @cached_property
    def permitted(self) -> list[Limit]:
        """What the site and the signals allow the driver."""
        limits: list[Limit] = []
        for way, aspect in self.stages:
            start = way.start if limits else -inf
            own = permitted(way, aspect) + [
                Limit(*each.along(way.sign), each.speed, True, f"restriction {each.id}")
                for each in way.features(self.net.site.restrictions, way.start, way.end)
                if each.sign == way.sign
            ]
            later = [
                each._replace(start=max(each.start, start)) for each in own if each.end > start
            ]
            limits = cut_off(limits, start) + later
        return limits


def _announces_clear(way: Way, aspect: str) -> bool:
    """Whether this aspect is shown only while the signal at the route's end is clear."""
    if not aspect or way.announcers or way.route.end.outside:
        return False
    return bool(way.route.start.images[aspect].next)


def _may_follow(way: Way, own: str, following: str) -> bool:
    if own in way.route.next:
        return following in way.route.next[own]
    if not _announces_clear(way, own):
        return True
    image = way.route.end.images.get(following)
    announced = way.route.start.images[own].next or 0
    return image is not None and image.kind == "proceed" and image.speed >= announced


def _chain(net: Network, way: Way, aspect: str, depth: int = 1) -> Stages:
    """From this route on, until a signal can be at stop."""
    stages: Stages = ((way, aspect),)
    onward = [
        (other, following)
        for other in net.leaving[way.route.end.id]
        for following in other.route.aspects
        if _announces_clear(way, aspect) and _may_follow(way, aspect, following)
    ]
    if not onward or depth >= MAX_ROUTES:
        return stages
    # One way on is enough: every other route is run for its own sake.
    other, following = min(onward, key=lambda pair: _announces_clear(*pair))
    return stages + _chain(net, other, following, depth + 1)


def journeys(net: Network) -> Iterator[Journey]:
    """Every route under each of its aspects, entered in every way that leads to it."""
    for way in net.ways:
        for aspect in way.route.aspects or ("",):
            entries: list[Stages] = [
                ((before, own),)
                for before in net.arriving[way.route.start.id]
                for own in before.route.aspects or ("",)
                if before.sign == way.sign and _may_follow(before, own, aspect)
            ]
            for entry in entries or [()]:
                yield Journey(net, (*entry, *_chain(net, way, aspect)), len(entry))
