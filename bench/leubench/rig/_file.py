"""The rig file, format version 1: which devices there are and how they are wired."""

import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import ConfigDict, Field

from leubench.base import (
    Document,
    Location,
    Schema,
    check_version,
    choices,
    decode_text,
    digest,
    fold,
    parse_yaml,
    quote,
    read_bytes,
    validate,
)
from leubench.project import DARK, Distinct, Lamp, Name, Pattern
from leubench.rig._address import connection
from leubench.rig._protocols import Device, LeuPort, Programmer, Reader, Relays, Settings, Supply

VERSION = 1
ANY = "*"

_Value = TypeVar("_Value")
_Seconds = Annotated[float, Field(ge=0, le=600)]
_Channel = Annotated[int, Field(ge=0, le=65535)]


class _DeviceEntry(Schema):
    """The keys that the bench reads. The others are the driver's."""

    model_config = ConfigDict(extra="allow")
    driver: str


class _BoardEntry(_DeviceEntry):
    channels: Annotated[dict[Lamp, _Channel], Distinct] = {}
    cables: Annotated[dict[Name, _Channel], Distinct] = {}


class Options(Schema):
    version: int = VERSION
    name: str | None = None
    simulated: bool = False
    installed: bool = False
    safe: Pattern = DARK
    settle_s: _Seconds = 0.5
    flash_hz: Annotated[float, Field(ge=0.1, le=20)] = 1.0
    flash_cycles: Annotated[int, Field(ge=1, le=60)] = 3
    power_off_s: _Seconds = 2.0
    power_on_s: _Seconds = 10.0


class _RigFile(Options):
    lamps: Any = None
    readers: Annotated[dict[Name, Any], Distinct] = {}
    fixed_balises: Annotated[dict[Name, Any], Distinct] = {}
    ports: Annotated[dict[Name, Any], Distinct] = {}
    supply: Any = None
    programmer: Any = None
    balise_reader: Any = None


@dataclass(frozen=True, eq=False)
class DeviceSpec:
    role: str
    """Where it stands in the rig file, such as "readers.1"."""
    driver: str
    factory: type
    settings: Settings

    def __str__(self) -> str:
        return f"{self.role} ({self.driver})"

    @property
    def address(self) -> str:
        """The same for two entries that name one device and channel, by whichever driver."""
        names = ("command", "unit", "node", "channel")
        values = self.settings.model_dump()
        place = {name: values[name] for name in names if name in values}
        if "command" in place:
            place["command"] = [os.path.realpath(shutil.which(w) or w) for w in place["command"]]
        link = connection(values)
        return repr([link, place] if link or "command" in place else [self.driver, values])

    def open(self) -> Device:
        device: Device = self.factory(self.settings)
        return device


@dataclass(frozen=True)
class Relay:
    board: DeviceSpec
    channel: int


@dataclass(frozen=True)
class RigSpec:
    """A checked rig file. Mapping keys are in folded case, and may start with `leu/`."""

    source: Path | str
    digest: str
    options: Options
    boards: tuple[DeviceSpec, ...]
    lamps: Mapping[str, Relay]
    cables: Mapping[str, Relay]
    readers: Mapping[str, tuple[DeviceSpec, ...]]
    fixed_balises: Mapping[str, DeviceSpec]
    ports: Mapping[str, DeviceSpec]
    supply: DeviceSpec | None
    programmer: DeviceSpec | None
    balise_reader: DeviceSpec | None

    def devices(self) -> list[DeviceSpec]:
        singles = filter(None, (self.supply, self.programmer, self.balise_reader))
        readers = [reader for several in self.readers.values() for reader in several]
        return [
            *self.boards,
            *singles,
            *self.ports.values(),
            *readers,
            *self.fixed_balises.values(),
        ]

    def lamp(self, leu: str, name: str) -> Relay | None:
        return _for_leu(self.lamps, leu, name)

    def cable(self, leu: str, output: str) -> Relay | None:
        return _for_leu(self.cables, leu, output)

    def readers_of(self, leu: str, output: str) -> tuple[DeviceSpec, ...]:
        """All that listen to an output. The first one reads the aspects."""
        return _for_leu(self.readers, leu, output) or ()

    def fixed_reader(self, group: str, balise: str) -> DeviceSpec | None:
        return self.fixed_balises.get(fold(f"{group}/{balise}"))

    @property
    def portable_reader(self) -> DeviceSpec | None:
        """The reader that an operator carries from place to place."""
        everyone = [reader for several in self.readers.values() for reader in several]
        if ANY in self.readers:
            return self.readers[ANY][0]
        return everyone[0] if len(everyone) == 1 else None

    def port(self, leu: str) -> DeviceSpec | None:
        return self.ports.get(fold(leu)) or self.ports.get(ANY)


