"""Applying every rule to a project, and the waivers to what they find."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite
from typing import Literal

from leubench.base import choices, fold, quote
from leubench.evidence import Claim, Verdict, decide
from leubench.project import Project, Waiver
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._checks import load_rules
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import index
from leubench.rules._rule import DEMANDED, RECOMMENDED, Breach, Level, Rule, name_of

Status = Literal["findings", "not checked", "partly checked", "ok", "nothing to check"]


@dataclass(frozen=True)
class Finding:
    rule: str
    clause: str
    level: Level
    object: str
    message: str
    value: float | None
    limit: float | None
    unit: str
    waiver: Waiver | None = None


@dataclass
class Outcome:
    """What one rule came to."""

    rule: Rule
    checked: int = 0
    findings: list[Finding] = field(default_factory=list)
    unchecked: dict[str, dict[str, None]] = field(default_factory=dict)
    """The objects, by reason. A reason without objects holds for the whole rule."""

    @property
    def status(self) -> Status:
        if self.findings:
            return "findings"
        if self.unchecked:
            return "partly checked" if self.checked else "not checked"
        return "ok" if self.checked else "nothing to check"


@dataclass(frozen=True)
class Report:
    outcomes: Sequence[Outcome]
    unused: Sequence[tuple[Waiver, str]]
    """Waivers that match nothing, with the reason."""

    @property
    def findings(self) -> list[Finding]:
        return [finding for outcome in self.outcomes for finding in outcome.findings]

    def open(self, level: Level) -> list[Finding]:
        return [f for f in self.findings if f.level == level and f.waiver is None]

    @property
    def complete(self) -> bool:
        return not any(outcome.unchecked for outcome in self.outcomes)

    def claims(self, strict: bool) -> Iterator[Claim]:
        """With `strict`, recommendations are kept too, and each waiver has its use."""
        for finding in [*self.open(DEMANDED), *self.open(RECOMMENDED) * strict]:
            yield Claim(finding.object, "refuted", finding.message)
        yield from (Claim(waiver.rule, "refuted", why) for waiver, why in self.unused if strict)
        for outcome in self.outcomes:
            if outcome.checked:
                yield Claim(outcome.rule.id, "proven")
            yield from (
                Claim(outcome.rule.id, reason=f"Not checked: {why}.") for why in outcome.unchecked
            )

    def decided(self, *, strict: bool = False) -> Verdict:
        return decide(self.claims(strict))

    def passes(self, *, strict: bool = False) -> bool:
        return self.decided(strict=strict).result == "pass"


def check(project: Project, waivers: Iterable[Waiver] = (), *, subset_040: bool = False) -> Report:
    """`subset_040` demands those rules, even if the project does not."""
    network = Network(project)
    rules = load_rules(subset_040=subset_040 or project.subset_040)
    outcomes = [_apply(rule, network) for rule in rules]
    return Report(outcomes, _waive(outcomes, [*project.waivers, *waivers]))


def _apply(rule: Rule, network: Network) -> Outcome:
    outcome = Outcome(rule)
    try:
        subjects = list(rule.subjects(network))
    except UnknownError as error:
        outcome.unchecked[str(error)] = {}
        return outcome
    findings: dict[Finding, None] = {}
    for subject in subjects:
        network.doubts.clear()
        try:
            for breach in rule.check(network, subject):
                findings[_finding(rule, breach, subject)] = None
        except UnknownError as error:
            network.doubts.append(str(error))
        outcome.checked += not network.doubts
        for reason in network.doubts:
            outcome.unchecked.setdefault(reason, {})[name_of(subject)] = None
    outcome.findings = list(findings)
    return outcome


def _finding(rule: Rule, breach: Breach, subject: object) -> Finding:
    value, limit = (
        round(x, 2) if x is not None and isfinite(x) else None for x in (breach.value, breach.limit)
    )
    level, name = breach.level or rule.level, breach.object or name_of(subject)
    return Finding(rule.id, rule.clause, level, name, breach.message, value, limit, breach.unit)


def _waive(outcomes: Sequence[Outcome], waivers: Sequence[Waiver]) -> list[tuple[Waiver, str]]:
    by_target = index(waivers, lambda waiver: (fold(waiver.rule), fold(waiver.object)))
    used, other_value = set(), set()
    for outcome in outcomes if waivers else ():
        for number, finding in enumerate(outcome.findings):
            for waiver in by_target[finding.rule, fold(finding.object)]:
                if waiver.value in (None, finding.value):
                    outcome.findings[number] = replace(finding, waiver=waiver)
                    used.add(waiver)
                else:
                    other_value.add(waiver)
    rules = [outcome.rule.id for outcome in outcomes]

    def reason(waiver: Waiver) -> str:
        if fold(waiver.rule) not in rules:
            return f"there is no rule {quote(waiver.rule)}; {choices(waiver.rule, rules)}"
        if waiver in other_value:
            return "the finding no longer has the value that was waived"
        return "the rule found nothing for this object"

    return [(waiver, reason(waiver)) for waiver in waivers if waiver not in used]
