"""What the steps of a run prove, refute and leave open."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from leubench.evidence import Claim, State, some
from leubench.verification._entries import Plan
from leubench.verification._steps import Outcome, Step
from leubench.waveform import beyond_our_methods

Results = Sequence[tuple[Step, Outcome]]

PROJECT_LIMIT = "project limit"


def step_claims(plan: Plan, results: Results) -> Iterator[Claim]:
    """One for each judged step, and one for the steps of a part that are open for one reason."""
    unproven: dict[tuple[str, Claim], list[Step]] = {}
    for step, outcome in results:
        if outcome.verdict in ("pass", "fail"):
            state: State = "proven" if outcome.verdict == "pass" else "refuted"
            yield Claim(step.label, state, outcome.message)
            continue
        tried = outcome.doubtful or outcome.verdict == "error"
        reason = outcome.message
        claim = Claim(
            "", "undecided" if tried else "not covered", reason, plan.is_essential(step), tried
        )
        unproven.setdefault((step.part, claim), []).append(step)
    for (part, claim), steps in unproven.items():
        subjects = some(dict.fromkeys(step.subject for step in steps), ", ", 8)
        named = some(step.label for step in steps)
        yield replace(
            claim, subject=named if len(steps) < 5 else f"{subjects}: {len(steps)} steps of {part}"
        )
    yield from _outputs_never_read(results)


def _outputs_never_read(results: Results) -> Iterator[Claim]:
    """Whatever the plan, the run exists for each of its outputs."""
    accounted: dict[str, bool] = {}
    for step, outcome in results:
        if step.leu and step.output and not step.group:
            place = f"{step.place} of {step.leu}"
            told_of = step.required or outcome.verdict != "not tested"
            accounted[place] = accounted.get(place, False) or told_of
    for place in accounted:
        if not accounted[place]:
            yield Claim(f"nothing was tested on {place}", essential=True)


def signal_claims(results: Results) -> Iterator[Claim]:
    """What steps with the right telegram leave open about the way in which it is sent."""
    gaps: dict[Claim, tuple[dict[str, None], dict[str, None]]] = {}
    measured: dict[str, bool] = {}
    beyond_cable: dict[str, bool] = {}
    unmeasured: dict[str, None] = {}
    worded: dict[Claim, None] = {}
    for step, outcome in results:
        if outcome.verdict != "pass":
            continue
        if step.action == "test" and outcome.gaps:  # They sum up the test's own steps already.
            worded |= dict.fromkeys(outcome.gaps)
            continue
        place = f"{step.subject} {step.place}".strip()
        if step.output:
            # A reader of bits measures a switching time and counts separating bits, but no more.
            electrical = any(each.name.endswith("_rate") for each in outcome.measurements)
            measured[place] = measured.get(place, False) or electrical
            if (step.part, step.action) == ("aspects", "show") and not electrical:
                unmeasured[place] = None
            if step.action in ("show", "cut", "unpower", "recover", "supply"):
                beyond_cable[place] = beyond_cable.get(place, False) or not outcome.on_cable
        for claim in _left_open(outcome):
            names, places = gaps.setdefault(replace(claim, subject=""), ({}, {}))
            names[claim.subject], places[place] = None, None
    for claim, (names, places) in gaps.items():
        yield replace(claim, subject=f"{', '.join(names)} at {some(places, ', ')}")
    taken = (m.name for _, outcome in results for m in outcome.measurements)
    yield from worded | dict.fromkeys(beyond_our_methods(taken))
    if ends := [place for place in beyond_cable if not beyond_cable[place]]:
        reason = "Only the LEU's end of the cable was read."
        yield Claim(f"The balise or loop on {some(ends, ', ')}", reason=reason)
    if blind := [place for place in measured if not measured[place]]:
        yield Claim(f"The electrical signal at {some(blind, ', ')}", reason="It was not measured.")
    if partly := [place for place in unmeasured if measured[place]]:
        reason = "It was not measured for every aspect."
        yield Claim(f"The electrical signal at {some(partly, ', ')}", reason=reason)


def _left_open(outcome: Outcome) -> Iterator[Claim]:
    yield from outcome.gaps
    for each in outcome.measurements:
        for claim in each.claims() if each.verdict != "pass" else ():
            if claim.state == "undecided" and each.value is not None and not each.spoilt:
                # Its own reason gives figures, which differ from step to step.
                claim = replace(
                    claim, reason="This rig cannot tell on which side of the limit it lies."
                )
            yield claim


def unjudged_limits(results: Results) -> list[str]:
    """The quantities that the project limits, and that some step could not decide."""
    taken = (each for _, outcome in results for each in outcome.measurements)
    return sorted(
        {m.name for m in taken if m.clause == PROJECT_LIMIT and m.verdict == "not measurable"}
    )
