"""`leubench testrun`."""

import gc
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from leubench import project as projects
from leubench import rules
from leubench.base import InputError, printable, write_file
from leubench.cli._options import Json, ProjectPath
from leubench.cli._output import STATUS, print_json, tell


def virtual_run(
    project: ProjectPath,
    route: Annotated[
        list[str] | None, Option(metavar="ID", help="Only this route. Repeatable.")
    ] = None,
    record: Annotated[
        Path | None, Option(metavar="DIR", help="Use the telegrams that a `verify` run read.")
    ] = None,
    assume_unread: Annotated[
        bool,
        Option("--assume-unread", help="Take telegrams that the record lacks from the project."),
    ] = False,
    drawing: Annotated[
        Path | None, Option(metavar="FILE", help="Write speed against distance, as an HTML page.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run a virtual train over every route. A planning check, not an approved on-board unit."""

    if assume_unread and record is None:
        raise InputError("--assume-unread goes only with --record")
    if drawing and drawing.suffix.lower() not in (".html", ".htm"):
        raise InputError("the drawing is an HTML page; give it a name that ends in .html", drawing)
    gc.disable()  # Nearly all that is built lives to the end, so collecting only costs time.
    loaded = projects.load_project(project)
    done = rules.run_at_desk(loaded, route or (), record, assume_unread=assume_unread)
    if drawing:
        write_file(drawing, rules.draw(done.project, done.result, done.remarks))
        tell(f"Drawing: {drawing}")
    if as_json:
        print_json(rules.desk_run_json(done))
    else:
        print(printable("\n".join(rules.desk_run_lines(done))))
    raise typer.Exit(STATUS[done.result.verdict])
