"""The pytest plugin: options and fixtures. Without its options it does and imports nothing."""

from typing import TYPE_CHECKING

import pytest

from leubench.base import door

if TYPE_CHECKING:
    from collections.abc import Callable

    from leubench.pytest_plugin._leu_under_test import LeuUnderTest
    from leubench.pytest_plugin._worker import Worker
else:
    __getattr__, _ = door(globals())  # pytest would load all that `__dir__` lists

__all__ = ["LeuUnderTest"]

_ONCE = {
    "project": ("PROJECT", "A YAML project, or a telegram table."),
    "plan": ("PLAN", "`aspects` (the default), `full`, or parts joined by commas."),
    "out": ("DIR", "Where the record goes. By default under leubench-runs/."),
    "baseline": ("FILE", "Fail where the run differs from this baseline or record."),
    "operator": ("NAME", "For the record. By default your login."),
}
_REPEATABLE = {
    "rig": ("RIG", "A rig file, or `virtual`. With xdist, one for each worker."),
    "leu": ("ID", "Only this LEU."),
    "output": ("ID", "Only this output."),
    "tolerance": ("NAME=AMOUNT", "For the baseline, such as c1_level=0.2 or switching_time=15%%."),
    "fault": ("NAME", "Give the virtual rig a fault; see `leubench faults`."),
}


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("leubench", "testing an LEU on a rig")
    for name, (metavar, text) in _ONCE.items():
        group.addoption(f"--leubench-{name}", metavar=metavar, help=text)
    for name, (metavar, text) in _REPEATABLE.items():
        group.addoption(
            f"--leubench-{name}", metavar=metavar, action="append", help=f"{text} Repeatable."
        )
    group.addoption(
        "--leubench-strict",
        action="store_true",
        help="Give no verdict if anything was tried but could not be decided.",
    )
    group.addoption(
        "--leubench-track-blocked",
        action="store_true",
        help="For an installed rig: the track is blocked and the balises are shielded.",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "leubench_leus(*ids): run this test on these LEUs only")
    asked = any(config.getoption(f"leubench_{name}") is not None for name in _ONCE | _REPEATABLE)
    listing = any(config.getoption(name, False) for name in ("help", "markers", "showfixtures"))
    if (asked and not listing) or "leubench" in getattr(config, "workerinput", ()):
        from leubench.pytest_plugin._activation import activate

        activate(config)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config: pytest.Config) -> int | None:
    rigs = config.getoption("leubench_rig") or ()
    return len(rigs) if len(rigs) > 1 else None


def _running_worker(request: pytest.FixtureRequest) -> "Worker":
    worker: Worker | None = request.config.pluginmanager.get_plugin("leubench-worker")
    if worker is None:
        # Not a skip: a CI job that has lost its options must not turn green.
        message = "Nothing was tested: give --leubench-project PROJECT and --leubench-rig RIG."
        pytest.fail(message, pytrace=False)
    return worker


@pytest.fixture
def leubench_leu(request: pytest.FixtureRequest) -> "LeuUnderTest":
    """The LEU on the rig, powered. The test runs once for each LEU of the run."""
    return _running_worker(request).leu(request)


@pytest.fixture
def _leubench_step(request: pytest.FixtureRequest) -> "Callable[[], None]":
    return _running_worker(request).step(request)
