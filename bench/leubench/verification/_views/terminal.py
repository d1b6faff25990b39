"""A run as it is shown in a terminal."""

from collections.abc import Iterator

from rich import box
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from leubench.documents import SIMULATED, STYLES, label, plain, verdict_lines
from leubench.evidence import some
from leubench.verification._run import Run
from leubench.verification._steps import Outcome, Step
from leubench.verification._views.faults import faults
from leubench.verification._views.wording import (
    Rows,
    aspect_matrix,
    explanation,
    outputs_of,
    part_counts,
    reason,
    remarks,
)

_MOST_FAULTS = 12
_MOST_SYMPTOMS = 4
_MOST_FIELDS = 6


def _verdict(verdict: str) -> Text:
    return Text(label(verdict), STYLES[verdict])


def step_result(step: Step, outcome: Outcome) -> Iterator[RenderableType]:
    yield Text.assemble(_verdict(outcome.verdict), "  ", plain(step.title))
    for line in explanation(outcome, _MOST_FIELDS):
        yield Padding.indent(plain(line, "red" if "LESS RESTRICTIVE" in line else ""), 6)


def summary(run: Run) -> Iterator[RenderableType]:
    yield plain(run.start.project, "bold")
    if run.simulated:
        yield Text(SIMULATED, "bold yellow")
    if matrix := aspect_matrix(run):
        yield _aspects(run, matrix)
    if list(counts := part_counts(run)) != ["aspects"]:
        table = Table("Part", *(v.capitalize() for v in STYLES), box=box.SIMPLE_HEAD)
        for part, count in counts.items():
            table.add_row(
                plain(part),
                *(Text(str(count[v] or "-"), STYLES[v] * bool(count[v])) for v in STYLES),
            )
        yield table
    yield from fault_lines(run)
    yield from (plain(note, "dim") for note in run.start.plan.coverage)
    yield from (plain(note, "yellow") for note in remarks(run))
    yield from verdict_lines(run.decided(), reason(run), run.simulated, run.start.observed)


def _aspects(run: Run, matrix: dict[str, Rows]) -> Table:
    outputs = list(dict.fromkeys(o for rows in matrix.values() for o in outputs_of(rows)))
    # Outputs with names of their own on each LEU would make a table too wide to read.
    in_columns = len(outputs) <= 4
    table = Table(box=box.SIMPLE_HEAD)
    for title in (
        "LEU",
        "Aspect",
        "Lamps",
        *([f"Output {o}" for o in outputs] if in_columns else ["Outputs"]),
    ):
        table.add_column(plain(title), overflow="fold")
    for leu, rows in matrix.items():
        for number, ((aspect, lamps), row) in enumerate(rows.items()):
            verdicts = {
                output: _verdict(run.outcome(index).verdict) for output, index in row.items()
            }
            cells = [verdicts.get(output, Text()) for output in outputs]
            if not in_columns:
                cells = [Text("  ").join(plain(f"{o}: ") + v for o, v in verdicts.items())]
            name = plain("" if number else leu)
            table.add_row(name, plain(aspect), plain(lamps.in_words if lamps.lit else "-"), *cells)
    return table


def fault_lines(run: Run) -> Iterator[RenderableType]:
    found = faults(run)
    for fault in found[:_MOST_FAULTS]:
        yield from (Text.assemble(("Diagnosis  ", "bold"), plain(cause)) for cause in fault.causes)
        for symptom in fault.symptoms[:_MOST_SYMPTOMS]:
            first, *alike = symptom.steps
            yield from step_result(first, symptom.outcome)
            if alike:
                count = f"Likewise in {len(alike)} more step{'s' * (len(alike) > 1)}"
                yield Padding.indent(
                    plain(f"{count}: {some((s.label for s in alike), most=2)}.", "dim"), 6
                )
        if rest := sum(len(symptom.steps) for symptom in fault.symptoms[_MOST_SYMPTOMS:]):
            yield plain(f"... and {rest} more failed steps of {fault.subject}; see the report.")
        yield Text()
    if rest := sum(fault.count for fault in found[_MOST_FAULTS:]):
        subjects = some((fault.subject for fault in found[_MOST_FAULTS:]), ", ", 10)
        yield plain(f"... and {rest} more failed steps, of {subjects}; see the report.\n")
