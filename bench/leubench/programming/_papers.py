"""Certificates and labels, from the balise log."""

from collections.abc import Callable, Sequence
from pathlib import Path

from leubench.base import InputError, write_file
from leubench.programming._log.file import BaliseLog
from leubench.programming._log.selection import Selection, select
from leubench.programming._work_list.source import Wanted


def write_paper(
    make: Callable[[Selection, str], bytes],
    log: BaliseLog,
    wanted: Wanted | None,
    serials: Sequence[str],
    output: Path,
) -> Selection:
    """`make` is `as_certificate` or `as_labels`. Without a proven balise, nothing is written."""
    if output.suffix.lower() != ".pdf":
        raise InputError("this is a PDF, so its name must end in .pdf", output)
    work = wanted.any_list() if wanted else None
    if work and (fitness := work.fitness()).state != "proven":
        return Selection(work.scope, fitness.reason, [fitness])
    selection = select(log.history, work, serials)
    if selection.good:
        write_file(output, make(selection, log.hash))
    return selection
