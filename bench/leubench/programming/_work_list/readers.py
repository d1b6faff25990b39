"""Work lists that are no project: a table of balises, or bare telegrams."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from leubench.base import InputError, choices, digest, fold, quote, read_bytes
from leubench.programming._work_list.jobs import (
    Job,
    Kind,
    Place,
    WorkList,
    no_project,
    project_list,
    require_approved,
)
from leubench.project import (
    COLUMNS,
    Row,
    count_columns,
    load_project,
    read_rows,
    telegram_in,
    whole,
)
from leubench.telegram import UserData, check_group, decode

_COLUMNS = ("group", "balise", "telegram")
_KINDS: dict[str, Kind] = {"fixed": "fixed", "transparent": "transparent", "": "unknown"}


def read_work_list(path: Path) -> WorkList | None:
    """A project or a table of balises. `None` for any other text, which may be bare telegrams."""
    data = read_bytes(path)
    if path.suffix.lower() in (".yaml", ".yml") or count_columns(data, path, COLUMNS) > 3:
        require_approved(project := load_project(path))
        return project_list(project)
    if not data.startswith(b"PK\x03\x04") and count_columns(data, path, _COLUMNS) < 2:
        return None
    jobs = _table(read_rows(data, path, _COLUMNS, ["type"]))
    if not jobs:
        raise InputError("has no rows below its header, so there is nothing to program", path)
    return WorkList(no_project(path.stem, {path.name: digest(data)}), _in_groups(jobs))


def _table(rows: list[Row]) -> list[Job]:
    jobs = []
    groups: dict[str, str] = {}
    taken: dict[tuple[str, str], Row] = {}
    for row in rows:
        for column in ("group", "balise"):
            if not row.cells[column]:
                raise row.error(f"the column {quote(column)} is empty")
        group = groups.setdefault(fold(row.cells["group"]), row.cells["group"])
        place = Place(group, whole(row.cells["balise"]))
        if (earlier := taken.setdefault((group, fold(place.balise)), row)) is not row:
            raise row.error(f"{place} is on {earlier.place} already")
        if (kind := fold(row.cells.get("type", ""))) not in _KINDS:
            raise row.error(
                f"there is no type {quote(kind)}; {choices(kind, filter(None, _KINDS))}"
            )
        jobs.append(Job(place, telegram_in(row), _KINDS[kind]))
    return jobs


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
    """With each group checked that is listed whole. Part of a group may be a set of spares."""
    groups: dict[str, list[UserData]] = {}
    for job in jobs:
        groups.setdefault(job.place.group, []).append(job.telegram)
    problems = {
        name: tuple(check_group([[telegram] for telegram in telegrams]))
        for name, telegrams in groups.items()
        if len(telegrams) > max(1, decode(telegrams[0]).header.get("N_TOTAL", 0))
    }
    return [replace(job, context=problems.get(job.place.group, ())) for job in jobs]
