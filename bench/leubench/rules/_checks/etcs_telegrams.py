"""The engineering rules of SUBSET-040, issue 4.0.0, that one telegram decides."""

from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate, pairwise
from math import inf

from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._railway.decode_cache import remembered
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import Sender, index
from leubench.rules._railway.telegram_content import Content, directions
from leubench.rules._railway.whole_messages import said
from leubench.rules._rule import RECOMMENDED, Breach, at_least, at_most, rule
from leubench.telegram import Packet

Sent = tuple[Sender, Content]

TEXTS = (72, 73, 74, 76)
_LAST_KNOWN_RBC = 16383
_UNKNOWN_GROUP = 16383
_FOR_NATIONAL_SYSTEM = 102
_ITERATIONS = {12: 5, 49: 15, 51: 14, 52: 5, 67: 4, 68: 19, 69: 4, 70: 2, 80: 2}
"""The most that a packet's own N_ITER may be. Packets 5, 21 and 27 cannot exceed their limits."""
_FROM_A_LOOP = {13, 44, 180, 254}
_INFILL = {136, 5, 12, 21, 27, 39, 41, 44, 49, 51, 65, 67, 68, 70, 71, 80, 138, 139}
_INFILL_1, _INFILL_2 = _INFILL | {206, 207, 239}, _INFILL | {40, 52, 69, 88, 133}


@remembered
def _telegrams_by_packet(net: Network) -> Mapping[int, list[tuple[int, int]]]:
    packets = (each.telegram.packets for _, each in net.telegrams)
    return index(((p.nid, at) for at, some in enumerate(packets) for p in some), lambda x: x[0])


def _holding(*nids: int) -> Callable[[Network], list[Sent]]:
    """The telegrams with one of these packets."""

    def subjects(net: Network) -> list[Sent]:
        places = {at for nid in nids for _, at in _telegrams_by_packet(net)[nid]}
        return [net.telegrams[at] for at in sorted(places)]

    return subjects


def _packets(sent: Sent, *nids: int) -> list[Packet]:
    return [packet for packet in sent[1].telegram.packets if packet.nid in nids]


def metres(packet: Packet, name: str) -> list[float]:
    """Of each field with that name. "Now" is at 0 m, and what is unlimited has no end."""
    found = []
    for field in packet.find(name):
        value = field.quantity
        if value is None and field.raw != 2**field.width - 1:
            raise UnknownError(f"packet {packet.nid} has no valid scale")
        found.append((0 if name == "D_LEVELTR" else inf) if value is None else value)
    return found


def mode_areas(packet: Packet) -> list[tuple[float, float, str]]:
    """Start, end and mode. Each distance counts from the start before it."""
    starts, lengths = accumulate(metres(packet, "D_MAMODE")), metres(packet, "L_MAMODE")
    areas = zip(starts, lengths, packet.find("M_MAMODE"), strict=True)
    return [(start, start + length, mode.text) for start, length, mode in areas]


@rule("SUBSET-040 4.3.2.1", _holding(*_ITERATIONS), RECOMMENDED)
def packet_size(net: Network, sent: Sent) -> Iterator[Breach]:
    """No list in a packet is longer than trains have to accept."""
    before_3 = sent[1].header["M_VERSION"] >> 4 < 3
    for packet in _packets(sent, *_ITERATIONS):
        counts = [field.raw for field in packet.find("N_ITER")]
        limit = 2 if packet.nid == 52 and before_3 else _ITERATIONS[packet.nid]
        if packet.nid == 51 and counts:
            # The first segment's speeds are counted before the further segments are.
            speeds, counts = max(counts[:1] + counts[2:]), counts[1:]
            what = "packet 51 has too many speeds in one segment"
            yield from at_most(what, speeds, 3 if before_3 else 13, "")
        for count in counts[:1]:
            yield from at_most(f"N_ITER of packet {packet.nid} is too large", count, limit, "")


def _loops(net: Network) -> list[Sent]:
    return [sent for sent in net.telegrams if sent[1].is_loop]


@rule("SUBSET-040 4.2.4.4", _loops, RECOMMENDED)
def loop_content(net: Network, sent: Sent) -> Iterator[Breach]:
    """Apart from infill, a loop sends only packets 13, 44, 180 and 254."""
    for each in said(sent[1]):
        if not each.infill and each.packet.nid not in _FROM_A_LOOP:
            yield Breach(f"packet {each.packet.nid} has no packet 136 of its direction before it")


