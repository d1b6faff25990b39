"""Whether each place's headers say that place, and no two places share an identity.

All of this holds for part of a group too.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from leubench.project._headers import address_in_name, address_of, header_of, usual_address
from leubench.project._model import DEFAULT, Balise, Group, Output, Project
from leubench.telegram import UserData, check_group

Holder = str | tuple[str, str]
"""A group, or an LEU with an output that is in none."""

_MOST_NAMED = 8
_TWIN = {1: 1, 2: -1}
"""By M_DUP, where the duplicate lies."""


def misplaced(project: Project) -> dict[Holder, list[str]]:
    """What is wrong, for each holder of telegrams that it concerns."""
    found: dict[Holder, list[str]] = {}
    holder: Holder
    # By the identity of a group or loop: who uses it, and for which N_PIG if not for all.
    users: dict[str, dict[Holder, set[int] | None]] = {}
    for group in project.groups.values():
        sent = [project.telegrams_of(balise) for balise in group.balises]
        found[group.id] = [*header_problems(sent), *_misnamed(group)]
        for telegram in (each for balise in sent for each in balise.values()):
            users.setdefault(_identity(telegram), {})[group.id] = None
    for holder, output in _outside_groups(project):
        found[holder] = list(_output_problems(output))
        for telegram in output.telegrams.values():
            positions = users.setdefault(_identity(telegram), {}).setdefault(holder, set())
            assert positions is not None
            positions.add(header_of(telegram).get("N_PIG", 0))
    for identity, holders in users.items():
        for holder, others in _sharing(holders):
            names = " and by ".join(map(_name, others[:_MOST_NAMED]))
            found[holder].append(f"its identity, {identity}, is used by {names} too")
    return {holder: problems for holder, problems in found.items() if problems}


def header_problems(balises: Iterable[Mapping[str, UserData]]) -> Iterator[str]:
    """Give a group's balises in order, each with its telegrams by aspect. Some may have none."""
    headers = [
        (number, aspect, header_of(telegram))
        for number, sent in enumerate(balises, 1)
        for aspect, telegram in sent.items()
    ]
    for name in ("NID_C", "NID_BG", "N_TOTAL", "Q_LINK"):
        values = dict.fromkeys(
            (number, header[name])
            for number, aspect, header in headers
            # A default telegram is there to provoke the train's reaction, and may do it this way.
            if name in header and (aspect, name) != (DEFAULT, "Q_LINK")
        )
        if len({value for _, value in values}) > 1:
            listed = ", ".join(f"balise {number} has {value}" for number, value in values)
            yield f"{name} differs within the group: {listed}"
    places = ((n, h["N_PIG"], h["N_TOTAL"]) for n, _, h in headers if "N_PIG" in h)
    for number, position, total in dict.fromkeys(places):
        if misnumbered(str(number), position):
            yield f"balise {number} has N_PIG {position}, where its place needs {number - 1}"
        elif position > total:
            yield f"balise {number} is beyond the {total + 1} that its N_TOTAL gives the group"


def part_problems(members: Mapping[int, Mapping[str, UserData]]) -> list[str]:
    """For a group of which any balises are known, by their numbers from 1."""
    totals = (header_of(t).get("N_TOTAL", 0) + 1 for s in members.values() for t in s.values())
    sent = [members.get(number, {}) for number in range(1, max(*members, *totals) + 1)]
    regular = [[t for aspect, t in each.items() if aspect != DEFAULT] for each in sent]
    return list(header_problems(sent)) or message_problems(regular)


def message_problems(balises: Sequence[Sequence[UserData]]) -> list[str]:
    """As `check_group`. A balise without a telegram is taken to be as harmless as can be."""
    like = next((telegram for each in balises for telegram in each), None)
    if like is None:
        return []
    absent = {number for number, each in enumerate(balises, 1) if not each}
    # An absent balise may be another's duplicate, or send the packet that another's needs.
    excused = [f"balise {number}: " for number in range(1, len(balises) + 1) if absent]
    excused += [
        f"balise {number} has M_DUP"
        for number, each in enumerate(balises, 1)
        if any(number + _TWIN.get(header_of(t).get("M_DUP", 0), 0) in absent for t in each)
    ]
    whole = [each or [_stand_in(like, n_pig)] for n_pig, each in enumerate(balises)]
    return [problem for problem in check_group(whole) if not problem.startswith(tuple(excused))]


def _stand_in(like: UserData, n_pig: int) -> UserData:
    """Of the same group, without packets, as no duplicate, and with the counter that fits all."""
    header = f"{like.bits[:9]}{n_pig:03b}{like.bits[12:15]}00{255:08b}{like.bits[25:50]}"
    return UserData(header.ljust(len(like.bits), "1"))


def misnumbered(balise: str, n_pig: int) -> bool:
    """Balises count from 1, and N_PIG from 0. Any other name of a balise says nothing."""
    return len(balise) == 1 and balise in "012345678" and int(balise) != n_pig + 1


def _misnamed(group: Group) -> Iterator[str]:
    for balise in group.balises:
        address = address_of(balise.fixed) if balise.fixed else None
        if address and address_in_name(balise.name) not in (None, address):
            yield f"the balise called {balise.name} has {address}"


def _outside_groups(project: Project) -> Iterator[tuple[tuple[str, str], Output]]:
    for leu in project.leus.values():
        for output in leu.outputs.values():
            if not output.group:
                yield (leu.id, output.id), output


def implied_groups(project: Project) -> Iterator[Group]:
    """Outputs in no group still make groups, by their headers."""
    groups: dict[str, dict[int, Balise]] = {}
    for (leu, _), output in _outside_groups(project):
        if address := usual_address(output.telegrams.values()):
            members = groups.setdefault(address.group, {})
            members[address.n_pig] = Balise(None, leu, output.id)
            for telegram in output.telegrams.values():
                for n_pig in range(max(header_of(telegram).get("N_TOTAL", 0), address.n_pig) + 1):
                    members.setdefault(n_pig, Balise())
    for name, members in groups.items():
        yield Group(name, tuple(members[n_pig] for n_pig in sorted(members)))


def _output_problems(output: Output) -> Iterator[str]:
    if output.loop and any(map(address_of, output.telegrams.values())):
        yield "it feeds a loop, but a telegram has a balise's header"
    aspects: dict[str, list[str]] = {}
    for aspect, telegram in output.telegrams.items():
        aspects.setdefault(str(address_of(telegram) or _identity(telegram)), []).append(aspect)
    if len(aspects) > 1:
        usual = max(
            aspects, key=lambda sender: (aspects[sender] != [DEFAULT], len(aspects[sender]))
        )
        for sender in (each for each in aspects if each != usual):
            names = ", ".join(aspects[sender])
            whose = "the default telegram" if names == DEFAULT else f"the telegram for {names}"
            yield f"{whose} has {sender}, but the LEU sends {usual}"


def _identity(telegram: UserData) -> str:
    header = header_of(telegram)
    return ", ".join(f"{n} {header[n]}" for n in ("NID_C", "NID_BG", "NID_LOOP") if n in header)


def _sharing(holders: Mapping[Holder, set[int] | None]) -> Iterator[tuple[Holder, list[Holder]]]:
    """Outputs in no group may be different balises of one group that the data does not name."""
    for holder, ours in holders.items():
        others = [
            other
            for other, theirs in holders.items()
            if other != holder and (ours is None or theirs is None or ours & theirs)
        ]
        if others:
            yield holder, others


def _name(holder: Holder) -> str:
    return f"group {holder}" if isinstance(holder, str) else "LEU {}, output {}".format(*holder)
