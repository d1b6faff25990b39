"""What a changed field or a lost packet means for the train, where that is certain."""

from leubench.telegram._language.decode import Packet
from leubench.telegram._language.field_types import LESS, MORE, NEUTRAL, UNKNOWN, Effect, Field
from leubench.telegram._language.syntax import Tree
from leubench.telegram._language.variable_kinds import BitSet, WrongLength
from leubench.telegram._language.variables import UNLIMITED

_GRADIENTS = ("G_A", "G_TSR", "G_PBDSR")
_WHEN_MISSING = {65: LESS, 66: MORE, 135: LESS, 145: MORE}
_STOP_ORDERS = {12: "V_MAIN", 132: "Q_ASPECT", 137: "Q_SRSTOP"}
"""Packets that stop the train when this variable is 0."""

_SUBJECTS = {
    *("Q_DIR", "NID_XUSER", "NID_NTC", "M_MAMODE"),
    *("Q_DIFF", "NC_DIFF", "NC_CDDIFF", "M_AXLELOAD", "M_AXLELOADCAT"),
}
"""Variables that say to whom, or to what, the other values of a packet apply."""


def opposite(effect: Effect) -> Effect:
    return {LESS: MORE, MORE: LESS}.get(effect, effect)


def of_missing(packet: Packet) -> Effect:
    if any(field.is_spare for field in packet.fields):
        return UNKNOWN
    if packet.nid in _STOP_ORDERS and packet.values.get(_STOP_ORDERS[packet.nid]) == 0:
        return LESS
    return _WHEN_MISSING.get(packet.nid, UNKNOWN)


def comparable(old: Packet, new: Packet) -> bool:
    """Whether both speak to the same trains about the same thing, and neither is invalid."""
    if any(f.is_spare or isinstance(f._variable, WrongLength) for f in old.fields + new.fields):
        return False
    subjects = [
        [(field.meaning, field.value) for field in packet.fields if field.meaning in _SUBJECTS]
        for packet in (old, new)
    ]
    return subjects[0] == subjects[1]


def of_field(key: str, old: Tree, new: Tree) -> Effect:
    """Of the field under `key`, which both nodes hold with different values."""
    before, after = old[key], new[key]
    assert isinstance(before, Field)
    assert isinstance(after, Field)
    if before._variable is not after._variable:
        return UNKNOWN
    if before.meaning in ("Q_GDIR", *_GRADIENTS):
        # Braking curves count on the slope: the more it rises, the later the train brakes.
        slopes = _slope(old), _slope(new)
        return NEUTRAL if slopes == (0, 0) else _order(*slopes, LESS)
    if before._variable.higher == NEUTRAL:
        return NEUTRAL
    if isinstance(before._variable, BitSet):
        # One that both gains and loses a member has no single effect.
        one_holds_the_other = before.raw | after.raw in (before.raw, after.raw)
        higher = before._variable.higher if one_holds_the_other else UNKNOWN
        return _order(before.raw, after.raw, higher)
    if key == "L_ENDSECTION" and len(_sections(old)) != len(_sections(new)):
        return UNKNOWN
    return _order(_rank(before), _rank(after), before._variable.higher)


def _sections(node: Tree) -> list[Tree]:
    sections = node.get("sections")
    return sections if isinstance(sections, list) else []


def _order(before: float | None, after: float | None, higher: Effect) -> Effect:
    if before is None or after is None or before == after:
        return UNKNOWN
    return higher if after > before else opposite(higher)


def _rank(field: Field) -> float | None:
    if field.text == UNLIMITED:
        return float("inf")
    if field._variable.highest < 0 and not field.is_spare:
        return field.raw
    return field.quantity


def _slope(node: Tree) -> float | None:
    fields = {item.meaning: item for item in node.values() if isinstance(item, Field)}
    sizes = [fields[name] for name in _GRADIENTS if name in fields]
    if len(sizes) != 1 or sizes[0].quantity is None:
        return None
    if "Q_GDIR" not in fields:
        return sizes[0].quantity if sizes[0]._variable.signed else None
    return sizes[0].quantity * (1 if fields["Q_GDIR"].raw else -1)
