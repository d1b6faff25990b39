"""One record, from the news of all rigs."""

from contextlib import ExitStack, chdir
from pathlib import Path

from leubench.base import InputError, uninterrupted
from leubench.evidence import Claim, fresh_directory, now
from leubench.lab._test_session.messages import Brief, News, Scope
from leubench.project import Project
from leubench.verification import (
    FILE_NAME,
    Attempt,
    End,
    Judge,
    Outcome,
    Plan,
    Recorder,
    Run,
    Sitting,
    Start,
    diagnose,
    new_record,
    not_tested,
)

_NO_SUITE = "The ready-made suite was not part of this run, so no aspect was verified"


class SessionRecord:
    """It is begun with the first news of what there is to test."""

    def __init__(
        self, project: Project, brief: Brief, here: Path, out: str | None, begun: Sitting
    ) -> None:
        self._project, self._brief, self._here, self._begun = project, brief, here, begun
        self._place = here / out if out else None
        if self._place and (self._place / FILE_NAME).exists():
            cause = "holds a record, which is never overwritten; give another --leubench-out"
            raise InputError(cause, self._place)
        self.recorder: Recorder | None = None
        self.troubles: dict[str, None] = {}
        self.claims: list[Claim] = []
        """Those that are known before the first step, and that no step holds."""
        self._files = ExitStack()

    def close(self) -> None:
        self._files.close()

    def note(self, news: News, *, red: bool = False) -> None:
        """`red` says that the test framework reports this news's step as failed."""
        if news.trouble:
            # A rig's trouble grows when closing fails too; the longer account replaces the first.
            self.troubles = {t: None for t in self.troubles if not news.trouble.startswith(t)}
            self.troubles[news.trouble] = None
        if news.scope and not self.recorder and (news.scope.suite or news.scope.tests):
            self.recorder = self._begin(news.scope)
        for entry in (news.devices, news.attempt):
            if entry and self.recorder:
                self.recorder.store(entry)
        if red and self.recorder and news.step is not None and not news.trouble:
            outcome = self.recorder.run.outcome(news.step)
            if outcome.verdict in ("pass", "not tested") and not outcome.doubtful:
                error = Outcome(verdict="error", message="pytest reports an error in it.")
                rig = self.recorder.run.rig_of(news.step)
                self.recorder.store(
                    Attempt(step=news.step, time=now(), seconds=0, outcome=error, rig=rig)
                )

    def _begin(self, scope: Scope) -> Recorder:
        with chdir(self._here):  # A test may have left this folder.
            self._place = self._place or fresh_directory(self._project.name).absolute()
        recorder = self._files.enter_context(new_record(self._place, self._start(scope)))
        recorder.store(self._begun.model_copy(update={"claims": tuple(self.claims)}))
        left_out = not_tested("It was deselected in pytest.")
        for number in scope.deselected:
            recorder.store(Attempt(step=number, time=now(), seconds=0, outcome=left_out))
        return recorder

    def _start(self, scope: Scope) -> Start:
        start = self._brief.start
        plan = (
            start.plan
            if scope.suite
            else Plan(
                parts=(),
                steps=(),
                coverage=(),
                scope=start.plan.scope,
                left_out=(Claim(_NO_SUITE),),
            )
        )
        parts = plan.parts + ("lab",) * bool(scope.tests)
        plan = plan.model_copy(update={"parts": parts, "steps": plan.steps + scope.tests})
        return start.model_copy(update={"plan": plan})

    def finish(self, recorder: Recorder, *, shared: bool) -> None:
        """With `shared`, the rigs have divided the steps between them."""
        run = recorder.run
        with uninterrupted():
            diagnosis = diagnose(Judge(self._project), run)
            recorder.store(End(time=now(), trouble=self._trouble(run, shared), diagnosis=diagnosis))

    def _trouble(self, run: Run, shared: bool) -> str:
        troubles = list(self.troubles)
        if not troubles and (missed := len(run.steps) - len(run.attempts)):
            troubles.append(f"pytest stopped with {missed} steps to go.")
        if shared:
            for leu in run.start.inputs:
                versions = {d.firmware[leu] for d in run.devices if leu in d.firmware}
                if len(versions) > 1:
                    named = " and ".join(sorted(versions))
                    troubles.append(f"the rigs share the steps, but {leu} has firmware {named}.")
        return " ".join(troubles)
