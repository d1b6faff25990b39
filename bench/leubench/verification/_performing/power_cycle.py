"""Switching an LEU off and on, with proof that it was off, and watching it come back."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from leubench.base import clock
from leubench.evidence import Claim, Measurement
from leubench.project import DEFAULT
from leubench.rig import Reading, Watcher
from leubench.telegram import UserData
from leubench.verification._judging.changes import is_harmless
from leubench.verification._judging.durations import duration
from leubench.verification._judging.telegrams import Judge, observed
from leubench.verification._performing.controls import PASTED, Controls
from leubench.verification._steps import Outcome, Step

_POLL_S = 0.01
_STAYS_ON = (
    "The LEU goes on sending while the supply is off, so it is not known to have lost its power. "
    "Check that this supply alone feeds it, or raise power_off_s."
)
_UNSEEN = Claim("What is sent during start-up", reason="The reader misses brief telegrams.")
_ALIKE = Claim("The loss of power", reason="This reader sees the same telegram without the LEU.")


def cycle_power(
    controls: Controls,
    judge: Judge,
    step: Step,
    outputs: Sequence[str],
    look: Callable[[], Outcome],
) -> Outcome:
    """With the step's lamps lit, under the eyes of the watchers of all these outputs.

    `look` judges what the step's output sends once the LEU has had its time.
    """
    reader = controls.reader(step.leu, step.output)
    on_cable = controls.rig.reader(reader).interface() == "c" if reader is not PASTED else False
    watchers: dict[str, Watcher] = {
        name: controls.rig.device(spec)
        for name in outputs
        if (spec := controls.reader_that_is(Watcher, step.leu, name))
    }
    controls.unpower()
    unpowered = controls.read(reader).telegrams
    # Each reading is judged before the next is asked for, which the operator may decline.
    harm = partial(_harmful, judge, step, step.output, () if on_cable else unpowered)
    if harmful := harm(unpowered):
        return harmful
    for watcher in watchers.values():
        watcher.start_watching()
    took, seen = _power_up(controls, step, partial(controls.read, reader), harm)
    if harmful := harm(seen):
        return harmful
    for name, watcher in watchers.items():
        sent = [change.telegram for change in watcher.changes()]
        resting = () if watcher.interface() == "c" else tuple(filter(None, sent[:1]))
        if harmful := _harmful(judge, step, name, resting, list(filter(None, sent))):
            return harmful
    outcome = look()
    if outcome.verdict == "fail":
        return outcome.but(message=f"The LEU did not recover from a power cycle. {outcome.message}")
    gaps = [_UNSEEN] * (len(watchers) < len(outputs))
    default = judge.project.leus[step.leu].outputs[step.output].telegrams.get(DEFAULT)
    follows = step.expected in unpowered
    if (on_cable and unpowered) or (follows and default not in (step.expected, None)):
        return outcome.but(verdict="not tested", doubtful=True, message=_STAYS_ON)
    if outcome.doubtful:
        return outcome
    gaps += [_ALIKE] * follows
    return outcome.but(measurements=(*outcome.measurements, took), gaps=tuple(gaps)).settled()


def _harmful(
    judge: Judge, step: Step, output: str, resting: Sequence[UserData], sent: Sequence[UserData]
) -> Outcome | None:
    """`resting` is what a balise sent without its LEU, which the project may not give."""
    own = judge.project.leus[step.leu].outputs[output].telegrams
    here, expected = step.model_copy(update={"output": output}), own[step.aspect]
    for telegram in sent:
        # Whether a default telegram is well designed is for `check` to say.
        is_default = telegram == own[DEFAULT] if DEFAULT in own else telegram not in own.values()
        if not (is_default and telegram in resting) and not is_harmless(
            judge, here, telegram, [expected]
        ):
            where = f" on output {output}" * (output != step.output)
            message = f"During the power cycle, a telegram{where} is {judge.name(telegram, here)}."
            return judge.mismatch(observed(Reading((telegram,))), expected, telegram, message)
    return None


def _power_up(
    controls: Controls,
    step: Step,
    read: Callable[[], Reading],
    harm: Callable[[Sequence[UserData]], Outcome | None],
) -> tuple[Measurement, Sequence[UserData]]:
    """The recovery time, and the last reading. It returns after the whole start-up time."""
    limit, start_up_s = controls.project.limits.recovery_s, controls.options.power_on_s
    earliest = clock()
    controls.supply(wait=False)
    latest, missed = clock(), 0.0
    while True:
        began = clock()
        seen, overdue = read().telegrams, began - latest > max(start_up_s, 2 * (limit or 0))
        if step.expected in seen or overdue or harm(seen):
            break
        missed = began - latest
        time.sleep(_POLL_S)
    took = duration("recovery_time", missed, clock() - earliest, "s", limit)
    time.sleep(max(0, latest + start_up_s - clock()))
    return took, seen
