"""What the workers are to test, in which order, and whether their rigs fit."""

from collections.abc import Sequence
from pathlib import Path

from leubench.base import InputError, __version__
from leubench.lab._test_session.messages import Brief
from leubench.lab._test_session.worker_rig import fitting_rig
from leubench.project import Project
from leubench.rig import connections, is_virtual, patience_s
from leubench.verification import Request, Step, new_plan, start_of


def brief_for(request: Request, project_file: str, track_blocked: bool) -> Brief:
    project = request.project
    return Brief(
        version=__version__,
        project=project_file,
        start=start_of(project, new_plan(request)),
        known_leus=tuple(project.leus),
        leus=tuple(leu.id for leu in project.select(request.leus)),
        faults=tuple(request.faults),
        track_blocked=track_blocked,
    )


def check_rigs(project: Project, brief: Brief, rigs: list[str], here: Path) -> None:
    """Those on this machine, before any test starts. No device is opened."""
    patience_s()
    users: dict[str, str] = {}
    for name in [*dict.fromkeys(filter(is_virtual, rigs)), *(r for r in rigs if not is_virtual(r))]:
        with fitting_rig(project, brief, name, here) as spec:
            for connection in () if is_virtual(name) else connections(spec):
                if connection in users:
                    raise InputError(f"{users[connection]} and {name} both use {connection}")
                users[connection] = name


def order_for_workers(project: Project, steps: Sequence[Step]) -> tuple[int, ...]:
    """A group's check goes just after the readings that it needs, and so mostly to their rig.

    At the end of the plan, it would fall to a rig that has to read them all again.
    """
    last = {step.leu: n for n, step in enumerate(steps) if step.action == "show"}

    def place(number: int) -> tuple[int, int]:
        step = steps[number]
        balises = project.groups[step.group].balises if step.action in ("fixed", "group") else ()
        return max((last[b.leu] for b in balises if b.leu in last), default=number), number

    return tuple(sorted(range(len(steps)), key=place))
