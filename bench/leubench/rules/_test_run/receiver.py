"""What the train makes of the groups and loops that it passes (6.7, 6.10, 6.11)."""

from dataclasses import dataclass

from leubench.project import Cable, Placed
from leubench.rules._calculations.worked_result import number
from leubench.rules._railway.train_message import TRIP, Link, Message
from leubench.rules._test_run.journey import Journey
from leubench.rules._test_run.onboard import Onboard
from leubench.telegram import check_group


@dataclass(frozen=True)
class Incident:
    kind: str
    object: str
    message: str
    place: float


class Receiver:
    def __init__(self, journey: Journey, onboard: Onboard, rejected: dict[int, str]) -> None:
        """`rejected` remembers, by message, why a train does not accept it."""
        self._journey, self._onboard, self._rejected = journey, onboard, rejected
        self.incidents: list[Incident] = []
        self.tripped: str | None = None
        """By `stop`, a signal's order, or by `linking`."""

    def _report(self, kind: str, name: str, message: str, place: float) -> None:
        self.incidents.append(Incident(kind, name, message, place))

    def _miss(self, link: Link, name: str, message: str, place: float) -> None:
        self._report("missed group", name, message, place)
        if link.reaction == TRIP:
            self.tripped = "linking"

    def watch(self, real: float) -> None:
        """Give up the groups whose window has passed. A group is known by its first balise, but
        only once its last is read, so one that is being passed is waited for."""
        way, links = self._journey.last, self._onboard.links
        while links:
            believed, doubt = self._onboard.locate(real)
            if believed - doubt <= links[0][0]:
                return
            if any(
                g.along(way.sign)[0] <= real <= g.along(way.sign)[1] for g in self._journey.groups
            ):
                return
            self._not_found(links.pop(0)[1], real)

    def _not_found(self, link: Link, real: float) -> None:
        net = self._journey.net
        known = (g.id for g in self._journey.groups if net.identity(g.id) == link.identity)
        name = next(
            known, "{}-{}".format(*link.identity) if link.identity else "of unknown identity"
        )
        self._miss(link, f"group {name}", "it is not found within its window", real)

    def _why_rejected(self, message: Message, balises: int) -> str:
        if id(message) not in self._rejected:
            problems = [problem for content in message.contents for problem in content.problems]
            if len(message.contents) < balises:
                problems = ["a balise is silent"]
            elif not problems and not message.contents[0].is_loop:
                problems = check_group(
                    [[c.telegram.user_data] for c in message.contents], self._journey.net.decoded
                )
            self._rejected[id(message)] = "; ".join(problems)
        return self._rejected[id(message)]

    def _expected(self, group: Placed, message: Message) -> bool:
        """Whether linking lets the group through. If so, the train learns its place from it."""
        onboard, real = self._onboard, self._journey.last.place(group)
        (believed, doubt), name = onboard.locate(real), f"group {group.id}"
        identity = message.contents[0].identity
        index = next(
            (i for i, (_, ln) in enumerate(onboard.links) if ln.identity == identity), None
        )
        if index is None and onboard.links[0][1].identity is None:
            index = 0 if believed + doubt >= onboard.links[0][0] else None
        if index is None:
            direction = self._journey.last.sign * group.sign
            if any(key[0] == direction for c in message.contents for key in c.parts):
                self._report(
                    "missed group", name, "it is not in the linking, so it is ignored", real
                )
            return False
        for _, skipped in onboard.links[:index]:
            self._not_found(skipped, real)
        expected, link = onboard.links[index]
        del onboard.links[: index + 1]
        if abs(believed - expected) > doubt:
            off = (
                f"{number(abs(believed - expected))} m {'late' if believed > expected else 'early'}"
            )
            self._miss(
                link, name, f"it is read {off}, outside its window of ±{number(doubt)} m", real
            )
        elif len(message.contents) > 1 and link.nominal not in (
            None,
            group.sign == self._journey.last.sign,
        ):
            self._miss(link, name, "it is passed the other way round than linked", real)
        else:
            onboard.fix(real, expected, link.accuracy)
            return True
        return False

    def pass_group(self, group: Placed) -> None:
        journey, onboard = self._journey, self._onboard
        message, real = journey.message(group), journey.last.place(group)
        if why := self._why_rejected(message, len(journey.net.project.groups[group.id].balises)):
            self._report("missed group", f"group {group.id}", f"it is rejected: {why}", real)
            self.tripped = "linking"
            return
        left_open = False
        if message.contents[0].header["Q_LINK"] and onboard.links:
            left_open = onboard.links[0][1].identity is None
            if not self._expected(group, message):
                return
        elif message.speed():
            onboard.fix(real, onboard.locate(real)[0])
        if message.speed() == 0:
            self.tripped = self.tripped or "stop"
            return
        onboard.take(message, onboard.locate(real)[0], left_open=left_open)
        if group.purpose == "infill" or message.has_infill:
            self._infill(journey.message(group, infill=True), f"group {group.id}", real)

    def enter_loop(self, cable: Cable) -> None:
        net, name = self._journey.net, f"loop {cable.id}"
        real, key = cable.along(self._journey.last.sign)[0], net.project.loops[cable.id].key
        message = self._journey.loop_message(cable)
        why = self._why_rejected(message, 1)
        if why or not message.contents[0].is_loop:
            cause = why if message.contents else "it sends nothing"
            self._report("silent loop", name, cause or "it sends a balise's telegram", real)
            return
        said = [
            a for a in self._onboard.loops if a.identity in (None, message.contents[0].identity)
        ]
        if any(announcement.key == key for announcement in said):
            self._infill(message, name, real)
        elif said:
            cause = f"the train listens with key {said[0].key}, and the loop sends with {key}"
            self._report("silent loop", name, cause, real)
        else:
            self._report("silent loop", name, "no accepted group has announced it", real)

    def _infill(self, message: Message, name: str, real: float) -> None:
        speed = message.speed()
        if speed is None:
            return
        links, reference = self._onboard.links, message.reference()
        group = self._journey.way_at(real).last_group
        ahead = self._journey.net.identity(group.id) if group else None
        if reference is None and message.by_layout("authority"):
            reference = ahead
        origin = next(
            (place for place, ln in links if reference and ln.identity == reference), None
        )
        kind = "silent loop" if name.startswith("loop") else "missed group"
        if origin is None:
            cause = "its data is located from a group that is not in the linking"
            self._report(kind, name, cause, real)
        elif speed:
            self._onboard.take(message, origin)
        elif reference != ahead:
            self._report(kind, name, "its stop order is located from another signal's group", real)
