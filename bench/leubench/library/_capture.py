"""Analysing a capture file."""

import math
from pathlib import Path
from typing import Literal

from leubench import capture
from leubench.base import InputError
from leubench.evidence import Measurement, Result
from leubench.library._arguments import Place
from leubench.telegram import UserData


class CaptureResult:
    """What `analyse_capture` found."""

    def __init__(self, examined: capture.Examined) -> None:
        self._examined, analysis = examined, examined.analysis
        self.verdict: Result = examined.verdict.result
        self.not_covered: tuple[str, ...] = tuple(examined.verdict.not_covered)
        self.telegrams: tuple[UserData, ...] = tuple(each.user_data for each in analysis.telegrams)
        self.measurements: tuple[Measurement, ...] = tuple(analysis.measurements)

    def plot(self, path: Place) -> None:
        """Draw the signal into an SVG file."""
        self._examined.draw(Path(path))


def analyse_capture(
    path: Place,
    interface: Literal["c", "air"],
    *,
    channel: str | int | None = None,
    sample_rate: float | None = None,
    full_scale: float | None = None,
    test_load: float | Literal["standard", "none"] = 120,
    strict: bool = False,
) -> CaptureResult:
    """As `leubench capture`: samples a second, volts and ohms."""
    if interface not in ("c", "air"):
        raise InputError(f'interface is "c" or "air", not {interface!r}')
    ohms = None if test_load in ("standard", "none") else test_load
    for name, value in {
        "sample_rate": sample_rate,
        "full_scale": full_scale,
        "test_load": ohms,
    }.items():
        if value is not None and not (isinstance(value, int | float) and 0 < value < math.inf):
            raise InputError(f"{name} takes a positive number, not {value!r}")
    examined = capture.examine_file(
        Path(path),
        interface,
        channel=None if channel is None else str(channel),
        sample_rate=sample_rate,
        full_scale=full_scale,
        test_load=None if test_load == "none" else test_load,
        strict=strict,
    )
    return CaptureResult(examined)
