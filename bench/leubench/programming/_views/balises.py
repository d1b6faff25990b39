"""Balises and the work on them, for a terminal and for other programs."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich import box
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from leubench.documents import STYLES, plain, spreadsheet, verdict_lines
from leubench.evidence import Verdict
from leubench.programming._balise_content import Content, titled
from leubench.programming._balises.batch import Batch
from leubench.programming._balises.report import Report
from leubench.programming._log.claims import STANDING
from leubench.programming._log.entries import minute
from leubench.programming._log.history import History, Operation
from leubench.programming._log.selection import Lookup, Selection
from leubench.project import fingerprint

_SHADES = {"good": "pass", "restored": "not tested", "failed": "fail", "unproven": "error"}
_COLUMNS = (
    "serial state latest simulated action place project time operator type model "
    "fingerprint telegram before message"
)


def standing(operation: Operation) -> tuple[str, str]:
    """In words, and the verdict whose colour they get."""
    state = operation.state
    return STANDING[state] + " (simulated)" * operation.begun.simulated, _SHADES[state]


def incomplete(decision: Verdict, word: str = "INCOMPLETE") -> str:
    """What stands for "no verdict" where the log proves only part of what was asked for."""
    return word * (decision.result == "error")


def conclusion(
    decision: Verdict, verdict: str, reason: str, simulated: bool
) -> Iterator[RenderableType]:
    """A `verdict` such as "dry run" takes the place of a PASS that nobody should rely on."""
    if verdict == decision.result:
        yield from verdict_lines(decision, reason, simulated)
    else:
        word = verdict.upper() + " (simulated)" * simulated
        yield Text.assemble((word, "bold"), "  ", plain(reason))
        yield from (plain(f"Not covered: {each}", "yellow") for each in decision.not_covered)


def report_lines(report: Report) -> Iterator[RenderableType]:
    subject = [f"balise {report.balise.serial}"] if report.balise else []
    if report.job and report.verdict == "dry run":
        subject.append(str(report.job.place))
    yield from conclusion(report.decision, report.verdict, ": ".join(subject), report.simulated)
    lines = [*(change.text for change in report.differences), report.message]
    if report.job and report.verdict != "pass" and not report.operation:
        lines.append("Nothing was written.")
    if restore := report.restore:
        how = "is restored" if restore.verdict == "pass" else "is NOT restored"
        lines.append(f"The former content {how}. {restore.message}")
    for line in [*lines, *report.advice]:
        alarm = "MUST NOT" in line or "LESS RESTRICTIVE" in line
        yield Padding.indent(plain(line, "bold red" * alarm), 6)


def _fingerprint(operation: Operation) -> str:
    return fingerprint(operation.meant) if operation.meant else ""


def _in_hex(content: Content) -> list[str]:
    return [telegram.hex for telegram in content.telegrams]


def report_json(report: Report) -> dict[str, Any]:
    balise, job, before = report.balise, report.job, report.before
    ended = report.operation.ended if report.operation else None
    return {
        "verdict": report.verdict,
        "simulated": report.simulated,
        "message": report.message,
        "scope": report.scope,
        "not_covered": report.decision.not_covered,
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
            "fingerprint": _fingerprint(each),
            "telegram": each.meant.hex if each.meant else "",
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
        cells = (begun.place, _fingerprint(each), minute(begun.time), begun.operator)
        table.add_row(plain(begun.serial), plain(words, STYLES[verdict]), *map(plain, cells))
    return table


def _story(operations: Sequence[Operation]) -> Iterator[RenderableType]:
    """One balise: how it stands, and then all that was done to it."""
    last = operations[-1]
    words, verdict = standing(last)
    yield Text.assemble(plain(f"Balise {last.begun.serial}: "), (words, f"bold {STYLES[verdict]}"))
    for each in operations:
        begun = each.begun
        yield plain(f"{begun.time}  {begun.action} by {begun.operator}: {each.state}")
        meant = f": {titled(each.meant)}" if each.meant else ""
        for line in (
            f"{begun.project}, {begun.place}{meant}".removeprefix(", "),
            f"Until then it sent {begun.before}.",
            each.message,
        ):
            yield Padding.indent(plain(line), 6)


def lookup_lines(lookup: Lookup) -> Iterator[RenderableType]:
    for operations in lookup.stories:
        yield from _story(operations)
    last = lookup.stories[-1][-1]
    reason = f"Balise {last.begun.serial} in the log: {STANDING[last.state]}."
    yield from verdict_lines(
        lookup.decision, reason, lookup.simulated, word=incomplete(lookup.decision, "NOT PROVEN")
    )


def lookup_json(history: History, lookup: Lookup) -> dict[str, Any]:
    return {
        "good": lookup.decision.result == "pass",
        "simulated": lookup.simulated,
        "not_covered": lookup.decision.not_covered,
        "operations": operations_json(history, [o for story in lookup.stories for o in story]),
    }


def paper_lines(selection: Selection) -> Iterator[RenderableType]:
    decision, simulated = selection.decision, selection.simulated
    return verdict_lines(decision, selection.summary, simulated, word=incomplete(decision))


def paper_json(selection: Selection) -> dict[str, Any]:
    return {
        "verdict": selection.decision.result,
        "simulated": selection.simulated,
        "message": selection.summary,
        "scope": selection.scope,
        "not_covered": selection.decision.not_covered,
        "proven": [{"serial": o.begun.serial, "place": o.begun.place} for o in selection.good],
    }


def batch_lines(batch: Batch) -> Iterator[RenderableType]:
    if rows := [*batch.done(), *batch.rejects()]:
        yield balise_table(rows)
    first, *rest = batch.conclusion()
    yield from verdict_lines(
        batch.decision, first, batch.simulated, word=incomplete(batch.decision)
    )
    yield from map(plain, rest)


def batch_json(batch: Batch) -> dict[str, Any]:
    return {
        "verdict": batch.verdict,
        "simulated": batch.simulated,
        "message": " ".join(batch.conclusion()),
        "scope": batch.work.scope,
        "not_covered": batch.decision.not_covered,
        "pending": [str(job.place) for job in batch.pending()],
        "rejected": [each.begun.serial for each in batch.rejects()],
        "balises": list(map(report_json, batch.reports)),
    }
