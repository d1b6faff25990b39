"""A signal that is right for part of a capture only, and sound ones that resemble it."""

import numpy as np
import pytest

from leubench.waveform._analysis import analyse
from leubench.waveform._samples import Waveform
from waveform.synthesis import BIT_RATE, LONG, OTHER, air_gap, interface_c, repeat, run

GOOD = repeat(LONG, 1700)
RANDOM = np.random.default_rng(0).integers(0, 2, 2500)
RATES = {"c": 5e6, "air": 12.5e6}
both_interfaces = pytest.mark.parametrize("interface", RATES)


def measure(volts, rate, interface="c", test_load="standard"):
    analysis = analyse(Waveform(volts, rate), interface, test_load=test_load)
    assert analysis.telegrams
    return {each.name: each for each in analysis.measurements}


def send(interface, *parts, **options):
    synthesise = interface_c if interface == "c" else air_gap
    return synthesise(np.concatenate(parts), RATES[interface], **options)


def sent(interface, *parts, **options):
    return measure(send(interface, *parts, **options), RATES[interface], interface)


def failed(measurements):
    return {name for name, each in measurements.items() if each.verdict == "fail"}


def with_level(vpp, rate=20e6, count=3000, noise=0.03):
    """`vpp` gives the level of C1 for each time, which is counted in bits."""
    bits = repeat(LONG, count)
    c1 = interface_c(bits, rate, vpp=1, c6_vpp=0, noise=0)
    rest = interface_c(bits, rate, vpp=0, noise=noise)
    return rest + c1 * vpp(np.arange(len(c1)) / rate * BIT_RATE)


def during(start, count, vpp):
    return lambda bit: np.where((bit >= start) & (bit < start + count), vpp, 16)


@pytest.mark.parametrize(
    ("vpp", "options", "value"),
    [
        (during(1200, 225, 22.4), {}, 22.4),
        (during(1200, 1, 20), {}, 20),
        (during(1200, 20, 13), {}, 13),
        (during(1200, 40, 12), {"rate": 5e6}, 12),
        (during(1200, 300, 19.5), {"noise": 1.5}, 19.5),
        (lambda bit: 17 + 2 * np.sin(bit / 128), {}, 19),
        (lambda bit: 14.5 + 2.2 * np.sin(bit / 128), {}, 12.3),
    ],
)
def test_a_level_that_leaves_its_limits_for_a_time_fails(vpp, options, value):
    level = measure(with_level(vpp, **options), options.get("rate", 20e6))["c1_level"]
    assert (level.value, level.verdict) == (pytest.approx(value, abs=0.25), "fail")
    assert "not steady" in level.reason


@pytest.mark.parametrize(
    ("vpp", "verdict"), [(17.6, "pass"), (14.4, "pass"), (18.05, "not measurable")]
)
def test_a_level_may_move_within_its_limits(vpp, verdict):
    measurements = measure(with_level(during(1200, 200, vpp)), 20e6)
    assert (measurements["c1_level"].verdict, failed(measurements)) == (verdict, set())


def test_samples_beyond_the_outer_bound_of_the_mask_withhold_the_pass():
    volts = with_level(lambda bit: np.where(abs(bit - 1200.15) < 0.03, 26, 16))
    assert measure(volts, 20e6)["c1_level"].verdict == "not measurable"


@pytest.mark.parametrize(
    ("vpp", "noise", "verdict"),
    [(16, 0.3, "pass"), (16, 1.5, "pass"), (14.3, 1.5, "not measurable")],
)
def test_a_steady_level_in_noise_is_its_mean(vpp, noise, verdict):
    level = measure(with_level(lambda _: vpp, noise=noise), 20e6)["c1_level"]
    assert (level.value, level.verdict) == (pytest.approx(vpp, abs=0.06), verdict)


@pytest.mark.parametrize(("start", "count"), [(1700, 130_000), (1700, 30)])
def test_c1_that_stops_fails_into_any_load(start, count):
    volts = with_level(during(start, count, 0), 5e6, count=max(3000, start + count))
    measurements = measure(volts, 5e6, test_load=170)
    assert failed(measurements) == {"c1_dropout"}
    assert measurements["c1_dropout"].value == pytest.approx(count, abs=5)


@pytest.mark.parametrize("count", [5, 20, 1000])
def test_silence_before_the_first_telegram_fails_nothing(count):
    measurements = measure(with_level(during(0, count, 0), 5e6), 5e6)
    assert (failed(measurements), measurements["c1_dropout"].verdict) == (set(), "pass")


def test_c1_that_drowns_in_noise_is_not_measurable():
    volts = send("c", repeat(LONG, 5000))
    volts[18_000:] += np.random.default_rng(0).normal(0, 30, len(volts) - 18_000)
    measurements = measure(volts, 5e6)
    assert (failed(measurements), measurements["c1_dropout"].verdict) == (set(), "not measurable")


