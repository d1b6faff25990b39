"""Telegrams that another tool read, each matched to its place in a project.

A row or a file name gives the place, or else the header does. The rest of a telegram never does,
since a wrong telegram would then find the place where it is right.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from pathlib import Path

from leubench.base import choices, find, fold, quote
from leubench.project._headers import Address, address_in_name, address_of, usual_address
from leubench.project._lamps import DARK
from leubench.project._model import DEFAULT, FIXED, RESERVED, Leu, Project
from leubench.project._readers.any_source import Source, read_source
from leubench.project._readers.office_words import DARK_WORDS, bare, meaning_of, output_number
from leubench.project._readers.source_entry import Entry, Origin
from leubench.project._telegram_places import Sender, listing, sender_of
from leubench.telegram import Shaped, UserData


@dataclass(frozen=True)
class ReadOut:
    sender: Sender
    aspect: str
    """Or `fault` or `default`; `fixed` for a balise without an LEU."""
    telegram: UserData | Shaped | None
    """`None` where the reader got nothing."""
    origin: Origin
    by_header: bool = False
    """Nothing but its own header says where it was read."""


@dataclass(frozen=True)
class ReadOuts:
    sources: Mapping[str, str]
    found: tuple[ReadOut, ...]
    limits: tuple[str, ...]
    """What these readings cannot prove."""


_Place = tuple[Sender, str]
_MAX_WORDS = 40
_ADDRESS = re.compile(r"(?<![0-9])(?=([0-9]{1,4})[ _-]([0-9]{1,5})[ _-]([0-7])(?![0-9]))")
_OUTPUT = re.compile(r"\b(?:[saou]|(?:out|output|sortie|ausgang|uscita) ?)0*([0-9]{1,2})\b")
_NUMBERED = re.compile(r"\b(?:aspect|begriff|fahrbegriff|aspetto) ?([0-9]+)\b")
_BALISE = re.compile(r"\b(?:b|(?:balise|boa) ?)0*([0-9])\b")


def load_readings(path: Path, project: Project) -> ReadOuts:
    """A reading that matches nothing is refused: passed over, it would seem to be checked."""
    source = read_source(path, as_readings=True)
    matcher, context = _Matcher(project), source.context
    found = []
    for entry in _entries(source):
        if entry.telegram is not None or entry.silent:
            place, by_header = matcher.place(entry)
            found.append(ReadOut(*place, entry.telegram, entry.origin, by_header))
            context.problems += matcher.contradictions(entry, place[0])
            continue
        if entry.leu or entry.balise:
            matcher.place(entry)
        context.problems.append(
            f"{entry.origin} holds no telegram, and is not judged. "
            "Where the reader got nothing, write `none`."
        )
    context.mapping.finish()
    unsaid = dict.fromkeys((*context.problems, *context.caveats))
    limits = [f"In the readings: {each}" for each in unsaid]
    if count := sum(each.by_header for each in found):
        limits.append(
            f"Where {count} of the readings were taken: they were matched to balises by their own "
            "headers, so balises that are swapped or lie in the wrong place would not show."
        )
    return ReadOuts(source.context.sources, tuple(found), tuple(limits))


def _entries(source: Source) -> Iterator[Entry]:
    yield from source.entries
    for row in listing(source.project()) if source.design else ():
        sender, origin = row.sender, Origin(source.path, str(row.sender))
        if sender.leu:
            yield Entry(origin, row.telegram, sender.leu, row.aspect, output=sender.output)
        else:
            yield Entry(origin, row.telegram, name=sender.name)


def _loosely(name: str, known: Iterable[str]) -> str | None:
    """A file's name often lacks accents and spaces."""
    names = list(known)
    if exact := find(name, names):
        return exact
    alike = [each for each in names if _letters(each) == _letters(name) != ""]
    return alike[0] if len(alike) == 1 else None


def _letters(name: str) -> str:
    words = bare(name)
    # "1 2" is not "12".
    return words if sum(map(str.isdecimal, words.split())) > 1 else words.replace(" ", "")


