"""The procedure of a soak, from a request to its record."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from leubench.base import (
    InputError,
    Operator,
    interruptible,
    require_free_lamps,
    uninterrupted,
    write_file,
)
from leubench.evidence import fresh_directory, now
from leubench.lab._soak.endurance import Soak
from leubench.lab._soak.moves import Recipe
from leubench.lab._soak.record import new_soak_record, read_soak
from leubench.lab._soak.results import Original, SoakRun, SoakStart, driver_of
from leubench.lab._soak.views import soak_html
from leubench.project import Project
from leubench.rig import Rig, find_rig
from leubench.verification import Controls, End, safely, scope_in_words, sitting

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
        scope=scope_in_words([chosen[0].id], ()) * (len(project.leus) > 1),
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
        supply=any(role.startswith("supply ") for role in roles),
        coverage=tuple(old.tally.coverage),
        reader=driver_of(old.failure.outcome),
        broken=tuple(m.name for m in old.failure.outcome.measurements if m.verdict == "fail"),
    )
    update = {"replay": short, "changes": changes, "seconds": None, "original": original}
    return old.start.model_copy(update=update)


@dataclass(frozen=True)
class SoakRequest:
    project: Project
    start: SoakStart
    rig: str
    faults: Sequence[str]
    shrink_s: float
    out: Path | None
    operator_name: str | None
    strict: bool = False


def run_soak(
    request: SoakRequest, operator: Operator, listen: Callable[[SoakRun], None]
) -> tuple[SoakRun, Path]:
    """`listen` hears of the soak after each move. Gives it with the folder of its record."""
    project, start = request.project, request.start.model_copy(update={"strict": request.strict})
    leu = project.leus[start.recipe.leu]
    with find_rig(request.rig, project, [leu.id], request.faults) as spec:
        controls = Controls(project, Rig(spec))
        soak = Soak(controls, start)
        if spec.options.installed:
            require_free_lamps(operator)
        place = request.out or fresh_directory(f"soak {project.name}")
        with new_soak_record(place, run := SoakRun(start, soak.tally)) as store:
            store(sitting("soak", spec, request.operator_name, None, spec.options.installed))
            if not start.replay:
                operator.say(f"Seed {start.recipe.seed}")

            def work() -> None:
                store(controls.open([leu]))
                soak.run(store, request.shrink_s, lambda: listen(run))

            with interruptible():
                trouble = safely(work, controls.rig.close)
                with uninterrupted():
                    store(End(time=now(), trouble=trouble))
    return run, place


def report_soak(place: Path, form: str, output: Path) -> SoakRun:
    if form != "html":
        raise InputError("holds a soak record, whose only report format is html", place)
    run = read_soak(place)
    write_file(output, soak_html(run))
    return run
