"""Checking a project against the design rules."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from leubench import rules
from leubench.evidence import Result
from leubench.library._arguments import Place, as_project
from leubench.project import Project, load_waivers


@dataclass(frozen=True)
class Finding:
    rule: str
    clause: str
    level: Literal["demanded", "recommended", "note"]
    object: str
    message: str
    waived: bool


@dataclass(frozen=True)
class CheckResult:
    verdict: Result
    findings: tuple[Finding, ...]
    not_covered: tuple[str, ...]


def check_project(
    project: Project | Place,
    *,
    waivers: Place | None = None,
    strict: bool = False,
    subset_040: bool = False,
) -> CheckResult:
    """As `leubench check`."""
    report = rules.check(
        as_project(project), load_waivers(Path(waivers)) if waivers else (), subset_040=subset_040
    )
    return CheckResult(
        "pass" if report.passes(strict=strict) else "fail",
        tuple(
            Finding(f.rule, f.clause, f.level, f.object, f.message, bool(f.waiver))
            for f in report.findings
        ),
        tuple(f"{each.rule.id}: {why}" for each in report.outcomes for why in each.unchecked),
    )
