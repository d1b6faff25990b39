"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ProjectPath = Annotated[
    Path, Argument(metavar="PROJECT", help="A table, a folder or ZIP, an IMX design, or YAML.")
]
Rig = Annotated[str, Option("--rig", metavar="RIG", help="A rig file, or `virtual`.")]
OptionalRig = Annotated[
    str | None, Option("--rig", metavar="RIG", help="A rig file, or `virtual`.")
]
PlanName = Annotated[
    str | None,
    Option(
        "--plan",
        metavar="PLAN",
        help="`aspects` (the default), `full`, or some of aspects, patterns, flashing, changes, "
        "cut-off, power, groups, loops and crosstalk, joined by commas.",
    ),
]
Leus = Annotated[list[str] | None, Option("--leu", metavar="ID", help="Only this LEU. Repeatable.")]
Faults = Annotated[
    list[str] | None,
    Option("--fault", metavar="NAME", help="Give the virtual rig a fault; see `leubench faults`."),
]
Out = Annotated[
    Path | None,
    Option("--out", metavar="DIR", help="Where the record goes. By default under leubench-runs/."),
]
Operator = Annotated[
    str | None, Option("--operator", metavar="NAME", help="For the record. By default your login.")
]
TrackBlocked = Annotated[
    bool,
    Option(
        "--yes",
        "-y",
        help="For an installed rig: the track is blocked and the balises are shielded.",
    ),
]
Write = Annotated[bool, Option("--yes", "-y", help="Write without asking. It allows nothing more.")]
OverwriteIdentity = Annotated[
    bool, Option("--overwrite-identity", help="Also overwrite another group's or position's data.")
]
Blocked = Annotated[
    bool,
    Option(
        "--track-blocked",
        help="For an installed rig: the track is blocked and the balises are shielded.",
    ),
]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would change, and write nothing.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]

Strict = Annotated[
    bool, Option("--strict", help="Give no verdict if anything was tried but could not be decided.")
]
