"""Work lists from a project in any form, or from bare telegrams."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from leubench.base import InputError, digest
from leubench.programming._work_list.jobs import (
    Job,
    Place,
    WorkList,
    no_project,
    project_list,
    require_approved,
)
from leubench.project import FIXED, load_unless_bare, part_problems
from leubench.telegram import UserData, decode


def read_work_list(path: Path) -> WorkList | None:
    """`None` for a file without a header, which may hold bare telegrams."""
    if not (project := load_unless_bare(path)):
        return None
    require_approved(project)
    return project_list(project)


def bare_list(file: str | None, text: str, telegrams: Iterable[tuple[int, UserData]]) -> WorkList:
    """Telegrams with their line numbers. Each is named after its header."""
    jobs = []
    lines: dict[Place, int] = {}
    for line, telegram in telegrams:
        header = decode(telegram).header
        group = f"{header['NID_C']}-{header.get('NID_BG', 'loop')}"
        place = Place(group, str(header.get("N_PIG", 0) + 1))
        if lines.setdefault(place, line) != line:
            raise InputError(f"line {lines[place]} is for {place} too; give only one", file, line)
        jobs.append(Job(place, telegram))
    name = Path(file).name if file else "the command line"
    sources = {f"the text of {name}": digest(text.encode())} if file else {}
    return WorkList(no_project(name, sources), _in_groups(jobs))


def _in_groups(jobs: list[Job]) -> list[Job]:
    """With each group checked. Part of one may be a set of spares."""
    groups: dict[str, dict[int, dict[str, UserData]]] = {}
    for job in jobs:
        groups.setdefault(job.place.group, {})[int(job.place.balise)] = {FIXED: job.telegram}
    problems = {name: tuple(part_problems(members)) for name, members in groups.items()}
    return [replace(job, context=problems[job.place.group]) for job in jobs]
