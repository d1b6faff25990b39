"""One window of an Interface C capture: its bits, readings and plots."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from leubench.telegram import Reception
from leubench.waveform._findings import Findings
from leubench.waveform._interface_c.c1 import Eye, Pulses, fold, measure_c1
from leubench.waveform._interface_c.c6 import CELLS, Bias, fit_bias, measure_c6
from leubench.waveform._interface_c.clipping import (
    CLIPPED,
    clipping,
    is_saturated,
    least_c1,
    least_c6,
    voltage_step,
)
from leubench.waveform._interface_c.dbpl import demodulate
from leubench.waveform._limits import (
    BIT_RATE,
    C1_RATE,
    C6,
    C6_FREQUENCY,
    EYE_HEIGHT,
    EYE_JITTER_S,
    EYE_PEAK_AT,
    Reading,
)
from leubench.waveform._plots.data import Plot, line, plot
from leubench.waveform._processing.clock import Bits, mean_rates
from leubench.waveform._processing.filters import sample_at
from leubench.waveform._samples import Floats, Window
from leubench.waveform._timeline import received


def examine(window: Window, findings: Findings, unit: str) -> tuple[Bits, list[Reception]]:
    volts, rate = window.samples.real, window.rate
    bits, rising = demodulate(volts, rate)
    bits, receptions = received(bits)
    findings.add(mean_rates(bits, C1_RATE, _sampling_doubt(rate)))
    for start, end in bits.pieces():
        edges = bits.edges[start : end + 1] * rate
        high = np.column_stack([~rising[start:end], rising[start:end]]).ravel()
        _examine_piece(volts, rate, edges, high, findings, unit)
        if findings.wants("detail"):
            findings.draw(_detail(window, int(edges[0]), unit))
    if not bits.present.any() and findings.wants("detail", -1):
        findings.draw(_detail(window, 0, unit), -1)
    if not receptions and is_saturated(volts, rate, "c"):
        # A C6 that drives the bits out of the range needs no clock to be measured.
        cells = np.arange(0, len(volts), CELLS * rate / BIT_RATE)
        findings.add([least_c6(_bias(volts, rate, cells))])
    return bits, receptions


def _sampling_doubt(rate: float) -> float:
    """Sampling in step with the bits meets all edges alike, so its error does not average out."""
    phases = np.sort(np.arange(34) * (rate / BIT_RATE) % 1)
    return float(np.diff(phases, append=1).max()) / rate / 2 + 5e-9


def _examine_piece(
    window: Floats,
    rate: float,
    edges: Floats,
    high: NDArray[np.bool_],
    findings: Findings,
    unit: str,
) -> None:
    number = np.arange(len(edges)) - (len(edges) - 1) / 2
    per_bit = float(number @ edges / (number @ number))
    ideal = edges.mean() + number * per_bit
    begin = max(0, int(np.ceil(ideal[0])))
    volts, ideal = window[begin : int(ideal[-1])], ideal - begin

    bias = _bias(volts, rate, ideal[::CELLS])
    slow = np.interp(np.arange(len(volts)), ideal, bias.at(ideal / rate)).astype(np.float32)
    pulses = fold(volts - slow, rate, float(ideal[0]), per_bit / 2, high)
    step = voltage_step(volts)
    readings, eye = measure_c1(pulses, step, float(np.abs(edges - begin - ideal).max()))
    readings += measure_c6(bias, pulses.settled, step)
    if reason := clipping(volts, rate, bias, pulses.settled, step):
        findings.clipped |= reason == CLIPPED
        off_centre = np.abs(bias.at(ideal[:-1] / rate) - (volts.min() + volts.max()) / 2)
        kept = (C6_FREQUENCY,) if reason == CLIPPED else C6
        readings = [x if x.limit in kept else Reading.missing(x.limit, reason) for x in readings]
        bounds = [least_c1(pulses, off_centre, reason), *[least_c6(bias)] * (reason == CLIPPED)]
        readings = [x for x in readings if x.limit not in {y.limit for y in bounds}] + bounds
    findings.add(readings)
    if eye and findings.wants("eye", -round(eye.height)):
        findings.draw_later("eye", partial(_eye_plot, pulses, eye, unit), -round(eye.height))


def _bias(volts: Floats, rate: float, edges: Floats) -> Bias:
    """Whole bit cells hold none of C1 on average, so their means show C6 alone."""
    sums = np.concatenate([[0], np.cumsum(volts, dtype=np.float64)])
    edges = edges[1:-1]
    means = np.diff(sample_at(sums, edges + 0.5)) / np.diff(edges)
    return fit_bias((edges[1:] + edges[:-1]) / 2 / rate, means)


def _detail(window: Window, start: int, unit: str) -> Plot:
    count = round(24 * window.rate / BIT_RATE)
    stride = count // 800 + 1
    drawing = plot("detail", "24 bits as captured", "Time (µs)", unit)
    values = window.samples[start : start + count : stride].real
    begin = window.start_s + start / window.rate
    drawing["lines"] = [line(begin * 1e6, stride / window.rate * 1e6, values)]
    return drawing


def _eye_plot(pulses: Pulses, eye: Eye, unit: str) -> Plot:
    drawing = plot("eye", "C1 eye and mask, C6 removed", "Time (ns)", unit)
    ns = 1e9 / pulses.rate
    stride = int(pulses.period // 40) + 1
    spread = np.linspace(2, len(pulses.high) - 3, 48).astype(int).tolist()
    for half in (*spread, min(max(eye.tightest, 1), len(pulses.high) - 2)):
        origin = eye.first + half * pulses.period
        begin, end = int(origin - 0.3 * pulses.period), int(origin + 1.3 * pulses.period)
        values = pulses.volts[begin : end + 2 : stride]
        drawing["lines"].append(line(round((begin - origin) * ns, 1), stride * ns, values))
    drawing["marked"] = [drawing["lines"].pop()]
    width, tip, top = pulses.period * ns, EYE_JITTER_S * 1e9 / 2, pulses.peak_to_peak / 2
    peak, height = round(EYE_PEAK_AT * width, 1), float(f"{EYE_HEIGHT * top:.4g}")
    drawing["masks"] = [[[tip, 0], [peak, height], [round(width - tip, 1), 0], [peak, -height]]]
    drawing["levels"] = [float(f"{level:.4g}") for level in (-top, top)]
    return drawing
