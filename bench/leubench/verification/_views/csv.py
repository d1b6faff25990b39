"""A run as a spreadsheet, one row for each step."""

from leubench.documents import spreadsheet
from leubench.verification._record import Record
from leubench.verification._views.wording import explanation, headline, reason, remarks

_CSV_COLUMNS = (
    "part leu group aspect output lamps step verdict effect details expected read "
    "attempts time simulated run data rig scope"
)


def as_csv(record: Record) -> bytes:
    run = record.run
    verdict = "incomplete" if run.verdict == "error" else run.verdict
    line = " ".join([f"{headline(run)}.", reason(run), *remarks(run)])
    rows = [_CSV_COLUMNS.split()]
    for index, (step, outcome) in enumerate(run.results()):
        attempts = run.attempts.get(index, [])
        rows.append(
            [
                *(step.part, step.leu, step.group, step.aspect, step.output, str(step.lamps)),
                *(step.label, outcome.verdict, outcome.effect or ""),
                " | ".join(explanation(outcome)),
                *(step.expected_in_hex or "", " ".join(outcome.read_in_hex)),
                *(str(len(attempts)), attempts[-1].time if attempts else ""),
                *("yes" if run.simulated else "no", verdict),
                *("not approved data" if run.start.observed else "project", run.rig_of(index)),
                line,
            ]
        )
    return spreadsheet(rows)
