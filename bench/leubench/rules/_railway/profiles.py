"""Speed and gradient profiles along a direction of travel."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from leubench.project import Stretch


class Limit(NamedTuple):
    start: float
    end: float
    speed: float
    rear: bool = False
    """It holds until the train's rear has left it."""
    what: str = ""
    slack: float = 0
    """How much later than `start` its supervision may begin."""

    def moved(self, by: float) -> "Limit":
        return Limit(self.start + by, self.end + by, *self[2:])


def speed_at(limits: Iterable[Limit], place: float, train_length: float = 0) -> float:
    """What a train may run with its front at this place."""
    speed = inf
    for start, end, value, rear, _, _ in limits:
        if value < speed and start <= place < (end + train_length if rear else end):
            speed = value
    return speed


def pieces(
    limits: Iterable[Limit], start: float, end: float, train_length: float = 0
) -> Iterator[tuple[float, float]]:
    """The range, cut wherever one of the limits starts or ends."""
    cuts = {start, end}
    for limit in limits:
        cuts.update((limit.start, limit.end + train_length * limit.rear))
    return pairwise(sorted(cut for cut in cuts if start <= cut <= end))


def steps(
    limits: Sequence[Limit], start: float, end: float, train_length: float = 0
) -> list[Stretch]:
    """The lowest of the limits along a range, with equal neighbours joined."""
    result: list[Stretch] = []
    for low, high in pieces(limits, start, end, train_length):
        speed = speed_at(limits, (low + high) / 2, train_length)
        if result and result[-1].value == speed:
            low = result.pop().start
        result.append(Stretch(low, high, speed))
    return result


def cut_off(limits: Iterable[Limit], place: float) -> list[Limit]:
    """What is left of a profile when a new one starts at this place."""
    return [
        limit if limit.end <= place else limit._replace(end=place, rear=False)
        for limit in limits
        if limit.start < place
    ]


def continued(old: Iterable[Stretch], new: Sequence[Stretch], origin: float) -> list[Stretch]:
    """The old gradients up to where the new ones start, which count from `origin`."""
    place = origin + new[0].start if new else inf
    kept = [Stretch(start, min(end, place), value) for start, end, value in old if start < place]
    return kept + [Stretch(start + origin, end + origin, value) for start, end, value in new]


def lowest(gradients: Iterable[Stretch], start: float, end: float) -> float | None:
    """The steepest fall or the slightest rise, which is what a train brakes by (6.5)."""
    return min((g.value for g in gradients if g.start < end and g.end > start), default=None)


def mean(gradients: Iterable[Stretch], start: float, end: float) -> float:
    """Of a profile that covers the range."""
    end = max(end, start + 1)
    rise = sum(g.value * max(0, min(g.end, end) - max(g.start, start)) for g in gradients)
    return rise / (end - start)
