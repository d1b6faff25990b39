"""The balise commands that need a programmer: putting the pieces together, and printing."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import typer
from rich.text import Text

from leubench.base import RigError, interruptible
from leubench.cli._balise_input import any_list, work_list
from leubench.cli._consent import Consenting
from leubench.cli._output import FAILED, NO_VERDICT, PASSED, console, print_json, tell
from leubench.documents import plain
from leubench.programming import (
    ROUNDS,
    BaliseLog,
    Batch,
    Clerk,
    Consent,
    Desk,
    Job,
    Refused,
    Report,
    WorkList,
    Workshop,
    balise_table,
    headline,
    identify,
    no_project,
    open_log,
    read_log,
    report_json,
    report_lines,
    require_blocked_track,
    sentence,
)
from leubench.project import Project
from leubench.rig import Rig, find_rig, is_virtual
from leubench.telegram import decode, render
from leubench.verification import operator_name

_STATUS = {"pass": PASSED, "dry run": PASSED, "read": PASSED, "fail": FAILED, "error": NO_VERDICT}


@dataclass(frozen=True)
class Setup:
    rig: str
    log: Path
    operator: str | None
    faults: Sequence[str]
    as_json: bool
    given: Mapping[Consent, bool] = field(default_factory=dict)
    rounds: int = ROUNDS


def consents(
    write: bool = False,
    identity: bool = False,
    uncabled: bool = False,
    track_blocked: bool = False,
    restore: bool = False,
) -> dict[Consent, bool]:
    return {
        Consent.WRITE: write,
        Consent.IDENTITY: identity,
        Consent.UNCABLED: uncabled,
        Consent.TRACK_BLOCKED: track_blocked,
        Consent.RESTORE: restore,
    }


def sound_list(setup: Setup, source: str, **wanted: Sequence[str] | None) -> WorkList:
    """Leaves with status 1, before any device is opened, unless every telegram is fit to write."""
    try:
        work = work_list(source, **wanted)
        if problems := work.problems():
            raise Refused("\n".join(["The data fails its checks.", *problems]))
    except Refused as refusal:
        report = Report(verdict="fail", message=f"{sentence(refusal)}\nNothing was written.")
        report.simulated = is_virtual(setup.rig)
        raise typer.Exit(_print(setup, report)) from None
    return work


@contextmanager
def _workshop(
    setup: Setup, project: Project, *, writes: bool, logs: bool = True
) -> Iterator[tuple[Workshop, Callable[[Job | None], None]]]:
    """With it comes the hand that, on the virtual rig only, lays a new balise for a job."""
    virtual: list[Any] = []
    with ExitStack() as stack:
        spec = stack.enter_context(find_rig(setup.rig, None, (), setup.faults, virtual.append))
        rig, operator = Rig(spec), Consenting(setup.given)
        desk = Desk(rig)
        if writes and spec.options.installed:
            require_blocked_track(operator)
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
        clerk = Clerk(log, rig, operator_name(setup.operator), project)
        yield Workshop(desk, clerk, operator, setup.rounds), lay


def _print(setup: Setup, report: Report, **more: object) -> int:
    if setup.as_json:
        print_json({**report_json(report), **more})
    if not setup.as_json or _STATUS[report.verdict] != PASSED:
        console(stderr=setup.as_json).print(*report_lines(report), sep="\n")
    if report.operation:
        tell(f"Log: {setup.log}")
    return _STATUS[report.verdict]


def read(setup: Setup, source: str | None) -> int:
    work = any_list(source) if source else None
    project = work.project if work else no_project()
    with _workshop(setup, project, writes=False, logs=setup.log.exists()) as (workshop, lay):
        lay(None)
        report = workshop.read()
        found = identify(report, workshop.judge, work, workshop.history)
    telegram = report.before.telegram if report.before else None
    decoded = decode(telegram, project.layouts) if telegram else None
    problems = list(map(str, decoded.problems)) if decoded else []
    if decoded and not setup.as_json:
        print(render(decoded), *problems, f"User data: {decoded.user_data.hex}", sep="\n")
    report.advice += found
    return _print(setup, report, user_data=telegram and telegram.hex, problems=problems)


def program(setup: Setup, work: WorkList, *, dry_run: bool) -> int:
    job = work.only()
    with _workshop(setup, work.project, writes=not dry_run, logs=not dry_run) as (workshop, lay):
        lay(job)
        return _print(setup, workshop.program(job, dry_run=dry_run))


def verify(setup: Setup, work: WorkList) -> int:
    job = work.only()
    with _workshop(setup, work.project, writes=False) as (workshop, lay):
        lay(job)
        return _print(setup, workshop.verify(job))


def restore(setup: Setup) -> int:
    read_log(setup.log)
    with _workshop(setup, no_project(), writes=True) as (workshop, lay):
        lay(None)
        return _print(setup, workshop.restore())


def batch(setup: Setup, work: WorkList) -> int:
    reports: list[Report] = []

    def show(report: Report) -> None:
        reports.append(report)
        console(stderr=True).print(*report_lines(report), sep="\n")

    with _workshop(setup, work.project, writes=True) as (workshop, lay):
        try:
            workshop.desk.open()
        except RigError as error:
            report = Report(message=sentence(error), simulated=workshop.desk.rig.simulated)
            return _print(setup, report)
        run = Batch(workshop, work, show, lay)
        run.run()
        verdict, simulated = run.verdict, workshop.desk.rig.simulated
        if setup.as_json:
            print_json(
                {
                    "verdict": verdict,
                    "simulated": simulated,
                    "message": " ".join(run.conclusion()),
                    "pending": [str(job.place) for job in run.pending()],
                    "rejected": [each.begun.serial for each in run.rejects()],
                    "balises": list(map(report_json, reports)),
                }
            )
        else:
            first, *rest = map(plain, run.conclusion())
            table = [balise_table(rows)] if (rows := [*run.done(), *run.rejects()]) else []
            line = Text.assemble(headline(verdict, simulated, "INCOMPLETE"), "  ", first)
            console().print(*table, line, *rest, sep="\n")
        tell(f"Log: {setup.log}")
        return _STATUS[verdict]
