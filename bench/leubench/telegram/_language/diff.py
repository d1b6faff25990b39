"""The differences between two telegrams, field by field, and what each means for safety.

An effect is that of the one field, all else being equal. It is "unknown" wherever that cannot be
told for sure. No verdict rests on it: telegrams are equal only if all their bits are.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any

from leubench.base import printable
from leubench.telegram._bits import UserData
from leubench.telegram._language import effects
from leubench.telegram._language.decode import Packet, Telegram, decode
from leubench.telegram._language.describe import characters, content, texts
from leubench.telegram._language.field_types import LESS, NEUTRAL, UNKNOWN, Effect, Field
from leubench.telegram._language.syntax import Layouts, Tree

_ABSENT = "nothing"
_ORDER_MATTERS = {0, 44, 65, 66, 136, 200}
_LIKENESS: tuple[Callable[[Packet], Hashable], ...] = (
    lambda packet: packet.bits,
    lambda packet: (packet.nid, *map(packet.values.get, ("Q_DIR", "NID_XUSER", "NID_TSR"))),
    lambda packet: (packet.nid, *map(packet.values.get, ("NID_XUSER", "NID_TSR"))),
    lambda packet: (packet.nid, packet.values.get("Q_DIR")),
    lambda packet: packet.nid,
)
"""What makes two packets counterparts, surest first."""


@dataclass(frozen=True)
class Difference:
    where: str
    field: str
    """Empty where a whole packet or list entry is missing or extra."""
    expected: str
    read: str
    effect: Effect

    def __str__(self) -> str:
        place = f"{self.where} {self.field}".rstrip()
        note = {LESS: LESS.upper(), UNKNOWN: "effect unknown"}.get(self.effect, self.effect)
        return printable(f"{place}: expected {self.expected}, read {self.read}  ({note})")


def diff(expected: UserData, read: UserData, layouts: Layouts | None = None) -> list[Difference]:
    """Empty if, and only if, the two are equal in every bit."""
    if expected == read:
        return []
    old, new = decode(expected, layouts), decode(read, layouts)
    found = [
        *_nodes("header", old._header_tree, new._header_tree, sure=True),
        *_packets(old, new),
        *_endings(old, new),
    ]
    return found or [_bits("telegram", "bits", expected.bits, read.bits, UNKNOWN)]


def _packets(old: Telegram, new: Telegram) -> Iterator[Difference]:
    pairs = _counterparts(old.packets, new.packets)
    # A train rejects a faulty telegram whole, and a packet that seems to lack may only be misread.
    whole = not (old.problems or new.problems)
    for index, packet in enumerate(old.packets):
        where = _name(old.packets, index)
        if index not in pairs:
            effect = effects.of_missing(packet) if whole else UNKNOWN
            yield Difference(where, "", _summary(packet), _ABSENT, effect)
        else:
            other = new.packets[pairs[index]]
            sure = effects.comparable(packet, other)
            nodes = content(packet), content(other)
            if any("L_PACKET" in node for node in nodes):  # it is wrong on one side, so show both
                sure = False
                for node, side in zip(nodes, (packet, other), strict=True):
                    node.update((item.name, item) for item in side.fields[2:3])
            yield from _nodes(where, *nodes, sure=sure)
    for index in sorted(set(range(len(new.packets))) - set(pairs.values())):
        packet = new.packets[index]
        effect = effects.opposite(effects.of_missing(packet)) if whole else UNKNOWN
        yield Difference(_name(new.packets, index), "", _ABSENT, _summary(packet), effect)
    places = [pairs[index] for index in sorted(pairs)]
    if places != sorted(places):
        orders = [[packet.nid for packet in side.packets] for side in (old, new)]
        effect = UNKNOWN if _ORDER_MATTERS & {*orders[0], *orders[1]} else NEUTRAL
        before = ", ".join(_name(old.packets, index)[7:] for index in sorted(pairs))
        after = ", ".join(_name(old.packets, i)[7:] for i in sorted(pairs, key=pairs.__getitem__))
        yield Difference("telegram", "packet order", before, after, effect)


def _counterparts(old: Sequence[Packet], new: Sequence[Packet]) -> dict[int, int]:
    pairs: dict[int, int] = {}
    for likeness in _LIKENESS:
        free = {i: likeness(packet) for i, packet in enumerate(new) if i not in pairs.values()}
        for index, packet in enumerate(old):
            wanted = likeness(packet)
            match = next((i for i, key in free.items() if key == wanted), None)
            if index not in pairs and match is not None:
                pairs[index] = match
                del free[match]
    return pairs


def _name(packets: Sequence[Packet], index: int) -> str:
    nid = packets[index].nid
    if sum(packet.nid == nid for packet in packets) == 1:
        return f"packet {nid}"
    return f"packet {nid} #{sum(packet.nid == nid for packet in packets[: index + 1])}"


def _summary(packet: Packet) -> str:
    described = texts(content(packet))
    described.pop("Q_SCALE", None)
    return f"{packet.title} {_flow(described)}"


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "(" + ", ".join(f"{key} {_flow(item)}" for key, item in value.items()) + ")"
    return " ".join(map(_flow, value)) if isinstance(value, list) else str(value)


def _nodes(where: str, old: Tree, new: Tree, *, sure: bool) -> Iterator[Difference]:
    for key in {**old, **new}:
        before, after = old.get(key), new.get(key)
        if isinstance(before, Field) and isinstance(after, Field):
            if _differ(before, after):
                effect = effects.of_field(key, old, new) if sure else UNKNOWN
                yield _field(where, key, before, after, effect)
        elif isinstance(before, dict) and isinstance(after, dict):
            yield from _nodes(where, before, after, sure=sure)
        elif isinstance(before, list) and isinstance(after, list) and key != "text":
            yield from _lists(f"{where} {key}", before, after, sure=sure)
        elif (shown := (_shown(key, before), _shown(key, after)))[0] != shown[1]:
            yield Difference(where, key, *shown, UNKNOWN)


def _differ(before: Field, after: Field) -> bool:
    """An announcing qualifier or a right length is left to the fields that it tells of."""
    return before.text != after.text and not (before._variable.implied and after._variable.implied)


def _shown(key: str, value: Field | list[Tree] | Tree | None) -> str:
    if (text := characters(key, value)) is not None:
        return f'"{text}"'
    described = {} if value is None else texts({key: value})
    return _flow(described.get(key) or _ABSENT)


def _field(where: str, key: str, before: Field, after: Field, effect: Effect) -> Difference:
    if isinstance(before.value, str) and isinstance(after.value, str):
        return _bits(where, key, before.value, after.value, UNKNOWN)
    return Difference(where, key, before.text, after.text, effect)


def _lists(where: str, old: list[Tree], new: list[Tree], *, sure: bool) -> Iterator[Difference]:
    if len(old) == len(new):
        for index, (before, after) in enumerate(zip(old, new, strict=True)):
            yield from _nodes(f"{where} #{index + 1}", before, after, sure=sure)
        return
    shown = [[_flow(texts(entry)) for entry in side] for side in (old, new)]
    matcher = SequenceMatcher(None, shown[0], shown[1], autojunk=False)
    for tag, a, a_end, b, b_end in matcher.get_opcodes():
        for i, j in zip_longest(range(a, a_end), range(b, b_end)) if tag != "equal" else ():
            place = f"{where} #{(j if i is None else i) + 1}"
            if i is None:
                yield Difference(place, "", _ABSENT, shown[1][j], UNKNOWN)
            elif j is None:
                yield Difference(place, "", shown[0][i], _ABSENT, UNKNOWN)
            else:
                yield from _nodes(place, old[i], new[j], sure=False)


def _endings(old: Telegram, new: Telegram) -> Iterator[Difference]:
    forms = ["long" if side.user_data.is_long else "short" for side in (old, new)]
    if forms[0] != forms[1]:
        yield Difference("telegram", "format", forms[0], forms[1], NEUTRAL)
    if old.rest is not None and new.rest is not None:
        if old.rest != new.rest:
            yield _bits("telegram", "undecoded bits", old.rest, new.rest, UNKNOWN)
    elif old.fill is None or new.fill is None:
        yield Difference("telegram", "end", _ending(old), _ending(new), UNKNOWN)
    elif old.fill.rstrip("1") != new.fill.rstrip("1") and "1" in old.fill + new.fill:
        fills = [_fill(side) for side in (old, new)]
        if fills[0] != fills[1]:
            yield Difference("telegram", "fill", fills[0], fills[1], NEUTRAL)
        else:
            yield _bits("telegram", "fill", old.fill, new.fill, NEUTRAL)


def _ending(telegram: Telegram) -> str:
    return "packet 255" if telegram.rest is None else f"{len(telegram.rest)} undecoded bits"


def _fill(telegram: Telegram) -> str:
    fill = telegram.fill or ""
    if "0" not in fill or "1" not in fill:
        return "zeros" if "0" in fill else "ones"
    first = len(telegram.user_data.bits) - len(fill) + fill.index("0")
    zeros = fill.count("0")
    return f"a zero at bit {first}" if zeros == 1 else f"{zeros} zeros from bit {first}"


def _bits(where: str, name: str, old: str, new: str, effect: Effect) -> Difference:
    """Short strings of bits in full; long ones from where they part."""
    if max(len(old), len(new)) <= 48:
        return Difference(where, name, old or _ABSENT, new or _ABSENT, effect)
    first = next(i for i, (a, b) in enumerate(zip_longest(old, new)) if a != b)
    before, after = (
        f"{bits[first : first + 24] or _ABSENT}{'...' * (len(bits) > first + 24)}"
        f" at bit {first} of {len(bits)}"
        for bits in (old, new)
    )
    return Difference(where, name, before, after, effect)
