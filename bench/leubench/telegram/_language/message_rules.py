"""What SUBSET-026 asks of a packet or a message beyond the range of each variable."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from leubench.telegram._language.field_types import Field

Finding = tuple[Field, str]
PacketRule = Callable[[Sequence[Field], bool], Finding | None]
"""Takes a packet's fields, and whether it is the first of its telegram."""


def _marker_comes_first(fields: Sequence[Field], is_first: bool) -> Finding | None:
    if is_first:
        return None
    return fields[0], f"packet {fields[0].value} (virtual balise cover marker) must come first"


def _trip_has_no_sections(fields: Sequence[Field], is_first: bool) -> Finding | None:
    speed, sections = fields[4], fields[7]
    if speed.value or not sections.value:
        return None
    return sections, f"V_MAIN 0 orders a trip, so N_ITER must be 0, not {sections.value}"


def _identity_is_not_the_rbcs(place: int, theirs: range) -> PacketRule:
    def rule(fields: Sequence[Field], is_first: bool) -> Finding | None:
        identity = fields[place]
        if identity.value not in theirs:
            return None
        return identity, (
            f"{identity.name} {identity.value} is reserved for the RBC;"
            f" a balise or loop takes 0 to {theirs.start - 1}"
        )

    return rule


PACKET_RULES: Mapping[int, PacketRule] = {
    0: _marker_comes_first,  # clause 8.4.2.3
    12: _trip_has_no_sections,  # 7.4.2.3
    65: _identity_is_not_the_rbcs(4, range(127, 255)),  # NID_TSR, 7.5.1.99
    66: _identity_is_not_the_rbcs(3, range(127, 255)),
    88: _identity_is_not_the_rbcs(4, range(127, 256)),  # NID_LX, 7.5.1.90.2
    200: _marker_comes_first,  # 6.5.1.6.4
}


class Companion(NamedTuple):
    """A packet that the same message must hold, or must not."""

    nid: int
    is_wanted: bool
    caller: str
    """The packet that says so, in words."""

    def __str__(self) -> str:
        verb = "needs" if self.is_wanted else "does not go with"
        return f"{self.caller} {verb} packet {self.nid} in the same message"

    def is_broken_by(self, nids: Collection[int]) -> bool:
        return (self.nid in nids) != self.is_wanted


def companion(fields: Sequence[Field]) -> Companion | None:
    """What the packet with these fields asks of its message."""
    nid = fields[0].value
    if nid == 203:  # 6.5.1.7.5
        return Companion(3, True, "packet 203")
    if nid == 245 and not (network := fields[3]).is_spare:  # 6.5.2.4.4 and 6.5.2.4.5
        return Companion(45, network.value != 0, f"packet 245 for {network.text}")
    return None
