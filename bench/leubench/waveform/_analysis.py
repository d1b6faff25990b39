"""From samples to telegrams and measurements."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from leubench.evidence import Measurement
from leubench.telegram import Reception
from leubench.waveform._air_gap import fsk as _fsk
from leubench.waveform._air_gap import window as _air_gap
from leubench.waveform._continuity import Continuity
from leubench.waveform._findings import Findings
from leubench.waveform._interface_c import dbpl as _dbpl
from leubench.waveform._interface_c import window as _interface_c
from leubench.waveform._interface_c.clipping import CLIPPED, is_saturated
from leubench.waveform._limits import (
    BIT_RATE,
    C1_LEVEL,
    C6_LEVEL,
    CENTRE,
    CENTRE_16,
    CENTRE_HZ,
    LIMITS,
    Limit,
    Reading,
    TestLoad,
    judge,
    too_coarse,
)
from leubench.waveform._other_interface import other_interface
from leubench.waveform._plots.data import Outline, Plot
from leubench.waveform._processing.clock import Bits
from leubench.waveform._samples import (
    BLOCK,
    LARGEST_SAMPLE,
    Capture,
    Interface,
    Waveform,
    Window,
    windows,
)
from leubench.waveform._timeline import CapturedTelegram, Timeline

# A receiver needs 1100 bits of a long telegram. They may come 2.5 % slow, and the ends are lost.
_SHORTEST_S = 2.05e-3
_FEWEST_BITS = 100


@dataclass(frozen=True)
class Analysis:
    telegrams: list[CapturedTelegram]
    """In order of appearance, direct repeats merged."""
    measurements: list[Measurement]
    signal: bool
    """A data signal is present, though perhaps without a valid telegram."""
    unusable: str | None
    """Why finding no telegram says nothing about the device. None if a telegram was found."""
    coverage: float
    """The share of the capture, 0 to 1, that the telegrams and allowed separating runs explain."""
    duration_s: float
    clipped: bool
    misplaced: bool
    """The capture holds the other interface's signal, as `unusable` explains."""
    _plots: Callable[[], list[Plot]] = field(repr=False)

    @property
    def other_bits(self) -> int:
        return round((1 - self.coverage) * self.duration_s * BIT_RATE)

    def plots(self) -> list[Plot]:
        """Lists, dictionaries and numbers only; `render_svg` draws one."""
        return self._plots()


def analyse(waveform: Waveform, interface: Interface, *, test_load: TestLoad = None) -> Analysis:
    """Find the telegrams and measure the signal.

    `test_load` is the resistance in ohms across Interface C. A limit that holds for another load
    never passes. One that needs no load, as in the air gap, is always judged.
    """
    volts = np.asarray(waveform.volts)
    blocks = (volts[at : at + BLOCK].astype(np.float32) for at in range(0, len(volts), BLOCK))
    return analyse_capture(Capture(blocks, waveform.rate), interface, test_load=test_load)


def analyse_capture(
    capture: Capture, interface: Interface, *, test_load: TestLoad = None
) -> Analysis:
    """Like `analyse`, in memory that does not depend on the capture's length."""
    if not (math.isfinite(capture.rate) and capture.rate > 0):
        raise ValueError(f"the sample rate must be positive, not {capture.rate}")
    unit = "Volts" if capture.in_volts else "Share of full scale"
    findings, timeline, outline = Findings(), Timeline(), Outline()
    continuity = Continuity(interface)
    unfit = _unfit(capture, interface)
    duration_s, signal, misplaced = 0.0, False, ""
    for window in windows(capture):
        duration_s = window.start_s + window.duration_s
        if not (np.abs(window.samples) < LARGEST_SAMPLE).all():
            trouble = "the capture holds samples that are not numbers, or out of range"
            findings.trouble = trouble
            findings.add(Reading.missing(x, trouble) for x in LIMITS[interface])
            continue
        outline.add(window.samples.real, round(window.start_s * window.rate))
        if unfit or window.duration_s * BIT_RATE < _FEWEST_BITS:
            continue
        if misplaced := misplaced or other_interface(window, interface):
            continue
        bits, receptions = _examine(window, capture, interface, findings, unit)
        timeline.add(bits, receptions, window.start_s)
        continuity.add(bits, receptions, window.start_s)
        signal = signal or any(bits.stretches())
        if is_saturated(window.samples.real, window.rate, interface):
            findings.trouble, findings.clipped = CLIPPED, True

    def plots() -> list[Plot]:
        return [*outline.plots(duration_s, unit), *(make() for make in findings.plots.values())]

    if misplaced:
        missing = [judge([Reading.missing(x, misplaced)], test_load) for x in LIMITS[interface]]
        return Analysis([], missing, False, misplaced, 0.0, duration_s, False, True, plots)
    telegrams = timeline.telegrams()
    own = {each.user_data for each in telegrams}
    telegrams += [each for each in findings.overheard.values() if each.user_data not in own]
    unusable = None if telegrams else unfit or _too_short(duration_s) or findings.trouble or None
    if signal:
        findings.add(timeline.separations())
        findings.add(continuity.readings(findings.trouble))
    measurements = []
    for limit in LIMITS[interface]:
        readings = findings.worst(limit) or [_unmeasured(limit, signal, unusable)]
        measurements.append(judge((_scaled(x, capture, findings) for x in readings), test_load))
    return Analysis(
        telegrams,
        measurements,
        signal,
        unusable,
        timeline.coverage(duration_s),
        duration_s,
        findings.clipped,
        False,
        plots,
    )


