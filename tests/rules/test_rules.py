"""Each rule at its limit, and just beyond it."""

import re

import pytest

from leubench.programming._restriction import Restriction
from leubench.rules._check import _apply
from leubench.rules._checks import load_rules
from leubench.rules._railway.network import Network
from stations import (
    BUFFER_STOP,
    GONE,
    extra_group,
    fixed,
    gradients,
    restriction,
    sent,
    speeds,
    station,
)
from support import ROOT

RULES = {rule.id: rule for rule in load_rules()}
CASES = []
A1, A2, AUX, OUT = sent("A", 1), sent("A", 2), sent("A", "auxiliary"), sent("C1", 1)
WARNING = sent("A", "stop", 2)
SIGNAL = "site/signals"


def case(rule, change, good, bad, name, figures=None, base=None, level=None):
    """`change` is a path, or makes the changes from a value."""
    make = change if callable(change) else lambda value: {change: value}
    values = (rule, base or {}, make(good), make(bad), name, figures, level or RULES[rule].level)
    CASES.append(pytest.param(*values, id=f"{rule}-{len(CASES)}"))


def profile(path):
    return lambda steps: {f"{path}/#27": speeds(*steps)}


# Data
case("language", f"{A1}/#12/V_EMA", "raw 120", "raw 121", "LEU-A, output 1, aspect 1")
case("output-identity", "leus/LEU-A/outputs/1/telegrams/1/header/NID_BG", 102, 7, "LEU-A, output 1")
case("unique-identity", "groups/C2/header/NID_BG", 105, 103, "group 999-103", (2, 1))
case("unique-identity", "loops/C2/header/NID_LOOP", 15, 11, "loop 999-11", (2, 1))
case("group-consistency", "groups/A/header/M_MCOUNT", 253, 254, "group A")
case("group-consistency", "leus/LEU-A/outputs/1/telegrams/default/header/NID_BG", 102, 7, "group A")
case("loop-key", "loops/C1/key", 3, 4, "loop C1", (3, 4))
case(
    "loop-key",
    lambda key: {"loops/C1/key": key, f"{fixed('B1')}/#134/Q_SSCODE": f"raw {key}"},
    *(14, 15, "loop C1", (15, 14)),
)
case("loop-key", f"{fixed('B1')}/#134/NID_LOOP", 11, 99, "loop C1")
case(
    "fallback-restrictive",
    f"{sent('A', 'fault', 2)}/#12/L_ENDSECTION",
    *(505, 506, "LEU-A, output 2, aspect fault"),
)
case(
    "fallback-restrictive",
    f"{sent('A', 'default')}/#12/Q_DIR",
    *("both", "reverse", "LEU-A, output 1, aspect default"),
)
case(
    "fallback-restrictive",
    f"{sent('A', 'default', 2)}/#12/V_RELEASEDP",
    *(25, 30, "LEU-A, output 2, aspect default"),
)
case("default-marker", fixed("A"), [], [{"packet": 254, "Q_DIR": "both"}], "group A, balise 1")
case("lamp-failure", "signals/A/aspects/2", "red+orange", "green+orange", "LEU-A")
case("fallback-content", f"{sent('A', 'fault')}/#12/V_MAIN", 0, 5, "group A, aspect fault", (5, 0))
case("fallback-content", f"{sent('C1', 'fault', 2)}/#12/V_MAIN", 0, 5, "loop C1, aspect fault")
case("fallback-content", f"{sent('A', 'default', 2)}/#12/V_EMA", 0, 5, "group A*, aspect default")

# Aspects
case("aspect-sequence", f"{SIGNAL}/A*/shows/2", "2*", "3*", "route west-A", (40, 25))
case("aspect-sequence", f"{SIGNAL}/A*/shows/auxiliary", "dark", "2*", "route west-A", (25, 0))
case("aspect-sequence", f"{SIGNAL}/A/images/1", "1+warning", "1", "route A-C1")
case(
    "aspect-sequence",
    "site/routes/A-C1/next",
    *({1: [1], "auxiliary": "stop"}, {1: [1, "stop"]}, "route A-C1"),
    base={f"{SIGNAL}/A/images/1": "1+1*"},
)
case("stop-order", f"{sent('A', 'dark')}/#12/V_MAIN", 0, 5, "group A, aspect dark", (5, 0))
case("stop-order", f"{sent('A', 'stop')}/#12/Q_DIR", "both", "reverse", "group A, aspect stop")
case("stop-order", f"{sent('C1', 'stop', 2)}/#12/V_MAIN", 0, 5, "loop C1, aspect stop", (5, 0))
case("signal-equipped", "site/loops/C1/signal", "C1", "B1", "signal B1")
case("aspect-routes", "site/routes/A-C1/aspects", [1], ["auxiliary"], "group A, aspect 1")
case("shunting-permission", f"{OUT}/#132/Q_ASPECT", "stop", "go", "group C1, aspect 1")
case("shunting-permission", f"{WARNING}/#132/Q_ASPECT", "go", "stop", "group A*, aspect stop")
case("shunting-permission", f"{SIGNAL}/A/shunting_on_proceed", False, True, "group A, aspect 1")

