"""Analysing a capture file."""

from typing import Literal

from leubench import capture
from leubench.base import InputError
from leubench.evidence import Measurement, Result
from leubench.library._arguments import Place, as_flag, as_path, as_positive, as_text, public
from leubench.telegram import UserData


class CaptureResult:
    """What `analyse_capture` found."""

    def __init__(self, examined: capture.Examined) -> None:
        self._examined, analysis = examined, examined.analysis
        self.verdict: Result = examined.verdict.result
        self.not_covered: tuple[str, ...] = tuple(examined.verdict.not_covered)
        self.telegrams: tuple[UserData, ...] = tuple(each.user_data for each in analysis.telegrams)
        self.measurements: tuple[Measurement, ...] = tuple(analysis.measurements)

    @public
    def plot(self, path: Place) -> None:
        """Draw the signal into an SVG file."""
        self._examined.draw(as_path("the plot", path))

    def __repr__(self) -> str:
        return f"<CaptureResult {self.verdict}: {len(self.telegrams)} telegrams>"


@public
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
    load: float | Literal["standard"] | None = None
    if test_load != "none":
        load = "standard" if test_load == "standard" else as_positive("test_load", test_load)
    examined = capture.examine_file(
        as_path("the capture", path),
        interface,
        channel=as_text("channel", channel),
        sample_rate=None if sample_rate is None else as_positive("sample_rate", sample_rate),
        full_scale=None if full_scale is None else as_positive("full_scale", full_scale),
        test_load=load,
        strict=as_flag("strict", strict),
    )
    return CaptureResult(examined)
