"""A description in engineering units to user data. Nothing is rounded and nothing is ignored."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from construct import Struct

from leubench.base import quote
from leubench.telegram._bits import LONG_BITS, SHORT_BITS, TelegramError, UserData
from leubench.telegram._language import packets
from leubench.telegram._language.decode import unknown_version
from leubench.telegram._language.described_values import Entry, Location, ScaleError, Values
from leubench.telegram._language.field_types import plain, raw_number
from leubench.telegram._language.packets import DATA, END, MARKER, PAYLOAD, SURPLUS, USER_DATA
from leubench.telegram._language.syntax import Layouts, keys, struct
from leubench.telegram._language.variables import (
    L_PACKET,
    NID_NTC,
    NID_PACKET,
    NID_XUSER,
    Q_DIR,
    Q_SCALE,
)

_LENGTHS = {"long": LONG_BITS, "short": SHORT_BITS}
_PACKET = NID_PACKET.keyed("packet")
_HEAD = struct(NID_PACKET, Q_DIR, L_PACKET)
_OPAQUE = struct(DATA)
_ANY_PACKET = (_PACKET.name, DATA.name)
_PREFERRED_SCALES = (1, 2, 0)


def encode(description: Mapping[str, Any], layouts: Layouts | None = None) -> UserData:
    """Build the telegram that a description gives, or raise TelegramError with its location."""
    top = Entry(description, (), "telegram", ("format", "header", "packets", "fill", "rest"))
    form = plain(top.text("format")) if "format" in top else "long"
    if form not in _LENGTHS:
        raise top.error(f"{quote(form)} is neither long nor short", "format")
    if "header" not in top:
        raise top.error("header is missing")
    given = top.get("header")
    try:
        bits, m_version, medium = _recurring_header(
            tuple(given.items()), *map(type, given.values())
        )
    except (AttributeError, TypeError, ValueError):  # again, for the error with its location
        bits, m_version, medium = _header(_header_entry(given, top.at("header")))

    version = packets.language(m_version)
    items = top.items("packets")
    if version is None and (items or "rest" not in top):
        entry = _header_entry(given, top.at("header"))
        raise entry.error(unknown_version(m_version), "M_VERSION")
    for index, item in enumerate(items):
        assert version is not None
        context = (version, medium, layouts)
        try:
            bits += _recurring_packet(json.dumps(item), *context)
        except (TypeError, ValueError, RecursionError):  # again, for the error with its location
            bits += _packet(item, (*top.at("packets"), index), *context)

    bits += top.bits("rest") if "rest" in top else f"{END:08b}"
    length = _LENGTHS[form]
    if "fill" in top and "rest" not in top:
        bits += "0" * (length - len(bits)) if top.get("fill") == "zeros" else top.bits("fill")
    top.finish()
    if len(bits) > length:
        cause = f"the telegram takes {len(bits)} bits, but the {form} format holds {length}"
        raise TelegramError(cause, top.at("packets"))
    return UserData(bits.ljust(length, "1"))


def _build(body: Struct, values: Mapping[str, Any]) -> str:
    return str(body.build(values).decode())


def _header_entry(given: object, location: Location) -> Entry:
    return Entry(given, location, "header", keys(packets.HEADER))


def _header(entry: Entry) -> tuple[str, int, int]:
    """Its bits, M_VERSION and Q_MEDIA."""
    header = Values().of(packets.HEADER, entry, {})
    entry.finish()
    return _build(packets.HEADER, header), header["M_VERSION"], header["Q_MEDIA"]


@lru_cache(maxsize=64)
def _recurring_header(items: tuple[tuple[str, object], ...], *types: type) -> tuple[str, int, int]:
    """An output's aspects share their header. The types keep `True` apart from 1."""
    return _header(_header_entry(dict(items), ()))


@lru_cache(maxsize=4096)
def _recurring_packet(text: str, version: int, medium: int, layouts: Layouts | None) -> str:
    """A signal's aspects share most of their packets, so a project builds each only once."""
    return _packet(json.loads(text), (0,), version, medium, layouts)


def _packet(
    item: object, location: Location, version: int, medium: int, layouts: Layouts | None
) -> str:
    entry = Entry(item, location, f"packets #{int(location[-1]) + 1}", _ANY_PACKET, others=True)
    nid = entry.value(_PACKET)
    if nid == END:
        raise entry.error("packet 255 is added by itself; leave it out")
    definition = packets.definition(nid, version)
    if definition is None and DATA.name not in entry:
        cause = f"{packets.undefined(nid, version)}; to send it anyway, give its bits as data"
        raise TelegramError(cause, entry.at(_PACKET.name))
    misplaced = definition and definition.misplaced(version, medium)
    if misplaced and raw_number(entry.text(_PACKET.name)) is None:
        raise TelegramError(misplaced, entry.at(_PACKET.name))

    body = definition.body if definition else _OPAQUE
    headless = definition is not None and nid == MARKER
    known = [_PACKET.name, *keys(body)]
    if not headless:
        known += [Q_DIR.name, L_PACKET.name]
        known += [DATA.name, PAYLOAD] if nid == USER_DATA else [SURPLUS.name]
    entry = Entry(item, location, f"packet {nid}", known)
    entry.get(_PACKET.name)
    bits = _build(body, _scaled_values(body, entry))
    if nid == USER_DATA:
        bits += _user_data(entry, layouts)
    bits = f"{nid:08b}{bits}" if headless else _with_head(nid, bits, entry)
    entry.finish()
    return bits


def _with_head(nid: int, bits: str, entry: Entry) -> str:
    if SURPLUS.name in entry:
        bits += entry.bits(SURPLUS.name)
    length = 23 + len(bits)
    if length > L_PACKET.highest:
        raise entry.error(f"takes {length} bits, which no telegram holds")
    if L_PACKET.name in entry:
        stated = entry.value(L_PACKET)
        if stated != length and raw_number(entry.text(L_PACKET.name)) is None:
            raise entry.error(f"the packet takes {length} bits; leave it out", L_PACKET.name)
        length = stated
    head = {NID_PACKET.name: nid, Q_DIR.name: entry.value(Q_DIR), L_PACKET.name: length}
    return _build(_HEAD, head) + bits


def _scaled_values(body: Struct, entry: Entry) -> dict[str, Any]:
    """Without a given Q_SCALE, take the first that holds every distance exactly."""
    if Q_SCALE.name in entry or Q_SCALE not in body.subcons:
        return Values().of(body, entry, {})
    errors = []
    for scale in _PREFERRED_SCALES:
        try:
            return Values(scale).of(body, entry, {})
        except ScaleError as error:
            errors.append(error)
    cause = f"{errors[0]} (nor does a Q_SCALE of 10 cm or 10 m suit all of the packet's distances)"
    raise TelegramError(cause, errors[0].location)


def _user_data(entry: Entry, layouts: Layouts | None) -> str:
    if PAYLOAD not in entry:
        return entry.bits(DATA.name)
    if DATA.name in entry:
        raise entry.error(f"give either {DATA.name} or {PAYLOAD}")
    user = entry.value(NID_XUSER)
    layout = layouts and layouts._find(
        user, entry.value(NID_NTC) if NID_NTC.name in entry and user == 102 else None
    )
    if not layout:
        raise entry.error(f"there is no layout for NID_XUSER {user}", PAYLOAD)
    inner = Entry(entry.get(PAYLOAD), entry.at(PAYLOAD), entry.where, keys(layout.body))
    values = Values().of(layout.body, inner, {})
    inner.finish()
    return _build(layout.body, values)
