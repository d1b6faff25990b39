"""From the entries of a table or folder to LEUs."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from leubench.base import InputError, fold, quote
from leubench.project._lamps import DARK, LampPattern
from leubench.project._model import DEFAULT, RESERVED, Aspect, Leu, Output
from leubench.project._readers.mapping import OPEN
from leubench.project._readers.office_words import DARK_WORDS, bare, may_be_reserved
from leubench.project._readers.source_entry import Context, Entry
from leubench.telegram import UserData, decode

ONLY_OUTPUT = "1"
"""The output of an LEU whose data does not tell outputs apart."""

_Telegrams = dict[str, dict[str, UserData]]


def by_leu(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """The entries of each LEU, with every name in the spelling in which it first appears."""
    spellings: dict[tuple[str, ...], str] = {}
    found: dict[str, list[Entry]] = {}
    for entry in entries:
        leu = spellings.setdefault((fold(entry.leu),), entry.leu)
        aspect = spellings.setdefault((leu, "aspect", fold(entry.aspect)), entry.aspect)
        output = entry.output or ONLY_OUTPUT
        output = spellings.setdefault((leu, "output", fold(output)), output)
        if (leu, aspect, output) != (entry.leu, entry.aspect, entry.output):
            entry = replace(entry, leu=leu, aspect=aspect, output=output)
        found.setdefault(leu, []).append(entry)
    return found


def build_leu(entries: list[Entry], context: Context) -> Leu:
    name = entries[0].leu
    _require_no_dark_aspect_lost(entries, context)
    first = _first_rows(entries)
    telegrams = _telegrams(entries, context)
    for entry in first.values():
        for output, sent in telegrams.items():
            if entry.aspect not in sent:
                raise entry.origin.error(
                    f"aspect {quote(entry.aspect)} of {name} has no row for output {output}"
                )
    lamps = _lamps(first, telegrams, context)
    _require_plain_names(first, lamps, context)
    if lamps:
        _require_distinct(first, lamps, telegrams, context)
    inputs = dict.fromkeys(lamp for pattern in lamps.values() for lamp in sorted(pattern.lit))
    for entry in entries:
        if entry.meaning and fold(entry.aspect) != entry.meaning:
            context.note(f"{quote(entry.aspect)} is the {entry.meaning} telegram.")
    return Leu(
        name,
        tuple(inputs),
        {aspect: Aspect(aspect, lamps.get(aspect, DARK), aspect) for aspect in first},
        {output: Output(output, sent, loop=_loop(sent)) for output, sent in telegrams.items()},
        observed=any(entry.observed for entry in entries),
        lamps_known=bool(lamps),
    )


def _require_no_dark_aspect_lost(entries: list[Entry], context: Context) -> None:
    """Under the bench's own headings, the one free name without lamps may be the dark aspect."""
    named = [e for e in entries if e.own_form and fold(e.aspect) not in RESERVED]
    unlit = {e.aspect: e for e in named if not (e.lamps and e.lamps.lit)}
    if len(unlit) == 1 and any(e.aspect not in unlit for e in named):
        ((aspect, entry),) = unlit.items()
        mapping = context.mapping
        if entry.meaning and not mapping.look_up("names", mapping.file.names, aspect):
            cause = f"{quote(aspect)} may be the {entry.meaning} telegram, or the dark aspect"
            raise mapping.ask(entry.origin.error(cause), names={aspect: OPEN})


def _first_rows(entries: list[Entry]) -> dict[str, Entry]:
    """The first row of each aspect; its other rows must agree with it."""
    first: dict[str, Entry] = {}
    for entry in (entry for entry in entries if not entry.meaning):
        earlier = first.setdefault(entry.aspect, entry)
        if earlier.lamps is None and entry.lamps is not None:
            first[entry.aspect] = entry
        elif entry.lamps not in (None, earlier.lamps):
            raise entry.origin.error(
                f"aspect {quote(entry.aspect)} has the lamps {quote(str(entry.lamps))} here, "
                f"but {quote(str(earlier.lamps))} on {earlier.origin.seen_from(entry.origin)}"
            )
    if not first:
        cause = f"LEU {entries[0].leu} has no aspect, so there is nothing to test"
        raise entries[0].origin.error(cause)
    return first


