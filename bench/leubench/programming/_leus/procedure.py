"""The procedure of a load: check, save, write, read back, and go on to verify."""

from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from leubench.base import Operator, RigError, interruptible, require_blocked_track, require_empty
from leubench.evidence import fresh_directory
from leubench.programming._balises.report import sentence
from leubench.programming._leus.backup import save_before
from leubench.programming._leus.loading import Loading, data_problems
from leubench.programming._work_list.jobs import Refused, require_approved
from leubench.rig import Rig
from leubench.verification import Controls, Listener, Record, Request, Verification


@dataclass
class Load:
    """How far a load has come. It has a record once all is read back as written."""

    loading: Loading
    verdict: str = "error"
    message: str = ""
    simulated: bool = False
    backup: Path | None = None
    record: Record | None = None

    def advice(self) -> list[str]:
        saved = [f"What was there before is saved in {self.backup}."] if self.backup else []
        return self.loading.advice() + saved


def load_leus(request: Request, operator: Operator, listen: Listener, *, dry_run: bool) -> Load:
    with Verification(replace(request, after_load=True), operator) as verification:
        assert verification.spec
        require_approved(request.project)
        rig, leus = Rig(verification.spec), request.project.select(request.leus)
        load = Load(Loading(Controls(request.project, rig), leus, operator))
        try:
            if problems := data_problems(request.project, leus):
                raise Refused("\n".join(["The data fails its checks.", *problems]))
            _write(load, request, rig, operator, dry_run)
        except Refused as refusal:
            load.verdict, load.message = "fail", str(refusal)
        except (RigError, KeyboardInterrupt) as error:
            load.message = sentence(error)
        load.simulated = rig.simulated
        if not load.message:
            names = ", ".join(item.name for item in load.loading.items)
            operator.say(f"Loaded and read back: {names}. {load.advice()[-1]}")
            note = " ".join([f", after loading and reading back {names}.", *load.loading.left_out])
            load.record = verification.run(listen, load.backup, note.rstrip("."))
        return load


def _write(load: Load, request: Request, rig: Rig, operator: Operator, dry_run: bool) -> None:
    if request.out:
        require_empty(request.out)
    if rig.spec.options.installed:  # Even a dry run powers the LEU.
        require_blocked_track(operator)
    with interruptible(), closing(rig):
        load.loading.inspect()
        if not dry_run:
            load.loading.confirm()
            load.backup = request.out or fresh_directory(request.project.name)
            save_before(load.backup, load.loading.items)
            load.loading.load()
    if dry_run:
        load.verdict, load.message = "dry run", "The data passes its checks."
    elif not load.loading.proven:
        raise Refused("The read-back differs (loaded -> read).")