@rule("SUBSET-040 4.2.4.5.1, 6.2.1.1.1", _holding(136), RECOMMENDED)
def infill_content(net: Network, sent: Sent) -> Iterator[Breach]:
    """Infill holds only the authority, linking and track description of its direction."""
    for packet, _, infill, major in said(sent[1]):
        older = "; issue 3.4.0 still allows it"
        if infill and packet.nid not in (_INFILL_1 if major == 1 else _INFILL_2):
            yield Breach(f"packet {packet.nid} is sent as infill" + older * (packet.nid == 66))
        elif infill and packet.values.get("NID_XUSER") == _FOR_NATIONAL_SYSTEM:
            yield Breach(f"packet 44 with NID_XUSER 102 is sent as infill{older}")
    references = _packets(sent, 136)
    served = {direction for packet in references for direction in directions(packet)}
    for packet in sent[1].telegram.packets:
        follows = packet.fields[0].position > references[0].fields[0].position
        if follows and directions(packet) and served.isdisjoint(directions(packet)):
            yield Breach(f"packet {packet.nid} follows packet 136, but is for the other direction")


@rule("SUBSET-040 4.2.4.5.2", _holding(41), RECOMMENDED)
def infill_transition(net: Network, sent: Sent) -> Iterator[Breach]:
    """In infill, an immediate level transition lies at 0 m, and not "now"."""
    for packet, _, infill, _ in said(sent[1]):
        if infill and any(field.text == "now" for field in packet.find("D_LEVELTR")):
            yield Breach('packet 41 is sent as infill with D_LEVELTR "now"')


@rule("SUBSET-040 4.2.4.6.1", _holding(80), RECOMMENDED)
def mode_overlap(net: Network, sent: Sent) -> Iterator[Breach]:
    """The areas of a mode profile do not overlap."""
    for packet in _packets(sent, 80):
        for (_, end, _), (start, _, _) in pairwise(mode_areas(packet)):
            what = "an area of packet 80 starts before the one before it ends"
            yield from at_least(what, start, end, "m")


@rule("SUBSET-040 4.2.4.6.3", _holding(80), RECOMMENDED)
def mode_beyond_shunting(net: Network, sent: Sent) -> Iterator[Breach]:
    """No area of a mode profile lies beyond a shunting area."""
    for packet in _packets(sent, 80):
        if any(mode == "shunting" for _, _, mode in mode_areas(packet)[:-1]):
            yield Breach("packet 80 goes on beyond a shunting area")


@remembered
def _telegrams_by_group(net: Network) -> Mapping[tuple[int, int], list[Content]]:
    balises = (content for _, content in net.telegrams if not content.is_loop)
    return index(balises, lambda content: content.identity)


@rule("SUBSET-040 4.2.4.8.1", _holding(5), RECOMMENDED)
def link_to_unlinked(net: Network, sent: Sent) -> Iterator[Breach]:
    """Linking announces no group whose header says unlinked."""
    for packet in _packets(sent, 5):
        country = sent[1].header["NID_C"]
        for link in packet.values["links"]:
            country, group = link.get("NID_C", country), link["NID_BG"]
            known = _telegrams_by_group(net)[country, group]
            if not known and group != _UNKNOWN_GROUP:
                net.doubts.append("linking announces a group whose telegrams are not given")
            elif any(not content.header["Q_LINK"] for content in known):
                yield Breach(f"packet 5 announces group {country}-{group}, which is unlinked")


@rule("SUBSET-040 4.2.4.8.2", _holding(5), RECOMMENDED)
def link_from_unlinked(net: Network, sent: Sent) -> Iterator[Breach]:
    """An unlinked group sends linking only as infill."""
    own = (each.packet.nid for each in said(sent[1]) if not each.infill)
    if sent[1].header.get("Q_LINK") == 0 and 5 in own:
        yield Breach("the group is unlinked, but sends packet 5")


@rule("SUBSET-040 4.2.4.11, 4.2.4.14.3", _holding(131, *TEXTS), RECOMMENDED)
def last_known_rbc(net: Network, sent: Sent) -> Iterator[Breach]:
    """An RBC transition or the report on a text names its RBC."""
    for packet in _packets(sent, 131, *TEXTS):
        if packet.values.get("NID_RBC") == _LAST_KNOWN_RBC:
            yield Breach(f'packet {packet.nid} has NID_RBC "last known"')


@rule("SUBSET-040 4.2.4.14.1", _holding(*TEXTS), RECOMMENDED)
def text_location(net: Network, sent: Sent) -> Iterator[Breach]:
    """A text ends at a location only if it starts at one."""
    for packet in _packets(sent, *TEXTS):
        if metres(packet, "D_TEXTDISPLAY") == [inf] != metres(packet, "L_TEXTDISPLAY"):
            yield Breach(f"packet {packet.nid} has a length L_TEXTDISPLAY, but no D_TEXTDISPLAY")


@rule("SUBSET-040 6.2.1.5", _holding(3), RECOMMENDED)
def national_values_area(net: Network, sent: Sent) -> Iterator[Breach]:
    """National values name at least one country or region."""
    if not all(packet.find("NID_C") for packet in _packets(sent, 3)):
        yield Breach("packet 3 names no NID_C")
