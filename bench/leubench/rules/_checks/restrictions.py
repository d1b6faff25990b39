"""Temporary speed restrictions (6.23)."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from leubench.project import Placed, Restriction
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Network
from leubench.rules._railway.profiles import Limit, speed_at, steps
from leubench.rules._railway.project_index import Sender
from leubench.rules._railway.telegram_content import Content, Topic
from leubench.rules._railway.train_message import Message
from leubench.rules._rule import SURVEY_M, Breach, at_least, at_most, rule

MAX_RESTRICTION_M = 1360


def _has(content: Content, *topics: Topic) -> bool:
    return any(topic in part.standard for part in content.parts.values() for topic in topics)


def _with_restrictions(net: Network) -> list[tuple[Sender, Content]]:
    return [each for each in net.telegrams if _has(each[1], "restrictions")]


@rule("ZBMS 6.23", _with_restrictions)
def restriction_reach(net: Network, telegram: tuple[Sender, Content]) -> Iterator[Breach]:
    """Packet 65 supervises at most 1360 m from its group."""
    for direction, infill in telegram[1].parts:
        for _, limit in Message([telegram[1]], direction, net.doubts, infill=infill).restrictions():
            what = "a temporary restriction ends too far from its group"
            yield from at_most(what, limit.end, MAX_RESTRICTION_M, "m")


def _restrictions(net: Network) -> list[tuple[str, Restriction]]:
    return [(f"restriction {name}", each) for name, each in net.site.restrictions.items()]


def _approaches(net: Network, due: Restriction, end: float) -> list[list[Way]]:
    """Every chain of routes over a restriction, from before its first group up to a place."""
    sign, first = due.sign, due.along(due.sign)[0]
    start = min(sign * net.site.groups[name].at for name in due.groups)
    start = max(start, first - MAX_RESTRICTION_M)

    def back(way: Way) -> list[list[Way]]:
        begins = way.place(way.first_group) if way.first_group else way.start
        before = [w for w in net.arriving[way.route.start.id] if w.sign == sign and begins > start]
        return [[*chain, way] for each in before for chain in back(each)] or [[way]]

    def on(way: Way) -> list[list[Way]]:
        after = [w for w in net.leaving[way.route.end.id] if w.sign == sign and way.end < end]
        return [[each, *chain] for each in after for chain in on(each)] or [[]]

    ways = [w for w in net.ways_on[due.track] if w.sign == sign and w.start <= first < w.end]
    return [[*before, *after] for way in ways for before in back(way) for after in on(way)]


def _messages(way: Way, group: Placed) -> list[Message]:
    """Those with which a train goes on."""
    messages = [way.message(group, aspect) for aspect in way.aspects(group)]
    return [message for message in messages if len(messages) == 1 or message.speed() != 0]


def _passed(net: Network, chain: Sequence[Way], end: float) -> Iterator[tuple[Way, Placed]]:
    """The groups up to a place, with those that lie before the first route."""
    cuts = [way.place(way.first_group) if way.first_group else way.start for way in chain[1:]]
    for way, low, high in zip(chain, [-inf, *cuts], [*cuts, inf], strict=True):
        for group in way.features(net.site.groups, low, min(high, end)):
            if low <= way.place(group) < high:
                yield way, group


class _Held(NamedTuple):
    """A restriction on board, from where it is read until it is revoked or replaced."""

    identity: object
    limit: Limit
    since: float
    until: float = inf

    def by_front(self, train: float) -> Limit:
        start, end = max(self.limit.start, self.since), self.limit.end + train * self.limit.rear
        return Limit(start, min(end, self.until), self.limit.speed)


def _on_board(net: Network, chain: Sequence[Way], last: float, end: float) -> list[_Held]:
    """What a train is sure to hold under any aspects. A cancellation signal stands at the
    restriction's end, so from there on a revocation is taken as intended."""
    held: list[_Held] = []
    for way, group in _passed(net, chain, end):
        contents = (c for aspect in way.aspects(group) for c in way.message(group, aspect).contents)
        if not any(_has(content, "restrictions", "revoked") for content in contents):
            continue
        here, messages = way.place(group), _messages(way, group)
        lists = [message.restrictions() for message in messages]
        dropped = {identity for each in lists for identity, _ in each}
        if here < last - SURVEY_M:
            dropped.update(identity for message in messages for identity in message.revoked())
        held = [
            each._replace(until=min(each.until, here))
            if each.identity in dropped and isinstance(each.identity, float)
            else each
            for each in held
        ]
        for identity, limit in lists[0] if lists else ():
            if all((identity, limit) in each for each in lists):
                held.append(_Held(identity, limit.moved(here), here))
    return held


def _known_from(held: Sequence[_Held], first: float, speed: float) -> float | None:
    """The place from which a train knows of the restriction's start without a break."""
    place = None
    for each in sorted(held, key=lambda each: -each.since):
        limit = each.limit
        covers = limit.start <= first + SURVEY_M < limit.end and limit.speed <= speed
        if covers and each.until >= (first if place is None else place):
            place = each.since
    return place


def _on_approach(net: Network, due: Restriction, chain: Sequence[Way]) -> Iterator[Breach]:
    (first, last), length = due.along(due.sign), net.site.train.length_m if net.site.train else 0
    held, names = (
        _on_board(net, chain, last, last + length),
        " then ".join(w.route.id for w in chain),
    )
    limits = [each.by_front(length) for each in held]
    for step in steps(limits, first + SURVEY_M, max(first + SURVEY_M, last + length - SURVEY_M)):
        if step.value > due.speed:
            whose = "its speed" if step.start < last - SURVEY_M else "the rear's speed"
            what = f"from {net.km(due.sign, step.start)}, {whose} is not supervised on {names}"
            yield Breach(what, step.value, due.speed, "km/h")
            break
    ours = {each.identity for each in held if each.limit.start < last and each.limit.end > first}
    for group in (net.site.groups[name] for name in due.revoked_by):
        way = next((way for way in chain[::-1] if way.start <= way.place(group)), chain[0])
        for message in _messages(way, group):
            if ours and not ours & set(message.revoked()):
                yield Breach(f"group {group.id} does not revoke it")
    if (known := _known_from(held, first, due.speed)) is not None:
        way = next(way for way in chain if first < way.end)
        before = next((each for each in chain if known < each.end), way)
        speed = max(speed_at(each.speeds, min(known, first - 1)) for each in (before, way))
        needed = way.braking_zone(first, speed, due.speed)[0]
        what = "its first group is too close to brake in time"
        yield from at_least(what, first - known, needed, "m")


@rule("ZBMS 6.23", _restrictions)
def restriction(net: Network, subject: tuple[str, Restriction]) -> Iterator[Breach]:
    """On every approach, packet 65 supervises a temporary restriction from far enough ahead to
    brake until the train's rear has left it, and packet 66 revokes it no sooner than at its end."""
    _, due = subject
    length = net.site.train.length_m if net.site.train else 0
    chains = _approaches(net, due, due.along(due.sign)[1] + length)
    if not chains:
        raise UnknownError("no route leads into it")
    for chain in chains:
        yield from _on_approach(net, due, chain)
