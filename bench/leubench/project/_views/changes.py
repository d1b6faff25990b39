"""The changes between two revisions, as text and as JSON."""

from collections.abc import Iterator

from leubench.project._model import FIXED
from leubench.project._revisions import Change, Revisions
from leubench.project._telegram_places import Sender
from leubench.project._views.contents import counted, paragraph


def _place(sender: Sender) -> dict[str, str]:
    return {key: getattr(sender, key) for key in ("leu", "output", "group", "balise", "name")}


def changes_json(result: Revisions) -> dict[str, object]:
    changes = [
        {
            "change": change.what,
            **_place(change.sender),
            "aspect": change.aspect,
            "old": change.old.hex if change.old else "",
            "new": change.new.hex if change.new else "",
            "details": list(change.details),
        }
        for change in result.changes
    ]
    return {
        "differ": result.differ,
        "old": dict(result.old.sources),
        "new": dict(result.new.sources),
        "changes": changes,
        "unchanged": result.unchanged,
        "program": list(map(_place, result.to_program)),
        "load": result.to_load,
        "renamed": [{"old": _place(old), "new": _place(new)} for old, new in result.renamed],
        "other_changes": list(result.others),
        "not_covered": list(result.not_compared),
    }


def changes_text(result: Revisions) -> Iterator[str]:
    yield f"From {next(iter(result.old.sources))} to {next(iter(result.new.sources))}"
    changes = result.changes
    for title, chosen in (
        ("Balises to program", [c for c in changes if c.in_balise and c.new]),
        ("Balise telegrams that are gone", [c for c in changes if c.in_balise and not c.new]),
        ("Telegrams in LEUs", [c for c in changes if not c.in_balise]),
    ):
        yield from paragraph(title, (line for change in chosen for line in _lines(change)))
    yield from paragraph("LEUs to load", result.to_load)
    yield from paragraph("Other changes", result.others)
    renamed = [f"{old} is now {new}" for old, new in result.renamed]
    shown = renamed if len(renamed) <= 10 else [*renamed[:9], f"and {len(renamed) - 9} more"]
    yield from paragraph("Matched by their headers, under other names", shown)
    yield from paragraph("Faults in the data, and what was not compared", result.not_compared)
    yield ""
    same = f"{result.unchanged} unchanged"
    if changes:
        work = f"{counted(len(result.to_program), 'balise')} to program"
        work += f", {counted(len(result.to_load), 'LEU')} to load" * bool(result.new.leus)
        yield f"Telegrams: {len(changes)} different, {same}. {work}."
    else:
        scope = " of those compared" * bool(result.not_compared)
        yield f"Telegrams: none different{scope}, {same}."


def _lines(change: Change) -> Iterator[str]:
    sender = change.sender
    place = str(sender) + f" (group {sender.group}, balise {sender.balise})" * bool(
        sender.leu and sender.group
    )
    yield f"{place}{f', {change.aspect}' * (change.aspect != FIXED)}: {change.what}"
    yield from (f"    {detail}" for detail in change.details)
