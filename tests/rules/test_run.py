"""The virtual test run."""

import pytest

from leubench.rules._check import check
from leubench.rules._railway.project_index import Sender
from leubench.rules._test_run.runs import run_all
from stations import BUFFER_STOP, GONE, extra_group, fixed, gradients, restriction, sent, station

A1, OUT, WARNING = sent("A", 1), sent("C1", 1), sent("A", "stop", 2)
APPROACH = {
    f"{sent('C1', 1, n)}/#12/{key}": value
    for n in (1, 2)
    for key, value in (("D_DP", 0), ("V_RELEASEDP", 10))
}
INFILL = {"packet": 136, "Q_DIR": "nominal", "NID_BG": 102}
CLEAR = {"packet": 12, "Q_DIR": "nominal", "V_MAIN": 70, "V_EMA": 70, "L_ENDSECTION": 400}
WORKS = {
    "site/restrictions/works": {
        **{"track": "east", "direction": "increasing", "from_m": 2600, "to_m": 2700},
        **{"speed_kmh": 30, "groups": "T"},
    }
}


def incidents(route, *changes, **options):
    result = run_all(station(*changes), [route], **options)
    return {(each.kind, each.object) for run in result.runs for each in run.incidents}


def length(metres):
    return {f"{sent('C1', 1, n)}/#12/L_ENDSECTION": metres for n in (1, 2)}


@pytest.mark.parametrize(
    ("route", "good", "bad", "found"),
    [
        ("west-A", {"groups/A*/position_m": 991}, {"groups/A*/position_m": 989}, "missed group A"),
        ("west-A", {"groups/A/position_m": 1491}, {"groups/A/position_m": 1489}, "missed group A"),
        ("A-C1", {}, {"groups/B1/header/NID_BG": 9}, "missed group B1"),
        ("A-C1", {}, {"groups/B1/header/M_MCOUNT": 254}, "missed group B1"),
        ("A-C1", {}, {f"{fixed('B1')}/#5/links/0/Q_LINKORIENTATION": "reverse"}, "missed group C1"),
        ("A-C1", {}, {"loops/C1/key": 4}, "silent loop C1"),
        ("A-C1", {}, {f"{fixed('B1')}/#134": GONE}, "silent loop C1"),
        ("C1-east", {}, {f"{sent('C1', 1, 2)}/#136/NID_BG": 104}, "silent loop C1"),
        ("A-C1", {}, {f"{sent('C1', 'stop', 2)}/#136/NID_BG": 104}, "silent loop C1"),
        ("west-A", {}, {f"{WARNING}/+": INFILL, f"{WARNING}/++": CLEAR}, "overrun A"),
        ("A-C1", {f"{A1}/#12/L_ENDSECTION": 429}, {f"{A1}/#12/L_ENDSECTION": 431}, "overrun C1"),
        ("A-C1", {}, {f"{A1}/#21": gradients((0, 40))}, "overrun C1"),
        ("west-A", {}, {f"{WARNING}/#12/V_RELEASEDP": 40}, "overrun A"),
        ("west-A", {}, {f"{WARNING}/#12/V_EMA": 70}, "overrun A"),
        ("west-A", {}, {f"{sent('A', 'stop')}/#12/Q_DIR": "reverse"}, "overrun A"),
        ("west-A", {}, {"site/train/deceleration_ms2": 0.2}, "overrun A"),
        ("C1-east", BUFFER_STOP | APPROACH, BUFFER_STOP | length(1800), "overrun East entry"),
        ("C1-east", {}, {f"{OUT}/#27/speeds/1/V_STATIC": 55}, "overspeed C1-east"),
        ("C1-east", {}, {f"{OUT}/#27/speeds/1/Q_FRONT": "front"}, "overspeed C1-east"),
        ("A-C2", {}, {f"{sent('A', 2, 2)}/#12/V_EMA": 70}, "overspeed A-C2"),
        (
            "C1-east",
            WORKS | extra_group("T", 1, 2200, restriction(400, 100, 30)),
            WORKS | extra_group("T", 1, 2500, restriction(100, 100, 30)),
            "overspeed C1-east",
        ),
        ("A-C1", {}, {f"{WARNING.replace('stop', 'auxiliary')}/#12/V_RELEASEDP": 0}, "held A"),
        ("C1-east", {}, length(1700), "held East entry"),
        ("A-C1", {}, {f"{A1}/#12/V_MAIN": 0}, "held A-C1"),
        ("A-C1", {}, {f"{A1}/#12/L_ENDSECTION": 200}, "held C1"),
        ("A-C1", {}, {f"{sent('A', 1, 2)}/#12/L_ENDSECTION": 400}, "held A"),
    ],
)
def test_a_fault_is_caught(route, good, bad, found):
    assert not good or incidents(route, good) == set()
    assert found in {f"{kind} {name.split(' ', 1)[1]}" for kind, name in incidents(route, bad)}


