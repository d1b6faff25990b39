"""A verification run from the command line: putting the pieces together, and showing progress."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from os.path import realpath
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from leubench.base import InputError, printable, uninterrupted
from leubench.cli._dialogue import Terminal, confirm_track_blocked
from leubench.cli._output import FAILED, NO_VERDICT, PASSED, console, print_json, tell
from leubench.evidence import fresh_directory
from leubench.project import Project, load_project
from leubench.rig import Rig, RigSpec, find_rig, parse_rig
from leubench.verification import (
    Attempt,
    Bench,
    Controls,
    Entry,
    FieldControls,
    NoControls,
    Plan,
    Readings,
    Recorder,
    Run,
    as_json,
    execute,
    make_plan,
    new_record,
    parse_parts,
    pending,
    resumed_record,
    sitting,
    start_of,
    step_result,
    summary,
    to_do,
    walking_order,
)

STATUS = {"pass": PASSED, "fail": FAILED, "error": NO_VERDICT}


@dataclass(frozen=True)
class Request:
    project: Path
    rig: str | None
    readings: Path | None = None
    field: bool = False
    backwards: bool = False
    plan: str | None = None
    leus: Sequence[str] = ()
    outputs: Sequence[str] = ()
    seed: int = 0
    out: Path | None = None
    resume: Path | None = None
    operator: str | None = None
    faults: Sequence[str] = ()
    track_blocked: bool = False
    after_load: bool = False

    def __post_init__(self) -> None:
        if not (self.rig or self.readings or self.field):
            raise InputError("give --rig FILE, --rig virtual, --readings FILE or --field")
        if self.rig and self.readings and not self.field:
            raise InputError("give --rig or --readings, not both")
        if self.faults and not self.rig:
            raise InputError("--fault works only with --rig virtual")
        if self.out and self.resume and realpath(self.out) != realpath(self.resume):
            raise InputError("--resume adds to the record where it is, so leave out --out")


@dataclass(frozen=True)
class Prepared:
    """What was done on the rig before a run, for its record and its JSON."""

    place: Path | None
    method: str = ""
    facts: Mapping[str, object] | None = None


def run_and_print(
    request: Request, json: bool, prepare: Callable[[Project, RigSpec], Prepared] | None = None
) -> int:
    project = load_project(request.project)
    readings = Readings(project, request.readings) if request.readings else None
    with ExitStack() as stack:
        recorder = request.resume and stack.enter_context(resumed_record(request.resume))
        plan = (
            _resumed_plan(request, project, recorder, readings)
            if recorder
            else _plan(request, project, readings)
        )
        spec = None
        if request.rig:
            leus = list(dict.fromkeys(step.leu for step in plan.steps if step.leu))
            everything = len(leus) == len(project.leus)
            rig = find_rig(request.rig, project, () if everything else leus, request.faults)
            spec = stack.enter_context(rig)
        controls, method = _controls(request, project, Rig(spec or parse_rig(b"{}", "no rig")))
        bench = Bench(controls, plan.steps, readings)
        if recorder and recorder.run.complete and not to_do(recorder.run, bench):
            tell("Every step of this record has its verdict, so nothing was tested now.")
            return print_run(recorder.run, recorder.journal.path.parent, json)
        prepared = prepare(project, spec) if prepare and spec else Prepared(request.out)
        method += prepared.method
        installed = bool(spec and spec.options.installed and spec.boards)
        if installed:
            confirm_track_blocked(request.track_blocked)
        if not recorder:
            place = prepared.place or fresh_directory(project.name)
            recorder = stack.enter_context(new_record(place, start_of(project, plan)))
        recorder.store(
            sitting(method, spec, request.operator, readings.files if readings else None, installed)
        )
        if isinstance(controls, FieldControls):
            execute(recorder.run, bench, _spoken(recorder), controls.again)
        else:
            with _progress(recorder) as store:
                execute(recorder.run, bench, store)
        stack.enter_context(uninterrupted())
        return print_run(recorder.run, recorder.journal.path.parent, json, prepared.facts)


def print_run(run: Run, place: Path, json: bool, facts: Mapping[str, object] | None = None) -> int:
    if json:
        print_json({**as_json(run), "record": str(place), **(facts or {})})
        if run.verdict == "error":
            tell(run.conclusion()[1])
    else:
        console().print(*summary(run), sep="\n")
    sys.stdout.flush()
    tell(f"Record: {place}")
    return STATUS[run.verdict]


def _plan(request: Request, project: Project, readings: Readings | None) -> Plan:
    # No row of the readings may go unjudged, and no table may be loaded without being read.
    always = ",aspects" * bool(readings or request.after_load)
    parts = parse_parts((request.plan or "aspects") + always)
    plan = make_plan(project, parts, request.leus, request.outputs, request.seed)
    if readings:
        plan = readings.extend(plan, whole=not (request.leus or request.outputs))
        if set(readings.files.values()) & set(project.sources.values()):
            note = "THE READINGS ARE THE PROJECT FILE ITSELF, byte for byte."
            plan = plan.model_copy(update={"coverage": (note, *plan.coverage)})
    return walking_order(project, plan, backwards=request.backwards) if request.field else plan


def _resumed_plan(
    request: Request, project: Project, recorder: Recorder, readings: Readings | None
) -> Plan:
    start = recorder.run.start
    if list(start.sources.values()) != list(project.sources.values()):
        cause = "the project data has changed since this record was begun, so start a new run"
        raise InputError(cause, request.project)
    leus = {leu.id for leu in project.select(request.leus)}
    outputs = {step.output.casefold() for step in start.plan.steps if not step.group}
    if (
        (request.plan and {"aspects", *parse_parts(request.plan)} != {"aspects", *start.plan.parts})
        or (request.leus and leus != set(start.inputs))
        or (request.outputs and set(map(str.casefold, request.outputs)) != outputs)
    ):
        raise InputError("--resume follows the record's plan; leave out --plan, --leu and --output")
    if readings and readings.extend(start.plan, whole=False) != start.plan:
        cause = "holds telegrams for which the record's plan has no step, so start a new run"
        raise InputError(cause, request.readings)
    return start.plan


def _controls(request: Request, project: Project, rig: Rig) -> tuple[Controls, str]:
    if request.field:
        lamps = "the rig" if rig.spec.lamps else "the interlocking"
        method = f"field procedure: lamps set by {lamps}, reader placed by the operator"
        return FieldControls(project, rig, Terminal()), method
    if request.readings:
        return NoControls(project, rig), "telegrams read with another tool"
    return Controls(project, rig), "lamps set and telegrams read by the rig"


def _spoken(recorder: Recorder) -> Callable[[Entry], None]:
    """In the field, the operator hears of each result at once."""
    screen = console(stderr=True)

    def store(entry: Entry) -> None:
        recorder.store(entry)
        if isinstance(entry, Attempt) and entry.outcome.verdict != "not tested":
            screen.print(*step_result(recorder.run.steps[entry.step], entry.outcome), sep="\n")

    return store


@contextmanager
def _progress(recorder: Recorder) -> Iterator[Callable[[Entry], None]]:
    screen, run = console(stderr=True), recorder.run
    columns = (
        BarColumn(20),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.description}", markup=False),
    )
    failed = 0
    with Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal) as bar:
        total = len(run.steps)
        task = bar.add_task("opening the rig", total=total, completed=total - len(pending(run)))

        def store(entry: Entry) -> None:
            nonlocal failed
            recorder.store(entry)
            if isinstance(entry, Attempt):
                failed += entry.outcome.verdict == "fail"
                title = printable(run.steps[entry.step].title)[:44]
                bar.update(task, advance=1, description=f"{failed} failed  " * bool(failed) + title)

        yield store
