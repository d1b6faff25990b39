"""The hooks of the process that keeps the record: one record, from the reports of all rigs."""

from typing import Literal

import pytest
from rich.console import Console, RenderableType

from leubench.base import InputError, LeubenchError, printable, write_file
from leubench.documents import OBSERVED, SIMULATED
from leubench.evidence import Claim
from leubench.lab import (
    KEY,
    Brief,
    News,
    Reference,
    SessionRecord,
    compare,
    comparison_html,
    comparison_summary,
    conclusion,
    parse_tolerances,
    read_reference,
)
from leubench.project import Project
from leubench.rig import is_virtual
from leubench.verification import INTERRUPTED, Record, headline, remarks, sitting


class Controller:
    def __init__(self, config: pytest.Config, project: Project, brief: Brief) -> None:
        option, here = config.option, config.invocation_params.dir
        self._config, self._project, self._brief = config, project, brief
        self._simulated = any(map(is_virtual, option.leubench_rig))
        begun = sitting(
            "pytest, on the rig", None, option.leubench_operator, None, brief.track_blocked
        )
        begun = begun.model_copy(
            update={"simulated": self._simulated, "strict": option.leubench_strict}
        )
        self._record = SessionRecord(project, brief, here, option.leubench_out, begun)
        self.note = self._record.note
        if option.leubench_tolerance and option.leubench_baseline is None:
            raise InputError("--leubench-tolerance works only with --leubench-baseline")
        self._tolerances = parse_tolerances(option.leubench_tolerance or ())
        self._baseline: Reference | None = None
        if option.leubench_baseline is not None:
            self._baseline = read_reference(here / option.leubench_baseline)
        self._dry = any(config.getoption(name, False) for name in ("collectonly", "setuponly"))
        self._lines: list[str] = []
        config.add_cleanup(self._record.close)

    def pytest_report_header(self) -> list[str]:
        start = self._brief.start
        plan = f"leubench: {start.project}, plan {', '.join(start.plan.parts)}"
        marks = [*[SIMULATED] * self._simulated, *[OBSERVED] * start.observed]
        return [printable(plan), *(f"leubench: {mark}" for mark in marks)]

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            reason = "pytest could not collect its tests."
            self._record.claims.append(Claim(report.nodeid, "undecided", reason, suspect=True))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if self._dry or not hasattr(report, KEY):
            return
        news = News.model_validate_json(getattr(report, KEY))
        try:
            self.note(news, red=report.failed)
        except LeubenchError as error:  # Without a record, there is no point in going on.
            self._record.troubles[f"{error}."] = None
            pytest.exit(printable(f"leubench: {error}"), pytest.ExitCode.INTERRUPTED)

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        if excinfo.type is KeyboardInterrupt:
            self._record.troubles[INTERRUPTED] = None

    # Registered before the worker, so this comes just after the rig is closed.
    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._dry:
            return
        if (recorder := self._record.recorder) is None:
            self._lines = [*self._record.troubles] or [
                "No test used the rig, so there is no record."
            ]
            if self._record.troubles or not session.testsfailed:
                self._object(session, "verdict", "setup", " ".join(self._lines))
            return
        try:
            self._record.finish(recorder, shared=self._config.getoption("dist", "no") != "each")
        except LeubenchError as error:
            self._lines.append(f"{error}.")
        record, run = recorder.record, recorder.run
        diagnosis = run.end.diagnosis if run.end else ()
        verdict, reason = run.conclusion()
        not_covered, line = run.decided().not_covered, f"{headline(run)}  {reason}"
        self._state_in_junit([("verdict", line), *(("not_covered", each) for each in not_covered)])
        self._lines += [
            *run.start.plan.coverage,
            *remarks(run),
            *(f"Not covered: {each}" for each in not_covered),
            *(f"Diagnosis  {finding}" for finding in diagnosis),
            line,
            f"Record: {record.folder}",
        ]
        if verdict != "pass" and not session.testsfailed:
            self._object(session, "verdict", "call" if verdict == "fail" else "setup", reason)
        if self._baseline:
            self._compare(session, self._baseline, record)

    def _state_in_junit(self, facts: list[tuple[str, str]]) -> None:
        """As the fixture `record_testsuite_property` would, which only a test can ask for."""
        for plugin in self._config.pluginmanager.get_plugins():
            for name, value in facts if hasattr(plugin, "add_global_property") else ():
                plugin.add_global_property(f"leubench_{name}", printable(value))

    def _compare(self, session: pytest.Session, old: Reference, new: Record) -> None:
        this = Reference("this run", new.run, new.hash)
        comparison = compare(old, this, self._tolerances, self._project.layouts)
        words, verdict, reason = conclusion(comparison)
        page = new.folder / "comparison.html"
        try:
            write_file(page, comparison_html(comparison))
        except InputError as error:
            self._lines.append(str(error))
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
