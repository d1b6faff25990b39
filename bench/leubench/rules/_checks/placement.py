"""The make-up and spacing of balise groups (4.2), and changes of supervision (6.2)."""

from collections.abc import Iterable, Iterator

from leubench.project import MAIN, Placed
from leubench.rules._calculations.odometry import acknowledgement
from leubench.rules._calculations.worked_result import UnknownError, number
from leubench.rules._checks.subjects import placed
from leubench.rules._railway.network import Network
from leubench.rules._rule import RECOMMENDED, Breach, at_least, at_most, rule

_SWITCHING_M, _ANTENNA_M = 50, 12


def _unplaced(net: Network) -> Iterable[tuple[str, str | None]]:
    """Everything that the rules would pass over, were it not on site or on a route."""
    site, project = net.site, net.project
    passed = {g.id for way in net.ways for g in (way.first_group, *way.groups) if g}
    for group in project.groups:
        reason = "it is not in the site data" if group not in site.groups else "no route passes it"
        yield f"group {group}", None if group in passed else reason
    for loop in project.loops:
        yield f"loop {loop}", None if loop in site.loops else "it is not in the site data"
    for leu, output in net.outputs():
        used = output.group or output.loop
        yield f"{leu.id}, output {output.id}", None if used else "it feeds no group or loop"
    for post in site.signals.values():
        reached = post.outside or post.role not in (*MAIN, "buffer stop") or net.arriving[post.id]
        yield f"signal {post.id}", None if reached else "no route ends at it"


@rule("ZBMS 7.2.1", _unplaced)
def site_coverage(net: Network, subject: tuple[str, str | None]) -> Iterator[Breach]:
    """The site data covers every group, loop, output and signal, so that the rules reach it."""
    if subject[1]:
        raise UnknownError(subject[1])
    return iter(())


@rule("ZBMS 4.2.1, 4.2.2", placed)
def group_make_up(net: Network, group: Placed) -> Iterator[Breach]:
    """A group has two balises, the fixed one first. A calibration group has one fixed balise."""
    kinds = ["fixed" if b.fixed else "transparent" for b in net.project.groups[group.id].balises]
    post = net.post_of(group)
    if group.purpose == "calibration":
        if "transparent" in kinds:
            yield Breach("a calibration balise is fixed")
        return
    yield from at_least("it has too few balises", len(kinds), 2, "")
    if net.site.tracks[group.track].mixed_gauge:
        return
    yield from at_most("it has too many balises", len(kinds), 2, "")
    if (kinds[0] if not post or post.sign == group.sign else kinds[-1]) != "fixed":
        yield Breach("the first balise that a train meets is not the fixed one")
    if post and post.role in MAIN and "transparent" not in kinds:
        yield Breach(f"no balise follows signal {post.id}")


def _spacing(group: Placed) -> float:
    if group.spacing is None:
        raise UnknownError("the group has no spacing_m")
    return group.spacing


def _several(net: Network) -> list[Placed]:
    return [group for group in placed(net) if len(net.project.groups[group.id].balises) > 1]


@rule("ZBMS 4.2.1", _several)
def balise_spacing(net: Network, group: Placed) -> Iterator[Breach]:
    """The balises of a group are 2.3 to 6 m apart."""
    yield from at_least("its balises are too close", _spacing(group), 2.3, "m")
    yield from at_most("its balises are too far apart", _spacing(group), 6, "m")


@rule("ZBMS 4.2.1", lambda net: [g for g in _several(net) if g.purpose == "signal"])
def group_at_signal(net: Network, group: Placed) -> Iterator[Breach]:
    """A signal's group lies on its track, with the last balise 1 to 2 m before it."""
    post = net.site.signals[group.signal or ""]
    if post.track != group.track:
        yield Breach(f"it is on track {group.track}, and signal {post.id} on {post.track}")
    _spacing(group)
    gap = (
        post.sign * (post.stop_limit if post.group_signal else post.at) - group.along(post.sign)[1]
    )
    yield from at_least(f"the last balise is not far enough before signal {post.id}", gap, 1, "m")
    if not post.group_signal:
        yield from at_most(f"the last balise is too far before signal {post.id}", gap, 2, "m")


def _speed(net: Network, group: Placed) -> float:
    track = net.site.tracks[group.track]
    return max(
        min([track.speed, *(s.value for s in stretches if s.start <= group.at <= s.end)])
        for stretches in track.speeds.values()
    )


@rule("ZBMS 4.2.1", placed)
def group_spacing(net: Network, group: Placed) -> Iterator[Breach]:
    """Groups are 2.6 m + 0.03 m for each km/h apart, and should be 8 m apart."""
    for track in sorted(net.neighbours[group.track]):
        for other in net.on_track(net.site.groups, track):
            gap = max(other.start - group.end, group.start - other.end)
            if (other.start, other.id) <= (group.start, group.id) or gap > 60:
                continue
            for each in (group, other):
                if len(net.project.groups[each.id].balises) > 1:
                    _spacing(each)
            least = 2.6 + 0.03 * max(_speed(net, group), _speed(net, other))
            what = f"group {other.id} is too close"
            yield from list(at_least(what, gap, least, "m")) or at_least(
                what, gap, 8, "m", level=RECOMMENDED
            )


def _changing(net: Network) -> list[Placed]:
    return [group for group in placed(net) if group.changes_to]


@rule("ZBMS 6.2", _changing)
def supervision_change(net: Network, group: Placed) -> Iterator[Breach]:
    """Magnets keep 50 m from a group that changes the supervision, or 12 m before one that ends
    it. A warning can be acknowledged before continuous supervision starts."""
    first, last = group.along(group.sign)
    starts, speed = group.changes_to == "continuous", _speed(net, group)
    if len(net.project.groups[group.id].balises) > 1:
        _spacing(group)
    for track in sorted(net.neighbours[group.track]):
        for magnets in net.on_track(net.site.magnets, track):
            place, what = group.sign * magnets.start, f"magnets {magnets.id} are too close"
            if magnets.sign != group.sign:
                continue
            gap = max(first - place, place - last)
            least = _ANTENNA_M if place < first and not starts else _SWITCHING_M
            yield from at_least(what, gap, least, "m")
            if least == _SWITCHING_M and speed > 90 and least <= gap < least * speed / 45:
                net.doubts.append("6.2.1 gives its distance of 50 m only up to 90 km/h")
            if starts and magnets.warning and place < first:
                seconds = net.site.parameters.acknowledge_s
                what += f" to acknowledge their warning in {number(seconds)} s"
                yield from at_least(what, gap, acknowledgement(speed, seconds).value, "m")
