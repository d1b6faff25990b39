"""Whether the lamps of each aspect are those of the image that it stands for."""

from collections.abc import Iterator, Mapping

from leubench.project import DARK, DISTANT, Image, LampPattern, Post
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks.subjects import switched
from leubench.rules._railway.network import Network
from leubench.rules._rule import Breach, rule

_Table = Mapping[str, Image]


def _aspects(net: Network) -> list[tuple[str, Post, str]]:
    """A distant signal that is fed from its main signal's lamps has none of its own."""
    return [
        (f"signal {post.id}, aspect {aspect}", post, aspect)
        for post in switched(net)
        if not post.follows
        for aspect in post.images
    ]


def _names(table: _Table) -> frozenset[str]:
    return frozenset().union(*(image.lamps.lit for image in table.values() if image.lamps))


def _compare(
    pattern: LampPattern, image: Image, table: _Table, criteria: frozenset[str]
) -> Iterator[Breach]:
    if image.lamps is not None and pattern == image.lamps:
        return
    others = [other for other in table.values() if other.lamps == pattern]
    if any(image.means_the_same_as(other) for other in others):
        return
    if image.lamps is None:
        others = [other for other in others if other.kind in ("stop", image.kind)]
        if not others:
            raise UnknownError(f"the aspect set gives no lamps for image {image.name}")
    elif criteria and image.kind != "proceed" and pattern.lit < image.lamps.lit:
        if image.lamps == pattern.plus(criteria):
            return
        raise UnknownError("a route criterion stands in for a lamp of the image")
    if not others:
        raise UnknownError("no image of the aspect set has these lamps")
    shown = str(pattern) or "no lamp"
    yield Breach(f"it lights {shown}, which is image {others[0].name}, not {image.name}")


@rule("R 300.2 5.2, 5.3", _aspects)
def aspect_lamps(net: Network, subject: tuple[str, Post, str]) -> Iterator[Breach]:
    """An aspect has the lamps of its image, and not those of another."""
    _, post, aspect = subject
    leu, image, tables = net.feeder(post.group or ""), post.images[aspect], post.aspect_set
    assert leu is not None
    signal, row = net.project.signals[leu.signal or ""], leu.aspects[aspect]
    pattern, criteria = signal.aspects[row.signal_aspect], row.lamps.lit - set(signal.lamps)
    table = tables.distant if post.role in DISTANT else tables.main
    own = _names(table)
    below = _names(tables.distant) - own if post.role not in DISTANT else frozenset()
    if strange := sorted(pattern.lit - own - below):
        raise UnknownError(f"the aspect set has no lamp called {strange[0]}")
    main, distant = image.parts or (image, None)
    yield from _compare(pattern.without(below), main, table, criteria)
    if distant and (distant.next or pattern.without(own) != DARK):
        if not below & set(signal.lamps):
            raise UnknownError("the lamps of the distant signal on its mast are not in the project")
        yield from _compare(pattern.without(own), distant, tables.distant, frozenset())
