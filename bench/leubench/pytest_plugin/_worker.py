"""The hooks of the process that runs tests on a rig. Each result leaves on its test's report."""

from collections.abc import Callable, Generator
from typing import Any

import pytest

from leubench.base import InputError, RigError, printable, uninterrupted
from leubench.evidence import now
from leubench.lab import KEY, Brief, News, WorkerRig
from leubench.pytest_plugin._collection import Collection, parametrize
from leubench.pytest_plugin._leu_under_test import LeuUnderTest, fault_text
from leubench.pytest_plugin._stop_line import STOP_LINE, StopLine
from leubench.telegram import Telegram
from leubench.verification import Attempt, Devices, Outcome, explanation, field_changes, not_tested

_LEU = pytest.StashKey[LeuUnderTest]()
_OUTCOME = pytest.StashKey[Outcome]()


class Worker:
    def __init__(
        self, config: pytest.Config, brief: Brief, note: Callable[[News], None] | None = None
    ) -> None:
        """`note` takes the last news where the record is kept in this same process."""
        self._config, self._brief, self._note = config, brief, note
        self._rig = WorkerRig(brief, config.invocation_params.dir)
        self._collection = Collection((), brief)
        self._scope_told = False
        self._devices_told: Devices | None = None
        self._trouble_told = False
        self._started = now()
        self._line = None if note else StopLine(config.workerinput.pop(STOP_LINE))  # type: ignore[attr-defined]
        config.add_cleanup(self._rig.close)

    def step(self, request: pytest.FixtureRequest) -> Callable[[], None]:
        step = self._brief.start.plan.steps[request.param]

        def perform() -> None:
            with self._rig.using() as bench:
                outcome = request.node.stash[_OUTCOME] = bench.perform(step)
            if outcome.doubtful:
                raise RigError(printable(outcome.message))
            if outcome.verdict == "not tested":
                pytest.skip(printable(outcome.message))
            if outcome.verdict != "pass":
                pytest.fail(fault_text(step, outcome), pytrace=False)

        return perform

    def leu(self, request: pytest.FixtureRequest) -> LeuUnderTest:
        if not hasattr(request, "param"):
            pytest.fail("Name leubench_leu as an argument of the test or its fixtures.", False)
        leu = request.node.stash[_LEU] = LeuUnderTest(self._rig, request.param)
        return leu

    def pytest_sessionstart(self) -> None:
        if self._brief.crashed:
            self._rig.take_over()

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self) -> None:
        if self._line:
            self._line.arm()

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        parametrize(metafunc, self._brief)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(
        self, items: list[pytest.Item]
    ) -> Generator[None, None, None]:
        self._collection = Collection(items, self._brief)
        return (yield)

    def pytest_assertrepr_compare(self, op: str, left: object, right: object) -> list[str] | None:
        if op == "==" and isinstance(left, Telegram) and isinstance(right, Telegram):
            changes = field_changes(right.user_data, left.user_data, self._rig.layouts)
            return ["the telegram on the left is the one on the right", *(c.text for c in changes)]
        return None

    def pytest_runtest_logstart(self) -> None:
        self._started = now()

    # Outermost, so that it has the last word on a report, after xfail has had its own.
    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        news: dict[str, Any] = {}
        if not self._scope_told:
            news["scope"], self._scope_told = self._collection.scope(item.session.items), True
        if self._rig.devices is not self._devices_told:
            news["devices"] = self._devices_told = self._rig.devices
        if (number := self._collection.numbers.get(item)) is not None:
            news |= {"step": number, "trouble": self._rig.trouble}
            if outcome := self._settle(item, call, report):
                news["attempt"] = Attempt(
                    step=number,
                    time=self._started,
                    seconds=round(call.duration, 4),
                    outcome=outcome,
                    rig=self._brief.label,
                )
            self._mark(report)
        if news:
            setattr(report, KEY, News(**news).model_dump_json(exclude_defaults=True))
        return report

    def _mark(self, report: pytest.TestReport) -> None:
        """For pytest's own JUnit file."""
        devices = self._rig.devices
        report.user_properties += [
            ("leubench_rig", printable(self._brief.label)),
            *[("leubench_simulated", "true")] * bool(devices and devices.simulated),
            *[("leubench_not_approved_data", "true")] * self._brief.start.observed,
        ]

    def _settle(
        self, item: pytest.Item, call: pytest.CallInfo[None], report: pytest.TestReport
    ) -> Outcome | None:
        """What the record says of this phase of a test. Rig trouble makes its report an error."""
        if _LEU in item.stash and (against := item.stash[_LEU]._take_evidence()):
            if report.passed:
                text = ["The test went on, but the bench saw this:", *explanation(against)]
                report.outcome, report.longrepr = "failed", printable("\n".join(text))
                vars(report).pop("wasxfail", None)
            if against.doubtful:
                _make_error(report, report.longrepr)
            if not self._rig.trouble:
                return against
        if report.when == "teardown" or (report.when == "setup" and report.passed):
            return None
        raised = call.excinfo.value if call.excinfo else None
        if trouble := self._rig.trouble:
            first, self._trouble_told = not self._trouble_told, True
            lead = "Rig error, no verdict" if first else "Not tried, after a rig error"
            _make_error(report, printable(f"{lead}: {trouble}"))
            return Outcome(verdict="error", message=trouble) if first else None
        if isinstance(raised, InputError | RigError):
            _make_error(report, report.longrepr or str(raised))
        if _OUTCOME in item.stash:
            outcome = item.stash[_OUTCOME]
            del item.stash[_OUTCOME]
            return outcome
        if report.passed and _LEU in item.stash:
            return item.stash[_LEU]._passed()
        return _outcome_of(report, raised)

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        with uninterrupted():
            self._rig.close()
            news = News(trouble=self._rig.trouble)
            if self._note:
                self._note(news)
            if self._line:
                self._line.armed = False
                self._line.answer(news)
                self._config.workeroutput[KEY] = news.model_dump_json()  # type: ignore[attr-defined]


def _make_error(report: pytest.TestReport, text: Any) -> None:
    """pytest calls it an error, not a failure, only where a test fails outside its call."""
    report.outcome, report.when, report.longrepr = "failed", "setup", text
    vars(report).pop("wasxfail", None)


def _outcome_of(report: pytest.TestReport, raised: BaseException | None) -> Outcome:
    fault: Outcome | None = getattr(raised, KEY, None)
    if fault and report.failed:
        return fault
    said = fault.message if fault else str(raised or report.longrepr or "")[:2000]
    if report.skipped:
        return not_tested(f"It failed, as marked: {said}" if hasattr(report, "wasxfail") else said)
    if report.passed:
        return Outcome(verdict="pass")
    return Outcome(
        verdict="fail" if report.when == "call" else "error", message=said or repr(raised)
    )
