"""Linking, and the window in which a group is expected (6.10, 6.11)."""

from collections.abc import Iterator

from leubench.project import DISTANT, MAIN, Placed
from leubench.rules._calculations.odometry import CALIBRATED_M, USUAL_M
from leubench.rules._checks.subjects import legs
from leubench.rules._railway.linking_chain import receptions
from leubench.rules._railway.network import Leg, Network
from leubench.rules._railway.train_message import NO_REACTION, TRIP, Link
from leubench.rules._rule import DEMANDED, RECOMMENDED, Breach, at_least, at_most, rule


def _within_supervision(net: Network) -> Iterator[Leg]:
    for leg in net.legs:
        way = leg.way
        in_station = way.route.start.role in ("entry", "section")
        handed_on = way.announcers and leg.post is not way.announcers[-1]
        if way.last_group and not handed_on and (leg.is_distant or in_station or way.loops):
            yield leg


@rule("ZBMS 6.10", _within_supervision)
def linking(net: Network, leg: Leg) -> Iterator[Breach]:
    """Linking leads without a gap to the next main signal's group where a loop lies before it. It
    should also from a distant signal, and within a station."""
    way = leg.way
    level = DEMANDED if way.loops else RECOMMENDED
    if not any(leg.linked(place, link) is way.last_group for _, place, link in leg.links()):
        what = f"nothing links the group of {way.route.end.id} on {way.name}"
        yield Breach(what, level=level)
    elif not leg.infill:
        for group, reception in receptions(leg):
            if reception == "unexpected":
                yield Breach(f"nothing links group {group.id} on {way.name}", level=level)


@rule("ZBMS 6.10, 6.11", legs)
def link_skip(net: Network, leg: Leg) -> Iterator[Breach]:
    """Linking passes over no group that has data for the train, unless its header says unlinked."""
    for group, reception in receptions(leg):
        if reception == "ignored":
            yield Breach(f"the linking skips group {group.id} on {leg.way.name}, so it is ignored")


def _links(net: Network, leg: Leg) -> Iterator[tuple[str, Link, float, Placed | None]]:
    """Each link with its sender, the place at which it expects a group, and that group."""
    for sender, place, link in leg.links():
        name = leg.name if sender is leg.group else f"group {sender.id}"
        group = leg.linked(place, link)
        if group is None and place > leg.way.end:
            onward = (g for way in net.leaving[leg.way.route.end.id] for g in way.groups)
            group = next((g for g in onward if net.identity(g.id) == link.identity), None)
            if group is None:
                net.doubts.append("a link points beyond the routes of the site data")
                continue
        if group is None and leg.way.route.end.outside and link.identity not in net.identities:
            net.doubts.append("a link points to a group of a neighbouring project")
            continue
        yield name, link, place, group


@rule("ZBMS 6.11", legs)
def link_distance(net: Network, leg: Leg) -> Iterator[Breach]:
    """A linked group lies on the route, in the stated orientation, and within the link's accuracy
    of the stated distance."""
    way = leg.way
    for name, link, place, group in _links(net, leg):
        if group is None:
            said = "{}-{}".format(*link.identity) if link.identity else "of unknown identity"
            yield Breach(f"it links a group {said} that is not on {way.name}", object=name)
            continue
        what = f"it expects group {group.id} at {way.km(place)}, not {way.km(way.place(group))}"
        yield from at_most(what, abs(place - way.place(group)), link.accuracy, "m", object=name)
        alone = len(net.project.groups[group.id].balises) == 1
        if not alone and link.nominal not in (None, group.sign == way.sign):
            yield Breach(f"it expects group {group.id} the other way round", object=name)
        if not all(content.header.get("Q_LINK") for content in way.message(group).contents):
            yield Breach(f"it links group {group.id}, whose header says unlinked", object=name)


@rule("ZBMS 6.11", legs)
def link_reaction(net: Network, leg: Leg) -> Iterator[Breach]:
    """Missing a main signal's group trips the train; missing a distant signal's or a calibration
    balise does not. The accuracy is at least 5 m, or 1 m for a calibration balise."""
    for name, link, _, group in _links(net, leg):
        if group is None:
            continue
        post = net.post_of(group) if group.purpose == "signal" else None
        role = post.role if post and post.sign == leg.way.sign else None
        calibrates = group.purpose == "calibration"
        due = TRIP if role in MAIN else NO_REACTION if role in DISTANT or calibrates else None
        if due and link.reaction is None:
            net.doubts.append("no field of packet 44 is marked as Q_LINKREACTION")
        elif due and link.reaction != due:
            what = f'the reaction for group {group.id} is "{link.reaction}", not "{due}"'
            yield Breach(what, object=name)
        least, what = CALIBRATED_M if calibrates else USUAL_M, f"the window for group {group.id}"
        yield from at_least(f"{what} is too narrow", link.accuracy, least, "m", object=name)