def _telegrams(entries: list[Entry], context: Context) -> _Telegrams:
    telegrams: _Telegrams = {}
    rows: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        telegram, aspect = entry.user_data(), entry.meaning or entry.aspect
        earlier = rows.setdefault((entry.output, aspect), entry)
        if telegrams.setdefault(entry.output, {}).setdefault(aspect, telegram) == telegram:
            continue
        where = earlier.origin.seen_from(entry.origin)
        if earlier.aspect != entry.aspect:
            both = f"{quote(entry.aspect)} and {quote(earlier.aspect)} ({where})"
            doubt = entry.origin.error(f"{both} both mean the {aspect} telegram, but they differ")
            raise context.mapping.ask(doubt, names={earlier.aspect: OPEN, entry.aspect: OPEN})
        raise entry.origin.error(
            f"aspect {quote(entry.aspect)} of LEU {entry.leu} has another telegram for output "
            f"{entry.output} on {where}"
        )
    return telegrams


def _lamps(
    first: Mapping[str, Entry], telegrams: _Telegrams, context: Context
) -> dict[str, LampPattern]:
    """By aspect, or nothing where the data does not give them."""
    mapping = context.mapping
    differ = any(len({sent[aspect] for aspect in first}) > 1 for sent in telegrams.values())
    left_empty = differ and not any(entry.lamps and entry.lamps.lit for entry in first.values())
    lamps = {}
    for aspect, entry in first.items():
        given = entry.lamps
        if given is None or left_empty:
            keys = (f"{entry.leu}/{aspect}", aspect)
            given = mapping.look_up("lamps", mapping.file.lamps, *keys)
        if given is not None:
            lamps[aspect] = given
    lacking = [aspect for aspect in first if aspect not in lamps and bare(aspect) not in DARK_WORDS]
    if lamps and lacking:
        entry = first[lacking[0]]
        cause = f"aspect {quote(entry.aspect)} has no lamps, though others of {entry.leu} have"
        raise mapping.ask(entry.origin.error(cause), lamps=dict.fromkeys(lacking, OPEN))
    return {aspect: lamps.get(aspect, DARK) for aspect in first} if lamps else {}


def _require_plain_names(
    first: Mapping[str, Entry], lamps: Mapping[str, LampPattern], context: Context
) -> None:
    mapping = context.mapping
    for aspect, entry in first.items():
        is_open = not (entry.own_form or lamps.get(aspect, DARK).lit) and may_be_reserved(aspect)
        if is_open and not mapping.look_up("names", mapping.file.names, aspect):
            cause = f"{quote(aspect)} may be the fault telegram, the default telegram or an aspect"
            raise mapping.ask(entry.origin.error(cause), names={aspect: OPEN})


def _require_distinct(
    first: Mapping[str, Entry],
    lamps: Mapping[str, LampPattern],
    telegrams: _Telegrams,
    context: Context,
) -> None:
    by_lamps: dict[LampPattern, Entry] = {}
    for aspect, entry in first.items():
        twin = by_lamps.setdefault(lamps[aspect], entry)
        for output, sent in telegrams.items():
            if sent[aspect] != sent[twin.aspect]:
                raise _alike(entry, twin, output, lamps[aspect], context)
        if lamps[aspect] == DARK and bare(aspect) not in DARK_WORDS:
            context.note(f"{quote(aspect)} has no lamp lit, so it is the dark signal.")


def _alike(
    entry: Entry, twin: Entry, output: str, lamps: LampPattern, context: Context
) -> InputError:
    doubt = entry.origin.error(
        f"aspect {quote(entry.aspect)} has the lamps of {quote(twin.aspect)} "
        f"({twin.origin.seen_from(entry.origin)}), but another telegram on output {output}"
    )
    unknown = [each.aspect for each in (twin, entry) if bare(each.aspect) not in DARK_WORDS]
    if lamps == DARK and unknown:
        return context.mapping.ask(doubt, names=dict.fromkeys(unknown, OPEN))
    return doubt


def _loop(telegrams: Mapping[str, UserData]) -> str | None:
    """A table does not say what an output feeds, but a loop's messages do."""
    names = set()
    for telegram in telegrams.values():
        decoded = decode(telegram)
        if decoded.problems or "NID_LOOP" not in decoded.header:
            return None
        names.add(str(decoded.header["NID_LOOP"]))
    return names.pop() if len(names) == 1 and DEFAULT not in telegrams else None
