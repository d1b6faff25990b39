"""A run: its entries so far, and the verdict that they add up to."""

from collections import Counter
from dataclasses import dataclass, field

from leubench.evidence import Result
from leubench.verification._entries import Attempt, Devices, End, Entry, Sitting, Start
from leubench.verification._steps import Outcome, Step, Verdict, not_tested


@dataclass
class Run:
    start: Start
    sittings: list[Sitting] = field(default_factory=list)
    devices: list[Devices] = field(default_factory=list)
    attempts: dict[int, list[Attempt]] = field(default_factory=dict)
    end: End | None = None

    def add(self, entry: Entry) -> None:
        if isinstance(entry, Sitting):
            self.sittings.append(entry)
            self.end = None
        elif isinstance(entry, Devices):
            self.devices.append(entry)
        elif isinstance(entry, Attempt):
            self.attempts.setdefault(entry.step, []).append(entry)
        else:
            self.end = entry

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.start.plan.steps

    def outcome(self, index: int) -> Outcome:
        """The last attempt counts, but giving up does not undo a failure."""
        attempts = self.attempts.get(index, ())
        judged = {a.rig: a.outcome for a in attempts if a.outcome.verdict in ("pass", "fail")}
        # Nor does a pass on another rig, which has another LEU.
        outcomes = sorted(judged.values(), key=lambda outcome: outcome.verdict == "fail")
        return (outcomes or [attempt.outcome for attempt in attempts] or [_NOT_REACHED])[-1]

    def rig_of(self, index: int) -> str:
        """The rig on which the outcome that counts was found, where the record names rigs."""
        outcome = self.outcome(index)
        return next((a.rig for a in self.attempts.get(index, ()) if a.outcome is outcome), "")

    def missed_on_a_rig(self) -> list[tuple[Step, Attempt]]:
        """What one rig could not test, while another has judged it."""
        missed = []
        for index, attempts in self.attempts.items():
            judges = {a.rig for a in attempts if a.outcome.verdict in ("pass", "fail")}
            others = (a for a in attempts if a.rig and judges and a.rig not in judges)
            missed += [(self.steps[index], a) for a in others if a.outcome.verdict == "not tested"]
        return missed

    def results(self) -> list[tuple[Step, Outcome]]:
        return [(step, self.outcome(index)) for index, step in enumerate(self.steps)]

    def counts(self) -> Counter[Verdict]:
        return Counter(outcome.verdict for _, outcome in self.results())

    @property
    def simulated(self) -> bool:
        return any(s.simulated for s in self.sittings) or any(d.simulated for d in self.devices)

    @property
    def complete(self) -> bool:
        reached = len(self.attempts) == len(self.steps)
        return self.end is not None and not self.end.trouble and reached

    @property
    def verdict(self) -> Result:
        return self.conclusion()[0]

    def conclusion(self) -> tuple[Result, str]:
        """The verdict, and the reason for it in a sentence."""
        counts = self.counts()
        unread = sum(step.required and o.verdict == "not tested" for step, o in self.results())
        if self.end and self.end.trouble:
            return "error", f"The run is incomplete: {self.end.trouble}"
        if not self.complete or counts["error"]:
            return "error", "The run is incomplete: it did not reach its end."
        if counts["fail"]:
            return "fail", f"{counts['fail']} of {len(self.steps)} steps failed."
        if unread:
            return (
                "error",
                f"The run is incomplete: {unread} of its aspects' telegrams were not read.",
            )
        fixed = [o.verdict for step, o in self.results() if step.action == "fixed"]
        if not self.start.inputs and (unread := fixed.count("not tested")):
            return "error", f"The run is incomplete: {unread} of its fixed balises were not read."
        if not counts["pass"]:
            return "error", "The run is incomplete: no step could be tested."
        if missed := self._outputs_never_read():
            return "error", f"The run is incomplete: nothing was tested on {missed[0]}."
        rest = f"; {counts['not tested']} could not be tested" if counts["not tested"] else ""
        return "pass", f"{counts['pass']} of {len(self.steps)} steps passed{rest}."

    def _outputs_never_read(self) -> list[str]:
        tested: dict[str, bool] = {}
        for step, outcome in self.results():
            if step.leu and step.output and not step.group:
                place = f"{step.place} of {step.leu}"
                tested[place] = tested.get(place, False) or outcome.verdict == "pass"
        return [place for place, passed in tested.items() if not passed]


_NOT_REACHED = not_tested("The run did not get this far.")
