"""Keeping the log: each operation is announced before it is done, and closed with its result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from leubench.base import InputError, RigError, __version__, uninterrupted
from leubench.evidence import Result, decide, now
from leubench.programming._balise_content import Content
from leubench.programming._balises.programmer import Swapped
from leubench.programming._balises.read_back import Proof
from leubench.programming._balises.report import sentence
from leubench.programming._log.entries import Action, Begun, Ended, Seen
from leubench.programming._log.file import BaliseLog
from leubench.programming._log.history import History, Operation
from leubench.project import Project
from leubench.rig import VIRTUAL, BaliseIdentity, Rig
from leubench.telegram import UserData


@dataclass(frozen=True)
class Task:
    action: Action
    place: str
    telegram: UserData
    vouched: bool = False


@dataclass
class LogKeeper:
    log: BaliseLog
    rig: Rig
    operator: str
    project: Project
    open_late: Callable[[], BaliseLog] | None = None
    """For a command that writes to the log only if it sees something."""

    @property
    def history(self) -> History:
        return self.log.history.among(simulated=self.rig.simulated)

    def saw(self, balise: BaliseIdentity, content: Content, fault: str, *, cabled: bool) -> str:
        """Gives the reason if that cannot be logged."""
        trouble = ""
        if self.open_late and not self.log.journal:
            try:
                self.log = self.open_late()
            except InputError as error:
                trouble = str(error)
        seen = Seen(
            serial=balise.serial,
            kind=balise.kind,
            model=balise.model,
            time=now(),
            operator=self.operator,
            content=content,
            fault=fault,
            cabled=cabled,
            simulated=self.rig.simulated,
            leubench=__version__,
        )
        with uninterrupted():
            self.log.store(seen)
        return trouble

    def begin(self, task: Task, balise: BaliseIdentity, before: Content) -> Operation:
        """From here on the balise is not good, and what it sent is on disk."""
        spec = self.rig.spec
        rig_file = {} if spec.source == VIRTUAL else {Path(spec.source).name: spec.digest}
        begun = Begun(
            action=task.action,
            serial=balise.serial,
            kind=balise.kind,
            model=balise.model,
            time=now(),
            operator=self.operator,
            place=task.place,
            telegram=task.telegram,
            before=before,
            vouched=task.vouched,
            project=self.project.name,
            files={**self.project.sources, **rig_file},
            devices=self.rig.identities,
            simulated=self.rig.simulated,
            leubench=__version__,
        )
        self.log.store(begun)
        return self.log.history.operations[-1]

    def finish(self, operation: Operation, work: Callable[[], Proof]) -> Proof:
        """Do the work and log its end, whichever that is."""
        try:
            proof = work()
        except (RigError, KeyboardInterrupt) as error:
            intruder = error.intruder if isinstance(error, Swapped) else ""
            self._end(operation, "error", Proof(False, sentence(error)), intruder)
            raise
        if proof.holds and (past := operation.record.reason):
            proof = replace(proof, message=f"{past} This time, e{proof.message[1:]}")
        self._end(operation, decide([proof.claim, operation.record]).result, proof)
        return proof

    def _end(self, operation: Operation, verdict: Result, proof: Proof, intruder: str = "") -> None:
        ended = Ended(
            serial=operation.begun.serial,
            time=now(),
            verdict=verdict,
            message=proof.message,
            read=proof.read,
            readings=proof.readings,
            intruder=intruder,
        )
        with uninterrupted():
            self.log.store(ended)
