"""Rules on data in packet 44. The layout here is invented."""

from pathlib import Path

import pytest

from leubench.project._site.model import Stretch
from leubench.rules._check import check
from leubench.rules._railway.network import Network
from leubench.rules._railway.profiles import steps
from leubench.rules._test_run.runs import run_all
from stations import GONE, fixed, sent, speeds, station

LAYOUT = """
version: 1
title: invented
NID_XUSER: 511
fields:
  - {name: KIND, bits: 1, values: {0: authority, 1: loops}}
  - when: KIND
    is: authority
    fields:
      - {name: TOP, bits: 6, unit: km/h, step: 5, meaning: V_MAIN}
      - {name: LAST, bits: 6, unit: km/h, step: 5, meaning: V_EMA}
      - {name: REACH, bits: 13, unit: m, step: 0.5, meaning: L_ENDSECTION}
      - {name: SLOPE, bits: 8, unit: ‰, signed: true, meaning: G_A}
      - {name: SHUNT, bits: 1, values: {0: go, 1: stop}, meaning: Q_ASPECT}
      - repeat: slow
        count_bits: 3
        fields:
          - {name: FROM, bits: 12, unit: m, meaning: D_TSR}
          - {name: LONG, bits: 12, unit: m, meaning: L_TSR}
          - {name: END, bits: 1, values: {0: front, 1: rear}, meaning: Q_FRONT}
          - {name: SLOW, bits: 6, unit: km/h, step: 5, meaning: V_TSR}
  - when: KIND
    is: loops
    fields:
      - repeat: loops
        count_bits: 2
        fields:
          - {name: KEY, bits: 5, highest: 15, values: {31: none}, meaning: Q_SSCODE}
"""
USER = {"packet": 44, "Q_DIR": "nominal", "NID_XUSER": 511}
OPAQUE = {**USER, "NID_XUSER": 510, "data": "0xCAFE"}
LAID_OUT = {"layouts": ["layout.yaml"], "site/neutral_fields": ["kind"]}


@pytest.fixture(autouse=True)
def _layout(_scratch_directory):
    Path("layout.yaml").write_text(LAYOUT, encoding="utf-8")


def authority(top, last, reach, *slow, slope=0, shunt="stop"):
    sections = [{"FROM": a, "LONG": b - a, "END": "rear", "SLOW": speed} for a, b, speed in slow]
    fields = {"TOP": top, "LAST": last, "REACH": reach, "SLOPE": slope, "SHUNT": shunt}
    return {**USER, "fields": {"KIND": "authority", **fields, "slow": sections}}


def keys(*numbers, direction="reverse"):
    fields = {"KIND": "loops", "loops": [{"KEY": number} for number in numbers]}
    return {**USER, "Q_DIR": direction, "fields": fields}


def outcomes(*changes):
    return {outcome.rule.id: outcome for outcome in check(station(*changes)).outcomes}


def unchecked(outcome):
    return {name for objects in outcome.unchecked.values() for name in objects}


def failing(found):
    return {
        rule for rule, each in found.items() if any(f.level == "demanded" for f in each.findings)
    }


def test_nothing_is_called_checked_in_an_opaque_packet():
    found = outcomes({sent("A", 1): [OPAQUE], sent("A", "stop"): [OPAQUE]})
    assert failing(found) == set()
    for rule in "authority-length target-speed speed-profile target-danger linking".split():  # noqa: SIM905
        assert "group A, aspect 1" in unchecked(found[rule]), rule
    assert unchecked(found["stop-order"]) == {"group A, aspect stop"}
    assert list(found["stop-order"].unchecked) == ["packet 44 (NID_XUSER 510) has no layout"]
    assert run_all(station({sent("A", 1): [OPAQUE]}), ["A-C1"]).verdict == "error"


def test_standard_packets_beside_an_opaque_one_can_fail_but_not_pass():
    change = {f"{sent('A', 1)}/+": OPAQUE}
    assert "group A, aspect 1" in unchecked(outcomes(change)["target-danger"])
    assert "target-danger" in failing(outcomes(change, {f"{sent('A', 1)}/#12/L_ENDSECTION": 500}))


