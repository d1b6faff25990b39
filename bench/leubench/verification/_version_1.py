"""Records of format version 1. They keep the verdict that they had."""

import re
from dataclasses import replace

from leubench.evidence import Claim, Measurement
from leubench.verification._entries import RULES, Attempt
from leubench.verification._planning.scope import scope_in_words
from leubench.verification._run import Run

_BOUNDS = re.compile(r"between (\d+(?:\.\d+)?(?:e[+-]\d+)?) and (\d+(?:\.\d+)?(?:e[+-]\d+)?) ")
_LEFT_OUT = re.compile(
    r"left out of this run|^Not in this plan|^THE READINGS|no aspect was verified"
)
_SPOILT = re.compile(r"is clipped|there is no data signal")
_AIR_GAP = ("centre_frequency", "deviation", "air_rate")


def upgrade(run: Run) -> None:
    """Give what version 1 said in words only the place that it has now."""
    plan = run.start.plan
    left_out = [note for note in plan.coverage if _LEFT_OUT.search(note)]
    narrowed = any("left out of this run" in note for note in left_out)
    outputs = dict.fromkeys(s.output for s in plan.steps if s.output and not s.group)
    by_output = any("outputs left out" in note for note in left_out)
    read_elsewhere = any("another tool" in sitting.method for sitting in run.sittings)
    named = "groups" in plan.parts and "patterns" not in plan.parts
    update = {
        "for_fixed_balises": named or read_elsewhere or not run.start.inputs,
        "coverage": tuple(note for note in plan.coverage if note not in left_out),
        "left_out": tuple(Claim(note.rstrip(".")) for note in left_out),
        "scope": scope_in_words(run.start.inputs, outputs if by_output else ()) if narrowed else "",
    }
    run.start = run.start.model_copy(update={"plan": plan.model_copy(update=update)})


def upgraded(attempt: Attempt) -> Attempt:
    taken = tuple(map(_measurement, attempt.outcome.measurements))
    # They went unjudged for want of a test load, which the air gap does not have.
    broken = (m for m in taken if m.name.startswith(_AIR_GAP) and m.verdict == "not judged")
    gaps = tuple(Claim(m.name, "refuted", str(m)) for m in broken if m.beyond)
    outcome = attempt.outcome.but(measurements=taken, gaps=gaps)
    return attempt.model_copy(update={"outcome": outcome})


def _measurement(old: Measurement) -> Measurement:
    if match := _BOUNDS.match(old.reason):
        return replace(old, bounds=(float(match[1]), float(match[2])))
    applies = old.value is not None or old.name != "separating_bits"
    return replace(old, spoilt=bool(_SPOILT.search(old.reason)), applies=applies)


def warning(run: Run) -> str:
    """Where today's rules would give a run of version 1 another verdict."""
    if not run.by_first_rules:
        return ""
    sittings = [each.model_copy(update={"rules": RULES}) for each in run.sittings]
    today = replace(run, sittings=sittings)
    result, reason = today.conclusion()
    if result == run.verdict:
        return ""
    word = "no verdict" if result == "error" else result.upper()
    return f"WARNING: this is an earlier leubench's verdict. Today it would be {word}. {reason}"
