"""Cutting a failing sequence down to a short one that still fails (delta debugging)."""

from collections.abc import Callable, Iterator, Sequence

from leubench.lab._soak.moves import Move

Moves = tuple[Move, ...]
Trial = Callable[[Moves], int | None]
"""Plays moves from a known state. Gives the index of the one that failed, if one did."""


def shrink(history: Sequence[Move], trial: Trial, go_on: Callable[[], bool]) -> Moves | None:
    """`history` ends with the move that failed. `None` if no end of it fails again."""
    for tail in _tails(tuple(history)):
        if not go_on():
            break
        if (failed := trial(tail)) is not None:
            return _thin_out(tail[: failed + 1], trial, go_on)
    return None


def _tails(history: Moves) -> Iterator[Moves]:
    """Ever longer ends of the history, each starting with an aspect."""
    starts = [index for index, move in enumerate(history) if move.kind == "change"]
    length = 1
    while length < len(starts):
        yield history[starts[-length] :]
        length *= 2
    if starts:
        yield history[starts[0] :]


def _thin_out(best: Moves, trial: Trial, go_on: Callable[[], bool]) -> Moves:
    """Leave out ever smaller stretches, until no single move and no pair can go."""
    tried: set[Moves] = set()
    size = max(len(best) // 2, 2)
    while size:
        for start in range(0, len(best), size if size > 2 else 1):
            rest = best[:start] + best[start + size :]
            if not rest or rest[0].kind != "change" or rest in tried:
                continue
            if not go_on():
                return best
            tried.add(rest)
            if (failed := trial(rest)) is not None:
                best, size = rest[: failed + 1], max(size, 2)
                break
        else:
            size = 2 if size == 3 else size // 2
    return best
