"""Showing a verification run while it goes on, and when it is over."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from leubench import verification
from leubench.base import uninterrupted
from leubench.cli._output import STATUS, print_json, progress_bar, show, tell

if TYPE_CHECKING:
    from leubench.verification import Entry, Listener, Record, Run


@contextmanager
def watching(*, field: bool) -> "Iterator[Listener]":
    """A bar; but in the field, the operator hears of each result at once."""
    failed = 0

    def listen(run: "Run", entry: "Entry") -> None:
        nonlocal failed
        if isinstance(entry, verification.Attempt):
            step, outcome = run.steps[entry.step], entry.outcome
            failed += outcome.verdict == "fail"
            if not field:
                count = f"{entry.step + 1}/{len(run.steps)}  " + f"{failed} failed  " * bool(failed)
                update((entry.step + 1) / len(run.steps), count + step.title)
            elif outcome.verdict != "not tested" or outcome.doubtful:
                show(verification.step_result(step, outcome), stderr=True)

    with progress_bar() as update:
        yield listen


def show_record(record: "Record", as_json: bool, **more: object) -> int:
    run = record.run
    with uninterrupted():
        if as_json:
            print_json({**verification.as_json(run), "record": str(record.folder), **more})
            if run.verdict == "error":
                tell(verification.reason(run))
        else:
            show(verification.summary(run))
        sys.stdout.flush()
        tell(f"Record: {record.folder}")
    return STATUS[run.verdict]
