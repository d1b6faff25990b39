"""Checking a project against the design rules."""

from dataclasses import dataclass
from typing import Literal

from leubench import rules
from leubench.evidence import Result
from leubench.library._arguments import Place, as_flag, as_path, as_project, public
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


@public
def check_project(
    project: Project | Place,
    *,
    waivers: Place | None = None,
    strict: bool = False,
    subset_040: bool = False,
) -> CheckResult:
    """As `leubench check`."""
    more = () if waivers is None else load_waivers(as_path("waivers", waivers))
    report = rules.check(as_project(project), more, subset_040=as_flag("subset_040", subset_040))
    verdict = report.decided(strict=as_flag("strict", strict))
    return CheckResult(
        verdict.result,
        tuple(
            Finding(f.rule, f.clause, f.level, f.object, f.message, bool(f.waiver))
            for f in report.findings
        ),
        tuple(verdict.not_covered),
    )
