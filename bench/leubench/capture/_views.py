"""A capture's analysis for a terminal, and for other programs."""

from collections.abc import Iterator
from dataclasses import asdict

from rich import box
from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text

from leubench.capture._procedure import Examined
from leubench.documents import plain, unbroken, verdict_lines
from leubench.evidence import Measurement, number, told

_STYLES = {"pass": "green", "fail": "bold red", "not measurable": "yellow", "not judged": "dim"}
_MOST_GROUNDS = 3


def capture_json(examined: Examined) -> dict[str, object]:
    analysis, source = examined.analysis, examined.source
    return {
        "verdict": examined.verdict.result,
        "not_covered": examined.verdict.not_covered,
        "telegrams": [
            {
                "user_data": telegram.user_data.hex,
                "inverted": telegram.inverted,
                "start_s": round(telegram.start_s, 9),
                "end_s": round(telegram.end_s, 9),
                "separating_bits": telegram.separating_bits,
                "overheard": telegram.overheard,
            }
            for telegram in analysis.telegrams
        ],
        "measurements": [asdict(measurement) for measurement in analysis.measurements],
        "channel": source.channel,
        "sample_rate": source.rate,
        "duration_s": round(analysis.duration_s, 9),
        "signal": analysis.signal,
        "coverage": analysis.coverage,
        "unusable": analysis.unusable,
        "test_load": examined.test_load,
    }


def capture_notes(examined: Examined) -> Iterator[str]:
    """What a person must be told beside the JSON."""
    if examined.load_assumed and examined.analysis.signal:
        yield _assumption(examined)
    if examined.verdict.result != "pass":
        yield _reason(examined)


def _assumption(examined: Examined) -> str:
    return f"The test load is taken to be {examined.test_load:g} ohms. Use --test-load for another."


def _reason(examined: Examined) -> str:
    grounds = examined.verdict.grounds
    if examined.verdict.result == "pass":
        kept = sum(each.verdict == "pass" for each in examined.analysis.measurements)
        return "Every telegram is valid" + f", and {kept} limits are kept" * (kept > 1) + "."
    failed = examined.verdict.result == "fail"
    texts = list(dict.fromkeys(claim.reason for claim in grounds)) if failed else told(grounds)
    more = len(texts) - _MOST_GROUNDS
    return " ".join([*texts[:_MOST_GROUNDS], *[f"Further causes: {more}."] * (more > 0)])


def capture_lines(examined: Examined) -> Iterator[RenderableType]:
    analysis, source, file = examined.analysis, examined.source, examined.path
    about = f"{analysis.duration_s * 1e3:.4g} ms at {source.rate / 1e6:.6g} MS/s"
    yield unbroken(f"{file}, channel {source.channel}: {about}\n")
    for count, telegram in enumerate(analysis.telegrams, 1):
        notes = ["long" if telegram.user_data.is_long else "short"]
        notes += ["inverted"] * telegram.inverted + ["from a second balise"] * telegram.overheard
        notes += [f"{telegram.start_s * 1e3:.3f} to {telegram.end_s * 1e3:.3f} ms"]
        if telegram.separating_bits is not None:
            notes += [f"after {telegram.separating_bits} separating bits"]
        yield plain(f"Telegram {count}: {', '.join(notes)}", "bold")
        yield unbroken(telegram.user_data.hex)
    if analysis.signal:
        yield _table(analysis.measurements)
        if examined.load_assumed:
            yield plain(_assumption(examined))
        # The reasons of the others stand in the list of what is not covered.
        for each in analysis.measurements:
            if each.reason and each.verdict == "fail":
                yield plain(f"{each.name}: {each.reason}.")
    yield from verdict_lines(examined.verdict, _reason(examined))


def _table(measurements: list[Measurement]) -> Table:
    table = Table(
        Column("Measurement", no_wrap=True),
        Column("Value", justify="right", no_wrap=True),
        Column("Unit", no_wrap=True),
        Column("Limits", overflow="fold"),
        Column("SUBSET-036", no_wrap=True),
        Column("Verdict", overflow="fold"),
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
    )
    for each in measurements:
        table.add_row(
            each.name,
            number(each.value),
            each.unit,
            each.limits,
            each.clause.removeprefix("SUBSET-036 "),
            Text(each.verdict, _STYLES[each.verdict]) if each.applies else Text("none seen", "dim"),
        )
    return table
