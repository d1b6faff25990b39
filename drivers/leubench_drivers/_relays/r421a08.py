"""RS-485 relay boards of the R421A08 kind: no coils, but one register for each relay, from 1."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from leubench.base import RigError
from leubench_drivers._transports.modbus import ModbusSettings, ModbusUnit

_ON, _OFF = 0x0100, 0x0200


class R421A08:
    class Settings(ModbusSettings):
        unit: Annotated[int, Field(ge=0, le=63)] = 1
        relays: Annotated[int, Field(ge=1, le=64)] = 8

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._unit = ModbusUnit(settings)
        self._channels: list[int] = []

    def identity(self) -> str:
        self._is_on(1)
        return f"R421A08 relay board, unit {self._settings.unit} on {self._settings.port}"

    def prepare(self, safe: Mapping[int, bool]) -> None:
        for channel in safe:
            if not 1 <= channel <= self._settings.relays:
                raise RigError(
                    f"there is no relay {channel}; they go from 1 to {self._settings.relays}"
                )
        self._channels = list(safe)
        self.read()  # Before any write, since only a read shows whether the adapter echoes.

    def switches_at_once(self) -> bool:
        return False

    def write(self, states: Mapping[int, bool]) -> None:
        for channel, on in states.items():
            self._unit.write_register(channel, _ON if on else _OFF)

    def read(self) -> Mapping[int, bool]:
        return {channel: self._is_on(channel) for channel in self._channels}

    def _is_on(self, channel: int) -> bool:
        value = self._unit.read_register(channel)
        if value > 1:
            raise RigError(f"register {channel} reads {value}, so this is not an R421A08 board")
        return bool(value)

    def close(self) -> None:
        self._unit.close()
