"""The engineering rules of SUBSET-040, issue 4.0.0, that the packets of one message decide."""

from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from itertools import combinations

from leubench.rules._checks.etcs_telegrams import TEXTS, metres, mode_areas
from leubench.rules._railway.decode_cache import remembered
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import index
from leubench.rules._railway.whole_messages import Said, WholeMessage, whole_messages
from leubench.rules._rule import RECOMMENDED, Breach, Check, at_most, rule

Part = Mapping[int, list[Said]]

_MAX_PACKETS = 10
_WITHOUT_ETCS = {"level 0", "level NTC"}
_UNDER_ETCS = {"FS", "AD", "LS", "OS", "SR", "SM"}
_LEFT_BY_A_PROFILE = {"FS", "AD", "LS", "OS", "SR", "SB", "PT", "UN"}
_MODE_OF_AREA = {"on sight": "OS", "limited supervision": "LS"}
_SAFETY_RELATED = {3, 12, 21, 27, 41, 46, 51, 52, 65, 68, 70, 71, 80, 88, 132, 137, 141}


@remembered
def _messages_by_packet(net: Network) -> Mapping[int, list[tuple[int, WholeMessage]]]:
    pairs = (
        (packet.nid, message)
        for message in whole_messages(net)
        for content in message.contents
        for packet in content.telegram.packets
    )
    return index(pairs, lambda pair: pair[0])


def _rule(clause: str, *nids: int) -> Callable[[Check[WholeMessage]], Check[WholeMessage]]:
    """A rule on the messages with one of these packets. It cannot pass on a part of a message."""

    def subjects(net: Network) -> list[WholeMessage]:
        return list({id(m): m for nid in nids for _, m in _messages_by_packet(net)[nid]}.values())

    def declare(check: Check[WholeMessage]) -> Check[WholeMessage]:
        @wraps(check)
        def doubting(net: Network, message: WholeMessage) -> Iterator[Breach]:
            net.doubts += filter(None, [message.doubt])
            return check(net, message)

        return rule(f"SUBSET-040 {clause}", subjects, RECOMMENDED)(doubting)

    return declare


def _areas(part: Part) -> list[tuple[float, float, str]]:
    return [area for each in part[80] for area in mode_areas(each.packet)]


def _modes_here(part: Part) -> set[str]:
    """Those that the mode profile orders at the group itself."""
    here = [each for each in part[80] if not each.infill]
    return {mode for start, _, mode in _areas({80: here}) if start == 0}


def _transitions(part: Part) -> list[tuple[int, set[str]]]:
    """The immediate and the conditional level transitions, each with its levels."""
    immediate = [each for each in part[41] if metres(each.packet, "D_LEVELTR") == [0]]
    orders = (each.packet for each in immediate + part[46] if not each.infill)
    return [(order.nid, {field.text for field in order.find("M_LEVELTR")}) for order in orders]


@_rule("4.2.4.1", 145)
def inhibited_reaction(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """Packet 145 stands beside no data on which safety may depend. That takes judgement."""
    for part in message.parts():
        if part[145] and (beside := sorted(nid for nid in _SAFETY_RELATED if part[nid])):
            what = f"packet 145 lets a train miss packet {', '.join(map(str, beside))} unnoticed"
            yield Breach(what, level=RECOMMENDED)


@_rule("4.2.4.3", 49)
def shunting_list(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """A list of balises for shunting comes with a mode profile for shunting."""
    for part in () if message.doubt else message.parts():
        if part[49] and all(mode != "shunting" for _, _, mode in _areas(part)):
            yield Breach("packet 49 has no packet 80 with a shunting area beside it")


@_rule("4.2.4.6.2, 6.2.1.2.1", 80)
def mode_at_stop(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """With V_MAIN 0, a mode profile starts at 0 m. System version 1 allows none at all."""
    for part in message.parts():
        if any(each.packet.values.get("V_MAIN") == 0 for each in part[12]):
            if any(each.major == 1 for each in part[80]):
                yield Breach("packet 80 comes with V_MAIN 0, in system version 1")
            else:
                for start, _, _ in _areas(part)[:1]:
                    yield from at_most("with V_MAIN 0, packet 80 starts too far on", start, 0, "m")


@_rule("4.2.4.6.4", 80)
def shunting_transition(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """Shunting is not ordered here together with a transition to level 0 or NTC."""
    for part in message.parts():
        for nid, levels in _transitions(part) if "shunting" in _modes_here(part) else ():
            for level in sorted(levels & _WITHOUT_ETCS):
                yield Breach(f"packet 80 orders shunting here, and packet {nid} may order {level}")


@_rule("4.2.4.9", 65, 66)
def set_and_revoked(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """No message both gives and revokes a temporary speed restriction of one identity."""
    given, revoked = ({p.values.get("NID_TSR") for p in message.packets(nid)} for nid in (65, 66))
    for identity in sorted(given & revoked, key=str):
        yield Breach(f"packets 65 and 66 both have NID_TSR {identity}")


@_rule("4.2.4.13", 88)
def crossing_overlap(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """The level crossings of a message do not overlap."""
    for part in message.parts():
        crossings = sorted(
            (start, start + length, each.packet.values["NID_LX"])
            for each in part[88]
            for start in metres(each.packet, "D_LX")
            for length in metres(each.packet, "L_LX")
        )
        for (first, end, one), (start, _, other) in combinations(crossings, 2):
            if one != other and (round(end - start, 3) > 0 or start == first):
                yield Breach(f"level crossing {other} starts within {one}", start, end, "m")


def _may_be_left(part: Part, condition: str) -> bool:
    ordered = {_MODE_OF_AREA.get(mode, mode) for mode in _modes_here(part)}
    if condition in _LEFT_BY_A_PROFILE and ordered - {condition}:
        return True
    for nid, levels in _transitions(part):
        level = "level 0" if condition == "UN" else condition
        if level.startswith("level"):
            # A train that is in one of the levels of a conditional order stays in it.
            changes = levels != {level} if nid == 41 else level not in levels
        else:
            changes = condition in _UNDER_ETCS and bool(levels & _WITHOUT_ETCS)
        if changes:
            return True
    return False


@_rule("4.2.4.14.2", *TEXTS)
def text_condition(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """A text starts and ends in no mode or level that its message can make the train leave."""
    for part in message.parts():
        for text in (each.packet for nid in TEXTS for each in part[nid]):
            for field in text.find("M_MODETEXTDISPLAY") + text.find("M_LEVELTEXTDISPLAY"):
                if _may_be_left(part, field.text):
                    yield Breach(f"packet {text.nid} depends on {field.text}, which may end here")


@_rule("4.2.4.16, 4.2.4.17", 31, 32)
def radio_orders(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """One direction gets no order for both FRMCS and GSM-R."""
    for part in message.parts():
        for one, other in ((32, 42), (31, 131)):
            if part[one] and part[other]:
                yield Breach(f"packets {one} and {other} are for the same direction")


@_rule("4.3.2.1", 6, 65, 88)
def message_size(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """A message has at most ten speed restrictions, level crossings and virtual covers each."""
    for nid in (6, 65, 88):
        count = len(message.packets(nid))
        yield from at_most(f"packet {nid} comes too often", count, _MAX_PACKETS, "")


@_rule("6.2.1.3.1", 46)
def conditional_transition(net: Network, message: WholeMessage) -> Iterator[Breach]:
    """In system version 1, no message has both kinds of level transition order."""
    if message.packets(41) and any(e.major == 1 for part in message.parts() for e in part[46]):
        yield Breach("packet 46 comes with packet 41, in system version 1")
