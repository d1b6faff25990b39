"""The procedures for one balise: read, program, verify and restore."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial

from leubench.base import Consent, Declined, InputError, Operator, RigError, require
from leubench.evidence import Claim
from leubench.programming._balise_content import Content, changes, marker, titled
from leubench.programming._balises import safeguards
from leubench.programming._balises.first_look import FirstLook
from leubench.programming._balises.log_keeper import LogKeeper, Task
from leubench.programming._balises.programmer import Equipment, Swapped
from leubench.programming._balises.read_back import Proof, read_back
from leubench.programming._balises.report import Report, after_failure, sentence, unrestorable
from leubench.programming._log.claims import losses
from leubench.programming._log.history import History
from leubench.programming._work_list.jobs import Job, Place, Refused
from leubench.project import Project
from leubench.rig import BaliseIdentity
from leubench.telegram import UserData
from leubench.verification import Judge

ROUNDS = 3


@dataclass
class Operations:
    equipment: Equipment
    keeper: LogKeeper
    operator: Operator
    rounds: int = ROUNDS
    unlisted: Sequence[Claim] = ()
    """What the list lacks around the one place that is worked on."""
    _look: FirstLook | None = None

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.project)

    @property
    def history(self) -> History:
        return self.keeper.history

    @property
    def project(self) -> Project:
        return self.keeper.project

    def read(self) -> Report:
        """Nothing is compared, so nothing passes; but it can fail."""
        with self._reporting(Report(instead="read")) as report:
            look = self._inspect(report)
            balise, content = look.balise, look.content
            if not look.fault and look.against(content):
                look.require_no_cable()
            report.message, sent = f"The balise sends {content}.", content.telegram
            steady = Claim("A steady telegram", "proven" if content.shows(sent) else "refuted")
            report.findings.append(steady)
            if sent and (problems := Job(Place(), sent).problems(self.project.layouts)):
                report.advice.append(f"It fails its checks: {'; '.join(problems)}.")
                report.findings.append(Claim("The telegram's checks", "refuted"))
            for last in self.history.of(balise.serial)[-1:]:
                if last.state in ("failed", "unproven"):
                    report.advice += [last.message] * (last.message != report.message)
                    report.advice += after_failure(last)
                    report.findings.append(Claim("Its standing in the log", "refuted"))
        return report

    def program(
        self,
        job: Job,
        *,
        dry_run: bool = False,
        admit: Callable[[BaliseIdentity], None] | None = None,
    ) -> Report:
        """A batch gives `admit`, which may refuse a balise. There, a blank one needs no "yes"."""
        with self._reporting(self._report(job)) as report:
            report.instead = "dry run" if dry_run else None
            safeguards.sound_telegram(job, self.project)
            look = self._inspect(report, admit)
            balise, before = look.balise, look.content
            self._show(report, job.telegram, before)
            safeguards.right_type(job, balise, self.history)
            look.require_no_cable()
            if dry_run:
                report.message = "The telegram passes its checks."
                report.findings.append(Claim("The telegram's checks", "proven"))
                if others := safeguards.other_identity(job.telegram, before):
                    report.advice.append(f"Overwriting {others} needs {Consent.IDENTITY}.")
                return report
            safeguards.identity_consent(self.operator, balise, job.telegram, before)
            if before.signal or not admit:
                uncabled = ", which must be without its cable" * (balise.kind != "fixed")
                question = f"Write {job.place} to balise {balise.serial}{uncabled}?"
                require(self.operator, Consent.WRITE, question)
            doubt = job.like_an_leu or job.fault_unknown or job.telegram in before.telegrams
            self._carry_out(report, Task("program", str(job.place), job.telegram), mark_first=doubt)
            self._name_twins(report, job)
        self._offer_restore(report)
        return report

    def verify(self, job: Job) -> Report:
        with self._reporting(self._report(job), job) as report:
            safeguards.sound_telegram(job, self.project)
            look = self._inspect(report)
            balise, before = look.balise, look.content
            safeguards.right_type(job, balise, self.history)
            look.require_no_cable()
            may_be_cabled = balise.kind != "fixed" and before.telegram == job.telegram
            doubt = may_be_cabled and (job.like_an_leu or job.fault_unknown)
            if doubt and job.like_an_leu:
                question = f"An LEU may send this telegram too. Is {balise.serial} without a cable?"
                require(self.operator, Consent.UNCABLED, question)
            self._carry_out(report, Task("verify", str(job.place), job.telegram, vouched=doubt))
        return report

    def restore(self, offered_for: BaliseIdentity | None = None) -> Report:
        """Put back what the balise held before it was programmed."""
        unchecked = Claim("That the former content suits any place", reason="It is not compared.")
        with self._reporting(Report(None, "the former content", [unchecked])) as report:
            look = self._inspect(report)
            balise, present = look.balise, look.content
            if offered_for and offered_for.serial != balise.serial:
                raise Swapped(offered_for, balise)
            undone = self.history.to_undo(balise.serial)
            if undone is None:
                raise InputError(f"the log has no saved content of balise {balise.serial}")
            saved = undone.begun.before.telegram
            if (reason := unrestorable(undone)) or saved is None:
                raise Refused(reason)
            self._show(report, saved, present)
            when = undone.begun.time
            if balise.kind != "fixed":
                question = (
                    f"Was {balise.serial} without a cable when its content was saved, {when}?"
                )
                require(self.operator, Consent.UNCABLED, question)
            ours = self.history.work_on(balise.serial)
            if not (present.telegram and any(each.left(present.telegram) for each in ours[-2:])):
                safeguards.identity_consent(self.operator, balise, saved, present)
            if not offered_for:
                question = f"Write back to {balise.serial} what it held until {when}?"
                require(self.operator, Consent.WRITE, question)
            self._carry_out(report, Task("restore", "its former content", saved), mark_first=True)
        return report

    def _report(self, job: Job) -> Report:
        return Report(job, str(job.place), list(self.unlisted))

    @contextmanager
    def _reporting(self, report: Report, compared_with: Job | None = None) -> Iterator[Report]:
        self._look = None
        try:
            yield report
        except Refused as refusal:
            report.refuse(sentence(refusal))
        except (RigError, KeyboardInterrupt) as error:
            report.broken_off, report.message = True, sentence(error)
            report.interrupted = isinstance(error, KeyboardInterrupt)
        finally:
            if self._look and not report.operation:
                self._leave(self._look, report, compared_with)
            report.simulated = self.equipment.rig.simulated
            report.findings += losses(self.history)
        if report.operation and report.operation.state in ("failed", "unproven"):
            report.advice = after_failure(report.operation)
        elif report.operation and report.operation.state == "restored":
            report.advice = ["Before it is installed, check it with `balise verify`."]

    def _leave(self, look: FirstLook, report: Report, compared_with: Job | None) -> None:
        try:
            look.leave(compared_with)
        except RigError as error:
            report.broken_off, report.message = True, sentence(error)
        for last in self.history.of(look.balise.serial)[-1:] if look.fault else ():
            report.advice += [each for each in after_failure(last) if each not in report.advice]

    def _inspect(
        self, report: Report, admit: Callable[[BaliseIdentity], None] | None = None
    ) -> FirstLook:
        balise = report.balise = self.equipment.balise()
        if admit:
            admit(balise)
        look = self._look = FirstLook(balise, self.keeper, self.judge, self.operator)
        look.take(self.equipment, report.job)
        report.before = look.content
        return look

    def _show(self, report: Report, telegram: UserData, before: Content) -> None:
        assert report.balise
        balise, say = report.balise, self.operator.say
        described = f"{balise.model}; type {balise.kind}".removeprefix("; ")
        say(f"Balise    {balise.serial} ({described})")
        say(f"Sends     {before}")
        say(f"To write  {titled(telegram)}")
        if before.telegram:
            report.changes = changes(before.telegram, telegram, self.project.layouts)
            for line in report.changes or ["no field changes"]:
                say(f"          {line}")
        elif before.signal:
            say("          What it holds now cannot be restored afterwards.")

    def _carry_out(self, report: Report, task: Task, *, mark_first: bool = False) -> None:
        balise, before = report.balise, report.before
        assert balise
        assert before
        self.equipment.confirm(balise)
        report.operation = self.keeper.begin(task, balise, before)
        if task.action == "verify":
            work = partial(self._compare, balise, task.telegram)
        else:
            work = partial(
                self._write, balise, task.telegram, mark_first and balise.kind != "fixed"
            )
        proof = self.keeper.finish(report.operation, work)
        report.message, report.differences = proof.message, proof.differences

    def _compare(self, balise: BaliseIdentity, telegram: UserData) -> Proof:
        assert self._look
        first = read_back(self.judge, self._look.readings, telegram)
        return self._read_back(balise, telegram, self.rounds) if first.holds else first

    def _read_back(self, balise: BaliseIdentity, telegram: UserData, rounds: int) -> Proof:
        return read_back(self.judge, self.equipment.readings(balise, rounds), telegram)

    def _write(self, balise: BaliseIdentity, telegram: UserData, mark_first: bool) -> Proof:
        if mark_first:
            self._put(balise, marker(telegram))
            proof = self._read_back(balise, marker(telegram), 1)
            if not proof.holds:
                lead = "A marker was written first, to see whether the balise sends its own memory."
                return Proof(False, f"{lead} {proof.message}", proof.read)
        self._put(balise, telegram)
        return self._read_back(balise, telegram, self.rounds)

    def _put(self, balise: BaliseIdentity, telegram: UserData) -> None:
        self.keeper.log.confirm()
        self.equipment.write(balise, telegram)

    def _name_twins(self, report: Report, job: Job) -> None:
        twins = [
            each.begun.serial + " (with another telegram)" * (not each.does(job))
            for each in self.history.good()
            if (each.begun.project, each.begun.place) == (self.project.name, str(job.place))
            and each is not report.operation
        ]
        if twins:
            listed = "..., " * (len(twins) > 5) + ", ".join(twins[-5:])
            report.advice.append(f"Also programmed for this place: {listed}.")

    def _offer_restore(self, report: Report) -> None:
        failed = report.operation
        if failed is None or failed.state == "good" or report.balise is None:
            return
        undone = self.history.to_undo(report.balise.serial) or failed
        if reason := unrestorable(undone):
            report.advice.append(reason)
            return
        question = f"{report.message}\n{report.advice[0]}\nRestore what it held before?"
        if not report.interrupted and self.operator.allows(Consent.RESTORE, question):
            try:
                report.restore = self.restore(report.balise)
            except Declined as error:
                report.restore = Report(message=error.brief, broken_off=True)
            report.interrupted = report.restore.interrupted
        if report.restore and report.restore.verdict == "pass":
            serial = report.balise.serial
            report.advice = [f"Balise {serial} MUST NOT BE INSTALLED as {failed.begun.place}."]
            return
        later = report.restore.advice if report.restore else []
        report.advice += [line for line in later if line not in report.advice]
        report.advice.append("Its former content is in the log: `balise restore` puts it back.")
