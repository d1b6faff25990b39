"""One train on one journey, driven as fast as its supervision lets it.

The driver never brakes for a signal, so only the telegrams stop the train. Places are the front's.
"""

from dataclasses import dataclass, field
from math import inf, sqrt

from leubench.project import Cable, Placed
from leubench.rules._calculations.braking import net_deceleration, reaction
from leubench.rules._calculations.worked_result import UnknownError, number
from leubench.rules._railway.profiles import speed_at
from leubench.rules._rule import SURVEY_M
from leubench.rules._test_run.journey import Journey
from leubench.rules._test_run.onboard import Onboard, Supervised
from leubench.rules._test_run.receiver import Incident, Receiver

_RUN_UP_M, _RUN_OUT_M, _SHORT_M, _SIGHT_M = 100, 2000, 10, 20
_STANDING_KMH, _TOLERANCE_KMH, _APPROACH_KMH = 1.0, 0.5, 10


@dataclass
class Trace:
    points: list[tuple[float, float]] = field(default_factory=list)
    """Place and speed."""
    incidents: list[Incident] = field(default_factory=list)
    furthest: float | None = None
    """The furthest stop before the last signal, wherever the brakes are triggered."""


class Drive:
    def __init__(self, journey: Journey, scale: float, rejected: dict[int, str]) -> None:
        self._journey, self._train, self._way = journey, journey.net.train, journey.last
        sign, antenna = self._way.sign, self._train.antenna_m
        events: list[tuple[float, Placed | Cable]] = [
            *((group.along(sign)[1] + antenna, group) for group in journey.groups),
            *((cable.along(sign)[0] + antenna, cable) for cable in journey.loops),
        ]
        self._events = sorted(events, key=lambda event: event[0])
        if not any(group is not self._way.last_group for group in journey.groups):
            raise UnknownError(f"no group of the project gives an authority on {self._way.name}")
        self._place = self._events[0][0] - (1 if journey.first.first_group else _RUN_UP_M)
        self._onboard = Onboard(self._train, self._place - antenna, scale)
        self._receiver = Receiver(journey, self._onboard, rejected)
        self._lenient = [
            limit._replace(start=limit.start + limit.slack + SURVEY_M, end=limit.end - SURVEY_M)
            for limit in journey.permitted
        ]
        self._speed = self._permitted(self._place)
        self._brakes_from: float | None = None
        self._triggered: tuple[float, float] | None = None
        self._trace = Trace([(self._place, self._speed)], self._receiver.incidents)

    def _permitted(self, place: float) -> float:
        return speed_at(self._journey.permitted, place, self._train.length_m)

    def _supervised(self, place: float) -> Supervised:
        return self._onboard.supervised(place - self._train.antenna_m)

    def _report(self, kind: str, name: str, message: str, place: float) -> None:
        if not any((each.kind, each.object) == (kind, name) for each in self._trace.incidents):
            self._trace.incidents.append(Incident(kind, name, message, place))

    def run(self) -> Trace:
        way, end = self._way, self._way.route.end
        buffer = end.role == "buffer stop"
        horizon = way.end if buffer or not self._journey.ends_at_stop else way.end + _RUN_OUT_M
        while self._place < horizon and self._speed >= _STANDING_KMH and not self._receiver.tripped:
            self._step(min(self._events[0][0] if self._events else inf, horizon))
            self._receive()
            self._watch()
        if self._receiver.tripped:
            self._brake()
        elif self._place < horizon:
            self._stand()
        elif buffer:
            self._hit_buffer()
            return self._trace
        elif self._journey.ends_at_stop:
            self._may_stop()
        self._judge_stop()
        return self._trace

    def _step(self, until: float) -> None:
        train, v = self._train, self._speed / 3.6
        place = min(until, self._place + min(10, max(0.25, v / 2)))
        run, supervised = place - self._place, self._supervised(place)
        if self._brakes_from is None:
            speed = min(3.6 * sqrt(v**2 + 2 * train.acceleration_ms2 * run), supervised.speed)
            if self._onboard.target is None or supervised.curve < supervised.speed:
                # Without data, or at release speed, the driver alone answers for the speed.
                speed = min(speed, self._permitted(place), self._permitted(place + _SIGHT_M))
        else:
            braked = max(0, min(run, place - self._brakes_from))
            rate = net_deceleration(train, self._journey.way_at(place).mean_gradient(place, place))
            speed = 3.6 * sqrt(max(0, v**2 - 2 * rate * braked))
            if speed <= supervised.speed:
                self._brakes_from, self._triggered, speed = None, None, supervised.speed
        self._place, self._speed = place, speed
        self._trace.points.append((place, speed))
        if self._brakes_from is None and speed == supervised.curve:
            self._may_stop()

    def _receive(self) -> None:
        while self._events and self._events[0][0] <= self._place and not self._receiver.tripped:
            source, blind = self._events.pop(0)[1], self._onboard.target is None
            if isinstance(source, Cable):
                self._receiver.enter_loop(source)
            else:
                self._receiver.pass_group(source)
            supervised = self._supervised(self._place)
            if blind and self._onboard.target and self._comes_from_a_main_signal(source):
                self._speed = min(self._speed, supervised.speed)  # Its approach is not on trial.
            elif self._speed > supervised.speed + _TOLERANCE_KMH and self._brakes_from is None:
                gradient = self._journey.way_at(self._place).mean_gradient(self._place, self._place)
                self._brakes_from = self._place + reaction(self._train, self._speed, gradient)[0]
                self._triggered = self._place, self._speed
                if self._speed > supervised.curve:
                    self._may_stop()

    def _comes_from_a_main_signal(self, source: Placed | Cable) -> bool:
        return any(source is way.first_group for way, _ in self._journey.stages)

    def _watch(self) -> None:
        antenna, target = self._place - self._train.antenna_m, self._onboard.target
        self._receiver.watch(antenna)
        believed, doubt = self._onboard.locate(antenna)
        name = f"signal {self._journey.way_at(antenna).route.end.id}"
        over = target and believed - doubt > (target.end if target.speed else target.place)
        if target and over and not target.release and not self._receiver.tripped:
            self._report(
                "held", name, "the authority runs out before a new one is read", self._place
            )
            self._receiver.tripped = "authority"
        allowed = speed_at(self._lenient, self._place, self._train.length_m)
        if self._speed > allowed + _TOLERANCE_KMH and self._place <= self._way.end:
            what = f"a train can run {self._speed:.0f} km/h where {number(allowed)} km/h is allowed"
            self._report("overspeed", self._journey.way_at(self._place).name, what, self._place)

    def _may_stop(self) -> None:
        """The brakes may be triggered here."""
        target = self._onboard.target
        if self._place >= self._way.start or (target and target.end > self._way.start + 50):
            furthest = self._trace.furthest
            self._trace.furthest = max(self._stop(), -inf if furthest is None else furthest)

    def _stop(self) -> float:
        """Where the brakes stop the train, from now or from when they were triggered."""
        place, speed = self._triggered or (self._place, self._speed)
        return max(self._place, self._journey.way_at(place).stopping_place(place, speed))

    def _brake(self) -> None:
        way, speed = self._journey.way_at(self._place), self._speed
        stop = self._stop()
        rolled = self._brakes_from or self._place + reaction(self._train, speed, 0)[0]
        rolled = min(max(rolled, self._place), stop)
        self._trace.points += [
            (rolled + (stop - rolled) * (1 - (part / 10) ** 2), speed * part / 10)
            for part in range(10, -1, -1)
        ]
        last = self._way.last_group
        if last and self._place - self._train.antenna_m >= last.along(way.sign)[0]:
            self._may_stop()
        elif self._receiver.tripped == "stop":
            what = "the train is tripped, though its route is set"
            self._report("held", self._journey.way_at(self._place).name, what, self._place)

    def _stand(self) -> None:
        self._trace.points.append((self._place, 0))
        antenna, way = self._place - self._train.antenna_m, self._way
        loop = min((cable.along(way.sign)[0] for cable in way.loops), default=-inf)
        if self._place < way.start or (way.first_group and antenna < way.place(way.first_group)):
            name = f"signal {self._journey.way_at(antenna).route.end.id}"
            self._report(
                "held", name, "nothing releases the train at this clear signal", self._place
            )
        elif antenna < loop:
            what = "the train is stopped before the loop that has to release it"
            self._report("held", f"signal {way.route.end.id}", what, self._place)
        else:
            self._may_stop()
            if (target := self._onboard.target) and target.end < way.stop_limit - _SHORT_M:
                what = "the authority ends well short of the signal"
                self._report("held", f"signal {way.route.end.id}", what, self._place)

    def _hit_buffer(self) -> None:
        allowed = self._journey.net.site.parameters.approach_kmh or _APPROACH_KMH
        if self._speed > allowed + _TOLERANCE_KMH:
            what = f"a train can hit the buffer stop at {self._speed:.0f} km/h"
            self._report("overrun", f"signal {self._way.route.end.id}", what, self._place)
        self._trace.furthest = self._place

    def _judge_stop(self) -> None:
        way, stop = self._way, self._trace.furthest
        if stop is None or not self._journey.ends_at_stop:
            return
        if way.danger is None and stop > way.stop_limit:
            self._journey.net.doubts.append(f"signal {way.route.end.id} has no danger_point_m")
        if way.danger is not None and stop > way.danger:
            what = (
                f"a train can stop {number(round(stop - way.danger, 1))} m beyond the danger point"
            )
            self._report("overrun", f"signal {way.route.end.id}", what, stop)
