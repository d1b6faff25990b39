"""`load`, `export` and `restriction`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from leubench import programming, verification
from leubench import project as projects
from leubench.cli import _options as options
from leubench.cli._operator import Terminal
from leubench.cli._output import FAILED, PASSED, STATUS, print_json, show, tell
from leubench.cli._run_display import show_record, watching


class Spelling(StrEnum):
    HEX = "hex"
    BASE64 = "base64"
    BINARY = "binary"
    BYTES = "bytes"


class Direction(StrEnum):
    NOMINAL = "nominal"
    REVERSE = "reverse"


def load(
    project: options.ProjectPath,
    rig: options.Rig,
    leu: options.Leus = None,
    dry_run: options.DryRun = False,
    yes: options.Write = False,
    overwrite_identity: options.OverwriteIdentity = False,
    discard_unreadable: Annotated[
        bool, Option("--discard-unreadable", help="Overwrite a table that cannot be saved.")
    ] = False,
    track_blocked: options.Blocked = False,
    field: Annotated[
        bool, Option("--field", help="Verify with the field procedure, as `verify --field`.")
    ] = False,
    plan: options.PlanName = None,
    strict: options.Strict = False,
    out: options.Out = None,
    operator: options.Operator = None,
    fault: options.Faults = None,
    as_json: options.Json = False,
) -> None:
    """Load LEUs' tables and modems' keys, read them back, and go straight on to verify."""
    request = verification.Request(
        projects.load_project(project),
        rig,
        field=field,
        plan=plan,
        strict=strict,
        leus=leu or [],
        out=out,
        operator_name=operator,
        faults=fault or [],
    )
    terminal = Terminal(
        write=yes,
        identity=overwrite_identity,
        discard=discard_unreadable,
        track_blocked=track_blocked,
    )
    with watching(field=field) as listen:
        done = programming.load_leus(request, terminal, listen, dry_run=dry_run)
    if done.record:
        raise typer.Exit(show_record(done.record, as_json, **programming.load_json(done)))
    if as_json:
        print_json(programming.load_json(done))
    show(programming.load_lines(done), stderr=as_json)
    raise typer.Exit(STATUS.get(done.verdict, PASSED))


def export(
    project: options.ProjectPath,
    out: Annotated[Path, Option("--out", metavar="DIR", help="A new or empty folder.")],
    leu: options.Leus = None,
    spelling: Annotated[
        Spelling, Option("--format", case_sensitive=False, help="Text, or `bytes` for raw files.")
    ] = Spelling.HEX,
    shaped: Annotated[bool, Option("--shaped", help="Shaped bits, not user data.")] = False,
) -> None:
    """Write each telegram of a project to a file of its own, for makers' tools."""
    loaded = projects.load_project(project)
    try:
        count, left_out = programming.export_project(
            loaded, out, leu or [], spelling, shaped=shaped
        )
    except programming.Refused as refusal:
        tell(str(refusal))
        raise typer.Exit(FAILED) from None
    for problem in left_out:
        tell(problem)
    tell(f"Wrote {count} telegrams and {programming.INDEX} to {out}")


def restriction(
    speed: Annotated[float, Option(metavar="KMH", help="Rounded down to a step of 5 km/h.")],
    distance: Annotated[
        float, Option(metavar="M", help="From the first group to the start of the restriction.")
    ],
    length: Annotated[float, Option(metavar="M", help="Of the restriction.")],
    direction: Annotated[
        Direction, Option(case_sensitive=False, help="In which trains pass the groups.")
    ],
    nid_c: Annotated[int, Option(metavar="N", help="The railway's NID_C.")],
    nid_bg: Annotated[int, Option(metavar="N", help="The first group's; the others count on.")],
    nid_tsr: Annotated[int, Option(metavar="N", help="0 to 126; no other restriction's.")],
    m_version: Annotated[str, Option(metavar="X.Y", help="The line's ETCS system version.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The project to write, in YAML.")
    ],
    train_length: Annotated[
        float, Option(metavar="M", help="Lay the revoking group this far beyond the end.")
    ] = 0,
    project: Annotated[
        Path | None, Option(metavar="FILE", help="The line's project, whose identities are taken.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Make the balise groups for a temporary speed restriction, as a project to program."""
    wanted = programming.Restriction(
        speed, distance, length, direction.value, nid_c, nid_bg, nid_tsr, m_version, train_length
    )
    for problem in programming.write_restriction(wanted, output, project):
        tell(problem)
    if as_json:
        print_json(programming.restriction_json(wanted))
    else:
        show(programming.restriction_lines(wanted))
    tell(f"Wrote {output}. Program it with: leubench balise batch {output} --rig RIG")
