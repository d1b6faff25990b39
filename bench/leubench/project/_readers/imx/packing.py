"""From the raw values of an IMX telegram to its bits. Each is sent as the design gives it."""

import re
from collections.abc import Iterator, Mapping, Sequence

from leubench.base import quote
from leubench.project._readers.imx.xml_stream import Element
from leubench.telegram import Field, UserData, decode

LONG_BITS, SHORT_BITS = 830, 210
HEADER = (
    *("Q_UPDOWN", "M_VERSION", "Q_MEDIA", "N_PIG", "N_TOTAL", "M_DUP", "M_MCOUNT"),
    *("NID_C", "NID_BG", "Q_LINK"),
)
_END = "1" * 8
_DIGITS = ("NID_MN", "NID_RADIO")
_FREE_DATA = "OTHER_DATA"

_Values = Sequence[tuple[str, str]]


class Unusable(Exception):
    """Why the design gives no telegram here."""


class Packer:
    """The bench's own reader of the ETCS language says which field comes next, and how wide."""

    def __init__(self) -> None:
        self._widths: dict[tuple[str, str, str], int] = {}
        self._packets: dict[tuple[str, str, _Values], tuple[str, str]] = {}

    def telegram(
        self, header: Mapping[str, str], packets: Sequence[Element], *, short: bool
    ) -> tuple[UserData, list[str]]:
        """With the faults that do not keep it from being sent."""
        if header["Q_MEDIA"].strip("0"):
            raise Unusable("Q_MEDIA is not 0, so this is no balise's telegram")
        bits = head = self._pack("", "header", "", [(name, header[name]) for name in HEADER])
        faults = []
        ordered = _in_order(packets)
        for packet in ordered:
            if packet.tag == "Packet_255":
                if packet is not ordered[-1]:
                    raise Unusable("packets follow packet 255")
                break
            key = (header["M_VERSION"], packet.tag, tuple(_values(packet)))
            if key not in self._packets:
                self._packets[key] = self._packet(head, *key)
            more, fault = self._packets[key]
            bits += more
            faults += [fault] if fault else []
        bits += _END
        if len(bits) > LONG_BITS:
            size = f"its telegram is too long, with {len(bits)} bits where {LONG_BITS} fit"
            raise Unusable("; ".join([size, *faults]))
        length = SHORT_BITS if short and len(bits) <= SHORT_BITS else LONG_BITS
        telegram = UserData(bits.ljust(length, "1"))
        return telegram, faults or [problem.message for problem in decode(telegram).problems]

    def _packet(self, head: str, version: str, tag: str, values: _Values) -> tuple[str, str]:
        title, given = tag.replace("_", " ").lower(), dict(values)
        if f"Packet_{given.get('NID_PACKET', '').lstrip('0') or 0}" != tag:
            raise Unusable(f"{title} has NID_PACKET {quote(given.get('NID_PACKET', ''))}")
        fields = [value for value in values if value[0] != _FREE_DATA]
        bits = self._pack(head, title, version, fields)
        stated = int(given.get("L_PACKET") or 0)
        if _FREE_DATA in given:
            bits += _free_data(given[_FREE_DATA], stated - len(bits))
        _require_order(title, fields, _fields(head, bits), len(head) + len(bits))
        wrong = "L_PACKET" in given and stated != len(bits)
        return bits, f"{title} has L_PACKET {stated}, but takes {len(bits)} bits" * wrong

    def _pack(self, head: str, title: str, version: str, values: _Values) -> str:
        bits = ""
        for name, text in values:
            if (key := (version, title, name)) not in self._widths:
                due = next((f for f in _fields(head, bits) if f.position == len(head + bits)), None)
                if due is None or due.name != name:
                    raise _out_of_order(title, name, due)
                self._widths[key] = due.width
            bits += _bits(title, name, text, self._widths[key])
        return bits


def _fields(head: str, bits: str) -> list[Field]:
    """Those that are read after `head`, if zeros follow `bits`."""
    if len(head) + len(bits) + len(_END) > LONG_BITS:
        raise Unusable(f"its telegram is too long: one packet overflows the {LONG_BITS} bits")
    decoded = decode(UserData((head + bits).ljust(LONG_BITS, "0")))
    return [field for field in decoded.fields if field.position >= len(head)]


def _require_order(title: str, values: _Values, fields: Sequence[Field], end: int) -> None:
    """A field too many or too few would shift all that follow it."""
    for index, (name, _) in enumerate(values):
        due = fields[index] if index < len(fields) else None
        if due is None or due.name != name:
            raise _out_of_order(title, name, due)
    for due in fields[len(values) :][:1]:
        if due.name != "NID_PACKET" and due.position >= end and isinstance(due.value, int):
            raise Unusable(f"{title} lacks {due.name}")


def _out_of_order(title: str, name: str, due: Field | None) -> Unusable:
    if due is None or isinstance(due.value, str):
        return Unusable(f"the bench does not know {name} in {title} of this system version")
    expected = "its end" if due.name == "NID_PACKET" else due.name
    return Unusable(f"{title} has {name} where the ETCS language has {expected}")


def _in_order(packets: Sequence[Element]) -> list[Element]:
    indexes = [packet.get("index") for packet in packets]
    if not all(map(_is_number, indexes)) or len(set(map(int, indexes))) < len(indexes):
        raise Unusable("the indexes of its packets do not give their order")
    return sorted(packets, key=lambda packet: int(packet.get("index")))


def _values(packet: Element) -> Iterator[tuple[str, str]]:
    for child in packet.children:
        if child.children:
            raise Unusable(f"{child.tag} holds further elements, whose bits IMX does not define")
        if child.tag == "X_TEXT":
            yield from ((child.tag, str(ord(character))) for character in child.text)
        else:
            yield child.tag, child.text.strip()


def _is_number(text: str) -> bool:
    return re.fullmatch("[0-9]{1,20}", text) is not None


def _bits(title: str, name: str, text: str, width: int) -> str:
    if name in _DIGITS and re.fullmatch(f"[0-9Ff]{{{width // 4}}}", text):
        return f"{int(text, 16):0{width}b}"
    if name in _DIGITS or not _is_number(text) or int(text) >> width:
        raise Unusable(f"{title} has {name} {quote(text, 24)}, which is no value of {width} bits")
    return f"{int(text):0{width}b}"


def _free_data(text: str, length: int) -> str:
    """IMX leaves its spelling open, so only one that has the length of L_PACKET is taken."""
    digits = "".join(text.split())
    if len(digits) == length and not digits.strip("01"):
        return digits
    if 4 * len(digits) == length and re.fullmatch("[0-9A-Fa-f]+", digits):
        return f"{int(digits, 16):0{length}b}"
    raise Unusable(f"{_FREE_DATA} is not the {length} bits that L_PACKET leaves, in binary or hex")
