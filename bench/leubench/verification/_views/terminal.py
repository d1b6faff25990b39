"""A run as it is shown in a terminal."""

from collections.abc import Iterator

from rich import box
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from leubench.documents import SIMULATED, STYLES, label, plain
from leubench.verification._run import Run
from leubench.verification._steps import Outcome, Step
from leubench.verification._views.wording import (
    Rows,
    aspect_matrix,
    coverage,
    explanation,
    headline,
    outputs_of,
    part_counts,
)

_MOST_FAILURES = 12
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
    yield from _failures(run)
    for note in coverage(run):
        yield plain(note, "dim" if note in run.start.plan.coverage else "yellow")
    for finding in run.end.diagnosis if run.end else ():
        yield Text.assemble(("Diagnosis  ", "bold"), plain(finding))
    verdict, reason = run.conclusion()
    yield Text.assemble("\n", (headline(run), f"bold {STYLES[verdict]}"), "  ", plain(reason))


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


def _failures(run: Run) -> Iterator[RenderableType]:
    failed = [(s, o) for s, o in run.results() if o.verdict in ("fail", "error")]
    failed.sort(key=lambda r: (r[1].verdict != "error", r[1].effect != "less restrictive"))
    for step, outcome in failed[:_MOST_FAILURES]:
        yield from step_result(step, outcome)
    if len(failed) > _MOST_FAILURES:
        yield Text(f"... and {len(failed) - _MOST_FAILURES} more failed steps; see the report.")
    if failed:
        yield Text()
