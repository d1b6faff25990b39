"""Firmware versions for the emulated LEUs, and the delays of real equipment."""

import time
from collections.abc import Mapping, Sequence

from leubench.base import InputError
from leubench.rig import LampPattern, LeuTable
from leubench_stubs._rig.equipment import Equipment
from leubench_stubs._trackside.leu import Row, look_up
from leubench_stubs._transports.server import Connection

VERSIONS: Mapping[str, Sequence[str]] = {
    "firmware": ("sound", "slow", "latching"),
    "delays": ("none", "realistic"),
}

_SLOWER_BY_S = 0.15
_FLASH_HZ = 1.0
_SERIAL_ROUND_TRIP_S = 0.02
"""A Modbus request and its reply at 9600 baud."""


def apply_versions(equipment: Equipment, options: Mapping[str, str]) -> None:
    if options.get("delays") == "realistic":
        _realistic_delays(equipment)
    if options.get("firmware") == "slow":
        _slow(equipment)
    elif options.get("firmware") == "latching":
        _latching(equipment)


def _slow(equipment: Equipment) -> None:
    """Version 1.1.0 sends the right telegrams, later."""
    for leu in equipment.site.leus.values():
        leu.firmware.version = "1.1.0"
        leu.firmware.delay_s += _SLOWER_BY_S
    equipment.rig["settle_s"] += _SLOWER_BY_S
    equipment.rig["power_on_s"] += _SLOWER_BY_S


def _latching(equipment: Equipment) -> None:
    """Version 1.2.0 misses a stop that follows a change between proceed aspects and back."""
    tables = [leu.table for leu in equipment.site.leus.values() if leu.table]
    if not any(len(_proceeds(table)) > 1 and _stops(table) for table in tables):
        raise InputError("firmware=latching needs an LEU with stop and two proceed aspects")
    for leu in equipment.site.leus.values():
        leu.firmware.version = "1.2.0"
        leu.firmware.select = _latch


def _stops(table: LeuTable) -> set[LampPattern]:
    return {lamps for lamps in table.rows if lamps.lit} - _proceeds(table)


def _proceeds(table: LeuTable) -> set[LampPattern]:
    resting = (table.rows.get(LampPattern()), table.fault)
    return {lamps for lamps, row in table.rows.items() if row not in resting}


def _latch(table: LeuTable, history: tuple[LampPattern, ...]) -> Row:
    if len(history) >= 4:
        first, other, again, now = history[-4:]
        if first == again and {first, other} <= _proceeds(table) and now in _stops(table):
            return table.rows[again]
    return look_up(table, history)


class _SlowLine:
    def __init__(self, board: Connection) -> None:
        self._board = board

    def feed(self, data: bytes) -> bytes:
        time.sleep(_SERIAL_ROUND_TRIP_S / 2)
        reply = self._board.feed(data)
        time.sleep(_SERIAL_ROUND_TRIP_S / 2)
        return reply


def _realistic_delays(equipment: Equipment) -> None:
    """Plausible values, not those of any product. Settling and flashing are as by default."""
    for leu in equipment.site.leus.values():
        leu.firmware.delay_s, leu.firmware.boot_s = 0.04, 0.8
        leu.expect_flashing_at(_FLASH_HZ)
    equipment.lamp_line = _SlowLine
    equipment.rig |= {"flash_hz": _FLASH_HZ, "settle_s": 0.5, "power_off_s": 0.5, "power_on_s": 1.5}
