"""The rig in a tester's terms: show lamps and wait, cut a cable, set the supply, read."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from leubench.base import clock
from leubench.project import LampPattern, Leu, Project
from leubench.rig import DeviceSpec, Reading, Rig, Supply
from leubench.verification._entries import Devices
from leubench.verification._judging.restrictiveness import risks
from leubench.verification._judging.telegrams import UNBROKEN
from leubench.verification._performing.wiring import check_wiring
from leubench.verification._steps import Outcome, Step


class Unable(Exception):
    """The rig lacks something that a step needs. The text says what."""


def moves_flashing_input(leu: Leu, passed: Sequence[LampPattern], goal: LampPattern) -> bool:
    """Whether the way to a pattern toggled an input that can flash, which then needs its look."""
    return any((way.lit ^ goal.lit) & leu.flashing_inputs for way in passed)


def _together(readings: Sequence[Reading]) -> Reading:
    """Several looks at one output as one, which is no better than the worst of them."""
    worst = max(readings, key=lambda each: any(m.verdict == "fail" for m in each.measurements))
    if len(readings) == 1:
        return worst
    return replace(
        worst,
        telegrams=tuple(dict.fromkeys(t for each in readings for t in each.telegrams)),
        shaped=tuple(dict.fromkeys(shaped for each in readings for shaped in each.shaped)),
        signal=any(each.signal for each in readings),
        inverted=any(each.inverted for each in readings),
        coverage=min(each.coverage if each.telegrams else 0.0 for each in readings),
    )


class Controls:
    def __init__(self, project: Project, rig: Rig) -> None:
        self.project, self.rig = project, rig
        self.options = rig.spec.options
        self._showing: tuple[str, LampPattern] | None = None
        self._volts: float | None = None
        self._learnt: set[str] = set()
        self.excused: dict[DeviceSpec, float] = {}
        """The readers that have had a disturbed capture, with the share that was sound."""

    def check(self, steps: Sequence[Step]) -> None:
        check_wiring(self.project, self.rig.spec, steps)

    def begin(self, step: Step) -> None:
        """Called before each step."""

    def again(self, step: Step, outcome: Outcome) -> bool:
        """After a step: whether the operator wants to repeat it."""
        return False

    def open(self, leus: Sequence[Leu]) -> Devices:
        """Reach every device that these LEUs need, before any lamp is lit."""
        spec = self.rig.spec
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

    def switch(self, leu: Leu, pattern: LampPattern) -> list[LampPattern]:
        """Set the lamps without waiting for the LEU. Gives the patterns shown on the way."""
        leu.require_lamps()
        panel = self.rig.panel()
        if leu.id not in self._learnt and not panel.moves_at_once:
            panel.learn(leu, risks(leu, self.project.layouts))
            self._learnt.add(leu.id)
        self._showing = None
        passed = panel.show(leu, pattern)
        self._showing = (leu.wired_as, pattern)
        return passed

    def show(self, leu: Leu, pattern: LampPattern) -> None:
        """Return once the lamps are confirmed and the LEU has had its time."""
        if self._showing != (leu.wired_as, pattern):
            flashing = self.watches_for_flashing(leu, pattern)
            passed = self.switch(leu, pattern)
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
        """A fresh reading, with the lamps proven unchanged after it.

        Flashing lamps get three looks spread over their period: an LEU that does not detect the
        flashing sends one telegram while they are lit, and another while they are dark.
        """
        began, period = clock(), 1 / self.options.flash_hz
        readings = [self._look(spec)]
        for third in (1, 2) if self._showing and self._showing[1].flashing else ():
            time.sleep((began + third * period / 3 - clock()) % period)
            readings.append(self._look(spec))
        self.rig.panel().confirm()
        return _together(readings)

    def _look(self, spec: DeviceSpec) -> Reading:
        """A first disturbed capture may be the probe's doing: two sound ones outweigh it."""
        reader = self.rig.reader(spec)
        reading = reader.read()
        if len(reading.telegrams) == 1 and reading.coverage < UNBROKEN and spec not in self.excused:
            again = _together([reader.read(), reader.read()])
            if again.telegrams == reading.telegrams and again.coverage >= UNBROKEN:
                self.excused[spec] = reading.coverage
                return again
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
