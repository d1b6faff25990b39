"""Working through a plan, with every result on disk before the next step begins."""

from collections.abc import Callable
from functools import partial

from leubench.base import RigError, clock, interruptible, uninterrupted
from leubench.evidence import now
from leubench.verification._diagnosis.causes import diagnose
from leubench.verification._entries import Attempt, Devices, End, Entry
from leubench.verification._performing.actions import Bench
from leubench.verification._run import Run
from leubench.verification._steps import Outcome

INTERRUPTED = "it was interrupted."


def pending(run: Run) -> list[int]:
    """The steps without a verdict on the device."""
    return [i for i in range(len(run.steps)) if run.outcome(i).verdict not in ("pass", "fail")]


def to_do(run: Run, bench: Bench) -> list[int]:
    """The pending steps, and those that passed earlier but have a wrong reading now."""
    passed = (i for i in run.attempts if run.outcome(i).verdict == "pass")
    wrong = (i for i in passed if (o := bench.on_file(run.steps[i])) and o.verdict == "fail")
    return sorted([*pending(run), *wrong])


def _refuse_another_leu(run: Run, devices: Devices) -> None:
    """Steps on two specimens or firmware versions do not add up to a verdict on either."""

    def leus(each: Devices) -> dict[str, str]:
        ports = {role: who for role, who in each.identities.items() if role.startswith("ports.")}
        return {f"the firmware of {leu}": version for leu, version in each.firmware.items()} | ports

    known: dict[str, str] = {}
    for each in (*run.devices, devices):
        for what, found in leus(each).items():
            if (was := known.setdefault(what, found)) != found:
                raise RigError(f"{what} was {was} and then {found}, so start a new run")


def attempt(bench: Bench, run: Run, index: int, retry_reason: str) -> Attempt:
    started, began = now(), clock()
    try:
        outcome = bench.perform(run.steps[index])
    except RigError as error:
        outcome = Outcome(verdict="error", message=str(error))
    seconds = round(clock() - began, 4)
    return Attempt(
        step=index, time=started, seconds=seconds, outcome=outcome, retry_reason=retry_reason
    )


def execute(run: Run, bench: Bench, store: Callable[[Entry], None]) -> None:
    """Do the pending steps. `store` writes an entry and adds it to `run`.

    The rig is closed, and the lamps are safe, on every way out.
    """
    with interruptible():
        trouble = safely(partial(_work, run, bench, store), bench.close)
        with uninterrupted():
            store(End(time=now(), trouble=trouble, diagnosis=diagnose(bench.judge, run)))


def safely(work: Callable[[], None], close: Callable[[], None]) -> str:
    """Do the work, then close the rig come what may. Gives what went wrong, in words."""
    troubles = []
    try:
        for phase in (work, close):
            try:
                phase()
            except KeyboardInterrupt:
                troubles.append(INTERRUPTED)
            except RigError as error:
                troubles.append(f"{str(error).rstrip('.')}.")
    finally:
        close()  # after a bug, or a request to stop just as closing began
    return " ".join(troubles)


def _work(run: Run, bench: Bench, store: Callable[[Entry], None]) -> None:
    bench.recall(run)
    remaining = []
    # What a file holds has been read already, so nothing may come between it and the record.
    with uninterrupted():
        for index in to_do(run, bench):
            if bench.on_file(run.steps[index]):
                store(attempt(bench, run, index, ""))
            else:
                remaining.append(index)
    devices = bench.open()
    _refuse_another_leu(run, devices)
    store(devices)
    for index in remaining:
        reason: str | None = ""
        while reason is not None:
            store(made := attempt(bench, run, index, reason))
            reason = bench.controls.again(run.steps[index], made.outcome, reason)
        if made.outcome.verdict == "error":
            # After a rig failure nothing that follows could be trusted.
            raise RigError(made.outcome.message)
