"""No bit of a signal that passes is left unexplained."""

import numpy as np
import pytest

from leubench.telegram import receive
from leubench.waveform._accounting import wrong_bits
from waveform.synthesis import BIT_RATE, LONG, OTHER, SHORT, air_gap, repeat, run
from waveform.test_steadiness import GOOD, RANDOM, RATES, both_interfaces, failed, measure, send

KINDS = ["burst", "slip", "insertion", "pause"]
COUNT = 3600


def outcome(volts, interface):
    found = measure(volts, RATES[interface], interface)
    found = [found[x] for x in ("wrong_bits", "stray_bits", "c1_dropout") if x in found]
    if any(x.verdict == "fail" for x in found):
        return "fail"
    return "pass" if all(x.verdict == "pass" for x in found) else "no verdict"


def faulty(kind, times):
    """Bits with one fault, its place and its length. The bits of a pause are left right."""
    random = np.random.default_rng(KINDS.index(kind))
    for turn in range(times):
        bits = repeat((LONG, SHORT)[turn % 2], COUNT, int(random.integers(1023)))
        length = int(1000 ** random.random())
        length += length % 341 == 0
        at = int(random.choice([50, COUNT - 50 - length, random.integers(50, COUNT - 50 - length)]))
        if kind == "burst":
            bits[at : at + length] ^= 1
        elif kind == "slip":
            bits = np.delete(bits, slice(at, at + length))
        elif kind == "insertion":
            bits = np.insert(bits, at, random.integers(0, 2, length))
        yield bits, at, length


@both_interfaces
@pytest.mark.parametrize("kind", KINDS)
def test_no_fault_passes_whatever_its_length_and_place(interface, kind):
    for bits, at, length in faulty(kind, 16):
        volts, allowed = send(interface, bits), {"fail"}
        if kind == "pause":
            silence = send("c", bits, vpp=0) if interface == "c" else 0 * volts
            pause = slice(*(round(x * RATES[interface] / BIT_RATE) for x in (at, at + length)))
            volts[pause] = silence[pause]
            allowed = {"fail", "no verdict"}
        assert outcome(volts, interface) in allowed, (at, length)


@pytest.mark.parametrize("kind", KINDS[:3])
def test_no_fault_passes_in_the_bits_of_a_reader(kind):
    for bits, at, length in faulty(kind, 100):
        assert [x.spoilt for x in wrong_bits(bits, receive(bits))] == [True], (at, length)


@pytest.mark.parametrize(("count", "sound"), [(74, False), (75, True), (128, True), (145, False)])
def test_the_bits_of_a_reader_may_hold_a_separating_run(count, sound):
    old, new = (np.trim_zeros(x) for x in (GOOD, repeat(OTHER, 1300)))
    bits = np.concatenate([old, run(0, count), new])
    assert (wrong_bits(bits, receive(bits)) == []) == sound


@both_interfaces
@pytest.mark.parametrize("between", [[], run(1, 100)])
def test_other_bits_are_no_telegram_that_was_cut_short(interface, between):
    assert outcome(send(interface, GOOD, between, RANDOM[:300]), interface) == "fail"


@pytest.mark.parametrize("count", [20, 113, 200, 1500])
@pytest.mark.parametrize("fault", ["pause", 2e6, 4.484e6, 4.634e6, 5.034e6])
def test_an_up_link_that_goes_and_comes_back_fails(fault, count):
    gone = np.zeros(4000, bool)
    gone[1500 : 1500 + count] = True
    centre = np.where(gone, 4.234e6 if fault == "pause" else fault, 4.234e6)
    volts = air_gap(repeat(LONG, 4000), RATES["air"], centre=centre)
    if fault == "pause":
        volts[gone[(np.arange(len(volts)) / RATES["air"] * BIT_RATE).astype(int)]] = 0
    assert failed(measure(volts, RATES["air"], "air"))


@pytest.mark.parametrize("silence", [8, 20, 50, 400])
def test_a_balise_may_start_up_and_stop_within_the_capture(silence):
    quiet = np.random.default_rng(0).normal(0, 0.005, round(silence * RATES["air"] / BIT_RATE))
    volts = np.concatenate([quiet, send("air", RANDOM[:140], GOOD), quiet])
    assert outcome(volts, "air") == "pass"
