"""Every bit belongs to a telegram in its own phase or to a separating run, or it is a fault."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leubench.evidence import Measurement
from leubench.telegram import Reception, may_be_fragment
from leubench.waveform._limits import (
    FEWEST_SEPARATING,
    FRAGMENT_BITS,
    MOST_SEPARATING,
    WRONG_BITS,
    Reading,
    judge,
)
from leubench.waveform._processing.filters import true_runs

Mask = NDArray[np.bool_]
Values = NDArray[np.uint8]

OWN_RUN = 8
"""The most equal bits in a row within a telegram."""
_APART = 32  # right bits that part one fault from the next


@dataclass(frozen=True)
class Account:
    wrong: Mask
    """The bits that nothing accounts for."""
    runs: list[tuple[int, int]]
    """The permitted separating runs."""


def account(values: Values, receptions: Sequence[Reception], first: int, last: int) -> Account:
    """Account for the bits from `first` up to `last`."""
    wrong, unknown = np.zeros((2, len(values)), np.bool_)
    unknown[first:last] = True
    for each in receptions:
        unknown[each.start : each.end] = False
    runs = list(_separating_runs(values, unknown, first, last)) if unknown.any() else []
    for start, end in runs:
        unknown[start:end] = False
    ends, starts = {x.end: x for x in receptions}, {x.start: x for x in receptions}
    for start, end in true_runs(unknown):
        piece = values[start:end]
        beside = [x for x in (ends.get(start), starts.get(end)) if x]
        for each in beside:
            wrong[start:end] |= piece != _continued(values, each, start, end)
        if not beside:  # Changes, or the capture's ends, have cut this telegram short.
            wrong[start:end] = len(piece) > FRAGMENT_BITS or not may_be_fragment(piece)
    # The receiver lets go of a telegram only where it breaks, though both sides may look right.
    for before, after in pairwise(receptions):
        if after.start <= before.end and first <= before.end < last:
            wrong[before.end] = True
    return Account(wrong, runs)


def faults(wrong: Mask) -> list[tuple[int, int]]:
    """The start and the end of each group of wrong bits."""
    places = np.flatnonzero(wrong)
    groups = np.split(places, np.flatnonzero(np.diff(places) > _APART) + 1)
    return [(int(group[0]), int(group[-1]) + 1) for group in groups if len(group)]


def wrong_bits(values: Values, receptions: Sequence[Reception]) -> list[Measurement]:
    """For a reader that gives only bits, and so cannot show whether noise turned one."""
    if not receptions:
        return []
    count = int(account(values, receptions, OWN_RUN, len(values) - OWN_RUN).wrong.sum())
    reason = "bits differ from the telegram, but the reader may be to blame"
    return [judge([Reading(WRONG_BITS, count, 0, count, reason, "signal")], None)] if count else []


def _separating_runs(
    values: Values, unknown: Mask, first: int, last: int
) -> Iterator[tuple[int, int]]:
    """A run may be short where it is cut off, and long by what a telegram beside it adds."""
    changes = first + 1 + np.flatnonzero(np.diff(values[first:last]))
    bounds = np.concatenate([[first], changes, [last]])
    candidates = np.diff(bounds) >= FEWEST_SEPARATING
    candidates[[0, -1]] = True
    for at in np.flatnonzero(candidates).tolist():
        start, end = int(bounds[at]), int(bounds[at + 1])
        open_ends = int(unknown[max(0, start - 1)]) + int(unknown[min(end, len(values) - 1)])
        if 0 < unknown[start:end].sum() <= MOST_SEPARATING + OWN_RUN * open_ends:
            yield start, end


def _continued(values: Values, reception: Reception, start: int, end: int) -> Values:
    """What the telegram would be from `start` up to `end`, had it gone on unbroken."""
    length = len(reception.shaped.bits)
    return values[reception.start + (np.arange(start, end) - reception.start) % length]
