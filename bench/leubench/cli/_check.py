"""`leubench check`."""

import gc
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from leubench import project as projects
from leubench import rules
from leubench.base import printable
from leubench.cli._options import Json, ProjectPath
from leubench.cli._output import FAILED, PASSED, print_json


def check(
    project: ProjectPath,
    waivers: Annotated[
        Path | None, Option(metavar="FILE", help="Waivers beside those in the project.")
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Fail on recommendations and unused waivers too.")
    ] = False,
    subset_040: Annotated[
        bool, Option("--subset-040", help="Demand the ETCS rules of SUBSET-040. Else they advise.")
    ] = False,
    every: Annotated[
        bool, Option("--all", help="List every rule, and every object that was not checked.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Check the project data for consistency and against the design rules. No hardware."""

    gc.disable()  # Nearly all that is built lives to the end, so collecting only costs time.
    loaded = projects.load_project(project)
    report = rules.check(
        loaded, projects.load_waivers(waivers) if waivers else (), subset_040=subset_040
    )
    gc.freeze()
    if as_json:
        print_json(rules.check_json(loaded, report, strict))
    else:
        print(printable("\n".join(rules.check_lines(loaded, report, strict, every))))
    raise typer.Exit(PASSED if report.passes(strict=strict) else FAILED)
