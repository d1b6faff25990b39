"""What a reader would take a PASS to mean, though the run or the data leaves it out."""

from collections.abc import Collection, Iterator, Sequence

from leubench.evidence import Claim, some
from leubench.project import Group, Project
from leubench.telegram import decode

Feeds = Collection[tuple[str, str]]
"""LEU and output."""


def scope_in_words(leus: Collection[str], outputs: Collection[str]) -> str:
    """Such as "LEU B1" or "output 2 of LEUs A, B"."""
    said = all(name.upper().startswith("LEU") for name in leus)
    named = f"LEU{'s' * (len(leus) > 1)} " * (not said) + some(leus, ", ", 5)
    return (
        f"output{'s' * (len(outputs) > 1)} {some(outputs, ', ')} of {named}" if outputs else named
    )


def outside_the_run(project: Project, fed: Feeds, groups: Sequence[Group]) -> Iterator[Claim]:
    chosen, ours = {leu for leu, _ in fed}, {group.id for group in groups}
    outputs = (
        f"{name} of {leu}"
        for leu in sorted(chosen)
        for name in project.leus[leu].outputs
        if (leu, name) not in fed
    )
    for what, names in (
        ("LEUs", [name for name in project.leus if name not in chosen]),
        ("Outputs", list(outputs)),
        ("Groups", [name for name in project.groups if name not in ours]),
    ):
        if names:
            yield Claim(f"{what} left out of this run: {some(names, ', ', 40)}")


def missing_from_the_data(project: Project, fed: Feeds, groups: Sequence[Group]) -> Iterator[Claim]:
    """What the reader had to leave out, and the balises that only a header's N_TOTAL tells of."""
    for remark in (*project.problems, *project.caveats):
        yield Claim(f"In the project data: {remark.rstrip('.')}")
    for each in groups:
        for number, balise in enumerate(each.balises, 1):
            if balise.fixed and balise.kind == "transparent":
                reason = "The project gives only its default telegram."
                yield Claim(
                    f"What an LEU sends to balise {number} of group {each.id}", reason=reason
                )
    ours = {group.id for group in groups}
    given: set[tuple[int, int, int]] = set()
    promised: dict[tuple[int, int, int], None] = {}
    senders = [
        (next(iter(output.telegrams.values())), (leu.id, output.id) in fed)
        for leu in project.leus.values()
        for output in leu.outputs.values()
    ]
    senders += [
        (b.fixed, g.id in ours) for g in project.groups.values() for b in g.balises if b.fixed
    ]
    for telegram, in_run in senders:
        header = decode(telegram).header
        if "NID_BG" in header and header["Q_UPDOWN"]:
            group = (header["NID_C"], header["NID_BG"])
            given.add((*group, header["N_PIG"]))
            promised |= {(*group, place): None for place in range(header["N_TOTAL"] + 1) if in_run}
    for nid_c, nid_bg, place in promised:
        if (nid_c, nid_bg, place) not in given:
            yield Claim(
                f"Balise {place + 1} of group {nid_c}-{nid_bg}",
                reason="Headers promise it, but the project has no fixed or LEU telegram for it.",
            )
