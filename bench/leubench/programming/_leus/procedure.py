"""The procedure of a load: check, save, write, read back, and go on to verify."""

from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from leubench.base import Operator, RigError, interruptible, require_blocked_track, require_empty
from leubench.evidence import Claim, Verdict, decide, fresh_directory, some
from leubench.programming._balises.report import sentence
from leubench.programming._leus.backup import save_before
from leubench.programming._leus.loading import Loading, data_problems
from leubench.programming._work_list.jobs import fitness, require_approved
from leubench.rig import Rig
from leubench.verification import Controls, Listener, Record, Request, Verification


@dataclass
class Load:
    """How far a load has come. It has a record once all is read back as written."""

    loading: Loading
    scope: str
    dry_run: bool
    data: Claim
    """That telegrams and keys are fit to load."""
    broken_off: str = ""
    simulated: bool = False
    backup: Path | None = None
    record: Record | None = None

    @property
    def claims(self) -> list[Claim]:
        """The verification that follows adds its own."""
        tried = not self.dry_run and self.data.state == "proven"
        return [self.data, *(self.loading.claims() if tried else ())]

    @property
    def decision(self) -> Verdict:
        return decide(self.claims, scope=self.scope, broken_off=bool(self.broken_off))

    @property
    def verdict(self) -> str:
        result = self.decision.result
        return "dry run" if self.dry_run and result == "pass" else result

    @property
    def message(self) -> str:
        if self.broken_off or self.dry_run or self.data.state != "proven":
            return self.broken_off or self.data.reason
        return "The read-back differs (loaded -> read)."

    def advice(self) -> list[str]:
        saved = [f"What was there before is saved in {self.backup}."] if self.backup else []
        return self.loading.advice() + saved


def load_leus(request: Request, operator: Operator, listen: Listener, *, dry_run: bool) -> Load:
    project = request.project
    with Verification(replace(request, after_load=True), operator) as verification:
        assert verification.spec
        require_approved(project)
        rig, leus = Rig(verification.spec), project.select(request.leus)
        scope = (
            "LEU " + some((leu.id for leu in leus), ", ") if len(leus) < len(project.leus) else ""
        )
        loading = Loading(Controls(project, rig), leus, operator)
        load = Load(loading, scope, dry_run, fitness(data_problems(project, leus)))
        try:
            if load.data.state == "proven":
                _write(load, request, rig, operator)
        except (RigError, KeyboardInterrupt) as error:
            load.broken_off = sentence(error)
        load.simulated = rig.simulated
        if load.verdict == "pass":
            names = ", ".join(item.name for item in loading.items)
            operator.say(f"Loaded and read back: {names}. {load.advice()[-1]}")
            note = " ".join([f", after loading and reading back {names}.", *loading.left_out])
            load.record = verification.run(listen, load.backup, note.rstrip("."), load.claims)
        return load


def _write(load: Load, request: Request, rig: Rig, operator: Operator) -> None:
    if request.out:
        require_empty(request.out)
    if rig.spec.options.installed:  # Even a dry run powers the LEU.
        require_blocked_track(operator)
    with interruptible(), closing(rig):
        load.loading.inspect()
        if not load.dry_run:
            load.loading.confirm()
            load.backup = request.out or fresh_directory(request.project.name)
            save_before(load.backup, load.loading.items)
            load.loading.load()
