import time
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leubench import RigError
from leubench.project._lamps import LampPattern
from leubench.project._load import load_project
from leubench.rig._file import parse_rig
from leubench.rig._panel import Panel, UnevenFlashing
from leubench.rig._relay_order import safe_order
from leubench.verification._judging.restrictiveness import risks
from runs import PROJECT

SAMPLE = load_project(PROJECT)
LAMPS = ("red", "green", "orange")


class Board:
    def __init__(self, at_once):
        self.at_once, self.states, self.shown = at_once, dict.fromkeys(range(3), False), []
        self.before_write = lambda: None

    def prepare(self, safe):
        self.safe = safe

    def switches_at_once(self):
        return self.at_once

    def write(self, states):
        self.before_write()
        self.states |= states
        self.shown.append(LampPattern(frozenset(LAMPS[n] for n in range(3) if self.states[n])))

    def read(self):
        return dict(self.states)


def panel_with(board, options=""):
    text = "lamps: {driver: modbus-relay, port: x, channels: {red: 0, green: 1, orange: 2}}\n"
    spec = parse_rig((text + options).encode(), "rig")
    panel = Panel(spec, {spec.boards[0]: board})
    panel.start()
    return panel


@pytest.mark.parametrize(("old", "new"), list(permutations(("stop", "1", "2", "dark"), 2)))
def test_relays_that_move_one_by_one_show_no_third_proceed_aspect(old, new):
    leu, board = SAMPLE.leus["A"], Board(at_once=False)
    panel = panel_with(board)
    panel.learn(leu, risks(leu, SAMPLE.layouts))
    panel.show(leu, leu.aspects[old].lamps)
    board.shown.clear()
    passed = panel.show(leu, leu.aspects[new].lamps)
    assert board.shown == [*passed, leu.aspects[new].lamps]
    panel.make_safe()
    assert {leu.aspect_of(pattern) for pattern in board.shown} <= {new, "fault", "dark"}


@given(st.frozensets(st.integers(0, 5)), st.frozensets(st.integers(0, 5)), st.randoms())
def test_any_order_arrives(start, goal, rng):
    risky = {}
    lit = start
    for lamp in safe_order(start, goal, range(6), lambda s: risky.setdefault(s, rng.randrange(3))):
        lit ^= {lamp}
    assert lit == goal


def test_a_detour_avoids_what_every_direct_way_would_show():
    risk = {frozenset("a"): 5, frozenset("b"): 5}
    order = safe_order(frozenset(), frozenset("ab"), "abr", lambda lit: risk.get(lit, 0))
    assert order[0] == order[-1] == "r"


def test_the_safe_state_may_light_a_lamp():
    board = Board(at_once=True)
    panel = panel_with(board, "safe: red")
    panel.show(SAMPLE.leus["A"], LampPattern.parse("green"))
    panel.make_safe()
    assert board.safe == {0: True, 1: False, 2: False}
    assert list(map(str, board.shown)) == ["green", "red"]


def test_a_relay_that_drops_out_during_the_reading_is_noticed():
    board = Board(at_once=True)
    panel = panel_with(board)
    panel.show(SAMPLE.leus["A"], LampPattern.parse("green"))
    board.states[1] = False
    with pytest.raises(RigError, match='relay 1 of lamp "green" reads off but was set on'):
        panel.confirm()


def test_a_lit_lamp_begins_to_flash_by_going_out():
    leu, board = SAMPLE.leus["A"], Board(at_once=True)
    panel = panel_with(board, "flash_hz: 0.1")
    panel.show(leu, LampPattern.parse("green+orange"))
    panel.show(leu, LampPattern.parse("green(flashing)"))
    panel.stop_flashing()
    assert list(map(str, board.shown)) == ["green+orange", ""]


def fail():
    raise RigError("unplugged")


@pytest.mark.parametrize(
    ("trouble", "error"),
    [(fail, "flashing stopped: unplugged"), (lambda: time.sleep(0.1), "too slow")],
)
def test_flashing_that_stops_or_limps_is_rig_trouble(trouble, error):
    board = Board(at_once=True)
    panel = panel_with(board, "flash_hz: 20")
    panel.show(SAMPLE.leus["B"], LampPattern.parse("red(flashing)"))
    board.before_write = trouble
    time.sleep(0.4)
    with pytest.raises(RigError if trouble is fail else UnevenFlashing, match=error):
        panel.confirm()
    board.before_write = lambda: None
    panel.make_safe()
    assert not any(board.states.values())
