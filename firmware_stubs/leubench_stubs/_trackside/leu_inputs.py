"""An LEU's input stage: telling steady lamps from flashing ones."""

import math

from leubench.rig import LampPattern

_EDGES_OF_A_FLASH = 3


class Inputs:
    """An input that can flash is undecided after an edge, until it has flashed or stayed."""

    def __init__(self, flash_hz: float) -> None:
        self.can_flash: frozenset[str] = frozenset()
        self._hold_s = 2.5 * 0.5 / flash_hz
        self._lit: frozenset[str] = frozenset()
        self._moving: dict[str, tuple[int, float]] = {}
        """For each input that may be flashing: its edges so far, and the time of the last."""

    def set(self, lit: frozenset[str], now: float) -> None:
        changed, self._lit = lit ^ self._lit, lit
        if changed - set(self._moving):  # Another aspect is coming: count afresh.
            self._moving = {name: (0, last) for name, (_, last) in self._moving.items()}
        for name in changed & self.can_flash:
            self._moving[name] = (self._moving.get(name, (0, 0))[0] + 1, now)

    @property
    def next_timeout(self) -> float:
        return min((last + self._hold_s for _, last in self._moving.values()), default=math.inf)

    def expire(self, now: float) -> None:
        self._moving = {n: seen for n, seen in self._moving.items() if seen[1] + self._hold_s > now}

    def pattern(self) -> LampPattern | None:
        """`None` while undecided."""
        if any(edges < _EDGES_OF_A_FLASH for edges, _ in self._moving.values()):
            return None
        return LampPattern(self._lit - set(self._moving), frozenset(self._moving))
