"""Finding telegrams, on signals from the independent synthesiser."""

import json
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leubench.waveform._analysis import analyse, analyse_capture
from leubench.waveform._samples import Capture, Waveform
from waveform.synthesis import (
    BIT_RATE,
    LONG,
    OTHER,
    SHORT,
    air_gap,
    air_phase,
    digitise,
    interface_c,
    repeat,
    run,
)

BITS = repeat(LONG, 1700, start=500)
both_interfaces = pytest.mark.parametrize("interface", ["c", "air"])


def send(interface, *parts, **options):
    synthesise, rate = (interface_c, 5e6) if interface == "c" else (air_gap, 12.5e6)
    return Waveform(synthesise(np.concatenate(parts), rate, **options), rate)


def found(analysis):
    return [telegram.user_data.hex for telegram in analysis.telegrams]


def separation(analysis):
    measurement = next(x for x in analysis.measurements if x.name == "separating_bits")
    return measurement.value, measurement.verdict


@given(
    rate=st.floats(4e6, 30e6),
    start=st.integers(0, 1022),
    ppm=st.floats(-30_000, 30_000),
    gain=st.sampled_from([1, -1, 0.1, -0.001, 100]),
    offset=st.floats(-50, 50),
    c6_vpp=st.sampled_from([0, 22]),
)
def test_interface_c_at_any_polarity_scale_offset_and_start(rate, start, ppm, gain, offset, c6_vpp):
    volts = interface_c(repeat(LONG, 1200, start), rate, ppm=ppm, c6_vpp=c6_vpp, noise=0.2)
    analysis = analyse(Waveform(gain * (digitise(volts) + offset), rate), "c")
    assert found(analysis) == [LONG[0]]
    assert not analysis.telegrams[0].inverted
    assert (analysis.signal, analysis.unusable, analysis.coverage) == (True, None, 1)


@pytest.mark.parametrize("centre", [4.059e6, 4.409e6])
@pytest.mark.parametrize("deviation", [262_483, 301_997])
@pytest.mark.parametrize("ppm", [-25_000, 25_000])
@pytest.mark.parametrize("rate", [10e6, 25e6])
def test_air_gap_at_the_corners_of_its_tolerance_in_noise(centre, deviation, ppm, rate):
    volts = air_gap(BITS, rate, centre=centre, deviation=deviation, ppm=ppm, noise=0.25)
    assert found(analyse(Waveform(volts, rate), "air")) == [LONG[0]]


@pytest.mark.parametrize("rate", [10e6, 12.5e6, 20e6, 25e6, 31.25e6, 62.5e6, 250e6])
def test_air_gap_beside_tele_powering_ten_times_as_strong(rate):
    volts = digitise(air_gap(BITS, rate, telepowering=10, noise=0.05), full_scale=12)
    analysis = analyse(Waveform(volts, rate), "air")
    assert (found(analysis), analysis.coverage) == ([LONG[0]], 1)


@pytest.mark.parametrize("rate", [10e6, 20e6, 25e6, 30e6, 31.25e6, 40e6])
@pytest.mark.parametrize("strength", [1, 10])
def test_toggling_tele_powering_is_never_blamed_on_the_balise(rate, strength):
    volts = air_gap(BITS, rate)
    t = np.arange(len(volts)) / rate
    dips = np.interp(t, [0, 0.5e-6, 2.5e-6, 3e-6], [1, 0, 0, 1], period=20e-6)
    volts += strength * dips * np.sin(2 * np.pi * 27.095e6 * t)
    analysis = analyse(Waveform(volts, rate), "air", test_load="standard")
    assert found(analysis) == [LONG[0]] or (rate < 40e6 and "aliases" in analysis.unusable)
    assert "fail" not in {x.verdict for x in analysis.measurements}


def test_two_balises_passing_with_different_centres():
    passes = [air_gap(repeat(x, 3000), centre=hz) for x, hz in ((LONG, 4.1e6), (OTHER, 4.38e6))]
    first, second = (volts * np.hanning(len(volts)) for volts in passes)
    volts = np.concatenate([first, np.zeros(50_000), 0.3 * second])
    volts += np.random.default_rng(0).normal(0, 0.01, len(volts))
    analysis = analyse(Waveform(volts, 25e6), "air", test_load="standard")
    assert found(analysis) == [LONG[0], OTHER[0]]
    assert "fail" not in {x.verdict for x in analysis.measurements}


@pytest.mark.parametrize(("rate", "tuned_hz"), [(1.5e6, 4.234e6), (2.4e6, 4.0e6), (20e6, 0.0)])
def test_complex_baseband(rate, tuned_hz):
    samples = np.exp(1j * air_phase(BITS, rate, centre=4.3e6 - tuned_hz)).astype(np.complex64)
    analysis = analyse_capture(Capture([samples], rate, baseband=True, tuned_hz=tuned_hz), "air")
    assert found(analysis) == [LONG[0]]
    assert analysis.measurements[0].value == pytest.approx(4.3e6, abs=5e3)


