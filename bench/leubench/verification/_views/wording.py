"""The words that every view of a run shares."""

from collections import Counter

from leubench.documents import OBSERVED, marked
from leubench.project import LampPattern
from leubench.verification._run import Run
from leubench.verification._steps import Outcome

VERDICTS = ("pass", "fail", "error", "not tested")

_EFFECTS = {
    "less restrictive": "What is sent is LESS RESTRICTIVE than the project.",
    "unknown": "Whether it is less restrictive is unknown.",
}


Rows = dict[tuple[str, LampPattern], dict[str, int]]
"""By aspect with its lamps, then by output: the number of the step that read it."""


def headline(run: Run) -> str:
    return marked(run.verdict, run.simulated, run.start.observed)


def closing(outcome: Outcome) -> str:
    return " ".join(filter(None, (outcome.message, _EFFECTS.get(outcome.effect or ""))))


def explanation(outcome: Outcome, most: int | None = None) -> list[str]:
    """The differing fields, the dangerous ones first, and then the message."""
    changes = sorted(outcome.differences, key=lambda change: change.effect != "less restrictive")
    lines = [change.text for change in changes[:most]]
    if len(changes) > len(lines):
        lines.append(f"... and {len(changes) - len(lines)} more fields; see the report")
    return [*lines, closing(outcome)] if closing(outcome) else lines


def coverage(run: Run) -> list[str]:
    """What was not tested and why, what passed only on a retry, and the reach of the plan."""
    untested: dict[tuple[str, str], list[str]] = {}
    for step, outcome in run.results():
        if outcome.verdict == "not tested":
            untested.setdefault((step.part, outcome.message), []).append(step.label)
    notes = [
        f"Not tested: {len(titles)} steps of {part}. {reason}"
        if len(titles) > 3
        else f"Not tested: {'; '.join(titles)}. {reason}"
        for (part, reason), titles in untested.items()
    ]
    notes += [
        f"Passed on a retry, after failing: {run.steps[index].label}."
        for index in troubled(run)
        if run.outcome(index).verdict == "pass"
        and any(attempt.outcome.verdict == "fail" for attempt in run.attempts[index])
    ]
    notes += [f"Remark on {s.label}: {o.remark}." for s, o in run.results() if o.remark]
    return [
        *[f"{OBSERVED}."] * run.start.observed,
        *notes,
        *specimens(run),
        *_missed_on_a_rig(run),
        *run.start.plan.coverage,
    ]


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


def _missed_on_a_rig(run: Run) -> list[str]:
    missed = Counter((a.rig, a.outcome.message) for _, a in run.missed_on_a_rig())
    return [f"Not tested on {rig}: {count} steps. {why}" for (rig, why), count in missed.items()]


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


def troubled(run: Run) -> list[int]:
    """The steps of which an attempt went wrong, those with a less restrictive telegram first."""
    wrong = [
        index
        for index, attempts in sorted(run.attempts.items())
        if any(attempt.outcome.verdict in ("fail", "error") for attempt in attempts)
    ]
    return sorted(wrong, key=lambda index: run.outcome(index).effect != "less restrictive")
