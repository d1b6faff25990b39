"""What one telegram says, by topic, whether in standard packets or through a packet 44 layout."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from leubench.telegram import Field, Layouts, Packet, Telegram, UserData, decode

Topic = Literal[
    "authority",
    "gradients",
    "speeds",
    "reduced",
    "restrictions",
    "revoked",
    "links",
    "loops",
    "shunting",
    "reference",
    "reposition",
]
Record = dict[str, float | str]
"""By standard variable: a quantity in its unit, or the name of a special value."""

NOMINAL, REVERSE = 1, -1
_MARKER, _USER_DATA, _INFILL, _DEFAULT = 0, 44, 136, 254
_BOTH = 2
_DIRECTIONS = {0: (REVERSE,), 1: (NOMINAL,), _BOTH: (NOMINAL, REVERSE)}
_DIRECTION_NAMES = ("reverse", "nominal", "both")
_PACKETS: Mapping[int, tuple[Topic, frozenset[str]]] = {
    nid: (topic, frozenset(names.split()))
    for nid, topic, names in tuple[tuple[int, Topic, str], ...](
        (
            (5, "links", "D_LINK NID_C NID_BG Q_LINKORIENTATION Q_LINKREACTION Q_LOCACC"),
            (
                12,
                "authority",
                "V_MAIN V_EMA L_SECTION L_ENDSECTION D_DP V_RELEASEDP D_OL V_RELEASEOL",
            ),
            (16, "reposition", "L_SECTION"),
            (21, "gradients", "D_GRADIENT Q_GDIR G_A"),
            (27, "speeds", "D_STATIC V_STATIC Q_FRONT V_DIFF"),
            (65, "restrictions", "NID_TSR D_TSR L_TSR Q_FRONT V_TSR"),
            (66, "revoked", "NID_TSR"),
            (132, "shunting", "Q_ASPECT"),
            (134, "loops", "NID_LOOP D_LOOP L_LOOP Q_LOOPDIR Q_SSCODE"),
            (136, "reference", "NID_C NID_BG"),
        )
    )
}
_IN_LAYOUTS: dict[str, Topic] = {
    name: "reduced" if nid == 65 else _PACKETS[nid][0]
    for nid in (5, 12, 21, 27, 65, 132, 134)
    for name in _PACKETS[nid][1]
}
_WITHOUT_BEARING = {
    32,
    39,
    40,
    42,
    45,
    67,
    68,
    69,
    72,
    73,
    74,
    76,
    79,
    133,
    206,
    239,
    245,
    _DEFAULT,
}
"""Traction, radio, track conditions and texts."""
_BESIDE_THE_RULES = {13, 49, 51, 52, 70, 88, 135, 137, 138, 139, 145, 207}
"""These only restrict, or hold in other modes. Any further packet may overrule what is read."""
_FRAMING = {"NID_PACKET", "Q_DIR", "L_PACKET", "NID_XUSER", "NID_NTC", "N_ITER"}
_UNITS = {"V": "km/h", "D": "m", "L": "m", "G": "‰"}


@dataclass(slots=True)
class Part:
    """What a telegram says to one direction, either of its own place or as infill."""

    standard: dict[Topic, list[Record]] = field(default_factory=dict)
    layout: dict[Topic, list[Record]] = field(default_factory=dict)


@dataclass(slots=True)
class Content:
    telegram: Telegram
    header: Mapping[str, int]
    problems: tuple[str, ...]
    is_default: bool = False
    """It has packet 254."""
    parts: dict[tuple[int, bool], Part] = field(default_factory=dict)
    opaque: dict[int, str] = field(default_factory=dict)
    """By direction: why a packet 44 cannot be read in full."""
    unread: tuple[str, ...] = ()
    """A remark on each standard packet that bears on supervision, and that no rule reads."""
    overruled: dict[int, str] = field(default_factory=dict)
    """By direction: one of those remarks, if its packet may overrule the rest of the message."""

    @property
    def is_loop(self) -> bool:
        return "NID_LOOP" in self.header

    def is_silent(self, direction: int, infill: bool) -> bool:
        """Whether it is certain to say nothing to a direction, of its own place or as infill."""
        if self.problems or self.opaque or self.overruled or (direction, infill) in self.parts:
            return False
        own = self.parts.get((direction, False))
        return not (own and own.layout)

    def towards(self, direction: int) -> object:
        """Equal for telegrams that say the same to one direction."""
        parts = [self.parts.get((direction, infill)) for infill in (False, True)]
        return parts, self.opaque.get(direction), self.overruled.get(direction), self.problems

    @property
    def identity(self) -> tuple[int, int]:
        return self.header["NID_C"], self.header["NID_LOOP" if self.is_loop else "NID_BG"]


def directions(packet: Packet) -> tuple[int, ...]:
    return () if packet.nid == _MARKER else _DIRECTIONS.get(packet.fields[1].raw, ())


def read(user_data: UserData, layouts: Layouts, neutral: frozenset[str] = frozenset()) -> Content:
    telegram = decode(user_data, layouts)
    content = Content(telegram, telegram.header, tuple(map(str, telegram.problems)))
    infill: set[int] = set()
    for packet in telegram.packets:
        content.is_default |= packet.nid == _DEFAULT
        if packet.nid != _USER_DATA and packet.nid not in _PACKETS:
            _note_unread(content, packet)
            continue
        if packet.nid == _INFILL:
            infill.update(directions(packet))
        topics, opaque = (
            _user_data(packet, neutral) if packet.nid == _USER_DATA else _standard(packet)
        )
        for direction in directions(packet):
            if opaque:
                content.opaque[direction] = opaque
            part = content.parts.setdefault((direction, direction in infill), Part())
            table = part.layout if packet.nid == _USER_DATA else part.standard
            for topic, records in topics.items():
                table[topic] = table.get(topic, []) + records
    return content


def _note_unread(content: Content, packet: Packet) -> None:
    if packet.nid in _WITHOUT_BEARING:
        return
    remark = f"packet {packet.nid} ({packet.title}) bears on supervision, and is not read"
    content.unread += (remark,)
    if packet.nid not in _BESIDE_THE_RULES:
        towards = _DIRECTIONS.get(packet.values.get("Q_DIR", _BOTH), ())
        content.overruled.update(dict.fromkeys(towards, remark))


def _add(records: list[Record], meaning: str, item: Field) -> None:
    """A variable that comes again starts the next entry of its list."""
    quantity = item.quantity
    value = item.text.casefold() if quantity is None else quantity
    if meaning in ("L_SECTION", "V_DIFF") and records and meaning in records[-1]:
        old = records[-1][meaning]
        both = isinstance(old, float) and isinstance(value, float)
        records[-1][meaning] = float(old) + float(value) if both else "unknown"
    elif records and meaning not in records[-1]:
        records[-1][meaning] = value
    else:
        records.append({meaning: value})


def _standard(packet: Packet) -> tuple[dict[Topic, list[Record]], str | None]:
    topic, names = _PACKETS[packet.nid]
    records: list[Record] = []
    for item in packet.fields[3:]:
        if (name := item.name) in names:
            _add(records, name, item)
    return {topic: records}, None


def _user_data(
    packet: Packet, neutral: frozenset[str]
) -> tuple[dict[Topic, list[Record]], str | None]:
    what = f"packet 44 (NID_XUSER {packet.fields[3].raw})"
    if "fields" not in packet.values:
        return {}, f"{what} has no layout" if packet.values.get("data") else None
    if not all(item.is_framing for item in packet.find("Q_SCALE")):
        return {}, f"{what} has a Q_SCALE that its layout does not apply to the distances"
    if len({item.text for item in packet.find("Q_DIR") if item.text in _DIRECTION_NAMES}) > 1:
        return {}, f"{what} names another direction within its data"
    topics: dict[Topic, list[Record]] = {}
    unmarked: dict[str, None] = {}
    profile: Topic = "reduced"
    for item in _payload(packet.fields, neutral):
        meaning = item.meaning
        topic = _IN_LAYOUTS.get(meaning)
        if topic is None or _UNITS.get(meaning[0], item.unit) != item.unit:
            unmarked[item.name] = None
            continue
        if meaning == "Q_FRONT":
            topic = profile
        elif topic in ("speeds", "reduced"):
            profile = topic
        _add(topics.setdefault(topic, []), meaning, item)
    if [list(record) for record in topics.get("authority", ())] == [["L_SECTION"]]:
        topics["reposition"] = topics.pop("authority")
    names = ", ".join(list(unmarked)[:4]) + (", ..." if len(unmarked) > 4 else "")
    return topics, f"{what} has fields of unknown meaning: {names}" if unmarked else None


def _payload(fields: Iterable[Field], neutral: frozenset[str]) -> Iterable[Field]:
    content = (f for f in fields if f.name not in _FRAMING and not f.is_framing)
    return (f for f in content if f.name.upper() not in neutral)