# Groups
EMPTY, SWITCHED = {"fixed": {"packets": []}}, {"leu": "LEU-A", "output": 1}
case("group-make-up", "groups/A/balises", [EMPTY, SWITCHED], [SWITCHED, EMPTY], "group A")
case("group-make-up", "groups/A/balises", [EMPTY, SWITCHED], [SWITCHED], "group A", (1, 2))
case(
    "group-make-up",
    *("site/tracks/west/mixed_gauge", True, False, "group A", (3, 2)),
    base={"groups/A/balises": [EMPTY, EMPTY, SWITCHED]},
)
case(
    "group-make-up",
    lambda purpose: extra_group("X", 1, 3000, balises=1, purpose=purpose),
    *("calibration", "other", "group X", (1, 2)),
)
case("balise-spacing", "site/groups/A/spacing_m", 2.3, 2.29, "group A", (2.29, 2.3))
case("balise-spacing", "site/groups/A/spacing_m", 6, 6.01, "group A", (6.01, 6))
case("group-at-signal", "groups/A/position_m", 1496, 1496.1, "group A", (0.9, 1))
case("group-at-signal", "groups/D/position_m", 2055, 2055.1, "group D", (2.1, 2))
case(
    "group-spacing",
    *(lambda at: extra_group("X", 1, at), 2563, 2562.9, "group D*", (7.9, 8)),
    level="recommended",
)
case("group-spacing", lambda at: extra_group("X", 1, at), 2563, 2559.6, "group D*", (4.6, 4.7))


def magnets(warning=False):
    place = {"track": "east", "direction": "increasing", "warning": warning}
    return lambda at: {"site/magnets/M": {**place, "position_m": at}}


STARTS = {**extra_group("X", 1, 3400, changes_to="continuous"), "site/tracks/east/speed_kmh": 90}
ENDS = extra_group("X", 1, 3400, changes_to="intermittent")
case("supervision-change", magnets(), 3350, 3351, "group X", (49, 50), STARTS)
case("supervision-change", magnets(), 3453, 3452, "group X", (49, 50), STARTS)
case("supervision-change", magnets(True), 3275, 3276, "group X", (124, 125), STARTS)
case("supervision-change", magnets(), 3388, 3389, "group X", (11, 12), ENDS)
case("supervision-change", magnets(), 3453, 3452, "group X", (49, 50), ENDS)

# Authority
LENGTH = f"{A1}/#12/L_ENDSECTION"
case("authority-length", LENGTH, 384, 383, "group A, aspect 1", (383, 384))
case("authority-length", f"{A1}/#12/V_MAIN", 5, 0, "group A, aspect 1")
case("authority-length", f"{fixed('B1')}/#16/L_SECTION", 204, 203, "group A, aspect auxiliary")
case("authority-length", f"{sent('B1', 'stop')}/#12/Q_DIR", "nominal", "both", "group B1")
case("infill-reference", f"{sent('C1', 1, 2)}/#136/NID_BG", 103, 104, "loop C1, aspect 1")
case("target-speed", f"{A1}/#12/V_EMA", 0, 5, "group A, aspect 1", (5, 0))
case("target-speed", f"{sent('A', 2, 2)}/#12/V_EMA", 25, 30, "group A*, aspect 2", (30, 25))
case("target-speed", f"{sent('A', 1, 2)}/#12/V_EMA", 70, 75, "group A*, aspect 1", (75, 70))
case("target-speed", f"{sent('C1', 1, 2)}/#12/V_EMA", 0, 5, "loop C1, aspect 1", (5, 0))
case(
    "target-speed",
    *(f"{sent('A', 2, 2)}/#12/V_EMA", 25, 20, "group A*, aspect 2", (20, 25)),
    level="recommended",
)
case("nearest-target", f"{AUX}/#12/L_ENDSECTION", 425, 426, "group A, aspect auxiliary", (426, 425))
case("target-danger", LENGTH, 425, 426, "group A, aspect 1", (426, 425))
case("target-danger", f"{WARNING}/#12/D_DP", 70, 71, "group A*, aspect stop", (576, 575))
case("target-danger", f"{fixed('B1')}/#16/L_SECTION", 245, 246, "group A, aspect auxiliary")
case(
    "target-declared",
    *(LENGTH, 425, 426, "group A, aspect 1", (426, 425)),
    base={f"{SIGNAL}/C1/simultaneous_moves": False},
)
case(
    "target-declared",
    f"{OUT}/#12/L_ENDSECTION",
    1725,
    1726,
    "group C1, aspect 1",
    None,
    BUFFER_STOP,
)

