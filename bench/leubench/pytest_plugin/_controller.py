"""The hooks of the process that keeps the record: one record, from the reports of all rigs."""

from contextlib import ExitStack, chdir
from pathlib import Path
from typing import Literal

import pytest
from rich.console import Console, RenderableType

from leubench.base import InputError, LeubenchError, printable, uninterrupted
from leubench.documents import OBSERVED, SIMULATED
from leubench.evidence import fresh_directory, now
from leubench.lab import (
    Reference,
    compare,
    comparison_html,
    comparison_summary,
    conclusion,
    parse_tolerances,
    read_reference,
)
from leubench.project import Project
from leubench.pytest_plugin._messages import KEY, Brief, News, Scope
from leubench.rig import is_virtual
from leubench.verification import (
    FILE_NAME,
    Attempt,
    End,
    Judge,
    Plan,
    Recorder,
    Run,
    Start,
    coverage,
    diagnose,
    headline,
    new_record,
    not_tested,
    sitting,
)

_NO_SUITE = "The ready-made suite was not part of this run, so no aspect was verified."


class Ledger:
    def __init__(self, config: pytest.Config, project: Project, brief: Brief) -> None:
        option, here = config.option, config.invocation_params.dir
        self._config, self._project, self._brief = config, project, brief
        self._place = here / option.leubench_out if option.leubench_out else None
        if self._place and (self._place / FILE_NAME).exists():
            cause = "holds a record, which is never overwritten; give another --leubench-out"
            raise InputError(cause, self._place)
        if option.leubench_tolerance and option.leubench_baseline is None:
            raise InputError("--leubench-tolerance works only with --leubench-baseline")
        self._tolerances = parse_tolerances(option.leubench_tolerance or ())
        self._baseline: Reference | None = None
        if option.leubench_baseline is not None:
            self._baseline = read_reference(here / option.leubench_baseline)
        self._simulated = any(map(is_virtual, option.leubench_rig))
        self._dry = any(config.getoption(name, False) for name in ("collectonly", "setuponly"))
        self._recorder: Recorder | None = None
        self._files = ExitStack()
        self._troubles: dict[str, None] = {}
        self._red: set[int] = set()
        self._lines: list[str] = []
        config.add_cleanup(self._files.close)

    def pytest_report_header(self) -> list[str]:
        start = self._brief.start
        plan = f"leubench: {start.project}, plan {', '.join(start.plan.parts)}"
        marks = [*[SIMULATED] * self._simulated, *[OBSERVED] * start.observed]
        return [printable(plan), *(f"leubench: {mark}" for mark in marks)]

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if self._dry or not hasattr(report, KEY):
            return
        news = News.model_validate_json(getattr(report, KEY))
        if report.failed and news.step is not None:
            self._red.add(news.step)
        try:
            self.note(news)
        except LeubenchError as error:  # Without a record, there is no point in going on.
            self._troubles[f"{error}."] = None
            pytest.exit(printable(f"leubench: {error}"), pytest.ExitCode.INTERRUPTED)

    def note(self, news: News) -> None:
        if news.trouble:
            # A rig's trouble grows when closing fails too; the longer account replaces the first.
            self._troubles = {t: None for t in self._troubles if not news.trouble.startswith(t)}
            self._troubles[news.trouble] = None
        if news.scope and not self._recorder and (news.scope.suite or news.scope.tests):
            self._recorder = self._begin(news.scope)
        for entry in (news.devices, news.attempt):
            if entry and self._recorder:
                self._recorder.store(entry)

    def _begin(self, scope: Scope) -> Recorder:
        with chdir(self._config.invocation_params.dir):  # A test may have left this folder.
            self._place = self._place or fresh_directory(self._project.name).absolute()
        recorder = self._files.enter_context(new_record(self._place, self._start(scope)))
        operator, method = self._config.option.leubench_operator, "pytest, on the rig"
        begun = sitting(method, None, operator, track_blocked=self._brief.track_blocked)
        recorder.store(begun.model_copy(update={"simulated": self._simulated}))
        left_out = not_tested("It was deselected in pytest.")
        for number in scope.deselected:
            recorder.store(Attempt(step=number, time=now(), seconds=0, outcome=left_out))
        return recorder

    def _start(self, scope: Scope) -> Start:
        start = self._brief.start
        plan = start.plan if scope.suite else Plan(parts=(), steps=(), coverage=(_NO_SUITE,))
        parts = plan.parts + ("lab",) * bool(scope.tests)
        plan = Plan(parts=parts, steps=plan.steps + scope.tests, coverage=plan.coverage)
        return start.model_copy(update={"plan": plan})

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        if excinfo.type is KeyboardInterrupt:
            self._troubles["it was interrupted."] = None

    # Registered before the worker, so this comes just after the rig is closed.
    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._dry:
            return
        if self._recorder is None:
            self._lines = [*self._troubles] or ["No test used the rig, so there is no record."]
            if self._troubles or not session.testsfailed:
                self._object(session, "verdict", "setup", " ".join(self._lines))
            return
        run = self._recorder.run
        with uninterrupted():
            diagnosis = diagnose(Judge(self._project), run)
            try:
                self._recorder.store(
                    End(time=now(), trouble=self._trouble(run), diagnosis=diagnosis)
                )
            except LeubenchError as error:
                self._lines.append(f"{error}.")
        verdict, reason = run.conclusion()
        self._lines += [
            *coverage(run),
            *(f"Diagnosis  {finding}" for finding in diagnosis),
            f"{headline(run)}  {reason}",
            f"Record: {self._place}",
        ]
        if verdict != "pass" and not session.testsfailed:
            self._object(session, "verdict", "call" if verdict == "fail" else "setup", reason)
        if self._baseline and self._place:
            self._compare(session, self._baseline, self._recorder, self._place)

    def _trouble(self, run: Run) -> str:
        troubles = list(self._troubles)
        outcomes = [outcome for _, outcome in run.results()]
        if not troubles and (missed := len(run.steps) - len(run.attempts)):
            troubles.append(f"pytest stopped with {missed} steps to go.")
        for number in sorted(self._red) if not troubles else ():
            if outcomes[number].verdict != "fail":
                troubles.append(f"pytest reports an error in {run.steps[number].label}.")
                break
        if unread := next((a.rig for step, a in run.missed_on_a_rig() if step.required), ""):
            troubles.append(f"an aspect was not read on {unread}.")
        if self._config.getoption("dist", "no") != "each":
            for leu in run.start.inputs:
                versions = {d.firmware[leu] for d in run.devices if leu in d.firmware}
                if len(versions) > 1:
                    named = " and ".join(sorted(versions))
                    troubles.append(f"the rigs share the steps, but {leu} has firmware {named}.")
        return " ".join(troubles)

    def _compare(self, session: pytest.Session, old: Reference, new: Recorder, place: Path) -> None:
        this = Reference("this run", new.run, new.journal.hash)
        comparison = compare(old, this, self._tolerances, self._project.layouts)
        words, verdict, reason = conclusion(comparison)
        page = place / "comparison.html"
        try:
            page.write_bytes(comparison_html(comparison))
        except OSError as error:
            self._lines.append(f"{page} cannot be written: {error.strerror}")
        self._lines.append(f"Against {old.title}: {words}  {reason} See {page}")
        if verdict != "pass":
            text = _as_text(*comparison_summary(comparison))
            self._object(session, "baseline", "call" if verdict == "fail" else "setup", text)

    def _object(
        self, session: pytest.Session, name: str, when: Literal["setup", "call"], text: str
    ) -> None:
        """A report of our own, so that the last line and the JUnit file are red like the status."""
        nodeid, location = f"leubench::{name}", ("leubench", None, name)
        session.testscollected += 1
        for report in (
            pytest.TestReport(nodeid, location, {}, "failed", printable(text), when),
            pytest.TestReport(nodeid, location, {}, "passed", None, "teardown"),
        ):
            self._config.hook.pytest_runtest_logreport(report=report)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: "pytest.TerminalReporter") -> None:
        if self._lines:
            terminalreporter.section("leubench")
        for line in self._lines:
            terminalreporter.line(printable(line))


def _as_text(*parts: RenderableType) -> str:
    console = Console(width=120, color_system=None, markup=False, emoji=False, highlight=False)
    with console.capture() as captured:
        console.print(*parts, sep="\n")
    return "\n".join(line.rstrip() for line in captured.get().splitlines())
