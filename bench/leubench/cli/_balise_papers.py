"""The balise commands that only read the log."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from leubench.base import InputError, write_file
from leubench.cli._balise_input import any_list
from leubench.cli._output import FAILED, PASSED, console, print_json, tell
from leubench.programming import (
    BaliseLog,
    Selection,
    balise_table,
    evidence,
    named,
    operations_csv,
    operations_json,
    read_log,
    select,
    standing,
    story,
)


def _read(path: Path) -> BaliseLog:
    log = read_log(path)
    if log.torn:
        tell(f"{path} ends in an unfinished line, which does not count.")
    return log


def lookup(path: Path, serial: str, *, as_json: bool) -> int:
    log = _read(path).history
    # A simulated balise of the same name must not speak for a real one.
    found = named(evidence(log), serial) or named(log, serial)
    stories = [log.among(simulated=last.begun.simulated).of(last.begun.serial) for last in found]
    good = {last.state for last in found} == {"good"}
    if as_json:
        operations = operations_json(log, [each for told in stories for each in told])
        simulated = any(last.begun.simulated for last in found)
        print_json({"good": good, "simulated": simulated, "operations": operations})
    elif found:
        console().print(*(line for told in stories for line in story(told)), sep="\n")
    if not found:
        tell(f"Balise {serial} is not in {path}. Identify it with `leubench balise read`.")
    return PASSED if good else FAILED


def show_log(path: Path, output: Path | None, *, as_json: bool) -> None:
    history = _read(path).history
    if output:
        write_file(output, operations_csv(history, history.operations))
        tell(f"Wrote {output}")
    if as_json:
        print_json(operations_json(history, history.operations))
    elif not output:
        console().print(balise_table(history.latest()))


@dataclass(frozen=True)
class Request:
    log: Path
    source: str | None
    groups: Sequence[str] | None
    serials: Sequence[str] | None
    output: Path


def certificate(request: Request) -> int:
    from leubench.programming import as_certificate

    return _paper(request, as_certificate)


def labels(request: Request, skip: int) -> int:
    from leubench.programming import as_labels

    return _paper(request, lambda selection, _: as_labels(selection.good, skip))


def _paper(request: Request, make: Callable[[Selection, str], bytes]) -> int:
    if request.groups and not request.source:
        raise InputError("--group needs the project or list as INPUT")
    if request.output.suffix.lower() != ".pdf":
        raise InputError("this is a PDF, so its name must end in .pdf", request.output)
    log = _read(request.log)
    work = any_list(request.source, group=request.groups) if request.source else None
    selection = select(log.history, work, request.serials or ())
    for line in [*selection.lacking, *selection.notes]:
        tell(line)
    for each in selection.bad:
        tell(f"Left out: balise {each.begun.serial}: {standing(each)[0]}.")
    if not selection.good:
        stale = f" {request.output} is from an earlier time." * request.output.exists()
        tell(f"No balise is proven by read-back, so nothing was written.{stale}")
        return FAILED
    write_file(request.output, make(selection, log.hash))
    marks = ", simulated" * selection.simulated + ", INCOMPLETE" * bool(selection.lacking)
    tell(f"Wrote {request.output}: {len(selection.good)} proven{marks}")
    return FAILED if selection.lacking else PASSED
