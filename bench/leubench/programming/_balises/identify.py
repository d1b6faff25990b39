"""Telling an unlabelled balise by its serial number and its content."""

from leubench.programming._balise_content import identity
from leubench.programming._balises.report import CABLED, Report
from leubench.programming._log.history import History
from leubench.programming._work_list.jobs import WorkList, sent_by_leus
from leubench.telegram import UserData
from leubench.verification import Judge, Step


def identify(report: Report, judge: Judge, work: WorkList | None, history: History) -> list[str]:
    """What the list and the log know of a balise that was just read."""
    balise, content = report.balise, report.before
    if balise is None or content is None:
        return []
    lines = [f"Model: {balise.model or 'not told'}; type {balise.kind}."]
    if content.telegram and work:
        lines += _in_list(content.telegram, judge, work)
    if content.telegram and balise.kind != "fixed":
        lines.append(CABLED)
    for last in history.of(balise.serial)[-1:]:
        begun = last.begun
        lines.append(f"Log: {last.state} as {begun.place}, by {begun.operator}, {begun.time}.")
    lines += [
        f"Log: balise {each.begun.serial} holds the same, as {each.begun.place}."
        for each in history.good()
        if each.telegram == content.telegram and each.begun.serial != balise.serial
    ]
    return lines


def _in_list(telegram: UserData, judge: Judge, work: WorkList) -> list[str]:
    name = work.project.name
    lines = [f"In {name} this is {job.place}." for job in work.jobs if job.telegram == telegram]
    if not lines and telegram in sent_by_leus(work.project):
        lines = [f"This is an LEU's telegram, {judge.name(telegram, Step(part=''))}."]
    near = [
        f"It has the identity of {job.place}, but not the telegram that {name} gives it."
        for job in work.jobs
        if identity(job.telegram) == identity(telegram)
    ]
    faults = [
        f"But {name} fails its checks there: {problem}."
        for job in work.jobs
        if job.telegram == telegram
        for problem in job.context
    ]
    return lines + faults or near or [f"This telegram is not in {name}."]
