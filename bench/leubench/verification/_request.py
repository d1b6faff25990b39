"""What a verification is asked to do, and the plan that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from os.path import realpath
from pathlib import Path

from leubench.base import InputError
from leubench.project import Project
from leubench.verification._entries import Plan, Start
from leubench.verification._performing.readings import Readings
from leubench.verification._planning.plan import make_plan, parse_parts
from leubench.verification._planning.walk import walking_order


@dataclass(frozen=True)
class Request:
    project: Project
    rig: str | None = None
    readings: Path | None = None
    field: bool = False
    backwards: bool = False
    plan: str | None = None
    leus: Sequence[str] = ()
    outputs: Sequence[str] = ()
    seed: int = 0
    out: Path | None = None
    resume: Path | None = None
    operator_name: str | None = None
    faults: Sequence[str] = ()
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


def new_plan(request: Request, readings: Readings | None = None) -> Plan:
    project = request.project
    # No row of the readings may go unjudged, and no table may be loaded without being read.
    always = ",aspects" * bool(readings or request.after_load)
    parts = parse_parts((request.plan or "aspects") + always)
    plan = make_plan(project, parts, request.leus, request.outputs, request.seed)
    if readings:
        plan = readings.extend(plan, whole=not (request.leus or request.outputs))
        plan = plan.model_copy(update={"coverage": (*readings.limits, *plan.coverage)})
        if next(iter(readings.files.values())) in project.sources.values():
            note = "THE READINGS ARE THE PROJECT FILE ITSELF, byte for byte."
            plan = plan.model_copy(update={"coverage": (note, *plan.coverage)})
    return walking_order(project, plan, backwards=request.backwards) if request.field else plan


def resumed_plan(request: Request, start: Start, readings: Readings | None) -> Plan:
    project = request.project
    if list(start.sources.values()) != list(project.sources.values()):
        cause = "the project data has changed since this record was begun, so start a new run"
        raise InputError(cause, next(iter(project.sources)))
    leus = {leu.id for leu in project.select(request.leus)}
    outputs = {step.output.casefold() for step in start.plan.steps if not step.group}
    always = {"aspects"} if project.leus else {"aspects", "groups"}
    if (
        (request.plan and {*always, *parse_parts(request.plan)} != {*always, *start.plan.parts})
        or (request.leus and leus != set(start.inputs))
        or (request.outputs and set(map(str.casefold, request.outputs)) != outputs)
    ):
        raise InputError("--resume follows the record's plan; leave out --plan, --leu and --output")
    if readings and readings.extend(start.plan, whole=False) != start.plan:
        cause = "holds telegrams for which the record's plan has no step, so start a new run"
        raise InputError(cause, request.readings)
    return start.plan
