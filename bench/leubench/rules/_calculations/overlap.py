"""Overlaps by R RTE 25011. Gradients are in per mille, and falling ones are negative."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import Literal

from leubench.base import InputError
from leubench.rules._calculations.worked_result import Working, number, within

System = Literal["standard", "metre", "etcs-l1ls", "zub", "zbms", "zsl90", "rack"]

# By the highest speed of each row.
_STANDARD = {49: 40, 59: 45, 69: 50, 79: 55, 89: 60, 99: 65, 109: 70, 119: 75, 129: 80}
_STANDARD |= {139: 85, 149: 90, 159: 95, 160: 100}
_METRE = {45: 30, 55: 35, 65: 40, 75: 45, 85: 50, 95: 55, 105: 60, 110: 65}
_METRE_TRACK_BRAKES = {45: 10, 55: 20, 65: 30, 75: 40, 85: 45, 95: 50, 105: 50, 110: 50}

# From -80 ‰ upward in steps of 10 ‰. The last value holds up to +80 ‰.
_L1LS = (80, 75, 70, 65, 60, 55, 50, 45, 40, 35, 30, 25, 20, 15, 10)
_ZBMS = (36.7, 33.3, 30.0, 26.7, 23.3, 20.0, 16.7, 13.3, 10.0)
_ZSL90 = (16.3, 14.6, 13.0, 11.3, 9.7, 8.0, 6.4, 4.7, 3.0)
_STOP_LIMIT = "the latest stopping point"
_REDUCED: Mapping[str, tuple[str, tuple[float, ...], str]] = {
    "etcs-l1ls": ("5.2.2.4, table 3", _L1LS, _STOP_LIMIT),
    "zub": ("5.2.2.4, table 3", _L1LS, _STOP_LIMIT),
    "zbms": ("5.2.2.5, table 4", _ZBMS, "the projected target of the braking curve"),
    "zsl90": ("5.2.2.6, table 5", _ZSL90, _STOP_LIMIT),
}
_NO_REDUCTION = "This table gives no reduction for track brakes."
_MINIMUM_M = 20


def _result(clause: str, steps: list[str], metres: float) -> Working:
    return Working(f"R RTE 25011, {clause}", tuple(steps), {"overlap_m": round(metres, 6)})


def overlap(
    system: System, gradient: float, speed: float | None = None, track_brakes: bool = False
) -> Working:
    """Between two trains. Raises InputError outside the tables."""
    within("a gradient", gradient, -500, 500, "‰")
    if system in _REDUCED:
        return _reduced(system, gradient, speed, track_brakes)
    if system == "rack":
        steep = gradient < -70
        steps = [
            f"Mixed adhesion and rack line, {'' if steep else 'not '}falling more than 70 ‰.",
            f"It counts from {_STOP_LIMIT}, or with ZBMS from the projected target.",
        ]
        return _result("5.3.1.3", steps + [_NO_REDUCTION] * track_brakes, 10 if steep else 5)
    if speed is None:
        raise InputError(f"the table for {system} gauge needs the entry speed: give --speed")
    return _by_speed(system, gradient, speed, track_brakes)


def _by_speed(system: str, gradient: float, speed: float, track_brakes: bool) -> Working:
    if system == "standard":
        within("for table 1, an entry speed", speed, 1, 160, "km/h")
        table, clause, free = _STANDARD, "5.1, table 1", 5
        column = ""
    else:
        if 0 < speed <= 35:
            raise InputError(
                "table 2 gives no overlap up to 35 km/h: the operator sets it by rolling stock, "
                "operation and site"
            )
        within("for table 2, an entry speed", speed, 35, 110, "km/h")
        table, clause, free = _METRE_TRACK_BRAKES if track_brakes else _METRE, "5.1, table 2", 0
        column = f", {'with' if track_brakes else 'without'} track brakes"
    rows = list(table)
    row = rows[bisect_left(rows, speed)]
    fall = max(0, -gradient)
    supplement = max(0, fall - free)
    less = f", less {free} ‰" if free else ""
    steps = [
        f"{number(speed)} km/h is in the row up to {row} km/h{column}: {table[row]} m",
        f"1 m for each ‰ of a fall of {number(fall)} ‰{less}: {number(supplement)} m",
    ]
    steps += [_NO_REDUCTION] * (track_brakes and system == "standard")
    return _result(clause, steps, table[row] + supplement)


def _reduced(system: str, gradient: float, speed: float | None, track_brakes: bool) -> Working:
    clause, values, origin = _REDUCED[system]
    within(f"for {clause.split(', ')[1]}, a gradient", gradient, -80, 80, "‰")
    steps = []
    if speed is not None:
        within("for a reduced overlap, an entry speed", speed, 1, 160, "km/h")
        steps.append("A reduced overlap does not depend on the speed (5.2.1).")
    index, part = divmod(min(gradient + 80, 10 * (len(values) - 1)), 10)
    metres = values[int(index)]
    if part:
        low, following = 10 * index - 80, values[int(index) + 1]
        rows = f"{metres:g} m at {low:g} ‰ and {following:g} m at {low + 10:g} ‰"
        metres += (following - metres) * part / 10
        steps.append(f"{number(gradient)} ‰, interpolated between {rows}: {number(metres)} m")
    else:
        steps.append(f"The row for {number(gradient)} ‰: {metres:g} m")
    if track_brakes and system == "zbms":
        metres /= 2
        steps.append("Halved: all vehicles have track brakes that act down to a standstill.")
    elif track_brakes:
        steps.append(_NO_REDUCTION)
    steps.append(f"It counts from {origin}, under the conditions of 5.2.2.2 and 5.2.3.")
    return _result(clause, steps, metres)


def against_crossing(trains: Working) -> Working:
    step = (
        f"The lower of {_MINIMUM_M} m and the {number(trains.value)} m between trains, "
        "from the signal to the edge of the road."
    )
    return _result("5.3.3", [*trains.steps, step], min(_MINIMUM_M, trains.value))


def against_shunting(system: System) -> Working:
    if system not in ("standard", "etcs-l1ls", "zub"):
        raise InputError("5.3.2 sets an overlap against shunting moves for standard gauge only")
    return _result("5.3.2", ["Standard gauge, at any speed and gradient."], _MINIMUM_M)


def opposing(one: Working, other: Working) -> Working:
    steps = [f"Route {n}: {step}" for n, each in enumerate((one, other), 1) for step in each.steps]
    steps.append(
        f"Between the two targets: the longer of {number(one.value)} and {number(other.value)} m."
    )
    return _result("5.3.1 c", steps, max(one.value, other.value))


def following(
    section: float, train: float, platform: float | None = None, supervised: bool = False
) -> Working:
    """Behind a signal on standard gauge. `platform` is how far beyond the signal one starts."""
    for what, metres in (("a section", section), ("a train", train), ("a distance", platform or 0)):
        within(what, metres, 0, 100_000, "m")
    short, near = section < train + 40, platform is not None and platform < 100
    steps = [
        f"The section of {number(section)} m is {'' if short else 'not '}shorter than the longest "
        f"train plus 40 m, {number(train + 40)} m.",
        f"{'A' if near else 'No'} platform starts less than 100 m beyond the signal.",
    ]
    if not (short or near):
        return _result("6", [*steps, "No protection is needed."], 0)
    if supervised:
        return _result("6.1", [*steps, "Target speed supervision takes the overlap's place."], 0)
    note = "40 m; down to 20 m in single cases, where existing track sections form the overlap."
    return _result("6.2", [*steps, note, "SBB applies its own rule instead (annex A1)."], 40)
