"""A route as a train meets it. Places grow in the direction of travel: position times `sign`."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from math import inf

from leubench.project import DISTANT, Cable, Placed, Points, Post, Route, Stretch, Track
from leubench.rules._calculations.braking import braking_distance
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._railway.profiles import Limit, mean
from leubench.rules._railway.project_index import F, Survey
from leubench.rules._railway.train_message import Message


class Way:
    def __init__(self, survey: Survey, route: Route) -> None:
        self.survey, self.route, self.sign = survey, route, route.end.sign
        self.name = f"route {route.id}"
        self.start, self.end = self.sign * route.start.at, self.sign * route.end.at
        self.stop_limit = self.sign * route.end.stop_limit
        self.danger = None if route.end.danger is None else self.sign * route.end.danger
        self.first_group, self.last_group = (
            survey.site.groups[post.group] if post.group else None
            for post in (route.start, route.end)
        )
        self._messages: dict[tuple[str, str | None], Message] = {}
        self._zones: dict[tuple[float, float, float], tuple[float, float]] = {}
        joints = [self.sign * (t.start if self.sign > 0 else t.end) for t in route.tracks[1:]]
        self.segments: list[tuple[Track, float, float]] = list(
            zip(route.tracks, [-inf, *joints], [*joints, inf], strict=True)
        )

    def km(self, place: float) -> str:
        return self.survey.km(self.sign, place)

    def place(self, group: Placed) -> float:
        """Of its first balise, from which its data is located."""
        return self.sign * group.at

    def features(self, table: Mapping[str, F], start: float, end: float) -> list[F]:
        """Those on the route's tracks that reach into a range, in the order met."""
        found = []
        for track, low, high in self.segments:
            for feature in self.survey.on_track(table, track.id):
                first, last = feature.along(self.sign)
                if last >= max(low, start) and first <= min(high, end):
                    found.append(feature)
        return sorted(found, key=lambda feature: feature.along(self.sign))

    @cached_property
    def groups(self) -> list[Placed]:
        """Those passed after the first signal's, up to the last signal's."""
        start = self.place(self.first_group) if self.first_group else self.start
        end = max(self.end, self.place(self.last_group)) if self.last_group else self.end
        groups = self.features(self.survey.site.groups, start, end)
        return [group for group in groups if group is not self.first_group]

    @cached_property
    def points(self) -> list[Points]:
        return self.features(self.survey.site.points, self.start, self.end)

    @cached_property
    def announcers(self) -> list[Post]:
        """The distant and repeater signals of the signal at the end."""
        posts = (self.survey.post_of(g) for g in self.groups if g.purpose == "signal")
        return [p for p in posts if p and p.role in DISTANT and self.route.end.id in p.announces]

    @property
    def loops(self) -> list[Cable]:
        return self.survey.loops_of[self.route.end.id]

    def message(self, group: Placed, aspect: str | None = None) -> Message:
        """By default with its signal at rest."""
        if (message := self._messages.get((group.id, aspect))) is None:
            shown, direction = aspect or self.survey.resting(group), self.sign * group.sign
            message = self._messages[group.id, aspect] = self.survey.message(
                group.id, shown, direction
            )
        return message

    def aspects(self, group: Placed) -> list[str]:
        """What a group can be sending when a train on this route passes it."""
        if group is self.first_group and self.survey.feeder(group.id):
            return list(self.route.aspects)
        return self.survey.at_rest(group) if self.opposes(group) else self.survey.sendable(group)

    def opposes(self, group: Placed) -> bool:
        """Whether it serves the other direction. A signal's group may be laid either way round."""
        return (self.survey.post_of(group) or group).sign != self.sign

    @cached_property
    def deviations(self) -> list[tuple[Placed, str]]:
        """The groups of the other direction, with each aspect at rest in which they tell this
        direction something else than in those before."""
        found = []
        for group in filter(self.opposes, self.groups):
            seen = [self.message(group)]
            for aspect in self.aspects(group):
                if not any(map((message := self.message(group, aspect)).says_the_same_as, seen)):
                    seen.append(message)
                    found.append((group, aspect))
        return found

    @cached_property
    def speeds(self) -> list[Limit]:
        """What the tracks themselves allow."""
        limits = []
        for track, low, high in self.segments:
            limits.append(Limit(low, high, track.speed, True, f"track {track.id}"))
            for first, last, speed in self._turned(track.speeds[self.sign]):
                if first < high and last > low:
                    what = f"a reduced speed on track {track.id}"
                    limits.append(Limit(max(first, low), min(last, high), speed, True, what))
        return limits

    def _turned(self, stretches: tuple[Stretch, ...]) -> Iterator[Stretch]:
        if self.sign > 0:
            return iter(stretches)
        return (Stretch(-end, -start, value) for start, end, value in reversed(stretches))

    @cached_property
    def gradients(self) -> list[Stretch]:
        """The first and the last go on beyond the tracks' ends."""
        profile = []
        for track, low, high in self.segments:
            if not track.gradients:
                raise UnknownError(f"track {track.id} has no gradients")
            profile += [
                Stretch(max(first, low), min(last, high), self.sign * value)
                for first, last, value in self._turned(track.gradients)
                if first < high and last > low
            ]
        profile[0] = profile[0]._replace(start=-inf)
        profile[-1] = profile[-1]._replace(end=inf)
        return profile

    def on_rack(self, place: float) -> bool:
        return bool(self.survey.site.racks and self.features(self.survey.site.racks, place, place))

    def braking_zone(self, place: float, speed: float, target: float = 0) -> tuple[float, float]:
        """The braking distance up to a place, and the mean gradient under the train (6.5)."""
        if (known := self._zones.get((place, speed, target))) is not None:
            return known
        train, distance, gradient = self.survey.train, 0.0, 0.0
        for _ in range(3):
            gradient = mean(self.gradients, place - distance - train.length_m, place)
            felt = max(gradient, 0) if self.on_rack(place) else gradient
            distance = min(braking_distance(train, speed, felt, target), 100_000)
        self._zones[place, speed, target] = distance, gradient
        return distance, gradient

    def stopping_place(self, place: float, speed: float) -> float:
        """Where the front stops, if the brakes are triggered with the front at a place."""
        train, distance = self.survey.train, 0.0
        for _ in range(3):
            gradient = mean(self.gradients, place - train.length_m, place + distance)
            felt = max(gradient, 0) if self.on_rack(place) else gradient
            distance = min(braking_distance(train, speed, felt), 100_000)
        return place + distance

    def mean_gradient(self, start: float, end: float) -> float:
        return mean(self.gradients, start, end)