def _known(entry: Entry, what: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    if (found := _loosely(name, names)) is None:
        cause = f"the project has no {what} {quote(name)}; {choices(name, names)}"
        raise entry.origin.error(cause)
    return found


class _Matcher:
    def __init__(self, project: Project) -> None:
        self._project = project

    def place(self, entry: Entry) -> tuple[_Place, bool]:
        """With whether the header had to tell."""
        leus, groups = self._project.leus, self._project.groups
        if entry.meaning == FIXED and not find(entry.group, groups) and find(entry.group, leus):
            # An aspect of the project may have such a name.
            entry = replace(entry, leu=entry.group, output=entry.balise, meaning="")
        if entry.leu:
            return self._of_leu(entry), False
        if entry.group:
            return self._in_group(entry)
        claimed = self._by_name(entry.name)
        if not claimed and (address := self._address_in(entry.name)):
            return self._at(entry, address, "its name", self._stated(entry, "")), False
        if entry.folder or len(claimed) != 1:
            stated = self._stated(entry, entry.name)
            claimed = [place for place in claimed if place in stated] or stated or claimed
        if len(claimed) == 1:
            return claimed[0], False
        place = self._at(entry, self._address(entry), "its header", claimed)
        if not claimed and not _fits(place[0], bare(f"{entry.folder} {entry.name}")):
            raise entry.origin.error(f"its header is that of {place[0]}, but its name is not")
        return place, True

    def contradictions(self, entry: Entry, output: Sender) -> Iterator[str]:
        """A row of an LEU may name the balise as well, and swapped balises show only there."""
        fed = self._fed.get((output.leu, output.output))
        if entry.leu and fed:
            other_group = entry.group and not _loosely(entry.group, [fed.group])
            if other_group or (entry.balise and not _loosely(entry.balise, [fed.balise, fed.name])):
                yield (
                    f"{entry.origin} names ANOTHER BALISE than the one that {fed} feeds, which is "
                    f"balise {fed.balise} of group {fed.group}."
                )

    @cached_property
    def _fed(self) -> dict[tuple[str, str], Sender]:
        return {(each.leu, each.output): each for each in self._telegrams if each.group}

    def _address_in(self, name: str) -> Address | None:
        found = (Address(*map(int, match)) for match in _ADDRESS.findall(name))
        return address_in_name(name) or next(filter(self._by_address.get, found), None)

    def _stated(self, entry: Entry, name: str) -> list[_Place]:
        """The places that fit all that the name and its folders say, among whatever other words."""
        words = bare(f"{entry.folder} {name}").split()[-_MAX_WORDS:]
        runs = sorted(combinations(range(len(words) + 1), 2), key=lambda run: run[0] - run[1])
        for start, end in runs:
            key, rest = " ".join(words[start:end]), " ".join(words[:start] + words[end:])
            if re.fullmatch(r"[0-9]{1,2}( [0-9]{1,2})*", key):
                continue  # It may be a date, or count the files.
            if key in self._owners:
                places = self._of_owner(self._owners[key], rest)
            elif not (places := self._names.get(f" {key}", [])):
                continue
            if fitting := [place for place in places if _fits(place[0], rest)]:
                return fitting
            raise entry.origin.error(
                f"its name says {quote(key)}, but no aspect, output or balise that the project has "
                "there. Name it as in LEU_ASPECT_S1 or GROUP_balise1, or give a table"
            )
        return []

    def _of_owner(self, senders: list[Sender], rest: str) -> list[_Place]:
        leus = self._project.leus
        shown = [
            (s, aspect) for s in senders if s.leu and (aspect := _aspect_in(rest, leus[s.leu]))
        ]
        if _OUTPUT.search(rest) and any(sender.leu for sender in senders):
            return shown
        return shown or [(sender, FIXED) for sender in senders if not sender.leu]

    @cached_property
    def _owners(self) -> dict[str, list[Sender]]:
        """By the name of their LEU, and by that of their group."""
        owners: dict[str, list[Sender]] = {}
        for sender in self._telegrams:
            for name in {bare(sender.leu), bare(sender.group)} - {""}:
                owners.setdefault(name, []).append(sender)
        return owners

    def _of_leu(self, entry: Entry) -> _Place:
        leu = self._project.leus[_known(entry, "LEU", entry.leu, self._project.leus)]
        aspect = self._aspect(entry, leu)
        known = leu.aspects.get(aspect)
        stated = entry.said_dark or (entry.lamps and entry.lamps.lit)
        read_with = entry.lamps if stated and leu.lamps_known else None
        if known and read_with and read_with not in known.patterns():
            raise entry.origin.error(
                f"read with the lamps {quote(read_with.in_words)}, but aspect {quote(aspect)} "
                f"has {quote(str(known.lamps))}"
            )
        return Sender(leu.id, self._output(entry, leu)), aspect

    def _aspect(self, entry: Entry, leu: Leu) -> str:
        if found := _loosely(entry.aspect, leu.aspects) or entry.meaning:
            return found
        if bare(entry.aspect) in DARK_WORDS:
            dark = [name for name in leu.aspects if bare(name) in DARK_WORDS]
            dark = dark or [a.name for a in leu.aspects.values() if leu.table.get(DARK) == a.name]
            if len(dark) == 1:
                return dark[0]
        return _known(entry, f"aspect of {leu.id} called", entry.aspect, [*leu.aspects, *RESERVED])

    def _output(self, entry: Entry, leu: Leu) -> str:
        if not entry.output:
            if len(leu.outputs) > 1:
                outputs = " and ".join(leu.outputs)
                raise entry.origin.error(f"it does not say which output: {leu.id} has {outputs}")
            return next(iter(leu.outputs))
        number = output_number(entry.output) or entry.output
        alike = [name for name in leu.outputs if (output_number(name) or name) == number]
        if len(alike) == 1 and number in (entry.output, alike[0]):
            return find(entry.output, leu.outputs) or alike[0]
        return _known(entry, f"output of {leu.id} called", entry.output, leu.outputs)

    def _in_group(self, entry: Entry) -> tuple[_Place, bool]:
        groups = self._project.groups
        group = groups[_known(entry, "group", entry.group, groups)]
        places = {
            balise.label or str(number): (sender_of(group, number, balise), balise)
            for number, balise in enumerate(group.balises, 1)
        }
        # What a transparent balise sends on a desk is its default telegram.
        usable = {
            label: (sender, FIXED if balise.fixed else DEFAULT)
            for label, (sender, balise) in places.items()
            if balise.fixed or (balise.leu and entry.kind == "transparent")
        }
        if not entry.balise and len(usable) != 1:
            return self._at(entry, self._address(entry), "its header", list(usable.values())), True
        what = f"fixed balise of group {group.id} numbered"
        return usable[_known(entry, what, entry.balise or next(iter(usable)), usable)], False

    def _address(self, entry: Entry) -> Address:
        if address := address_of(entry.user_data()):
            return address
        raise entry.origin.error("this is a Euroloop message; name its LEU, aspect and output")

    def _at(
        self, entry: Entry, address: Address, says: str, among: Iterable[_Place] = ()
    ) -> _Place:
        senders = self._by_address.get(address, [])
        if claimed := list(among):
            fitting = [place for place in claimed if place[0] in senders]
            if len(fitting) == 1:
                return fitting[0]
            listed = " or ".join(dict.fromkeys(str(sender) for sender, _ in claimed))
            raise entry.origin.error(f"it may be of {listed}, and {says} ({address}) does not tell")
        if len(senders) != 1:
            whose = " and of ".join(map(str, senders)) or "no balise that the project gives"
            raise entry.origin.error(f"{says} says {address}, which is that of {whose}")
        if not senders[0].leu:
            return senders[0], FIXED
        if aspect := _aspect_in(entry.name, self._project.leus[senders[0].leu]):
            return senders[0], aspect
        raise entry.origin.error(
            f"{says} is that of {senders[0]}, but nothing says which aspect was shown. Name the "
            f"aspect, as in {senders[0].leu}_ASPECT_S{senders[0].output}, or give a table"
        )

    @cached_property
    def _telegrams(self) -> dict[Sender, dict[str, UserData]]:
        sent: dict[Sender, dict[str, UserData]] = {}
        for row in listing(self._project):
            aspect = row.aspect if row.sender.leu else FIXED
            sent.setdefault(row.sender, {})[aspect] = row.telegram
        return sent

    @cached_property
    def _by_address(self) -> dict[Address | None, list[Sender]]:
        senders: dict[Address | None, list[Sender]] = {}
        for sender, sent in self._telegrams.items():
            senders.setdefault(usual_address(sent.values()), []).append(sender)
        return senders

    def _by_name(self, name: str) -> list[_Place]:
        own = self._names.get(fold(name))
        return own or ([] if address_in_name(name) else self._names.get(f" {bare(name)}", []))

    @cached_property
    def _names(self) -> dict[str, list[_Place]]:
        """A balise's own name, and after a space all that its place may be called."""
        names: dict[str, list[_Place]] = {}
        for sender, sent in self._telegrams.items():
            for aspect in sent:
                keys = {f" {bare(text)}" for text in _spellings(sender, aspect)}
                keys |= {fold(sender.name)} if sender.name and not sender.leu else set()
                for key in keys:
                    names.setdefault(key, []).append((sender, aspect))
        return names


def _fits(sender: Sender, words: str) -> bool:
    """Whether it is each output and balise that the words mention."""
    outputs = _OUTPUT.findall(words) if sender.leu else []
    balises = _BALISE.findall(words) if sender.group else []
    own_balise = (sender.balise, str(sender.number) * (not sender.balise.isdecimal()))
    own_output = output_number(sender.output) or sender.output
    return all(n == own_output for n in outputs) and all(n in own_balise for n in balises)


def _spellings(sender: Sender, aspect: str) -> Iterator[str]:
    if sender.leu:
        yield f"{sender.leu} {aspect}"
        yield from (f"{sender.leu} {aspect} {mark}{sender.output}" for mark in ("", "s", "a"))
        yield from (f"{mark} {sender.leu} {sender.output} {aspect}" for mark in ("", "leu"))
    else:
        yield from (sender.group, f"{sender.group} {sender.balise}")
        yield from filter(None, [sender.name])
        yield f"group {sender.group} {sender.balise} fixed"


def _aspect_in(name: str, leu: Leu) -> str | None:
    """A bare number may only count the files, so it is never taken for an aspect."""
    words = f" {bare(name)} "
    found = {a for a in leu.aspects if f" {bare(a)} " in words and re.search(r"[^\d ]", bare(a))}
    found |= set(_NUMBERED.findall(words)) & set(leu.aspects)
    found = {
        a for a in found if not any(a != b and f" {bare(a)} " in f" {bare(b)} " for b in found)
    }
    found |= {meaning_of(word) for word in words.split()} & set(RESERVED)
    return found.pop() if len(found) == 1 else None
