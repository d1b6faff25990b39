"""What the telegrams of a project say about each other: groups, and loops with their markers."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from leubench.project._headers import header_of
from leubench.project._model import DEFAULT, Balise, Group, Project
from leubench.telegram import UserData, check_group, decode

LOOP_ANNOUNCEMENT = 134


def group_problems(
    project: Project, group: Group, telegrams_of: Callable[[Balise], Mapping[str, UserData]]
) -> list[str]:
    """Check every message that the group can send while its LEUs work.

    Balises behind the same lamps always show the same aspect, so they are checked aspect by aspect.
    Of a group with missing balises, only the headers of the others are checked.
    """
    if group.missing:
        return list(_part_problems([telegrams_of(balise) for balise in group.balises]))
    sent = [{a: t for a, t in telegrams_of(b).items() if a != DEFAULT} for b in group.balises]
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
        for problem in check_group(balises):
            problems.setdefault(str(problem), where)
    return [where + problem for problem, where in problems.items()]


def _part_problems(balises: Sequence[Mapping[str, UserData]]) -> Iterator[str]:
    headers = [
        (number, header_of(telegram))
        for number, sent in enumerate(balises, 1)
        for aspect, telegram in sent.items()
        if aspect != DEFAULT
    ]
    for name in ("NID_C", "NID_BG", "N_TOTAL", "Q_LINK"):
        if len({header.get(name) for _, header in headers}) > 1:
            listed = dict.fromkeys(f"balise {n} has {header.get(name)}" for n, header in headers)
            yield f"{name} differs within the group: {', '.join(listed)}"
    for number, position in dict.fromkeys((n, header.get("N_PIG")) for n, header in headers):
        if position not in (None, number - 1):
            yield f"balise {number} has N_PIG {position}, where its place needs {number - 1}"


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
