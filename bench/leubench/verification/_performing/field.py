"""The field procedure: a person moves the one reader, and has the interlocking set the aspects."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from leubench.base import InputError, Operator, fold, read_bytes
from leubench.project import LampPattern, Leu, Project
from leubench.rig import DeviceSpec, Reading, Rig
from leubench.telegram import TelegramError, only_telegram_in
from leubench.verification._entries import Devices
from leubench.verification._performing.controls import PASTED, Controls, Unable
from leubench.verification._performing.readings import reading_of
from leubench.verification._performing.wiring import check_lamps
from leubench.verification._planning.plan import NEED_LAMPS
from leubench.verification._planning.walk import reader_place
from leubench.verification._steps import Outcome, Step

_LONGEST_REASON = 1000


class FieldControls(Controls):
    """Asks the operator for whatever the rig does not have: lamps, reader, cable relays."""

    def __init__(self, project: Project, rig: Rig, operator: Operator) -> None:
        super().__init__(project, rig)
        self._operator = operator
        self._at: str | None = None
        self._disconnected = False
        self._skipped: dict[str, str] = {}
        self._step = Step(part="")
        self._named = ""
        """The aspect that was last asked for, where its lamps are not known."""

    def check(self, steps: Sequence[Step]) -> None:
        for name in dict.fromkeys(step.leu for step in steps if step.leu and self.rig.spec.lamps):
            check_lamps(self.project.leus[name], self.rig.spec)

    def open(self, leus: Sequence[Leu]) -> Devices:
        if portable := self.rig.spec.portable_reader:
            self.rig.device(portable)
        return super().open(leus)

    def begin(self, step: Step) -> None:
        self._step = step
        if step.part in NEED_LAMPS and not self.rig.spec.lamps:
            raise Unable(
                "This needs a lamp simulator; in the field the interlocking sets the lamps."
            )
        if step.action == "unpower":
            self._supply()

    def _refuse_cable_reader(self, leu: str, output: str) -> None:
        reader = self._own_reader(leu, output)
        if reader is not PASTED and self.rig.reader(reader).interface() == "c":
            raise Unable("The reader is on the LEU's cable, not at the balise or loop.")

    def start_afresh(self) -> None:
        super().start_afresh()
        self._at = None

    def again(self, step: Step, outcome: Outcome, reason: str) -> str | None:
        # Only now, with the outcome on disk: the operator may stop at any question.
        while self._disconnected:
            self._disconnected = bool(self._ask("Enter when it is connected again"))
        if (
            outcome.verdict in ("pass", "not tested") and not outcome.doubtful
        ) or step.action == "group":
            return None
        otherwise = "end the run" if outcome.verdict == "error" else "continue"
        while (answer := self._ask(f"r to retry, Enter to {otherwise}, q to stop")) != "r":
            if not answer:
                return None
        self.start_afresh()
        if outcome.verdict == "fail":
            return self._reason("Why may it be repeated? The report will say so")
        return reason

    def _reason(self, question: str) -> str:
        while not (reason := self._ask(question)):
            pass
        return reason[:_LONGEST_REASON]

    def _ask(self, question: str) -> str:
        answer = self._operator.ask(question).strip()
        if fold(answer) in ("q", "quit"):
            raise KeyboardInterrupt
        return {"retry": "r", "skip": "s", "r": "r", "s": "s"}.get(fold(answer), answer)

    def _skip(self) -> Unable:
        return Unable(f"Skipped by the operator: {self._reason('Why is it skipped?')}")

    def _request(self, action: str) -> None:
        while answer := self._ask(f"{action} Enter when done, s to skip, q to stop"):
            if answer == "s":
                raise self._skip()

    def _go_to_step(self) -> None:
        place = reader_place(self.project, self._step)[-1]
        if place != self._at and place not in self._skipped:
            try:
                self._request(f"Put the reader on {place}.")
                self._at = place
            except Unable as reason:
                self._skipped[place] = str(reason)
        if place in self._skipped:
            raise Unable(self._skipped[place])

    def _own_reader(self, leu: str, output: str) -> DeviceSpec:
        spec = self.rig.spec
        return next(iter(spec.readers_of(leu, output)), spec.portable_reader or PASTED)

    def reader(self, leu: str, output: str, *, beyond_cable: bool = False) -> DeviceSpec:
        if beyond_cable:
            self._refuse_cable_reader(leu, output)
        self._go_to_step()
        return self._own_reader(leu, output)

    def reader_that_is(self, kind: Any, leu: str, output: str) -> DeviceSpec | None:
        """Only the reader in the operator's hand is known to be at the right place."""
        reader = self._own_reader(leu, output)
        here = (leu, output) == (self._step.leu, self._step.output)
        return self.reader(leu, output) if here and issubclass(reader.factory, kind) else None

    def fixed_reader(self, group: str, number: str) -> DeviceSpec:
        spec = self.rig.spec
        reader = spec.fixed_reader(group, number) or spec.portable_reader or PASTED
        if reader is not PASTED and self.rig.reader(reader).interface() == "c":
            raise Unable("A fixed balise has no cable, and the reader is one for Interface C.")
        self._go_to_step()
        return reader

    def show(self, leu: Leu, pattern: LampPattern, beside: int = 0) -> None:
        if self.rig.spec.lamps:
            super().show(leu, pattern, beside)
            return
        step = self._step
        named = "" if leu.lamps_known else step.before or step.aspect
        if (self._showing, self._named) != ((leu.wired_as, pattern), named):
            self._showing = None
            signal = f"signal {leu.signal}" if leu.signal else f"the signal of {leu.id}"
            aspect = step.aspect if step.required else leu.aspect_of(pattern)
            wanted = named or f"{aspect} ({pattern.in_words})"
            self._request(f"Have {signal} show {wanted}, and see that it does.")
            self._showing, self._named = (leu.wired_as, pattern), named

    def read(self, spec: DeviceSpec) -> Reading:
        if spec is not PASTED:
            return super().read(spec)
        while True:
            answer = self._ask("Read now. Paste the telegram or give @FILE; none, s or q")
            if answer == "s":
                raise self._skip()
            if fold(answer) == "none":
                return Reading()
            try:
                return reading_of(_imported(answer[1:]) if answer.startswith("@") else answer)
            except (InputError, TelegramError) as error:
                self._operator.say(f"That is not a telegram: {error}")

    @contextmanager
    def cable_cut(self, leu: str, output: str) -> Iterator[None]:
        if self.rig.spec.cable(leu, output):
            with super().cable_cut(leu, output):
                yield
            return
        self._request(f"Disconnect the cable from output {output} of {leu}.")
        try:
            yield
        finally:
            self._operator.say(f"RECONNECT THE CABLE to output {output} of {leu}.")
        self._disconnected = True


def _imported(name: str) -> str:
    path = Path(name.strip().strip('"'))
    return only_telegram_in(read_bytes(path), path).hex
