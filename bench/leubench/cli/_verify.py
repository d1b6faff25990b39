"""`leubench verify` and `leubench demo`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from leubench import project as projects
from leubench import verification
from leubench.base import fixture
from leubench.cli import _options as options
from leubench.cli._operator import Terminal
from leubench.cli._output import tell
from leubench.cli._run_display import show_record, watching

DEMO = "demo/station.yaml"


def verify(
    project: options.ProjectPath,
    rig: options.OptionalRig = None,
    readings: Annotated[
        Path | None, Option(metavar="FILE", help="A table of telegrams read with another tool.")
    ] = None,
    field: Annotated[
        bool, Option("--field", help="Ask the operator for each aspect, and to move the reader.")
    ] = False,
    backwards: Annotated[
        bool, Option("--backwards", help="With --field: walk from the highest position down.")
    ] = False,
    plan: options.PlanName = None,
    leu: options.Leus = None,
    output: Annotated[
        list[str] | None, Option(metavar="ID", help="Only this output. Repeatable.")
    ] = None,
    seed: Annotated[int, Option(help="For the sample of patterns beyond 12 inputs.")] = 0,
    out: options.Out = None,
    resume: Annotated[
        Path | None, Option(metavar="DIR", help="Go on with the record in this folder.")
    ] = None,
    operator: options.Operator = None,
    fault: options.Faults = None,
    strict: options.Strict = False,
    yes: options.TrackBlocked = False,
    as_json: options.Json = False,
) -> None:
    """Set each aspect, read each output, and compare it with the project data."""
    request = verification.Request(
        project=projects.load_project(project),
        rig=rig,
        readings=readings,
        field=field,
        backwards=backwards,
        plan=plan,
        leus=leu or [],
        outputs=output or [],
        seed=seed,
        out=out,
        resume=resume,
        operator_name=operator,
        faults=fault or [],
        strict=strict,
    )
    with verification.Verification(request, Terminal(track_blocked=yes)) as job:
        with watching(field=field) as listen:
            record = job.run(listen)
        raise typer.Exit(show_record(record, as_json))


def demo(
    plan: options.PlanName = None,
    leu: options.Leus = None,
    fault: options.Faults = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Verify a metre-gauge crossing station on emulated equipment."""
    try:
        verify(fixture(DEMO), "virtual", plan=plan, leu=leu, fault=fault, out=out, as_json=as_json)
    except typer.Exit:
        if not (fault or leu or plan or as_json):
            tell("To see it catch a miswired lamp, add: --fault dead-input=orange")
        raise
