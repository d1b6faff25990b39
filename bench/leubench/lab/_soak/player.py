"""Making moves on one LEU. Each is made once, under the eyes of all its readers, and judged."""

import time
from itertools import combinations
from typing import Any

from leubench.lab._soak.moves import Move, glitched
from leubench.project import LampPattern, Leu
from leubench.rig import UnevenFlashing, Watcher
from leubench.verification import (
    Bench,
    Controls,
    Outcome,
    Step,
    Unable,
    Watch,
    judge_change,
    moves_flashing_input,
)

Results = list[tuple[Step, Outcome]]


class Player:
    def __init__(self, controls: Controls, leu: Leu) -> None:
        self.controls, self.leu = controls, leu
        self.outputs = [name for name in leu.outputs if controls.rig.spec.readers_of(leu.id, name)]
        self.watchers = {
            name: watcher
            for name in self.outputs
            if (watcher := controls.reader_that_is(Watcher, leu.id, name))
        }
        self.aspect = next(iter(leu.aspects))
        self.bench = Bench(controls, [self._step(name) for name in self.outputs])

    def start(self, aspect: str) -> Results:
        """Show an aspect from the best-known state that the rig can make: just after power-up."""
        self.aspect = aspect
        self.controls.supply()
        self.controls.show(self.leu, self.leu.aspects[aspect].lamps)
        if self.controls.rig.spec.supply:
            self.controls.unpower()
        return self._look(self.outputs)

    def play(self, move: Move) -> Results:
        """Raises `Unable`, with nothing done, where the move cannot be made or judged."""
        if move.kind == "change":
            return self.change(move.aspect)
        if move.kind == "glitch":
            return self._glitch(move.lamp, move.ms)
        if not self.controls.rig.spec.supply:
            raise Unable("The rig has no power supply for the LEU.")
        recover = self._step(self.outputs[0], action="recover")
        return [(recover, self.bench.perform(recover)), *self._look(self.outputs[1:])]

    def change(self, aspect: str) -> Results:
        before, self.aspect = self.aspect, aspect
        # The first of these steps makes the change; the others judge what it has recorded.
        steps = [self._step(name, action="change", before=before) for name in self.watchers]
        watched = [(step, self.bench.perform(step)) for step in steps]
        return watched + self._look([name for name in self.outputs if name not in self.watchers])

    def _step(self, output: str, **rest: Any) -> Step:
        return Step(
            part="aspects",
            leu=self.leu.id,
            aspect=self.aspect,
            output=output,
            lamps=self.leu.aspects[self.aspect].lamps,
            expected=self.leu.outputs[output].telegrams[self.aspect],
            **rest,
        )

    def _look(self, outputs: list[str]) -> Results:
        return [(step, self.bench.perform(step)) for step in map(self._step, outputs)]

    def _glitch(self, lamp: str, ms: int) -> Results:
        controls, leu = self.controls, self.leu
        lamps, during = leu.aspects[self.aspect].lamps, glitched(leu, self.aspect, lamp)
        if during is None:
            raise Unable("The project gives no fault telegram for the lamps during the glitch.")
        watchers = {name: controls.rig.device(spec) for name, spec in self.watchers.items()}
        for watcher in watchers.values():
            watcher.start_watching()
        if not self._kept_time():
            raise Unable("The host fell behind with flashing.")
        flashing = controls.watches_for_flashing(leu, during)
        passed = [*controls.switch(leu, during), during]
        time.sleep(ms / 1000)
        passed += [*controls.switch(leu, lamps), lamps]
        flashing |= moves_flashing_input(leu, passed, lamps)
        time.sleep(controls.settling_s(flashing))
        seen = {name: watcher.changes() for name, watcher in watchers.items()}
        if not self._kept_time():
            seen = {}
        allowed = [stalled for pattern in passed for stalled in _stalled(pattern)]
        watched = []
        for name, changes in seen.items():
            step = self._step(name)
            stay = step.model_copy(update={"before": self.aspect})
            watch = Watch(changes, 0, 0, allowed, flashing)
            watched.append((step, judge_change(self.bench.judge, stay, watch)))
        return watched + self._look(self.outputs)

    def _kept_time(self) -> bool:
        """If not, what the LEU has sent meanwhile is no fault of its own."""
        try:
            self.controls.rig.panel().confirm()
        except UnevenFlashing:
            self.controls.start_afresh()
            self.controls.show(self.leu, self.leu.aspects[self.aspect].lamps)
            return False
        return True


def _stalled(pattern: LampPattern) -> list[LampPattern]:
    """A glitch breaks the rhythm of flashing, so a flashing lamp may count as lit or as out."""
    lamps = sorted(pattern.flashing)
    lit = (set(some) for count in range(len(lamps) + 1) for some in combinations(lamps, count))
    return [pattern, *(LampPattern(pattern.steady | some) for some in lit)]
