"""One worker's rig: opened for the first test, and never used again after any trouble."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from leubench.base import InputError, LeubenchError, RigError, __version__, uninterrupted
from leubench.lab._test_session.messages import Brief
from leubench.project import Project, load_project
from leubench.rig import Rig, RigSpec, find_rig, is_virtual
from leubench.telegram import load_layouts
from leubench.verification import Bench, Controls, Devices, check_wiring


@contextmanager
def fitting_rig(project: Project, brief: Brief, name: str, here: Path) -> Iterator[RigSpec]:
    place = name if is_virtual(name) else str(here / name)
    with find_rig(place, project, brief.leus, brief.faults) as spec:
        check_wiring(project, spec, brief.start.plan.steps)
        if spec.options.installed and spec.boards and not brief.track_blocked:
            raise InputError(
                "is marked as installed, and the LEU will send proceed aspects. Block the track "
                "and shield the balises, then give --leubench-track-blocked",
                spec.source,
            )
        yield spec


class WorkerRig:
    def __init__(self, brief: Brief, here: Path) -> None:
        self.brief, self._here = brief, here
        self.devices: Devices | None = None
        self.trouble = ""
        self.layouts = load_layouts([])
        self._bench: Bench | None = None
        self._open = ExitStack()
        self._closed = False

    @contextmanager
    def using(self) -> Iterator[Bench]:
        """Everything that touches the rig goes through here, so that no trouble is missed."""
        if self.trouble or self._closed:
            raise RigError(self.trouble or "the run is over, and the rig is closed")
        try:
            yield self._bench or self._connect()
        except RigError as error:
            self._fail(error)
            raise RigError(self.trouble) from None

    def _connect(self) -> Bench:
        try:
            bench = self._prepare()
            found = bench.open()
        except InputError as error:  # A remote worker's files are first seen here.
            raise RigError(str(error)) from None
        self._identify(bench.controls.rig, found)
        self._bench = bench
        return bench

    def _prepare(self) -> Bench:
        brief = self.brief
        if brief.version != __version__:
            raise InputError(f"this worker has leubench {__version__}, not {brief.version}")
        project = load_project(self._here / brief.project)
        if dict(project.sources) != brief.start.sources:
            raise InputError("differs from the project data that the run began with", brief.project)
        self.layouts = project.layouts
        rig = Rig(self._open.enter_context(fitting_rig(project, brief, brief.rig, self._here)))
        self._open.callback(rig.close)
        self._identify(rig, Devices(identities={}, simulated=rig.simulated))
        return Bench(Controls(project, rig), brief.start.plan.steps)

    def _identify(self, rig: Rig, devices: Devices) -> None:
        label = self.brief.label
        self.devices = devices.model_copy(update={"rig": label, "files": {label: rig.spec.digest}})

    def take_over(self) -> None:
        """After a worker's death: make its lamps safe, and trust the rig no further."""
        with suppress(LeubenchError):
            rig = self._prepare().controls.rig
            rig.panel()
            rig.supply()
        self._fail(RigError("its first worker died"))

    def _fail(self, error: RigError) -> None:
        self._note(error)
        self.close()

    def _note(self, error: RigError) -> None:
        self.trouble = f"{self.trouble or self.brief.label + ':'} {str(error).rstrip('.')}."

    def close(self) -> None:
        with uninterrupted():
            self._closed = True
            try:
                self._open.close()
            except RigError as error:
                self._note(error)