@both_interfaces
@pytest.mark.parametrize(("value", "count"), [(0, 160), (1, 2500)])
def test_a_signal_that_sticks_at_one_value_fails(interface, value, count):
    stuck = sent(interface, GOOD, run(value, count))["separating_bits"]
    assert (stuck.value, stuck.verdict) == (pytest.approx(count, abs=10), "fail")


@both_interfaces
@pytest.mark.parametrize("kind", ["random", "random first", "a wrong bit in every copy"])
def test_a_clean_signal_without_a_telegram_fails(interface, kind):
    wrong = OTHER[1].copy()
    wrong[300] ^= 1
    parts = {
        "random": (GOOD, RANDOM),
        "random first": (RANDOM, GOOD),
        "a wrong bit in every copy": (GOOD, run(1, 100), np.resize(wrong, 2500)),
    }[kind]
    measurements = sent(interface, *parts)
    assert failed(measurements) == {"stray_bits"}
    assert measurements["stray_bits"].value == pytest.approx(2500, abs=20)


@both_interfaces
@pytest.mark.parametrize("count", [0, 1099])
def test_a_capture_may_start_and_end_within_a_switch(interface, count):
    ends = repeat(OTHER, count, start=9)
    measurements = sent(interface, ends, run(0, 128), GOOD, run(1, 128), ends)
    assert (failed(measurements), measurements["stray_bits"].verdict) == (set(), "pass")


@both_interfaces
def test_switches_too_quick_to_decode_are_not_measurable(interface):
    measurements = sent(interface, GOOD, *[run(0, 100), repeat(OTHER, 900)] * 3)
    assert (failed(measurements), measurements["stray_bits"].verdict) == (set(), "not measurable")


@both_interfaces
@pytest.mark.parametrize("places", [[20], [1150], [2270], [30, 1500, 1800]])
def test_single_wrong_bits_in_a_clean_signal_fail(interface, places):
    bits = repeat(LONG, 2300)
    bits[places] ^= 1
    measurements = sent(interface, bits)
    wrong = measurements["wrong_bits"]
    assert (failed(measurements), wrong.value) == ({"wrong_bits"}, len(places))
    first_ms = float(wrong.reason.split()[-2])
    assert first_ms == pytest.approx(places[0] / BIT_RATE * 1e3, abs=0.003)


@pytest.mark.parametrize(("interface", "noise"), [("c", 5), ("air", 0.58)])
def test_a_wrong_bit_in_noise_neither_fails_nor_passes(interface, noise):
    bits = repeat(LONG, 2300)
    bits[2200] ^= 1
    wrong = sent(interface, bits, noise=noise)["wrong_bits"]
    assert (wrong.verdict, wrong.spoilt) == ("not measurable", True)


def beside(neighbour, decibels, **options):
    volts, other = air_gap(repeat(LONG, 2300)), air_gap(neighbour, noise=0, **options)[17:]
    return analyse(Waveform(volts + other[: len(volts)] * 10 ** (-decibels / 20), 25e6), "air")


@pytest.mark.parametrize("decibels", [6, 28])
@pytest.mark.parametrize("options", [{}, {"centre": 4.3e6, "ppm": 9000}])
def test_a_second_balise_is_decoded_beneath_the_first(decibels, options):
    telegrams = beside(repeat(OTHER, 2500, 300), decibels, **options).telegrams
    assert [(x.user_data.hex, x.overheard) for x in telegrams] == [
        (LONG[0], False),
        (OTHER[0], True),
    ]


def test_a_second_signal_without_a_telegram_spoils_what_it_disturbs():
    analysis = beside(RANDOM, 20, centre=4.25e6)
    spoilt = [each for each in analysis.measurements if each.spoilt]
    assert [each.name for each in spoilt] == ["centre_frequency_16_bits", "deviation_16_bits"]
    assert (len(analysis.telegrams), "neighbouring balise" in spoilt[0].reason) == (1, True)


def test_a_loop_that_favours_one_tone_is_no_second_balise():
    volts = air_gap(repeat(LONG, 2300))
    tilt = (np.fft.rfftfreq(len(volts), 1 / 25e6) / 4.234e6).clip(0.5, 1.5) ** 2
    measurements = measure(np.fft.irfft(np.fft.rfft(volts) * tilt), 25e6, "air")
    assert not any(each.spoilt for each in measurements.values())


@pytest.mark.parametrize("after", [run(0, 2500), RANDOM])
def test_weak_interference_after_a_balise_is_not_its_fault(after):
    volts = np.concatenate([send("air", GOOD), np.zeros(5000), 0.2 * send("air", after)])
    assert not failed(measure(volts, 12.5e6, "air")) & {"separating_bits", "stray_bits"}
