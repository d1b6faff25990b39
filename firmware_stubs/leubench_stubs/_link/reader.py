"""Readers on the bench link: at a cable, above a balise, and inside a Euroloop modem."""

import time
from typing import Any

import numpy as np

from leubench.base import clock
from leubench_drivers import Status, pack_bits
from leubench_drivers import link_messages as link
from leubench_stubs._link.line import Fields, Refusal, Unit
from leubench_stubs._trackside.senders import Cable, Modem, Source
from leubench_stubs._trackside.voltages import stream

_MAX_BITS = 8192
_MAX_EVENTS = 200
_WINDOW = {1023: 1100, 341: 462}


class Reader(Unit):
    def __init__(self, source: Source, interface: str, serial: str, role: str = "reader") -> None:
        super().__init__(role, interface, f"leubench simulated {role}", serial)
        self.source = source
        self._rng = np.random.default_rng()
        self._clock_us = 0
        self._watch: tuple[int, float] | None = None
        self.on(link.CAPTURE, self.capture)
        self.on(link.WATCH, self._start_watching)
        self.on(link.EVENT, self._event)

    def capture(self, request: Any) -> Fields:
        if not 0 < request.count <= _MAX_BITS:
            raise Refusal(Status.BAD_REQUEST)
        # The host's clock may be too coarse to tell two captures apart.
        self._clock_us = max(self._clock_us + 1, time.monotonic_ns() // 1000)
        in_air = self.identity["interface"] == "air"
        if in_air:
            self.source.power_up()
        bits = pack_bits("")
        if telegram := self.source.sent():
            heard = stream(telegram, request.count, self.source.electrical, self._rng)
            bits = {"count": len(heard), "data": np.packbits(heard).tobytes()}
        times = {"asked_us": self._clock_us, "began_us": self._clock_us}
        return {**times, "repowered": in_air, "bits": bits}

    def _start_watching(self, request: Any) -> None:
        self._watch = (request.watch, clock())

    def _event(self, request: Any) -> Fields:
        if self._watch is None or self._watch[0] != request.watch:
            raise Refusal(Status.WRONG_STATE)
        since = self._watch[1]
        timeline = self.source.timeline(since)
        if self.source.electrical.bit_error_rate:  # No window is free of errors.
            timeline = [(since, None)]
        if len(timeline) > _MAX_EVENTS:
            raise Refusal(Status.NO_ROOM, "changes were lost")
        if request.index >= len(timeline):
            return {"total": len(timeline), "present": False, "event": None}
        at, telegram = timeline[request.index]
        switched = request.index and telegram and timeline[request.index - 1][1]
        event = {
            "time_us": round((at - since) * 1e6),
            "separating": self._separating_bits() if switched else link.UNSEEN,
            "bits": pack_bits((telegram * 2)[: _WINDOW[len(telegram)]] if telegram else ""),
        }
        return {"total": len(timeline), "present": True, "event": event}

    def _separating_bits(self) -> int:
        cable = getattr(self.source, "cable", self.source)
        return cable.leu.firmware.separating_bits if isinstance(cable, Cable) else link.UNSEEN


class ModemPort(Reader):
    def __init__(self, modem: Modem) -> None:
        super().__init__(modem, "loop", modem.serial, "modem")
        self.modem = modem
        self.on(link.LOOP_STATUS, lambda _: {"key": modem.key, "sending": bool(modem.sent())})
        self.on(link.LOAD_KEY, self._load_key)

    def _load_key(self, request: Any) -> None:
        if request.key > 15:
            raise Refusal(Status.BAD_REQUEST)
        self.modem.key = request.key