def test_the_worst_odometry_stops_a_train_nearest_and_furthest():
    (run, *_) = run_all(station(), ["C1-east"]).runs
    stops = {name: trace.points[-1][0] for name, trace in run.traces.items()}
    # The target is at 3600 m, 1045 m from the last group: 5 m + 2 % either side of the estimate.
    assert stops["reads short"] == pytest.approx(3595, abs=1.5)
    assert stops["exact"] == pytest.approx(3600 - 5 - 0.02 * 1045, abs=1.5)
    assert stops["reads long"] == pytest.approx(3595 - 0.04 * 1045, abs=2.5)


def test_the_loop_lifts_the_braking_curve():
    def slowest(*changes):
        run = run_all(station(*changes), ["C1-east"]).runs[0]
        return min(speed for place, speed in run.traces["exact"].points if 1700 < place < 1880)

    assert slowest() > 50 > 15 > slowest({"loops/C1/key": 4})


def test_an_aspect_that_announces_clear_is_run_on_to_a_stop():
    clear = {"site/signals/A/images/1": "1+1*", f"{A1}/#12/V_EMA": 70}
    result = run_all(station(clear), ["A-C1"])
    assert result.runs[0].journey.title == "west-A then A-C1 (aspect 1) then C1-east (aspect 1)"
    assert result.verdict == "pass"


def test_an_infill_group_releases_the_train():
    infill = {
        "loops/C1": GONE,
        "site/loops/C1": GONE,
        f"{fixed('B1')}/#134": GONE,
        "site/signals/C1/release": ["infill", "approach"],
        **extra_group("I", 1, 1720, track=1, signal="C1", purpose="infill"),
        "groups/I/balises/1": {"leu": "LEU-C1", "output": 2},
    }
    project = station(infill)
    run = run_all(project, ["C1-east"]).runs[0]
    assert run.verdict == "pass"
    assert min(speed for place, speed in run.traces["exact"].points if 1700 < place < 1880) > 50
    longer = station(infill, {f"{sent('C1', 1, 2)}/#12/L_ENDSECTION": 1900})
    assert ("target-danger", "group I, aspect 1") in {
        (finding.rule, finding.object) for finding in check(longer).findings
    }


def test_readings_take_the_place_of_the_projects_telegrams():
    project = station()
    clear = project.leus["LEU-A"].outputs["2"].telegrams["1"]
    sender = Sender("LEU-A", "2", "stop")
    assert incidents("west-A", readings={sender: clear}) == {("overrun", "signal A")}
    assert incidents("west-A", readings={sender: None}) == {("missed group", "group A*")}
    assert run_all(project, ["west-A"], {}).verdict == "error"


def test_a_stop_beyond_a_signal_without_danger_point_has_no_verdict():
    result = run_all(station({"site/signals/C1/danger_point_m": GONE}), ["A-C1"])
    assert (result.verdict, result.runs[0].doubts) == ("error", ["signal C1 has no danger_point_m"])


def test_a_distant_signal_with_an_leu_of_its_own():
    def own(speed):
        old = station().leus["LEU-A"].outputs["2"].telegrams
        authority = {"packet": 12, "Q_DIR": "nominal", "V_MAIN": 70, "L_ENDSECTION": 505}
        shunting = {"packet": 132, "Q_DIR": "nominal", "Q_ASPECT": "go"}
        telegrams = {name: old[name].hex for name in ("dark", "fault", "default")}
        telegrams |= {"warning": old["stop"].hex, "1*": old["1"].hex}
        telegrams["2*"] = {"packets": [{**authority, "V_EMA": speed}, shunting]}
        aspects = {"warning": "orange", "1*": "green", "2*": "green+orange", "dark": ""}
        return {
            "signals/V": {"lamps": ["orange", "green"], "aspects": aspects},
            "leus/V": {"signal": "V", "outputs": {"1": {"telegrams": telegrams}}},
            "leus/LEU-A/outputs/2": GONE,
            "groups/A*/balises/1": {"leu": "V", "output": 1},
        }

    assert check(station(own(25))).passes(strict=True)
    assert incidents("A-C2", own(25)) == set()
    found = {(f.rule, f.object) for f in check(station(own(70))).open("demanded")}
    assert ("target-speed", "group A*, aspect 2*") in found
    assert ("overspeed", "route A-C2") in incidents("A-C2", own(70))