AUTHORITY = {"packet": 12, "Q_DIR": "nominal", "V_MAIN": 70, "V_EMA": 0, "L_ENDSECTION": 200}
for rule, key, good, bad in (
    ("target-speed", "V_EMA", 0, 5),
    ("target-danger", "L_ENDSECTION", 280, 281),
):
    case(  # A fixed group on the way renews the authority
        rule,
        lambda value, key=key: extra_group("X", 1, 3400, {**AUTHORITY, key: value}),
        *(good, bad, "group C1, aspect 1"),
    )

# Overlaps
DANGER = f"{SIGNAL}/C1/danger_point_m"
case("danger-point", DANGER, 1920, 1921, "signal C1", (41, 40))
case("danger-point", f"{SIGNAL}/A/danger_point_m", 1570, 1600, "signal A", (100, 70))
case("system-overlap", DANGER, 1900.8, 1900.7, "signal C1", (20.7, 20.8))
case("nearest-stop", LENGTH, 403.2, 403.1, "group A, aspect 1", (384.9, 385))
case(
    "nearest-stop",
    *(f"{SIGNAL}/C1/target_board_m", 1861.8, 1862, "group A, aspect 1"),
    base={LENGTH: 385},
)
case(
    "buffer-calibration",
    lambda purpose: extra_group("X", 1, 3570, balises=1, purpose=purpose),
    *("calibration", "other", "signal East entry", None, BUFFER_STOP),
)
LEVEL = {f"{SIGNAL}/C1/overlap_gradient_permille": 0}
case("overlap", DANGER, 1910, 1909.9, "signal C1", (9.9, 10), LEVEL)
case(
    "overlap",
    *(DANGER, 1925, 1924, "signal C1", (44, 45)),
    base={
        **LEVEL,
        "site/parameters/all_vehicles_equipped": False,
        **{f"{SIGNAL}/{name}/simultaneous_moves": False for name in ("C2", "B1", "B2")},
    },
)
case("overlap", f"{SIGNAL}/A/danger_point_m", 1520, 1519, "signal A", (19, 20))

# Profiles
TRACK_2 = {f"{A2}/#12/V_MAIN": 70, "site/routes/A-C2/speed_from_m": 1600}
case("speed-profile", f"{A2}/#12/V_MAIN", 25, 30, "group A, aspect 2", (30, 25))
case("speed-profile", f"{OUT}/#27/speeds/1/V_STATIC", 50, 55, "group C1, aspect 1", (55, 50))
case("speed-profile", f"{OUT}/#27/speeds/1/D_STATIC", 1026, 1027, "group C1, aspect 1", (70, 50))
case("speed-profile", f"{A2}/#27/speeds/1/D_STATIC", 106, 107, "group A, aspect 2", None, TRACK_2)
case(  # 25 km/h and 1.5 m/s² let the threshold move by 9.04 m
    "speed-profile",
    *(f"{A2}/#27/speeds/1/D_STATIC", 115, 116, "group A, aspect 2", (70, 25)),
    base={**TRACK_2, "site/train/best_deceleration_ms2": 1.5},
)
case("train-length", f"{OUT}/#27/speeds/1/Q_FRONT", "rear", "front", "group C1, aspect 1", (70, 50))
case("hidden-restriction", f"{OUT}/#27/speeds/1/V_STATIC", 50, 45, "group C1, aspect 1", (45, 50))
case(
    "speed-ahead",
    f"{sent('A', 1, 2)}/#12/V_EMA",
    *(40, 70, "group A*, aspect 1", (70, 30)),
    base={"site/tracks/1/speeds": [{"from_m": 1600, "to_m": 1650, "speed_kmh": 30}]},
)
case(
    "profile-size",
    lambda top: {f"{A1}/#12/V_MAIN": top, f"{A1}/#27": speeds((0, top), (405, "end"))},
    *(160, 165, "group A, aspect 1", (165, 160)),
)
case(
    "profile-size",
    lambda count: profile(A1)([(0, 70), *((10 + n, 60 - 5 * n) for n in range(count))]),
    *(4, 5, "group A, aspect 1", (5, 4)),
)
case(
    "profile-size",
    lambda count: {f"{A1}/#21": gradients(*((n, n) for n in range(count)))},
    *(4, 5, "group A, aspect 1", (5, 4)),
)
case(
    "profile-length", f"{A1}/#21/gradients/2/D_GRADIENT", 300, 299, "group A, aspect 1", (404, 405)
)
case("profile-length", f"{A1}/#27/speeds/1/D_STATIC", 405, 404, "group A, aspect 1", (404, 405))
case("profile-length", f"{A1}/#27/speeds/1/D_STATIC", 405, 406, "group A, aspect 1", (405, 406))
case(
    "braking-gradient",
    *(f"{fixed('D*')}/#21/gradients/0/G_A", 14, 13, "group D*, aspect stop", (-13, -14)),
)
case("braking-gradient", f"{OUT}/#21/gradients/1/G_A", 16, 17, "group C1, aspect 1", (17, 16))

