"""What differs between two runs. Only a step that both have judged can be the same."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Literal

from leubench.lab._compare.baseline import Reference
from leubench.lab._compare.drift import Drift, Tolerance, drifts
from leubench.telegram import Layouts, UserData
from leubench.verification import (
    Effect,
    FieldChange,
    Outcome,
    Run,
    Step,
    field_changes,
    not_tested,
    overall,
)

Likeness = Literal["same", "different", "failing", "incomplete"]

_JUDGED = ("pass", "fail")
_ABSENT = not_tested("It is not in this run's plan.")


@dataclass(frozen=True)
class Pair:
    step: Step
    old: Outcome
    new: Outcome
    telegram_changed: bool = False
    differences: tuple[FieldChange, ...] = ()
    """From the old run's telegram to the new one's."""

    @property
    def effect(self) -> Effect | None:
        return overall(self.differences) if self.differences else None

    @property
    def judged(self) -> tuple[bool, bool]:
        return self.old.verdict in _JUDGED, self.new.verdict in _JUDGED


@dataclass
class Comparison:
    old: Reference
    new: Reference
    same: list[Pair] = field(default_factory=list)
    changed: list[Pair] = field(default_factory=list)
    """In telegram or verdict; the less restrictive ones first."""
    only_old: list[Pair] = field(default_factory=list)
    only_new: list[Pair] = field(default_factory=list)
    neither: list[Pair] = field(default_factory=list)
    """By which of the runs has judged them."""
    drifts: list[Drift] = field(default_factory=list)

    @property
    def simulated(self) -> bool:
        return self.old.run.simulated or self.new.run.simulated

    @property
    def observed(self) -> bool:
        return self.old.run.start.observed or self.new.run.start.observed

    def conclusion(self) -> tuple[Likeness, str]:
        counts = {
            "steps with another telegram": sum(pair.telegram_changed for pair in self.changed),
            "steps with another verdict": sum(
                all(pair.judged) and pair.old.verdict != pair.new.verdict for pair in self.changed
            ),
            "quantities beyond their tolerance": sum(drift.beyond for drift in self.drifts),
            "steps tested in the old run only": len(self.only_old),
            "steps tested in the new run only": len(self.only_new),
            "quantities measured in one run only": sum(drift.one_sided for drift in self.drifts),
        }
        found = " ".join(f"{what.capitalize()}: {n}." for what, n in counts.items() if n)
        if obstacles := list(self._obstacles()):
            return "incomplete", " ".join([*obstacles, found]).strip()
        if found:
            return "different", found
        rest = f" Tested in neither: {len(self.neither)}." if self.neither else ""
        if failing := sum(pair.new.verdict == "fail" for pair in self.same):
            return "failing", f"Steps that fail alike in both runs: {failing}.{rest}"
        return "same", f"No difference in the {len(self.same)} steps that both runs tested.{rest}"

    def _obstacles(self) -> Iterator[str]:
        for name, side in (("old", self.old), ("new", self.new)):
            if side.run.verdict == "error":
                yield f"The {name} run has no verdict."
        if self.old.run.simulated != self.new.run.simulated:
            yield "One run is simulated, so it is no reference for the other."

    def notes(self) -> Iterator[str]:
        old, new = self.old.run, self.new.run
        if self.old.hash == self.new.hash:
            yield "Both sides are one and the same run."
        if list(old.start.sources.values()) != list(new.start.sources.values()):
            yield "The runs were made with different project data."
        for name, run in (("Old", old), ("New", new)):
            if run.verdict != "pass":
                yield f"{name} run: {run.conclusion()[1]}"


def compare(
    old: Reference, new: Reference, tolerances: Mapping[str, Tolerance], layouts: Layouts
) -> Comparison:
    result, before, after = Comparison(old, new), _by_step(old.run), _by_step(new.run)
    both = []
    for step in after | before:
        pair = _pair(step, before.get(step, _ABSENT), after.get(step, _ABSENT), layouts)
        match pair.judged:
            case (True, True):
                both.append((step, pair.old, pair.new))
            case (True, False):
                result.only_old.append(pair)
            case (False, True):
                result.only_new.append(pair)
            case _:
                result.neither.append(pair)
        if pair.telegram_changed or (all(pair.judged) and pair.old.verdict != pair.new.verdict):
            result.changed.append(pair)
        elif all(pair.judged):
            result.same.append(pair)
    result.changed.sort(key=lambda pair: pair.effect != "less restrictive")
    result.drifts = list(drifts(both, tolerances))
    return result


def _by_step(run: Run) -> dict[Step, Outcome]:
    """A step is the same in two runs if it does the same, whatever it expected."""
    return {step.model_copy(update={"expected": None}): outcome for step, outcome in run.results()}


def _counterparts(step: Step, old: Outcome, new: Outcome) -> list[tuple[UserData, UserData]]:
    """Each telegram of the new run with the one that the old run read in its place."""
    was, now = old.read or (), new.read or ()
    last_old, last_new = was[-1], now[-1]
    pairs = []
    if step.action == "change":
        pairs = [(last_old, last_new), (was[0], now[0])]
        # Whether a harmless telegram shows on the way is a matter of timing.
        was, now = was[1:-1] if old.effect else (), now[1:-1] if new.effect else ()
    gone, come = [t for t in was if t not in now], [t for t in now if t not in was]
    if gone or come:
        # Where one run sent a telegram in addition, it is set against one that both sent.
        before, after = gone or was or [last_old], come or now or [last_new]
        pairs += product(before, after)
    return [(a, b) for a, b in pairs if a != b]


def _pair(step: Step, old: Outcome, new: Outcome, layouts: Layouts) -> Pair:
    if old.read is None or new.read is None:
        return Pair(step, old, new)
    if not (old.read and new.read):
        return Pair(step, old, new, telegram_changed=old.read != new.read)
    found = [field_changes(a, b, layouts) for a, b in _counterparts(step, old, new)]
    worst = min(found, key=lambda changes: overall(changes) != "less restrictive", default=())
    return Pair(step, old, new, bool(found), worst)
