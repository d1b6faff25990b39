"""The rig in a tester's terms: show lamps and wait, cut a cable, set the supply, read."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from leubench.project import LampPattern, Leu, Project
from leubench.rig import DeviceSpec, Reading, Rig, Settings, Supply, UnevenFlashing, Watcher
from leubench.verification._entries import Devices
from leubench.verification._judging.restrictiveness import risks
from leubench.verification._performing.flashing import look_at_every_phase, watch_a_period
from leubench.verification._performing.wiring import check_wiring
from leubench.verification._planning.patterns import lamp_sets
from leubench.verification._steps import Outcome, Step

_RESTARTS = 2
PASTED = DeviceSpec("pasted", "operator", object, Settings())
"""Stands for the reader where the operator gives the telegram by hand."""


class Unable(Exception):
    """The rig lacks something that a step needs. The text says what."""


def moves_flashing_input(leu: Leu, passed: Sequence[LampPattern], goal: LampPattern) -> bool:
    """Whether the way to a pattern toggled an input that can flash, which then needs its look."""
    return any((way.lit ^ goal.lit) & leu.flashing_inputs for way in passed)


class Controls:
    def __init__(self, project: Project, rig: Rig) -> None:
        self.project, self.rig = project, rig
        self.options = rig.spec.options
        self._showing: tuple[str, LampPattern] | None = None
        self._volts: float | None = None
        self._beside = 0
        self._last_set: tuple[Leu, LampPattern] | None = None
        self._leus: Sequence[Leu] = ()
        self._learnt: set[str] = set()

    def check(self, steps: Sequence[Step]) -> None:
        check_wiring(self.project, self.rig.spec, steps)

    def begin(self, step: Step) -> None:
        """Called before each step."""

    def again(self, step: Step, outcome: Outcome, reason: str) -> str | None:
        """The operator's reason to repeat a step, if they want to. `reason` was the last one."""
        return None

    def open(self, leus: Sequence[Leu]) -> Devices:
        """Reach every device that these LEUs need, before any lamp is lit."""
        spec, self._leus = self.rig.spec, leus
        self.rig.panel()
        for leu in leus:
            for output in leu.outputs:
                for reader in spec.readers_of(leu.id, output):
                    self.rig.device(reader)
        if spec.supply:
            self.supply()
        ports = {leu.id: port for leu in leus if (port := spec.port(leu.id))}
        firmware = {name: self.rig.device(port).firmware() for name, port in ports.items()}
        return Devices(
            identities=self.rig.identities, firmware=firmware, simulated=self.rig.simulated
        )

    def watches_for_flashing(self, leu: Leu, pattern: LampPattern) -> bool:
        """Whether going to this pattern moves an input on which the LEU must tell flashing."""
        if self._showing is None or self._showing[0] != leu.wired_as:
            return bool(leu.flashing_inputs or pattern.flashing)
        old = self._showing[1]
        return bool(
            old.flashing or pattern.flashing or (old.lit ^ pattern.lit) & leu.flashing_inputs
        )

    def settling_s(self, flashing: bool) -> float:
        return self.options.settle_s + flashing * self.options.flash_cycles / self.options.flash_hz

    def neighbours(self, leu: Leu) -> dict[str, Leu | None]:
        """The run's other signals, by LEU. `None` where one has no relays of its own."""
        panel, own = self.rig.panel(), set(self.rig.panel().wiring(leu).values())
        return {
            other.id: other if own.isdisjoint(panel.wiring(other).values()) else None
            for other in self._leus
            if other.wired_as != leu.wired_as
        }

    def lit_beside(self, leu: Leu, beside: int) -> list[tuple[Leu, LampPattern]]:
        others = filter(None, self.neighbours(leu).values()) if beside else ()
        return [(each, lamps) for each in others for lamps in lamp_sets(each)[beside - 1 : beside]]

    def switch(self, leu: Leu, pattern: LampPattern, beside: int = 0) -> list[LampPattern]:
        """Set the lamps without waiting for the LEU. Gives the patterns shown on the way."""
        leu.require_lamps()
        panel, others = self.rig.panel(), self.lit_beside(leu, beside)
        for each in (leu, *(other for other, _ in others)):
            if each.id not in self._learnt and not panel.moves_at_once:
                panel.learn(each, risks(each, self.project.layouts))
                self._learnt.add(each.id)
        self._showing = None
        passed = panel.show(leu, pattern, others)
        self._showing, self._beside = (leu.wired_as, pattern), beside
        self._last_set = (leu, pattern)
        return passed

    def show(self, leu: Leu, pattern: LampPattern, beside: int = 0) -> None:
        """Return once the lamps are confirmed and the LEU has had its time."""
        if (self._showing, self._beside) != ((leu.wired_as, pattern), beside):
            flashing = self.watches_for_flashing(leu, pattern)
            # Another signal's lamp may reach any input, also one that needs the long look.
            flashing |= beside != self._beside and bool(leu.flashing_inputs)
            passed = self.switch(leu, pattern, beside)
            flashing |= moves_flashing_input(leu, passed, pattern)
            time.sleep(self.settling_s(flashing))

    def start_afresh(self) -> None:
        """Take nothing for granted in the next step."""
        self._showing = None

    def reader(self, leu: str, output: str, *, beyond_cable: bool = False) -> DeviceSpec:
        readers = self.rig.spec.readers_of(leu, output)
        if not readers:
            raise Unable(f"The rig has no reader for output {output}.")
        for reader in readers:
            if not beyond_cable or self.rig.reader(reader).interface() != "c":
                return reader
        raise Unable("The rig reads this output on its cable only, not at the balise or loop.")

    def reader_that_is(self, kind: Any, leu: str, output: str) -> DeviceSpec | None:
        readers = self.rig.spec.readers_of(leu, output)
        return next((reader for reader in readers if issubclass(reader.factory, kind)), None)

    def fixed_reader(self, group: str, number: str) -> DeviceSpec:
        reader = self.rig.spec.fixed_reader(group, number)
        if reader is None:
            raise Unable("The rig has no reader at this fixed balise.")
        return reader

    def read(self, spec: DeviceSpec) -> Reading:
        """A fresh reading, with the lamps proven unchanged after it."""
        panel, look = self.rig.panel(), self.rig.reader(spec).read
        if not (self._showing and self._showing[1].flashing):
            reading = look()
        elif issubclass(spec.factory, Watcher):
            reading = watch_a_period(self.rig.device(spec), look, self.options.flash_hz)
        else:
            reading = look_at_every_phase(
                partial(self._look_in_rhythm, look), panel.flash_cycles, self.options.flash_hz
            )
        panel.confirm()
        return reading

    def _look_in_rhythm(self, look: Callable[[], Reading]) -> Reading:
        """A host that falls behind spoils one look, and not those that were taken before it."""
        restarts = 0
        while True:
            reading = look()
            try:
                self.rig.panel().confirm_flashing()
            except UnevenFlashing:
                if (restarts := restarts + 1) > _RESTARTS or self._last_set is None:
                    raise
                self._showing = None
                self.show(*self._last_set)
            else:
                return reading

    @contextmanager
    def cable_cut(self, leu: str, output: str) -> Iterator[None]:
        relay = self.rig.spec.cable(leu, output)
        if relay is None:
            raise Unable("The rig has no relay in this output's cable.")
        self.rig.panel().cut(relay)
        time.sleep(self.options.settle_s)
        try:
            yield
        finally:
            self.rig.panel().cut(None)
        time.sleep(self.options.settle_s)

    def supply(self, volts: float | None = None, *, wait: bool = True) -> None:
        """Power the LEU, by default at its nominal voltage."""
        if volts is None and self.rig.spec.supply is None:
            return
        supply = self._supply()
        volts = volts or supply.nominal_volts()
        if volts != self._volts:
            booting, self._volts = self._volts is None, None
            supply.switch(volts)
            self._volts = volts
            time.sleep(wait * (self.options.power_on_s if booting else self.options.settle_s))

    def unpower(self) -> None:
        supply = self._supply()
        if self._volts is not None:
            self._volts = None
            supply.switch(None)
            time.sleep(self.options.power_off_s)

    def _supply(self) -> Supply:
        supply = self.rig.supply()
        if supply is None:
            raise Unable("The rig has no power supply for the LEU.")
        return supply
