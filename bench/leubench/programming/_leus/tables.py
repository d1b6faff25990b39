"""LEU tables as a device holds them: how two differ, and one as a project that loads it again."""

from typing import Any

from leubench.programming._balise_content import changes, identity
from leubench.project import FAULT, LeuTable, loop_identity
from leubench.telegram import Layouts, UserData


def _cells(table: LeuTable) -> dict[str, UserData]:
    rows: dict[str, tuple[UserData | None, ...]] = {
        f"lamps {str(lamps) or 'dark'}": row for lamps, row in table.rows.items()
    }
    return {
        f"{name}, output {output}": telegram
        for name, row in {**rows, "fault telegram": table.fault}.items()
        for output, telegram in zip(table.outputs, row, strict=False)
        if telegram
    }


def table_changes(old: LeuTable | None, new: LeuTable | None, layouts: Layouts) -> list[str]:
    if old is None or new is None:
        sizes = [f"{len(table.rows)} rows" if table else "no table" for table in (old, new)]
        return [] if old is new else [" -> ".join(sizes)]
    lines = [
        f"{name}: {', '.join(before)} -> {', '.join(after)}"
        for name, before, after in (
            ("inputs", old.inputs, new.inputs),
            ("outputs", old.outputs, new.outputs),
        )
        if before != after
    ]
    was, now = _cells(old), _cells(new)
    for cell in was | now:
        if cell in was and cell in now:
            lines += [f"{cell}: {line}" for line in changes(was[cell], now[cell], layouts)]
        else:
            lines.append(f"{cell}: {'removed' if cell in was else 'added'}")
    return sorted(lines, key=lambda line: not line.endswith("(LESS RESTRICTIVE)"))


def identities(table: LeuTable) -> set[str]:
    """The balises and loops that a table speaks for."""
    return {
        f"NID_C {loop[0]}, NID_LOOP {loop[1]}" if (loop := loop_identity(each)) else str(balise)
        for each in set(_cells(table).values())
        if (balise := identity(each)) or loop_identity(each)
    }


def as_project(name: str, table: LeuTable) -> dict[str, Any]:
    """A device does not know the names of its aspects, so they are numbered."""
    names = {f"row {number}": lamps for number, lamps in enumerate(table.rows, 1)}
    outputs = {}
    for index, output in enumerate(table.outputs):
        sent = {row: table.rows[lamps][index] for row, lamps in names.items()}
        if fault := table.fault[index]:
            sent[FAULT] = fault
        outputs[output] = {"telegrams": {row: each.hex for row, each in sent.items()}}
    aspects = {row: str(lamps) for row, lamps in names.items()}
    return {
        "version": 1,
        "name": f"{name} as it was before loading",
        "signals": {name: {"lamps": list(table.inputs), "aspects": aspects}},
        "leus": {name: {"signal": name, "outputs": outputs}},
    }
