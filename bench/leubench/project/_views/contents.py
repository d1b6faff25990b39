"""How a project was understood, as text and as JSON."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from leubench.project._headers import address_of, fingerprint
from leubench.project._model import Project
from leubench.project._readers.mapping import OPEN, SourceMapping
from leubench.project._readers.office_words import DARK_WORDS, bare
from leubench.project._telegram_places import Listed, listing
from leubench.telegram import decode


def contents_json(project: Project) -> dict[str, object]:
    telegrams = [
        {
            "leu": row.sender.leu,
            "aspect": row.aspect,
            "lamps": row.lamps,
            "output": row.sender.output,
            "group": row.sender.group,
            "balise": row.sender.balise,
            "name": row.sender.name,
            "user_data": row.telegram.hex,
        }
        for row in listing(project)
    ]
    return {
        "project": project.name,
        "sources": dict(project.sources),
        "content_hash": project.content_hash,
        "telegrams": telegrams,
        "notes": list(_notes(project)),
        "problems": list(project.problems),
    }


def contents_text(project: Project, path: Path) -> Iterator[str]:
    rows = list(listing(project))
    yield project.name
    yield from (f"SHA-256 of {name}: {value}" for name, value in project.sources.items())
    fed = [row for row in rows if row.sender.leu]
    yield from _table(
        ("LEU", "Output", "Aspect", "Lamps", "Group", "Balise", "Header", "Packets", "Fingerprint"),
        ((r.sender.leu, r.sender.output, r.aspect, _lamps(project, r), *_tail(r)) for r in fed),
    )
    yield from _table(
        ("Name", "Telegram", "Group", "Balise", "Header", "Packets", "Fingerprint"),
        ((r.sender.name, r.aspect, *_tail(r)) for r in rows if not r.sender.leu),
    )
    yield from paragraph("Notes", _notes(project))
    if draft := lamps_draft(project, path):
        yield from ("", f"To give the lamps, complete this and save it as {draft[0].name}:", "")
        yield draft[1].rstrip()
    yield from paragraph("Problems", project.problems)
    counts = (
        counted(len(rows), "telegram"),
        counted(len(project.leus), "LEU"),
        counted(len(project.groups), "group"),
        counted(len(project.problems), "problem"),
    )
    yield from ("", f"{', '.join(counts)}.")


def lamps_draft(project: Project, path: Path) -> tuple[Path, str] | None:
    """The mapping file that would give the lamps, where the project lacks them."""
    aspects = (name for leu in project.leus.values() if not leu.lamps_known for name in leu.aspects)
    lamps = {name: None if bare(name) in DARK_WORDS else OPEN for name in aspects}
    if not lamps:
        return None
    mapping = SourceMapping(path)
    return mapping.path, mapping.draft({"lamps": lamps})


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def paragraph(title: str, lines: Iterable[str]) -> Iterator[str]:
    if listed := list(lines):
        yield from ("", f"{title}:", *(f"  {line}" for line in listed))


def _notes(project: Project) -> Iterator[str]:
    yield from project.notes
    if names := [leu.id for leu in project.leus.values() if not leu.lamps_known]:
        yield f"No lamps are given for {', '.join(names)}. Verify with --field or --readings."
    if names := [leu.id for leu in project.leus.values() if leu.observed]:
        yield f"The telegrams of {', '.join(names)} were learnt from an LEU, and are not approved."
    for group in project.groups.values():
        if group.missing:
            numbers = " and ".join(map(str, group.missing))
            yield f"Group {group.id} is not whole: there is no telegram for balise {numbers}."


def _lamps(project: Project, row: Listed) -> str:
    leu = project.leus[row.sender.leu]
    return row.lamps or "(dark)" * (leu.lamps_known and row.aspect in leu.aspects)


def _tail(row: Listed) -> tuple[str, ...]:
    address = address_of(row.telegram)
    header = f"{address.group}, N_PIG {address.n_pig}" if address else "loop"
    packets = " ".join(str(packet.nid) for packet in decode(row.telegram).packets) or "none"
    return row.sender.group, row.sender.balise, header, packets, fingerprint(row.telegram)


def _table(headings: Sequence[str], body: Iterable[Sequence[str]]) -> Iterator[str]:
    """Without its empty columns."""
    columns = [each for each in zip(headings, *body, strict=True) if any(each[1:])]
    widths = [max(map(len, column)) for column in columns]
    yield from [""] if columns else ()
    for cells in zip(*columns, strict=True):
        yield "  ".join(map(str.ljust, cells, widths)).rstrip()
