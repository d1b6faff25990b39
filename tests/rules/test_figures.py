"""The calculations, against the regulations' tables and worked figures."""

from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leubench.base._errors import InputError
from leubench.project._site.model import Train
from leubench.rules._calculations import braking, odometry
from leubench.rules._calculations import overlap as rte

TABLE_1 = "1-49:40 50-59:45 60-69:50 70-79:55 80-89:60 90-99:65 100-109:70 110-119:75 120-129:80"
TABLE_1 += " 130-139:85 140-149:90 150-159:95 160-160:100"
TABLE_2 = "36-45:30 46-55:35 56-65:40 66-75:45 76-85:50 86-95:55 96-105:60 106-110:65"
TABLE_2_BRAKES = "36-45:10 46-55:20 56-65:30 66-75:40 76-85:45 86-95:50 96-105:50 106-110:50"
TABLE_3 = "80:10 70:10 60:10 50:15 40:20 30:25 20:30 10:35 0:40 -10:45 -20:50 -30:55 -40:60 -50:65"
TABLE_3 += " -60:70 -70:75 -80:80"
TABLE_4 = "80:10 35:10 0:10 -10:13.3 -20:16.7 -30:20 -40:23.3 -50:26.7 -60:30 -70:33.3 -80:36.7"
TABLE_5 = "80:3 35:3 0:3 -10:4.7 -20:6.4 -30:8 -40:9.7 -50:11.3 -60:13 -70:14.6 -80:16.3"


def rows(table):
    return [(key, float(metres)) for key, metres in (row.split(":") for row in table.split())]


@pytest.mark.parametrize(
    ("system", "brakes", "table"),
    [("standard", False, TABLE_1), ("metre", False, TABLE_2), ("metre", True, TABLE_2_BRAKES)],
)
def test_every_speed_of_tables_1_and_2(system, brakes, table):
    for span, metres in rows(table):
        low, high = map(int, span.split("-"))
        found = {rte.overlap(system, 0, speed, brakes).value for speed in range(low, high + 1)}
        assert found == {metres}


@pytest.mark.parametrize(
    ("system", "table"),
    [("etcs-l1ls", TABLE_3), ("zub", TABLE_3), ("zbms", TABLE_4), ("zsl90", TABLE_5)],
)
def test_every_row_of_tables_3_to_5_at_any_speed(system, table):
    for gradient, metres in rows(table):
        found = {rte.overlap(system, int(gradient), speed).value for speed in (None, 10, 160)}
        assert found == {metres}


@pytest.mark.parametrize(
    ("arguments", "metres"),
    [
        (("standard", -5, 80), 60),
        (("standard", -12, 80), 67),
        (("standard", 20, 80), 60),
        (("standard", 0, 49.5), 45),
        (("standard", 0, 80, True), 60),
        (("metre", -12, 60), 52),
        (("metre", -12, 60, True), 42),
        (("metre", 30, 60), 40),
        (("zub", 55), 12.5),
        (("zub", -15, None, True), 47.5),
        (("zbms", -25), 18.35),
        (("zbms", -30, None, True), 10),
        (("zsl90", -5), 3.85),
        (("rack", 200), 5),
        (("rack", -70), 5),
        (("rack", -70.1), 10),
    ],
)
def test_supplements_interpolation_and_track_brakes(arguments, metres):
    assert rte.overlap(*arguments).value == metres


@pytest.mark.parametrize(
    "arguments",
    [
        ("standard", 0, 161),
        ("standard", 0, 0),
        ("standard", 0, None),
        ("standard", nan, 80),
        ("metre", 0, 35),
        ("metre", 0, 111),
        ("metre", 0, nan),
        ("zbms", -80.1),
        ("zbms", 81),
        ("zub", 0, 161),
        ("zsl90", -inf),
    ],
)
def test_nothing_is_extrapolated(arguments):
    with pytest.raises(InputError):
        rte.overlap(*arguments)


def test_crossings_shunting_and_opposing_moves():
    short, long = rte.overlap("zbms", 0), rte.overlap("zbms", -80)
    assert [rte.against_crossing(each).value for each in (short, long)] == [10, 20]
    assert rte.opposing(short, long).value == rte.opposing(long, short).value == 36.7
    assert rte.against_shunting("standard").value == 20
    with pytest.raises(InputError, match="standard gauge only"):
        rte.against_shunting("metre")


@pytest.mark.parametrize(
    ("arguments", "metres"),
    [
        ((790, 750), 0),
        ((789, 750), 40),
        ((2000, 750, 100), 0),
        ((2000, 750, 99), 40),
        ((789, 750, None, True), 0),
    ],
)
def test_following_moves(arguments, metres):
    assert rte.following(*arguments).value == metres


def test_the_worked_figures_of_the_design_rules():
    assert odometry.confidence(150).results == {
        "interval_m": 8,
        "window_m": 16,
        "nearest_stop_m": 16,
    }
    assert odometry.confidence(30, 1).results["nearest_stop_m"] == 3.2  # "about 3.5 m"
    assert odometry.system_overlap(500).value == pytest.approx(500 * 0.04 + 12.6)
    assert odometry.system_overlap(30, 1).value == pytest.approx(30 * 0.04 + 4.6)
    assert odometry.acknowledgement(90).value == 125
    assert round(braking.deceleration(50, 96, 2.5).value, 1) == 1.6
    assert round(braking.deceleration(50, 96, 0).value, 1) == 1.0
    assert braking.deceleration(50, 96, 1.5, 1).value == braking.deceleration(50, 96, 2.5).value


def test_the_threshold_shift_is_bounded_by_the_window():
    assert odometry.threshold_shift(36, 1).value == (12.5**2 - 10**2) / 2
    assert odometry.threshold_shift(36, 1, 150).value == 16


@pytest.mark.parametrize(("gradient", "level"), [(30, 1.096), (0, 1.574), (-30, 1.868)])
def test_a_trial_on_a_gradient_never_flatters_the_brakes(gradient, level):
    assert braking.deceleration(50, 96, 2.5, 0, gradient).value == pytest.approx(level, abs=0.001)


def test_a_trial_that_cannot_have_happened_is_refused():
    with pytest.raises(InputError, match=r"rolls 34\.72 m"):
        braking.deceleration(50, 30, 2.5)


def test_brakes_that_cannot_hold_a_train_never_stop_it():
    train = Train(100, 0.5, 2)
    assert braking.braking_distance(train, 30, -60) == inf
    assert braking.curve_speed(train, 1000, -60) == 0


@given(
    speed=st.integers(30, 160),
    target=st.integers(0, 25),
    gradient=st.integers(-60, 60),
    cutoff=st.integers(0, 3),
)
def test_the_curve_agrees_with_a_train_that_is_moved_step_by_step(speed, target, gradient, cutoff):
    train, tick, slope = Train(100, 1.1, 2, cutoff, 0.8), 0.02, gradient * 9.81 / 1000
    v, run, ticks = speed / 3.6, 0.0, 0
    while v > target / 3.6:
        rate = max(0, -slope) + 0.8 * (ticks < 50 * cutoff)
        rate = rate if ticks < 50 * (cutoff + 2) else -1.1 - slope
        v, run, ticks = v + rate * tick, run + (v + rate * tick / 2) * tick, ticks + 1
    distance = braking.braking_distance(train, speed, gradient, target)
    assert distance == pytest.approx(run, abs=0.2)
    assert braking.curve_speed(train, distance, gradient, target) == pytest.approx(speed)
