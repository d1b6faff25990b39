import json
from xml.etree import ElementTree

import numpy as np
import pytest

from leubench.waveform._analysis import analyse
from leubench.waveform._plots.svg import HEIGHT, WIDTH, render_sheet, render_svg
from leubench.waveform._samples import Waveform
from waveform.synthesis import LONG, air_gap, interface_c, repeat

BITS = repeat(LONG, 1600)


def plots(volts, rate, interface):
    """As a run record would give them back."""
    stored = json.dumps(analyse(Waveform(volts, rate), interface).plots(), allow_nan=False)
    assert len(stored) < 40_000
    return {plot["name"]: plot for plot in json.loads(stored)}


def test_the_eye_shows_the_mask_of_figure_19_and_the_worst_pulse():
    volts = interface_c(BITS, c6_vpp=0)
    volts[60_000:60_040] *= 0.5
    eye = plots(volts, 40e6, "c")["eye"]
    corners = [[30, 0], [531.5, 5.92], [855.8, 0], [531.5, -5.92]]
    assert np.array(eye["masks"][0]) == pytest.approx(np.array(corners), abs=0.1)
    assert np.isclose(np.abs(eye["marked"][0]["values"]), 4, atol=0.3).sum() > 10


def test_the_frequency_trace_follows_the_two_tones():
    trace = plots(air_gap(BITS), 25e6, "air")["frequency"]
    assert trace["levels"] == pytest.approx([3.9518, 4.5162], abs=0.002)
    line = trace["lines"][0]
    times = line["start"] + line["step"] * np.arange(len(line["values"]))
    at_mid_bit = np.interp((np.arange(10, 50) + 0.5) / 0.56448, times, line["values"])
    assert (at_mid_bit > 4.234).tolist() == (BITS[10:50] == 1).tolist()


def test_the_outline_of_a_long_capture_keeps_a_single_spike():
    volts = np.zeros(3_000_000)
    volts[2_000_000] = 5
    high = plots(volts, 10e6, "c")["waveform"]["band"][1]
    assert max(high["values"]) == 5
    assert np.argmax(high["values"]) * high["step"] == pytest.approx(200, abs=1)


@pytest.mark.parametrize(
    ("volts", "interface"),
    [(interface_c(BITS, 25e6), "c"), (air_gap(BITS), "air"), (np.zeros(9000), "c")],
)
def test_drawings_are_well_formed_and_stay_on_their_canvas(volts, interface):
    for plot in plots(volts, 25e6, interface).values():
        shapes = ElementTree.fromstring(render_svg(plot)).findall(".//*[@points]")
        points = np.array([x.split(",") for s in shapes for x in s.get("points").split()], float)
        assert len(points) > 100
        assert ((points > 0) & (points < [WIDTH, HEIGHT])).all()


def test_a_heading_stays_text():
    sheet = ElementTree.fromstring(render_sheet([], "<script>&\x1b"))
    assert sheet.find("{*}text").text == "<script>&\\x1b"
    assert sheet.find(".//{*}script") is None
