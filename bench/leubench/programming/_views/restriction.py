"""A temporary restriction as a project file, for a terminal, and for other programs."""

from dataclasses import asdict
from pathlib import Path
from textwrap import wrap

import yaml
from rich import box
from rich.console import RenderableType
from rich.table import Table

from leubench.base import InputError, write_file
from leubench.programming._restriction import Restriction
from leubench.project import load_project


def write_restriction(restriction: Restriction, output: Path, line: Path | None) -> list[str]:
    """Returns what was not understood in the line's project, where an identity may hide."""
    if output.suffix.lower() not in (".yaml", ".yml"):
        raise InputError("this is a project, so its name must end in .yaml", output)
    if output.exists():
        raise InputError("exists already, so nothing was written", output)
    taken = load_project(line) if line else None
    if taken and (clashes := restriction.clashes(taken)):
        raise InputError(f"uses {' and '.join(clashes)} already", line)
    notes = restriction.notes()
    comments = "".join(f"# {row}\n" for note in notes for row in wrap(note, 96))
    text = yaml.safe_dump(
        restriction.project(), sort_keys=False, default_flow_style=None, width=200
    )
    write_file(output, (comments + text).encode())
    return (
        [f"In {taken.name}: {each}" for each in (*taken.problems, *taken.caveats)] if taken else []
    )


def restriction_json(restriction: Restriction) -> dict[str, object]:
    groups, notes = list(map(asdict, restriction.sites())), restriction.notes()
    return {"speed_kmh": restriction.supervised_kmh, "groups": groups, "notes": notes}


def restriction_lines(restriction: Restriction) -> list[RenderableType]:
    table = Table("Group", "NID_BG", "Lay at", "Packet", "Orders", box=box.SIMPLE_HEAD)
    for site in restriction.sites():
        orders = "{V_TSR} after {D_TSR}, for {L_TSR}" if "V_TSR" in site.packet else "revocation"
        cells = (str(site.nid_bg), f"{site.position_m} m", site.packet["packet"])
        table.add_row(site.name, *cells, orders.format(**site.packet))
    return [table, *restriction.notes()]
