"""What is sent when a lamp, an LEU or a cable fails. No site data is needed."""

from collections.abc import Iterator
from math import inf

from leubench.project import DEFAULT, FAULT, Leu
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks.feeds import Feed, feeds, telegrams
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import Sender
from leubench.rules._railway.telegram_content import Content
from leubench.rules._railway.train_message import Authority, Message, release_rank
from leubench.rules._rule import NOTE, Breach, rule


def _allows_more(one: Authority | None, other: Authority | None) -> bool:
    if one is None:  # which leaves the train its old authority: more than a stop order does
        return other is not None and other.speed == 0
    if other is None:
        return one.speed > 0
    reach = one.length + one.beyond > other.length + other.beyond
    released = not other.target_speed and release_rank(one.release) > release_rank(other.release)
    return one.speed > other.speed or one.target_speed > other.target_speed or reach or released


def _permits_more(net: Network, feed: Feed, aspect: str, than: str) -> bool:
    if feed.output.telegrams[aspect] == feed.output.telegrams[than]:
        return False
    for ours, theirs in zip(feed.messages(net, aspect), feed.messages(net, than), strict=True):
        if ours is theirs:
            continue
        authority = ours.authority()
        if _allows_more(authority, theirs.authority()):
            return True
        if authority and authority.speed and _slowest(ours) > _slowest(theirs):
            return True
    return False


def _slowest(message: Message) -> float:
    return min([message.speed() or inf, *(limit.speed for limit in message.speeds())])


def _fallbacks(net: Network) -> list[tuple[str, Feed, str]]:
    return [
        (f"{feed.name}, aspect {aspect}", feed, aspect)
        for feed in feeds(net)
        for aspect in ((FAULT,) if feed.output.loop else (FAULT, DEFAULT))
    ]


@rule("ZBMS 6.29", _fallbacks)
def fallback_restrictive(net: Network, subject: tuple[str, Feed, str]) -> Iterator[Breach]:
    """A fault or default telegram allows no more than the most restrictive aspect."""
    _, feed, aspect = subject
    if aspect not in feed.output.telegrams:
        raise UnknownError(f"the project gives no {aspect} telegram")
    for row in feed.leu.aspects:
        if _permits_more(net, feed, aspect, row):
            yield Breach(f"it allows more than aspect {row}")
            return
    for message in feed.messages(net, aspect):
        message.speed()  # A copy of an aspect's telegram is no proof, if it cannot be read.


@rule("ZBMS 6.29", telegrams)
def default_marker(net: Network, telegram: tuple[Sender, Content]) -> Iterator[Breach]:
    """No fixed balise and no regular aspect sends a default telegram (packet 254)."""
    sender, content = telegram
    if content.is_default and sender.aspect not in (FAULT, DEFAULT):
        yield Breach("it has packet 254")
    if content.is_loop and sender.aspect == DEFAULT:
        yield Breach("a loop has no default telegram")
    if content.problems:
        raise UnknownError("a telegram breaks the ETCS language")


@rule("ZBMS 6.19", lambda net: net.project.leus.values(), NOTE)
def lamp_failure(net: Network, leu: Leu) -> Iterator[Breach]:
    """The failures of one lamp that leave a more permissive aspect. Only the interlocking can
    guard against these."""
    for aspect in leu.aspects.values():
        for lamp in sorted(aspect.lamps.lit):
            left = leu.aspect_of(aspect.lamps.without({lamp}))
            fed = [Feed(leu, out) for out in leu.outputs.values() if left in out.telegrams]
            if len(fed) < len(leu.outputs):
                net.doubts.append("the project gives no fault telegram")
            if any(_permits_more(net, feed, left, aspect.name) for feed in fed):
                yield Breach(f"aspect {aspect.name} without {lamp} is aspect {left}")
