"""Every message that a group or loop can send, as standard packets. No site data is needed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice, product
from typing import NamedTuple

from leubench.rules._railway.decode_cache import remembered
from leubench.rules._railway.project_index import Sender, Survey, index
from leubench.rules._railway.telegram_content import Content, directions
from leubench.telegram import Packet

_INFILL = 136
_DUPLICATE_OF_PREVIOUS = 2
_MAX_MESSAGES = 1000


class Said(NamedTuple):
    """A packet for one direction."""

    packet: Packet
    direction: int
    infill: bool
    """Whether it follows a packet 136 of its telegram and direction."""
    major: int
    """The first digit of its telegram's system version."""


def said(content: Content) -> Iterator[Said]:
    infill: set[int] = set()
    for packet in content.telegram.packets:
        if packet.nid == _INFILL:
            infill.update(directions(packet))
        for direction in directions(packet):
            yield Said(packet, direction, direction in infill, content.header["M_VERSION"] >> 4)


@dataclass(frozen=True)
class WholeMessage:
    name: str
    contents: list[Content]
    """Of duplicated balises, only one."""
    doubt: str | None
    """Why it may hold more."""

    def packets(self, *nids: int) -> list[Packet]:
        return [p for each in self.contents for p in each.telegram.packets if p.nid in nids]

    def parts(self) -> Iterator[Mapping[int, list[Said]]]:
        """By packet number: what one direction is told, of this place or else as infill."""
        everything = (each for content in self.contents for each in said(content))
        for part in index(everything, lambda each: (each.direction, each.infill)).values():
            yield index(part, lambda each: each.packet.nid)


@remembered
def whole_messages(net: Survey) -> list[WholeMessage]:
    groups: dict[str, list[tuple[Sender, Content]]] = {}
    messages = []
    for sender, content in net.telegrams:
        if content.is_loop:
            messages.append(WholeMessage(str(sender), [content], None))
            continue
        group: str | None = sender.owner
        if sender.aspect is not None:
            group = net.project.leus[sender.owner].outputs[sender.output].group
        name = group or "{}-{}".format(*content.identity)
        groups.setdefault(name, []).append((sender, content))
    for name, sent in groups.items():
        messages += _of_group(net, name, sent)
    return messages


def _of_group(net: Survey, name: str, sent: list[tuple[Sender, Content]]) -> Iterator[WholeMessage]:
    """Balises behind the same lamps show the same aspect. Others switch independently."""
    fixed = [content for sender, content in sent if sender.aspect is None]
    switched = [(sender, content) for sender, content in sent if sender.aspect is not None]
    by_lamps = index(switched, lambda each: net.project.leus[each[0].owner].wired_as)
    aspects = [index(some, lambda each: each[0].aspect).items() for some in by_lamps.values()]
    choices = list(islice(product(*aspects), _MAX_MESSAGES + 1))
    for choice in choices:
        contents = fixed + [content for _, some in choice for _, content in some]
        places = {content.header["N_PIG"] for content in contents}
        doubt = None
        if len(places) <= max(content.header["N_TOTAL"] for content in contents):
            doubt = "the project does not give all balises of the group"
        elif len(choices) > _MAX_MESSAGES:
            doubt = f"the group can send more than {_MAX_MESSAGES} different messages"
        once = [
            content
            for content in contents
            if content.header["M_DUP"] != _DUPLICATE_OF_PREVIOUS
            or content.header["N_PIG"] - 1 not in places
        ]
        shown = " with ".join(str(aspect) for aspect, _ in choice)
        yield WholeMessage(f"group {name}" + f", aspect {shown}" * bool(shown), once, doubt)
