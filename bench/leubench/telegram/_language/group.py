"""Whether the balises of a group make one valid message (SUBSET-026, clauses 3.16.2 and 8.4.1)."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations

from leubench.telegram._bits import UserData
from leubench.telegram._language.decode import Packet, Telegram, decode
from leubench.telegram._language.packets import BALISE, MARKER
from leubench.telegram._language.variables import M_DUP, N_TOTAL, Q_DIR, Q_LINK

Balises = Sequence[Sequence[Telegram]]

_FITS_ALL, _FITS_NONE = 255, 254
_NEXT, _PREVIOUS = 1, 2
_DEFAULT, _INFILL = 254, 136
_DIRECTIONS = {0: (0,), 1: (1,), 2: (0, 1)}
_REPEATABLE = {0, 44, 136, 145, 200, 254}
_IDENTITIES = {6: ("NID_C", "NID_VBCMK"), 65: ("NID_TSR",), 66: ("NID_TSR",), 88: ("NID_LX",)}


def check_group(
    balises: Sequence[Sequence[UserData]], decoded: Callable[[UserData], Telegram] = decode
) -> list[str]:
    """What is inconsistent in a group. Give each balise as all telegrams it can send.

    Balises are named by their place in the argument, from 1. A default telegram (packet 254) may
    carry a counter that fits no other, since that is how it provokes the train's reaction.
    A caller that has decoded the telegrams already can hand them over through `decoded`.
    """
    group = [[decoded(user) for user in dict.fromkeys(balise)] for balise in balises]
    if not group:
        return ["the group has no balise"]
    unusable = [
        f"balise {number} {'has a loop message' if balise else 'has no telegram'}"
        for number, balise in enumerate(group, 1)
        if not balise or any(telegram.header["Q_MEDIA"] != BALISE for telegram in balise)
    ]
    if unusable:
        return unusable
    checks = (_identity, _positions, _duplicates, _counters, _repeats, _companions)
    return list(dict.fromkeys(problem for check in checks for problem in check(group)))


def _values(balise: Sequence[Telegram], name: str) -> list[int]:
    return sorted({telegram.header[name] for telegram in balise})


def _listed(group: Balises, name: str) -> str:
    show = {"N_TOTAL": N_TOTAL.show, "Q_LINK": Q_LINK.show}.get(name, str)
    return ", ".join(
        f"balise {number} has {' and '.join(map(show, _values(balise, name)))}"
        for number, balise in enumerate(group, 1)
    )


def _identity(group: Balises) -> Iterator[str]:
    everything = [telegram for balise in group for telegram in balise]
    for name in ("NID_C", "NID_BG", "N_TOTAL", "Q_LINK"):
        if len(_values(everything, name)) > 1:
            yield f"{name} differs within the group: {_listed(group, name)}"
    totals = _values(everything, "N_TOTAL")
    if len(totals) == 1 and totals[0] + 1 != len(group):
        yield f"N_TOTAL says {N_TOTAL.show(totals[0])}, but the group has {len(group)}"


def _positions(group: Balises) -> Iterator[str]:
    positions = sorted(value for balise in group for value in _values(balise, "N_PIG"))
    if positions != list(range(len(group))):
        yield f"N_PIG should give each of 0 to {len(group) - 1} once: {_listed(group, 'N_PIG')}"


def _duplicates(group: Balises) -> Iterator[str]:
    at = {balise[0].header["N_PIG"]: balise for balise in group}
    for number, balise in enumerate(group, 1):
        for role in _values(balise, "M_DUP"):
            if role not in (_NEXT, _PREVIOUS):
                continue
            position = balise[0].header["N_PIG"] + (1 if role == _NEXT else -1)
            twin, answer = at.get(position, ()), _NEXT + _PREVIOUS - role
            claim = f'balise {number} has M_DUP "{M_DUP.show(role)}"'
            if not twin:
                yield f"{claim}, but no balise has N_PIG {position}"
            elif _values(twin, "M_DUP") != [answer]:
                yield f'{claim}, but that one does not always have "{M_DUP.show(answer)}"'
            elif role == _NEXT and _contents(balise) != _contents(twin):
                yield f"{claim}, but their packets differ"


def _is_default(telegram: Telegram) -> bool:
    return any(packet.nid == _DEFAULT for packet in telegram.packets)


def _contents(balise: Sequence[Telegram]) -> set[tuple[str, ...]]:
    regular = (telegram for telegram in balise if not _is_default(telegram))
    return {tuple(sorted(packet.bits for packet in telegram.packets)) for telegram in regular}


def _counters(group: Balises) -> Iterator[str]:
    counters = []
    for number, balise in enumerate(group, 1):
        values = _values([telegram for telegram in balise if not _is_default(telegram)], "M_MCOUNT")
        if _FITS_NONE in values:
            yield f"balise {number} has M_MCOUNT 254, which fits no message"
        if numbered := set(values) - {_FITS_ALL, _FITS_NONE}:
            counters.append((number, numbered))
    # Two switched balises count in step, so each counter of one needs its match in the other.
    for (one, ours), (other, theirs) in combinations(counters, 2):
        if ours != theirs:
            listed = [" and ".join(map(str, sorted(side))) for side in (ours, theirs)]
            yield (
                f"M_MCOUNT does not match: balise {one} has {listed[0]},"
                f" balise {other} has {listed[1]}"
            )


def _companions(group: Balises) -> Iterator[str]:
    """A packet that needs another must find it whatever the other balises send."""
    for number, balise in enumerate(group, 1):
        for telegram in balise:
            for asked in filter(None, (packet._companion for packet in telegram.packets)):
                # At worst, all others leave a wanted packet out, or one sends an unwanted one.
                worst = set.intersection if asked.is_wanted else set.union
                others = (*group[: number - 1], *group[number:])
                nids = _nids(telegram).union(*(worst(*_usual_packets(o)) for o in others))
                if asked.is_broken_by(nids):
                    yield f"balise {number}: {asked}"


def _nids(telegram: Telegram) -> set[int]:
    return {packet.nid for packet in telegram.packets}


def _usual_packets(balise: Sequence[Telegram]) -> list[set[int]]:
    regular = [telegram for telegram in balise if not _is_default(telegram)]
    return [_nids(telegram) for telegram in regular or balise]


def _claims(telegram: Telegram) -> Iterator[tuple[int, int, bool, Hashable]]:
    """What a message may hold only once: packet, direction, infill or not, and identity."""
    infill: set[int] = set()
    for packet in telegram.packets:
        directions = () if packet.nid == MARKER else _DIRECTIONS.get(packet.fields[1].raw, ())
        if packet.nid == _INFILL:
            infill.update(directions)
        if packet.nid not in _REPEATABLE and not _is_permanent_restriction(packet):
            identity = tuple(packet.values.get(key) for key in _IDENTITIES.get(packet.nid, ()))
            for direction in directions:
                yield packet.nid, direction, direction in infill, identity


def _is_permanent_restriction(packet: Packet) -> bool:
    return packet.nid == 65 and packet.values.get("NID_TSR") == 255


def _repeats(group: Balises) -> Iterator[str]:
    senders: dict[tuple[int, int, bool, Hashable], list[int]] = {}
    for number, balise in enumerate(group, 1):
        most: Counter[tuple[int, int, bool, Hashable]] = Counter()
        for telegram in balise:
            if telegram.header["M_DUP"] != _PREVIOUS:
                most |= Counter(_claims(telegram))
        for claim in most.elements():
            senders.setdefault(claim, []).append(number)
    for (nid, direction, _, identity), numbers in senders.items():
        if len(numbers) > 1:
            alike = f" with the same {' and '.join(_IDENTITIES[nid])}" if identity else ""
            yield (
                f"packet {nid} can come more than once{alike} for the {Q_DIR.show(direction)}"
                f" direction, from balise {' and '.join(map(str, dict.fromkeys(numbers)))}"
            )
