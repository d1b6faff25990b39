"""A run: its entries so far, and the verdict that they add up to."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

from leubench.evidence import Claim, Result, Verdict, decide, some, told
from leubench.verification._claims import signal_claims, step_claims, unjudged_limits
from leubench.verification._entries import Attempt, Devices, End, Entry, Sitting, Start
from leubench.verification._steps import Outcome, Step, StepVerdict, not_tested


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

    @property
    def by_first_rules(self) -> bool:
        """It was judged when format version 1 was current, and keeps the verdict that it had."""
        return bool(self.sittings) and all(each.rules == 1 for each in self.sittings)

    def outcome(self, index: int) -> Outcome:
        """What stands after all attempts. Each rig has an LEU of its own, so the worst counts."""
        return _worst(self._standing(index))

    def results_by_rig(self) -> dict[str, list[tuple[Step, Outcome]]]:
        """For each rig that did steps which another did too. Otherwise all are under no name."""
        standing = [self._standing(index) for index in range(len(self.steps))]
        rigs = sorted({rig for each in standing if len(each) > 1 for rig in each}) or [""]
        return {
            rig: [
                (s, own.get(rig) or _worst(own))
                for s, own in zip(self.steps, standing, strict=True)
            ]
            for rig in rigs
        }

    def _standing(self, index: int) -> dict[str, Outcome]:
        standing: dict[str, Outcome] = {}
        lenient = len(attempts := self.attempts.get(index, ())) > 1 and self.by_first_rules
        for attempt in attempts:
            # A resumed run names no rig, and answers for whichever one had left the step open.
            for rig in [attempt.rig] if attempt.rig or not standing else list(standing):
                old = standing.setdefault(rig, attempt.outcome)
                if lenient:
                    stays = _is_judged(old) and not _is_judged(attempt.outcome)
                else:
                    stays = _outlasts(old, attempt, self.steps[index])
                standing[rig] = old if stays else attempt.outcome
        return standing

    def rig_of(self, index: int) -> str:
        """The rig on which the outcome that counts was found, where the record names rigs."""
        outcome = self.outcome(index)
        return next((a.rig for a in self.attempts.get(index, ()) if a.outcome is outcome), "")

    def missed_on_a_rig(self) -> list[tuple[Step, Attempt]]:
        """What one rig could not test, while another has judged it."""
        missed = []
        for index, attempts in self.attempts.items():
            judges = {a.rig for a in attempts if _is_judged(a.outcome)}
            others = (a for a in attempts if a.rig and judges and not judges & {a.rig, ""})
            missed += [(self.steps[index], a) for a in others if a.outcome.verdict == "not tested"]
        return missed

    def results(self) -> list[tuple[Step, Outcome]]:
        return [(step, self.outcome(index)) for index, step in enumerate(self.steps)]

    def counts(self) -> Counter[StepVerdict]:
        return Counter(outcome.verdict for _, outcome in self.results())

    @property
    def simulated(self) -> bool:
        return any(s.simulated for s in self.sittings) or any(d.simulated for d in self.devices)

    @property
    def strict(self) -> bool:
        return any(sitting.strict for sitting in self.sittings)

    @property
    def complete(self) -> bool:
        reached = len(self.attempts) == len(self.steps)
        return self.end is not None and not self.end.trouble and reached

    def claims(self) -> Iterator[Claim]:
        plan, results = self.start.plan, self.results()
        if self.by_first_rules:
            plan = plan.model_copy(update={"for_fixed_balises": False})
        yield from step_claims(plan, results)
        missed = Counter(
            (attempt.rig, attempt.outcome.message, plan.is_essential(step))
            for step, attempt in self.missed_on_a_rig()
        )
        for (rig, why, essential), count in missed.items():
            yield Claim(f"Not tested on {rig}: {count} steps", reason=why, essential=essential)
        on_any_rig = (c for each in self.results_by_rig().values() for c in signal_claims(each))
        for claim in dict.fromkeys(on_any_rig):
            if not self.by_first_rules:
                yield claim
            elif claim.state != "refuted":
                yield replace(claim, suspect=False)
        yield from (claim for sitting in self.sittings for claim in sitting.claims)
        yield from plan.left_out

    def decided(self) -> Verdict:
        errors = self.by_first_rules and self.counts()["error"] > 0
        return decide(
            self.claims(),
            scope=self.start.plan.scope,
            broken_off=errors or not self.complete,
            strict=self.strict,
        )

    @property
    def verdict(self) -> Result:
        return self.decided().result

    def conclusion(self) -> tuple[Result, str]:
        """The verdict, and the reason for it in a sentence."""
        verdict, counts = self.decided(), self.counts()
        failed = f"{counts['fail']} of {len(self.steps)} steps failed."
        grounds = some(told(verdict.grounds), " ")
        if not self.complete:
            cause = (self.end and self.end.trouble) or "it did not reach its end."
            return "error", f"The run is incomplete: {cause}" + f" {failed}" * bool(counts["fail"])
        if verdict.result == "fail":
            return "fail", failed if counts["fail"] else grounds
        if verdict.result == "error":
            return "error", f"The run is incomplete: {grounds or 'no step could be tested.'}"
        rest = f"; {counts['not tested']} could not be tested" * bool(counts["not tested"])
        limits = ", ".join(unjudged_limits(list(chain(*self.results_by_rig().values()))))
        passed = f"{counts['pass']} of {len(self.steps)} steps passed{rest}."
        return "pass", passed + f" Not judged against the project's limit: {limits}." * bool(limits)


def _is_judged(outcome: Outcome) -> bool:
    return outcome.verdict in ("pass", "fail")


def _gravity(outcome: Outcome) -> int:
    return 2 if outcome.doubtful else ("not tested", "pass", "error", "fail").index(outcome.verdict)


def _worst(standing: dict[str, Outcome]) -> Outcome:
    return max(standing.values(), key=_gravity, default=_NOT_REACHED)


def _outlasts(old: Outcome, attempt: Attempt, step: Step) -> bool:
    """Evidence against a device does not expire, and not trying again undoes nothing."""
    new = attempt.outcome
    if old.verdict == "fail":
        return not (attempt.retry_reason and _is_judged(new))
    if old.doubtful:
        return not new.settles(old)
    # A lab's test may report several times, and its later parts say nothing on the earlier ones.
    return _gravity(new) < _gravity(old) and (step.action == "test" or not _gravity(new))


_NOT_REACHED = not_tested("The run did not get this far.")
