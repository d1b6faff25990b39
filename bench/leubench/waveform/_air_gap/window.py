"""One window of an air-gap capture: its bits, readings and plots."""

from collections.abc import Iterator

import numpy as np

from leubench.telegram import Reception
from leubench.waveform._air_gap.fsk import Baseband, demodulate, to_baseband
from leubench.waveform._air_gap.neighbour import DISTURBING, HEARD, Piece
from leubench.waveform._air_gap.tones import Tones, find_tones, measure_tones
from leubench.waveform._findings import Findings
from leubench.waveform._limits import AIR_RATE, BIT_RATE, too_coarse
from leubench.waveform._plots.data import Plot, line, plot
from leubench.waveform._processing.clock import Bits, mean_rates
from leubench.waveform._samples import Floats, Window
from leubench.waveform._timeline import received

_TIMING_DOUBT_S = 100e-9
_ALIASED = "at this sample rate tele-powering aliases onto the up-link; 40 MS/s avoids that"


def examine(window: Window, findings: Findings, tuned_hz: float) -> tuple[Bits, list[Reception]]:
    baseband = to_baseband(window.samples, window.rate, tuned_hz)
    bits, receptions = received(demodulate(baseband))
    findings.add(mean_rates(bits, AIR_RATE, _TIMING_DOUBT_S))
    # Both tones need the standard's 1 MHz to either side of the centre.
    narrow = too_coarse(window.rate, 2.5e6 if np.iscomplexobj(window.samples) else 12e6)
    if baseband.jammed:
        findings.trouble = _ALIASED
    if baseband.notched or baseband.jammed:
        narrow = narrow or _ALIASED
    own, tried = {each.user_data for each in receptions}, HEARD
    for start, end in bits.pieces():
        edges, ones = bits.edges[start : end + 1], bits.values[start:end] == 1
        tones = find_tones(baseband, edges, ones)
        piece = Piece(baseband, edges, tones)
        beats = piece.beats() if receptions else 0.0
        others = {}
        if beats > tried:  # Decoding is slow, and beats of the same size have the same cause.
            others = {
                x.user_data: x for x in piece.overheard(window.start_s) if x.user_data not in own
            }
            tried = 1.25 * beats
        findings.overheard = others | findings.overheard
        overlaid = bool(others) or (beats > DISTURBING and not narrow)
        findings.add(measure_tones(tones, narrow, overlaid))
        if tones.measurable and findings.wants("frequency"):
            for drawing in _plots(baseband, edges, window.start_s, tones):
                findings.draw(drawing)
    return bits, receptions


def _plots(baseband: Baseband, edges: Floats, start_s: float, tones: Tones) -> Iterator[Plot]:
    rate = baseband.rate
    begin = int(edges[0] * rate) - 8
    samples = baseband.samples[begin : int(edges[100] * rate)]
    trace = (np.angle(samples[1:] * samples[:-1].conj()) * rate / (2 * np.pi)).astype(np.float64)
    trace = (trace + baseband.zero_hz) / 1e6
    levels = [round(hertz / 1e6, 4) for hertz in tones.means()]

    drawing = plot("frequency", "Frequency over 48 bits, and its means", "Time (µs)", "MHz")
    first = start_s + (begin + 0.5) / rate
    drawing["lines"] = [line(first * 1e6, 1e6 / rate, trace[: round(48 * rate / BIT_RATE)])]
    drawing["levels"] = levels
    yield drawing

    drawing = plot("eye", "Eye of the frequency", "Time (ns)", "MHz")
    for origin in (edges[:64] * rate - begin - 0.5).tolist():
        left, right = int(origin - 0.4 * rate / BIT_RATE), int(origin + 1.4 * rate / BIT_RATE)
        start = round((left - origin) * 1e9 / rate, 1)
        drawing["lines"].append(line(start, 1e9 / rate, trace[left : right + 2]))
    drawing["levels"] = levels
    yield drawing
