"""Data that is sent ahead of the signal to which it belongs (6.6.2, 6.6.5)."""

from collections.abc import Iterator

from leubench.project import RESERVED, Placed
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks.subjects import main_signals, placed
from leubench.rules._railway.network import Network
from leubench.rules._railway.telegram_content import NOMINAL, REVERSE
from leubench.rules._railway.train_message import Message
from leubench.rules._rule import Breach, rule

_Sent = tuple[str, str, bool, Message]
"""Name, the signal's group, whether a route is signalled, and message."""


def _sent(net: Network) -> Iterator[_Sent]:
    for post in main_signals(net):
        routed = {aspect for way in net.leaving[post.id] for aspect in way.route.aspects}
        for aspect in (*post.images, *RESERVED) if post.images else ():
            for sender, message in net.infill(post, aspect):
                yield f"{sender}, aspect {aspect}", post.group or "", aspect in routed, message


@rule("ZBMS 6.6.2, 6.6.5", _sent)
def infill_reference(net: Network, subject: _Sent) -> Iterator[Breach]:
    """In every aspect, a loop or infill group locates its data from the group of its signal."""
    _, group, routed, message = subject
    reference = message.reference()
    if reference is None and not message.by_layout("authority"):
        message.speed()  # raises where an opaque packet 44 may hold the authority
        if routed:
            yield Breach("it has no packet 136")
    elif reference not in (None, net.identity(group)):
        yield Breach("it is located from group {}-{}, not {}".format(*reference or (), group))


def _followed(net: Network, group: Placed, direction: int) -> bool:
    """Whether the rules read the group's infill data as that of a main signal."""
    post = net.post_of(group)
    if post is None or direction != group.sign * post.sign:
        return False
    return group.purpose == "infill" or (group.purpose == "signal" and bool(post.follows))


def _stray(net: Network) -> Iterator[tuple[str, Placed, str, int]]:
    for group in placed(net):
        for direction in (NOMINAL, REVERSE):
            for aspect in () if _followed(net, group, direction) else net.sendable(group):
                if net.message(group.id, aspect, direction).has_infill:
                    yield f"group {group.id}, aspect {aspect}", group, aspect, direction


@rule("ZBMS 6.6.5", _stray)
def stray_infill(net: Network, subject: tuple[str, Placed, str, int]) -> Iterator[Breach]:
    """Only a group that follows a signal's lamps gives infill data for that signal."""
    _, group, aspect, direction = subject
    speed = net.message(group.id, aspect, direction, infill=True).speed()
    if not speed or aspect not in net.at_rest(group):
        raise UnknownError("it has infill data, but no signal ahead is known to switch it")
    yield Breach("it gives an infill authority whatever the signal ahead shows", speed, 0, "km/h")