@pytest.mark.parametrize(("interface", "noise"), [("c", 2.5), ("air", 0.4)])
def test_strong_noise(interface, noise):
    assert found(analyse(send(interface, BITS, noise=noise), interface)) == [LONG[0]]


@pytest.mark.parametrize("rate", [10e6, 50e6])
@pytest.mark.parametrize("c6_vpp", [0, 22])
def test_the_cable_is_not_taken_for_the_air_gap(rate, c6_vpp):
    volts = interface_c(BITS, rate, rise=20e-9, c6_vpp=c6_vpp)
    analysis = analyse(Waveform(volts, rate), "air")
    assert (analysis.telegrams, analysis.misplaced) == ([], True)
    assert 'use the interface "c"' in analysis.unusable


def test_the_air_gap_is_not_taken_for_a_dead_cable():
    analysis = analyse(Waveform(air_gap(BITS, telepowering=5), 25e6), "c")
    assert (analysis.misplaced, 'use the interface "air"' in analysis.unusable) == (True, True)


@both_interfaces
def test_inverted_telegram_is_reported(interface):
    (telegram,) = analyse(send(interface, 1 - BITS), interface).telegrams
    assert (telegram.user_data.hex, telegram.inverted) == (LONG[0], True)


def switch(value, count):
    """Two telegrams, cut where neither can be mistaken for part of the run between them."""
    old, new = (vector[1] for vector in (LONG, SHORT))
    cut = next(at for at in range(200, 900) if old[at - 1] != value != old[at])
    start = next(at for at in range(1, 341) if new[at - 1] != value != new[at])
    return repeat(LONG, 1023 + cut), run(value, count), repeat(SHORT, 600, start)


@both_interfaces
@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize(
    ("count", "verdict"), [(74, "fail"), (75, "pass"), (128, "pass"), (129, "fail")]
)
def test_separating_bits_are_counted_exactly(interface, value, count, verdict):
    waveform = send(interface, *switch(value, count), ppm=20_000)
    analysis = analyse(waveform, interface, test_load="standard")
    assert found(analysis) == [LONG[0], SHORT[0]]
    assert [x.separating_bits for x in analysis.telegrams] == [None, count]
    assert separation(analysis) == (count, verdict)
    assert (analysis.coverage == 1) == (verdict == "pass")


@given(cut=st.integers(0, 1022), start=st.integers(0, 1022), count=st.sampled_from([75, 128]))
def test_a_correct_switch_passes_wherever_it_cuts(cut, start, count):
    parts = repeat(LONG, 1200, cut), run(cut % 2, count), repeat(OTHER, 1200, start)
    assert separation(analyse(send("c", *parts), "c", test_load=120))[1] == "pass"


@both_interfaces
def test_a_switch_without_separating_bits_fails(interface):
    waveform = send(interface, BITS, repeat(OTHER, 1300))
    analysis = analyse(waveform, interface, test_load="standard")
    assert found(analysis) == [LONG[0], OTHER[0]]
    assert separation(analysis) == (0, "fail")


@both_interfaces
@pytest.mark.parametrize("noise", [0, 0.01])
def test_silence_is_not_taken_for_separating_bits(interface, noise):
    old, new = send(interface, BITS), send(interface, repeat(OTHER, 1300))
    silence = np.random.default_rng(0).normal(0, noise, int(100 * old.rate / BIT_RATE))
    volts = np.concatenate([old.volts, silence, new.volts])
    analysis = analyse(Waveform(volts, old.rate), interface, test_load="standard")
    assert [x.separating_bits for x in analysis.telegrams] == [None, None]
    assert separation(analysis) == (None, "not measurable")


@pytest.mark.parametrize(("tail", "whole"), [(LONG, True), (OTHER, False)])
def test_coverage_accepts_an_inserted_run_only_before_more_of_the_same(tail, whole):
    analysis = analyse(send("c", BITS, run(1, 100), repeat(tail, 700, start=31)), "c")
    assert found(analysis) == [LONG[0]]
    assert analysis.coverage == (1 if whole else pytest.approx(1700 / 2500, abs=0.01))


@both_interfaces
def test_a_short_burst_in_a_long_silence(interface):
    burst = send(interface, repeat(LONG, 1300))
    silence = np.random.default_rng(0).normal(0, 0.01, int(0.02 * burst.rate))
    volts = np.concatenate([silence, burst.volts, silence])
    analysis = analyse(Waveform(volts, burst.rate), interface, test_load="standard")
    assert found(analysis) == [LONG[0]]
    assert analysis.telegrams[0].start_s == pytest.approx(0.02, abs=20e-6)
    assert analysis.coverage == pytest.approx(len(burst.volts) / len(volts), abs=0.002)
    # A balise falls silent when the antenna has passed. An LEU has no such reason.
    failed = {x.name for x in analysis.measurements if x.verdict == "fail"}
    assert failed == ({"c1_dropout"} if interface == "c" else set())


