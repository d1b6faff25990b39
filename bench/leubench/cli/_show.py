"""`leubench show` and `leubench changes`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from leubench.base import InputError, printable, write_file
from leubench.cli._options import Json, ProjectPath
from leubench.cli._output import FAILED, PASSED, print_json, tell


def show(
    project: ProjectPath,
    draft: Annotated[
        bool, Option("--draft", help="Write the draft of a mapping file, where one is needed.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Show how a project's file, folder or archive is understood."""
    from leubench.project import (
        NeedsMapping,
        contents_json,
        contents_text,
        lamps_draft,
        load_project,
    )

    try:
        loaded = load_project(project)
    except NeedsMapping as need:
        if not draft:
            raise
        _write_draft(need.file, need.draft)
        raise need.doubt from None
    if as_json:
        print_json(contents_json(loaded))
    else:
        print(printable("\n".join(contents_text(loaded, project))))
    if draft and (lamps := lamps_draft(loaded, project)):
        _write_draft(*lamps)
    elif draft:
        tell("All is understood, so no draft was written.")
    raise typer.Exit(FAILED if loaded.problems else PASSED)


def _write_draft(file: Path, text: str) -> None:
    if file.exists():
        raise InputError("exists already; run without --draft to see what it lacks", file)
    write_file(file, text.encode())
    tell(f"Wrote {file}. Check each line of it, and replace each ? with your answer.")


def changes(
    old: Annotated[Path, Argument(help="The project as it was, in any form.")],
    new: Annotated[Path, Argument(help="Its new revision.")],
    as_json: Json = False,
) -> None:
    """Compare two revisions of a project: which balises to program and which LEUs to load."""
    from leubench.project import changes_json, changes_text, compare_revisions, load_project

    result = compare_revisions(load_project(old), load_project(new))
    if as_json:
        print_json(changes_json(result))
    else:
        print(printable("\n".join(changes_text(result))))
    raise typer.Exit(FAILED if result.differ else PASSED)