# Release
case("release-mode", f"{SIGNAL}/C1/release", "loop", ["loop", "manual"], "signal C1")
case("release-mode", f"{SIGNAL}/A/release", "approach", "manual", "signal A")
case("release-mode", f"{SIGNAL}/A/release", "approach", ["approach", "infill"], "signal A")
case(
    "departure-prevention",
    *("site/platforms/1/from_m", 1880, 1730, "signal C1"),
    base={"site/loops/C1": GONE, "site/platforms/1/to_m": 1900},
)
case("departure-prevention", f"{SIGNAL}/A/group_signal", False, True, "signal A")
case(
    "manual-release",
    *("site/parameters/release_kmh", 40, 41, "signal A", (41, 40)),
    base={"site/train/deceleration_ms2": 2},
)
# 2 m to the antenna's trip, 17.36 m rolling and 24.16 m braking on 10 ‰
case("manual-release", f"{SIGNAL}/A/danger_point_m", 1543.6, 1543.5, "signal A", (43.52, 43.5))
case("release-area", f"{SIGNAL}/A/release_from_m", 1300, 1299, "signal A", (201, 200))
case("release-speed", f"{WARNING}/#12/V_RELEASEDP", 25, 30, "group A*, aspect stop", (30, 25))
case(
    "release-speed",
    *(f"{A1}/#12/V_RELEASEDP", 0, 5, "group A, aspect 1", (5, 0)),
    base={f"{A1}/#12/D_DP": 0},
)
case("system-speeds", "site/parameters/reduced_kmh", 10, 11, "reduced_kmh", (11, 10))
case(
    "system-speeds",
    *("site/parameters/approach_kmh", 10, 11, "approach_kmh", (11, 10)),
    level="recommended",
)

# Loops
ANNOUNCEMENT = f"{fixed('B1')}/#134"
case(
    "loop-length",
    *("site/loops/C1/from_m", 1080, 1079, "loop C1", (801, 800)),
    base={"site/tracks/1/from_m": 1000, "site/routes": {}},
)
case("loop-extent", "site/loops/C1/from_m", 1650, 1649, "loop C1", (231, 230))
case("loop-extent", "site/loops/C1/from_m", 1766, 1767, "loop C1", (113, 114))
case("loop-extent", "site/loops/C1/to_m", 1874, 1873, "loop C1", (7, 6))
case(
    "loop-key-reuse",
    *("site/loops/C1/from_m", 1851, 1850, "loop B1"),
    base={"loops/B1/key": 3},
)
case("loop-key-reuse", "loops/C2/key", 4, 3, "loop C1", level="recommended")
case("loop-announcement", f"{ANNOUNCEMENT}/D_LOOP", 26, 27, "loop C1", (27, 26))
case("loop-announcement", f"{ANNOUNCEMENT}/L_LOOP", 179, 178, "loop C1", (203, 204))
case("loop-announcement", f"{ANNOUNCEMENT}/Q_DIR", "both", "nominal", "loop C1")
case("loop-announcement", f"{ANNOUNCEMENT}/Q_LOOPDIR", "opposite", "same", "loop C1")
case("loop-announcement", f"{ANNOUNCEMENT}/Q_SSCODE", 3, 4, "loop C1", (4, 3))
case("loop-cancellation", f"{ANNOUNCEMENT}/L_LOOP", 181, 182, "loop C1")

