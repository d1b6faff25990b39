"""From a capture file to its telegrams, measurements and verdict."""

from dataclasses import dataclass
from pathlib import Path

from leubench.base import InputError, write_file
from leubench.evidence import Result
from leubench.waveform import (
    Analysis,
    Capture,
    Interface,
    TestLoad,
    analyse_capture,
    open_capture,
    render_sheet,
)


@dataclass(frozen=True)
class Examined:
    path: Path
    source: Capture
    analysis: Analysis

    @property
    def verdict(self) -> Result:
        broken = any(each.verdict == "fail" for each in self.analysis.measurements)
        return "fail" if broken or not self.analysis.telegrams else "pass"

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
    test_load: TestLoad,
) -> Examined:
    source = open_capture(path, channel=channel, sample_rate=sample_rate, full_scale=full_scale)
    return Examined(path, source, analyse_capture(source, interface, test_load=test_load))
