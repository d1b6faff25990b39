"""Readers on the bench link. They hand over bits; finding the telegrams is left to the host."""

import secrets
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from leubench.base import RigError
from leubench.rig import Change, Reading
from leubench.telegram import Reception, receive
from leubench.waveform import MOST_SEPARATING, wrong_bits
from leubench_drivers._link.device import LinkDevice, LinkSettings
from leubench_drivers._link.messages import CAPTURE, EVENT, UNSEEN, WATCH

_INTERFACES: dict[str, Literal["c", "air", "loop"]] = {"c": "c", "air": "air", "loop": "loop"}


class ReaderSettings(LinkSettings):
    capture_bits: Annotated[int, Field(ge=1100, le=8192)] = 2560


class LinkReader(LinkDevice):
    Settings = ReaderSettings
    ROLES: ClassVar[tuple[str, ...]] = ("reader", "programmer", "modem")

    def __init__(self, settings: ReaderSettings) -> None:
        super().__init__(settings)
        self._wanted = settings.capture_bits
        self._last_us: int | None = None

    def interface(self) -> Literal["c", "air", "loop"]:
        if self._self.interface not in _INTERFACES:
            raise RigError("the device does not say where it listens")
        return _INTERFACES[self._self.interface]

    def read(self) -> Reading:
        capture = self._ask(CAPTURE, count=self._wanted)
        if capture.began_us < capture.asked_us or capture.began_us == self._last_us:
            raise RigError("the device hands over bits that it received before the request")
        self._last_us = capture.began_us
        if self.interface() == "air" and not capture.repowered:
            raise RigError("the device did not power the balise anew before it listened")
        bits = _array(capture.bits)
        runs = receive(bits)
        explained, whole = _explained(bits, runs), max(len(bits), self._wanted)
        return Reading(
            telegrams=tuple(telegram for telegram, _ in groupby(run.user_data for run in runs)),
            shaped=tuple(shaped for shaped, _ in groupby(run.shaped for run in runs)),
            signal=len(bits) > 0,
            inverted=any(run.inverted for run in runs),
            coverage=explained / whole,
            other_bits=whole - explained,
            measurements=tuple(wrong_bits(bits, runs)),
        )


class LinkWatcher(LinkReader):
    def __init__(self, settings: ReaderSettings) -> None:
        super().__init__(settings)
        self._watch: int | None = None
        self._changes: list[Change] = []

    def start_watching(self) -> None:
        self._watch, self._changes, watch = None, [], secrets.randbits(32)
        self._ask(WATCH, watch=watch)
        self._watch = watch

    def changes(self) -> Sequence[Change]:
        if self._watch is None:
            raise RigError("the reader has not been told to watch")
        # Only what is there now: an output that never rests must not keep the host here.
        reply = self._ask(EVENT, watch=self._watch, index=len(self._changes))
        total = reply.total
        if total < max(1, len(self._changes)):
            raise RigError("the device has lost changes that it saw")
        while len(self._changes) < total:
            self._note(reply.event)
            if len(self._changes) < total:
                reply = self._ask(EVENT, watch=self._watch, index=len(self._changes))
        return tuple(self._changes)

    def _note(self, event: Any) -> None:
        if event is None:
            raise RigError("the device has lost changes that it saw")
        time_s = event.time_us / 1e6
        if time_s < self._changes[-1].time_s if self._changes else time_s != 0:
            raise RigError("the device's time stamps are out of order")
        telegrams = {run.user_data for run in receive(_array(event.bits))}
        if event.bits.count and len(telegrams) != 1:
            raise RigError("the device reports a telegram that is not in the bits that it gives")
        separating = None if event.separating == UNSEEN else event.separating
        self._changes.append(Change(time_s, next(iter(telegrams), None), separating))


def _array(bits: Any) -> NDArray[np.uint8]:
    return np.unpackbits(np.frombuffer(bits.data, np.uint8))[: bits.count]


def _explained(bits: NDArray[np.uint8], runs: Sequence[Reception]) -> int:
    """How many bits belong to a telegram, or to a run of equal bits that may separate two."""
    known = np.zeros(len(bits), bool)
    for run in runs:
        known[run.start : run.end] = True
    for before, after in pairwise(runs):
        gap = bits[before.end : after.start]
        if 0 < len(gap) <= MOST_SEPARATING and gap.min() == gap.max():
            known[before.end : after.start] = True
    return int(known.sum())