# Linking
LINK = f"{fixed('A*')}/#5/links/0"
case("linking", f"{fixed('B1')}/#5/Q_DIR", "both", "nominal", "group A, aspect 1")
case(
    "linking",
    *(f"{fixed('A*')}/#5/Q_DIR", "both", "reverse", "group A*, aspect 1"),
    level="recommended",
)
case("link-distance", f"{LINK}/D_LINK", 505, 506, "group A*, aspect 1", (6, 5))
case("link-distance", f"{LINK}/NID_BG", 102, 202, "group A*, aspect 1")
case("link-distance", f"{LINK}/Q_LINKORIENTATION", "nominal", "reverse", "group A*, aspect 1")
case("link-distance", "groups/C1/header/Q_LINK", "linked", "unlinked", "group B1")
case("link-reaction", f"{LINK}/Q_LINKREACTION", "train trip", "no reaction", "group A*, aspect 1")
case("link-reaction", f"{LINK}/Q_LOCACC", 5, 4, "group A*, aspect 1", (4, 5))

# Special moves
OCCUPIED = {f"{SIGNAL}/A/images/1": "occupied"}
for late, figures in (((0, 25, "front"), (203, 70)), (70, 25)), (((0, 25), (205, 70)), (25, 70)):
    good = [(0, 25, "front"), (205, 70)]
    case("occupied-track", profile(A1), good, late, "group A, aspect 1", figures, OCCUPIED)
case(
    "level-access",
    lambda start: {
        f"{sent(name, 1)}/#27": speeds((0, 70), (start, 20, "front"), (280, 70)) for name in "AD"
    },
    *(236, 237, "group A, aspect 1", (70, 20), {"site/platforms/1/level_access_aspects": 1}),
)
ON_SIGHT = "group A, aspect auxiliary"
case("faulty-crossing", f"{AUX}/#27/speeds/1/V_STATIC", 10, 15, ON_SIGHT, (15, 10))
case("faulty-crossing", f"{AUX}/#27/speeds/1/D_STATIC", 71, 72, ON_SIGHT, (20, 10))
case("faulty-crossing", f"{AUX}/#27/speeds/1/Q_FRONT", "front", "rear", ON_SIGHT, (10, 20))
case("auxiliary-signal", f"{AUX}/#27/speeds/0/V_STATIC", 20, 25, ON_SIGHT, (25, 20))
case("auxiliary-signal", f"{AUX}/#27/speeds/3/D_STATIC", 128, 129, ON_SIGHT, (20, 25))


def light(start):
    dark = {"packets": [speeds((0, 70), (start, 10, "front"), (309, 70))]}
    telegrams = {"1": {"packets": []}, "dark": dark, "fault": dark, "default": dark}
    place = {"track": "east", "direction": "increasing"}
    return {
        "signals/K": {"lamps": ["white"], "aspects": {"1": "white", "dark": ""}},
        "leus/K": {"signal": "K", "outputs": {"1": {"telegrams": telegrams}}},
        "groups/K": {"header": {"NID_BG": 1}, "balises": [EMPTY, {"leu": "K", "output": 1}]},
        "site/groups/K": {"signal": "K", "position_m": 2195, "spacing_m": 3},
        f"{SIGNAL}/K": {"role": "crossing light", "position_m": 2200, **place},
        "site/level_crossings/lane": {"track": "east", "from_m": 2500, "to_m": 2508, "light": "K"},
    }


case(
    "stray-authority",
    "leus/K/outputs/1/telegrams/1/packets",
    *([], [AUTHORITY], "group K, aspect 1", None, light(300)),
)
case("crossing-light", light, 301, 302, "signal K", (70, 10))
case(
    "fallback-content",
    "leus/K/outputs/1/telegrams/fault/packets/0/speeds/1/V_STATIC",
    *(10, 15, "group K, aspect fault", None, light(300)),
)


def works(at, *packet, **more):
    place = {"track": "east", "direction": "increasing", "from_m": 2600, "to_m": 2700}
    return {
        **extra_group("T", 1, at, restriction(*packet), purpose="temporary"),
        "site/restrictions/works": {**place, "speed_kmh": 30, "groups": "T", **more},
    }