def _for_leu(wiring: Mapping[str, _Value], leu: str, name: str) -> _Value | None:
    return wiring.get(fold(f"{leu}/{name}")) or wiring.get(fold(name))


def load_rig(path: Path) -> RigSpec:
    return parse_rig(read_bytes(path), path)


def parse_rig(data: bytes, source: Path | str) -> RigSpec:
    document = parse_yaml(decode_text(data, source), source)
    check_version(document, VERSION, "rig")
    file = validate(_RigFile, document, document.data)
    boards, lamps, cables = _boards(document, file.lamps)
    for lamp in sorted(file.safe.lit):
        if file.safe.flashing or not any(lamp in (key, key.rpartition("/")[2]) for key in lamps):
            raise document.error(["safe"], "the safe state may name only steady, wired lamps")

    def many(section: str, entries: Mapping[str, Any], kind: Any) -> dict[str, DeviceSpec]:
        return {fold(key): _device(document, (section, key), entries[key], kind) for key in entries}

    def one(section: str, entry: Any, kind: Any) -> DeviceSpec | None:
        return None if entry is None else _device(document, (section,), entry, kind)

    return RigSpec(
        source=source,
        digest=digest(data),
        options=file,
        boards=boards,
        lamps=lamps,
        cables=cables,
        readers=_readers(document, file.readers),
        fixed_balises=many("fixed_balises", file.fixed_balises, Reader),
        ports=many("ports", file.ports, LeuPort),
        supply=one("supply", file.supply, Supply),
        programmer=one("programmer", file.programmer, Programmer),
        balise_reader=one("balise_reader", file.balise_reader, Reader),
    )


def _each(at: Location, section: Any) -> list[tuple[Location, Any]]:
    """A section holds one device, or a list of them."""
    if isinstance(section, list):
        return [((*at, index), entry) for index, entry in enumerate(section)]
    return [(at, section)]


def _readers(document: Document, section: Mapping[str, Any]) -> dict[str, tuple[DeviceSpec, ...]]:
    return {
        fold(key): tuple(
            _device(document, at, data, Reader) for at, data in _each(("readers", key), entry)
        )
        for key, entry in section.items()
        if entry != []
    }


def _boards(
    document: Document, section: Any
) -> tuple[tuple[DeviceSpec, ...], dict[str, Relay], dict[str, Relay]]:
    entries = [] if section is None else _each(("lamps",), section)
    boards = []
    wiring: dict[str, dict[str, Relay]] = {"channels": {}, "cables": {}}
    for at, data in entries:
        entry = validate(_BoardEntry, document, data, at)
        if not entry.channels and not entry.cables:
            raise document.error(at, "`channels` is missing: give the relay of each lamp")
        boards.append(board := _device(document, at, data, Relays, _BoardEntry))
        used: dict[int, str] = {}
        for key, channels in (("channels", entry.channels), ("cables", entry.cables)):
            for name, channel in channels.items():
                if fold(name) in wiring[key]:
                    raise document.error((*at, key, name), f"{quote(name)} is on two boards")
                if channel in used:
                    cause = f"{quote(name)} and {quote(used[channel])} share channel {channel}"
                    raise document.error((*at, key, name), cause)
                used[channel] = name
                wiring[key][fold(name)] = Relay(board, channel)
    return tuple(boards), wiring["channels"], wiring["cables"]


@cache
def _drivers() -> EntryPoints:
    return entry_points(group="leubench.drivers")


def _device(
    document: Document, at: Location, data: Any, kind: Any, keys: type[_DeviceEntry] = _DeviceEntry
) -> DeviceSpec:
    entry = validate(keys, document, data, at)
    name, here = fold(entry.driver), (*at, "driver")
    if name not in _drivers().names:
        hint = choices(name, sorted(_drivers().names))
        raise document.error(here, f"there is no driver {quote(entry.driver)}; {hint}")
    try:
        factory = _drivers()[name].load()
        model = factory.Settings
    except Exception as error:  # another package's code
        raise document.error(here, f"the driver {quote(name)} does not load: {error}") from None
    if not issubclass(factory, kind):
        raise document.error(here, f"the driver {quote(name)} cannot serve as {at[0]}")
    settings = validate(model, document, entry.model_extra, at)
    return DeviceSpec(".".join(map(str, at)), name, factory, settings)
