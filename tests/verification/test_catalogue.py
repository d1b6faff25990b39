"""Every fault that the virtual rig offers, with its status and what the bench says about it."""

import pytest

from leubench_stubs._faults.register import catalogue
from runs import PROJECT, run_virtual, words

FAULTS = {fault["name"]: fault for fault in catalogue()}

EXPECTED = {
    "dead-input": ("A", 'Input "orange" had no effect in any step'),
    "stuck-input": ("A", 'Input "orange" acts as if always lit'),
    "swapped-inputs": ("A", 'Inputs "green" and "orange" are swapped'),
    "bridged-inputs": ("A", 'Inputs "green" and "orange" always act together'),
    "swapped-outputs": ("A", "Outputs 1 and 2 are swapped"),
    "swapped-telegrams": ("A", "The telegrams of aspects 1 and 2 are swapped"),
    "wrong-bit": ("A", "the LEU's table differs from the project for aspect stop"),
    "outdated-data": ("A", "its data may be outdated"),
    "foreign-data": ("A", "data from another site"),
    "neighbour-data": ("B", "It sends the data of A"),
    "empty-table": ("A", "Output 1 is silent throughout"),
    "frozen-output": ("A", "Output 1 never changes, and sends that of aspect 1"),
    "flashing-as-steady": ("B", "Flashing lamps are taken for steady ones"),
    "follows-flashing": ("B", "Flashing lamps are taken for steady ones"),
    "crosstalk": ("A B", "A lamp of another signal reaches one of its inputs"),
    "wrong-fault-telegram": ("A", "do not give the project's fault telegram"),
    "hidden-aspect": ("A", "do not give the project's fault telegram"),
    "holds-last-aspect": ("A", "do not give the project's fault telegram"),
    "permissive-glitch": ("A", "showed during the change is that of aspect 1"),
    "short-separation": ("C", "Out of limits, though the data is right: separating_bits"),
    "slow-switching": ("C", "Out of limits, though the data is right: switching_time"),
    "forgets-table": ("C", "does not come back properly after a loss of power"),
    "start-up-glitch": (
        "C",
        "At aspect stop: During the power cycle, a telegram is that of aspect",
    ),
    "brownout": ("C", "does not work over the whole range of its supply"),
    "silent-output": ("A", "Output 1 is silent throughout"),
    "garbled-output": ("A", "Output 1 never carries a valid telegram"),
    "low-level": ("A", "Out of limits, though the data is right: c1_level"),
    "high-level": ("A", "c1_level"),
    "cable-loss": ("A", "c1_level"),
    "bit-error": ("A", "wrong_bits"),
    "slow-edges": ("A", "c1_eye"),
    "jitter": ("A", "c1_jitter"),
    "c6-level": ("A", "c6_level"),
    "off-centre": ("A", "centre_frequency"),
    "wrong-deviation": ("A", "deviation"),
    "neighbouring-balise": ("C", "fixed balise 1"),
    "wrong-rate": ("A", "Out of limits, though the data is right: c1_rate"),
    "wrong-c6": ("A", "Out of limits, though the data is right: c6_frequency"),
    "broken-cable": ("A", "its cable is broken"),
    "wrong-default": ("A", "lacks its default telegram"),
    "no-default": ("A", "lacks its default telegram"),
    "wrong-fixed-balise": ("C", "NID_BG differs within the group"),
    "dead-fixed-balise": ("C", "Balise 1, fixed: The output is silent"),
    "wrong-loop-key": ("A", "Loop 7 is announced with key 3, but sends with 4"),
    "loop-keeps-sending": ("A", "goes on sending without its LEU"),
    "stuck-relay": ("A", 'lamp "orange" reads off but was set on'),
    "welded-relay": ("A", "THE LAMPS MAY NOT BE IN THE SAFE STATE"),
    "board-dies": ("A", "no reply from Modbus unit 1"),
    "scope-disconnects": ("A", "the connection is lost"),
    "scope-stale": ("A", "reports an error on capturing"),
    "scope-too-slow": ("A", "the capture cannot be used"),
    "scope-frozen": ("A", "the same samples as before"),
    "probe-misplaced": ("A", "the probe is on the cable"),
    "supply-overloaded": ("A", "check the current limit"),
}


def test_every_fault_of_a_verification_is_listed_here():
    elsewhere = ("programming", "scope")
    assert set(EXPECTED) == {name for name in FAULTS if FAULTS[name]["where"] not in elsewhere}


@pytest.mark.parametrize(
    "name", ["scope-range", "scope-lacks-ratio", "scope-late=0.02", "scope-rate"]
)
def test_a_weak_scope_is_not_blamed_on_the_leu(name):
    assert run_virtual(PROJECT, "aspects", ["C"], [name]).verdict == "pass"


@pytest.mark.parametrize("name", EXPECTED)
def test_status_and_diagnosis(name):
    leu, diagnosis = EXPECTED[name]
    fault = FAULTS[name]
    needs_waveform = fault["where"] in ("signal", "rig")
    options = {} if needs_waveform else {"readers": "bench-link"}
    options |= {"readers": "keysight-air"} if fault["where"] == "air gap" else {}
    run = run_virtual(PROJECT, fault["found_by"], leu.split(), [name], **options)
    assert run.verdict == ("error" if fault["where"] == "rig" else "fail")
    assert bool(run.counts()["fail"]) == (fault["where"] != "rig")
    assert diagnosis in words(run)


def test_a_broken_cable_shows_as_the_default_telegram_to_a_reader_above_the_balise():
    run = run_virtual(PROJECT, "aspects", ["A"], ["broken-cable"], readers="keysight-air")
    assert "sends only its default telegram: its cable is broken" in words(run)


@pytest.mark.parametrize("leus", [["A", "A2"], ["B"], ["C"]])
def test_a_sound_site_passes_the_full_plan_with_nothing_left_out(leus):
    run = run_virtual(PROJECT, "full", leus)
    assert (run.verdict, words(run).strip()) == ("pass", "")
    assert set(run.counts()) == {"pass"}