case("restriction", lambda v: works(2200, 400, 100, v), 30, 35, "restriction works", (35, 30))
case("restriction", lambda m: works(2200, 400, m, 30), 99, 98, "restriction works", (None, 30))
# From 70 to 30 km/h on 15 ‰ takes 48.61 m rolling and 147.37 m braking
case(
    "restriction",
    *(lambda m: works(2600 - m, m, 100, 30), 196, 195, "restriction works", (195, 195.98)),
)
case(
    "restriction",
    lambda n: extra_group("U", 2, 2700, {"packet": 66, "Q_DIR": "nominal", "NID_TSR": n}),
    *(1, 2, "restriction works", None, works(2200, 400, 100, 30, revoked_by="U")),
)
case(
    "restriction-reach",
    *(lambda m: works(2200, 400, m, 30), 960, 961, "group T, balise 1", (1361, 1360)),
)

RACK = {
    "site/racks/R": {"track": "west", "from_m": 500, "to_m": 800},
    **extra_group("R1", 1, 497, track="west", purpose="rack"),
    **extra_group("R2", 2, 800, track="west", purpose="rack"),
}
DOWN = {f"{sent('B2', 2, n)}/#27": speeds((0, 25), (75, 40)) for n in (1, 2)}
DOWN |= {f"{sent('B1', 1, 2)}/#27": speeds((0, 40))}
FLAT = {f"{sent(*key)}/#21": gradients((0, 0)) for key in (("B1", 1, 2), ("B2", 2), ("B2", 2, 2))}
case("rack-group", "site/groups/R2/position_m", 820, 821, "rack R", (21, 20), RACK)
case("rack-group", "site/groups/R2/changes_to", "intermittent", "continuous", "rack R", None, RACK)
for wrong in (35, 45):
    case(
        "rack-entry",
        lambda speed: profile(sent("B1", 1))([(0, 70), (875, speed)]),
        *(40, wrong, "group B1, aspect 1", (wrong, 40), RACK | DOWN),
    )
case(
    "rack-gradient",
    lambda slope: {f"{sent('B1', 1)}/#21": gradients((0, -10), (875, slope), (1175, -10))},
    *(0, -1, "group B1, aspect 1", (-1, 0), RACK | FLAT),
)

# A distant signal's fault and default telegrams are authorities like any other
for aspect in ("fault", "default"):
    FALLBACK, NAME = sent("A", aspect, 2), f"group A*, aspect {aspect}"
    case("authority-length", f"{FALLBACK}/#12/L_ENDSECTION", 504, 503, NAME, (503, 504))
case(
    "speed-profile",
    *(f"{sent('A', 'fault', 2)}/#12/V_MAIN", 70, 75, "group A*, aspect fault", (75, 70)),
    base={f"{fixed('A*')}/#27": GONE},
)
case(
    "stray-authority",
    "leus/K/outputs/1/telegrams/fault/packets",
    *([], [AUTHORITY], "group K, aspect fault", None, light(300)),
)

# Whatever a group of the other direction sends at rest
BACKWARDS = {**AUTHORITY, "Q_DIR": "reverse"}
for path, group, metres, leg in (
    (sent("B1", "dark"), "B1 at dark", 245, "group A, aspect 1"),
    (sent("B1", "default"), "B1 at default", 245, "group A, aspect 1"),
    (sent("D", "fault", 2), "D* at fault", 1125, "group C1, aspect 1"),
):
    case(
        "target-danger",
        lambda length, path=path: {f"{path}/+": {**BACKWARDS, "L_ENDSECTION": length}},
        *(metres, metres + 1, f"{leg}, past group {group}"),
    )


def lamps(signal, *aspects):
    return lambda each: {
        f"signals/{signal}/aspects/{a}": p for a, p in zip(aspects, each, strict=True)
    }


for signal, aspects, right in (
    ("C1", ("stop", "1"), ("red", "green")),
    ("A", ("1", "2"), ("green", "green+orange")),
    ("A", ("auxiliary", "stop"), ("red(flashing)", "red")),
):
    case(
        "aspect-lamps",
        lamps(signal, *aspects),
        right,
        right[::-1],
        f"signal {signal}, aspect {aspects[0]}",
    )
case("aspect-lamps", f"{SIGNAL}/A/images/dark", "stop", "1", "signal A, aspect dark")
case(
    "aspect-lamps",
    *(f"{SIGNAL}/A/images/1", "1+warning", "1+1*", "signal A, aspect 1"),
    base={
        "signals/A/lamps": ["red", "green", "orange", "orange left", "orange right", "green left"],
        "signals/A/aspects/1": "green+orange left+orange right",
    },
)

