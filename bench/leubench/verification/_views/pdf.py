"""The report to sign."""

from collections.abc import Iterator, Sequence
from typing import Any

from reportlab.graphics.shapes import Circle, Drawing, Rect, Wedge
from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable, KeepTogether, PageBreak

from leubench.documents import (
    document,
    heading,
    label,
    marked,
    signatures,
    table,
    text,
    verdict_block,
)
from leubench.evidence import some
from leubench.project import LampPattern
from leubench.verification._record import Record
from leubench.verification._run import Run
from leubench.verification._views import wording
from leubench.verification._views.facts import equipment, facts, spreads
from leubench.verification._views.faults import faults
from leubench.verification._views.lamp_colours import DARK, lamp_colour

_LAMPS_IN_A_ROW = 8
_MOST_SYMPTOMS = 200


def as_pdf(record: Record) -> bytes:
    run = record.run
    verdict, reason = run.decided(), wording.reason(run)
    title = f"LEU test report: {run.start.project}"
    statement = (
        "We confirm that this report states the test as it was carried out. "
        f"Result: {wording.headline(run)}. {reason}"
    )
    story = [
        text(title, 16, bold=True),
        *verdict_block(verdict, reason, run.simulated, run.start.observed, wording.remarks(run)),
        *_list("Diagnosis", run.end.diagnosis if run.end else ()),
        heading("Record"),
        table([], facts(record), (1, 2.7)),
        *_coverage(run),
        signatures(statement, ("Tested by", "Checked by")),
        *_aspects(run),
        *_faults(run),
        *_repeats(run),
        *_measurements(run),
        *_appendix(run),
    ]
    mark = marked(verdict.result, run.simulated, run.start.observed)
    return document(
        title, f"{mark}, see page 1   Record {record.hash}", story, simulated=run.simulated
    )


def _list(title: str, items: Sequence[str]) -> Iterator[Flowable]:
    if items and title:
        yield heading(title)
    for item in items:
        yield text(item, 8.5, spaceBefore=2, spaceAfter=2)


def _state(verdict: str) -> tuple[str, str]:
    return label(verdict), verdict


def _coverage(run: Run) -> Iterator[Flowable]:
    rows = [
        [part, *((str(counts[v]), v if counts[v] else "") for v in wording.VERDICTS)]
        for part, counts in wording.part_counts(run).items()
    ]
    yield heading("Coverage")
    yield table(["Part", *map(str.capitalize, wording.VERDICTS)], rows, (2, 1, 1, 1, 1))
    yield from _list("", run.start.plan.coverage)


def _lamps(inputs: Sequence[str], lit: LampPattern) -> Any:
    rows = max(1, -(-len(inputs) // _LAMPS_IN_A_ROW))
    width, height = 10 * min(len(inputs), _LAMPS_IN_A_ROW) + 2, 10 * rows + 1
    drawing = Drawing(width, height)
    housing: dict[str, Any] = {"fillColor": HexColor("#1c2126"), "strokeColor": None}
    drawing.add(Rect(0, 0, width, height, 5, 5, **housing))
    for index, name in enumerate(inputs):
        row, column = divmod(index, _LAMPS_IN_A_ROW)
        x, y, colour = 10 * column + 6, height - 10 * row - 5.5, HexColor(lamp_colour(name))
        fill = colour if name in lit.steady else HexColor(DARK)
        drawing.add(Circle(x, y, 3.6, fillColor=fill, strokeColor=None))
        if name in lit.flashing:
            drawing.add(Wedge(x, y, 3.6, 90, 270, fillColor=colour, strokeColor=None))
    return drawing


def _aspects(run: Run) -> Iterator[Flowable]:
    for leu, matrix in wording.aspect_matrix(run).items():
        outputs = wording.outputs_of(matrix)
        unlit = "dark" if run.start.inputs[leu] else "not given"
        rows = [
            [
                *(aspect, _lamps(run.start.inputs[leu], lamps), str(lamps) or unlit),
                *(_state(run.outcome(row[output]).verdict) for output in outputs),
            ]
            for (aspect, lamps), row in matrix.items()
        ]
        header = ["Aspect", "Lamps", "", *(f"Output {output}" for output in outputs)]
        shares = (2, 2, 2.5, *[4 / len(outputs)] * len(outputs))
        yield KeepTogether([heading(f"Aspects of {leu}", 10), table(header, rows, shares)])


def _faults(run: Run) -> Iterator[Flowable]:
    room = _MOST_SYMPTOMS
    for fault in faults(run):
        yield heading(f"Failed steps of {fault.subject}")
        yield from (text(cause, 9, bold=True, spaceAfter=3) for cause in fault.causes)
        rows = []
        for symptom in fault.symptoms[: max(room, 0)]:
            first, *alike = (step.label for step in symptom.steps)
            rig = run.rig_of(symptom.indexes[0])
            lines = [*wording.explanation(symptom.outcome, 30), *[f"On {rig}."] * bool(rig)]
            rows.append([_state(symptom.outcome.verdict), first, "\n".join(lines)])
            if alike:
                rows.append(["", f"Likewise in {len(alike)} more", some(alike, "\n", 60)])
        room -= len(rows)
        if rows:
            yield table([], rows, (0.9, 2.7, 6.6))
        if room < 0:
            yield text("The HTML and CSV reports list every failed step.", spaceBefore=6)


def _repeats(run: Run) -> Iterator[Flowable]:
    for index in wording.repeated(run):
        rows = [
            [
                _state(a.outcome.verdict),
                a.time.replace("T", "\n"),
                "\n".join(wording.explanation(a.outcome, 30)),
            ]
            for a in run.attempts[index]
        ]
        yield heading(f"Repeated: {run.steps[index].label}", 9)
        yield table([], rows, (0.9, 1.7, 7.6))


def _measurements(run: Run) -> Iterator[Flowable]:
    for place, spread in spreads(run).items():
        rows = [[*row.cells[:-1], (row.cells[-1], row.worst.verdict)] for row in spread]
        header = ("Quantity", "Measured", "Limits", "Source", "Verdict")
        yield heading(f"Measurements at {place}", 10)
        yield table(header, rows, (2.3, 2.6, 2.1, 2.6, 3), 7)


def _appendix(run: Run) -> Iterator[Flowable]:
    read = [
        [
            step.label,
            _state(outcome.verdict),
            text("\n".join(outcome.read_in_hex), 6, fontName="Courier"),
        ]
        for step, outcome in run.results()
        if outcome.read and (step.required or step.action in ("fixed", "cut", "fault"))
    ]
    if devices := equipment(run):
        yield heading("Equipment")
        yield table(("Identity", "Used as"), devices, (1, 1), 7)
    if read:
        yield PageBreak()
        yield heading("User data as read")
        yield table([], read, (3, 1, 6), 7)
