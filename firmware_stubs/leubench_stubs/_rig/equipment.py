"""The test equipment around a site: each device served on loopback, with its rig file entry."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any, TypeVar

from leubench_stubs._link.line import Line, Unit
from leubench_stubs._link.programmer import Programmer, Workplace
from leubench_stubs._link.reader import ModemPort, Reader
from leubench_stubs._link.service_port import ServicePort
from leubench_stubs._rig.lamp_boards import BOARDS, Entry, wire_lamps
from leubench_stubs._scopes.common import CHANNELS, Scope
from leubench_stubs._scopes.keysight import KeysightScope
from leubench_stubs._scopes.rigol import RigolScope
from leubench_stubs._supply import Supply
from leubench_stubs._trackside.senders import Balise, Modem, Source
from leubench_stubs._trackside.site import FLASH_HZ, Site
from leubench_stubs._transports.can import BITRATE, POLL_S, CanNetwork
from leubench_stubs._transports.server import Connection, LoopbackServer

_Item = TypeVar("_Item")

OPTIONS: Mapping[str, Sequence[str]] = {
    "lamps": tuple(BOARDS),
    "relays": ("own", "shared"),
    "readers": (
        "keysight-scope",
        "keysight-air",
        "rigol-scope",
        "rigol-air",
        "bench-link",
        "bench-link-can",
        "tool",
    ),
}
"""What may follow `virtual:`. The first value of each is the default."""


def batches(items: Sequence[_Item], size: int) -> Iterator[Sequence[_Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _through_tool(unit: Entry) -> Entry:
    """The same device, reached through the imagined maker's tool."""
    port = unit["port"].rpartition(":")[2]
    tool = [sys.executable, "-m", "leubench_stubs._tool", port, str(unit["unit"])]
    reader = {
        "driver": "tool-reader",
        "command": [*tool, "read"],
        "identify": [*tool, "version"],
        "telegram": r"^TELEGRAM (\w+)$",
        "silent": "^NO SIGNAL$",
    }
    if unit["driver"] != "link-programmer":
        return reader
    return reader | {
        "driver": "tool-programmer",
        "balise": [*tool, "info"],
        "serial": "^SERIAL (.+)$",
        "model": "^MODEL (.+)$",
        "fixed": "^TYPE fixed$",
        "transparent": "^TYPE transparent$",
        "absent": "^NO BALISE$",
        "program": [*tool, "write", "--serial={serial}", "--file={file}"],
    }


