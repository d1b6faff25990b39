"""Following the linking along a route, to see which groups a train expects (6.10, 6.11)."""

from collections.abc import Iterator
from typing import Literal

from leubench.project import Placed
from leubench.rules._railway.network import Leg
from leubench.rules._railway.train_message import Link, Message

Reception = Literal["linked", "unexpected", "ignored"]
"""`unexpected` is read while no link is pending, so that its loss would go unnoticed."""
_Pending = tuple[tuple[float, Link], ...]


def _given(message: Message, place: float) -> _Pending:
    return tuple((place + link.distance, link) for link in message.links())


def receptions(leg: Leg) -> Iterator[tuple[Placed, Reception]]:
    """How a train can meet each later group that has data for it, under any of its aspects.

    A group whose header says unlinked is read whatever the linking, and is left out.
    """
    way, known = leg.way, {group.id: [message] for group, message in leg.parts}
    states = [_given(leg.message, leg.origin)]
    for group in way.groups:
        if (here := way.place(group)) <= leg.origin:
            continue
        messages = known.get(group.id) or [way.message(group, a) for a in way.aspects(group)]
        takes_part = any(content.header.get("Q_LINK") for content in messages[0].contents)
        following: dict[_Pending, None] = {}
        for pending in states:
            ours = [each for each in pending if leg.linked(*each) is group]
            ahead = tuple(each for each in pending if each[0] > here and each not in ours)
            reception: Reception = "linked" if ours else "ignored" if ahead else "unexpected"
            if takes_part and (ours or any(message.has_data() for message in messages)):
                yield group, reception
            if group is way.last_group or (takes_part and reception == "ignored"):
                following[ahead] = None
            else:
                following.update({_given(message, here) or ahead: None for message in messages})
        states = list(following)