def _unmeasured(limit: Limit, signal: bool, unusable: str | None) -> Reading:
    if signal or unusable:
        return Reading.missing(limit, unusable or "the signal is too poor to be measured")
    return Reading.missing(limit, "there is no data signal", "nothing of the kind")


def _examine(
    window: Window, capture: Capture, interface: Interface, findings: Findings, unit: str
) -> tuple[Bits, list[Reception]]:
    if interface == "c":
        return _interface_c.examine(window, findings, unit)
    tuned_hz = _tuning(capture)
    return _air_gap.examine(window, findings, CENTRE_HZ if tuned_hz is None else tuned_hz)


def _tuning(capture: Capture) -> float | None:
    """The frequency at zero. Recorders write 0 for "unknown", where it would leave no up-link."""
    if not capture.baseband:
        return 0.0
    return None if capture.tuned_hz == 0 and capture.rate < _fsk.LOWEST_RATE else capture.tuned_hz


def _unfit(capture: Capture, interface: Interface) -> str:
    """Why the capture cannot hold this interface's signal, or nothing."""
    if interface == "c" and capture.baseband:
        return "Interface C needs real samples, and the capture is complex baseband"
    if interface == "c":
        needed = _dbpl.LOWEST_RATE
    elif capture.baseband:
        tuned_hz = _tuning(capture)
        offset = 0 if tuned_hz is None else abs(tuned_hz - CENTRE_HZ)
        if offset > capture.rate / 2:
            return f"the receiver was tuned {offset / 1e6:.4g} MHz away from the up-link"
        needed = _fsk.LOWEST_BASEBAND_RATE + 2 * offset
    else:
        needed = _fsk.LOWEST_RATE
    reason = too_coarse(capture.rate, needed)
    return reason and f"decoding {reason}"


def _too_short(duration_s: float) -> str:
    if duration_s >= _SHORTEST_S:
        return ""
    return (
        f"a long telegram needs a capture of {_SHORTEST_S * 1e3:g} ms, "
        f"and this one lasts {duration_s * 1e3:.3g} ms"
    )


def _scaled(reading: Reading, capture: Capture, findings: Findings) -> Reading:
    """Withdraw a value that rests on a scale which the capture does not give."""
    if reading.value is None:
        return reading
    if reading.limit in (C1_LEVEL, C6_LEVEL) and not capture.in_volts:
        reason = "the file has no voltage scale: give --full-scale"
        return _beside_c6(reading, findings) or Reading.missing(reading.limit, reason, "rig")
    if reading.limit in (CENTRE, CENTRE_16) and _tuning(capture) is None:
        reason = "the file does not say which frequency the receiver was tuned to"
        return Reading.missing(reading.limit, reason, "rig")
    return reading


def _beside_c6(reading: Reading, findings: Findings) -> Reading | None:
    """A C1 level that is too low at any scale which leaves C6 within its limit."""
    c6 = min((x.least for x in findings.worst(C6_LEVEL) if x.value is not None), default=0.0)
    if reading.limit is not C1_LEVEL or reading.value is None or c6 <= 0 or not C6_LEVEL.high:
        return None
    scale = C6_LEVEL.high / c6
    reason = "the file has no voltage scale, but C1 has no more than this unless C6 is too high"
    most = Reading(C1_LEVEL, reading.value * scale, 0, reading.most * scale, reason)
    return most if most.verdict == "fail" else None