class Equipment:
    def __init__(self, site: Site, options: Mapping[str, str], servers: ExitStack) -> None:
        self.site = site
        self.options = {key: options.get(key, values[0]) for key, values in OPTIONS.items()}
        site.shared_relays = self.options["relays"] == "shared"
        self.scopes: list[Scope] = []
        self.lamp_line: Callable[[Connection], Connection] = lambda connection: connection
        """What stands between the host and each lamp board; a fault may replace it."""
        self.link = Line()
        """Every bench link device is a unit on this one line."""
        self.ports = {
            name: ServicePort(leu, f"SIM-L{number:03d}")
            for number, (name, leu) in enumerate(site.leus.items(), 1)
        }
        self.workplace = Workplace(Balise("SIM-9001", None))
        """Where a blank balise lies on the programmer and under the separate reader."""
        self.programmer = Programmer(self.workplace, "SIM-P001")
        self.balise_reader = Reader(self.workplace, "air", "SIM-P002")
        self.supply = Supply(site.volts, site.power)
        self._servers = servers
        self._link_address = self._serve_link()
        boards = wire_lamps(self, self.options["lamps"]) if site.cables else []
        self.rig: Entry = {
            "version": 1,
            "name": "virtual rig",
            "simulated": True,
            "settle_s": 0.005,
            "flash_hz": FLASH_HZ,
            "power_off_s": 0.02,
            "power_on_s": 0.1,
            "lamps": boards[0] if len(boards) == 1 else boards,
            "supply": self._supply(),
            "readers": self._readers(),
            "fixed_balises": {
                "/".join(place): self._reader("link-reader", balise, "air")
                for place, balise in site.fixed.items()
            },
            "ports": {name: self._unit("link-leu", port) for name, port in self.ports.items()},
            "programmer": self._unit("link-programmer", self.programmer),
            "balise_reader": self._unit("link-reader", self.balise_reader),
        }
        if self.options["readers"] == "tool":
            self.rig["programmer"] = _through_tool(self.rig["programmer"])

    def serve(
        self, connect: Callable[[], Connection], poll_s: float | None = None
    ) -> LoopbackServer:
        server = LoopbackServer(connect, poll_s)
        self._servers.callback(server.close)
        return server

    def shorten_timeouts(self) -> None:
        """For faults that end in a timeout, so that they are over soon."""
        sections: list[Any] = [self.rig]
        while sections:
            section = sections.pop()
            if isinstance(section, dict) and "driver" in section:
                if "command" not in section:
                    section["timeout_s"] = 1.0 if "resource" in section else 0.3
            elif isinstance(section, dict | list):
                sections += section.values() if isinstance(section, dict) else section

    def on_closing(self, close: Callable[[], None]) -> None:
        self._servers.callback(close)

    def can_bus(
        self, between: Callable[[Connection], Connection] = lambda adapter: adapter
    ) -> tuple[CanNetwork, Entry]:
        """A new bus, and the settings that reach it."""
        network = CanNetwork()
        server = self.serve(lambda: between(network.connect()), POLL_S)
        options = {"sleep_after_open": 0, "timeout": 0.02}
        return network, {"bus": f"slcan:{server.url}", "bitrate": BITRATE, "bus_options": options}

    def _serve_link(self) -> Entry:
        if self.options["readers"] != "bench-link-can":
            return {"port": self.serve(self.link.connect).url}
        from leubench_stubs._link.can_node import LinkNode

        network, bus = self.can_bus()
        LinkNode(network, 1, self.link)
        return {**bus, "node": 1}

    def _visa(self, driver: str, connect: Callable[[], Connection]) -> Entry:
        return {"driver": driver, "resource": self.serve(connect).resource, "backend": "@py"}

    def _supply(self) -> Entry | None:
        if not self.site.leus:
            return None
        entry = self._visa("scpi-supply", self.supply.connect)
        return {**entry, "channel": 1, "volts": self.site.volts, "max_volts": 250, "current_a": 3}

    def _unit(self, driver: str, unit: Unit) -> Entry:
        return {"driver": driver, **self._link_address, "unit": self.link.add(unit)}

    def _reader(self, driver: str, source: Source, interface: str) -> Entry:
        return self._unit(driver, Reader(source, interface, f"SIM-R{len(self.link.units):03d}"))

    def _readers(self) -> dict[str, list[Entry]]:
        """For each output: the chosen reader, then one at the balise or in the loop's modem."""
        readers = {}
        for (output, end), first in zip(self.site.ends.items(), self._first(), strict=True):
            if isinstance(end, Modem):
                second = self._unit("link-modem", ModemPort(end))
            else:
                second = self._reader("link-watcher", end, "air")
            readers["/".join(output)] = [first, second]
        return readers

    def _first(self) -> Iterator[Entry]:
        make, _, where = self.options["readers"].partition("-")
        if make in ("bench", "tool"):
            for cable in self.site.cables.values():
                entry = self._reader("link-watcher", cable, "c")
                yield {**_through_tool(entry), "interface": "c"} if make == "tool" else entry
            return
        sources: list[Source] = [
            end if where == "air" and isinstance(end, Balise) else self.site.cables[output]
            for output, end in self.site.ends.items()
        ]
        for probed in batches(sources, CHANNELS):
            self.scopes.append(scope := (RigolScope if make == "rigol" else KeysightScope)(probed))
            entry = self._visa(f"{make}-scope", scope.connect)
            for channel, source in enumerate(probed, 1):
                interface = "air" if isinstance(source, Balise) else "c"
                yield {**entry, "channel": channel, "interface": interface, "test_load_ohm": 120}
