"""How a train is released from its braking curve (6.6), and the system's own speeds (6.8, 6.9)."""

from collections.abc import Iterator

from leubench.project import Post, Release
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks.overlaps import danger
from leubench.rules._checks.subjects import main_signals, targets
from leubench.rules._railway.network import Leg, Network
from leubench.rules._rule import DEMANDED, RECOMMENDED, Breach, Level, at_least, at_most, rule

_TOP_RELEASE_KMH, _CREEP_KMH = 40, 10


def _modes(post: Post) -> frozenset[Release]:
    if post.release is None:
        raise UnknownError(f"signal {post.id} has no `release`")
    return post.release


@rule("ZBMS 6.6.1, 6.6.4", targets)
def release_mode(net: Network, post: Post) -> Iterator[Breach]:
    """A target with a loop has neither manual release nor approach; any other has approach."""
    modes, has_loop = _modes(post), bool(net.loops_of[post.id])
    for mode, there in (("loop", has_loop), ("infill", bool(net.infill_of[post.id]))):
        if (mode in modes) != there:
            state = "has one that `release` does not list" if there else "has none"
            yield Breach(f"release by {mode}: the signal {state}")
    if has_loop and (others := sorted(modes & {"manual", "approach"})):
        yield Breach(f"{' and '.join(others)} release is excluded where there is a loop")
    if not has_loop and "approach" not in modes:
        yield Breach("without a loop, a train has to be let up to the target at approach speed")
    if has_loop and "infill" in modes:
        yield Breach("an infill group is of no use beside a loop", level=RECOMMENDED)


def _may_depart(net: Network) -> list[Post]:
    return [
        post for post in main_signals(net) if post.group_signal or post.role in ("exit", "section")
    ]


@rule("ZBMS 6.6.2", _may_depart)
def departure_prevention(net: Network, post: Post) -> Iterator[Breach]:
    """A group signal has a loop, as has a track's signal behind a platform. Manual release with a
    sufficient overlap is tolerated there."""
    if net.loops_of[post.id]:
        return
    platforms = net.on_track(net.site.platforms, post.track)
    if post.group_signal:
        yield Breach("it stands for a group signal, and has no loop")
    elif before := [p.id for p in platforms if p.along(post.sign)[0] < post.sign * post.at]:
        level = RECOMMENDED if "manual" in _modes(post) else DEMANDED
        yield Breach(f"it stands behind platform {before[0]}, and has no loop", level=level)


def _manual(net: Network) -> list[Post]:
    return [post for post in main_signals(net) if post.release is None or "manual" in post.release]


def release_kmh(post: Post) -> float:
    if post.release_kmh is None:
        raise UnknownError("the site data gives no release_kmh")
    return post.release_kmh


@rule("ZBMS 6.6.3", _manual)
def manual_release(net: Network, post: Post) -> Iterator[Breach]:
    """The release speed is at most 40 km/h, and a train that is tripped at it stops before the
    danger point."""
    _modes(post)
    speed, group = release_kmh(post), net.site.groups.get(post.group or "")
    yield from at_most("the release speed is too high", speed, _TOP_RELEASE_KMH, "km/h")
    if (usual := net.site.parameters.release_kmh) and speed != usual:
        yield Breach("the release speed is not the network's", speed, usual, "km/h", RECOMMENDED)
    if group is None or not net.arriving[post.id]:
        raise UnknownError(f"signal {post.id} has no group, or no route to it")
    signal, tripped = post.sign * post.at, group.along(post.sign)[1] + net.train.antenna_m
    stop = max(way.stopping_place(tripped, speed) for way in net.arriving[post.id])
    what = "a train that is tripped at the release speed stops beyond the danger point"
    yield from at_most(what, stop - signal, danger(post) - signal, "m")


@rule("ZBMS 6.6.3", _manual)
def release_area(net: Network, post: Post) -> Iterator[Breach]:
    """Manual release is possible only where the signal is in sight."""
    _modes(post)
    if post.release_from is None or post.visible_from is None:
        raise UnknownError("the signal has no release_from_m or no visible_from_m")
    area, sight = abs(post.at - post.release_from), abs(post.at - post.visible_from)
    yield from at_most("release starts before the signal is in sight", area, sight, "m")


def _stopping(net: Network) -> list[Leg]:
    return [leg for leg in net.legs if not leg.image.next]


@rule("ZBMS 6.6.1, 6.6.3, 6.6.4", _stopping)
def release_speed(net: Network, leg: Leg) -> Iterator[Breach]:
    """An authority that ends in a stop has the release speed of its signal's mode: none with a
    loop. Towards a neighbour's signal too, it is at most 40 km/h."""
    authority, end = leg.authority(), leg.way.route.end
    if authority.target_speed:
        return
    given = authority.release
    if given is None and leg.message.by_layout("authority"):
        raise UnknownError("no field of packet 44 is marked as V_RELEASEDP")
    if isinstance(given, str):
        raise UnknownError(f'the release speed is "{given}"')
    what = f"the release speed is too high for {end.id}"
    if (given or 0) > _TOP_RELEASE_KMH:
        yield Breach(what, given, _TOP_RELEASE_KMH, "km/h")
        return
    if end.outside and not given:
        return
    modes = _modes(end)
    approach = (net.site.parameters.approach_kmh or _CREEP_KMH) if "approach" in modes else 0
    due = release_kmh(end) if "manual" in modes else approach
    yield from at_most(what, given or 0, due, "km/h")
    if end.outside:
        if "manual" in modes:
            raise UnknownError("the stop after manual release is for the neighbour to check")
    elif leg.is_distant or not leg.way.announcers:
        level = RECOMMENDED if given else DEMANDED
        what = f"the release speed is too low for {end.id}"
        yield from at_least(what, given or 0, due // 5 * 5, "km/h", level=level)


_Parameter = tuple[str, float | None, bool, Level]
"""Name, value, whether a lower value deviates too, and level."""


def _parameters(net: Network) -> list[_Parameter]:
    given = net.site.parameters
    return [
        ("approach_kmh", given.approach_kmh, False, RECOMMENDED),
        ("loop_failure_kmh", given.loop_failure_kmh, True, DEMANDED),
        ("reduced_kmh", given.reduced_kmh, True, DEMANDED),
        ("shunting_change_kmh", given.shunting_change_kmh, True, DEMANDED),
    ]


@rule("ZBMS 6.8.1, 6.6.2, 6.6.4, 6.9", _parameters)
def system_speeds(net: Network, parameter: _Parameter) -> Iterator[Breach]:
    """The speeds for approach, a failed loop, staff responsibility and a change to or from
    shunting are 10 km/h."""
    _, value, exact, level = parameter
    if value is None:
        raise UnknownError("the site data does not give this parameter")
    if value > _CREEP_KMH or (exact and value < _CREEP_KMH):
        yield Breach("the speed deviates", value, _CREEP_KMH, "km/h", level)
