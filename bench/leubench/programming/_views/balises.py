"""Balises and the work on them, for a terminal and for other programs."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich import box
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from leubench.documents import STYLES, plain, spreadsheet
from leubench.programming._balises.batch import Batch
from leubench.programming._balises.report import Report
from leubench.programming._content import Content, titled
from leubench.programming._log.history import History, Operation
from leubench.project import fingerprint

_STATES = {
    "good": ("good", "pass"),
    "restored": ("restored, not verified", "not tested"),
    "failed": ("FAILED, do not install", "fail"),
    "unproven": ("UNPROVEN, do not install", "error"),
}
_COLUMNS = (
    "serial state latest simulated action place project time operator type model "
    "fingerprint telegram before message"
)


def standing(operation: Operation) -> tuple[str, str]:
    """In words, and the verdict whose colour they get."""
    words, verdict = _STATES[operation.state]
    return words + " (simulated)" * operation.begun.simulated, verdict


def headline(verdict: str, simulated: bool, error: str = "ERROR, no verdict") -> Text:
    words = error if verdict == "error" else verdict.upper()
    return Text(words + " (simulated)" * simulated, f"bold {STYLES.get(verdict, '')}")


def report_lines(report: Report) -> Iterator[RenderableType]:
    subject = [
        *([f"balise {report.balise.serial}"] if report.balise else []),
        *([str(report.job.place)] if report.job else []),
    ]
    yield Text.assemble(headline(report.verdict, report.simulated), "  ", plain(": ".join(subject)))
    lines = [*(change.text for change in report.differences), report.message]
    if report.job and report.verdict != "pass" and not report.operation:
        lines.append("Nothing was written.")
    if restore := report.restore:
        how = "is restored" if restore.verdict == "pass" else "is NOT restored"
        lines.append(f"The former content {how}. {restore.message}")
    for line in [*lines, *report.advice]:
        alarm = "MUST NOT" in line or "LESS RESTRICTIVE" in line
        yield Padding.indent(plain(line, "bold red" * alarm), 6)


def _in_hex(content: Content) -> list[str]:
    return [telegram.hex for telegram in content.telegrams]


def report_json(report: Report) -> dict[str, Any]:
    balise, job, before = report.balise, report.job, report.before
    ended = report.operation.ended if report.operation else None
    return {
        "verdict": report.verdict,
        "simulated": report.simulated,
        "message": report.message,
        "advice": report.advice,
        "serial": balise and balise.serial,
        "type": balise and balise.kind,
        "model": balise and balise.model,
        "place": job and str(job.place),
        "expected": job and job.telegram.hex,
        "before": before and _in_hex(before),
        "changes": report.changes,
        "written": report.written,
        "read": ended and _in_hex(ended.read),
        "readings": ended.readings if ended else {},
        "differences": [change.model_dump(exclude={"text"}) for change in report.differences],
        "restore": report.restore and report_json(report.restore),
    }


def operations_json(history: History, operations: Sequence[Operation]) -> list[dict[str, Any]]:
    deciding = set(map(id, history.latest()))
    return [
        {
            "serial": each.begun.serial,
            # An old proof must not read as a present one to whoever filters a spreadsheet.
            "state": each.state if id(each) in deciding else "superseded",
            "latest": id(each) in deciding,
            "simulated": each.begun.simulated,
            "action": each.begun.action,
            "place": each.begun.place,
            "project": each.begun.project,
            "time": each.begun.time,
            "operator": each.begun.operator,
            "type": each.begun.kind,
            "model": each.begun.model,
            "fingerprint": fingerprint(each.telegram),
            "telegram": each.telegram.hex,
            "before": _in_hex(each.begun.before),
            "message": each.message,
        }
        for each in operations
    ]


def operations_csv(history: History, operations: Sequence[Operation]) -> bytes:
    def cell(value: str | bool | list[str]) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return value if isinstance(value, str) else " ".join(value)

    names = _COLUMNS.split()
    rows = [[cell(row[name]) for name in names] for row in operations_json(history, operations)]
    return spreadsheet([names, *rows])


def balise_table(latest: Sequence[Operation]) -> Table:
    table = Table(box=box.SIMPLE_HEAD)
    for title in ("Serial number", "State", "Place", "Telegram", "When", "By"):
        table.add_column(title, overflow="fold")
    for each in latest:
        (words, verdict), begun = standing(each), each.begun
        cells = (begun.place, fingerprint(each.telegram), minute(begun.time), begun.operator)
        table.add_row(plain(begun.serial), plain(words, STYLES[verdict]), *map(plain, cells))
    return table


def story(operations: Sequence[Operation]) -> Iterator[RenderableType]:
    """One balise: how it stands, and then all that was done to it."""
    last = operations[-1]
    words, verdict = standing(last)
    yield Text.assemble(plain(f"Balise {last.begun.serial}: "), (words, f"bold {STYLES[verdict]}"))
    for each in operations:
        begun = each.begun
        yield plain(f"{begun.time}  {begun.action} by {begun.operator}: {each.state}")
        for line in (
            f"{begun.project}, {begun.place}: {titled(each.telegram)}".removeprefix(", "),
            f"Until then it sent {begun.before}.",
            each.message,
        ):
            yield Padding.indent(plain(line), 6)


def minute(time: str) -> str:
    return time[:16].replace("T", " ")


def batch_lines(batch: Batch) -> Iterator[RenderableType]:
    if rows := [*batch.done(), *batch.rejects()]:
        yield balise_table(rows)
    first, *rest = map(plain, batch.conclusion())
    yield Text.assemble(headline(batch.verdict, batch.simulated, "INCOMPLETE"), "  ", first)
    yield from rest


def batch_json(batch: Batch) -> dict[str, Any]:
    return {
        "verdict": batch.verdict,
        "simulated": batch.simulated,
        "message": " ".join(batch.conclusion()),
        "pending": [str(job.place) for job in batch.pending()],
        "rejected": [each.begun.serial for each in batch.rejects()],
        "balises": list(map(report_json, batch.reports)),
    }
