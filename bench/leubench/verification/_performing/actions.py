"""Carrying out steps on a rig. Each step sets up all that it needs, so any order works."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from leubench.base import clock
from leubench.evidence import Claim, Measurement, some
from leubench.project import Leu
from leubench.rig import Change, DeviceSpec, LoopModem, UnevenFlashing, Watcher
from leubench.verification._entries import Devices
from leubench.verification._judging.changes import Watch, judge_change
from leubench.verification._judging.groups import Seen, judge_group, judge_loop
from leubench.verification._judging.restrictiveness import most_restrictive
from leubench.verification._judging.telegrams import Judge
from leubench.verification._performing.controls import (
    PASTED,
    Controls,
    Unable,
    moves_flashing_input,
)
from leubench.verification._performing.power_cycle import cycle_power
from leubench.verification._performing.readings import Readings
from leubench.verification._planning.patterns import telling_aspect
from leubench.verification._run import Run
from leubench.verification._steps import STILL_CONNECTED, Outcome, Step, not_tested

_FLASHING_TRIES = 5
_POLL_S = 0.01
_PLOTS_OF_FAILURES = 10
_TIMING_TRIES = 3
_RECONNECTED = Claim("The cable", reason="It was connected again by hand, and not read after that.")
_READ_ONCE = Claim(
    "Both phases of a flashing aspect", reason="The bench does not know in which phase it was read."
)


class Bench:
    def __init__(
        self, controls: Controls, steps: Sequence[Step], readings: Readings | None = None
    ) -> None:
        controls.check(steps)
        self.controls = controls
        self.judge = Judge(controls.project)
        self._project, self._rig, self._readings = controls.project, controls.rig, readings
        self._outputs: dict[str, dict[str, None]] = {}
        for step in steps:
            if step.leu and not step.group:
                self._outputs.setdefault(step.leu, {})[step.output] = None
        self._seen = Seen()
        self._watched: dict[Step, Outcome] = {}
        self._plotted: set[tuple[str, str]] = set()
        self._failures_plotted = 0

    def open(self) -> Devices:
        return self.controls.open([self._project.leus[name] for name in self._outputs])

    def close(self) -> None:
        self._rig.close()

    def recall(self, run: Run) -> None:
        """Take note of what an earlier sitting has read."""
        for step, outcome in run.results():
            if outcome.read is not None:
                self._seen.note(step, outcome)

    def on_file(self, step: Step) -> Outcome | None:
        """What the readings say of a step, if they hold a telegram for it."""
        return self._readings.judge(self.judge, step) if self._readings else None

    def perform(self, step: Step) -> Outcome:
        """Raises `RigError` where the rig, not the device, has failed."""
        outcome, tries = self.on_file(step), 0
        while outcome is None:
            try:
                self.controls.begin(step)
                action: Callable[[Step], Outcome] = getattr(self, f"_{step.action}")
                outcome = action(step)
            except Unable as reason:
                outcome = not_tested(str(reason))
            except UnevenFlashing:
                self.controls.start_afresh()
                tries += 1
                if tries == _FLASHING_TRIES:
                    raise
        phased = self._rig.spec.lamps and outcome.source in self._rig.identities
        if step.lamps.flashing and outcome.read and not phased:
            outcome = outcome.but(gaps=(*outcome.gaps, _READ_ONCE))
        self._seen.note(step, outcome)
        return outcome

    def _set_lamps(self, step: Step, volts: float | None = None) -> Leu:
        leu = self._project.leus[step.leu]
        self.controls.supply(volts)
        self.controls.show(leu, step.lamps, step.beside)
        return leu

    def _look(self, step: Step, reader: DeviceSpec) -> Outcome:
        reading = self.controls.read(reader)
        interface = "air" if reader is PASTED else self._rig.reader(reader).interface()
        outcome = self.judge.telegram(step, reading).but(
            source=str(reader), on_cable=interface == "c"
        )
        if outcome.verdict == "fail" and interface == "air":
            outcome = self.judge.with_neighbours(step, outcome)
        if reading.plots and self._wants_plots(step, outcome):
            return outcome.but(plots=tuple(reading.plots()))
        return outcome

    def _wants_plots(self, step: Step, outcome: Outcome) -> bool:
        """Of each output once, and of the first failures that lie in the signal itself."""
        if (step.subject, step.output) not in self._plotted:
            self._plotted.add((step.subject, step.output))
            return True
        in_signal = outcome.verdict == "fail" and not outcome.differences
        self._failures_plotted += in_signal
        return in_signal and self._failures_plotted <= _PLOTS_OF_FAILURES

    def _show(self, step: Step) -> Outcome:
        reader = self.controls.reader(step.leu, step.output)
        self._set_lamps(step, step.volts)
        return self._look(step, reader)

    _supply = _show

    def _crosstalk(self, step: Step) -> Outcome:
        leu = self._project.leus[step.leu]
        lit = self.controls.lit_beside(leu, step.beside)
        sharing = [name for name, other in self.controls.neighbours(leu).items() if other is None]
        reason = "The signals have no relays of their own."
        if not lit:
            raise Unable(reason)
        outcome = self._show(step)
        if outcome.verdict == "fail":
            shown = some((f"{other.id} shows {lamps.in_words}" for other, lamps in lit), most=8)
            return outcome.but(message=f"{outcome.message} Meanwhile, {shown}.")
        gaps = [Claim(f"Crosstalk from {name}", reason=reason) for name in sharing]
        return outcome.but(gaps=(*outcome.gaps, *gaps))

    def _fault(self, step: Step) -> Outcome:
        raise Unable("This step compares a reading from a file.")

    def _test(self, step: Step) -> Outcome:
        raise Unable("This step is one of a lab's own tests, which only pytest runs.")

    def _fixed(self, step: Step) -> Outcome:
        reader = self.controls.fixed_reader(step.group, step.output)
        self.controls.supply()
        return self._look(step, reader)

    def _cut(self, step: Step) -> Outcome:
        reader = self.controls.reader(step.leu, step.output, beyond_cable=True)
        if connected := self._while_connected(step, reader):
            return connected
        with self.controls.cable_cut(step.leu, step.output):
            outcome = self._without_leu(step, reader)
        by_hand = self._rig.spec.cable(step.leu, step.output) is None
        return outcome.but(gaps=(*outcome.gaps, _RECONNECTED)) if by_hand else outcome

    def _unpower(self, step: Step) -> Outcome:
        if step.group:
            reader = self.controls.fixed_reader(step.group, step.output)
            self.controls.unpower()
            return self._look(step, reader)
        reader = self.controls.reader(step.leu, step.output, beyond_cable=True)
        if connected := self._while_connected(step, reader):
            return connected
        self.controls.unpower()
        return self._without_leu(step, reader)

    def _while_connected(self, step: Step, reader: DeviceSpec) -> Outcome | None:
        """The failure, if the balise or loop does not follow its LEU in the first place."""
        leu = self._set_lamps(step)
        aspect = leu.aspect_of(step.lamps) if leu.lamps_known else step.before
        expected = leu.outputs[step.output].telegrams[aspect]
        outcome = self._look(step.model_copy(update={"expected": expected}), reader)
        if outcome.verdict == "pass":
            return None
        return outcome.but(message=f"{STILL_CONNECTED}, at {aspect}: {outcome.message}")

    def _without_leu(self, step: Step, reader: DeviceSpec) -> Outcome:
        if self._project.leus[step.leu].outputs[step.output].loop:
            return self.judge.silence(step, self.controls.read(reader)).but(source=str(reader))
        return self._look(step, reader)

    def _recover(self, step: Step) -> Outcome:
        """The plan has a step for each output. Any other power cycle is made once, for all."""
        reader, leu = self.controls.reader(step.leu, step.output), self._project.leus[step.leu]
        tries, outputs = [step], list(dict.fromkeys([step.output, *self._outputs.get(leu.id, ())]))
        if step.part == "power":  # At stop as well, where a proceed telegram does most harm.
            stop = leu.aspects[most_restrictive(leu, self._project.layouts)]
            sent = leu.outputs[step.output].telegrams[stop.name]
            update = {"aspect": stop.name, "lamps": stop.lamps, "expected": sent}
            tries, outputs = [step.model_copy(update=update), step], [step.output]
        taken: list[Measurement] = []
        for at in dict.fromkeys(tries):
            self._set_lamps(at)
            look = partial(self._look, at, reader)
            outcome = cycle_power(self.controls, self.judge, at, outputs, look)
            if outcome.verdict != "pass":
                lead = f"At aspect {at.aspect}: " * (at != step)
                return outcome.but(message=lead + outcome.message)
            taken += (each for each in outcome.measurements if each.bounds and at != step)
        return outcome.but(measurements=(*taken, *outcome.measurements))

    def _change(self, step: Step) -> Outcome:
        watcher = self.controls.reader_that_is(Watcher, step.leu, step.output)
        if watcher is None:
            return self._change_unwatched(step)
        if step not in self._watched:
            found: dict[Step, Outcome] = {}
            for _ in range(_TIMING_TRIES if step.part == "changes" else 1):
                for each, watch in self._watch(step).items():
                    new = judge_change(self.judge, each, watch)
                    if (old := found.setdefault(each, new)).verdict != "fail":
                        found[each] = new if new.settles(old) else old
                # A slow command of the host's may be why a time looks bad, so it is made again.
                if not any(outcome.doubtful for outcome in found.values()):
                    break
            self._watched = found
        return self._watched.pop(step).but(source=str(watcher))

    def _change_unwatched(self, step: Step) -> Outcome:
        reader = self.controls.reader(step.leu, step.output)
        leu = self._project.leus[step.leu]
        self.controls.supply()
        self.controls.show(leu, leu.aspects[step.before].lamps)
        self._set_lamps(step)
        outcome = self._look(step, reader)
        if outcome.verdict != "pass":
            return outcome
        reason = "The change ends in the right telegram, but the reader cannot see the way there."
        return outcome.but(verdict="not tested", message=reason)

    def _watch(self, step: Step) -> dict[Step, Watch]:
        """Make one change under the eyes of all of the LEU's readers, for all of its steps."""
        leu, pattern = self._project.leus[step.leu], step.lamps
        watchers = {
            step.model_copy(
                update={"output": name, "expected": leu.outputs[name].telegrams[step.aspect]}
            ): self._rig.device(spec)
            for name in {step.output: None, **self._outputs.get(leu.id, {})}
            if (spec := self.controls.reader_that_is(Watcher, leu.id, name))
        }
        self.controls.supply()
        self.controls.show(leu, leu.aspects[step.before].lamps)
        self._rig.panel().confirm()
        started = {}
        for each, watcher in watchers.items():
            asked = clock()
            watcher.start_watching()
            started[each] = (asked, clock())
        flashing = self.controls.watches_for_flashing(leu, pattern)
        earliest = clock()
        passed = self.controls.switch(leu, pattern)
        latest = clock()
        flashing |= moves_flashing_input(leu, passed, pattern)
        time.sleep(self.controls.settling_s(flashing))
        patience = latest + 2 * (self._project.limits.switching_ms or 0) / 1000
        watches = {}
        for each, watcher in watchers.items():
            changes = watcher.changes()
            while clock() < patience and not _ends_in(changes, each):
                time.sleep(_POLL_S)
                changes = watcher.changes()
            asked, answered = started[each]
            watches[each] = Watch(changes, earliest - answered, latest - asked, passed, flashing)
        self._rig.panel().confirm()
        return watches

    def _group(self, step: Step) -> Outcome:
        outcome = judge_group(self._project, step, self._seen, self._read_for_group)
        for number, balise in enumerate(self._project.groups[step.group].balises, 1):
            if outcome.verdict == "pass" and balise.leu and balise.output:
                outcome = self._follows_its_leu(outcome, number, balise.leu, balise.output)
        return outcome

    def _follows_its_leu(self, group: Outcome, number: int, name: str, output: str) -> Outcome:
        """Where the aspects were read on the cable, one look at the balise itself."""
        leu = self._project.leus[name]
        aspect = telling_aspect(leu, [leu.outputs[output]])
        step = Step(
            part="groups",
            leu=name,
            aspect=aspect.name,
            output=output,
            lamps=aspect.lamps,
            expected=leu.outputs[output].telegrams[aspect.name],
        )
        if not ((seen := self._seen.get(step)) and seen.on_cable):
            return group
        try:
            self.controls.begin(step)
            reader = self.controls.reader(name, output, beyond_cable=True)
            self._set_lamps(step)
        except Unable as reason:
            return group.but(gaps=(*group.gaps, Claim(f"Balise {number}", reason=str(reason))))
        look = self._look(step, reader)
        if look.verdict == "pass":
            return group
        message = f"Balise {number} does not send what its LEU does. {look.message}"
        return look.but(message=message, follows=name)

    def _read_for_group(self, step: Step) -> None:
        """Only on LEUs that are part of this run: the rig may not be wired to the others."""
        if step.group or step.output in self._outputs.get(step.leu, ()):
            self.perform(step)

    def _loop(self, step: Step) -> Outcome:
        modem = self.controls.reader_that_is(LoopModem, step.leu, step.output)
        if modem is None:
            raise Unable("The rig has no link to this loop's modem, which alone can tell its key.")
        self._set_lamps(step)
        key = self._rig.device(modem).status().key
        return judge_loop(self.judge, step, self._look(step, modem), key)


def _ends_in(changes: Sequence[Change], step: Step) -> bool:
    last = changes[-1].telegram if changes else None
    return last is not None and last == step.expected
