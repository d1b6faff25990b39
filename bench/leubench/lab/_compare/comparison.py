"""What differs between two runs. Only a step that both have judged can be the same."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal

from leubench.evidence import Claim, Verdict, decide
from leubench.lab._compare.baseline import Reference
from leubench.lab._compare.drift import Drift, Tolerance, drifts
from leubench.telegram import Layouts, UserData
from leubench.verification import (
    Effect,
    FieldChange,
    Outcome,
    Step,
    field_changes,
    not_tested,
    overall,
    reason,
    remarks,
    warning,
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

    def _differences(self) -> dict[str, int]:
        return {
            "Steps with another telegram": sum(pair.telegram_changed for pair in self.changed),
            "Steps with another verdict": sum(
                all(pair.judged) and pair.old.verdict != pair.new.verdict for pair in self.changed
            ),
            "Quantities beyond their tolerance": sum(drift.beyond for drift in self.drifts),
            "Steps tested in the old run only": len(self.only_old),
            "Steps tested in the new run only": sum(
                not self._is_newer(p.step) for p in self.only_new
            ),
            "Quantities measured in one run only": sum(
                drift.one_sided and not (drift.old is None and self.old.run.by_first_rules)
                for drift in self.drifts
            ),
        }

    def _is_newer(self, step: Step) -> bool:
        """The old run could not have had it, since its leubench did not."""
        return step.part == "crosstalk" and self.old.run.by_first_rules

    def claims(self) -> Iterator[Claim]:
        """That the new run is as the old one, and as good as it claims to be itself."""
        yield from (Claim(what, "refuted") for what, count in self._differences().items() if count)
        yield from (Claim(pair.step.label, "proven") for pair in self.same)
        for pair in self.only_new:
            if self._is_newer(pair.step):
                yield Claim(
                    pair.step.label, reason="The old run was made before there was such a step."
                )
        if any(pair.step.action == "test" for pair in self.same):
            reason = "Their records hold verdicts and measurements only."
            yield Claim("The telegrams that the lab's own tests read", reason=reason)
        yield from (claim for claim in self.new.run.claims() if claim.state != "proven")

    def decided(self) -> Verdict:
        return decide(
            self.claims(), scope=self.new.run.start.plan.scope, broken_off=any(self._obstacles())
        )

    def conclusion(self) -> tuple[Likeness, str]:
        result = self.decided().result
        found = " ".join(f"{what}: {n}." for what, n in self._differences().items() if n)
        if result == "error":
            return "incomplete", " ".join(
                [*self._obstacles(), found]
            ).strip() or "No step was compared."
        if found:
            return "different", found
        rest = f" Tested in neither: {len(self.neither)}." if self.neither else ""
        if result == "fail":
            failing = sum(pair.new.verdict == "fail" for pair in self.same)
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
            if run.verdict != "pass" or warning(run):
                yield f"{name} run: {reason(run)}"
            yield from (f"{name} run: {remark}" for remark in remarks(run))


def compare(
    old: Reference, new: Reference, tolerances: Mapping[str, Tolerance], layouts: Layouts
) -> Comparison:
    result = Comparison(old, new)
    before, after = _by_step(old.run.results()), _by_step(new.run.results())
    for step in after | before:
        pair = _pair(step, before.get(step, _ABSENT), after.get(step, _ABSENT), layouts)
        match pair.judged:
            case (True, False):
                result.only_old.append(pair)
            case (False, True):
                result.only_new.append(pair)
            case (False, False):
                result.neither.append(pair)
        if pair.telegram_changed or (all(pair.judged) and pair.old.verdict != pair.new.verdict):
            result.changed.append(pair)
        elif all(pair.judged):
            result.same.append(pair)
    result.changed.sort(key=lambda pair: pair.effect != "less restrictive")
    earlier = old.run.results_by_rig()
    for rig, results in new.run.results_by_rig().items():
        was = _by_step(earlier[rig]) if rig in earlier else before
        both = [
            (step, was[step], now)
            for step, now in _by_step(results).items()
            if now.verdict in _JUDGED and was.get(step, _ABSENT).verdict in _JUDGED
        ]
        on = f" on {rig}" * bool(rig)
        result.drifts += [replace(each, place=each.place + on) for each in drifts(both, tolerances)]
    return result


def _by_step(results: Iterable[tuple[Step, Outcome]]) -> dict[Step, Outcome]:
    """A step is the same in two runs if it does the same, whatever it expected."""
    return {step.model_copy(update={"expected": None}): outcome for step, outcome in results}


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
