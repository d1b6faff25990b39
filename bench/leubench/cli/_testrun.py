"""`leubench testrun`."""

import gc
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from leubench.base import InputError, printable, write_file
from leubench.cli._options import Json, ProjectPath
from leubench.cli._output import FAILED, NO_VERDICT, PASSED, print_json, tell

if TYPE_CHECKING:
    from leubench.project import Project
    from leubench.rules import Readings, Result
    from leubench.verification import Run as Recorded

_WORDS = {"pass": "PASS", "fail": "FAIL", "error": "NO VERDICT"}
_STATUS = {"pass": PASSED, "fail": FAILED, "error": NO_VERDICT}


def virtual_run(
    project: ProjectPath,
    route: Annotated[
        list[str] | None, Option(metavar="ID", help="Only this route. Repeatable.")
    ] = None,
    record: Annotated[
        Path | None, Option(metavar="DIR", help="Use the telegrams that a `verify` run read.")
    ] = None,
    assume_unread: Annotated[
        bool,
        Option("--assume-unread", help="Take telegrams that the record lacks from the project."),
    ] = False,
    drawing: Annotated[
        Path | None, Option(metavar="FILE", help="Write speed against distance, as an HTML page.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run a virtual train over every route. A planning check, not an approved on-board unit."""
    from leubench.project import load_project
    from leubench.rules import run_all

    if assume_unread and record is None:
        raise InputError("--assume-unread goes only with --record")
    if drawing and drawing.suffix.lower() not in (".html", ".htm"):
        raise InputError("the drawing is an HTML page; give it a name that ends in .html", drawing)
    gc.disable()  # Nearly all that is built lives to the end, so collecting only costs time.
    loaded, recorded = load_project(project), None
    if record:
        from leubench.verification import read_record

        recorded = read_record(record).run
    try:
        readings = _readings(recorded) if recorded else None
        result = run_all(loaded, route or (), readings, assume_unread=assume_unread)
    except InputError as error:
        raise InputError(error.cause, project) from None
    if recorded and not result.read:
        raise InputError("holds no telegram that this test run needs", record)
    remarks = list(_remarks(loaded, result, recorded))
    if drawing:
        from leubench.rules import draw

        write_file(drawing, draw(loaded.name, result, remarks))
        tell(f"Drawing: {drawing}")
    if as_json:
        print_json(_document(loaded, result, remarks, bool(recorded and recorded.simulated)))
    else:
        print(printable("\n".join(_lines(loaded, result, remarks))))
    raise typer.Exit(_STATUS[result.verdict])


def _readings(run: "Recorded") -> "Readings":
    """Where a sender was read more than once, a reading that differs from the project counts."""
    from leubench.rules import Sender
    from leubench.telegram import TelegramError, UserData, parse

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
            try:
                readings[sender] = next(map(parse, wrong or outcome.read), None)
            except TelegramError as error:
                raise InputError(f"the record's telegram of {sender}: {error}") from None
            if wrong or not outcome.read:
                deviating.add(sender)
    return readings


def _some(names: list[str]) -> str:
    return "; ".join(names[:5]) + (f"; and {len(names) - 5} more" if len(names) > 5 else "")


def _remarks(project: "Project", result: "Result", recorded: "Recorded | None") -> Iterator[str]:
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


def _lines(project: "Project", result: "Result", remarks: list[str]) -> Iterator[str]:
    from leubench.rules import NOTICE, stop_in_words

    yield project.name
    for run in result.runs:
        yield f"{_WORDS[run.verdict]:5} " + ": ".join(
            filter(None, (run.journey.title, stop_in_words(run)))
        )
        for each in run.incidents:
            place = run.journey.last.km(each.place)
            yield f"      {each.kind}, {each.object} at {place}: {each.message}"
        yield from (f"      not known: {doubt}" for doubt in run.doubts)
    yield ""
    yield from remarks
    yield NOTICE
    passed = sum(run.verdict == "pass" for run in result.runs)
    yield f"{_WORDS[result.verdict]}: {passed} of {len(result.runs)} runs passed."


def _document(
    project: "Project", result: "Result", remarks: list[str], simulated: bool
) -> dict[str, object]:
    from leubench.rules import NOTICE

    runs = []
    for run in result.runs:
        way, stop = run.journey.last, run.furthest
        at = way.survey.site.chainage.at
        margin = None if stop is None or way.danger is None else round(way.danger - stop, 1)
        findings = [
            {"kind": i.kind, "object": i.object, "message": i.message}
            | {"position_m": round(at(way.sign * i.place), 1)}
            for i in run.incidents
        ]
        runs.append(
            {
                "routes": [
                    {"route": w.route.id, "aspect": a or None} for w, a in run.journey.stages
                ],
                "verdict": run.verdict,
                "stop_m": None if stop is None else round(at(way.sign * stop), 1),
                "margin_m": margin,
                "findings": findings,
                "not_known": run.doubts,
            }
        )
    return {
        "verdict": result.verdict,
        "notice": NOTICE,
        "project": project.name,
        "simulated": simulated,
        "remarks": remarks,
        "unread": list(map(str, result.unread)),
        "not_passed": result.unvisited,
        "runs": runs,
    }
