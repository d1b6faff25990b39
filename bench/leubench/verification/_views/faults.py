"""One fault is told once: the failed steps of a run, gathered under their cause."""

from dataclasses import dataclass, field

from leubench.verification._run import Run
from leubench.verification._steps import Outcome, Step


@dataclass
class Symptom:
    """Steps that went wrong in the same way. The first stands for all."""

    indexes: list[int] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def outcome(self) -> Outcome:
        return self.outcomes[0]


@dataclass
class Fault:
    """All that went wrong with one LEU or group, under its likely causes."""

    subject: str
    causes: list[str]
    symptoms: list[Symptom]

    @property
    def count(self) -> int:
        return sum(len(symptom.steps) for symptom in self.symptoms)


def faults(run: Run) -> list[Fault]:
    """Rig errors come first, and then whatever is less restrictive."""
    wrong = [
        (index, step, outcome)
        for index, (step, outcome) in enumerate(run.results())
        if outcome.verdict in ("fail", "error")
    ]
    wrong.sort(
        key=lambda w: (
            w[2].verdict != "error",
            w[2].effect != "less restrictive",
            bool(w[2].follows),
        )
    )
    found: dict[str, dict[object, Symptom]] = {}
    for index, step, outcome in wrong:
        symptoms = found.setdefault(outcome.follows or step.subject, {})
        symptom = symptoms.setdefault(_likeness(outcome), Symptom())
        symptom.indexes.append(index)
        symptom.steps.append(step)
        symptom.outcomes.append(outcome)
    diagnosis = run.end.diagnosis if run.end else ()
    return [
        Fault(
            subject, [c for c in diagnosis if c.startswith(f"{subject}: ")], list(symptoms.values())
        )
        for subject, symptoms in found.items()
    ]


def _likeness(outcome: Outcome) -> object:
    if outcome.follows:
        return "follows"
    if outcome.taken_for:
        return outcome.effect
    broken = tuple(each.name for each in outcome.measurements if each.verdict == "fail")
    return outcome.differences or broken or outcome.message
