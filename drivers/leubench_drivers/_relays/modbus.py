"""A Modbus RTU relay board with one coil for each relay, such as Waveshare's."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated

from pydantic import Field

from leubench.base import RigError
from leubench_drivers._transports.modbus import (
    ILLEGAL_FUNCTION,
    ModbusSettings,
    ModbusUnit,
    Refused,
)

_MAX_COILS = 1968


class ModbusRelay:
    class Settings(ModbusSettings):
        single_writes: bool = False
        """Use function 5 alone, for a board that stays silent on function 15."""
        coils: Annotated[int, Field(ge=1, le=_MAX_COILS)] | None = None
        """Always address this many coils from 0, for a board that takes no other range."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._unit = ModbusUnit(settings)
        self._at_once = not settings.single_writes
        self._span = range(settings.coils or 1)

    def identity(self) -> str:
        # Modbus has no identity that boards agree on, so a reply has to do, even a refusal.
        with suppress(Refused):
            self.read()
        return f"Modbus RTU unit {self._settings.unit} on {self._settings.port}"

    def prepare(self, safe: Mapping[int, bool]) -> None:
        if self._settings.coils is None:
            self._span = range(min(safe), max(safe) + 1)
        if len(self._span) > _MAX_COILS or max(safe) not in self._span:
            raise RigError(f"channel {max(safe)} is out of reach of one Modbus request")
        present = self.read()
        if self._at_once:
            try:
                self._unit.write_coils(self._span.start, list(present.values()))
            except Refused as refusal:
                if refusal.code != ILLEGAL_FUNCTION:
                    raise
                self._at_once = False

    def switches_at_once(self) -> bool:
        return self._at_once

    def write(self, states: Mapping[int, bool]) -> None:
        if not self._at_once:
            for channel, on in states.items():
                self._unit.write_coil(channel, on)
            return
        if len(states) < len(self._span):
            # The coils in between may be someone else's: write them back as they are now.
            states = {**self.read(), **states}
        self._unit.write_coils(self._span.start, [states[coil] for coil in self._span])

    def read(self) -> Mapping[int, bool]:
        coils = self._unit.read_coils(self._span.start, len(self._span))
        return dict(zip(self._span, coils, strict=True))

    def close(self) -> None:
        self._unit.close()
