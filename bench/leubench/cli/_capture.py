"""`leubench capture`: the telegrams and electrical measurements in a capture file."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from leubench import capture as job
from leubench import waveform
from leubench.base import InputError, quote
from leubench.cli._options import Strict
from leubench.cli._output import STATUS, print_json, show, tell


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
        str | None,
        typer.Option(
            metavar="OHMS",
            help="The resistor across Interface C; by default 120. Or "
            '"standard" for the one that each limit names, or "none" to measure without judging.',
        ),
    ] = None,
    strict: Strict = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the signal into this SVG file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Find the telegrams in a waveform capture and measure it against SUBSET-036."""
    examined = job.examine_file(
        file,
        "c" if interface == "c" else "air",
        channel=channel,
        sample_rate=None if sample_rate is None else _rate(sample_rate),
        full_scale=None if full_scale is None else _positive("--full-scale", full_scale, "v"),
        test_load="usual" if test_load is None else _load(test_load),
        strict=strict,
    )
    if channel is None and (others := ", ".join(examined.source.channels[1:])):
        tell(f"Reading channel {examined.source.channel}. Use --channel for another: {others}.")
    if plot:
        examined.draw(plot)
    if as_json:
        print_json(job.capture_json(examined))
        for note in job.capture_notes(examined):
            tell(note)
    else:
        show(job.capture_lines(examined))
    raise typer.Exit(STATUS[examined.verdict.result])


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
    if not (rate := waveform.parse_rate(text)):
        raise InputError(f"--sample-rate takes a rate such as 20e6 or 20M, not {quote(text)}")
    return rate


def _load(text: str) -> "waveform.TestLoad":
    match text.strip().casefold():
        case "standard":
            return "standard"
        case "none":
            return None
        case _:
            return _positive('--test-load, if not "standard" or "none",', text, "s", "ohm", "ω")
