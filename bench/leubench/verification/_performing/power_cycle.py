"""Switching an LEU off and on, with proof that it was off, and watching it come back."""

import time
from collections.abc import Callable
from functools import partial

from leubench.base import clock
from leubench.evidence import Claim, Measurement
from leubench.project import DEFAULT
from leubench.rig import Reading, Watcher
from leubench.telegram import UserData
from leubench.verification._judging.changes import is_harmless
from leubench.verification._judging.durations import duration
from leubench.verification._judging.telegrams import Judge, observed
from leubench.verification._performing.controls import Controls
from leubench.verification._steps import Outcome, Step

_POLL_S = 0.01
_STAYS_ON = (
    "The LEU goes on sending while the supply is off, so it is not known to have lost its power. "
    "Check that this supply alone feeds it, or raise power_off_s."
)
_UNSEEN = Claim("What is sent during start-up", reason="The reader misses brief telegrams.")
_ALIKE = Claim("The loss of power", reason="This reader sees the same telegram without the LEU.")


def cycle_power(
    controls: Controls, judge: Judge, step: Step, look: Callable[[], Outcome]
) -> Outcome:
    """With the step's lamps lit. `look` judges what is sent once the LEU has had its time."""
    expected, reader = step.expected, controls.reader(step.leu, step.output)
    assert expected
    watching = controls.reader_that_is(Watcher, step.leu, step.output)
    watcher: Watcher | None = controls.rig.device(watching) if watching else None
    controls.unpower()
    unpowered = controls.read(reader).telegrams
    if watcher:
        watcher.start_watching()
    took, seen = _power_up(controls, step, partial(controls.read, reader))
    changes = watcher.changes() if watcher else []
    resting = {*unpowered, *(change.telegram for change in changes[:1])}
    for telegram in (*seen, *(change.telegram for change in changes)):
        if (
            telegram
            and telegram not in resting
            and not is_harmless(judge, step, telegram, [expected])
        ):
            message = f"After power returned, a telegram is {judge.name(telegram, step)}."
            return judge.mismatch(observed(Reading((telegram,))), expected, telegram, message)
    outcome = look()
    if outcome.verdict == "fail":
        return outcome.but(message=f"The LEU did not recover from a power cycle. {outcome.message}")
    gaps = [_UNSEEN] * (watcher is None)
    if expected in unpowered:
        default = judge.project.leus[step.leu].outputs[step.output].telegrams.get(DEFAULT)
        if outcome.on_cable or default not in (expected, None):
            return outcome.but(verdict="not tested", doubtful=True, message=_STAYS_ON)
        gaps.append(_ALIKE)
    if outcome.doubtful:
        return outcome
    return outcome.but(measurements=(*outcome.measurements, took), gaps=tuple(gaps)).settled()


def _power_up(
    controls: Controls, step: Step, read: Callable[[], Reading]
) -> tuple[Measurement, list[UserData]]:
    """The recovery time, and what was read until then. It returns after the whole start-up time."""
    limit, start_up_s = controls.project.limits.recovery_s, controls.options.power_on_s
    earliest = clock()
    controls.supply(wait=False)
    latest, missed = clock(), 0.0
    seen: list[UserData] = []
    while True:
        began = clock()
        seen += read().telegrams
        if step.expected in seen or began - latest > max(start_up_s, 2 * (limit or 0)):
            break
        missed = began - latest
        time.sleep(_POLL_S)
    took = duration("recovery_time", missed, clock() - earliest, "s", limit)
    time.sleep(max(0, latest + start_up_s - clock()))
    return took, seen
