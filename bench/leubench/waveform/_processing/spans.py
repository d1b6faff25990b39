"""Sets of time spans, each a start and an end."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

Span = tuple[float, float]


def union(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that overlap joined."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def without(spans: Iterable[Span], holes: Iterable[Span]) -> Iterator[Span]:
    """What the holes leave of the spans."""
    cuts = union(holes)
    for start, end in union(spans):
        at = bisect_right(cuts, start, key=lambda cut: cut[1])
        while at < len(cuts) and cuts[at][0] < end:
            if cuts[at][0] > start:
                yield start, cuts[at][0]
            start = cuts[at][1]
            at += 1
        if start < end:
            yield start, end
