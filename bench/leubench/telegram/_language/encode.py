"""A description in engineering units to user data. Nothing is rounded and nothing is ignored."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from leubench.base import quote
from leubench.telegram._bits import LONG_BITS, SHORT_BITS, TelegramError, UserData
from leubench.telegram._language import packets
from leubench.telegram._language.checked_mapping import Entry, Location
from leubench.telegram._language.field_types import plain, raw_number
from leubench.telegram._language.packets import (
    DATA,
    END,
    HEADER,
    MARKER,
    PAYLOAD,
    SURPLUS,
    USER_DATA,
    Definition,
)
from leubench.telegram._language.syntax import Keys, Layouts, keys, struct
from leubench.telegram._language.variables import (
    L_PACKET,
    M_VERSION,
    NID_NTC,
    NID_PACKET,
    NID_XUSER,
    Q_DIR,
    Q_MEDIA,
)
from leubench.telegram._language.writer import Writer

_LENGTHS = {"long": LONG_BITS, "short": SHORT_BITS}
_PACKET = NID_PACKET.keyed("packet")
_OPAQUE = struct(DATA)
_TELEGRAM = Keys("format", "header", "packets", "fill", "rest")
_ANY_PACKET = Keys(_PACKET.name, DATA.name)


def encode(description: Mapping[str, Any], layouts: Layouts | None = None) -> UserData:
    """Build the telegram that a description gives, or raise TelegramError with its location."""
    top = Entry(description, (), "telegram", _TELEGRAM)
    form = plain(top.text("format")) if "format" in top else "long"
    if form not in _LENGTHS:
        raise top.error(f"{quote(form)} is neither long nor short", "format")
    if "header" not in top:
        raise top.error("header is missing")
    header, writer = Entry(top.get("header"), top.at("header"), "header", HEADER.known), Writer()
    writer.block(HEADER, header)
    parts = [_bits(writer)]

    version = packets.language(writer.latest[M_VERSION])
    items = top.items("packets")
    if version is None and (items or "rest" not in top):
        raise header.error(packets.unknown_version(writer.latest[M_VERSION]), M_VERSION.name)
    place = top.at("packets")
    for index, item in enumerate(items):
        assert version is not None
        parts.append(_packet(item, (*place, index), version, writer.latest[Q_MEDIA], layouts))

    bits = "".join(parts) + (top.bits("rest") if "rest" in top else f"{END:08b}")
    length = _LENGTHS[form]
    if "fill" in top and "rest" not in top:
        bits += "0" * (length - len(bits)) if top.get("fill") == "zeros" else top.bits("fill")
    top.finish()
    if len(bits) > length:
        cause = f"the telegram takes {len(bits)} bits, but the {form} format holds {length}"
        raise TelegramError(cause, place)
    return UserData(bits.ljust(length, "1"))


def _bits(writer: Writer) -> str:
    return bin(writer.number)[2:].zfill(writer.size)


def _packet(
    item: object, location: Location, version: int, medium: int, layouts: Layouts | None
) -> str:
    nid, definition = _identified(item, location, version, medium)
    entry = Entry(item, location, f"packet {nid}", _keys(definition))
    entry.get(_PACKET.name)
    writer = Writer()
    writer.put(NID_PACKET, nid)
    if definition and nid == MARKER:
        writer.block(definition.body, entry)
        return _bits(writer)

    writer.put(Q_DIR, 0)
    writer.put(L_PACKET, 0)
    writer.write(definition.body if definition else _OPAQUE, entry)
    if nid == USER_DATA:
        _user_data(writer, entry, layouts)
    elif SURPLUS.name in entry.given:
        writer.put_bits(entry.bits(SURPLUS.name))
    if writer.size > L_PACKET.highest:
        raise entry.error(f"takes {writer.size} bits, which no telegram holds")
    writer.measure(L_PACKET, NID_PACKET.bits + Q_DIR.bits, writer.size, entry, "the packet takes")
    writer.fill_in(Q_DIR, NID_PACKET.bits, entry.value(Q_DIR))
    entry.finish()
    return _bits(writer)


def _identified(
    item: object, location: Location, version: int, medium: int
) -> tuple[int, Definition | None]:
    """The packet's number and definition, on which its other keys depend."""
    number = item.get(_PACKET.name) if isinstance(item, dict) else None
    if isinstance(number, str | int) and (usual := _usual(version, medium).get(str(number))):
        return usual.nid, usual
    entry = Entry(item, location, f"packets #{int(location[-1]) + 1}", _ANY_PACKET, others=True)
    nid = entry.value(_PACKET)
    if nid == END:
        raise entry.error("packet 255 is added by itself; leave it out")
    definition = packets.definition(nid, version)
    if definition is None and DATA.name not in entry:
        other = packets.renumbered(nid, version)
        hint = "" if other is None else f", where it is packet {other}"
        cause = f"{packets.undefined(nid, version)}{hint}; to send it anyway, give its bits as data"
        raise TelegramError(cause, entry.at(_PACKET.name))
    misplaced = definition and definition.misplaced(version, medium)
    if misplaced and raw_number(entry.text(_PACKET.name)) is None:
        raise TelegramError(misplaced, entry.at(_PACKET.name))
    return nid, definition


@cache
def _usual(version: int, medium: int) -> dict[str, Definition]:
    """The packets that belong there, by their number as it is plainly written."""
    return {str(nid): each for nid, each in packets.belonging(version, medium).items()}


@cache
def _keys(definition: Definition | None) -> Keys:
    names = [_PACKET.name, *keys(definition.body if definition else _OPAQUE)]
    if definition and definition.nid == MARKER:
        return Keys(*names)
    tail = [DATA.name, PAYLOAD] if definition and definition.nid == USER_DATA else [SURPLUS.name]
    return Keys(*names, Q_DIR.name, L_PACKET.name, *tail)


def _user_data(writer: Writer, entry: Entry, layouts: Layouts | None) -> None:
    if PAYLOAD not in entry:
        writer.put_bits(entry.bits(DATA.name))
        return
    if DATA.name in entry:
        raise entry.error(f"give either {DATA.name} or {PAYLOAD}")
    user = writer.latest[NID_XUSER]
    layout = layouts and layouts._find(user, writer.latest.get(NID_NTC))
    if not layout:
        raise entry.error(f"there is no layout for NID_XUSER {user}", PAYLOAD)
    inner = Entry(entry.get(PAYLOAD), entry.at(PAYLOAD), entry.where, layout.body.known)
    writer.block(layout.body, inner)
