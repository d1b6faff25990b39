"""What rules are applied to. Those that need site data raise UnknownError without it."""

from collections.abc import Iterable

from leubench.project import MAIN, Cable, Placed, Post
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Leg, Network


def legs(net: Network) -> Iterable[Leg]:
    return net.legs


def ways(net: Network) -> Iterable[Way]:
    return net.ways


def placed(net: Network) -> Iterable[Placed]:
    return net.site.groups.values()


def cables(net: Network) -> Iterable[Cable]:
    return net.site.loops.values()


def main_signals(net: Network) -> Iterable[Post]:
    return [post for post in net.site.signals.values() if post.role in MAIN and not post.outside]


def targets(net: Network) -> Iterable[Post]:
    """Main signals and buffer stops."""
    posts = net.site.signals.values()
    return [post for post in posts if post.role in (*MAIN, "buffer stop") and not post.outside]


def switched(net: Network) -> Iterable[Post]:
    """Signals whose group is fed by an LEU."""
    return [post for post in net.site.signals.values() if post.images]
