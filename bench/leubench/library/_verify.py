"""Verifying LEUs, and reading the record of a run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from leubench import verification
from leubench.base import Consent, InputError, Unattended
from leubench.evidence import Measurement, Result
from leubench.library._arguments import (
    Place,
    as_flag,
    as_names,
    as_optional_path,
    as_path,
    as_project,
    as_text,
    public,
)
from leubench.project import Project
from leubench.telegram import UserData


@dataclass(frozen=True)
class StepResult:
    title: str
    part: str
    leu: str
    group: str
    aspect: str
    output: str
    verdict: Literal["pass", "fail", "error", "not tested"]
    message: str
    expected: UserData | None
    read: tuple[UserData, ...]
    measurements: tuple[Measurement, ...]


def _result(step: verification.Step, outcome: verification.Outcome) -> StepResult:
    return StepResult(
        *(step.label, step.part, step.leu, step.group, step.aspect, step.output),
        outcome.verdict,
        "\n".join(verification.explanation(outcome)),
        step.expected,
        outcome.read or (),
        outcome.measurements,
    )


class Run:
    """A verification run, as its record holds it. `verify` and `read_record` make one."""

    def __init__(self, record: verification.Record) -> None:
        self._record, run = record, record.run
        verdict = run.decided()
        self.verdict: Result = verdict.result
        self.headline: str = verification.headline(run)
        self.reason: str = verification.reason(run)
        self.not_covered: tuple[str, ...] = tuple(verdict.not_covered)
        self.simulated: bool = run.simulated
        self.diagnosis: tuple[str, ...] = run.end.diagnosis if run.end else ()
        self.steps: tuple[StepResult, ...] = tuple(_result(*each) for each in run.results())
        self.folder: Path = record.folder.absolute()

    @public
    def report(self, path: Place) -> None:
        """Write HTML, PDF, JUnit XML or CSV, as the name ends."""
        output = as_path("the report", path)
        verification.write_report(self._record, verification.report_format(None, output), output)

    def __repr__(self) -> str:
        return f"<Run {self.headline}: {self.reason}>"


@public
def verify(
    project: Project | Place,
    *,
    rig: Place | None = None,
    readings: Place | None = None,
    plan: str | Iterable[str] | None = None,
    leus: str | Iterable[str] = (),
    outputs: str | Iterable[str] = (),
    out: Place | None = None,
    resume: Place | None = None,
    operator: str | None = None,
    faults: str | Iterable[str] = (),
    track_blocked: bool = False,
    strict: bool = False,
    progress: Callable[[StepResult], object] | None = None,
) -> Run:
    """As `leubench verify`. `progress` is called after each step."""
    if (rig is None) == (readings is None):
        raise InputError("give either rig or readings")
    if progress is not None and not callable(progress):
        raise InputError("progress takes a function")
    here = Path.cwd()  # which `progress` or another thread may change
    request = verification.Request(
        as_project(project),
        None if rig is None else str(as_path("rig", rig)),
        as_optional_path("readings", readings),
        plan=as_text("plan", plan),
        leus=as_names("leus", leus),
        outputs=as_names("outputs", outputs),
        out=as_optional_path("out", out),
        resume=as_optional_path("resume", resume),
        operator_name=as_text("operator", operator),
        faults=as_names("faults", faults),
        strict=as_flag("strict", strict),
    )

    def listen(run: verification.Run, entry: verification.Entry) -> None:
        if progress and isinstance(entry, verification.Attempt):
            progress(_result(run.steps[entry.step], entry.outcome))

    nobody = Unattended({Consent.TRACK_BLOCKED: as_flag("track_blocked", track_blocked)})
    with verification.Verification(request, nobody) as job:
        record = job.run(listen)
    if record.run.end and verification.INTERRUPTED in record.run.end.trouble:
        raise KeyboardInterrupt  # The lamps are safe by now, and a script's loop must end too.
    return Run(replace(record, folder=here / record.folder))


@public
def read_record(folder: Place) -> Run:
    """The run in a record's folder, finished or not."""
    return Run(verification.read_record(as_path("the record", folder)))
