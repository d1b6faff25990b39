"""An SCPI switch unit with an actuator card, such as Keysight's 34970A or DAQ970A."""

import time
from collections.abc import Iterable, Mapping

from leubench.base import RigError, clock
from leubench_drivers._transports.scpi import Instrument, VisaSettings

_POLL_S = 0.005


def _list(channels: Iterable[int]) -> str:
    return f"(@{','.join(map(str, channels))})"


class ScpiSwitch:
    class Settings(VisaSettings):
        route_done: bool = True
        """Wait for the relays with ROUT:DONE?. A unit without that query has only *OPC?."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._unit = Instrument.shared(settings)
        self._channels: list[int] = []

    def identity(self) -> str:
        return self._unit.identity()

    def prepare(self, safe: Mapping[int, bool]) -> None:
        self._channels = sorted(safe)
        self._unit.write("*CLS")
        try:
            self.read()
        except RigError:
            # A query for a channel that is not there gets no reply, only an entry in the queue.
            self._unit.check(f"reading the channels {_list(self._channels)}")
            raise

    def switches_at_once(self) -> bool:
        return False

    def write(self, states: Mapping[int, bool]) -> None:
        with self._unit.lock:
            for channel, on in states.items():
                self._unit.write(f":ROUT:{'CLOS' if on else 'OPEN'} {_list([channel])}")
            self._unit.wait()
            deadline = clock() + self._settings.timeout_s
            while self._settings.route_done and self._unit.numbers(":ROUT:DONE?", 1) != [1]:
                if clock() >= deadline:
                    raise RigError("the relays do not come to rest")
                time.sleep(_POLL_S)
            self._unit.check(f"switching {_list(states)}")

    def read(self) -> Mapping[int, bool]:
        query = f":ROUT:CLOS? {_list(self._channels)}"
        closed = self._unit.numbers(query, len(self._channels))
        if not set(closed) <= {0, 1}:
            raise self._unit.unexpected(query, ",".join(f"{value:g}" for value in closed))
        return {channel: bool(on) for channel, on in zip(self._channels, closed, strict=True)}

    def close(self) -> None:
        self._unit.release()