def test_a_layout_lets_the_rules_read_packet_44():
    packets = sent("A", 1)
    change = {f"{packets}/#{nid}": GONE for nid in (12, 21, 27, 132)}
    good = outcomes(LAID_OUT, change, {f"{packets}/+": authority(70, 0, 405)})
    assert failing(good) == set()
    assert {rule for rule, each in good.items() if "group A, aspect 1" in unchecked(each)} == {
        "release-speed"
    }
    bad = {f"{packets}/+": authority(75, 5, 425.5, slope=9, shunt="go")}
    assert failing(outcomes(LAID_OUT, change, bad)) >= {
        *("speed-profile", "target-speed", "target-danger"),
        *("braking-gradient", "shunting-permission"),
    }


def test_packet_44_goes_before_the_standard_packets():
    change = {f"{sent('A', 1)}/+": authority(70, 0, 600)}
    assert "target-danger" in failing(outcomes(LAID_OUT, change))
    assert run_all(station(LAID_OUT, change), ["A-C1"]).verdict == "fail"


def test_a_field_without_a_meaning_may_hold_what_is_missing():
    found = outcomes({"layouts": ["layout.yaml"], sent("A", 1): [authority(70, 0, 405)]})
    assert list(found["linking"].unchecked) == [
        "packet 44 (NID_XUSER 511) has fields of unknown meaning: KIND"
    ]


def test_loops_of_both_directions_and_their_cancellation():
    def found(*announced, cancels=True):
        cancel = {f"{sent('C1', 1)}/+": keys("none", direction="nominal")} if cancels else {}
        result = outcomes(LAID_OUT, {f"{fixed('B1')}/#134": keys(*announced)}, cancel)
        assert "loop C1" not in unchecked(result["loop-both-directions"])
        return failing(result)

    assert found(3, 7) == set()
    assert found(3) == {"loop-both-directions"}
    assert found(4, 7) == {"loop-announcement"}
    assert found(3, 7, cancels=False) == {"loop-cancellation"}


# Clause 6.4.3 gives the speeds and their order. The places are ours.
EXAMPLE = {
    "site/tracks/west/speed_kmh": 90,
    "site/tracks/west/speeds": [
        {"from_m": 995, "to_m": 1100, "speed_kmh": 80},
        {"from_m": 1400, "to_m": 1600, "speed_kmh": 70},
        {"from_m": 1560, "to_m": 1600, "speed_kmh": 30},
    ],
    f"{fixed('A*')}/#27": GONE,
}
SLOW = [(0, 105, 80), (405, 605, 70), (565, 605, 30)]


def example(packets):
    changes = (LAID_OUT, EXAMPLE, {sent("A", 1, 2): packets})
    leg = next(g for g in Network(station(*changes)).legs if g.name == "group A*, aspect 1")
    found = check(station(*changes)).findings
    return leg, {finding.rule for finding in found if finding.object == leg.name}


def test_the_profile_of_clause_6_4_3():
    leg, rules = example([authority(90, 70, 505, *SLOW, slope=10, shunt="go")])
    profile = [(995, 1100, 80), (1100, 1400, 90), (1400, 1560, 70), (1560, 1600, 30)]
    assert steps(leg.supervised(), 995, 1600) == [Stretch(*each) for each in profile]
    assert rules == set()
    assert example([authority(90, 70, 505, *SLOW[:2], slope=10, shunt="go")])[1] == {"speed-ahead"}


def test_the_profile_of_clause_6_4_3_in_standard_packets():
    packets = [
        {"packet": 12, "Q_DIR": "nominal", "V_MAIN": 90, "V_EMA": 70, "L_ENDSECTION": 505},
        {"packet": 132, "Q_DIR": "nominal", "Q_ASPECT": "go"},
        speeds((0, 80), (105, 90), (405, 70), (565, 30), (605, "end")),
    ]
    # The demo's gradients end at the signal, and clause 6.5 wants them as far as the speeds.
    assert example(packets)[1] == {"profile-length"}
