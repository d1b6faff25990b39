"""The lamp boards of the virtual rig: for each driver, its stub and its rig file entries."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from leubench.base import InputError
from leubench_stubs._relays.canopen import OutputModule
from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._relays.modbus import CoilBoard, RegisterBoard, RtuLine
from leubench_stubs._relays.numato import NumatoBoard
from leubench_stubs._relays.scpi_switch import CARD_SIZE, SwitchUnit
from leubench_stubs._trackside.site import Site
from leubench_stubs._transports.can import CanNetwork
from leubench_stubs._transports.server import Connection, LoopbackServer

Entry = dict[str, Any]
_FIRST_NODE = 10


class Host(Protocol):
    """What serves the boards."""

    site: Site
    lamp_line: Callable[[Connection], Connection]

    def serve(self, connect: Callable[[], Connection]) -> LoopbackServer: ...

    def can_bus(self, between: Callable[[Connection], Connection]) -> tuple[CanNetwork, Entry]: ...

    def on_closing(self, close: Callable[[], None]) -> None: ...


@dataclass(frozen=True)
class Board:
    relays: int
    first_channel: int
    serve: Callable[[Host, Sequence[RelayBank]], Iterator[Entry]]
    """Gives an entry for each bank."""
    most: int = 60


def _line(equipment: Host, connect: Callable[[], Connection]) -> LoopbackServer:
    return equipment.serve(lambda: equipment.lamp_line(connect()))


def _modbus(equipment: Host, banks: Sequence[RelayBank], kind: Any) -> Iterator[Entry]:
    units = {unit: kind(bank) for unit, bank in enumerate(banks, 1)}
    port = _line(equipment, lambda: RtuLine(units)).url
    return ({"port": port, "unit": unit, "gap_ms": 0} for unit in units)


def _numato(equipment: Host, banks: Sequence[RelayBank]) -> Iterator[Entry]:
    for bank in banks:
        port = _line(equipment, partial(NumatoBoard, bank)).url
        yield {"port": port, "relays": len(bank.states)}


def _switch(equipment: Host, banks: Sequence[RelayBank]) -> Iterator[Entry]:
    for bank in banks:
        yield {"resource": _line(equipment, SwitchUnit([bank]).connect).resource, "backend": "@py"}


def _canopen(equipment: Host, banks: Sequence[RelayBank]) -> Iterator[Entry]:
    network, bus = equipment.can_bus(lambda adapter: equipment.lamp_line(adapter))
    for node, bank in enumerate(banks, _FIRST_NODE):
        equipment.on_closing(OutputModule(network, node, bank).close)
        yield {**bus, "node": node, "watchdog_ms": 3000}


BOARDS = {
    "modbus-relay": Board(1024, 0, partial(_modbus, kind=CoilBoard)),
    "r421a08": Board(8, 1, partial(_modbus, kind=RegisterBoard)),
    "numato": Board(32, 0, _numato),
    "canopen": Board(64, 0, _canopen),
    "scpi-switch": Board(CARD_SIZE, 101, _switch),
}


def wire_lamps(equipment: Host, driver: str) -> list[Entry]:
    """A relay for each lamp and each cable, on as many boards as it takes."""
    site, board = equipment.site, BOARDS[driver]
    wires: list[Any] = [*site.lamp_names, *site.cables]
    if len(wires) > board.most * board.relays:
        raise InputError(f"the virtual rig holds {board.most * board.relays} relays of this kind")
    shares = [wires[start : start + board.relays] for start in range(0, len(wires), board.relays)]
    sizes = (min(board.relays, max(8, 1 << (len(share) - 1).bit_length())) for share in shares)
    banks = [RelayBank(size, site.relays_moved) for size in sizes]
    entries = []
    for share, bank, address in zip(shares, banks, board.serve(equipment, banks), strict=True):
        wiring: dict[str, dict[str, int]] = {}
        for index, wire in enumerate(share):
            if isinstance(wire, str):
                site.lamps[wire], key, name = (bank, index), "channels", wire
            else:
                site.cutters[wire], key, name = (bank, index), "cables", "/".join(wire)
            wiring.setdefault(key, {})[name] = board.first_channel + index
        entries.append({"driver": driver, **address, **wiring})
    return entries
