"""A comparison in words, for a terminal, as JSON and as HTML."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from rich import box
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from leubench import documents
from leubench.documents import STYLES, label, plain, verdict_line, verdict_lines
from leubench.evidence import number
from leubench.lab._compare.comparison import Comparison, Pair
from leubench.lab._compare.drift import Drift
from leubench.verification import headline

_WORDS = {
    "same": "SAME",
    "different": "DIFFERENT",
    "failing": "SAME, BUT FAILING",
    "incomplete": "INCOMPLETE, no verdict",
}
_COLUMNS = ("Place", "Quantity", "Old", "New", "Tolerance", "Result", "Values")
_MOST_STEPS, _MOST_FIELDS = 12, 6


def conclusion(comparison: Comparison) -> tuple[str, str, str]:
    """Headline, run verdict and reason."""
    likeness, reason = comparison.conclusion()
    verdict = comparison.decided()
    line = verdict_line(verdict, comparison.simulated, comparison.observed, _WORDS[likeness])
    return line, verdict.result, reason


def _verdicts(pair: Pair) -> str:
    old, new = label(pair.old.verdict), label(pair.new.verdict)
    return f"{old} in both" if old == new else f"{old}, now {new}"


def _remarks(pair: Pair) -> list[str]:
    lines = []
    if pair.telegram_changed and not pair.differences:
        silent = "old" if pair.new.read else "new"
        lines.append(f"In the {silent} run, no telegram was sent.")
    if outcome := next((o for o in (pair.new, pair.old) if o.verdict == "fail"), None):
        lines.append(f"{'New' if outcome is pair.new else 'Old'} run: {outcome.message}")
    return lines


def _cells(drift: Drift) -> list[str]:
    old, new, allowed = (
        "" if value is None else f"{number(value)} {drift.unit}"
        for value in (drift.old, drift.new, drift.tolerance)
    )
    result = "not compared" if drift.one_sided else "DRIFT" if drift.beyond else "within"
    return [
        drift.place,
        drift.name,
        old or "not measured",
        new or "not measured",
        allowed,
        result,
        drift.basis,
    ]


def _coverage(comparison: Comparison) -> dict[str, Sequence[Pair]]:
    groups = {
        "Tested in the old run only": comparison.only_old,
        "Tested in the new run only": comparison.only_new,
        "Tested in neither run": comparison.neither,
    }
    return {title: pairs for title, pairs in groups.items() if pairs}


def comparison_summary(comparison: Comparison) -> Iterator[RenderableType]:
    yield plain(f"Old: {comparison.old.title}", "bold")
    yield plain(f"New: {comparison.new.title}", "bold")
    for pair in comparison.changed[:_MOST_STEPS]:
        yield plain(f"{pair.step.title}:  {_verdicts(pair)}", STYLES["fail"])
        changes = sorted(pair.differences, key=lambda c: c.effect != "less restrictive")
        lines = [
            f"{c.where} {c.field}: was {c.expected}, is {c.read}  "
            f"({c.effect.upper() if c.effect == 'less restrictive' else f'effect: {c.effect}'})"
            for c in changes[:_MOST_FIELDS]
        ]
        yield from (Padding.indent(plain(line), 6) for line in [*lines, *_remarks(pair)])
    if more := len(comparison.changed[_MOST_STEPS:]):
        yield Text(f"... and {more} more changed steps; see the HTML or JSON.")
    if telling := [drift for drift in comparison.drifts if drift.beyond or drift.one_sided]:
        table = Table(*_COLUMNS, box=box.SIMPLE_HEAD)
        for column in table.columns:
            column.overflow = "fold"
        for drift in telling:
            table.add_row(*map(plain, _cells(drift)))
        yield table
    for title, pairs in _coverage(comparison).items():
        named = "; ".join(pair.step.label for pair in pairs[:3])
        rest = f"; and {len(pairs) - 3} more" if len(pairs) > 3 else ""
        yield plain(f"{title}: {named}{rest}.", "yellow")
    yield from (plain(note, "yellow") for note in comparison.notes())
    likeness, reason = comparison.conclusion()
    marks = (comparison.simulated, comparison.observed)
    yield from verdict_lines(comparison.decided(), reason, *marks, _WORDS[likeness])


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    def steps(pairs: Sequence[Pair]) -> list[dict[str, Any]]:
        return [
            {
                **pair.step.model_dump(include={"part", "leu", "aspect", "output"}),
                "title": pair.step.title,
                **{
                    name: outcome.model_dump(mode="json", include={"verdict", "message", "read"})
                    for name, outcome in (("old", pair.old), ("new", pair.new))
                },
                "telegram_changed": pair.telegram_changed,
                "effect": pair.effect,
                "differences": [
                    {
                        "where": c.where,
                        "field": c.field,
                        "old": c.expected,
                        "new": c.read,
                        "effect": c.effect,
                    }
                    for c in pair.differences
                ],
            }
            for pair in pairs
        ]

    likeness, reason = comparison.conclusion()
    return {
        "verdict": likeness,
        "simulated": comparison.simulated,
        "observed": comparison.observed,
        "reason": reason,
        "not_covered": comparison.decided().not_covered,
        **{
            name: {
                "label": side.label,
                "firmware": side.firmware,
                "simulated": side.run.simulated,
                "verdict": side.run.verdict,
                "record": side.hash,
            }
            for name, side in (("old", comparison.old), ("new", comparison.new))
        },
        "same": len(comparison.same),
        "changed": steps(comparison.changed),
        "only_old": steps(comparison.only_old),
        "only_new": steps(comparison.only_new),
        "neither": steps(comparison.neither),
        "measurements": [asdict(drift) for drift in comparison.drifts],
        "notes": list(comparison.notes()),
    }


def comparison_html(comparison: Comparison) -> bytes:
    drifts = sorted(comparison.drifts, key=lambda drift: (not drift.beyond, not drift.one_sided))
    return documents.page(
        "leubench.lab",
        "comparison.html",
        verdict_of=headline,
        comparison=comparison,
        simulated=comparison.simulated,
        word=_WORDS[comparison.conclusion()[0]],
        changed=[(pair, _verdicts(pair), _remarks(pair)) for pair in comparison.changed],
        columns=_COLUMNS,
        drifts=[(drift, _cells(drift)) for drift in drifts],
        coverage=_coverage(comparison),
    )
