"""From pytest's options to the plugins that do the work. Bad input is a usage error."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pytest

from leubench.base import InputError, LeubenchError, interruptible, printable
from leubench.lab import KEY, Brief, brief_for, check_rigs, order_for_workers
from leubench.project import load_project
from leubench.pytest_plugin._controller import Controller
from leubench.pytest_plugin._worker import Worker
from leubench.pytest_plugin._xdist_dispatch import Dispatch, is_local, rigs_for_workers
from leubench.verification import Request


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
    request = Request(
        project,
        option.leubench_rig[0],
        plan=option.leubench_plan,
        leus=option.leubench_leu or (),
        outputs=option.leubench_output or (),
        faults=option.leubench_fault or (),
    )
    brief = brief_for(request, option.leubench_project, option.leubench_track_blocked)
    workers = rigs_for_workers(config, option.leubench_rig)
    local = [rig for spec, rig in workers if is_local(spec)] if workers else option.leubench_rig
    check_rigs(project, brief, local, here)
    controller = Controller(config, project, brief)
    config.pluginmanager.register(controller, "leubench-controller")
    if workers:
        brief = brief.model_copy(
            update={"order": order_for_workers(project, brief.start.plan.steps)}
        )
        config.pluginmanager.register(Dispatch(brief, workers, controller), "leubench-dispatch")
    else:
        brief = brief.model_copy(update={"rig": local[0], "label": local[0]})
        config.pluginmanager.register(Worker(config, brief, controller.note), "leubench-worker")