@both_interfaces
@pytest.mark.parametrize("kind", ["random", "ones", "zeros", "one wrong bit"])
def test_bits_that_are_no_telegram_are_the_fault_of_the_device(interface, kind):
    wrong = LONG[1].copy()
    wrong[300] ^= 1
    bits = {
        "random": np.random.default_rng(0).integers(0, 2, 2500),
        "ones": run(1, 2500),
        "zeros": run(0, 2500),
        "one wrong bit": np.resize(wrong, 2500),
    }[kind]
    analysis = analyse(send(interface, bits), interface)
    assert (found(analysis), analysis.signal, analysis.unusable) == ([], True, None)


@both_interfaces
@pytest.mark.parametrize("kind", ["noise", "zero", "offset", "C6", "tele-powering"])
def test_a_dead_output_has_no_signal(interface, kind):
    t = np.arange(100_000) / 25e6
    volts = {
        "noise": np.random.default_rng(0).normal(size=len(t)),
        "zero": 0 * t,
        "offset": 0 * t + 3,
        "C6": digitise(11 * np.sin(2 * np.pi * 8820 * t)),
        "tele-powering": digitise(20 * np.sin(2 * np.pi * 27.095e6 * t)),
    }[kind]
    analysis = analyse(Waveform(volts, 25e6), interface, test_load="standard")
    assert (found(analysis), analysis.signal, analysis.unusable) == ([], False, None)
    assert {x.verdict for x in analysis.measurements} == {"not measurable"}


@pytest.mark.parametrize(
    ("volts", "rate", "interface", "reason"),
    [
        (interface_c(BITS[:1000], 10e6), 10e6, "c", "lasts 1.77 ms"),
        (np.zeros(0), 10e6, "c", "lasts 0 ms"),
        (interface_c(BITS, 1e6), 1e6, "c", "at least 4 MS/s"),
        (air_gap(BITS, 5e6), 5e6, "air", "at least 10 MS/s"),
        (digitise(interface_c(BITS, 10e6), full_scale=2), 10e6, "c", "clipped"),
        (digitise(air_gap(BITS, telepowering=100), full_scale=3), 25e6, "air", "clipped"),
        (np.append(interface_c(BITS, 10e6), np.nan), 10e6, "c", "not numbers"),
    ],
)
def test_a_capture_that_cannot_tell_says_why(volts, rate, interface, reason):
    analysis = analyse(Waveform(volts, rate), interface)
    assert not analysis.telegrams
    assert reason in analysis.unusable


@both_interfaces
@pytest.mark.filterwarnings("error")
@given(
    count=st.integers(0, 12_000),
    rate=st.sampled_from([4e6, 10e6, 31.25e6]),
    scale=st.sampled_from([1e-20, 1, 1e9]),
    cut=st.floats(0, 1),
    signal=st.booleans(),
)
def test_scraps_of_signal_and_noise_give_plain_json(interface, count, rate, scale, cut, signal):
    synthesise = interface_c if interface == "c" else air_gap
    volts = synthesise(BITS, rate)[:count] * signal
    volts[int(cut * len(volts)) :] = np.random.default_rng(count).standard_cauchy()
    analysis = analyse(Waveform(volts * scale, rate), interface, test_load=120)
    assert set(found(analysis)) <= {LONG[0]}
    assert json.dumps([[vars(x) for x in analysis.measurements], analysis.plots()], allow_nan=False)


def test_every_switch_is_seen_once_across_the_windows_of_a_long_capture():
    vectors = [LONG, SHORT, OTHER] * 70
    parts = [part for x in vectors for part in (repeat(x, 1250, start=7), run(0, 100))]
    analysis = analyse(send("c", *parts), "c")
    assert analysis.duration_s > 0.5
    assert found(analysis) == [vector[0] for vector in vectors]
    assert all(100 <= x.separating_bits <= 116 for x in analysis.telegrams[1:])
    assert analysis.coverage == 1


def test_a_fault_in_one_window_is_not_outvoted_by_the_others():
    volts = interface_c(repeat(LONG, 250_000), 5e6, c6_vpp=0, noise=0.1)
    volts[1_500_000:1_600_000] *= 0.8
    level = analyse(Waveform(volts, 5e6), "c", test_load=120).measurements[0]
    assert (level.value, level.verdict) == (pytest.approx(12.8, abs=0.1), "fail")


def test_memory_does_not_grow_with_the_capture():
    block = interface_c(repeat(LONG, 6 * 1023), 100e6).astype(np.float32)

    def peak(count):
        tracemalloc.start()
        try:
            assert found(analyse_capture(Capture([block] * count, 100e6), "c")) == [LONG[0]]
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(19) < 1.2 * peak(7)
