"""`leubench capture`: the telegrams and electrical measurements in a capture file."""

import math
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from leubench.base import InputError, printable, quote
from leubench.cli._output import FAILED, PASSED, console, print_json, tell
from leubench.evidence import number

if TYPE_CHECKING:
    from rich.table import Table

    from leubench.evidence import Measurement
    from leubench.waveform import Analysis, Capture, TestLoad

_STYLES = {"pass": "green", "fail": "bold red", "not measurable": "yellow", "not judged": "dim"}


class Interface(StrEnum):
    C = "c"
    AIR = "air"


def capture(
    file: Annotated[Path, typer.Argument(help="A CSV export, WAV, sigrok or SigMF file.")],
    interface: Annotated[
        Interface,
        typer.Option(case_sensitive=False, help="The LEU's cable, or a loop in the air gap."),
    ],
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="Name or number; by default the first.")
    ] = None,
    sample_rate: Annotated[
        str | None, typer.Option(metavar="RATE", help="Such as 20M, where the file lacks it.")
    ] = None,
    full_scale: Annotated[
        str | None,
        typer.Option(metavar="VOLTS", help="The voltage at full scale, where the file lacks it."),
    ] = None,
    test_load: Annotated[
        str,
        typer.Option(
            metavar="OHMS",
            help='The load across Interface C: "standard" for the one that each limit names, '
            'a resistance, or "none" to measure without judging.',
        ),
    ] = "standard",
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the signal into this SVG file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Find the telegrams in a waveform capture and measure it against SUBSET-036."""
    from leubench.waveform import analyse_capture, open_capture

    load = _load(test_load)
    if plot and plot.suffix.lower() != ".svg":
        raise InputError("--plot writes SVG, so the name must end in .svg", plot)
    source = open_capture(
        file,
        channel=channel,
        sample_rate=None if sample_rate is None else _rate(sample_rate),
        full_scale=None if full_scale is None else _positive("--full-scale", full_scale, "v"),
    )
    if channel is None and len(source.channels) > 1:
        others = ", ".join(source.channels[1:])
        tell(f"Reading channel {source.channel}. Use --channel for another: {others}.")
    analysis = analyse_capture(source, "c" if interface == "c" else "air", test_load=load)
    if plot:
        _draw(analysis, plot, f"{file.name}, channel {source.channel}")
    if as_json:
        print_json(_document(analysis, source))
    else:
        _show(analysis, source, file)
    if not analysis.telegrams and as_json:
        tell(_no_telegram(analysis))
    broken = any(measurement.verdict == "fail" for measurement in analysis.measurements)
    raise typer.Exit(FAILED if broken or not analysis.telegrams else PASSED)


def _positive(option: str, text: str, *units: str) -> float:
    digits = text.strip().casefold().replace(",", ".")
    for unit in units:
        digits = digits.removesuffix(unit)
    try:
        value = float(digits)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"{option} takes a positive number, not {quote(text)}")
    return value


def _rate(text: str) -> float:
    from leubench.waveform import parse_rate

    if not (rate := parse_rate(text)):
        raise InputError(f"--sample-rate takes a rate such as 20e6 or 20M, not {quote(text)}")
    return rate


def _load(text: str) -> "TestLoad":
    match text.strip().casefold():
        case "standard":
            return "standard"
        case "none":
            return None
        case _:
            return _positive('--test-load, if not "standard" or "none",', text, "s", "ohm", "ω")


def _draw(analysis: "Analysis", path: Path, heading: str) -> None:
    from leubench.waveform import render_sheet

    try:
        path.write_text(render_sheet(analysis.plots(), heading), encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


def _document(analysis: "Analysis", source: "Capture") -> dict[str, object]:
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


def _no_telegram(analysis: "Analysis") -> str:
    if analysis.unusable:
        return f"No telegram, but this capture cannot tell: {analysis.unusable}."
    if analysis.signal:
        return "No telegram: there is a data signal, but its bits are no valid telegram."
    return "No telegram: there is no data signal. Check --interface and --channel."


def _show(analysis: "Analysis", source: "Capture", file: Path) -> None:
    out = console()
    about = f"{analysis.duration_s * 1e3:.4g} ms at {source.rate / 1e6:.6g} MS/s"
    out.print(printable(f"{file}, channel {source.channel}: {about}\n"), soft_wrap=True)
    for count, telegram in enumerate(analysis.telegrams, 1):
        notes = ["long" if telegram.user_data.is_long else "short"]
        notes += ["inverted"] * telegram.inverted
        notes += [f"{telegram.start_s * 1e3:.3f} to {telegram.end_s * 1e3:.3f} ms"]
        if telegram.separating_bits is not None:
            notes += [f"after {telegram.separating_bits} separating bits"]
        out.print(f"Telegram {count}: {', '.join(notes)}", style="bold")
        out.print(telegram.user_data.hex, soft_wrap=True)
    if not analysis.telegrams:
        out.print(_no_telegram(analysis), style="bold red")
    elif analysis.coverage < 0.99:
        share = math.floor(analysis.coverage * 100)
        out.print(f"Telegrams fill only {share} % of the capture.", style="yellow")
    if not analysis.signal:
        return
    out.print(_table(analysis.measurements))
    reasons: dict[str, list[str]] = {}
    for measurement in analysis.measurements:
        if measurement.reason:
            reasons.setdefault(measurement.reason, []).append(measurement.name)
    for reason, names in reasons.items():
        out.print(f"{', '.join(names)}: {reason}.")
    verdicts = [measurement.verdict for measurement in analysis.measurements]
    counts = [f"{verdicts.count(verdict)} {verdict}" for verdict in _STYLES if verdict in verdicts]
    out.print(f"Measurements: {', '.join(counts)}.", style="bold")


def _table(measurements: "list[Measurement]") -> "Table":
    from rich import box
    from rich.table import Column, Table
    from rich.text import Text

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
