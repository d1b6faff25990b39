"""A capture's analysis for a terminal, and for other programs."""

import math
from collections.abc import Iterator
from dataclasses import asdict

from rich import box
from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text

from leubench.capture._procedure import Examined
from leubench.documents import plain, unbroken
from leubench.evidence import Measurement, number
from leubench.waveform import Analysis

_STYLES = {"pass": "green", "fail": "bold red", "not measurable": "yellow", "not judged": "dim"}


def capture_json(examined: Examined) -> dict[str, object]:
    analysis, source = examined.analysis, examined.source
    return {
        "telegrams": [
            {
                "user_data": telegram.user_data.hex,
                "inverted": telegram.inverted,
                "start_s": round(telegram.start_s, 9),
                "end_s": round(telegram.end_s, 9),
                "separating_bits": telegram.separating_bits,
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
    }


def no_telegram(analysis: Analysis) -> str:
    if analysis.unusable:
        return f"No telegram, but this capture cannot tell: {analysis.unusable}."
    if analysis.signal:
        return "No telegram: there is a data signal, but its bits are no valid telegram."
    return "No telegram: there is no data signal. Check --interface and --channel."


def capture_lines(examined: Examined) -> Iterator[RenderableType]:
    analysis, source, file = examined.analysis, examined.source, examined.path
    about = f"{analysis.duration_s * 1e3:.4g} ms at {source.rate / 1e6:.6g} MS/s"
    yield unbroken(f"{file}, channel {source.channel}: {about}\n")
    for count, telegram in enumerate(analysis.telegrams, 1):
        notes = ["long" if telegram.user_data.is_long else "short"]
        notes += ["inverted"] * telegram.inverted
        notes += [f"{telegram.start_s * 1e3:.3f} to {telegram.end_s * 1e3:.3f} ms"]
        if telegram.separating_bits is not None:
            notes += [f"after {telegram.separating_bits} separating bits"]
        yield plain(f"Telegram {count}: {', '.join(notes)}", "bold")
        yield unbroken(telegram.user_data.hex)
    if not analysis.telegrams:
        yield plain(no_telegram(analysis), "bold red")
    elif analysis.coverage < 0.99:
        share = math.floor(analysis.coverage * 100)
        yield plain(f"Telegrams fill only {share} % of the capture.", "yellow")
    if not analysis.signal:
        return
    yield _table(analysis.measurements)
    reasons: dict[str, list[str]] = {}
    for measurement in analysis.measurements:
        if measurement.reason:
            reasons.setdefault(measurement.reason, []).append(measurement.name)
    for reason, names in reasons.items():
        yield plain(f"{', '.join(names)}: {reason}.")
    verdicts = [measurement.verdict for measurement in analysis.measurements]
    counts = [f"{verdicts.count(verdict)} {verdict}" for verdict in _STYLES if verdict in verdicts]
    yield plain(f"Measurements: {', '.join(counts)}.", "bold")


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
            Text(each.verdict, _STYLES[each.verdict]),
        )
    return table