# Infill
for aspect in ("stop", "dark", "fault"):
    REFERENCE = f"{sent('C1', aspect, 2)}/#136/NID_BG"
    case("infill-reference", REFERENCE, 103, 104, f"loop C1, aspect {aspect}")


def infill(path, group):
    reference = {"packet": 136, "Q_DIR": "nominal", "NID_BG": group}
    return lambda speed: {f"{path}/+": reference, f"{path}/++": {**AUTHORITY, "V_MAIN": speed}}


case("stop-order", infill(WARNING, 102), 0, 5, "infill of group A*, aspect stop", (5, 0))

# Gaps in the linking
ON_TO_C1 = {"D_LINK": 380, "NID_BG": 103, "Q_LINKORIENTATION": "nominal"}
ON_TO_C1 |= {"Q_LINKREACTION": "train trip", "Q_LOCACC": 5}
case(
    "link-skip",
    lambda skips: {f"{A1}/#5/links/0": ON_TO_C1} if skips else {},
    *(False, True, "group A, aspect 1"),
)
case(
    "link-skip",
    lambda linked: extra_group("T", 1, 2300, restriction(400, 100, 30), linked=linked),
    *(False, True, "group C1, aspect 1"),
)
case(
    "link-skip",
    lambda packets: extra_group("T", 1, 2300, *packets, linked=True),
    *([], [restriction(400, 100, 30)], "group C1, aspect 1"),
)
case("linking", f"{A1}/#5/Q_DIR", "both", "reverse", "group A, aspect 1")

# The site's crossings tell of the road, whatever the danger point is called
for stated in (lambda edge: edge, lambda edge: 1510):
    case(
        "overlap",
        lambda edge, stated=stated: {
            "site/level_crossings/road/from_m": edge,
            f"{SIGNAL}/A/danger_point_m": stated(edge),
        },
        *(1520, 1519, "signal A", (19, 20), {f"{SIGNAL}/A/danger_point": GONE}),
    )


def revoking(at):
    return extra_group("U", 2, at, {"packet": 66, "Q_DIR": "nominal", "NID_TSR": 1})


WORKS, NAME = works(2200, 400, 100, 30), "restriction works"
case("restriction", revoking, 2699, 2698, NAME, (None, 30), WORKS)
case("restriction", revoking, 2190, 2400, NAME, (None, 30), WORKS)
case("restriction", f"{fixed('T')}/#65/Q_FRONT", "rear", "front", NAME, (None, 30), WORKS)
case(
    "restriction",
    *(f"{fixed('T')}/#65/L_TSR", 179, 178, NAME, (None, 30)),
    base={**WORKS, f"{fixed('T')}/#65/Q_FRONT": "front"},
)
case(  # Another restriction of the same identity takes its place
    "restriction",
    lambda n: extra_group("U", 2, 2400, {**restriction(900, 100, 30), "NID_TSR": n}),
    *(2, 1, NAME, (None, 30), WORKS),
)
case(  # Trains come from both station tracks
    "restriction",
    lambda speed: extra_group("U", 2, 1900, restriction(700, 100, speed), track="1"),
    *(30, 35, NAME, (35, 30), works(1900, 700, 100, 30) | {"site/groups/T/track": "2"}),
)


def apply(rule, *changes):
    return _apply(RULES[rule], Network(station(*changes)))


@pytest.mark.parametrize(("rule", "base", "good", "bad", "name", "figures", "level"), CASES)
def test_a_rule_holds_at_its_limit_and_breaks_beyond(rule, base, good, bad, name, figures, level):
    held = apply(rule, base, good)
    assert held.checked
    assert [f for f in held.findings if f.object == name or rule != "lamp-failure"] == []
    assert not any(name in objects for objects in held.unchecked.values())

    found = [f for f in apply(rule, base, bad).findings if (f.object, f.level) == (name, level)]
    assert found
    assert figures is None or figures in [(f.value, f.limit) for f in found]


def unchecked(rule, *changes):
    outcome = apply(rule, *changes)
    assert outcome.findings == []
    return {name for objects in outcome.unchecked.values() for name in objects}


