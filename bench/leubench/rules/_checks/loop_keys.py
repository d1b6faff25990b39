"""Whether loops and their announcements have the same key. No site data is needed."""

from collections.abc import Iterator

from leubench.project import Loop
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks.feeds import feeds
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import Sender
from leubench.rules._railway.train_message import Announcement, Message
from leubench.rules._rule import Breach, at_most, rule

TEST_KEY = 15
_Heard = list[tuple[Sender, Announcement]]


def _loops(net: Network) -> list[tuple[Loop | str, _Heard, str | None]]:
    """Each loop with its announcements, and why there may be more of them."""
    heard: dict[tuple[int, int] | None, _Heard] = {}
    hidden = None
    for sender, content in net.telegrams:
        hidden = next(iter(content.opaque.values()), hidden)
        for (direction, infill), part in content.parts.items():
            if "loops" in part.standard or "loops" in part.layout:
                try:
                    said = Message([content], direction, [], infill=infill).loops()
                except UnknownError as error:
                    hidden, said = str(error), []
                for each in filter(None, said):
                    heard.setdefault(each.identity, []).append((sender, each))
    if heard.pop(None, None):
        hidden = "announcements in packet 44 name no NID_LOOP"
    elif not heard:
        hidden = hidden or "no telegram of the project announces a loop"
    loops: dict[tuple[int, int], Loop | str] = {}
    for feed in feeds(net):
        if (content := feed.first(net)).is_loop:
            loops[content.identity] = net.project.loops.get(feed.output.loop or "") or feed.name
    loops = {i: "loop {}-{}".format(*i) for i in heard if i} | loops
    return [(loop, heard.get(identity, []), hidden) for identity, loop in loops.items()]


@rule("ZBMS 6.7.1", _loops)
def loop_key(net: Network, subject: tuple[Loop | str, _Heard, str | None]) -> Iterator[Breach]:
    """A loop is announced with the key that its modem uses, which is not the test key."""
    loop, heard, hidden = subject
    keys = sorted({announcement.key for _, announcement in heard})
    if not isinstance(loop, Loop):
        if len(keys) > 1:
            yield Breach(f"it is announced with the keys {' and '.join(map(str, keys))}")
        raise UnknownError("the project does not give the modem's key")
    for sender, announcement in heard:
        if announcement.key != loop.key:
            yield Breach(f"{sender} announces another key", announcement.key, loop.key)
    yield from at_most("key 15 is for tests", loop.key, TEST_KEY - 1, "")
    if hidden:
        raise UnknownError(hidden)
    if not heard:
        yield Breach("no balise announces it")
