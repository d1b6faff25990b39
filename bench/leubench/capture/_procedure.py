"""From a capture file to its telegrams, measurements and verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from leubench.base import InputError, write_file
from leubench.evidence import Claim, Measurement, Verdict, decide
from leubench.telegram import check
from leubench.waveform import (
    USUAL_LOAD,
    Analysis,
    Capture,
    Interface,
    TestLoad,
    analyse_capture,
    beyond_our_methods,
    open_capture,
    render_sheet,
)

Load = TestLoad | Literal["usual"]
"""With "usual", the user named none. With None, the user wants no measurement judged."""

_FEW_BITS = 32


@dataclass(frozen=True)
class Examined:
    path: Path
    source: Capture
    analysis: Analysis
    verdict: Verdict
    test_load: TestLoad
    """What was taken. There is none in the air gap."""
    load_assumed: bool

    def draw(self, path: Path) -> None:
        if path.suffix.lower() != ".svg":
            raise InputError("--plot writes SVG, so the name must end in .svg", path)
        heading = f"{self.path.name}, channel {self.source.channel}"
        if not path.parent.is_dir():
            raise InputError("cannot be written: there is no such folder", path)
        write_file(path, render_sheet(self.analysis.plots(), heading).encode())


def examine_file(
    path: Path,
    interface: Interface,
    *,
    channel: str | None,
    sample_rate: float | None,
    full_scale: float | None,
    test_load: Load = "usual",
    strict: bool = False,
) -> Examined:
    source = open_capture(path, channel=channel, sample_rate=sample_rate, full_scale=full_scale)
    load = USUAL_LOAD if test_load == "usual" else test_load
    analysis = analyse_capture(source, interface, test_load=load)
    if load is None:
        analysis = replace(analysis, measurements=list(map(_unjudged, analysis.measurements)))
    verdict = decide(_claims(analysis), scope="" if load else "the telegrams", strict=strict)
    if interface == "air":
        return Examined(path, source, analysis, verdict, None, False)
    return Examined(path, source, analysis, verdict, load, test_load == "usual")


def _unjudged(measurement: Measurement) -> Measurement:
    if measurement.value is None and measurement.verdict != "not judged":
        return replace(measurement, spoilt=False)
    return replace(
        measurement, verdict="not judged", reason="no test load is declared", spoilt=False
    )


def _claims(analysis: Analysis) -> Iterator[Claim]:
    if analysis.misplaced:
        yield Claim(
            "The signal", "undecided", f"It seems that {analysis.unusable}.", essential=True
        )
        return
    if not analysis.telegrams:
        yield Claim("A telegram", "refuted", _no_telegram(analysis))
    yield from _telegram_claims(analysis)
    if analysis.telegrams and (analysis.coverage < 0.99 or analysis.other_bits > _FEW_BITS):
        share = math.floor(analysis.coverage * 100)
        yield Claim("The rest of the capture", reason=f"Telegrams fill only {share} % of it.")
    if analysis.signal:
        for measurement in analysis.measurements:
            yield from measurement.claims()
        yield from beyond_our_methods(each.name for each in analysis.measurements)


def _telegram_claims(analysis: Analysis) -> Iterator[Claim]:
    conditions = {shaped: check(shaped) for shaped in {x.shaped for x in analysis.telegrams}}
    for count, telegram in enumerate(analysis.telegrams, 1):
        subject = f"Telegram {count}"
        if telegram.overheard:
            reason = "It comes from a second balise: shield that one, or move the pick-up loop."
            yield Claim(subject, "undecided", reason, suspect=True)
        elif telegram.inverted:
            reason = f"{subject} is inverted, and a train may reject that (SUBSET-036 4.3.4.2)."
            yield Claim(subject, "refuted", reason)
        elif broken := ", ".join(conditions[telegram.shaped]):
            reason = f"The shaping of telegram {count} breaks SUBSET-036 4.3.2.5: {broken}."
            yield Claim(subject, "refuted", reason)
        else:
            yield Claim(subject, "proven")


def _no_telegram(analysis: Analysis) -> str:
    if analysis.unusable:
        return f"No telegram, but this capture cannot tell: {analysis.unusable}."
    if analysis.signal:
        return "No telegram: there is a data signal, but its bits are no valid telegram."
    return "No telegram: there is no data signal. Check --interface and --channel."
