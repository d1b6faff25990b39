"""Rack sections (6.26, 6.28)."""

from collections.abc import Iterator

from leubench.project import Feature
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._railway.network import Leg, Network
from leubench.rules._railway.permitted_speeds import RACK_ENTRY_KMH
from leubench.rules._railway.profiles import speed_at
from leubench.rules._rule import RECOMMENDED, SURVEY_M, Breach, at_least, at_most, rule

_BESIDE_M = 20
"""What is taken for "right beside": the regulation gives no figure."""


def _ends(net: Network) -> Iterator[tuple[str, Feature, float]]:
    """Those at which no other rack goes on."""
    for rack in net.site.racks.values():
        others = [r for t in net.neighbours[rack.track] for r in net.on_track(net.site.racks, t)]
        for end in (rack.start, rack.end):
            if not any(other is not rack and other.start <= end <= other.end for other in others):
                yield f"rack {rack.id}", rack, end


@rule("ZBMS 6.26.1", _ends)
def rack_group(net: Network, subject: tuple[str, Feature, float]) -> Iterator[Breach]:
    """At each end of a rack, a fixed group of its own switches the operating mode."""
    _, rack, end = subject
    groups = (g for t in net.neighbours[rack.track] for g in net.on_track(net.site.groups, t))
    gaps = [(max(g.start - end, end - g.end, 0), g) for g in groups if g.purpose == "rack"]
    what = f"no group for the operating mode lies at its end at {net.km(1, end)}"
    if not gaps:
        yield Breach(what)
        return
    gap, group = min(gaps, key=lambda pair: (pair[0], pair[1].id))
    yield from at_most(what, gap, _BESIDE_M, "m")
    if net.feeder(group.id) or group.signal:
        yield Breach(f"group {group.id} is switched, or belongs to a signal")
    if group.changes_to == "continuous":
        yield Breach(f"group {group.id} also starts continuous supervision")


@rule("ZBMS 6.26.1", _ends)
def rack_mode(net: Network, subject: tuple[str, Feature, float]) -> Iterator[Breach]:
    """That group sends the operating mode and the direction of the slope."""
    raise UnknownError("the operating mode lies in packet 44, and no standard variable means it")


def _over_racks(net: Network) -> Iterator[tuple[Leg, Feature]]:
    for leg in net.legs if net.site.racks else ():
        for rack in leg.way.features(net.site.racks, leg.origin, leg.way.end):
            yield leg, rack


def _entries(net: Network) -> Iterator[tuple[Leg, Feature]]:
    for leg, rack in _over_racks(net):
        entry = rack.along(leg.way.sign)[0]
        if leg.origin < entry < leg.way.end and not leg.way.on_rack(entry - SURVEY_M):
            yield leg, rack


@rule("ZBMS 6.28.1", _entries)
def rack_entry(net: Network, subject: tuple[Leg, Feature]) -> Iterator[Breach]:
    """The entry to a rack is supervised at 40 km/h, and no lower unless the track demands it, so
    that no train enters with its brakes applied."""
    leg, rack = subject
    entry = rack.along(leg.way.sign)[0] + SURVEY_M
    given, due = (
        speed_at(leg.supervised(), entry),
        min(RACK_ENTRY_KMH, speed_at(leg.permitted, entry)),
    )
    what = f"the speed at the entry to rack {rack.id} is too"
    yield from at_most(f"{what} high", given, RACK_ENTRY_KMH, "km/h")
    yield from at_least(f"{what} low", given, due // 5 * 5, "km/h")


@rule("ZBMS 6.28.3", _over_racks, RECOMMENDED)
def rack_gradient(net: Network, subject: tuple[Leg, Feature]) -> Iterator[Breach]:
    """Down a rack the gradient is given as 0 ‰, for on-board units that brake as on adhesion."""
    leg, rack = subject
    first, last = rack.along(leg.way.sign)
    for start, end, value in leg.gradients():
        if start < last - SURVEY_M and end > first + SURVEY_M:
            yield from at_least(f"a fall is given on rack {rack.id}", value, 0, "‰")
