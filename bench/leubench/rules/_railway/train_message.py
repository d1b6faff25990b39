"""What a train gets from a group or a loop, in metres from the group and in km/h.

Whatever cannot be read raises UnknownError. What can be read, but might be overruled by data that
cannot, is returned and noted as a doubt. Either way no rule counts it as checked.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from leubench.project import Stretch
from leubench.rules._calculations.odometry import USUAL_M
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._railway.decode_cache import remembered
from leubench.rules._railway.profiles import Limit
from leubench.rules._railway.telegram_content import Content, Record, Topic

TRIP, NO_REACTION = "train trip", "no reaction"
_ONLY_STANDARD: tuple[Topic, ...] = ("restrictions", "revoked", "reference")
_DUPLICATES_PREVIOUS = 2


class Authority(NamedTuple):
    speed: float
    target_speed: float
    length: float
    beyond: float
    """From its end to the furthest place that the braking curve may aim at."""
    release: float | str | None


class Link(NamedTuple):
    distance: float
    identity: tuple[int, int] | None
    """None where the group is left open, for repositioning."""
    nominal: bool | None
    reaction: str | None
    accuracy: float


class Announcement(NamedTuple):
    identity: tuple[int, int] | None
    key: int
    distance: float | None
    length: float | None
    same_direction: bool | None


def release_rank(release: float | str | None) -> float:
    """One that is left to the train may be any."""
    return inf if isinstance(release, str) else release or 0


def _number(record: Record, name: str, default: float | None = None) -> float:
    value = record.get(name, default)
    if value == "unlimited":
        return inf
    if value is None:
        raise UnknownError(f"no field of packet 44 is marked as {name}")
    if isinstance(value, str):
        raise UnknownError(f'{name} is "{value}", which is no quantity')
    return value


def _optional(record: Record, name: str) -> float | None:
    value = record.get(name)
    return value if isinstance(value, float) else None


def _choice(record: Record, name: str, *names: str) -> str | None:
    """A layout's code counts only if it has the standard's name, since its numbers may differ."""
    value = record.get(name)
    if value is not None and value not in names:
        raise UnknownError(f'{name} is "{value}", not one of: {", ".join(names)}')
    return None if value is None else str(value)


def _flag(record: Record, name: str, yes: str, no: str) -> bool | None:
    value = _choice(record, name, yes, no)
    return None if value is None else value == yes


def _limit(record: Record, start: float, end: float, speed: str) -> Limit:
    rear = _flag(record, "Q_FRONT", "rear", "front")
    if rear is None:
        raise UnknownError("no field of packet 44 is marked as Q_FRONT")
    return Limit(start, end, _number(record, speed), rear)


class Message:
    def __init__(
        self,
        contents: Sequence[Content],
        direction: int,
        doubts: list[str],
        *,
        infill: bool = False,
        only_infill: bool = False,
        trouble: str | None = None,
    ) -> None:
        """`direction` is NOMINAL or REVERSE. `trouble` tells why a telegram is missing. From a
        sender of `only_infill`, packet 44 needs no packet 136 to be infill."""
        self.contents, self.doubts, self._direction = contents, doubts, direction
        used = [c for c in contents if c.header.get("M_DUP") != _DUPLICATES_PREVIOUS]
        parts = [part for c in used if (part := c.parts.get((direction, infill)))]
        self._standard = [part.standard for part in parts]
        self._layout = [part.layout for part in parts if part.layout]
        if infill and only_infill:
            self._layout += [p.layout for c in used if (p := c.parts.get((direction, False)))]
        self._opaque = next((c.opaque[direction] for c in used if direction in c.opaque), None)
        self._overruled = [c.overruled[direction] for c in used if direction in c.overruled]
        broken = any(content.problems for content in contents)
        self._trouble = trouble or ("a telegram breaks the ETCS language" if broken else None)

    def says_the_same_as(self, other: "Message") -> bool:
        if self is other:
            return True
        ours, theirs = ([c.towards(m._direction) for c in m.contents] for m in (self, other))
        return ours == theirs

    def has_data(self) -> bool:
        """Whether a train that ignored the group would lose anything."""
        tables = (
            part.standard or part.layout
            for content in self.contents
            for (direction, _), part in content.parts.items()
            if direction == self._direction
        )
        if any(tables):
            return True
        self.doubts += filter(None, (self._trouble, self._opaque, *self._overruled))
        return False

    @property
    def has_infill(self) -> bool:
        """Whether there is a packet 136 for this direction."""
        return any((self._direction, True) in content.parts for content in self.contents)

    def by_layout(self, topic: Topic) -> bool:
        return any(topic in table for table in self._layout)

    def _records(self, *topics: Topic) -> list[list[Record]]:
        """Packet 44 goes before the standard packets, as it is what a ZBMS train reads."""
        laid_out = bool(self._layout) and any(map(self.by_layout, topics))
        tables = self._layout if laid_out else self._standard
        found = [[record for t in tables for record in t.get(topic, ())] for topic in topics]
        hidden = None if laid_out or topics[0] in _ONLY_STANDARD else self._opaque
        self.doubts += self._overruled
        if doubt := self._trouble or hidden:
            if not any(found):
                raise UnknownError(doubt)
            self.doubts.append(doubt)
        return found

    def _one(self, topic: Topic) -> Record | None:
        records = self._records(topic)[0]
        if len(records) > 1:
            raise UnknownError(f"the message gives its {topic} more than once")
        return records[0] if records else None

    @remembered
    def speed(self) -> float | None:
        """The signalled speed: 0 orders a stop, and None is a message without authority."""
        record = self._one("authority")
        if record is None:
            return None
        return 0 if record.get("V_MAIN") == "stop" else _number(record, "V_MAIN")

    @remembered
    def authority(self) -> Authority | None:
        speed, record = self.speed(), self._one("authority")
        if record is None or not speed:
            return None if record is None else Authority(0, 0, 0, 0, None)
        releases = [record[name] for name in ("V_RELEASEDP", "V_RELEASEOL") if name in record]
        return Authority(
            speed,
            _number(record, "V_EMA"),
            _number(record, "L_SECTION", 0) + _number(record, "L_ENDSECTION"),
            max(_number(record, "D_DP", 0), _number(record, "D_OL", 0)),
            max(releases, key=release_rank, default=None),
        )

    @remembered
    def reposition(self) -> float | None:
        record = self._one("reposition")
        return None if record is None else _number(record, "L_SECTION")

    def shunting(self) -> bool | None:
        """Whether a shunting move may pass."""
        return _flag(self._one("shunting") or {}, "Q_ASPECT", "go", "stop")

    @remembered
    def gradients(self) -> list[Stretch]:
        stretches: list[Stretch] = []
        place = 0.0
        for record in self._records("gradients")[0]:
            place += _number(record, "D_GRADIENT", None if stretches else 0)
            if stretches:
                stretches[-1] = stretches[-1]._replace(end=place)
            if record.get("G_A") == "end":
                break
            falls = _flag(record, "Q_GDIR", "down", "up")
            stretches.append(Stretch(place, inf, _number(record, "G_A") * (-1 if falls else 1)))
        return stretches

    @remembered
    def speeds(self) -> list[Limit]:
        """The static profile, or the reduced sections of a layout, which may overlap."""
        static, reduced = self._records("speeds", "reduced")
        limits: list[Limit] = []
        place = 0.0
        for record in static:
            place += _number(record, "D_STATIC")
            if limits:
                limits[-1] = limits[-1]._replace(end=place)
            if record.get("V_STATIC") == "end":
                break
            if "V_DIFF" in record:
                self.doubts.append("the speed profile has speeds for train categories")
            limits.append(_limit(record, place, inf, "V_STATIC"))
        return limits + [self._section(record) for record in reduced]

    @staticmethod
    def _section(record: Record) -> Limit:
        start = _number(record, "D_TSR")
        return _limit(record, start, start + _number(record, "L_TSR"), "V_TSR")

    def restrictions(self) -> list[tuple[float | str, Limit]]:
        return [(r["NID_TSR"], self._section(r)) for r in self._records("restrictions")[0]]

    def revoked(self) -> list[float | str]:
        return [record["NID_TSR"] for record in self._records("revoked")[0]]

    def reference(self) -> tuple[int, int] | None:
        """The group that infill data is located from."""
        record = self._one("reference")
        if record is None:
            return None
        return int(_number(record, "NID_C", self._country)), int(_number(record, "NID_BG"))

    @property
    def _country(self) -> int:
        return self.contents[0].header["NID_C"]

    @remembered
    def links(self) -> list[Link]:
        links: list[Link] = []
        place = 0.0
        for record in self._records("links")[0]:
            place += _number(record, "D_LINK")
            before = next((ln.identity[0] for ln in links[::-1] if ln.identity), self._country)
            country = int(_number(record, "NID_C", before))
            known = record.get("NID_BG") != "unknown"
            links.append(
                Link(
                    place,
                    (country, int(_number(record, "NID_BG"))) if known else None,
                    _flag(record, "Q_LINKORIENTATION", "nominal", "reverse"),
                    _choice(record, "Q_LINKREACTION", TRIP, "service brake", NO_REACTION),
                    _number(record, "Q_LOCACC", USUAL_M),
                )
            )
        return links

    def loops(self) -> list[Announcement | None]:
        """None stands for a cancellation: in a layout, a key or identity that is named `none`."""
        return [
            None
            if "none" in (record.get("Q_SSCODE"), record.get("NID_LOOP"))
            else Announcement(
                (self._country, int(_number(record, "NID_LOOP"))) if "NID_LOOP" in record else None,
                15 if record.get("Q_SSCODE") == "test" else int(_number(record, "Q_SSCODE")),
                _optional(record, "D_LOOP"),
                _optional(record, "L_LOOP"),
                _flag(record, "Q_LOOPDIR", "same", "opposite"),
            )
            for record in self._records("loops")[0]
        ]
