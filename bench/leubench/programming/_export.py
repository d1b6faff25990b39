"""A project's telegrams as files, one for each, with an index. It is no maker's own layout."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from leubench.base import file_stems, require_empty, write_file
from leubench.documents import spreadsheet
from leubench.programming._leus.loading import data_problems
from leubench.programming._work_list.jobs import Refused, project_list, promised, require_approved
from leubench.project import DEFAULT, FIXED, Leu, Project, all_telegrams
from leubench.telegram import Shaped, UserData, shape_many

INDEX = "index.csv"
_ENDINGS = {"hex": "hex", "base64": "b64", "binary": "txt", "bytes": "bin"}
_COLUMNS = ("file", "leu", "aspect", "lamps", "output", "group", "balise", "telegram", "sha256")


@dataclass(frozen=True)
class Exported:
    names: tuple[str, ...]
    """What its file is named after. The first is ours, so no name is one that Windows reserves."""
    cells: dict[str, str]
    telegram: UserData


def exported(project: Project, leus: Sequence[Leu]) -> Iterator[Exported]:
    """The LEUs' telegrams, and the fixed ones of their groups; with all LEUs, of all groups."""
    for leu in leus:
        for output in leu.outputs.values():
            for aspect, telegram in output.telegrams.items():
                lamps = str(leu.aspects[aspect].lamps) if aspect in leu.aspects else ""
                cells = {"leu": leu.id, "aspect": aspect, "lamps": lamps, "output": output.id}
                cells["group"] = output.group or ""
                yield Exported(("leu", leu.id, output.id, aspect), cells, telegram)
    names = {leu.id for leu in leus}
    for group in project.groups.values():
        if names == set(project.leus) or any(balise.leu in names for balise in group.balises):
            for number, balise in enumerate(group.balises, 1):
                if balise.fixed:
                    label = balise.label or str(number)
                    cells = {"group": group.id, "balise": label}
                    aspect = DEFAULT if balise.kind == "transparent" else FIXED
                    cells |= {"aspect": aspect} if aspect == DEFAULT else {}
                    yield Exported(("group", group.id, label, aspect), cells, balise.fixed)


def as_files(items: Sequence[Exported], spelling: str, *, shaped: bool) -> dict[str, bytes]:
    """By name. The index comes last, so that a folder without one is known to be incomplete."""
    users = [item.telegram for item in items]
    telegrams: Sequence[UserData | Shaped] = shape_many(users) if shaped else users
    files, rows = {}, [list(_COLUMNS)]
    stems = file_stems([item.names for item in items])
    for item, stem, telegram in zip(items, stems, telegrams, strict=True):
        name = f"{stem}.{_ENDINGS[spelling]}"
        if spelling == "bytes":
            files[name] = bytes(telegram)
        else:
            files[name] = f"{getattr(telegram, spelling.replace('binary', 'bits'))}\r\n".encode()
        digest = hashlib.sha256(files[name]).hexdigest()
        cells = {**item.cells, "file": name, "telegram": item.telegram.hex, "sha256": digest}
        rows.append([cells.get(column, "") for column in _COLUMNS])
    return {**files, INDEX: spreadsheet(rows)}


def export_project(
    project: Project, out: Path, names: Sequence[str], spelling: str, *, shaped: bool
) -> tuple[int, list[str]]:
    """Gives the number of telegrams, and what is left out. Raises `Refused` for an unfit one."""
    require_approved(project)
    leus = project.select(names)
    require_empty(out)
    items = list(exported(project, leus))
    if not items:
        raise Refused("\n".join([*project.problems, "There is no telegram to write."]))
    telegrams = {item.telegram for item in items}
    work = project_list(project)
    work = replace(work, jobs=[job for job in work.jobs if job.telegram in telegrams])
    problems = dict.fromkeys([*data_problems(project, leus), *work.problems()])
    if problems:
        raise Refused("\n".join([*problems, "The data fails its checks, so nothing was written."]))
    for name, data in as_files(items, spelling, shaped=shaped).items():
        write_file(out / name, data)
    chosen = {leu.id for leu in leus}
    gaps = [place for place in work.gaps if place.leu in chosen]
    lacking = [f"No file for {place}: the project gives it no default telegram." for place in gaps]
    groups = {item.cells["group"] for item in items}
    absent = [place for place in work.missing if place.group in groups]
    absent += promised(
        [item.telegram for item in items if not item.cells["group"]], all_telegrams(project)
    )
    lacking += [
        f"No file for {place}: N_TOTAL promises it, and the data lacks it." for place in absent
    ]
    return len(items), [*project.problems, *project.caveats, *lacking]
