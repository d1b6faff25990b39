"""A run as the JSON document that `verify --json` prints."""

from dataclasses import asdict
from typing import Any

from leubench.verification._run import Run
from leubench.verification._views.wording import coverage, headline, reason


def as_json(run: Run) -> dict[str, Any]:
    verdict = run.decided()
    return {
        "verdict": verdict.result,
        "headline": headline(run),
        "scope": verdict.scope,
        "not_covered": verdict.not_covered,
        "simulated": run.simulated,
        "observed": run.start.observed,
        "complete": run.complete,
        "reason": reason(run),
        "diagnosis": list(run.end.diagnosis) if run.end else [],
        "coverage": coverage(run),
        "steps": [
            {
                "leu": step.leu,
                "aspect": step.aspect,
                "output": step.output,
                "verdict": outcome.verdict,
                "part": step.part,
                "title": step.title,
                "group": step.group,
                "lamps": str(step.lamps),
                "rig": run.rig_of(index),
                "message": outcome.message,
                "expected": step.expected_in_hex,
                "read": outcome.read_in_hex,
                "effect": outcome.effect,
                "differences": [c.model_dump(exclude={"text"}) for c in outcome.differences],
                "measurements": [asdict(measurement) for measurement in outcome.measurements],
            }
            for index, (step, outcome) in enumerate(run.results())
        ],
    }
