"""What a verification is asked to do, and the plan that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from os.path import realpath
from pathlib import Path

from leubench.base import InputError, fold
from leubench.project import Project
from leubench.verification._entries import Plan, Start, operator_name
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
    strict: bool = False
    after_load: bool = False

    def __post_init__(self) -> None:
        if not (self.rig or self.readings or self.field):
            raise InputError("give --rig FILE, --rig virtual, --readings FILE or --field")
        if self.rig and self.readings and not self.field:
            raise InputError("give --rig or --readings, not both")
        operator_name(self.operator_name)  # which refuses one that is too long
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
    if "groups" in map(fold, (request.plan or "").split(",")):
        plan = plan.model_copy(update={"for_fixed_balises": True})
    if readings:
        plan = readings.extend(plan, whole=not (request.leus or request.outputs))
        # A reading that is missing from a file is neither outside the plan nor beyond the rig.
        plan = plan.model_copy(
            update={"for_fixed_balises": plan.for_fixed_balises or not request.field}
        )
    return walking_order(project, plan, backwards=request.backwards) if request.field else plan


def resumed_plan(request: Request, start: Start, readings: Readings | None) -> Plan:
    project = request.project
    same_files = list(start.sources.values()) == list(project.sources.values())
    if not same_files and start.content_hash != project.content_hash:
        cause = "the project data has changed since this record was begun, so start a new run"
        raise InputError(cause, next(iter(project.sources)))
    leus = {leu.id for leu in project.select(request.leus)}
    outputs = {step.output.casefold() for step in start.plan.steps if not step.group}
    always = {"aspects"} if project.leus else {"aspects", "groups"}
    always |= set() if start.content_hash else {"crosstalk"}  # which version 1 did not have
    if (
        (request.plan and {*always, *parse_parts(request.plan)} != {*always, *start.plan.parts})
        or (request.leus and leus != set(start.inputs))
        or (request.outputs and set(map(str.casefold, request.outputs)) != outputs)
    ):
        raise InputError("--resume follows the record's plan; leave out --plan, --leu and --output")
    if readings and readings.exceed(start.plan):
        cause = "holds telegrams for which the record's plan has no step, so start a new run"
        raise InputError(cause, request.readings)
    return start.plan
