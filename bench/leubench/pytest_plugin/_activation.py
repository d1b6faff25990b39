"""From pytest's options to the plugins that do the work. Bad input is a usage error."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from leubench.base import InputError, LeubenchError, __version__, interruptible, printable
from leubench.project import Project, load_project
from leubench.pytest_plugin._controller import Ledger
from leubench.pytest_plugin._messages import KEY, Brief
from leubench.pytest_plugin._worker import Worker
from leubench.pytest_plugin._worker_rig import fitting_rig
from leubench.pytest_plugin._xdist_dispatch import (
    Dispatch,
    is_local,
    order_for_workers,
    rigs_for_workers,
)
from leubench.rig import connections, is_virtual, patience_s
from leubench.verification import make_plan, parse_parts, start_of


def activate(config: pytest.Config) -> None:
    if hasattr(config, "workerinput"):
        brief = Brief.model_validate_json(config.workerinput[KEY])
        config.pluginmanager.register(Worker(config, brief), "leubench-worker")
    else:
        with _as_usage_error():
            _take_charge(config)
    # SIGTERM, as a CI job gets it on being cancelled, must end the run as Ctrl-C does.
    signals = ExitStack()
    signals.enter_context(interruptible())
    config.add_cleanup(signals.close)


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except LeubenchError as error:
        raise pytest.UsageError(printable(f"leubench: {error}")) from None


def _take_charge(config: pytest.Config) -> None:
    option, here = config.option, config.invocation_params.dir
    if not (option.leubench_project and option.leubench_rig):
        raise InputError("give both --leubench-project PROJECT and --leubench-rig RIG")
    project = load_project(here / option.leubench_project)
    parts = parse_parts(option.leubench_plan or "aspects")
    plan = make_plan(project, parts, option.leubench_leu or (), option.leubench_output or ())
    brief = Brief(
        version=__version__,
        project=option.leubench_project,
        start=start_of(project, plan),
        known_leus=tuple(project.leus),
        leus=tuple(leu.id for leu in project.select(option.leubench_leu or ())),
        faults=tuple(option.leubench_fault or ()),
        track_blocked=option.leubench_track_blocked,
    )
    workers = rigs_for_workers(config, option.leubench_rig)
    local = [rig for spec, rig in workers if is_local(spec)] if workers else option.leubench_rig
    _check_rigs(project, brief, local, here)
    ledger = Ledger(config, project, brief)
    config.pluginmanager.register(ledger, "leubench-ledger")
    if workers:
        brief = brief.model_copy(update={"order": order_for_workers(project, plan.steps)})
        config.pluginmanager.register(Dispatch(brief, workers, ledger), "leubench-dispatch")
    else:
        brief = brief.model_copy(update={"rig": local[0], "label": local[0]})
        config.pluginmanager.register(Worker(config, brief, ledger.note), "leubench-worker")


def _check_rigs(project: Project, brief: Brief, rigs: list[str], here: Path) -> None:
    """Those on this machine, before any test starts. No device is opened."""
    patience_s()
    users: dict[str, str] = {}
    for name in [*dict.fromkeys(filter(is_virtual, rigs)), *(r for r in rigs if not is_virtual(r))]:
        with fitting_rig(project, brief, name, here) as spec:
            for connection in () if is_virtual(name) else connections(spec):
                if connection in users:
                    raise InputError(f"{users[connection]} and {name} both use {connection}")
                users[connection] = name
