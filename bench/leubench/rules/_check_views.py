"""What the design rules found, for a terminal and for other programs."""

import textwrap
from collections.abc import Iterator

from leubench.project import Project
from leubench.rules._check import Finding, Report

_LABELS = {"demanded": "FAIL", "recommended": "ADVICE", "note": "NOTE"}
_SHOWN = 6


def check_json(project: Project, report: Report, strict: bool) -> dict[str, object]:
    return {
        "verdict": "pass" if report.passes(strict=strict) else "fail",
        "not_covered": report.decided().not_covered,
        "complete": report.complete,
        "project": project.name,
        "sources": project.sources,
        "findings": [{**vars(f), "waiver": f.waiver and vars(f.waiver)} for f in report.findings],
        "not_checked": [
            {"rule": o.rule.id, "clause": o.rule.clause, "reason": reason, "objects": list(objects)}
            for o in report.outcomes
            for reason, objects in o.unchecked.items()
        ],
        "unused_waivers": [{**vars(waiver), "why": why} for waiver, why in report.unused],
        "rules": [
            {"rule": o.rule.id, "clause": o.rule.clause, "text": o.rule.text}
            | {"status": o.status, "checked": o.checked}
            for o in report.outcomes
        ],
    }


def _finding(finding: Finding) -> Iterator[str]:
    label = "WAIVED" if finding.waiver else _LABELS[finding.level]
    figures = (
        f"{word}{figure:.10g} {finding.unit}".rstrip()
        for word, figure in (("", finding.value), ("limit ", finding.limit))
        if figure is not None
    )
    yield f"{label:7} {finding.object}  [{finding.rule}, {finding.clause}]"
    yield "        " + ": ".join(filter(None, (finding.message, ", ".join(figures))))
    if finding.waiver:
        yield f"        Waived ({finding.waiver.source}): {finding.waiver.reason}"


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        text, 100, initial_indent=" " * 8, subsequent_indent=" " * 8, break_on_hyphens=False
    )


def _not_checked(report: Report, every: bool) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    for outcome in report.outcomes:
        for reason, objects in outcome.unchecked.items():
            names = list(objects)
            if not every and len(names) > _SHOWN:
                names[_SHOWN - 1 :] = [f"{len(names) - _SHOWN + 1} more"]
            said = f"{outcome.rule.id} ({'; '.join(names)})" if names else outcome.rule.id
            by_reason.setdefault(reason, []).append(said)
    for reason, rules in by_reason.items():
        yield f"NOT CHECKED: {reason}"
        yield from _wrapped(", ".join(rules))


def check_lines(project: Project, report: Report, strict: bool, every: bool) -> Iterator[str]:
    yield project.name
    if every:
        for outcome in report.outcomes:
            rule = outcome.rule
            yield f"{outcome.status:17}{outcome.checked:6}  {rule.id:24}{rule.clause}"
    order = list(_LABELS)
    for finding in sorted(report.findings, key=lambda f: (bool(f.waiver), order.index(f.level))):
        yield from _finding(finding)
    for waiver, why in report.unused:
        yield f"UNUSED  waiver of {waiver.rule} for {waiver.object} ({waiver.source})"
        yield f"        {why}"
    yield from _not_checked(report, every)
    partly = sum(bool(outcome.unchecked) for outcome in report.outcomes)
    idle = sum(outcome.status == "nothing to check" for outcome in report.outcomes)
    found = [outcome for outcome in report.outcomes if outcome.findings]
    waived = sum(finding.waiver is not None for finding in report.findings)
    yield ""
    if any("SUBSET-040" in o.rule.clause and o.rule.level != "demanded" for o in found):
        yield "SUBSET-040 is taken as advice. If it binds this line, use --subset-040."
    yield (
        f"Rules: {len(report.outcomes) - partly - idle} checked, "
        f"{partly} not or only partly checked, {idle} with nothing to check."
    )
    yield (
        f"Findings: {len(report.open('demanded'))} against what is demanded, "
        f"{len(report.open('recommended'))} against what is recommended, {waived} waived."
    )
    if not report.passes(strict=strict):
        yield "FAIL"
    else:
        yield "PASS" if report.complete else "PASS, for what was checked"
