"""What changed between two revisions of a project, and what a crew has to do about it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from leubench.base import find, fold
from leubench.project._content_hash import content_hash
from leubench.project._headers import Address, usual_address
from leubench.project._model import DEFAULT, FIXED, Group, Leu, Limits, Project
from leubench.project._readers.office_words import bare
from leubench.project._telegram_places import Listed, Sender, listing, sender_of
from leubench.telegram import UserData, diff

What = Literal["changed", "added", "removed"]
_Sent = dict[Sender, dict[str, Listed]]


@dataclass(frozen=True)
class Change:
    what: What
    sender: Sender
    aspect: str
    old: UserData | None
    new: UserData | None
    details: tuple[str, ...]

    @property
    def in_balise(self) -> bool:
        """It is in a balise's memory. Every other telegram is in an LEU."""
        return self.aspect in (FIXED, DEFAULT)


@dataclass(frozen=True)
class Revisions:
    old: Project
    new: Project
    changes: tuple[Change, ...]
    unchanged: int
    renamed: tuple[tuple[Sender, Sender], ...]
    others: tuple[str, ...]
    """Changes that are not those of a telegram."""
    not_compared: tuple[str, ...]

    @property
    def differ(self) -> bool:
        return bool(self.changes or self.others)

    @property
    def to_program(self) -> list[Sender]:
        return [change.sender for change in self.changes if change.in_balise and change.new]

    @property
    def to_load(self) -> list[str]:
        changed = {c.sender.leu for c in self.changes if not c.in_balise}
        changed |= {name for name, leu in self.new.leus.items() if _rewired(self.old, leu)}
        return [name for name in self.new.leus if name in changed]


def compare_revisions(old: Project, new: Project) -> Revisions:
    before, after = _by_sender(old), _by_sender(new)
    pairs = _pairs(before, after)
    # What a reader had to leave out is not gone from the track.
    unknown = _missing(new)
    changes: list[Change] = []
    unchanged = 0
    for sender, sent in after.items():
        earlier = before[pairs[sender]] if sender in pairs else {}
        for was, now in _rows(earlier, sent):
            if change := _change(sender, was, now, old, new):
                changes.append(change)
            else:
                unchanged += 1
    paired = set(pairs.values())
    left_out = {*map(_key, unknown), *(sender.name for sender in unknown if sender.name)}
    lost = []
    for sender, sent in before.items():
        if sender not in paired and left_out & {_key(sender), sender.name}:
            lost.append(f"{sender} had a telegram, and the new revision gives none that is usable.")
        elif sender not in paired:
            changes += (Change("removed", sender, a, r.telegram, None, ()) for a, r in sent.items())
    not_compared = [f"{sender}: the new revision gives no telegram." for sender in unknown]
    not_compared += [f"In {new.name}: {problem}" for problem in (*new.problems, *new.caveats)]
    if old.problems:
        not_compared.append(f"{old.name} has problems of its own, which `leubench show` lists.")
    renamed = tuple(
        (was, now)
        for now, was in pairs.items()
        if _key(was) != _key(now) and not (now.name and was.name == now.name)
    )
    others = (*lost, *_others(old, new))
    return Revisions(old, new, tuple(changes), unchanged, renamed, others, tuple(not_compared))


def _by_sender(project: Project) -> _Sent:
    sent: _Sent = {}
    for row in listing(project):
        sent.setdefault(row.sender, {})[row.aspect] = row
    return sent


def _missing(project: Project) -> list[Sender]:
    groups = project.groups.values()
    return [sender_of(g, number, g.balises[number - 1]) for g in groups for number in g.missing]


def _key(sender: Sender) -> tuple[str, ...]:
    if sender.leu:
        return "leu", sender.leu.casefold(), sender.output.casefold()
    return "group", sender.group.casefold(), str(sender.number)


def _pairs(before: _Sent, after: _Sent) -> dict[Sender, Sender]:
    """Each new sender's old self: by its name, or by its header where the name has changed."""
    named = {_key(sender): sender for sender in before}
    pairs = {sender: named[_key(sender)] for sender in after if _key(sender) in named}
    old_rest = _by_address(before, set(pairs.values()))
    for address, senders in _by_address(after, set(pairs)).items():
        earlier = old_rest.get(address, [])
        is_clear = address and len(senders) == len(earlier) == 1
        if is_clear and bool(senders[0].leu) == bool(earlier[0].leu):
            pairs[senders[0]] = earlier[0]
    return pairs


