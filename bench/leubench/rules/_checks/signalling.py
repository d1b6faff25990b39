"""Whether each aspect says what its signal shows: sequence, stop orders and shunting."""

from collections.abc import Iterator

from leubench.project import DEFAULT, DISTANT, FAULT, MAIN, RESERVED, Image, Post
from leubench.rules._calculations.worked_result import UnknownError, number
from leubench.rules._checks.subjects import main_signals, switched
from leubench.rules._railway.directed_route import Way
from leubench.rules._railway.network import Network
from leubench.rules._railway.train_message import Message
from leubench.rules._rule import Breach, rule

_Shown = tuple[str, Post, str, Message]
"""Name, signal, aspect and message."""


def _follows(signal: Post, image: Image, main: Post, aspect: str) -> Iterator[Breach]:
    shown, announced = main.images[aspect], image.next or 0
    needed = shown.speed if shown.kind in ("proceed", "short route", "occupied") else 0
    if shown.kind == "short route" and "2" in main.aspect_set.main:  # announced like image 2
        needed = max(needed, main.aspect_set.main["2"].speed)
    if announced > needed:
        meaning = f"{number(needed)} km/h" if needed else "stop"
        what = f"{signal.id} shows {image.name} before aspect {aspect} of {main.id} ({meaning})"
        yield Breach(what, announced, needed, "km/h")


def _announced(net: Network) -> list[Way]:
    return [way for way in net.ways if way.route.end.images and not way.route.end.unannounced]


@rule("R 300.2 5.2.1, 5.2.3", _announced)
def aspect_sequence(net: Network, way: Way) -> Iterator[Breach]:
    """A stop or a lower speed is announced by the signal before."""
    start, end = way.route.start, way.route.end
    for distant in way.announcers:
        for aspect in end.images if distant.images else ():
            if aspect not in distant.shows:
                raise UnknownError(f"signal {distant.id} has no `shows` for aspect {aspect}")
            yield from _follows(distant, distant.shows[aspect], end, aspect)
    if way.announcers:
        return
    if not start.images:
        raise UnknownError(f"the aspects of signal {start.id} are not in the project")
    for own in way.route.aspects:
        image = start.images[own]
        if image.next is None:
            yield Breach(f"aspect {own} of {start.id} announces nothing for signal {end.id}")
        elif image.next and own not in way.route.next:
            net.doubts.append("the route has no `next` for an aspect that announces a speed")
        for aspect in way.route.next.get(own, ()):
            yield from _follows(start, image, end, aspect)


def _own(net: Network, post: Post, aspect: str) -> _Shown:
    group = net.site.groups[post.group or ""]
    message = net.message(group.id, aspect, group.sign * post.sign)
    return f"group {group.id}, aspect {aspect}", post, aspect, message


def _all(net: Network, post: Post, aspect: str) -> Iterator[_Shown]:
    yield _own(net, post, aspect)
    for sender, message in net.infill(post, aspect):
        yield f"{sender}, aspect {aspect}", post, aspect, message


def _stops(net: Network) -> Iterator[_Shown]:
    for post in main_signals(net):
        for aspect, image in post.images.items():
            if image.kind == "stop":
                yield from _all(net, post, aspect)


def _orders_stop(name: str, post: Post, message: Message) -> Iterator[Breach]:
    """An infill group stands before the signal, so it need only withhold the authority."""
    speed = message.speed()
    if speed:
        yield Breach(f"it lets a train pass signal {post.id}", speed, 0, "km/h")
    elif speed is None and name.startswith((f"group {post.group},", "loop")):
        yield Breach(f"it does not order a stop for the direction of signal {post.id}")


@rule("ZBMS 6.3.4", _stops)
def stop_order(net: Network, shown: _Shown) -> Iterator[Breach]:
    """A main signal that shows stop, or is dark, orders a stop."""
    return _orders_stop(shown[0], shown[1], shown[3])


@rule("ZBMS 4.2.1", main_signals)
def signal_equipped(net: Network, post: Post) -> Iterator[Breach]:
    """A main signal has a group, and its loops and infill groups follow the same lamps."""
    feeder = net.feeder(post.group) if post.group else None
    if feeder is None:
        yield Breach("it has no group with an LEU")
        return
    project = net.project
    others = {f"loop {c.id}": project.leus[project.loops[c.id].leu] for c in net.loops_of[post.id]}
    for name, leu in (
        others | {f"group {g.id}": net.feeder(g.id) for g in net.infill_of[post.id]}
    ).items():
        if leu is None or leu.signal != feeder.signal:
            yield Breach(f"{name} does not follow the lamps of {feeder.id}")
    if not any(image.kind == "stop" for image in post.images.values()):
        yield Breach("none of its aspects means stop")


@rule("ZBMS 6.19, 7.2.1", main_signals)
def aspect_routes(net: Network, post: Post) -> Iterator[Breach]:
    """Each aspect that lets a train pass belongs to a route."""
    routed = {aspect for way in net.leaving[post.id] for aspect in way.route.aspects}
    for aspect, image in post.images.items():
        if image.kind != "stop" and aspect not in routed:
            for name, _, _, message in _all(net, post, aspect):
                if message.speed() != 0:
                    yield Breach("it orders no stop, and no route lists this aspect", object=name)


def _fallbacks(net: Network) -> Iterator[_Shown]:
    for post in switched(net):
        for aspect in RESERVED:
            yield from _all(net, post, aspect)


@rule("ZBMS 6.29", _fallbacks)
def fallback_content(net: Network, shown: _Shown) -> Iterator[Breach]:
    """On a fault, a main signal orders a stop, a distant signal gives an authority that ends in a
    stop, and a crossing light says what it says when dark."""
    name, post, _, message = shown
    if post.role in MAIN:
        yield from _orders_stop(name, post, message)
    elif post.role in DISTANT:
        if not (authority := message.authority()) or not authority.speed:
            yield Breach("it gives no authority up to the main signal")
        elif authority.target_speed:
            yield Breach("its authority does not end in a stop", authority.target_speed, 0, "km/h")
    else:
        dark = _own(net, post, net.resting(net.site.groups[post.group or ""]))[3]
        if (message.speeds(), message.restrictions()) != (dark.speeds(), dark.restrictions()):
            yield Breach("its speeds are not those of the dark light")


def _every_aspect(net: Network) -> list[_Shown]:
    return [_own(net, post, a) for post in switched(net) for a in (*post.images, FAULT, DEFAULT)]


@rule("ZBMS 6.9", _every_aspect)
def shunting_permission(net: Network, shown: _Shown) -> Iterator[Breach]:
    """A shunting move may pass a distant signal and a signal at stop, but not a clear main signal,
    unless it is an entry or protection signal that is cleared for such moves."""
    _, post, aspect, message = shown
    at_stop = aspect in RESERVED or post.images[aspect].kind == "stop"
    cleared = post.shunting_on_proceed and post.role in ("entry", "protection")
    may_pass, said = post.role not in MAIN or at_stop or cleared, message.shunting()
    if said is None:
        yield Breach("it does not say whether a shunting move may pass")
    elif said != may_pass:
        yield Breach(f"it {'lets a shunting move pass' if said else 'stops a shunting move'}")
