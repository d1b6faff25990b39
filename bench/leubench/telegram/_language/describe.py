"""A decoded telegram as the description that `encode` turns back into the same bits."""

from typing import Any

from leubench.telegram._language import packets
from leubench.telegram._language.decode import Packet, Telegram
from leubench.telegram._language.field_types import Field
from leubench.telegram._language.packets import DATA, PAYLOAD, TEXT
from leubench.telegram._language.syntax import Tree
from leubench.telegram._language.variables import L_PACKET, X_TEXT


def describe(telegram: Telegram) -> dict[str, Any]:
    """Dicts, lists and strings in engineering units. Even a faulty telegram keeps every bit."""
    description: dict[str, Any] = {
        "format": "long" if telegram.user_data.is_long else "short",
        "header": texts(telegram._header_tree),
        "packets": [_packet(packet, telegram) for packet in telegram.packets],
    }
    if telegram.rest is not None:
        description["rest"] = telegram.rest.rstrip("1")
    elif telegram.fill and "0" in telegram.fill:
        description["fill"] = telegram.fill.rstrip("1") if "1" in telegram.fill else "zeros"
    return description


def _packet(packet: Packet, telegram: Telegram) -> dict[str, Any]:
    version = packets.language(telegram.header["M_VERSION"]) or 0
    definition = packets.definition(packet.nid, version)
    misplaced = definition and definition.misplaced(version, telegram.header["Q_MEDIA"])
    number = f"raw {packet.nid}" if misplaced else str(packet.nid)
    return {"packet": number, **texts(content(packet))}


def content(packet: Packet) -> Tree:
    """A packet without a right L_PACKET, and without the bits that a layout has read."""
    node = dict(packet._tree)
    if L_PACKET.name in node and packet.fields[2].value == len(packet.bits):
        del node[L_PACKET.name]
    if PAYLOAD in node:
        del node[DATA.name]
    return node


def characters(key: str, value: object) -> str | None:
    """A plain text, if that is what the key holds."""
    if key != TEXT or not isinstance(value, list) or not all(X_TEXT.name in x for x in value):
        return None
    return "".join(chr(entry[X_TEXT.name].raw) for entry in value)


def texts(node: Tree) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in node.items():
        if isinstance(value, Field):
            if not value._variable.implied:
                is_length = value._variable is L_PACKET
                result[key] = f"raw {value.text}" if is_length else value.text
        elif isinstance(value, dict):
            result[key] = texts(value)
        elif (text := characters(key, value)) is not None:
            result[key] = text
        elif value:
            result[key] = [texts(entry) for entry in value]
    return result
