"""`leubench soak`."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from leubench import lab
from leubench import project as projects
from leubench.base import InputError, quote, uninterrupted
from leubench.cli import _options as options
from leubench.cli._operator import Terminal
from leubench.cli._output import STATUS, print_json, progress_bar, show, tell

_UNITS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def soak(
    project: options.ProjectPath,
    rig: options.Rig,
    leu: Annotated[
        str | None, Option(metavar="ID", help="Needed where the project has several.")
    ] = None,
    changes: Annotated[
        int | None, Option(min=1, metavar="N", help="Aspect changes. 1000 without --duration.")
    ] = None,
    duration: Annotated[str | None, Option(metavar="TIME", help="Such as 90s, 20m or 8h.")] = None,
    seed: Annotated[int | None, Option(help="By default a new one, which is printed.")] = None,
    glitches: Annotated[
        float | None, Option(metavar="SHARE", help="Of all moves. By default 0.1.")
    ] = None,
    power_cycles: Annotated[
        float | None, Option(metavar="SHARE", help="Of all moves. By default 0.005.")
    ] = None,
    shrink: Annotated[
        str, Option(metavar="TIME", help="How long to search for a short sequence; 0 for not.")
    ] = "10m",
    replay: Annotated[
        Path | None, Option(metavar="DIR", help="Play again what failed in this soak record.")
    ] = None,
    out: options.Out = None,
    operator: options.Operator = None,
    fault: options.Faults = None,
    strict: options.Strict = False,
    yes: options.TrackBlocked = False,
    as_json: options.Json = False,
) -> None:
    """Make random aspect changes, glitches and power cycles until one goes wrong."""

    shrink_s, seconds = _seconds(shrink), None if duration is None else _seconds(duration)
    recipe = {"seed": seed, "glitches": glitches, "power_cycles": power_cycles}
    given = {name: value for name, value in recipe.items() if value is not None}
    if replay and (given or leu or changes or duration):
        raise InputError("--replay follows its record; leave out the LEU, seed, length and shares")
    loaded = projects.load_project(project)
    if replay:
        start = lab.replayed_start(loaded, replay)
    else:
        start = lab.new_start(loaded, leu, given, changes, seconds)
    request = lab.SoakRequest(loaded, start, rig, fault or (), shrink_s, out, operator, strict)
    with progress_bar() as update:

        def listen(run: "lab.SoakRun") -> None:
            words = "shrinking a failure" if run.failure else f"{run.tally.changes:,} changes"
            update(run.share_done, words)

        run, place = lab.run_soak(request, Terminal(track_blocked=yes), listen)
    verdict, reason = run.conclusion()
    with uninterrupted():
        if as_json:
            print_json({**lab.soak_json(run), "record": str(place)})
            if verdict == "error":
                tell(reason)
        else:
            show(lab.soak_summary(run))
        sys.stdout.flush()
        tell(f"Record: {place}")
        if run.failure:
            tell(f"To play the failure again, give the same project and rig, and --replay {place}")
    raise typer.Exit(STATUS[verdict])


def _seconds(text: str) -> float:
    match = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?) ?([a-z]*)", text.strip().lower())
    if not match or match[2] not in _UNITS:
        raise InputError(f"{quote(text)} is not a time; write 90s, 20m, 8h or 2d")
    return float(match[1]) * _UNITS[match[2]]
