"""Reading site data and aspect sets."""

from math import inf
from pathlib import Path

import pytest

from leubench.base._errors import InputError
from leubench.project._load import load_project
from leubench.project._site.aspect_set import load_aspect_set
from leubench.project._site.chainage import Chainage, Position
from leubench.rules._check import check
from stations import DEMO, GONE, sent, station


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("site/aspect_set", "X", 'no aspect set "X"; choose from CJ, L, N'),
        ("site/aspect_set", "N", 'no main signal image "1\\+warning"'),
        ("site/signals/A/track", "wets", 'did you mean "west"'),
        ("site/signals/A/position_m", "1.700,0", "not a position"),
        ("site/signals/A/position_m", 1700, "1700 m is not on track west"),
        ("site/signals/A/danger_point_m", 1400, "should lie beyond signal A"),
        ("site/signals/D/visible_from_m", 2000, "should lie before signal D"),
        ("site/signals/A*/announces", "D", "not a main signal of the same direction"),
        ("site/signals/A*/announces", GONE, "`announces` names the main signal"),
        ("site/signals/A*/shows/7", "warning", 'no aspect of LEU-A called "7"'),
        ("site/groups/A/position_m", 1496, "differs from the 1495"),
        ("site/groups/A*/signal", "A", "signal A already has group A\\*"),
        ("site/groups/A*/signal", GONE, "needs `signal`, or `track` and `direction`"),
        ("site/routes/A-C1/to", "B1", "does not follow A"),
        ("site/routes/A-C1/tracks", ["west", 2], "should lead from west to 1"),
        ("site/routes/A-C1/tracks", ["west", "east", 1], "east does not start on track west"),
        ("site/routes/A-C1/aspects", "stop", '"stop" means stop'),
        ("site/routes/A-C1/aspects", [], "needs the `aspects`"),
        ("site/routes/A-C1/speed_from_m", 1900, "within the route"),
        ("site/tracks/1/gradients", [{"from_m": 1600, "permille": 1}], "either gradient_permille"),
        ("site/tracks/east/speeds/0/speed_kmh", 80, "above the track's 70"),
        ("site/train/deceleration_ms2", "nan", "finite"),
        ("waivers", [{"rule": "overlap", "object": "signal A", "reason": " "}], "cannot be empty"),
    ],
)
def test_contradictions_are_refused(path, value, cause):
    with pytest.raises(InputError, match=cause):
        station({path: value})


def test_an_error_names_its_line():
    lines = DEMO.read_text(encoding="utf-8").splitlines()
    number = next(n for n, line in enumerate(lines, 1) if "from: C1, to: East entry" in line)
    lines[number - 1] = lines[number - 1].replace("East entry", "East entyr")
    Path("typo.yaml").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(InputError, match=f'typo.yaml, line {number}: .* mean "East entry"'):
        load_project(Path("typo.yaml"))


def test_chainage_jumps():
    chainage = Chainage([(1000, 1050), (2000, 1980)])
    for text, distance in {"1'100 m": 1050, "1990 before": 1940, "1990 after": 1960}.items():
        assert chainage.distance(Position.parse(text)) == distance
        assert chainage.at(distance) == Position.parse(text).metres
    for text, cause in {"1020": "passes over it", "1990": "comes twice"}.items():
        with pytest.raises(ValueError, match=cause):
            chainage.distance(Position.parse(text))


def test_rules_measure_true_distance_across_a_jump():
    jump = {"site/chainage_jumps": [{"from_m": 1200, "to_m": 1220}]}
    found = [f for f in check(station(jump)).open("demanded") if f.rule == "link-distance"]
    assert (found[0].message, found[0].value) == ("it expects group A at 1515 m, not 1495 m", 20)
    moved = {"groups/A*/position_m": 975, "site/signals/A*/position_m": 980}
    longer = {"site/signals/West entry/position_m": 180}
    assert check(station(jump, moved, longer)).passes(strict=True)


def test_the_speeds_of_the_packaged_sets():
    def speeds(name):
        found = load_aspect_set(name, Path())
        return [found.image(image).speed for image in "12356"] + [found.distant["2*"].next]

    assert speeds("L") == [inf, 40, 60, 90, 40, 40]
    assert speeds("cj") == [inf, 25, 40, 90, 20, 25]
    system_n = load_aspect_set("N", Path())
    assert (system_n.image("execute 60").speed, system_n.image("announce 60").next) == (60, 60)


def test_lamp_failures_of_system_l():
    failures = load_aspect_set("L", Path()).lamp_failures()
    assert {(image.name, lamp, left.name) for _, image, lamp, left in failures} == {
        ("2", "orange", "1"),
        ("3", "green2", "1"),
        ("occupied", "occupied", "2"),
        ("3*", "orange left", "1*"),
        ("5*", "orange lower", "1*"),
    }


def test_an_operators_own_speeds_decide():
    own = "version: 1\ntitle: Ours\nextends: CJ\nmain: {2: {speed_kmh: 20}}\n"
    Path("ours.yaml").write_text(own, encoding="utf-8")
    project = station({"site/aspect_set": "ours.yaml"})
    assert "ours.yaml" in project.sources
    found = {(f.rule, f.object, f.value, f.limit) for f in check(project).findings}
    assert ("speed-profile", "group A, aspect 2", 25, 20) in found
    assert ("aspect-sequence", "route west-A", 25, 20) in found


def test_a_waiver_holds_for_its_rule_object_and_value():
    def report(**waiver):
        given = {"rule": "target-danger", "object": "Group A, aspect 1", "reason": "why", **waiver}
        return check(station({f"{sent('A', 1)}/#12/L_ENDSECTION": 426, "waivers": [given]}))

    def waived(result):
        return [f.object for f in result.findings if f.waiver], [why for _, why in result.unused]

    assert waived(report(value=426)) == (["group A, aspect 1"], [])
    assert waived(report(value=425)) == (
        [],
        ["the finding no longer has the value that was waived"],
    )
    assert waived(report(object="group A")) == ([], ["the rule found nothing for this object"])
    assert waived(report(rule="target-dangr"))[1] == [
        'there is no rule "target-dangr"; did you mean "target-danger"?'
    ]


@pytest.mark.parametrize(
    ("changes", "what"), [({}, "group C1"), ({"site/groups/C1/purpose": "other"}, "loop C1")]
)
def test_a_signal_with_our_leu_is_no_neighbours(changes, what):
    ours = {"site/signals/C1/outside": True, "site/groups/C1/signal": "C1"}
    with pytest.raises(InputError, match=f"signal C1 cannot be `outside`.* its {what}"):
        station(ours, changes)
