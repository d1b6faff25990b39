"""`leubench learn`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from leubench.base import InputError, RigError, write_file
from leubench.cli import _options as options
from leubench.cli._output import FAILED, console, print_json, tell

if TYPE_CHECKING:
    from leubench.lab import Learner, Sent
    from leubench.project import LampPattern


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
    from leubench.base import tidy
    from leubench.cli._dialogue import confirm_track_blocked
    from leubench.lab import Learner, Unlearnable
    from leubench.project import load_project
    from leubench.rig import Rig, find_rig, is_virtual

    _check_output(output)
    if is_virtual(rig) != bool(emulate):
        raise InputError("--rig virtual and --emulate PROJECT go together")
    if not tidy(leu)[:1].isalnum():
        raise InputError("the name given with --leu must begin with a letter or a digit")
    with find_rig(rig, load_project(emulate) if emulate else None, [leu], fault or ()) as spec:
        learner = Learner(Rig(spec), tidy(leu), lamp or (), flashing or ())
        if spec.options.installed:
            confirm_track_blocked(yes)
        try:
            _write(learner, _observe(learner), output, as_json)
        except Unlearnable as reason:
            tell(f"{leu} cannot be learnt, so nothing was written: {reason}.")
            if as_json:
                print_json({"table": None, "reason": str(reason)})
            raise typer.Exit(FAILED) from None


def _check_output(path: Path) -> None:
    """Before hours of reading, not after them."""
    if path.exists():
        raise InputError("exists already, and learning overwrites nothing", path)
    if path.suffix.lower() != ".csv":
        raise InputError("should end in .csv", path)
    write_file(path, b"")
    path.unlink()


def _observe(learner: "Learner") -> "dict[LampPattern, Sent]":
    from rich.progress import Progress

    from leubench.base import interruptible
    from leubench.verification import safely

    found: dict[LampPattern, Sent] = {}
    screen = console(stderr=True)
    with (
        interruptible(),
        Progress(console=screen, transient=True, disable=not screen.is_terminal) as bar,
    ):
        task = bar.add_task("learning", total=2 * len(learner.patterns))
        trouble = safely(
            lambda: found.update(learner.learn(lambda: bar.advance(task))),
            learner.controls.rig.close,
        )
    if trouble:
        raise RigError(f"nothing was written: {trouble}")
    return found


def _write(learner: "Learner", found: "dict[LampPattern, Sent]", path: Path, as_json: bool) -> None:
    from leubench.documents import spreadsheet
    from leubench.evidence import now
    from leubench.lab import as_rows
    from leubench.project import COLUMNS, OBSERVED, ORIGIN

    simulated = learner.controls.rig.simulated
    # On every row, so that the mark survives sorting and pasting into another table.
    origin = f"{OBSERVED} {now()[:10]}{' on a SIMULATED rig' * simulated}: not approved data"
    rows = as_rows(found, learner.controls.project.layouts)
    cells = [
        [learner.leu.id, aspect, str(lamps), output, telegram.hex, origin]
        for aspect, lamps, sent in rows
        for output, telegram in zip(learner.outputs, sent, strict=True)
        if telegram
    ]
    write_file(path, spreadsheet([[*COLUMNS, ORIGIN], *cells]))
    silent = [str(pattern) or "dark" for pattern, sent in found.items() if not all(sent)]
    if as_json:
        counts = {"patterns": len(found), "rows": len(cells), "silent": silent}
        print_json({"table": str(path), "observed": True, "simulated": simulated, **counts})
    tell(f"Wrote {path}: {len(found)} patterns, each read twice, in {len(cells)} rows; {origin}.")
    if silent:
        tell(f"An output is silent for {len(silent)} patterns, which have no row: {silent[0]}, ...")
    if not learner.leu.flashing_inputs:
        tell("Not tried: flashing lamps (see --flashing), and the balise's default telegram.")
