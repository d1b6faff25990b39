"""The words that every view of a run shares."""

from collections import Counter
from functools import partial

from leubench.documents import OBSERVED, verdict_line
from leubench.evidence import some
from leubench.project import LampPattern
from leubench.verification._performing.controls import PASTED
from leubench.verification._run import Run
from leubench.verification._steps import FieldChange, Outcome
from leubench.verification._version_1 import warning

VERDICTS = ("pass", "fail", "error", "not tested")

_MOST_DECISIVE = 2
_EFFECTS = {
    "less restrictive": "What is sent is LESS RESTRICTIVE than the project.",
    "unknown": "Whether it is less restrictive is unknown.",
}


Rows = dict[tuple[str, LampPattern], dict[str, int]]
"""By aspect with its lamps, then by output: the number of the step that read it."""


def headline(run: Run) -> str:
    return verdict_line(run.decided(), run.simulated, run.start.observed)


def reason(run: Run) -> str:
    return f"{run.conclusion()[1]} {warning(run)}".strip()


def closing(outcome: Outcome) -> str:
    return " ".join(filter(None, (outcome.message, _EFFECTS.get(outcome.effect or ""))))


def telling(outcome: Outcome) -> list[FieldChange]:
    """The differing fields, the dangerous ones first. Of a known telegram, only what matters."""
    changes = sorted(outcome.differences, key=lambda change: change.effect != "less restrictive")
    if not outcome.taken_for:
        return changes
    decisive = [change for change in changes if change.effect == outcome.effect]
    return sorted(decisive, key=lambda change: "V_" not in change.field)[:_MOST_DECISIVE]


def explanation(outcome: Outcome, most: int | None = None) -> list[str]:
    """The fields that tell, and then the message."""
    changes = telling(outcome)
    lines = [change.text for change in changes[:most]]
    if len(changes) > len(lines):
        lines.append(f"... and {len(changes) - len(lines)} more fields; see the report")
    return [*lines, closing(outcome)] if closing(outcome) else lines


def remarks(run: Run) -> list[str]:
    """What a reader should know of what is covered."""
    by_hand = sum(outcome.source == str(PASTED) for _, outcome in run.results())
    pasted = (
        f"In {by_hand} steps, the telegram was pasted by hand. The bench did not read it itself."
    )
    return [
        *[f"{OBSERVED}."] * run.start.observed,
        *[pasted] * bool(by_hand),
        *map(partial(_retry, run), repeated(run)),
        *_decided_later(run),
        *(f"Remark on {s.label}: {o.remark}." for s, o in run.results() if o.remark),
        *specimens(run),
    ]


def _decided_later(run: Run) -> list[str]:
    steps = [
        run.steps[index].label
        for index, attempts in sorted(run.attempts.items())
        if any(a.outcome.doubtful for a in attempts) and run.outcome(index).verdict == "pass"
    ]
    return [f"Passed on a later attempt, after a measurement looked bad: {some(steps)}."] * bool(
        steps
    )


def _retry(run: Run, index: int) -> str:
    reasons = dict.fromkeys(a.retry_reason for a in run.attempts[index] if a.retry_reason)
    why = f" The operator's reason: {'; '.join(reasons)}" * bool(reasons)
    return f"Passed on a retry, after failing: {run.steps[index].label}.{why}"


def repeated(run: Run) -> list[int]:
    """The steps that passed after a failure."""
    return [
        index
        for index, attempts in sorted(run.attempts.items())
        if any(a.outcome.verdict == "fail" for a in attempts)
        and run.outcome(index).verdict == "pass"
    ]


def coverage(run: Run) -> list[str]:
    return [*run.decided().not_covered, *remarks(run), *run.start.plan.coverage]


def parts_with_steps(run: Run) -> str:
    return ", ".join(part_counts(run))


def specimens(run: Run) -> list[str]:
    """What a verdict means where several rigs, each with an LEU of its own, did the steps."""
    done: dict[str, set[int]] = {}
    for index, attempts in run.attempts.items():
        for attempt in attempts:
            if attempt.outcome.verdict in ("pass", "fail"):
                done.setdefault(attempt.rig, set()).add(index)
    if len(done) < 2:
        return []
    if len(set(map(frozenset, done.values()))) == 1:
        return [f"Each judged step was done on every rig: {'; '.join(sorted(done))}."]
    shares = "; ".join(
        f"{len(steps)} on {rig or 'no named rig'}" for rig, steps in sorted(done.items())
    )
    return [
        f"The steps were spread over {len(done)} rigs: {shares}. The verdict is on the firmware "
        "and data that their LEUs share. It does not qualify any one of those LEUs."
    ]


def part_counts(run: Run) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = {}
    for step, outcome in run.results():
        counts.setdefault(step.part, Counter())[outcome.verdict] += 1
    return counts


def aspect_matrix(run: Run) -> dict[str, Rows]:
    """By LEU."""
    matrix: dict[str, Rows] = {name: {} for name in run.start.inputs}
    for index, step in enumerate(run.steps):
        if step.required:
            matrix[step.leu].setdefault((step.aspect, step.lamps), {})[step.output] = index
    return {leu: rows for leu, rows in matrix.items() if rows}


def outputs_of(rows: Rows) -> list[str]:
    return list(dict.fromkeys(output for row in rows.values() for output in row))
