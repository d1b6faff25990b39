"""The first readings of a balise, with which every command begins.

Each is judged as it arrives, and what speaks against the balise is logged before anything else
happens. The readings that follow belong to an operation that the log already knows of.
"""

from dataclasses import dataclass, field

from leubench.base import Consent, Operator, RigError
from leubench.programming._balise_content import UNREAD, Content, titled
from leubench.programming._balises.log_keeper import LogKeeper, Task
from leubench.programming._balises.programmer import Equipment
from leubench.programming._balises.read_back import Proof, content_of
from leubench.programming._work_list.jobs import Job
from leubench.project import DEFAULT
from leubench.rig import BaliseIdentity, Reading
from leubench.telegram import UserData
from leubench.verification import Judge, Step

_ROUNDS = 2


@dataclass
class FirstLook:
    balise: BaliseIdentity
    keeper: LogKeeper
    judge: Judge
    operator: Operator
    readings: list[tuple[str, Reading]] = field(default_factory=list)
    fault: str = ""
    """What it has logged against the balise."""
    _complete: bool = False

    def __post_init__(self) -> None:
        self._last = next(reversed(self.keeper.history.of(self.balise.serial)), None)
        self._known = self._last.holding if self._last else None
        self._has_no_cable = "fixed" in (self.balise.kind, self._last and self._last.kind)

    @property
    def content(self) -> Content:
        return content_of(self.judge, [each for _, each in self.readings])

    def take(self, equipment: Equipment, job: Job | None) -> None:
        self._hold(self._wrong_type(job))
        if job and self._last and self._last.does(job):
            self._has_no_cable |= job.kind == "fixed"
        for each in equipment.readings(self.balise, _ROUNDS):
            self.readings.append(each)
            self._hold(self.against(self._own()))
        self._complete = True

    def against(self, seen: Content) -> str:
        """Steady silence speaks only against a balise that is known to hold a telegram."""
        if not self.readings or (self._from_an_leu() and seen == UNREAD):
            return ""
        if self._known and not seen.shows(self._known):
            return f"It is known to hold {titled(self._known)}, but sends {seen}."
        return f"It sends {seen}." if seen.signal and not seen.shows(seen.telegram) else ""

    def require_no_cable(self) -> None:
        """A telegram that only an LEU should send gives away a cable that is still connected."""
        if telegram := self._from_an_leu():
            name = self.judge.name(telegram, Step(part=""))
            seen = f"What balise {self.balise.serial} sends is {name}."
            if not self.operator.allows(Consent.UNCABLED, f"{seen} Is it really without a cable?"):
                raise RigError(
                    f"{seen} It seems to be cabled to a live LEU, which hides its own content. "
                    f"Disconnect the cable; if there is none, give {Consent.UNCABLED}"
                )
            self._has_no_cable = True
            self._hold(self.against(self.content))

    def leave(self, compared_with: Job | None) -> None:
        """No operation follows that would take the readings to the log."""
        own, seen = self._own(), self.content
        if self.fault:
            return
        if (self._known or self.keeper.log.hash) and not self._complete:  # The balise may be why.
            self._log(UNREAD)
        if not self.readings or seen.shows(self._known):
            return
        if compared_with and own.steady and not own.shows(compared_with.telegram):
            task = Task("verify", str(compared_with.place), compared_with.telegram)
            operation = self.keeper.begin(task, self.balise, own)
            self.keeper.finish(operation, lambda: Proof(False, f"The balise sends {own}.", own))
        elif self.keeper.log.hash or not seen.signal:
            # A steady telegram that nothing contradicts is not worth a new log.
            self._log(seen, cabled=bool(self._from_an_leu()) and not own.telegrams)

    def _wrong_type(self, job: Job | None) -> str:
        """To be laid down for another place by mistake is no fault of a balise."""
        last, kind = self._last, self.balise.kind
        if last and {last.kind, kind} == {"fixed", "transparent"}:
            return f"It was a {last.kind} one, and now reports that it is a {kind} one."
        if last and job and last.begun.place == str(job.place) and not job.takes(kind):
            return f"It is a {kind} one, and {job.place} needs a {job.kind} one."
        return ""

    def _own(self) -> Content:
        """Without the readings that a cable explains."""
        own = [each for _, each in self.readings if not any(map(self._an_leus, each.telegrams))]
        return content_of(self.judge, own)

    def _from_an_leu(self) -> UserData | None:
        return next(filter(self._an_leus, self.content.telegrams), None)

    def _an_leus(self, telegram: UserData) -> bool:
        if self._has_no_cable:
            return False
        owners = self.judge.owners.get(telegram, [])
        return bool(owners) and all(leu and aspect != DEFAULT for leu, _, aspect in owners)

    def _hold(self, fault: str) -> None:
        if fault and not self.fault:
            self.fault = fault
            self._log(self.content)
            was_good = self._last and self._last.state == "good"
            how = "is no longer good" if was_good else "has failed a reading"
            self.operator.say(f"Balise {self.balise.serial} {how}. {fault}")

    def _log(self, content: Content, *, cabled: bool = False) -> None:
        if trouble := self.keeper.saw(self.balise, content, self.fault, cabled=cabled):
            self.operator.say(f"What balise {self.balise.serial} sent is NOT LOGGED: {trouble}")
