"""From the entries of a table or folder to balise groups, with the LEUs' outputs in them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from leubench.base import fold, quote
from leubench.project._headers import Address, address_in_name, address_of, header_of, usual_address
from leubench.project._model import DEFAULT, Balise, BaliseKind, Group, Leu
from leubench.project._readers.source_entry import Context, Entry
from leubench.telegram import UserData

MAX_BALISES = 8


@dataclass(frozen=True)
class _Member:
    entry: Entry
    balise: Balise
    telegram: UserData
    """One that it sends."""


@dataclass(frozen=True)
class _Feed:
    """An LEU output, with what its rows and its headers say of its place."""

    entry: Entry
    address: Address
    groups: tuple[str, ...]
    number: int


def number_in(label: str) -> int | None:
    """The number of a balise, unless the data calls it something else."""
    is_number = label.isascii() and label.isdecimal() and len(label) < 4
    return int(label) if is_number and int(label) <= MAX_BALISES else None


def counts_from_zero(entries: Iterable[Entry]) -> bool:
    """Whether the balises are numbered by N_PIG. Every header must bear it out."""
    numbered = [(n, e) for e in entries if e.group and (n := number_in(e.balise)) is not None]
    if all(number for number, _ in numbered):
        return False
    headers = [(number, header_of(entry.user_data())) for number, entry in numbered]
    telling = any(number or header.get("N_TOTAL") == 0 for number, header in headers)
    return telling and all(header.get("N_PIG") == number for number, header in headers)


class GroupBuilder:
    def __init__(self, leus: Mapping[str, Leu], context: Context, *, from_zero: bool) -> None:
        self._from_zero = from_zero
        if from_zero:
            context.note("The balises are numbered from 0, as by N_PIG, and keep those names.")
        self.leus, self._context = dict(leus), context
        self._names: dict[str, str] = {}
        self._members: dict[str, dict[int, _Member]] = {}

    def groups(self) -> dict[str, Group]:
        """A balise that the headers promise and the data lacks keeps its place, empty."""
        groups = {}
        for name, members in self._members.items():
            totals = (header_of(m.telegram).get("N_TOTAL", 0) + 1 for m in members.values())
            places = range(1, max(min(totals), *members) + 1)
            balises = (members[n].balise if n in members else Balise() for n in places)
            groups[name] = Group(name, tuple(balises))
        return groups

    def _number(self, entry: Entry) -> int | None:
        number = number_in(entry.balise)
        if number == 0 and not self._from_zero:
            raise entry.origin.error("there is no balise 0: balises count from 1, and N_PIG from 0")
        return None if number is None else number + self._from_zero

    def _group(self, name: str) -> dict[int, _Member]:
        return self._members.setdefault(self._names.setdefault(fold(name), name), {})

    def add_balise(self, entry: Entry) -> None:
        telegram = entry.user_data()
        address, number = address_of(telegram), self._number(entry)
        name = entry.group or self._named_by_header(entry, address)
        number = number or (address.n_pig + 1 if address else 1)
        label = entry.balise if entry.balise != str(number) else ""
        # Beside LEUs, the transparent balises are those on their outputs.
        kind: BaliseKind = "fixed" if entry.kind == "unknown" and self.leus else entry.kind
        balise = Balise(telegram, kind=kind, label=label, name=entry.name)
        members = self._group(name)
        for place, other in members.items():
            same_label = label and fold(label) == fold(other.balise.label)
            if (place == number or same_label) and other.balise != balise:
                where = other.entry.origin.seen_from(entry.origin)
                called = (
                    f"group {self._names[fold(name)]}, balise {label if same_label else number}"
                )
                doubt = entry.origin.error(f"{called} is on {where} already")
                if entry.group or entry.origin.place:
                    raise doubt
                raise self._context.mapping.ask(doubt, files=["{leu}_{aspect}_{output}.*"])
        members.setdefault(number, _Member(entry, balise, telegram))

    def _named_by_header(self, entry: Entry, address: Address | None) -> str:
        if address is None:
            raise entry.origin.error("this is a Euroloop message, so it needs an LEU and an aspect")
        self._context.note("Balises that the data puts in no group are placed by their headers.")
        if address_in_name(entry.name) not in (None, address):
            self._context.problems.append(
                f"{entry.origin}: it is called {entry.name}, but its header says {address}."
            )
        return address.group

    def add_outputs(self, entries: Iterable[Entry]) -> None:
        """Join each output to the group that a column names, or else that has its header."""
        rows: dict[tuple[str, str], list[Entry]] = {}
        for entry in entries:
            rows.setdefault((entry.leu, entry.output), []).append(entry)
        if not self._members and not any(e.group for each in rows.values() for e in each):
            return
        feeds = list(filter(None, map(self._feed, rows.values())))
        named: dict[str, list[_Feed]] = {}
        for feed in (feed for feed in feeds if feed.groups):
            named.setdefault(fold(feed.groups[0]), []).append(feed)
        for name, together in named.items():
            self._join_named(together, has_fixed=name in self._names)
        owners: dict[str, list[str]] = {}
        for name, members in self._members.items():
            if address := usual_address(member.telegram for member in members.values()):
                owners.setdefault(address.group, []).append(name)
        for feed in (feed for feed in feeds if not feed.groups):
            if len(found := owners.get(feed.address.group, [])) == 1:
                self._join(feed, found[0])

    def _feed(self, rows: list[Entry]) -> _Feed | None:
        output = self.leus[rows[0].leu].outputs[rows[0].output]
        if not (address := usual_address(output.telegrams.values())):
            return None
        groups = {fold(row.group): row.group for row in reversed(rows) if row.group}
        numbers = sorted(filter(None, {self._number(row) for row in rows if row.group}))
        number = numbers[0] if len(numbers) == 1 else address.n_pig + 1
        return _Feed(rows[0], address, tuple(groups.values()), number)

    def _join_named(self, feeds: list[_Feed], *, has_fixed: bool) -> None:
        """A column "group" may mean something else, such as a cabinet. The headers then tell."""
        name = feeds[0].groups[0]
        agree = len({feed.address.group for feed in feeds}) == 1
        if any(len(feed.groups) > 1 for feed in feeds) or not (agree or has_fixed):
            text = f"the outputs that are put in group {quote(name)} do not make one balise group"
            if has_fixed or any(feed.entry.balise for feed in feeds):
                self._context.problems.append(f"{feeds[0].entry.origin}: {text}.")
            else:
                self._context.note(f"By their headers, {text}, so they are in none.")
            if not all(feed.entry.balise and len(feed.groups) == 1 for feed in feeds):
                return  # With its number, each is put where the data says, for the checks to see.
        for feed in feeds:
            self._join(feed, name)

    def _join(self, feed: _Feed, name: str) -> None:
        leu, members = self.leus[feed.entry.leu], self._group(name)
        output, name = leu.outputs[feed.entry.output], self._names[fold(name)]
        telegrams, other = dict(output.telegrams), members.get(feed.number)
        if other and other.balise.fixed and _is_default(other, telegrams.get(DEFAULT)):
            telegrams[DEFAULT] = other.balise.fixed
        elif other:
            text = (
                f"output {output.id} of {leu.id} would be balise {feed.number} of group {name}, "
                f"but that is on {other.entry.origin.seen_from(feed.entry.origin)}"
            )
            if feed.groups or other.balise.kind == "transparent":
                self._context.problems.append(f"{feed.entry.origin}: {text}.")
            else:
                self._context.note(f"By its headers, {text}, so it is in no group.")
            return
        joined = replace(output, telegrams=telegrams, group=name)
        self.leus[leu.id] = replace(leu, outputs={**leu.outputs, output.id: joined})
        sent = next(t for t in telegrams.values() if address_of(t) == feed.address)
        label = str(feed.number - 1) if self._from_zero else ""
        balise = Balise(None, leu.id, output.id, label=label)
        members[feed.number] = _Member(feed.entry, balise, sent)


def _is_default(member: _Member, default: UserData | None) -> bool:
    """Whether a row in a list of balises gives the default telegram of the output in its place."""
    if default is None:
        return member.entry.kind == "transparent"
    return member.entry.kind != "fixed" and member.telegram == default
