"""The procedures for one balise: read, program, verify and restore."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial

from leubench.base import Consent, Declined, InputError, Operator, RigError, require
from leubench.evidence import Claim
from leubench.programming._balise_content import Content, changes, marker, titled
from leubench.programming._balises import safeguards
from leubench.programming._balises.log_keeper import LogKeeper, Task
from leubench.programming._balises.programmer import Equipment, Swapped
from leubench.programming._balises.read_back import Proof, present_content, read_back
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
            balise, content = self._inspect(report)
            report.message = f"The balise sends {content}."
            sent, known = content.telegram, self.history.of(balise.serial)[-1:]
            steady = Claim("A steady telegram", "proven" if content.shows(sent) else "refuted")
            report.findings.append(steady)
            if sent and (problems := Job(Place(), sent).problems(self.project.layouts)):
                report.advice.append(f"It fails its checks: {'; '.join(problems)}.")
                report.findings.append(Claim("The telegram's checks", "refuted"))
            # A later verification must know of it, even if the balise had no proof to lose.
            if steady.state == "refuted" and not any(last.state == "failed" for last in known):
                meant = [Task("verify", last.begun.place, last.telegram) for last in known]
                meant += [Task("verify", "an unknown place", each) for each in content.telegrams]
                for task in meant[:1]:
                    self._log_failure(task, balise, content, report.message)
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
            balise, before = self._inspect(report, admit)
            self._show(report, job.telegram, before)
            safeguards.right_type(job, balise, self.history)
            safeguards.own_content(self.operator, self.judge, balise, before)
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
            doubt = job.like_an_leu or job.telegram in before.telegrams
            self._carry_out(report, Task("program", str(job.place), job.telegram), mark_first=doubt)
            self._name_twins(report, job)
        self._offer_restore(report)
        return report

    def verify(self, job: Job) -> Report:
        with self._reporting(self._report(job)) as report:
            safeguards.sound_telegram(job, self.project)
            balise, before = self._inspect(report)
            safeguards.right_type(job, balise, self.history)
            safeguards.own_content(self.operator, self.judge, balise, before)
            doubt = balise.kind != "fixed" and job.like_an_leu and before.telegram == job.telegram
            if doubt:
                question = f"An LEU may send this telegram too. Is {balise.serial} without a cable?"
                require(self.operator, Consent.UNCABLED, question)
            self._carry_out(report, Task("verify", str(job.place), job.telegram, vouched=doubt))
        return report

    def restore(self, offered_for: BaliseIdentity | None = None) -> Report:
        """Put back what the balise held before it was programmed."""
        unchecked = Claim("That the former content suits any place", reason="It is not compared.")
        with self._reporting(Report(None, "the former content", [unchecked])) as report:
            balise, present = self._inspect(report)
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
            ours = self.history.of(balise.serial)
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
    def _reporting(self, report: Report) -> Iterator[Report]:
        try:
            yield report
        except Refused as refusal:
            report.refuse(sentence(refusal))
        except (RigError, KeyboardInterrupt) as error:
            report.broken_off, report.message = True, sentence(error)
            report.interrupted = isinstance(error, KeyboardInterrupt)
        finally:
            report.simulated = self.equipment.rig.simulated
            report.findings += losses(self.history)
        if report.operation and report.operation.state in ("failed", "unproven"):
            report.advice = after_failure(report.operation)
        elif report.operation and report.operation.state == "restored":
            report.advice = ["Before it is installed, check it with `balise verify`."]

    def _inspect(
        self, report: Report, admit: Callable[[BaliseIdentity], None] | None = None
    ) -> tuple[BaliseIdentity, Content]:
        balise = report.balise = self.equipment.balise()
        if admit:
            admit(balise)
        content = report.before = present_content(self.equipment, self.judge, balise)
        for last in self.history.of(balise.serial)[-1:]:
            if last.state in ("good", "restored") and not content.shows(last.telegram):
                # Whatever else happens now, it must not stay marked good.
                message = f"It was proven to hold {titled(last.telegram)}, but sends {content}."
                task = Task("verify", last.begun.place, last.telegram)
                self._log_failure(task, balise, content, message)
                self.operator.say(f"Balise {balise.serial} is no longer good. {message}")
                if not self.keeper.log.journal:
                    self.operator.say("A dry run does not log that. `balise read` does.")
        return balise, content

    def _log_failure(self, task: Task, balise: BaliseIdentity, seen: Content, message: str) -> None:
        operation = self.keeper.begin(task, balise, seen)
        self.keeper.finish(operation, partial(Proof, False, message, seen))

    def _show(self, report: Report, telegram: UserData, before: Content) -> None:
        assert report.balise
        balise, say = report.balise, self.operator.say
        say(f"Balise    {balise.serial} ({balise.model}; type {balise.kind})")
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
            work = partial(self._compare, balise, task.telegram, before)
        else:
            work = partial(
                self._write, balise, task.telegram, mark_first and balise.kind != "fixed"
            )
        proof = self.keeper.finish(report.operation, work)
        report.message, report.differences = proof.message, proof.differences

    def _compare(self, balise: BaliseIdentity, telegram: UserData, before: Content) -> Proof:
        proof = read_back(self.equipment, self.judge, balise, telegram, self.rounds)
        if proof.holds and not before.shows(telegram):
            return Proof(False, f"It is right now, but a moment ago it sent {before}.", before)
        return proof

    def _write(self, balise: BaliseIdentity, telegram: UserData, mark_first: bool) -> Proof:
        if mark_first:
            self._put(balise, marker(telegram))
            proof = read_back(self.equipment, self.judge, balise, marker(telegram), 1)
            if not proof.holds:
                lead = "A marker was written first, to see whether the balise sends its own memory."
                return Proof(False, f"{lead} {proof.message}", proof.read)
        self._put(balise, telegram)
        return read_back(self.equipment, self.judge, balise, telegram, self.rounds)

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
