"""The job of a test run: on the project's telegrams, or on those that a verification read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from leubench.base import InputError
from leubench.project import Project
from leubench.rules._railway.project_index import Sender
from leubench.rules._test_run.runs import Readings, Runs, run_all
from leubench.telegram import UserData
from leubench.verification import Run as Recorded
from leubench.verification import read_record


@dataclass(frozen=True)
class DeskRun:
    project: str
    result: Runs
    remarks: list[str]
    simulated: bool


def run_at_desk(
    project: Project, routes: Sequence[str], record: Path | None, *, assume_unread: bool
) -> DeskRun:
    recorded = read_record(record).run if record else None
    try:
        readings = _readings(recorded) if recorded else None
        result = run_all(project, routes, readings, assume_unread=assume_unread)
    except InputError as error:
        raise InputError(error.cause, next(iter(project.sources))) from None
    if recorded and not result.read:
        raise InputError("holds no telegram that this test run needs", record)
    remarks = list(_remarks(project, result, recorded))
    return DeskRun(project.name, result, remarks, bool(recorded and recorded.simulated))


def _readings(run: Recorded) -> Readings:
    """Where a sender was read more than once, a reading that differs from the project counts."""

    readings: dict[Sender, UserData | None] = {}
    deviating = set()
    for step, outcome in run.results():
        if outcome.read is None or outcome.verdict not in ("pass", "fail"):
            continue
        if step.action == "fixed":
            sender = Sender(step.group, step.output, None)
        elif step.action in ("show", "fault", "supply", "recover", "loop") and step.leu:
            sender = Sender(step.leu, step.output, step.aspect)
        else:
            continue
        if sender not in deviating:
            wrong = [each for each in outcome.read if each != step.expected]
            readings[sender] = next(iter(wrong or outcome.read), None)
            if wrong or not outcome.read:
                deviating.add(sender)
    return readings


def _some(names: list[str]) -> str:
    return "; ".join(names[:5]) + (f"; and {len(names) - 5} more" if len(names) > 5 else "")


def _remarks(project: Project, result: Runs, recorded: Recorded | None) -> Iterator[str]:
    if recorded is None:
        yield "The telegrams are the project's."
    else:
        simulated = " of a SIMULATED run" if recorded.simulated else ""
        yield f"{len(result.read)} telegrams are from the record{simulated}."
        yield "Loop keys and positions are the project's."
        if set(recorded.start.sources.values()) != set(project.sources.values()):
            yield "The record was made with other project files than these."
    if result.unread:
        unread = _some(list(map(str, result.unread)))
        yield f"Not in the record, so taken from the project: {unread}."
        if not result.assume_unread:
            yield "That leaves no verdict: read them too (--plan full), or give --assume-unread."
    if result.unvisited:
        yield f"Not passed by any run: {_some(list(result.unvisited))}."