def _by_address(sent: _Sent, done: set[Sender]) -> dict[Address | None, list[Sender]]:
    senders: dict[Address | None, list[Sender]] = {}
    for sender, rows in sent.items():
        if sender not in done:
            address = usual_address(row.telegram for row in rows.values())
            senders.setdefault(address, []).append(sender)
    return senders


def _rows(
    before: Mapping[str, Listed], after: Mapping[str, Listed]
) -> Iterator[tuple[Listed | None, Listed | None]]:
    rest = dict(before)
    for aspect, row in after.items():
        known = find(aspect, rest) or _same_letters(aspect, rest, after)
        yield (rest.pop(known) if known else None), row
    yield from ((row, None) for row in rest.values())


def _same_letters(aspect: str, rest: Mapping[str, Listed], after: Mapping[str, Listed]) -> str:
    """A balise has one memory, whatever its type; and a file's name may lack accents."""
    memory = (FIXED, DEFAULT)
    alike = (a for a in rest if bare(a) == bare(aspect) or (a in memory and aspect in memory))
    return next((name for name in alike if not find(name, after)), "")


def _change(
    sender: Sender, was: Listed | None, now: Listed | None, old: Project, new: Project
) -> Change | None:
    if was and not now:
        return Change("removed", sender, was.aspect, was.telegram, None, ())
    assert now is not None
    if not was:
        return Change("added", sender, now.aspect, None, now.telegram, ())
    details = [
        f"{each.where} {each.field}".rstrip()
        + f": {each.expected} -> {each.read}"
        + " (LESS RESTRICTIVE)" * (each.effect == "less restrictive")
        for each in diff(was.telegram, now.telegram, new.layouts)
    ]
    if {was.aspect, now.aspect} == {FIXED, DEFAULT}:
        details.append(f"the balise is now {'fixed' if now.aspect == FIXED else 'transparent'}")
    feeders = (old.leus[was.sender.leu], new.leus[sender.leu]) if sender.leu else ()
    relit = set(was.lamps.split("+")) != set(now.lamps.split("+"))
    if relit and all(leu.lamps_known for leu in feeders):
        details.append(f"lamps: {was.lamps or 'dark'} -> {now.lamps or 'dark'}")
    if not details:
        return None
    return Change("changed", sender, now.aspect, was.telegram, now.telegram, tuple(details))


def _rewired(old: Project, leu: Leu) -> bool:
    """Whether other inputs or other lamp patterns select its telegrams."""
    earlier = old.leus.get(find(leu.id, old.leus) or "")
    if not (earlier and earlier.lamps_known and leu.lamps_known):
        return False
    return (set(earlier.inputs), set(earlier.table)) != (set(leu.inputs), set(leu.table))


def _others(old: Project, new: Project) -> Iterator[str]:
    for leu in new.leus.values():
        if _rewired(old, leu):
            yield f"LEU {leu.id} has other inputs or lamp patterns."
    for name, loop in new.loops.items():
        if (earlier := old.loops.get(find(name, old.loops) or "")) and earlier.key != loop.key:
            yield f"The key of loop {name} is now {loop.key}, and was {earlier.key}."
    earlier_groups = {fold(name): group for name, group in old.groups.items()}
    for name, group in new.groups.items():
        if before := earlier_groups.get(fold(name)):
            yield from _group_changes(before, group)
    for name, now in new.placements.items():
        if now and (was := old.placements.get(name)) and was != now:
            yield f"Group {name} is now at {now}. It was at {was}."
    if old.site and new.site and content_hash(old.site) != content_hash(new.site):
        yield "The site data differs."
    if Limits() not in (old.limits, new.limits) and old.limits != new.limits:
        yield "The limits differ."


def _group_changes(old: Group, new: Group) -> Iterator[str]:
    if None not in (old.position_m, new.position_m) and old.position_m != new.position_m:
        yield f"Group {new.id} moves from {old.position_m:.10g} m to {new.position_m:.10g} m."
    for number, (was, now) in enumerate(zip(old.balises, new.balises, strict=False), 1):
        feeds = [(fold(balise.leu or ""), fold(balise.output or "")) for balise in (was, now)]
        if was.leu and now.leu and feeds[0] != feeds[1]:
            yield f"Balise {number} of group {new.id} is now on output {now.output} of {now.leu}."
