"""What the train believes: where it is, which groups come next, and how fast it may run.

Its places are on its own scale, which agrees with the track only as far as linking and odometry do.
"""

from math import inf
from typing import NamedTuple

from leubench.project import Stretch, Train
from leubench.rules._calculations.braking import curve_speed
from leubench.rules._calculations.odometry import USUAL_M, interval
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._railway.profiles import Limit, continued, cut_off, lowest
from leubench.rules._railway.train_message import Announcement, Link, Message


class Target(NamedTuple):
    end: float
    place: float
    speed: float
    release: float


class Supervised(NamedTuple):
    speed: float
    curve: float
    """The braking curve to a stop alone, which the release speed may overrule."""


class Onboard:
    def __init__(self, train: Train, antenna: float, scale: float) -> None:
        """`scale` is the distance measured for each metre run."""
        self._train, self._scale = train, scale
        self._real = self._believed = antenna
        self._accuracy = USUAL_M
        self.links: list[tuple[float, Link]] = []
        self.loops: list[Announcement] = []
        self.target: Target | None = None
        self._signalled: list[Limit] = []
        self._static: list[Limit] = []
        self._temporary: dict[object, Limit] = {}
        self._gradients: list[Stretch] = []
        self._limits: list[Limit] = []

    def locate(self, real: float) -> tuple[float, float]:
        """Where it takes its antenna to be, and the confidence interval."""
        measured = (real - self._real) * self._scale
        return self._believed + measured, interval(abs(measured), self._accuracy)

    def fix(self, real: float, believed: float, accuracy: float = USUAL_M) -> None:
        self._real, self._believed, self._accuracy = real, believed, accuracy

    def take(self, message: Message, origin: float, *, left_open: bool = False) -> None:
        """New data replaces the old from where it starts. Packet 16 counts only in a group whose
        identity linking `left_open`."""
        repositions = left_open or message.by_layout("reposition")
        authority = message.authority()
        if authority and authority.speed:
            if isinstance(authority.release, str):
                raise UnknownError(f'the release speed is "{authority.release}"')
            end = origin + authority.length
            release = authority.release or 0
            self.target = Target(end, end + authority.beyond, authority.target_speed, release)
            self._signalled = [
                *cut_off(self._signalled, origin),
                Limit(origin, inf, authority.speed),
            ]
            if message.by_layout("authority"):
                self._static = cut_off(self._static, origin)
        elif self.target and repositions and (length := message.reposition()) is not None:
            beyond = self.target.place - self.target.end
            self.target = self.target._replace(end=origin + length, place=origin + length + beyond)
        if speeds := message.speeds():
            self._static = cut_off(self._static, origin) + [each.moved(origin) for each in speeds]
        self._gradients = continued(self._gradients, message.gradients(), origin)
        if links := message.links():
            earlier = [each for each in self.links if each[0] <= origin]
            self.links = earlier + [(origin + link.distance, link) for link in links]
        if loops := message.loops():
            self.loops = [each for each in loops if each]
        for identity in message.revoked():
            self._temporary.pop(identity if isinstance(identity, float) else None, None)
        for identity, limit in message.restrictions():
            key = identity if isinstance(identity, float) else (origin, limit)
            self._temporary[key] = limit.moved(origin)
        self._limits = [*self._signalled, *self._static, *self._temporary.values()]

    def supervised(self, real: float) -> Supervised:
        """The highest speed without an intervention, with the antenna at a place."""
        train, (believed, doubt) = self._train, self.locate(real)
        ahead, behind = believed + train.antenna_m + doubt, believed + train.antenna_m - doubt

        def curve(place: float, speed: float) -> float:
            gradient = lowest(self._gradients, behind - train.length_m, place) or 0
            return curve_speed(train, place - ahead, gradient, speed)

        speed = stop = inf
        for limit in self._limits:
            if limit.speed < speed and behind < limit.end + train.length_m * limit.rear:
                speed = min(
                    speed, limit.speed if limit.start <= ahead else curve(limit.start, limit.speed)
                )
        if target := self.target:
            to_target = curve(target.place, target.speed)
            stop = inf if target.speed else to_target
            speed = min(speed, max(to_target, 0 if target.speed else target.release))
        return Supervised(speed, stop)
