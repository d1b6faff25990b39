"""The order in which to move relays that cannot all move at once."""

import heapq
from collections.abc import Callable, Sequence
from itertools import count
from typing import TypeVar

_Lamp = TypeVar("_Lamp")
_MAX_STATES = 20_000


def safe_order(
    start: frozenset[_Lamp],
    goal: frozenset[_Lamp],
    lamps: Sequence[_Lamp],
    risk: Callable[[frozenset[_Lamp]], int],
) -> list[_Lamp]:
    """Lamps to toggle one by one, so that the riskiest pattern on the way is the least risky.

    Switching off before switching on is not enough: green+orange without its orange is "clear".
    Where it helps, the way makes a detour, such as lighting red first and putting it out last.
    """
    tie = count()
    queue: list[tuple[int, int, int, int, frozenset[_Lamp], list[_Lamp]]]
    queue = [(0, 0, 0, next(tie), start, [])]
    seen: set[frozenset[_Lamp]] = set()
    while len(seen) < _MAX_STATES:
        worst, _, _, _, lit, way = heapq.heappop(queue)
        if lit == goal:
            return way
        if lit in seen:
            continue
        seen.add(lit)
        for lamp in sorted(lamps, key=lambda lamp: lamp not in lit):
            after = lit ^ {lamp}
            if after not in seen:
                danger = worst if after == goal else max(worst, risk(after))
                left = len(after ^ goal)
                heapq.heappush(
                    queue, (danger, len(way) + 1 + left, left, next(tie), after, [*way, lamp])
                )
    return [lamp for side in (start - goal, goal - start) for lamp in lamps if lamp in side]
