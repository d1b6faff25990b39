"""What the telegrams of a project say about each other: groups, and loops with their markers."""

from collections.abc import Callable, Iterator, Mapping

from leubench.project._header_checks import (
    Holder,
    header_problems,
    implied_groups,
    message_problems,
    misplaced,
)
from leubench.project._headers import with_packets
from leubench.project._model import DEFAULT, DEFAULT_MARK, RESERVED, Balise, Group, Project
from leubench.telegram import UserData, check_group, decode

LOOP_ANNOUNCEMENT = 134


def group_problems(
    project: Project, group: Group, telegrams_of: Callable[[Balise], Mapping[str, UserData]]
) -> list[str]:
    """Check every message that the group can send while its LEUs work.

    Balises behind the same lamps always show the same aspect, so they are checked aspect by aspect.
    A missing balise is taken to be as harmless as can be, so the others are still checked.
    """
    headers = list(header_problems(map(telegrams_of, group.balises)))
    sent = [{a: t for a, t in telegrams_of(b).items() if a != DEFAULT} for b in group.balises]
    if group.missing and headers:
        return headers
    wired = [project.leus[b.leu].wired_as if b.leu else None for b in group.balises]
    messages: dict[str, list[list[UserData]]] = {}
    for leu, telegrams in zip(wired, sent, strict=True):
        for aspect in telegrams if leu else ():
            messages[f"{leu}, aspect {aspect}: "] = [
                [other[aspect]] if feeder == leu and aspect in other else list(other.values())
                for feeder, other in zip(wired, sent, strict=True)
            ]
    problems: dict[str, str] = {}
    for where, balises in (messages or {"": [list(each.values()) for each in sent]}).items():
        for problem in (message_problems if group.missing else check_group)(balises):
            problems.setdefault(problem, where)
    return [where + problem for problem, where in problems.items()] or headers


def unfit_holders(project: Project) -> dict[Holder, list[str]]:
    """What is wrong with each group, and with each output that is in none."""
    found = misplaced(project)
    for group in project.groups.values():
        found[group.id] = found.get(group.id) or _problems_by_role(project, group)
    for group in implied_groups(project):
        problems = _problems_by_role(project, group)
        for holder in ((b.leu, b.output) for b in group.balises if b.leu and b.output):
            found.setdefault(holder, [f"in group {group.id}, {each}" for each in problems])
    return found


def _problems_by_role(project: Project, group: Group) -> list[str]:
    """Packet 254 excuses nothing in a telegram that the data gives as a regular one."""

    def by_role(balise: Balise) -> Mapping[str, UserData]:
        sent = project.telegrams_of(balise)
        if balise.fixed and balise.kind != "fixed":
            return sent
        return {aspect: t if aspect in RESERVED else unmarked(t) for aspect, t in sent.items()}

    return group_problems(project, group, by_role)


def unmarked(telegram: UserData) -> UserData:
    """Without the packet that marks a default telegram."""
    packets = decode(telegram).packets
    kept = [packet.bits for packet in packets if packet.nid != DEFAULT_MARK]
    return telegram if len(kept) == len(packets) else with_packets(telegram, kept)


def all_telegrams(project: Project) -> Iterator[UserData]:
    for leu in project.leus.values():
        for output in leu.outputs.values():
            yield from output.telegrams.values()
    for group in project.groups.values():
        yield from (balise.fixed for balise in group.balises if balise.fixed)


def announced_keys(project: Project) -> dict[tuple[int, int], set[int]]:
    """The keys that the project's balises announce, by the loop's NID_C and NID_LOOP."""
    keys: dict[tuple[int, int], set[int]] = {}
    for telegram in map(decode, set(all_telegrams(project))):
        for packet in telegram.packets:
            values = packet.values
            if packet.nid == LOOP_ANNOUNCEMENT and "Q_SSCODE" in values:
                identity = (telegram.header["NID_C"], values["NID_LOOP"])
                keys.setdefault(identity, set()).add(values["Q_SSCODE"])
    return keys


def loop_identity(telegram: UserData) -> tuple[int, int] | None:
    header = decode(telegram).header
    return (header["NID_C"], header["NID_LOOP"]) if "NID_LOOP" in header else None
