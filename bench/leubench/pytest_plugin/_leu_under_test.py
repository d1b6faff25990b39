"""What a lab's own tests are given. Its public names are a promise: add to them, change none."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pytest

from leubench.base import InputError, RigError, choices, find, printable, quote
from leubench.evidence import Claim, Measurement, told
from leubench.lab import KEY, Player, Recipe, Soak, SoakRun, SoakStart, WorkerRig, failure_lines
from leubench.project import DARK, FAULT, LampPattern
from leubench.rig import Reading
from leubench.telegram import Telegram, decode
from leubench.verification import Bench, Outcome, Step, Unable, explanation, signal_claims

_Results = list[tuple[Step, Outcome]]


def fault_text(step: Step, outcome: Outcome) -> str:
    return printable("\n".join([step.label, *explanation(outcome)]))


def _fault(text: str, step: Step, seen: Outcome) -> AssertionError:
    """An assertion failure that also carries the field diff, for the record."""
    error, message = AssertionError(text), f"{step.label}: {seen.message}"
    vars(error)[KEY] = Outcome(
        verdict="fail",
        message=message,
        differences=seen.differences,
        effect=seen.effect,
        taken_for=seen.taken_for,
    )
    return error


class LeuUnderTest:
    """One LEU on the rig. A method fails the test where the LEU is wrong, skips it where the rig
    lacks something, and makes it an error where the rig fails.
    """

    def __init__(self, rig: WorkerRig, name: str) -> None:
        self._rig = rig
        with rig.using() as bench:
            self._project = bench.controls.project
            bench.controls.supply()
        self._leu = self._project.leus[name]
        self._lamps, self._aspect = DARK, self._leu.aspect_of(DARK)
        self._measured: dict[str, Measurement] = {}
        self._gaps: dict[Claim, None] = {}
        self._against: Outcome | None = None
        """What the bench has seen against the LEU, even if the test caught the exception."""

    def _passed(self) -> Outcome:
        """For the record, if the test passes: the largest value of each quantity, and caveats."""
        measured = tuple(self._measured.values())
        return Outcome(verdict="pass", measurements=measured, gaps=tuple(self._gaps))

    def _take_evidence(self) -> Outcome | None:
        against, self._against = self._against, None
        return against

    def _note(self, step: Step, outcome: Outcome) -> None:
        if outcome.verdict == "fail" or (outcome.doubtful and not self._against):
            message = f"{step.label}: {outcome.message}"
            self._against = outcome.but(message=message, read=None, plots=())

    def _judge(self, results: _Results, asked: _Results | None = None) -> None:
        """The LEU is held to what the lamps call for, and the test to what it has `asked`."""
        __tracebackhide__ = True
        for result in results:
            self._note(*result)
        self._gaps |= dict.fromkeys(signal_claims(results))
        _demand(results if asked is None else asked)
        for taken in (m for _, outcome in results for m in outcome.measurements):
            kept = self._measured.get(taken.name)
            if taken.value is not None and (kept is None or taken.value > (kept.value or 0)):
                self._measured[taken.name] = taken

    def __repr__(self) -> str:
        return f"<LEU {self.id!r} on {self._rig.brief.label!r}>"

    @property
    def id(self) -> str:
        return self._leu.id

    @property
    def aspects(self) -> tuple[str, ...]:
        return tuple(self._leu.aspects)

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self._leu.outputs)

    def show(self, aspect: str) -> None:
        """Light an aspect's lamps, and wait until the LEU has had its time."""
        __tracebackhide__ = True
        name = self._known("aspect", aspect, self._leu.aspects)
        self._set(self._leu.aspects[name].lamps, name)

    def light(self, lamps: str) -> None:
        """The same for any lamps: "green+orange", "red(flashing)", or "" for none."""
        __tracebackhide__ = True
        try:
            pattern = LampPattern.parse(lamps)
        except ValueError as error:
            raise InputError(str(error)) from None
        for lamp in sorted(pattern.lit):
            self._known("input", lamp, self._leu.inputs)
        self._set(pattern, self._leu.aspect_of(pattern))

    def cycle_power(self) -> None:
        """Switch the LEU off and on with the lamps as they are, and judge how it comes back."""
        __tracebackhide__ = True
        with self._bench() as bench:
            read = [
                name for name in self.outputs if bench.controls.rig.spec.readers_of(self.id, name)
            ]
            step = self._step(read[0], self._aspect) if read else None
            if step is None or any(
                self._aspect not in o.telegrams for o in self._leu.outputs.values()
            ):
                bench.controls.unpower()
                bench.controls.supply()
                unseen = Claim("The power cycle", reason="No telegram was there to show it.")
                self._gaps[unseen] = None
                return
            others = (self._step(name, self._aspect) for name in read[1:])
            steps = [step.model_copy(update={"action": "recover"}), *others]
            results = [(each, bench.perform(each)) for each in steps]
        for name in (name for name in self.outputs if name not in read):
            subject = f"The start-up of output {name} of {self.id}"
            self._gaps[Claim(subject, reason="The rig has no reader there.")] = None
        self._judge(results)

    def read(self, output: str | None = None) -> Telegram:
        """What an output sends now. It fails the test unless that is one valid telegram."""
        __tracebackhide__ = True
        step = self._step(self._one(output), self._aspect)
        with self._bench() as bench:
            outcome = bench.perform(step)
            if outcome.read is None:
                raise Unable(outcome.message)
        self._note(step, outcome)
        self._gaps |= dict.fromkeys(signal_claims([(step, outcome)]))
        if len(sent := set(outcome.read)) != 1:
            message = f"The output sends {len(sent)} valid telegrams, not one."
            _demand([(step, Outcome(verdict="fail", message=message))])
        return decode(sent.pop(), self._project.layouts)

    def expected(self, aspect: str, output: str | None = None) -> Telegram:
        """The project's telegram for an aspect, or for "fault" or "default"."""
        __tracebackhide__ = True
        telegrams = self._leu.outputs[self._one(output)].telegrams
        telegram = telegrams[self._known("telegram for", aspect, telegrams)]
        return decode(telegram, self._project.layouts)

    def check(self, aspect: str | None = None, output: str | None = None) -> None:
        """Judge every output, or one, as `verify` does: by default, against the present lamps."""
        __tracebackhide__ = True
        names = [*self._leu.aspects, FAULT]
        aspect = self._aspect if aspect is None else self._known("aspect", aspect, names)
        outputs = self.outputs if output is None else [self._one(output)]
        with self._bench() as bench:
            results = [
                (s, bench.perform(s)) for s in (self._step(o, self._aspect) for o in outputs)
            ]
            asked = []
            for due, seen in results:
                step, outcome = self._step(due.output, aspect), seen
                if step.expected != due.expected and seen.read is not None:
                    outcome = bench.judge.telegram(step, Reading(seen.read, signal=seen.signal))
                asked.append((step, outcome))
        self._judge(results, asked)

    def change(self, before: str, after: str) -> float:
        """Make and judge a change of aspect. Gives the slowest output's switching time in ms."""
        __tracebackhide__ = True
        before, after = (self._known("aspect", name, self._leu.aspects) for name in (before, after))
        self.show(before)
        with self._bench() as bench:
            player = Player(bench.controls, self._leu)
            if len(player.watchers) < len(self.outputs):
                raise Unable("The rig has no reader that sees a change on every output.")
            player.aspect = before
            self._lamps, self._aspect = self._leu.aspects[after].lamps, after
            results = player.change(after)
        self._judge(results)
        taken = (m for _, outcome in results for m in outcome.measurements)
        return max((m.value or 0 for m in taken if m.name.startswith("switching_time")), default=0)

    def soak(self, changes: int, *, seed: int) -> None:
        """As `leubench soak`: a failure comes with a short sequence that shows it."""
        __tracebackhide__ = True
        if changes < 1:
            raise InputError("a soak needs at least one change")
        recipe = Recipe(leu=self.id, seed=seed)
        start = SoakStart(project=self._project.name, sources={}, recipe=recipe, changes=changes)
        with self._bench() as bench:
            for output in self.outputs:
                bench.controls.reader(self.id, output)
            soak = Soak(bench.controls, start)
            run = SoakRun(start, soak.tally)
            soak.run(run.add)
            if run.failure:  # The next test should not find the LEU in its faulty state.
                soak.player.start(soak.player.aspect)
            self._aspect = soak.player.aspect
            self._lamps = self._leu.aspects[self._aspect].lamps
        self._gaps |= dict.fromkeys(run.decided().open)
        if run.failure:
            self._note(run.failure.step, run.failure.outcome)
            text = printable("\n".join(failure_lines(run)))
            raise _fault(text, run.failure.step, run.failure.outcome)
        if doubts := told(claim for claim in run.claims() if claim.suspect):
            raise RigError(printable(" ".join(doubts)))

    @contextmanager
    def _bench(self) -> Iterator[Bench]:
        """With this test's lamps lit: dark at first, whatever the test before has left."""
        try:
            with self._rig.using() as bench:
                bench.controls.show(self._leu, self._lamps)
                yield bench
        except Unable as reason:
            raise pytest.skip.Exception(printable(str(reason)), _use_item_location=True) from None

    def _set(self, lamps: LampPattern, aspect: str) -> None:
        self._lamps, self._aspect = lamps, aspect
        with self._rig.using() as bench:
            bench.controls.show(self._leu, lamps)

    def _step(self, output: str, aspect: str) -> Step:
        telegram = self._leu.outputs[output].telegrams.get(aspect)
        return Step(
            part="lab",
            leu=self.id,
            aspect=aspect,
            output=output,
            lamps=self._lamps,
            expected=telegram,
        )

    def _one(self, output: str | None) -> str:
        __tracebackhide__ = True
        if output is None and len(self.outputs) > 1:
            raise InputError(f"name one of the outputs of {self.id}: {', '.join(self.outputs)}")
        return self.outputs[0] if output is None else self._known("output", output, self.outputs)

    def _known(self, what: str, name: object, known: Iterable[str]) -> str:
        __tracebackhide__ = True
        found = find(str(name), known)
        if found is None:
            raise InputError(
                f"{self.id} has no {what} {quote(str(name))}; {choices(str(name), known)}"
            )
        return found


def _demand(results: _Results) -> None:
    __tracebackhide__ = True
    if wrong := [result for result in results if result[1].verdict == "fail"]:
        raise _fault("\n".join(fault_text(*result) for result in wrong), *wrong[0])
    for outcome in (outcome for _, outcome in results if outcome.doubtful):
        raise RigError(printable(outcome.message))
    for _, outcome in results:
        if outcome.verdict != "pass":
            pytest.skip(printable(outcome.message))
