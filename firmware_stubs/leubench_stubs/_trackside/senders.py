"""What a reader can listen to: a cable, a balise or a Euroloop. Telegrams are shaped bits."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from leubench.base import clock
from leubench.telegram import UserData, shape
from leubench_stubs._trackside.leu import Leu
from leubench_stubs._trackside.voltages import Electrical, air_gap, interface_c

Timeline = list[tuple[float, str | None]]


@lru_cache(maxsize=4096)
def shaped(telegram: UserData | None) -> str | None:
    return None if telegram is None else shape(telegram).bits


class Source(ABC):
    electrical: Electrical

    @abstractmethod
    def timeline(self, since: float) -> Timeline:
        """What was sent at `since` (by `clock`), and each change up to now."""

    def power_up(self) -> None:  # noqa: B027
        """A reader has switched its tele-powering off and on again."""

    def sent(self) -> str | None:
        return self.timeline(clock())[0][1]

    def volts(
        self, telegram: str | None, points: int, rate: float, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        if telegram is None:
            return np.zeros(points)
        modulate = air_gap if isinstance(self, Balise) else interface_c
        return modulate(telegram, self.electrical, points, rate, rng)


@dataclass(eq=False)
class Cable(Source):
    """Interface C at one of the LEU's outputs."""

    leu: Leu
    output: int
    dead: bool = False
    electrical: Electrical = field(default_factory=Electrical)

    def timeline(self, since: float) -> Timeline:
        if self.dead:
            return [(since, None)]
        return [(at, shaped(telegram)) for at, telegram in self.leu.timeline(self.output, since)]


@dataclass(eq=False)
class Balise(Source):
    """Sends what its cable brings, and otherwise what it has stored."""

    serial: str
    memory: str | None
    cable: Cable | None = None
    cut: bool = False
    """The rig's relay in the cable is open."""
    broken: bool = False
    """The cable is broken, whatever the relay does."""
    kind: Literal["fixed", "transparent"] = "fixed"
    electrical: Electrical = field(default_factory=Electrical)

    def timeline(self, since: float) -> Timeline:
        if self.cable is None or self.cut or self.broken:
            return [(since, self.memory)]
        return [(at, telegram or self.memory) for at, telegram in self.cable.timeline(since)]


@dataclass(eq=False)
class Modem(Source):
    """A Euroloop modem. It has no telegram of its own, unless it is faulty."""

    serial: str
    key: int
    cable: Cable
    cut: bool = False
    stale: str | None = None
    """What a faulty modem goes on sending without its LEU."""
    electrical: Electrical = field(default_factory=Electrical)
    wakes_with: int | None = None
    """The key to which a faulty modem goes back when it loses power."""

    def lose_power(self) -> None:
        if self.wakes_with is not None:
            self.key = self.wakes_with

    def timeline(self, since: float) -> Timeline:
        if self.cut:
            return [(since, self.stale)]
        return [(at, telegram or self.stale) for at, telegram in self.cable.timeline(since)]
