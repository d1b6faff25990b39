"""The verification procedure, from a request to its record. Every front goes through here."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from leubench.base import Operator, require_free_lamps
from leubench.evidence import Claim, fresh_directory
from leubench.rig import Rig, find_rig, parse_rig
from leubench.verification._entries import Entry, sitting
from leubench.verification._performing.actions import Bench
from leubench.verification._performing.controls import Controls
from leubench.verification._performing.field import FieldControls
from leubench.verification._performing.readings import NoControls, Readings
from leubench.verification._performing.runner import execute, to_do
from leubench.verification._planning.plan import start_of
from leubench.verification._record import Record, Recorder, new_record, resumed_record
from leubench.verification._request import Request, new_plan, resumed_plan
from leubench.verification._run import Run
from leubench.verification._version_1 import warning

Listener = Callable[[Run, Entry], None]
"""Hears of each entry once it is on disk and part of the run."""


class Verification:
    """As a context, it checks the request and holds the rig. `run` is first to open a device."""

    def __init__(self, request: Request, operator: Operator) -> None:
        self.request, self._operator = request, operator
        self._recorder: Recorder | None = None

    def __enter__(self) -> Self:
        request, project = self.request, self.request.project
        readings = Readings(project, request.readings) if request.readings else None
        self._readings = readings
        with ExitStack() as held:
            if request.resume:
                self._recorder = held.enter_context(resumed_record(request.resume))
                self._plan = resumed_plan(request, self._recorder.run.start, readings)
            else:
                self._plan = new_plan(request, readings)
            self.spec = None
            if request.rig:
                leus = list(dict.fromkeys(step.leu for step in self._plan.steps if step.leu))
                self.spec = held.enter_context(find_rig(request.rig, project, leus, request.faults))
            controls, self._method = self._controls(Rig(self.spec or parse_rig(b"{}", "no rig")))
            self._bench = Bench(controls, self._plan.steps, readings)
            self._held = held.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def _controls(self, rig: Rig) -> tuple[Controls, str]:
        project = self.request.project
        if self.request.field:
            lamps = "the rig" if rig.spec.lamps else "the interlocking"
            method = f"field procedure: lamps set by {lamps}, reader placed by the operator"
            return FieldControls(project, rig, self._operator), method
        if self.request.readings:
            return NoControls(project, rig), "telegrams read with another tool"
        return Controls(project, rig), "lamps set and telegrams read by the rig"

    def run(
        self,
        listen: Listener,
        place: Path | None = None,
        preceded_by: str = "",
        claims: Iterable[Claim] = (),
    ) -> Record:
        """A job that worked on the rig before gives the record's place, words and claims."""
        request, spec, recorder = self.request, self.spec, self._recorder
        finished = recorder and recorder.run.complete and recorder.run.strict >= request.strict
        if (
            recorder
            and finished
            and not warning(recorder.run)
            and not to_do(recorder.run, self._bench)
        ):
            self._operator.say(
                "Every step of this record has its verdict, so nothing was tested now."
            )
            return recorder.record
        installed = bool(spec and spec.options.installed and spec.boards)
        if installed and not request.after_load:
            require_free_lamps(self._operator)
        if recorder is None:
            place = place or request.out or fresh_directory(request.project.name)
            start = start_of(request.project, self._plan)
            recorder = self._held.enter_context(new_record(place, start))

        def store(entry: Entry) -> None:
            recorder.store(entry)
            listen(recorder.run, entry)

        readings, method = self._readings, self._method + preceded_by
        files = dict(readings.files) if readings else {}
        if recorder.run.start.sources != request.project.sources:  # saved again, with equal content
            files |= request.project.sources
        claims = (*claims, *(readings.claims(self._plan) if readings else ()))
        name = request.operator_name
        store(sitting(method, spec, name, files, installed, strict=request.strict, claims=claims))
        execute(recorder.run, self._bench, store)
        return recorder.record
