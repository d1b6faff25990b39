"""A project built in emulation: its LEUs loaded, its balises programmed, all wired up."""

import math
from collections.abc import Sequence

from leubench.project import (
    DEFAULT,
    Limits,
    Output,
    Project,
    announced_keys,
    loop_identity,
    table_of,
)
from leubench.telegram import UserData
from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._trackside.leu import Leu
from leubench_stubs._trackside.senders import Balise, Cable, Modem, shaped

FLASH_HZ = 8.0
NOMINAL_VOLTS = 24.0


class Site:
    def __init__(self, project: Project | None, selection: Sequence[str] = ()) -> None:
        self.project = project
        self.leus: dict[str, Leu] = {}
        self.cables: dict[tuple[str, str], Cable] = {}
        self.ends: dict[tuple[str, str], Balise | Modem] = {}
        """What each cable leads to."""
        self.fixed: dict[tuple[str, str], Balise] = {}
        """By group and number in it, from 1."""
        self.lamps: dict[str, tuple[RelayBank, int]] = {}
        """The relay of each lamp, by its name in the rig file."""
        self.shared_relays = False
        """One relay feeds the input of its name on every LEU, as on a rig that tests one by one."""
        self.strays: list[tuple[str, str, str]] = []
        """Wrong connections: a relay, and the LEU and input that it feeds as well."""
        self.cutters: dict[tuple[str, str], tuple[RelayBank, int]] = {}
        """The relay in each cable."""
        self.volts = NOMINAL_VOLTS
        """What the LEUs are built for: another voltage where the project's limits call for it."""
        if project:
            self._build(project, selection)
        self._signals = {name: project.leus[name].wired_as for name in self.leus if project}
        self._several = len(set(self._signals.values())) > 1

    def _build(self, project: Project, selection: Sequence[str]) -> None:
        for planned in project.select(selection):
            leu = self.leus[planned.id] = Leu(planned.id, table_of(planned), FLASH_HZ)
            for number, output in enumerate(planned.outputs.values()):
                cable = self.cables[planned.id, output.id] = Cable(leu, number)
                self.ends[planned.id, output.id] = self._end(project, output, cable)
        self._suit_supply(project.limits)
        for group in project.groups.values():
            if selection and not any(balise.leu in self.leus for balise in group.balises):
                continue
            for number, balise in enumerate(group.balises, 1):
                if balise.fixed:
                    self.fixed[group.id, str(number)] = Balise(self._serial(), shaped(balise.fixed))

    def _suit_supply(self, limits: Limits) -> None:
        given = [volts for volts in (limits.supply_min_v, limits.supply_max_v) if volts]
        if not (limits.supply_min_v or 0) < self.volts < (limits.supply_max_v or math.inf):
            self.volts = sum(given) / len(given)
        for leu in self.leus.values():
            firmware = leu.firmware
            firmware.min_volts = min([firmware.min_volts, *given])
            firmware.max_volts = max([firmware.max_volts, *given])

    def _end(self, project: Project, output: Output, cable: Cable) -> Balise | Modem:
        if output.loop:
            if loop := project.loops.get(output.loop):
                return Modem(self._serial(), loop.key, cable)
            identity = loop_identity(next(iter(output.telegrams.values())))
            keys = announced_keys(project).get(identity) if identity else None
            return Modem(self._serial(), min(keys or {0}), cable)
        # A balise always sends something. Where the project does not say what, it has no packet.
        bits = next(iter(output.telegrams.values())).bits
        default = shaped(output.telegrams.get(DEFAULT) or UserData(bits[:50].ljust(len(bits), "1")))
        return Balise(self._serial(), default, cable, kind="transparent")

    def _serial(self) -> str:
        return f"SIM-{len(self.ends) + len(self.fixed) + 1:04d}"

    @property
    def lamp_names(self) -> list[str]:
        inputs = ((name, lamp) for name, leu in self.leus.items() for lamp in leu.terminals[0])
        return list(dict.fromkeys(self.relay_of(*each) for each in inputs))

    def relay_of(self, leu: str, lamp: str) -> str:
        return lamp if self.shared_relays or not self._several else f"{self._signals[leu]}/{lamp}"

    def relays_moved(self) -> None:
        lit = frozenset(name for name, (bank, index) in self.lamps.items() if bank.states[index])
        for name, leu in self.leus.items():
            fed = {lamp for lamp in leu.terminals[0] if self.relay_of(name, lamp) in lit}
            fed |= {lamp for relay, to, lamp in self.strays if to == name and relay in lit}
            leu.light(frozenset(fed))
        for output, (bank, index) in self.cutters.items():
            self.ends[output].cut = bank.states[index]

    def power(self, volts: float) -> None:
        for leu in self.leus.values():
            leu.power(volts)
        for end in self.ends.values():
            if isinstance(end, Modem) and not volts:
                end.lose_power()
