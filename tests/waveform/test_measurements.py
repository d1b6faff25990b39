"""Each measurement on both sides of each limit, and where a capture must not decide."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leubench.waveform._analysis import analyse, analyse_capture
from leubench.waveform._samples import Capture, Waveform
from waveform.synthesis import LONG, air_gap, air_phase, digitise, interface_c, repeat

BITS = repeat(LONG, 1800, start=77)
SHAPE = ["c1_rise_time", "c1_fall_time", "c1_jitter", "c1_eye"]


def measure(volts, rate=40e6, interface="c", test_load="standard"):
    analysis = analyse(Waveform(volts, rate), interface, test_load=test_load)
    return {measurement.name: measurement for measurement in analysis.measurements}


def named(measurements, verdict):
    return {name for name, each in measurements.items() if each.verdict == verdict}


@pytest.mark.parametrize(
    ("setting", "name", "value", "within", "failed"),
    [
        ({"vpp": 13.9}, "c1_level", 13.9, 0.03, {"c1_level"}),
        ({"vpp": 14.1}, "c1_level", 14.1, 0.03, set()),
        ({"vpp": 17.9}, "c1_level", 17.9, 0.03, set()),
        ({"vpp": 18.1}, "c1_level", 18.1, 0.03, {"c1_level"}),
        ({"overshoot": 0.1}, "c1_level", 17.6, 0.1, set()),
        ({"overshoot": 0.15}, "c1_level", 18.4, 0.1, {"c1_level"}),
        ({"ppm": -210}, "c1_rate", 564_361.5, 2, {"c1_rate"}),
        ({"ppm": -190}, "c1_rate", 564_372.7, 2, set()),
        ({"ppm": 190}, "c1_rate", 564_587.3, 2, set()),
        ({"ppm": 210}, "c1_rate", 564_598.5, 2, {"c1_rate"}),
        ({"rise": 90e-9, "fall": 200e-9}, "c1_rise_time", 90, 6, {"c1_rise_time"}),
        ({"rise": 112e-9, "shape": "ramp"}, "c1_rise_time", 112, 3, set()),
        ({"rise": 300e-9, "shape": "rc"}, "c1_rise_time", 300, 6, set()),
        ({"fall": 90e-9}, "c1_fall_time", 90, 6, {"c1_fall_time"}),
        ({"fall": 112e-9}, "c1_fall_time", 112, 5, set()),
        ({"jitter": 52e-9}, "c1_jitter", 52, 5, set()),
        ({"jitter": 66e-9}, "c1_jitter", 66, 5, {"c1_jitter", "c1_eye"}),
        ({"sag": 0.22}, "c1_eye", 78, 2, set()),
        ({"sag": 0.31}, "c1_eye", 69, 2, {"c1_eye"}),
        ({"c6_vpp": 19.85}, "c6_level", 19.85, 0.04, {"c6_level"}),
        ({"c6_vpp": 20.15}, "c6_level", 20.15, 0.04, set()),
        ({"c6_vpp": 22.85}, "c6_level", 22.85, 0.04, set()),
        ({"c6_vpp": 23.15}, "c6_level", 23.15, 0.04, {"c6_level"}),
        ({"c6_vpp": 0}, "c6_level", 0, 0.1, {"c6_level"}),
        ({"c6_hz": 8718}, "c6_frequency", 8718, 0.3, {"c6_frequency"}),
        ({"c6_hz": 8722}, "c6_frequency", 8722, 0.3, set()),
        ({"c6_hz": 8918}, "c6_frequency", 8918, 0.3, set()),
        ({"c6_hz": 8922}, "c6_frequency", 8922, 0.3, {"c6_frequency"}),
        ({"second_dbc": -20.4}, "c6_second_harmonic", -20.4, 0.11, set()),
        ({"second_dbc": -19.6}, "c6_second_harmonic", -19.6, 0.11, {"c6_second_harmonic"}),
    ],
)
def test_interface_c_on_both_sides_of_each_limit(setting, name, value, within, failed):
    measurements = measure(interface_c(BITS, **setting))
    assert measurements[name].value == pytest.approx(value, abs=within)
    assert measurements[name].verdict == ("fail" if failed else "pass")
    assert named(measurements, "fail") == failed


@pytest.mark.parametrize(
    ("setting", "name", "value", "within", "verdict"),
    [
        ({"centre": 4.05e6}, "centre_frequency", 4.05e6, 500, "fail"),
        ({"centre": 4.07e6}, "centre_frequency", 4.07e6, 500, "pass"),
        ({"centre": 4.40e6}, "centre_frequency", 4.40e6, 500, "pass"),
        ({"centre": 4.42e6}, "centre_frequency", 4.42e6, 500, "fail"),
        ({"deviation": 257e3}, "deviation", 257e3, 1400, "fail"),
        ({"deviation": 269e3}, "deviation", 269e3, 1400, "pass"),
        ({"deviation": 294e3}, "deviation", 294e3, 1400, "pass"),
        ({"deviation": 307e3}, "deviation", 307e3, 1400, "fail"),
        ({"ppm": -25_500}, "air_rate", 550_085.8, 20, "fail"),
        ({"ppm": -24_500}, "air_rate", 550_650.2, 20, "pass"),
        ({"ppm": 24_500}, "air_rate", 578_309.8, 20, "pass"),
        ({"ppm": 25_500}, "air_rate", 578_874.2, 20, "fail"),
    ],
)
def test_air_gap_on_both_sides_of_each_limit(setting, name, value, within, verdict):
    measurements = measure(air_gap(BITS, **setting), 25e6, "air")
    assert measurements[name].value == pytest.approx(value, abs=within)
    same = {name, f"{name}_16_bits"} & set(measurements)
    assert {measurements[each].verdict for each in same} == {verdict}
    assert named(measurements, "fail") <= same


@pytest.mark.parametrize(
    ("key", "usual", "brief", "name"),
    [("deviation", 282e3, 320e3, "deviation"), ("centre", 4.38e6, 4.43e6, "centre_frequency")],
)
def test_a_brief_excursion_fails_in_the_sliding_window_alone(key, usual, brief, name):
    per_bit = np.full(len(BITS), usual)
    per_bit[900:920] = brief
    measurements = measure(air_gap(BITS, **{key: per_bit}), 25e6, "air")
    assert measurements[name].verdict == "pass"
    assert measurements[f"{name}_16_bits"].verdict == "fail"


def test_the_rate_must_hold_over_any_1500_bits():
    volts = interface_c(repeat(LONG, 6000), 20e6)
    index = np.arange(len(volts) - 100)
    # 300 ppm fast in the first half and as slow in the second: right on average.
    warped = index + 300e-6 * np.minimum(index, index[::-1])
    rate = measure(np.interp(warped, np.arange(len(volts)), volts), 20e6)["c1_rate"]
    assert (abs(rate.value / 564_480 - 1), rate.verdict) == (pytest.approx(3e-4, rel=0.03), "fail")


def test_one_weak_pulse_fails_the_eye():
    data = interface_c(BITS, c6_vpp=0, noise=0)
    volts = interface_c(BITS)
    volts[60_000:60_040] -= 0.4 * data[60_000:60_040]
    assert named(measure(volts), "fail") == {"c1_eye"}


@given(
    rate=st.sampled_from([5e6, 11.2896e6, 20e6, 25e6, 40e6]),
    vpp=st.floats(17.5, 18.5),
    ppm=st.floats(150, 250),
    rise=st.floats(10, 160),
    shape=st.sampled_from(["ramp", "smooth", "rc"]),
    jitter=st.floats(40, 80),
    c6_vpp=st.floats(22.5, 23.5),
    noise=st.sampled_from([0, 0.05, 0.3, 2]),
    full_scale=st.sampled_from([17, 20, 21, 25, 80]),
)
def test_a_poor_capture_never_gives_the_wrong_verdict(rate, rise, jitter, full_scale, **setting):
    volts = interface_c(BITS, rate, rise=rise * 1e-9, jitter=jitter * 1e-9, **setting)
    measurements = measure(digitise(volts, full_scale), rate)
    sound = {
        "c1_level": setting["vpp"] <= 18,
        "c1_rate": setting["ppm"] <= 200,
        "c1_rise_time": rise >= 100,
        "c1_jitter": jitter <= 60,
        "c1_eye": jitter <= 60,
        "c6_level": setting["c6_vpp"] <= 23,
        "c6_second_harmonic": True,
    }
    for name, is_sound in sound.items():
        assert measurements[name].verdict != ("fail" if is_sound else "pass"), name


def test_a_typical_8_bit_capture_with_hum_passes_everything():
    volts = interface_c(BITS, 50e6, noise=0.12)
    volts += 1.5 * np.sin(2 * np.pi * 50 * np.arange(len(volts)) / 50e6)
    measurements = measure(digitise(volts), 50e6)
    assert named(measurements, "pass") == set(measurements) - {"separating_bits"}


def test_edges_are_not_measured_on_a_coarse_capture():
    measurements = measure(interface_c(BITS, 10e6, rise=20e-9), 10e6)
    for name in SHAPE:
        assert (measurements[name].value, measurements[name].verdict) == (None, "not measurable")
        assert "at least 20 MS/s" in measurements[name].reason
    assert {"c1_level", "c1_rate", "c6_level"} <= named(measurements, "pass")


def test_an_edge_that_sampling_stretches_past_the_limit_does_not_pass():
    rise = measure(interface_c(BITS, 20e6, rise=95e-9), 20e6)["c1_rise_time"]
    assert rise.value > 100
    assert rise.verdict == "not measurable"
    assert "lies between" in rise.reason


def test_ringing_of_the_instrument_does_not_fail_the_level():
    fine = interface_c(BITS, 100e6, vpp=17.5, rise=110e-9, shape="ramp")
    spectrum = np.fft.rfft(fine[: len(fine) // 40 * 40])
    volts = np.fft.irfft(spectrum[: len(spectrum) // 20 + 1]) / 20
    level = measure(volts, 5e6)["c1_level"]
    assert (level.value > 18, level.verdict) == (True, "not measurable")


def test_the_rate_needs_1500_bits():
    rate = measure(interface_c(BITS[:1400]))["c1_rate"]
    assert (rate.value, rate.verdict) == (None, "not measurable")
    assert "1500 bits" in rate.reason


@pytest.mark.parametrize(("c6_vpp", "full_scale"), [(24, 20), (0, 8.5)])
def test_clipping_does_not_bring_a_level_within_its_limits(c6_vpp, full_scale):
    measurements = measure(digitise(interface_c(BITS, vpp=19, c6_vpp=c6_vpp), full_scale))
    assert not named(measurements, "pass") & {"c1_level", "c6_level", *SHAPE}
    assert "clipped" in measurements["c1_level"].reason


@pytest.mark.parametrize(("gain", "verdict"), [(1.1, "not measurable"), (1.4, "fail")])
def test_clipping_in_part_of_a_capture_withholds_the_pass(gain, verdict):
    volts = interface_c(repeat(LONG, 9000), 5e6)
    volts[-20_000:] *= gain
    level = measure(digitise(volts, 19.5), 5e6)["c1_level"]
    assert (level.verdict, level.spoilt) == (verdict, verdict != "fail")


@pytest.mark.parametrize(
    ("load", "judged"),
    [
        (None, {"c1_rate", "c6_frequency"}),
        (50, {"c1_rate", "c6_frequency"}),
        (120, {"c1_rate", "c6_frequency", "c1_level", *SHAPE}),
        (170, {"c1_rate", "c6_frequency", "c6_level", "c6_second_harmonic"}),
    ],
)
def test_limits_are_judged_only_into_their_own_load(load, judged):
    measurements = measure(interface_c(BITS), test_load=load)
    judged = {*judged, "c1_dropout", "stray_bits", "wrong_bits"}
    assert named(measurements, "pass") == judged
    others = set(measurements) - judged - {"separating_bits"}
    assert named(measurements, "not judged") == others
    assert all(measurements[name].value is not None for name in others)
    assert all(measurements[name].reason for name in others)


@pytest.mark.parametrize(
    ("c6_vpp", "verdict"),
    [(0, "fail"), (14.7, "fail"), (15.1, "not judged"), (21.5, "not judged"), (23.2, "fail")],
)
def test_c6_into_120_ohms_fails_only_where_no_permitted_source_could_pass(c6_vpp, verdict):
    """20 Vpp into 170 ohms from 751 ohms is 20 * (120 / 871) / (170 / 921) = 14.93 into 120."""
    assert measure(interface_c(BITS, c6_vpp=c6_vpp), test_load=120)["c6_level"].verdict == verdict


def test_the_air_gap_needs_no_load():
    measurements = measure(air_gap(BITS, centre=4.484e6), 25e6, "air", test_load=None)
    assert named(measurements, "fail") == {"centre_frequency", "centre_frequency_16_bits"}
    assert not named(measurements, "not judged")


def test_what_a_capture_holds_nothing_of_claims_nothing():
    assert measure(interface_c(BITS))["separating_bits"].claims() == []
    assert not any(each.claims() for each in measure(np.zeros(100_000)).values())


def test_noise_in_the_air_gap_does_not_fail_single_bits():
    measurements = measure(air_gap(BITS, noise=0.2), 25e6, "air")
    assert measurements["deviation"].verdict == "pass"
    assert measurements["deviation_16_bits"].verdict == "not measurable"


def test_a_tone_that_is_taken_for_aliased_tele_powering_fails_nothing():
    volts = air_gap(BITS, 31.25e6, centre=4.4e6, deviation=264e3, ppm=10_000, telepowering=3)
    measurements = measure(volts, 31.25e6, "air")
    assert not named(measurements, "fail")
    assert "aliases" in measurements["deviation_16_bits"].reason


def test_baseband_without_its_tuning_has_no_centre_frequency():
    samples = np.exp(1j * air_phase(BITS, 4e6, centre=0)).astype(np.complex64)
    analysis = analyse_capture(Capture([samples], 4e6, baseband=True), "air", test_load="standard")
    centre, _, deviation, *_ = analysis.measurements
    assert (centre.value, centre.verdict, deviation.verdict) == (None, "not measurable", "pass")
