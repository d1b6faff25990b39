"""User data to fields. What is wrong with a telegram is reported, never raised."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from construct import StreamError

from leubench.telegram._bits import UserData
from leubench.telegram._language import packets
from leubench.telegram._language.field_types import BitStream, Field, Variable
from leubench.telegram._language.packets import DATA, END, MARKER, PAYLOAD, SURPLUS, USER_DATA
from leubench.telegram._language.syntax import Layouts, Tree, tree
from leubench.telegram._language.variables import L_PACKET, M_VERSION, NID_PACKET, Q_DIR


@dataclass(frozen=True, order=True)
class Problem:
    """Where a telegram breaks the ETCS language. `position` counts bits from 0."""

    position: int
    message: str

    def __str__(self) -> str:
        return f"bit {self.position}: {self.message}"


@dataclass(frozen=True)
class Packet:
    nid: int
    title: str
    fields: tuple[Field, ...]
    """In wire order, from NID_PACKET."""
    bits: str
    _parsed: Mapping[str, Any] = field(repr=False, compare=False)

    @cached_property
    def _tree(self) -> Tree:
        return tree(self._parsed)

    @cached_property
    def values(self) -> Mapping[str, Any]:
        """Raw values under the keys that `encode` takes: `values["links"][0]["D_LINK"]`."""
        return _raw(self._tree)

    def find(self, meaning: str) -> list[Field]:
        """The fields of that name, and those of a layout that declare that meaning."""
        return [field for field in self.fields if meaning in (field.name, field.meaning)]


@dataclass(frozen=True)
class Telegram:
    user_data: UserData
    header: Mapping[str, int]
    packets: tuple[Packet, ...]
    """The whole packets before packet 255."""
    fields: tuple[Field, ...]
    """In wire order, from Q_UPDOWN to the closing NID_PACKET."""
    problems: tuple[Problem, ...]
    fill: str | None
    """The bits after packet 255; None where the reader did not get there."""
    rest: str | None
    """In that case, the bits after the last whole packet."""

    @property
    def _header_tree(self) -> Tree:
        return {field.name: field for field in self.fields[: len(self.header)]}


def _raw(node: Tree) -> dict[str, Any]:
    return {
        key: value.value
        if isinstance(value, Field)
        else _raw(value)
        if isinstance(value, dict)
        else [_raw(entry) for entry in value]
        for key, value in node.items()
    }


def decode(user: UserData, layouts: Layouts | None = None) -> Telegram:
    """Read as much as can be read. `layouts` opens up the data of packet 44."""
    return _Reader(user, layouts).telegram()


class _Reader:
    def __init__(self, user: UserData, layouts: Layouts | None) -> None:
        self.user = user
        self.layouts = layouts
        self.bits = user.bits
        self.stream = BitStream(self.bits)
        self.problems: list[Problem] = []
        self.packets: list[Packet] = []
        packets.HEADER.parse_stream(self.stream)
        self.header = {field.name: field.raw for field in self.stream.fields}

    def telegram(self) -> Telegram:
        if not self.header["Q_UPDOWN"]:
            self._report(0, "Q_UPDOWN is 0, so this is no telegram from track to train")
        self.whole = self.stream.tell()
        version = packets.language(self.header["M_VERSION"])
        if version is None:
            self._report(1, unknown_version(self.header["M_VERSION"]) + "; no packet was decoded")
        closed = version is not None and self._read_packets(version)
        for item in self.stream.fields:
            if item.is_spare and (version is not None or item.position != 1):
                self._report(item.position, f"{item.name} has the spare value {item.value}")
        return Telegram(
            self.user,
            self.header,
            tuple(self.packets),
            tuple(self.stream.fields),
            tuple(sorted(self.problems)),
            fill=self.bits[self.whole + 8 :] if closed else None,
            rest=None if closed else self.bits[self.whole :],
        )

    def _report(self, position: int, message: str) -> None:
        self.problems.append(Problem(position, message))

    def _take(self, variable: Variable) -> Field:
        return variable._parse(self.stream, None, "")

    def _read_packets(self, version: int) -> bool:
        """Whether packet 255 was reached."""
        while (start := self.whole) + 8 <= len(self.bits):
            first = len(self.stream.fields)
            nid = self._take(NID_PACKET).raw
            if nid == END:
                return True
            try:
                title, parsed = self._packet(nid, start, version)
            except StreamError as error:
                self._report(start, f"packet {nid} overflows the user data at its {error}")
                break
            except _NoWayOn as error:
                self._report(start + 10, f"packet {nid}: {error}")
                break
            self.whole = self.stream.tell()
            fields = tuple(self.stream.fields[first:])
            self.packets.append(Packet(nid, title, fields, self.bits[start : self.whole], parsed))
        self._report(self.whole, "packet 255 (end of information) is missing")
        return False

    def _packet(self, nid: int, start: int, version: int) -> tuple[str, dict[str, Any]]:
        definition = packets.definition(nid, version)
        if definition is None:
            self._report(start, packets.undefined(nid, version))
        elif misplaced := definition.misplaced(version, self.header["Q_MEDIA"]):
            self._report(start, misplaced)
        if definition and nid == MARKER:
            return definition.title, definition.body.parse_stream(self.stream)

        parsed: dict[str, Any] = {"Q_DIR": self._take(Q_DIR), "L_PACKET": self._take(L_PACKET)}
        end = start + parsed["L_PACKET"].raw
        if definition is None:
            parsed[DATA.name] = self._opaque(start, end)
            return "unknown", parsed
        parsed.update(definition.body.parse_stream(self.stream))
        if nid == USER_DATA:
            return self._user_data(parsed, self._opaque(start, end)) or definition.title, parsed
        if end != (read := self.stream.tell()):
            self._report(
                start + 10,
                f"packet {nid}: L_PACKET is {end - start}, but its fields take {read - start} bits",
            )
            if end > read and not self._packet_at(read, version) and self._packet_at(end, version):
                parsed[SURPLUS.name] = SURPLUS.take(self.stream, end - read)
        return definition.title, parsed

    def _packet_at(self, position: int, version: int) -> bool:
        """Whether the bits there look like the head of a packet."""
        head = self.bits[position : position + 23]
        if head.startswith(f"{END:08b}"):
            return True
        if len(head) < 23 or packets.definition(int(head[:8], 2), version) is None:
            return False
        return 23 <= int(head[10:], 2) <= len(self.bits) - position

    def _opaque(self, start: int, end: int) -> Field:
        if end < self.stream.tell():
            raise _NoWayOn(f"L_PACKET is {end - start}, which is shorter than the packet's head")
        if end > len(self.bits):
            raise _NoWayOn(f"L_PACKET is {end - start}, which overflows the user data")
        return DATA.take(self.stream, end - self.stream.tell())

    def _user_data(self, parsed: dict[str, Any], data: Field) -> str | None:
        """Put the data into the packet: by fields, and with a title, if a layout fits it."""
        head = {key: item.raw for key, item in tree(parsed).items() if isinstance(item, Field)}
        layout = self.layouts and self.layouts._find(head["NID_XUSER"], head.get("NID_NTC"))
        parsed[DATA.name] = data
        if not layout:
            return None
        end = data.position + data.width
        stream = BitStream(self.bits[:end])
        stream.seek(data.position)
        misfit = f'packet 44 does not fit the layout "{layout.title}"'
        try:
            payload = layout.body.parse_stream(stream)
        except StreamError as error:
            self._report(end, f"{misfit}: the data ends before {error} does")
            return None
        if stream.tell() < end:
            self._report(stream.tell(), f"{misfit}: the data goes on after the last field")
            return None
        self.stream.fields[len(self.stream.fields) - bool(data.width) :] = stream.fields
        parsed[PAYLOAD] = payload
        return layout.title


class _NoWayOn(Exception):
    """A packet can only be passed by its L_PACKET, and that is impossible."""


def unknown_version(m_version: int) -> str:
    known = ", ".join(map(M_VERSION.show, packets.ALL))
    age = "newer" if m_version > max(packets.ALL) else "older"
    return (
        f"M_VERSION {m_version} is system version {m_version >> 4}.{m_version & 15},"
        f" {age} than those known here ({known})"
    )
