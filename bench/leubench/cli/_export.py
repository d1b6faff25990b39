"""`leubench export`."""

from collections.abc import Sequence
from pathlib import Path

from leubench.base import require_empty, write_file
from leubench.cli._output import FAILED, PASSED, tell
from leubench.programming import (
    INDEX,
    as_files,
    data_problems,
    exported,
    project_list,
    require_approved,
)
from leubench.project import load_project


def export_project(
    path: Path, out: Path, names: Sequence[str], spelling: str, *, shaped: bool
) -> int:
    project = load_project(path)
    require_approved(project)
    leus = project.select(names)
    require_empty(out)
    items = list(exported(project, leus))
    telegrams = {item.telegram for item in items}
    problems = data_problems(project, leus) + [
        f"{job.place}: {problem}"
        for job in project_list(project).jobs
        if job.telegram in telegrams
        for problem in job.problems(project.layouts)
    ]
    if problems:
        tell("\n".join([*problems, "The data fails its checks, so nothing was written."]))
        return FAILED
    for name, data in as_files(items, spelling, shaped=shaped).items():
        write_file(out / name, data)
    tell(f"Wrote {len(items)} telegrams and {INDEX} to {out}")
    return PASSED
