"""A worse device never gets a better verdict, and a blinder rig never hides a failure."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leubench.evidence._verdict import Claim, decide
from leubench.waveform._analysis import analyse, analyse_capture
from leubench.waveform._samples import Capture, Waveform
from waveform.synthesis import LONG, air_gap, digitise, interface_c, repeat, through_cable

BITS = repeat(LONG, 1750, start=77)
RATE = 20e6
BEST_FIRST = ["pass", "error", "fail"]

WORSE = {
    "loss": ("c", (0, 4, 45), lambda x: through_cable(cable(), RATE, x)),
    "more of all": ("c", (1, 1.2, 30), lambda x: x * cable()),
    "more C1": ("c", (16, 18.5, 300), lambda x: cable(vpp=x)),
    "less C1": ("c", (16, 13.5, 0.05), lambda x: cable(vpp=x)),
    "more C6": ("c", (20, 23.5, 500), lambda x: cable(c6_vpp=x)),
    "less C6": ("c", (20, 14.5, 0.01), lambda x: cable(c6_vpp=x)),
    "higher C6": ("c", (8820, 8950, 200e3), lambda x: cable(c6_hz=x)),
    "lower C6": ("c", (8820, 8700, 100), lambda x: cable(c6_hz=x)),
    "faster": ("c", (0, 250, 300_000), lambda x: cable(ppm=x)),
    "slower": ("c", (0, -250, -300_000), lambda x: cable(ppm=x)),
    "slower edges": ("c", (180, 1100, 3000), lambda x: cable(rise=x * 1e-9, shape="ramp")),
    "jitter": ("c", (0, 110, 850), lambda x: cable(jitter=x * 1e-9)),
    "above centre": ("air", (0, 180e3, 3e6), lambda x: air(centre=4.234e6 + x)),
    "below centre": ("air", (0, 180e3, 3e6), lambda x: air(centre=4.234e6 - x)),
    "more deviation": ("air", (282e3, 310e3, 1.5e6), lambda x: air(deviation=x)),
    "less deviation": ("air", (282e3, 255e3, 1e3), lambda x: air(deviation=x)),
}
"""The interface; a sound value, one that is out of limits and one far beyond; and the signal."""


def cable(**options):
    return interface_c(BITS, RATE, **{"c6_vpp": 20, **options})


def air(**options):
    return 10 * air_gap(BITS, RATE, **options)


def judged(analysis):
    found = Claim("telegram", "proven" if analysis.telegrams else "refuted")
    return decide([found, *(claim for each in analysis.measurements for claim in each.claims())])


def seen(volts, interface, *, full_scale=25, noise=0, every=1, count=None):
    volts = volts + np.random.default_rng(0).normal(0, noise, len(volts))
    waveform = Waveform(digitise(volts, full_scale)[:count:every], RATE / every)
    return judged(analyse(waveform, interface, test_load=120))


@pytest.mark.parametrize("kind", WORSE)
def test_a_worse_device_never_gets_a_better_verdict(kind):
    interface, (sound, beyond, far), signal = WORSE[kind]
    shares = np.sort(np.random.default_rng(len(kind)).random(3))
    values = [sound, (sound + beyond) / 2, beyond, *(beyond * (far / beyond) ** shares), far]
    results = [seen(signal(value), interface).result for value in values]
    assert (results[0], results[2]) == ("pass", "fail")
    assert results == sorted(results, key=BEST_FIRST.index), values


@cache
def faulty(kind):
    interface, (_, beyond, _), signal = WORSE[kind]
    volts = signal(beyond)
    return volts, {claim.subject for claim in seen(volts, interface, full_scale=30).grounds}


@given(
    kind=st.sampled_from(list(WORSE)),
    full_scale=st.sampled_from([5, 12, 17, 20, 25, 100, 400]),
    noise=st.sampled_from([0, 0.3, 1, 3]),
    every=st.sampled_from([1, 2, 4]),
    count=st.sampled_from([None, 46_000]),
)
def test_a_blinder_rig_never_turns_a_failure_into_a_pass_of_the_same_scope(kind, **rig):
    volts, broken = faulty(kind)
    verdict = seen(volts, WORSE[kind][0], **rig)
    assert verdict.result != "pass" or broken <= {claim.subject for claim in verdict.open}


@settings(max_examples=25)
@given(
    rate=st.sampled_from([5e6, 20e6, 25e6]),
    vpp=st.floats(14.4, 17.6),
    ppm=st.floats(-180, 180),
    rise=st.floats(115e-9, 400e-9),
    jitter=st.floats(0, 50e-9),
    c6_vpp=st.floats(15.5, 22.5),
    noise=st.sampled_from([0, 0.1, 0.5, 1.5]),
)
def test_a_sound_leu_passes_on_a_poor_rig(rate, **signal):
    waveform = Waveform(digitise(interface_c(BITS, rate, **signal)), rate)
    assert judged(analyse(waveform, "c", test_load=120)).grounds == ()


@settings(max_examples=25)
@given(
    rate=st.sampled_from([10e6, 25e6]),
    centre=st.floats(4.08e6, 4.39e6),
    deviation=st.floats(268e3, 296e3),
    ppm=st.floats(-20_000, 20_000),
    noise=st.sampled_from([0, 0.03, 0.15]),
    telepowering=st.sampled_from([0, 3]),
)
def test_a_sound_balise_passes_on_a_poor_rig(rate, **signal):
    waveform = Waveform(digitise(air_gap(BITS, rate, **signal), 5), rate)
    assert judged(analyse(waveform, "air")).grounds == ()


def test_a_balise_may_fade_in_and_out():
    volts = air_gap(repeat(LONG, 5000), noise=0)
    volts = volts * np.hanning(len(volts)) + np.random.default_rng(0).normal(0, 0.02, len(volts))
    assert judged(analyse(Waveform(volts, 25e6), "air")).result == "pass"


@pytest.mark.parametrize(("share", "result"), [(1, "pass"), (0.5, "fail"), (0.05, "fail")])
def test_without_a_voltage_scale_a_weak_c1_fails_beside_its_c6(share, result):
    capture = Capture([cable(vpp=16 * share, noise=0.1) / 50], RATE, in_volts=False)
    assert judged(analyse_capture(capture, "c", test_load=120)).result == result
