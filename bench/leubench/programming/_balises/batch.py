"""A box of balises and a list. Progress is what the log proves, so a batch can stop anywhere."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

from leubench.base import Declined, RigError, fold
from leubench.evidence import Claim, Result, Verdict, decide
from leubench.programming._balises.one_balise import Operations
from leubench.programming._balises.report import Report, sentence
from leubench.programming._log.claims import holders, list_claims, rejected, unfit
from leubench.programming._log.history import Operation
from leubench.programming._work_list.jobs import Job, Place, Refused, WorkList
from leubench.rig import BaliseIdentity

_ANSWERS = {"": "go", "s": "skip", "skip": "skip", "q": "stop", "quit": "stop", "stop": "stop"}


@dataclass
class Batch:
    operations: Operations
    work: WorkList
    show: Callable[[Report], None]
    presented: Callable[[Job], None] = lambda job: None
    """Called when the operator says that the balise for this job lies on the programmer."""
    reports: list[Report] = field(default_factory=list)
    trouble: str = ""
    """What ended the batch, if the log did."""
    _touched: set[str] = field(default_factory=set)

    def pending(self) -> list[Job]:
        held = holders(self.work, self.operations.history)
        return [job for job in self.work.jobs if not held[job.place]]

    def done(self) -> list[Operation]:
        return [o for held in holders(self.work, self.operations.history).values() for o in held]

    def rejects(self) -> list[Operation]:
        """The balises that this sitting has left in a state in which they must not be used."""
        latest = self.operations.history.latest()
        return [o for o in latest if o.begun.serial in self._touched and o.state != "good"]

    @cached_property
    def decision(self) -> Verdict:
        """Once the batch has run. Earlier rejects are named, and those of this sitting fail it."""
        history, rejects = self.operations.history, self.rejects()
        claims = list_claims(self.work, history)
        claims += [Claim(each.title, "refuted", each.message) for each in rejects]
        claims += rejected([each for each in unfit(self.work, history) if each not in rejects])
        broken_off = bool(self.trouble or self.pending())
        return decide(claims, scope=self.work.scope, broken_off=broken_off)

    @property
    def verdict(self) -> Result:
        return self.decision.result

    @property
    def simulated(self) -> bool:
        return self.operations.equipment.rig.simulated

    def conclusion(self) -> list[str]:
        total, left = len(self.work.jobs) + len(self.work.gaps), len(self.pending())
        lines = [f"{len(self.work.jobs) - left} of {total} balises are proven by read-back."]
        lines += [self.trouble] * bool(self.trouble)
        if left:
            lines.append("To go on, run the same command again.")
        if serials := ", ".join(each.begun.serial for each in self.rejects()):
            lines.append(f"These MUST NOT BE INSTALLED: {serials}.")
        return lines + [
            f"Not in the list, for want of a default telegram: {place}." for place in self.work.gaps
        ]

    def run(self) -> None:
        """Until every place is done or skipped, or the operator stops."""
        skipped: set[Place] = set()
        log = self.operations.keeper.log
        first = len(log.history.operations)
        try:
            while jobs := [job for job in self.pending() if job.place not in skipped]:
                answer = self._ask(jobs[0])
                log.confirm()
                if answer == "skip":
                    skipped.add(jobs[0].place)
                elif answer == "stop" or self._program(jobs[0]).interrupted:
                    break
            log.confirm()
        except KeyboardInterrupt:
            pass
        except RigError as error:
            self.trouble = sentence(error)
        self._touched |= {each.begun.serial for each in log.history.operations[first:]}

    def _ask(self, job: Job) -> str:
        total = len(self.work.jobs)
        kind = "a" if job.kind == "unknown" else f"a {job.kind}"
        cable = ", without its cable" * (job.kind == "transparent")
        operator = self.operations.operator
        operator.say(f"\n[{total - len(self.pending())} of {total} done]  Next: {job.place}")
        question = f"Lay {kind} balise on the programmer{cable}. Enter writes, s skips, q stops"
        while (answer := fold(operator.ask(question))) not in _ANSWERS:
            pass
        return _ANSWERS[answer]

    def _program(self, job: Job) -> Report:
        self.presented(job)
        try:
            report = self.operations.program(job, admit=partial(self._admit, job))
        except Declined as error:
            report = Report(job, message=error.brief, broken_off=True, simulated=self.simulated)
        self.reports.append(report)
        self.show(report)
        return report

    def _admit(self, job: Job, balise: BaliseIdentity) -> None:
        for last in self.operations.history.of(balise.serial)[-1:]:
            same_list = last.begun.project == self.work.project.name
            listed = same_list or any(map(last.does, self.work.jobs))
            if last.state == "good" and listed and last.begun.place != str(job.place):
                raise Refused(
                    f"Balise {balise.serial} is presented a second time: it is "
                    f"{last.begun.place} already. Take it off, and take another"
                )
