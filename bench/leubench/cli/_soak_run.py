"""A soak from the command line: putting the pieces together, and showing progress."""

import secrets
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from leubench.base import InputError, interruptible, uninterrupted
from leubench.cli._dialogue import confirm_track_blocked
from leubench.cli._output import console, print_json, tell
from leubench.cli._run import STATUS
from leubench.evidence import fresh_directory, now
from leubench.lab import (
    Original,
    Recipe,
    Soak,
    SoakRun,
    SoakStart,
    Tally,
    new_soak_record,
    read_soak,
    soak_json,
    soak_summary,
)
from leubench.project import Project
from leubench.rig import Rig, find_rig
from leubench.verification import Controls, End, safely, sitting

_CHANGES = 1000


def new_start(
    project: Project,
    leu: str | None,
    recipe: Mapping[str, float],
    changes: int | None,
    seconds: float | None,
) -> SoakStart:
    chosen = project.select([leu] if leu else [])
    if len(chosen) != 1:
        names = ", ".join(project.leus) or "none"
        raise InputError(f"a soak takes one LEU; give --leu. The project has {names}")
    return SoakStart(
        project=project.name,
        sources=dict(project.sources),
        observed=chosen[0].observed,
        recipe=Recipe.model_validate(
            {"leu": chosen[0].id, "seed": secrets.randbelow(10**9), **recipe}
        ),
        changes=changes or (_CHANGES if seconds is None else None),
        seconds=seconds,
    )


def replayed_start(project: Project, place: Path) -> SoakStart:
    """The short sequence where there is one, or else the seed's moves up to the failure."""
    old = read_soak(place)
    if list(old.start.sources.values()) != list(project.sources.values()):
        raise InputError("this soak was made with other project data", place)
    if old.failure is None:
        raise InputError("this soak found no failure, so there is nothing to replay", place)
    short = old.shrunk.moves if old.shrunk and old.shrunk.shown else old.start.replay
    changes = None if short else old.tally.changes + 1
    if not short and old.end is None:  # Killed before its last tally was stored.
        changes = old.failure.number + 1
    roles = old.devices.identities if old.devices else {}
    original = Original(
        supply=any(role.startswith("supply ") for role in roles), coverage=tuple(old.tally.coverage)
    )
    update = {"replay": short, "changes": changes, "seconds": None, "original": original}
    return old.start.model_copy(update=update)


def soak_and_print(
    project: Project,
    start: SoakStart,
    rig: str,
    faults: Sequence[str],
    shrink_s: float,
    out: Path | None,
    operator: str | None,
    *,
    confirmed: bool,
    json: bool,
) -> int:
    leu = project.leus[start.recipe.leu]
    with ExitStack() as stack:
        spec = stack.enter_context(find_rig(rig, project, [leu.id], faults))
        controls = Controls(project, Rig(spec))
        soak = Soak(controls, start)
        if spec.options.installed:
            confirm_track_blocked(confirmed)
        place, run = out or fresh_directory(f"soak {project.name}"), SoakRun(start, soak.tally)
        store = stack.enter_context(new_soak_record(place, run))
        store(sitting("soak", spec, operator, track_blocked=spec.options.installed))
        if not start.replay:
            tell(f"Seed {start.recipe.seed}")

        def work() -> None:
            store(controls.open([leu]))
            screen = console(stderr=True)
            columns = (BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}"))
            with Progress(
                *columns, console=screen, transient=True, disable=not screen.is_terminal
            ) as bar:
                task = bar.add_task("starting", total=1)

                def tick(tally: Tally) -> None:
                    words = "shrinking a failure" if run.failure else f"{tally.changes:,} changes"
                    bar.update(task, completed=_share(start, tally), description=words)

                soak.run(store, shrink_s, tick)

        stack.enter_context(interruptible())
        trouble = safely(work, controls.rig.close)
        stack.enter_context(uninterrupted())
        store(End(time=now(), trouble=trouble))
        return print_soak(run, place, json)


def _share(start: SoakStart, tally: Tally) -> float:
    ends = ((tally.changes, start.changes), (tally.seconds, start.seconds))
    return max((done / whole for done, whole in ends if whole), default=0)


def print_soak(run: SoakRun, place: Path, json: bool) -> int:
    verdict, reason = run.conclusion()
    if json:
        print_json({**soak_json(run), "record": str(place)})
        if verdict == "error":
            tell(reason)
    else:
        console().print(*soak_summary(run), sep="\n")
    sys.stdout.flush()
    tell(f"Record: {place}")
    if run.failure:
        tell(f"To play the failure again, give the same project and rig, and --replay {place}")
    return STATUS[verdict]
