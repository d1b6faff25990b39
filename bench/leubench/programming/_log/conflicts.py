"""Good balises that cannot all be right, as far as the log alone can tell."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from leubench.programming._balise_content import identity, titled
from leubench.programming._log.history import History, Operation
from leubench.programming._work_list.jobs import Place
from leubench.project import DEFAULT, DEFAULT_MARK, FIXED, misnumbered, part_problems, unmarked
from leubench.telegram import UserData, decode


@dataclass(frozen=True)
class Conflict:
    balise: Operation
    later: Operation | None
    """The balise, proven since, that contradicts it. `None` if it contradicts its own place."""
    problem: str = ""
    """What is wrong with the group that they make."""

    def __str__(self) -> str:
        own = f"Conflict: balise {_holding(self.balise)}"
        if self.problem:
            beside = f", beside the later balise {self.later.begun.serial}" if self.later else ""
            return f"{own}{beside}. In its group, {self.problem}."
        if self.later is None:
            return f"{own}, and that header is another place's."
        return f"{own}, but the later balise {_holding(self.later)}."


def conflicts(history: History) -> list[Conflict]:
    """At most one for each balise."""
    found = []
    latest: dict[Hashable, tuple[Hashable, Operation]] = {}
    groups: dict[str, dict[int, Operation]] = {}
    from_zero = _numbered_from_zero(history)
    for each in reversed(history.good()):
        header, place = identity(each.telegram), Place.named(each.begun.place)
        shift = (each.begun.project, place.group) in from_zero
        if header and misnumbered(place.balise, header.n_pig - shift):
            found.append(Conflict(each, None))
            continue
        said = [
            (value, *latest.setdefault(subject, (value, each)))
            for subject, value in _statements(each, place)
        ]
        if rivals := [other for ours, theirs, other in said if ours != theirs]:
            found.append(Conflict(each, rivals[0]))
        elif header:
            later = groups.setdefault(header.group, {})
            members = {header.n_pig + 1: each, **later}
            if problems := part_problems({n: _sent(one) for n, one in members.items()}):
                found.append(Conflict(each, next(iter(later.values()), None), problems[0]))
            else:
                later.setdefault(header.n_pig + 1, each)
    return found[::-1]


def _numbered_from_zero(history: History) -> set[tuple[str, str]]:
    """The projects' groups in which a balise 0 has N_PIG 0, as a table may number them."""
    return {
        (each.begun.project, place.group)
        for each in history.good()
        if (place := Place.named(each.begun.place)).balise == "0"
        and (header := identity(each.telegram))
        and header.n_pig == 0
    }


def _sent(each: Operation) -> dict[str, UserData]:
    on_an_leu = each.kind == "transparent" or not Place.named(each.begun.place).group
    if each.kind == "unknown":
        on_an_leu |= any(packet.nid == DEFAULT_MARK for packet in decode(each.telegram).packets)
    return {DEFAULT: each.telegram} if on_an_leu else {FIXED: unmarked(each.telegram)}


def _statements(each: Operation, place: Place) -> Iterator[tuple[Hashable, Hashable]]:
    """Things that have only one value, each with the value that this balise gives it."""
    project, header = each.begun.project, identity(each.telegram)
    yield ("telegram of the place", project, each.begun.place), each.telegram
    if header:
        yield ("telegram of the identity", header), each.telegram
        yield ("place of the identity", project, header), each.begun.place
    if header and place.group:
        yield ("identity of the group", project, place.group), header[:2]
        yield ("group of the identity", project, header[:2]), place.group


def _holding(each: Operation) -> str:
    return f"{each.begun.serial} holds {titled(each.telegram)} as {each.begun.place}"
