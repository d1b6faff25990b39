"""Whether the telegrams agree with the language and with each other. No site data is needed."""

from collections.abc import Iterator

from leubench.project import Group, group_problems, header_problems
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks.feeds import Feed, feeds, telegrams
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import Sender, index
from leubench.rules._railway.telegram_content import Content
from leubench.rules._rule import Breach, rule
from leubench.telegram import check_group


@rule("SUBSET-026 7", lambda net: [("the project data", net.project.problems)])
def source_data(net: Network, data: tuple[str, tuple[str, ...]]) -> Iterator[Breach]:
    """All that the source holds could be read, and none of it is faulty."""
    return map(Breach, data[1])


@rule("SUBSET-026 7", telegrams)
def language(net: Network, telegram: tuple[Sender, Content]) -> Iterator[Breach]:
    """Every telegram is valid in the ETCS language."""
    for problem in telegram[1].problems:
        yield Breach(problem)
    net.doubts += telegram[1].opaque.values()


@rule("SUBSET-026 7", telegrams)
def unread_packet(net: Network, telegram: tuple[Sender, Content]) -> Iterator[Breach]:
    """The rules read every standard packet that bears on supervision."""
    net.doubts += telegram[1].unread
    return iter(())


@rule("SUBSET-026 8.4", feeds)
def output_identity(net: Network, feed: Feed) -> Iterator[Breach]:
    """All telegrams of an output are those of one balise, or of one loop."""
    seen = index(feed.contents(net).items(), lambda item: _place(item[1]))
    if len(seen) > 1:
        said = (f"{place} ({', '.join(a for a, _ in items)})" for place, items in seen.items())
        yield Breach(f"the headers differ: {'; '.join(said)}")
    is_loop = feed.first(net).is_loop
    if feed.output.loop and not is_loop:
        yield Breach("it feeds a loop, but its telegrams have a balise's header")


def _place(content: Content) -> str:
    country, number = content.identity
    if content.is_loop:
        return f"loop {country}-{number}"
    return f"balise {content.header['N_PIG'] + 1} of group {country}-{number}"


def _senders(net: Network) -> list[tuple[str, list[str]]]:
    """Each identity, with what sends it: groups and loops, or else outputs."""
    owners: dict[str, dict[str, None]] = {}
    for sender, content in net.telegrams:
        output = (
            None if sender.aspect is None else net.project.leus[sender.owner].outputs[sender.output]
        )
        group = output.group if output else sender.owner
        owner = f"group {group}" if group else f"{sender.owner}, output {sender.output}"
        whole = group and not content.is_loop
        identity = "group {}-{}".format(*content.identity) if whole else _place(content)
        owners.setdefault(identity, {})[owner] = None
    for identity, names in owners.items():
        if identity.startswith(
            "balise"
        ):  # in no group of the project, so it must not be one's twin
            names.update(owners.get(identity.partition(" of ")[2], {}))
    return [(identity, list(names)) for identity, names in owners.items()]


@rule("SUBSET-026 8.4", _senders)
def unique_identity(net: Network, sender: tuple[str, list[str]]) -> Iterator[Breach]:
    """No two groups, balises or loops have the same identity."""
    if len(sender[1]) > 1:
        yield Breach(f"it is sent by {' and by '.join(sender[1][:8])}", len(sender[1]), 1)


def _groups(net: Network) -> list[Group | tuple[str, list[Feed]]]:
    """The project's groups, and those that only the headers of other outputs tell of."""
    loose = (feed for feed in feeds(net) if not feed.output.group and not feed.output.loop)
    by_place = index(loose, lambda feed: _place(feed.first(net)))
    balises = [each[0] for place, each in by_place.items() if place.startswith("balise")]
    implied = index(balises, lambda feed: feed.first(net).identity)
    return [
        *net.project.groups.values(),
        *(("group {}-{}".format(*i), f) for i, f in implied.items()),
    ]


@rule("SUBSET-026 3.16.2", _groups)
def group_consistency(net: Network, group: Group | tuple[str, list[Feed]]) -> Iterator[Breach]:
    """The balises of a group make one valid message, whatever the aspect."""
    project = net.project
    if isinstance(group, tuple):
        size = group[1][0].first(net).header["N_TOTAL"] + 1
        if len(group[1]) < size:
            raise UnknownError("the project does not give all balises of the group")
        problems = check_group(
            [list(feed.output.telegrams.values()) for feed in group[1]], net.decoded
        )
    elif group.missing:
        problems = group_problems(project, group, project.telegrams_of)
        net.doubts.append("the project does not give all balises of the group")
    else:
        problems = check_group(
            [list(project.telegrams_of(b).values()) for b in group.balises], net.decoded
        )
        # That covers each aspect of one switched balise. With more, the counters must be in step.
        if problems or sum(balise.leu is not None for balise in group.balises) > 1:
            problems = group_problems(project, group, project.telegrams_of) or problems
        problems = problems or list(header_problems(map(project.telegrams_of, group.balises)))
    return map(Breach, problems)
