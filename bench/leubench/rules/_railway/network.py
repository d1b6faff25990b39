"""The routes of a site, how they follow each other, and every authority that is given on them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf

from leubench.project import DEFAULT, Image, Placed, Post, Stretch
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._railway.decode_cache import remembered
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.permitted_speeds import permitted, with_slack
from leubench.rules._railway.profiles import Limit, continued, cut_off
from leubench.rules._railway.project_index import FIXED, Survey, index
from leubench.rules._railway.train_message import Authority, Link, Message, release_rank

_WARNING = Image("warning", next=0)
"""What a fixed distant signal stands for, as do fault and default telegrams (6.29)."""


@dataclass(eq=False)
class Leg:
    """One message that should give an authority, followed to the end of one route."""

    way: Way
    post: Post
    aspect: str
    image: Image
    group: Placed
    """Where its data is located from."""
    message: Message
    sender: str
    infill: bool = False
    past: tuple[Placed, str] | None = None
    """A group of the other direction with its aspect, where that is not the usual one at rest."""

    @property
    def name(self) -> str:
        past = f", past group {self.past[0].id} at {self.past[1]}" if self.past else ""
        return f"{self.sender}, aspect {self.aspect}{past}"

    @property
    def doubts(self) -> list[str]:
        return self.message.doubts

    @cached_property
    def origin(self) -> float:
        return self.way.place(self.group)

    @property
    def is_distant(self) -> bool:
        return self.post is not self.way.route.start

    @cached_property
    def parts(self) -> list[tuple[Placed, Message]]:
        """This message, then those on the way that do not depend on a signal of this direction."""
        way, (odd, aspect) = self.way, self.past or (None, None)
        return [(self.group, self.message)] + [
            (group, way.message(group, aspect if group is odd else None))
            for group in way.groups
            if way.place(group) > self.origin
            and group is not way.last_group
            and (way.opposes(group) or way.aspects(group) == [FIXED])
        ]

    @cached_property
    def permitted(self) -> list[Limit]:
        if self.is_distant:
            return [with_slack(self.way, limit) for limit in self.way.speeds]
        return permitted(self.way, self.aspect)

    @remembered
    def authority(self) -> Authority:
        """With the highest target and release speeds that a later group puts in its place."""
        authority = self.message.authority()
        if authority is None or not authority.speed:
            raise UnknownError("the message gives no authority")
        for _, message in self.parts[1:]:
            if later := message.authority():
                authority = authority._replace(
                    target_speed=max(authority.target_speed, later.target_speed),
                    release=max(authority.release, later.release, key=release_rank),
                )
        return authority

    @remembered
    def reach(self) -> tuple[float, float]:
        """The end of the authority and the target of its braking curve, after repositioning."""
        authority = self.authority()
        end, beyond = self.origin + authority.length, authority.beyond
        for group, message in self.parts[1:]:
            if (renewed := message.authority()) and renewed.speed:
                end, beyond = self.way.place(group) + renewed.length, renewed.beyond
            elif (length := message.reposition()) is not None and self._repositions(group, message):
                end = self.way.place(group) + length
        return end, end + beyond

    def _repositions(self, group: Placed, message: Message) -> bool:
        """Packet 16 counts only in a group that linking left open."""
        return message.by_layout("reposition") or any(
            link.identity is None and self.linked(place, link) is group
            for _, place, link in self.links()
        )

    def first_target(self) -> float:
        """Before any repositioning."""
        authority = self.authority()
        return self.origin + authority.length + authority.beyond

    @remembered
    def supervised(self) -> list[Limit]:
        """The general speed, and the profile."""
        if not self.message.speed():
            raise UnknownError("the message gives no authority")
        general: list[Limit] = []
        for group, message in self.parts:
            if speed := message.speed():
                place = self.way.place(group)
                general = [*cut_off(general, place), Limit(place, inf, speed)]
        return general + self.profile()

    def profile(self) -> list[Limit]:
        limits: list[Limit] = []
        for group, message in self.parts:
            if new := [limit.moved(self.way.place(group)) for limit in message.speeds()]:
                limits = cut_off(limits, self.way.place(group)) + new
        return limits

    @remembered
    def gradients(self) -> list[Stretch]:
        profile: list[Stretch] = []
        for group, message in self.parts:
            profile = continued(profile, message.gradients(), self.way.place(group))
        return profile

    @remembered
    def links(self) -> list[tuple[Placed, float, Link]]:
        """Each link with the group that gives it, and the place at which it expects its group."""
        return [
            (group, self.way.place(group) + link.distance, link)
            for group, message in self.parts
            for link in message.links()
        ]

    def linked(self, place: float, link: Link) -> Placed | None:
        """The group on the route that a link means."""
        way = self.way
        if link.identity:
            return next((g for g in way.groups if way.survey.identity(g.id) == link.identity), None)
        return min(way.groups, key=lambda group: abs(way.place(group) - place), default=None)


class Network(Survey):
    @cached_property
    def ways(self) -> list[Way]:
        return [Way(self, route) for route in self.site.routes.values()]

    @cached_property
    def leaving(self) -> Mapping[str, list[Way]]:
        return index(self.ways, lambda way: way.route.start.id)

    @cached_property
    def arriving(self) -> Mapping[str, list[Way]]:
        return index(self.ways, lambda way: way.route.end.id)

    @cached_property
    def neighbours(self) -> Mapping[str, set[str]]:
        """Each track with those that join it: on a route, or end to end."""
        tracks = self.site.tracks.values()
        joined = {track.id: {track.id} for track in tracks}
        starting = index(tracks, lambda track: track.start)
        pairs = [(track, other) for track in tracks for other in starting[track.end]]
        for one, other in pairs + [p for way in self.ways for p in pairwise(way.route.tracks)]:
            joined[one.id].add(other.id)
            joined[other.id].add(one.id)
        return joined

    @cached_property
    def legs(self) -> list[Leg]:
        if not self.ways:
            raise UnknownError("the site data has no routes")
        legs = []
        for way in self.ways:
            for leg in (*self._from_main(way), *self._from_distant(way)):
                ahead = (each for each in way.deviations if way.place(each[0]) > leg.origin)
                legs += [leg, *(replace(leg, past=each) for each in ahead)]
        return legs

    @cached_property
    def legs_to(self) -> Mapping[str, list[Leg]]:
        """By the signal at their end."""
        return index(self.legs, lambda leg: leg.way.route.end.id)

    def infill(self, post: Post, aspect: str) -> Iterator[tuple[str, Message]]:
        """What a signal's loops and infill groups say ahead of it, and the infill data in the
        groups of distant signals that follow its lamps."""
        for cable in self.loops_of[post.id] if aspect != DEFAULT else ():
            yield f"loop {cable.id}", self.loop_message(cable.id, aspect)
        for group in self.infill_of[post.id]:
            message = self.message(group.id, aspect, group.sign * post.sign, infill=True)
            yield f"group {group.id}", message
        for group in self.followers[post.id]:
            if self.message(group.id, aspect, group.sign * post.sign).has_infill:
                message = self.message(group.id, aspect, group.sign * post.sign, infill=True)
                yield f"infill of group {group.id}", message

    @cached_property
    def followers(self) -> Mapping[str, list[Placed]]:
        """The groups of distant signals, by the main signal whose LEU feeds them."""
        posts = self.site.signals
        groups = (self.site.groups[p.group] for p in posts.values() if p.follows and p.group)
        return index(groups, lambda group: posts[group.signal or ""].follows or "")

    def _from_main(self, way: Way) -> Iterator[Leg]:
        post, group = way.route.start, way.first_group
        for aspect in way.route.aspects if group else ():
            assert group is not None
            common = (way, post, aspect, post.images[aspect], group)
            yield Leg(*common, way.message(group, aspect), f"group {group.id}")
            for sender, message in self.infill(post, aspect):
                yield Leg(*common, message, sender, infill=True)

    def _from_distant(self, way: Way) -> Iterator[Leg]:
        for post in way.announcers:
            group = self.site.groups[post.group or ""]
            for aspect in self.sendable(group):
                image, message = post.images.get(aspect, _WARNING), way.message(group, aspect)
                yield Leg(way, post, aspect, image, group, message, f"group {group.id}")

    def siblings(self, leg: Leg) -> list[Way]:
        """The routes that this message serves, its own included."""
        if leg.is_distant:
            ways = (way for main in leg.post.announces for way in self.arriving[main])
            return [way for way in ways if any(post is leg.post for post in way.announcers)]
        return [way for way in self.leaving[leg.post.id] if leg.aspect in way.route.aspects]

    def onward(self, leg: Leg) -> list[tuple[Way, str]]:
        """The routes, with their aspects, that may be set beyond the end while this is sent."""
        end = leg.way.route.end
        pairs = [(way, aspect) for way in self.leaving[end.id] for aspect in way.route.aspects]
        if leg.post.follows == end.id:
            return [(way, aspect) for way, aspect in pairs if aspect == leg.aspect]
        if not leg.is_distant and leg.aspect in leg.way.route.next:
            return [(way, a) for way, a in pairs if a in leg.way.route.next[leg.aspect]]
        announced = inf if leg.image.next is None else leg.image.next
        return [(way, aspect) for way, aspect in pairs if end.images[aspect].speed >= announced]

    @cached_property
    def identities(self) -> frozenset[tuple[int, int]]:
        return frozenset(map(self.identity, self.project.groups))

    @cached_property
    def ways_on(self) -> Mapping[str, list[Way]]:
        """By track."""
        table: dict[str, list[Way]] = {track: [] for track in self.site.tracks}
        for way in self.ways:
            for track in way.route.tracks:
                table[track.id].append(way)
        return table
