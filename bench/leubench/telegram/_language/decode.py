"""User data to fields. What is wrong with a telegram is reported, never raised."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from construct import StreamError

from leubench.telegram._bits import UserData
from leubench.telegram._language import packets
from leubench.telegram._language.compiled_reader import READERS
from leubench.telegram._language.field_types import Field
from leubench.telegram._language.message_rules import PACKET_RULES, Companion, companion
from leubench.telegram._language.packets import (
    DATA,
    END,
    HEAD,
    MARKER,
    PAYLOAD,
    SURPLUS,
    USER_DATA,
    Definition,
)
from leubench.telegram._language.parse_streams import BitStream, FieldStream
from leubench.telegram._language.syntax import Fields, Layouts, Tree, tree
from leubench.telegram._language.variable_kinds import Opaque
from leubench.telegram._language.variables import NID_PACKET

_END_BITS = f"{END:08b}"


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
    _declaration: Fields = field(repr=False, compare=False)
    _tail: Mapping[str, Any] = field(repr=False, compare=False)
    """What follows the declared fields: data, its fields by a layout, or surplus bits."""

    @cached_property
    def _tree(self) -> Tree:
        parsed = FieldStream(self.fields).block(self._declaration)
        del parsed[NID_PACKET.name]
        return tree({**parsed, **self._tail})

    @property
    def _companion(self) -> Companion | None:
        return None if self._declaration is HEAD else companion(self.fields)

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
        self.number = int.from_bytes(bytes(user)) >> -len(self.bits) % 8
        self.fields: list[Field] = []
        self.spare: list[Field] = []
        self.problems: list[Problem] = []
        self.packets: list[Packet] = []
        self.whole = self._read(packets.HEADER, 0)
        """Where the header or the last whole packet ends."""
        self.header: dict[str, Any] = {item._variable.label: item.value for item in self.fields}

    def telegram(self) -> Telegram:
        if not self.header["Q_UPDOWN"]:
            self._report(0, "Q_UPDOWN is 0, so this is no telegram from track to train")
        version = packets.language(m_version := self.header["M_VERSION"])
        if version is None:
            self._report(1, packets.unknown_version(m_version) + "; no packet was decoded")
        closed = version is not None and self._read_packets(version)
        if closed and self.header.get("N_TOTAL") == 0:
            self._check_as_whole_message()
        for item in self.spare:
            if version is not None or item.position != 1:
                self._report(item.position, item._variable.complaint(item.raw))
        return Telegram(
            self.user,
            self.header,
            tuple(self.packets),
            tuple(self.fields),
            tuple(sorted(self.problems)),
            self.bits[self.whole + 8 :] if closed else None,
            None if closed else self.bits[self.whole :],
        )

    def _report(self, position: int, message: str) -> None:
        self.problems.append(Problem(position, message))

    def _read(self, declaration: Fields, start: int) -> int:
        """Add its fields and say where they end, or raise StreamError with those that fit added."""
        first = len(self.fields)
        if read := READERS[declaration]:
            try:
                return read(self.number, len(self.bits), start, self.fields, self.spare)
            except ValueError:
                pass  # The bits end too soon. Construct goes on to the last field that fits.
        stream = BitStream(self.bits, start)
        try:
            stream.block(declaration)
        finally:
            self._add(stream.fields[len(self.fields) - first :])
        return stream.position

    def _add(self, fields: list[Field]) -> None:
        self.fields += fields
        self.spare += [item for item in fields if item.is_spare]

    def _read_packets(self, version: int) -> bool:
        """Whether packet 255 was reached."""
        usual, last = packets.belonging(version, self.header["Q_MEDIA"]), len(self.bits) - 8
        while (start := self.whole) <= last:
            nid = self.number >> last - start & 255
            if nid == END:
                self.fields.append(Field(NID_PACKET, nid, start, None))
                return True
            try:
                definition = usual.get(nid) or self._stray(nid, start, version)
                if definition:
                    self.packets.append(self._packet(definition, start, version))
                else:
                    self.packets.append(self._unknown_packet(nid, start, version))
            except StreamError as error:
                self._report(start, f"packet {nid} overflows the user data at its {error}")
                break
            except _NoWayOn as error:
                self._report(start + 10, f"packet {nid}: {error}")
                break
        self._report(self.whole, "packet 255 (end of information) is missing")
        return False

    def _stray(self, nid: int, start: int, version: int) -> Definition | None:
        """Report a packet that does not belong here, and say what to read it with."""
        definition = packets.definition(nid, version)
        if definition:
            self._report(start, str(definition.misplaced(version, self.header["Q_MEDIA"])))
        elif not packets.is_skipped(nid, version):
            self._report(start, packets.undefined(nid, version))
        return definition

    def _packet(self, definition: Definition, start: int, version: int) -> Packet:
        nid, title, declaration = definition.nid, definition.title, definition.whole
        first = len(self.fields)
        end = self._read(declaration, start)
        tail: dict[str, Any] = {}
        if nid == USER_DATA:
            title, tail = self._user_data(definition, first, end)
            end += len(tail[DATA.name].value)
        elif nid != MARKER and self.fields[first + 2].value != end - start:
            tail = self._wrong_length(nid, start, end, self.fields[first + 2].raw, version)
            end += sum(surplus.width for surplus in tail.values())
        fields = tuple(self.fields[first:])
        if nid in PACKET_RULES and (finding := PACKET_RULES[nid](fields, not self.packets)):
            self._report(finding[0].position, finding[1])
        self.whole = end
        return Packet(nid, title, fields, self.bits[start:end], declaration, tail)

    def _unknown_packet(self, nid: int, start: int, version: int) -> Packet:
        first, skipped = len(self.fields), packets.is_skipped(nid, version)
        data = self._data(first, self._read(HEAD, start))
        self.whole = data.position + data.width
        title = "fixed text, which a train skips in 1.x" if skipped else "unknown"
        fields, bits = tuple(self.fields[first:]), self.bits[start : self.whole]
        return Packet(nid, title, fields, bits, HEAD, {DATA.name: data})

    def _wrong_length(
        self, nid: int, start: int, read: int, length: int, version: int
    ) -> dict[str, Any]:
        """Report it, and take the surplus bits if the next packet lies behind them."""
        cause = f"L_PACKET is {length}, but its fields take {read - start} bits"
        self._report(start + 10, f"packet {nid}: {cause}")
        end = start + length
        if end > read and not self._packet_at(read, version) and self._packet_at(end, version):
            return {SURPLUS.name: self._opaque(SURPLUS, read, end)}
        return {}

    def _packet_at(self, position: int, version: int) -> bool:
        """Whether the bits there look like the head of a packet."""
        head = self.bits[position : position + 23]
        if head.startswith(_END_BITS):
            return True
        if len(head) < 23 or packets.definition(int(head[:8], 2), version) is None:
            return False
        return 23 <= int(head[10:], 2) <= len(self.bits) - position

    def _data(self, first: int, position: int) -> Field:
        """The bits from `position` to the end of the packet that starts with field `first`."""
        length = self.fields[first + 2].raw
        end = self.fields[first].position + length
        if end < position:
            raise _NoWayOn(f"L_PACKET is {length}, which is shorter than the packet's head")
        if end > len(self.bits):
            raise _NoWayOn(f"L_PACKET is {length}, which overflows the user data")
        return self._opaque(DATA, position, end)

    def _opaque(self, variable: Opaque, start: int, end: int) -> Field:
        opaque = Field(variable, self.bits[start:end], start, None)
        if end > start:
            self.fields.append(opaque)
        return opaque

    def _user_data(
        self, definition: Definition, first: int, position: int
    ) -> tuple[str, dict[str, Any]]:
        """The title and the data of a packet 44: by fields too, if a layout fits it."""
        head = self.fields[first:]
        data = self._data(first, position)
        tail: dict[str, Any] = {DATA.name: data}
        system = head[4].raw if len(head) > 4 else None  # NID_NTC, behind NID_XUSER 102
        layout = self.layouts and self.layouts._find(head[3].raw, system)
        if not layout:
            return definition.title, tail
        end = position + data.width
        stream = BitStream(self.bits[:end], position, head)
        misfit = f'packet 44 does not fit the layout "{layout.title}"'
        try:
            payload = stream.block(layout.body)
        except StreamError as error:
            self._report(end, f"{misfit}: the data ends before {error} does")
            return definition.title, tail
        if stream.position < end:
            self._report(stream.position, f"{misfit}: the data goes on after the last field")
            return definition.title, tail
        del self.fields[first + len(head) :]
        self._add(stream.fields[len(head) :])
        for length, cause in stream.wrong_lengths:
            self._report(length.position, f"packet 44: the inner {cause}")
        return layout.title, {**tail, PAYLOAD: payload}

    def _check_as_whole_message(self) -> None:
        """A group of one balise. In a larger one, another balise may send what a packet needs."""
        for packet in self.packets:
            asked = packet._companion
            if asked and asked.is_broken_by([other.nid for other in self.packets]):
                self._report(packet.fields[0].position, str(asked))


class _NoWayOn(Exception):
    """A packet can only be passed by its L_PACKET, and that is impossible."""