def test_lamps_with_other_names_are_not_checked():
    renamed = {"signals/C1/lamps": ["red", "vert"], "signals/C1/aspects/1": "vert"}
    assert unchecked("aspect-lamps", renamed) == {"signal C1, aspect 1"}
    assert unchecked("aspect-lamps", {f"{SIGNAL}/A/images/1": "1+1*"}) == {"signal A, aspect 1"}


def test_infill_in_a_main_signals_group_never_passes():
    (found,) = apply("stray-infill", infill(sent("A", "stop"), 103)(70)).findings
    assert (found.object, found.value) == ("group A, aspect stop", 70)
    assert unchecked("stray-infill", infill(A1, 103)(70)) == {"group A, aspect 1"}


def test_a_packet_that_is_not_read_is_not_checked():
    def added(number, **fields):
        return {f"{A1}/+": {"packet": number, "Q_DIR": "nominal", **fields}}

    level_0 = added(41, D_LEVELTR=0, levels=[{"M_LEVELTR": "raw 0", "L_ACKLEVELTR": 0}])
    staff, radio = added(137, Q_SRSTOP="raw 0"), added(45, NID_MN="1")
    for change, listed, overrules in ((level_0, 1, 1), (staff, 1, 0), (radio, 0, 0)):
        assert len(unchecked("unread-packet", change)) == listed
        assert len(unchecked("speed-profile", change)) == overrules


def test_the_release_speed_towards_a_neighbour():
    def release(speed):
        return {f"{OUT}/#12/D_DP": 0, f"{OUT}/#12/V_RELEASEDP": speed}

    assert unchecked("release-speed", release(40)) == {"group C1, aspect 1"}
    assert [(f.value, f.limit) for f in apply("release-speed", release(45)).findings] == [(45, 40)]


@pytest.mark.parametrize(("length", "train"), [(200, 0), (200, 80), (1100, 0)])
def test_generated_restriction_groups_pass(length, train):
    place = {"track": "east", "direction": "increasing", "from_m": 2400, "to_m": 2400 + length}
    sites = Restriction(30, 400, length, "nominal", 999, 1, 1, "2.0", train).sites()
    groups = [extra_group(s.name, s.nid_bg, 2000 + s.position_m, s.packet) for s in sites]
    *sending, last = (site.name for site in sites)
    due = {"site/restrictions/R": {**place, "speed_kmh": 30, "groups": sending, "revoked_by": last}}
    assert apply("restriction", *groups, due).status == "ok"


def test_the_operating_mode_of_a_rack_is_never_called_checked():
    outcome = apply("rack-mode", RACK)
    assert outcome.status == "not checked"
    assert [list(objects) for objects in outcome.unchecked.values()] == [["rack R"]]


def test_what_the_site_data_leaves_out_is_listed():
    outcome = apply("site-coverage", {"site/loops/C1": GONE, "site/routes/west-A": GONE})
    assert {reason: list(objects) for reason, objects in outcome.unchecked.items()} == {
        "it is not in the site data": ["loop C1"],
        "no route ends at it": ["signal A"],
    }


@pytest.mark.parametrize(
    ("path", "rules"),
    [
        ("site/train", ["train-length", "braking-gradient", "manual-release"]),
        ("site/tracks/1/gradient_permille", ["braking-gradient", "overlap"]),
        (DANGER, ["target-danger", "danger-point", "system-overlap", "overlap"]),
        (f"{SIGNAL}/C1/simultaneous_moves", ["overlap"]),
        (f"{SIGNAL}/A/release", ["release-mode", "release-speed", "manual-release"]),
        (f"{SIGNAL}/A*/shows", ["aspect-sequence"]),
        ("site/groups/A/spacing_m", ["balise-spacing", "group-at-signal"]),
        ("leus/LEU-A/outputs/1/telegrams/fault", ["fallback-content", "fallback-restrictive"]),
    ],
)
def test_missing_data_is_not_checked(path, rules):
    net = Network(station({path: GONE}))
    assert [rule for rule in rules if _apply(RULES[rule], net).unchecked] == rules


def test_every_rule_is_tested():
    elsewhere = {
        "rack-mode",
        "site-coverage",
        "source-data",
        "loop-both-directions",
        "stray-infill",
        "unread-packet",
    }
    elsewhere |= {name for name, rule in RULES.items() if "SUBSET-040" in rule.clause}
    assert {each.values[0] for each in CASES} | elsewhere == set(RULES)


def test_the_manual_lists_every_rule():
    text = (ROOT / "docs" / "design-rules.md").read_text(encoding="utf-8")
    assert set(RULES) <= set(re.findall(r"`([a-z-]+)`", text))
