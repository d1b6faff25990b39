"""`leubench learn`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from leubench import lab
from leubench.cli import _options as options
from leubench.cli._operator import Terminal
from leubench.cli._output import FAILED, print_json, progress_bar, tell


def learn(
    rig: options.Rig,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The CSV to write.")],
    leu: Annotated[str, Option(metavar="ID", help="Its name in the table and the rig file.")] = "A",
    lamp: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only these inputs. By default all.")
    ] = None,
    flashing: Annotated[
        list[str] | None, Option(metavar="NAME", help="Try this input flashing too. Repeatable.")
    ] = None,
    emulate: Annotated[
        Path | None, Option(metavar="PROJECT", help="What the virtual rig's LEU is loaded with.")
    ] = None,
    fault: options.Faults = None,
    yes: options.TrackBlocked = False,
    as_json: options.Json = False,
) -> None:
    """Read an LEU of unknown content into a telegram table, marked as observed."""
    request = lab.LearnRequest(rig, output, leu, lamp or (), flashing or (), emulate, fault or ())
    try:
        with progress_bar() as update:
            learnt = lab.learn_leu(
                request, Terminal(track_blocked=yes), lambda done: update(done, "learning")
            )
    except lab.Unlearnable as reason:
        tell(f"{leu} cannot be learnt, so nothing was written: {reason}.")
        if as_json:
            print_json({"table": None, "reason": str(reason)})
        raise typer.Exit(FAILED) from None
    patterns, rows, silent = learnt.patterns, learnt.rows, learnt.silent
    if as_json:
        marks = {"table": str(output), "observed": True, "simulated": learnt.simulated}
        print_json({**marks, "patterns": patterns, "rows": rows, "silent": silent})
    tell(f"Wrote {output}: {patterns} patterns, each read twice, in {rows} rows; {learnt.origin}.")
    if silent:
        tell(f"An output is silent for {len(silent)} patterns, which have no row: {silent[0]}, ...")
    if not flashing:
        tell("Not tried: flashing lamps (see --flashing), and the balise's default telegram.")
