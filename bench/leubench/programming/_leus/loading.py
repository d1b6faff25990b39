"""Loading LEUs' tables and modems' keys, each read back and compared."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from leubench.base import Consent, InputError, Operator, RigError, require
from leubench.evidence import Claim, State
from leubench.programming._leus.tables import identities, table_changes
from leubench.programming._work_list.jobs import left_unread, telegram_problems
from leubench.project import (
    DEFAULT,
    Leu,
    LeuTable,
    Output,
    Project,
    announced_keys,
    loop_identity,
    table_of,
    unfit_holders,
)
from leubench.rig import DeviceSpec, LeuPort, LoopModem
from leubench.verification import Controls

_MOST_CHANGES = 12
_STATES = {
    "not written": "Not written",
    "unproven": "Cut short, so it may be the old one, the new one or none",
    "failed": "Read back wrong",
    "loaded": "Loaded and read back, but not verified",
}
_PROOF: dict[str, State] = {
    "not written": "not covered",
    "unproven": "undecided",
    "failed": "refuted",
    "loaded": "proven",
}


@dataclass
class Item:
    """One table or key. `state` is true at whatever point the load stops."""

    leu: Leu
    name: str
    device: DeviceSpec
    wanted: LeuTable | int
    before: LeuTable | int | None = None
    state: str = "not written"
    kept: bool | None = None
    """Whether it was read back right after a power cycle too, once that has been tried."""
    stayed_on: bool = False
    """Its device still answered while the supply was off."""
    differences: list[str] = field(default_factory=list)

    @property
    def standing(self) -> str:
        return "Lost without power" if self.kept is False else _STATES[self.state]

    def claims(self, *, supply: bool) -> list[Claim]:
        loaded = Claim(f"Loading {self.name}", _PROOF[self.state], f"{self.standing}.", True)
        subject = f"That {self.name} outlasts a power cycle"
        if self.kept is None and self.stayed_on:
            reason = "Its device still answered while the supply was off, so it has other power."
            return [loaded, Claim(subject, reason=reason)]
        if self.kept is None:
            reason = "The load did not get that far." if supply else "The rig has no power supply."
            return [loaded, Claim(subject, reason=reason, essential=supply)]
        reason = "" if self.kept else f"{self.standing}."
        return [loaded, Claim(subject, "proven" if self.kept else "refuted", reason, True)]


def data_problems(project: Project, leus: Sequence[Leu]) -> list[str]:
    """What makes the telegrams and keys of these LEUs unfit to be loaded."""
    problems, wrong = [], unfit_holders(project)
    for leu in leus:
        for output in leu.outputs.values():
            here = f"{leu.id}, output {output.id}"
            problems += [f"{here}: {each}" for each in wrong.get((leu.id, output.id), ())]
            problems += [
                f"{here}, aspect {aspect}: {problem}"
                for aspect, telegram in output.telegrams.items()
                if aspect != DEFAULT
                for problem in telegram_problems(telegram, project.layouts)
            ]
            if len(keys := _keys(project, output)) > 1:
                listed = " and ".join(map(str, sorted(keys)))
                problems.append(f"{here}: the loop and its announcements give the keys {listed}")
    names = {leu.id for leu in leus}
    for group in project.groups.values():
        if any(balise.leu in names for balise in group.balises):
            problems += [f"group {group.id}: {problem}" for problem in wrong[group.id]]
    return problems


def _keys(project: Project, output: Output) -> set[int]:
    if not output.loop:
        return set()
    loop, identity = (
        project.loops.get(output.loop),
        loop_identity(next(iter(output.telegrams.values()))),
    )
    announced = announced_keys(project).get(identity, set()) if identity else set()
    return announced | ({loop.key} if loop else set())


class Loading:
    def __init__(self, controls: Controls, leus: Sequence[Leu], operator: Operator) -> None:
        self._controls, self._operator = controls, operator
        self._project, self._rig = controls.project, controls.rig
        self._left_out: list[tuple[str, str]] = []
        self.items = [item for leu in leus for item in self._items(leu)]
        self._unreadable: list[Item] = []
        source = self._rig.spec.source
        if not self.items:
            raise InputError("has no `ports` and no modem, so nothing can be loaded", source)
        users: dict[str, Item] = {}
        for item in self.items:
            if (other := users.setdefault(item.device.address, item)) is not item:
                cause = f"{item.device} would get both {other.name} and {item.name}; give --leu"
                raise InputError(cause, source)

    @property
    def left_out(self) -> list[str]:
        return [f"Not loaded: {name}. {reason}" for name, reason in self._left_out]

    def claims(self) -> list[Claim]:
        supply = self._rig.spec.supply is not None
        return [
            *(claim for item in self.items for claim in item.claims(supply=supply)),
            *(Claim(f"Loading {name}", reason=reason) for name, reason in self._left_out),
            *left_unread(self._project, essential=False),
        ]

    def _items(self, leu: Leu) -> Iterator[Item]:
        if port := self._rig.spec.port(leu.id):
            yield Item(leu, f"the table of {leu.id}", port, table_of(leu))
        else:
            self._left_out.append((f"the table of {leu.id}", "The rig has no port for it."))
        for output in leu.outputs.values():
            name, keys = f"the key of loop {output.loop}", _keys(self._project, output)
            modem = self._controls.reader_that_is(LoopModem, leu.id, output.id)
            if modem and keys:
                yield Item(leu, name, modem, min(keys))
            elif output.loop:
                lack = "The rig has no link to its modem" if keys else "The project gives none"
                self._left_out.append((name, f"{lack}."))

    def _read(self, item: Item) -> LeuTable | int | None:
        if isinstance(item.wanted, int):
            modem: LoopModem = self._rig.device(item.device)
            return modem.status().key
        port: LeuPort = self._rig.device(item.device)
        return port.read_table()

    def _changes(self, old: LeuTable | int | None, new: LeuTable | int | None) -> list[str]:
        if isinstance(old, int) or isinstance(new, int):
            return [f"key {old} -> {new}"] if old != new else []
        return table_changes(old, new, self._project.layouts)

    def inspect(self) -> None:
        """Read what the devices hold, and show what would change."""
        self._controls.supply()
        for item in self.items:
            device = self._rig.device(item.device)
            self._operator.say(f"To load: {item.name}, into {device.identity()}")
            try:
                item.before = self._read(item)
                lines = self._changes(item.before, item.wanted) or ["no change"]
            except RigError as error:
                self._blame_table(item, error)
                self._unreadable.append(item)
                lines = [f"what it holds cannot be read, nor saved: {error}"]
            if rest := len(lines[_MOST_CHANGES:]):
                lines[_MOST_CHANGES:] = [f"... and {rest} more changes"]
            for line in lines:
                self._operator.say(f"    {line}")
        for line in self.left_out:
            self._operator.say(line)

    def _blame_table(self, item: Item, error: RigError) -> None:
        """Returns if the device still answers: then its table is damaged, not its link."""
        if isinstance(item.wanted, int):
            raise error
        self._rig.device(item.device).identity()

    def confirm(self) -> None:
        for item in self._unreadable:
            question = f"{item.device} holds a table that cannot be saved. Is it to be overwritten?"
            require(self._operator, Consent.DISCARD, question)
        for item in self.items:
            if not isinstance(item.before, LeuTable) or not isinstance(item.wanted, LeuTable):
                continue
            if others := identities(item.before) - identities(item.wanted):
                question = (
                    f"The LEU at {item.device} holds telegrams for another place "
                    f"({'; '.join(sorted(others))}). Is it to become {item.leu.id}?"
                )
                require(self._operator, Consent.IDENTITY, question, item.leu.id)
        names = ", ".join(item.name for item in self.items)
        require(self._operator, Consent.WRITE, f"Load {names}?")

    def load(self) -> None:
        """It stops at the first item that is not read back as written."""
        for item in self.items:
            item.state = "unproven"
            device = self._rig.device(item.device)
            if isinstance(item.wanted, int):
                device.load_key(item.wanted)
            else:
                device.load_table(item.wanted)
            read = self._read(item)
            item.differences = [f"{item.name}, {d}" for d in self._changes(item.wanted, read)]
            item.state = "loaded" if read == item.wanted else "failed"
            if item.state == "failed":
                return
        if self._rig.spec.supply:
            self._cycle_power()

    def _cycle_power(self) -> None:
        self._controls.unpower()
        answering = [item for item in self.items if self._answers(item)]
        self._rig.close()  # A service port may lose its connection with its power.
        self._controls.supply()
        for item in self.items:
            self._rig.device(item.device)
            try:
                read = self._read(item)
                changes = self._changes(item.wanted, read)
            except RigError as error:
                self._blame_table(item, error)
                read, changes = None, [f"cannot be read: {error}"]
            item.stayed_on = item in answering
            item.kept = None if item.stayed_on and read == item.wanted else read == item.wanted
            item.differences = [f"{item.name}, after a power cycle, {each}" for each in changes]
        self._controls.unpower()

    def _answers(self, item: Item) -> bool:
        try:
            self._rig.device(item.device).identity()
        except RigError:
            return False
        return True

    def advice(self) -> list[str]:
        """For a load that did not get as far as its verification."""
        if all(item.state == "not written" for item in self.items):
            return ["Nothing was written."]
        lines = [f"{item.standing}: {item.name}." for item in self.items]
        touched = dict.fromkeys(item.leu.id for item in self.items if item.state != "not written")
        return lines + [
            f"LEU {name} MUST NOT GO INTO SERVICE until a load passes." for name in touched
        ]
