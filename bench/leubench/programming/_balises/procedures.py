"""The jobs on balises, from a request to a report: the rig and the log are opened here."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from leubench.base import Operator, RigError, interruptible, require_blocked_track
from leubench.programming._balises.batch import Batch
from leubench.programming._balises.identify import identify
from leubench.programming._balises.log_keeper import LogKeeper
from leubench.programming._balises.one_balise import ROUNDS, Operations
from leubench.programming._balises.programmer import Equipment
from leubench.programming._balises.report import Report, sentence
from leubench.programming._log.claims import unlisted
from leubench.programming._log.file import BaliseLog, open_log, read_log
from leubench.programming._work_list.jobs import Job, Refused, no_project
from leubench.programming._work_list.source import Wanted
from leubench.project import Project
from leubench.rig import Rig, find_rig, is_virtual
from leubench.telegram import decode
from leubench.verification import operator_name


@dataclass(frozen=True)
class Setup:
    rig: str
    log: Path
    operator: Operator
    operator_name: str | None = None
    faults: Sequence[str] = ()
    rounds: int = ROUNDS


def read_balise(setup: Setup, wanted: Wanted | None) -> Report:
    work = wanted.any_list() if wanted else None
    project = work.project if work else no_project()
    with _operations(setup, project, writes=False, logs=setup.log.exists()) as (operations, lay):
        lay(None)
        report = operations.read()
        report.advice += identify(report, operations.judge, work, operations.history)
    if report.before and report.before.telegram:
        report.decoded = decode(report.before.telegram, project.layouts)
    return report


def program_balise(setup: Setup, wanted: Wanted, *, dry_run: bool = False) -> Report:
    return _one(
        setup, wanted, partial(Operations.program, dry_run=dry_run), not dry_run, not dry_run
    )


def verify_balise(setup: Setup, wanted: Wanted) -> Report:
    return _one(setup, wanted, Operations.verify, writes=False, logs=True)


def restore_balise(setup: Setup) -> Report:
    read_log(setup.log)
    with _operations(setup, no_project(), writes=True) as (operations, lay):
        lay(None)
        return operations.restore()


def program_batch(setup: Setup, wanted: Wanted, listen: Callable[[Report], None]) -> Batch | Report:
    """A report, where it could not begin."""
    try:
        work = wanted.sound_list()
    except Refused as refusal:
        return _refused(setup, refusal)
    with _operations(setup, work.project, writes=True) as (operations, lay):
        try:
            operations.equipment.open()
        except RigError as error:
            simulated = operations.equipment.rig.simulated
            return Report(message=sentence(error), broken_off=True, simulated=simulated)
        batch = Batch(operations, work, listen, lay)
        batch.run()
        return batch


def _one(
    setup: Setup, wanted: Wanted, act: Callable[[Operations, Job], Report], writes: bool, logs: bool
) -> Report:
    try:
        work = wanted.sound_list()
    except Refused as refusal:
        return _refused(setup, refusal)
    job = work.only()
    with _operations(setup, work.project, writes=writes, logs=logs) as (operations, lay):
        lay(job)
        around = [replace(claim, essential=False) for claim in unlisted(work)]
        return act(replace(operations, unlisted=around), job)


def _refused(setup: Setup, refusal: Refused) -> Report:
    report = Report(simulated=is_virtual(setup.rig))
    report.refuse(f"{sentence(refusal)}\nNothing was written.")
    return report


@contextmanager
def _operations(
    setup: Setup, project: Project, *, writes: bool, logs: bool = True
) -> Iterator[tuple[Operations, Callable[[Job | None], None]]]:
    """With it comes the hand that, on the virtual rig only, lays a new balise for a job."""
    virtual: list[Any] = []
    with ExitStack() as stack:
        spec = stack.enter_context(find_rig(setup.rig, None, (), setup.faults, virtual.append))
        rig, operator = Rig(spec), setup.operator
        equipment = Equipment(rig)
        if writes and spec.options.installed:
            require_blocked_track(operator)
        late = stack.enter_context(ExitStack())
        if logs:
            log = stack.enter_context(open_log(setup.log))
        else:
            log = read_log(setup.log) if setup.log.exists() else BaliseLog(setup.log)

        def lay(job: Job | None) -> None:
            for devices in virtual:
                used = {each.begun.serial for each in log.history.operations}
                devices.lay_balise(job.kind if job else "unknown", used)

        stack.callback(rig.close)
        stack.enter_context(interruptible())
        name = operator_name(setup.operator_name)
        keeper = LogKeeper(log, rig, name, project, lambda: late.enter_context(open_log(setup.log)))
        yield Operations(equipment, keeper, operator, setup.rounds), lay
