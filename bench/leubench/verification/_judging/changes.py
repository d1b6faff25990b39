"""Judging what an output sent while the lamps changed from one aspect to another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from leubench.evidence import Grade, Measurement
from leubench.project import DEFAULT, FAULT, LampPattern
from leubench.rig import Change
from leubench.telegram import UserData
from leubench.verification._judging.durations import duration
from leubench.verification._judging.restrictiveness import effect
from leubench.verification._judging.telegrams import Judge
from leubench.verification._steps import Outcome, Step
from leubench.waveform import FEWEST_SEPARATING, MOST_SEPARATING


@dataclass(frozen=True)
class Watch:
    """A reader's account of one change."""

    changes: Sequence[Change]
    earliest_s: float
    latest_s: float
    """Between these two times on the reader's clock, the relays moved."""
    passed: Sequence[LampPattern] = ()
    """The patterns on the way, where relays move one by one."""
    flashing: bool = False
    """The LEU had to watch an input for flashing, which takes it several periods."""


def judge_change(judge: Judge, step: Step, watch: Watch) -> Outcome:
    leu = judge.project.leus[step.leu]
    telegrams = leu.outputs[step.output].telegrams
    old, new = telegrams[step.before], telegrams[step.aspect]
    sent = [change.telegram for change in watch.changes] or [None]
    seen = Outcome(verdict="fail", read=tuple(filter(None, sent)), signal=any(sent))
    for when, expected, telegram in (("Before", old, sent[0]), ("After", new, sent[-1])):
        if telegram is None:
            return seen.but(message=f"{when} the change, the output is silent.")
        if telegram != expected:
            message = f"{when} the change, the telegram is {judge.name(telegram, step)}."
            return judge.mismatch(seen, expected, telegram, message)

    shown = {telegrams.get(leu.aspect_of(pattern)) for pattern in watch.passed}
    for telegram in sent[1:-1]:
        if telegram is None and None not in shown:
            return seen.but(message="During the change, the output fell silent.")
        if (
            telegram
            and telegram not in shown
            and not is_harmless(judge, step, telegram, (old, new))
        ):
            message = f"A telegram that showed during the change is {judge.name(telegram, step)}."
            return judge.mismatch(seen, new, telegram, message)

    measurements = tuple(_measure(watch, judge.project.limits.switching_ms)) if old != new else ()
    return seen.but(measurements=measurements).settled()


def is_harmless(judge: Judge, step: Step, telegram: UserData, bounds: Sequence[UserData]) -> bool:
    """Whether a passing telegram allows no more than one of those that the lamps call for."""
    leu = judge.project.leus[step.leu]
    own = leu.outputs[step.output].telegrams
    effects = {effect(bound, telegram, judge.project.layouts) for bound in bounds}
    if telegram in bounds or "more restrictive" in effects:
        return True
    # These are the most restrictive by design (ZBMS design rules 6.3.4 and 6.29), even if opaque.
    by_design = telegram in (
        own.get(name) for name in (FAULT, DEFAULT, leu.aspect_of(LampPattern()))
    )
    return by_design and effects != {"less restrictive"}


def _measure(watch: Watch, limit_ms: float | None) -> Iterator[Measurement]:
    arrived = watch.changes[-1].time_s
    least, most = ((arrived - at) * 1000 for at in (watch.latest_s, watch.earliest_s))
    if watch.flashing:
        took = duration("switching_time_flashing", least, most, "ms", None)
        reason = (
            "an LEU needs several periods to tell flashing, so the limit is not held against it"
        )
        yield replace(took, high=limit_ms, reason=reason) if limit_ms else took
    else:
        yield duration("switching_time", least, most, "ms", limit_ms)

    runs = [c.separating_bits for c in watch.changes[1:] if c.separating_bits is not None]
    if runs:
        worst = max(runs, key=lambda run: abs(2 * run - FEWEST_SEPARATING - MOST_SEPARATING))
        verdict: Grade = "pass" if FEWEST_SEPARATING <= worst <= MOST_SEPARATING else "fail"
        limits = (FEWEST_SEPARATING, MOST_SEPARATING)
        yield Measurement("separating_bits", worst, "bit", *limits, "SUBSET-036 4.3.3", verdict)
