"""The braking model of the ZBMS design rules, 7.5. Speeds are in km/h, gradients in per mille.

The train accelerates until traction is cut, rolls freely for the reaction time, and then brakes at
a constant rate. A fall speeds it up while it rolls; a rise is not counted on until it brakes.
"""

from math import inf, sqrt

from leubench.base import InputError
from leubench.project import Train
from leubench.rules._calculations.worked_result import Working, number, within

_PER_MILLE = 9.81 / 1000


def net_deceleration(train: Train, gradient: float) -> float:
    return train.deceleration_ms2 + _PER_MILLE * gradient


def _run_up(train: Train, gradient: float) -> tuple[float, float, float]:
    """Until the brakes act: the time, the speed gained, and the distance run from a standstill."""
    slope, cutoff, rolling = (
        max(0, -gradient) * _PER_MILLE,
        train.traction_cutoff_s,
        train.reaction_s,
    )
    pushed = (train.acceleration_ms2 + slope) * cutoff
    gained = slope * rolling
    return cutoff + rolling, pushed + gained, pushed * cutoff / 2 + (pushed + gained / 2) * rolling


def reaction(train: Train, speed: float, gradient: float) -> tuple[float, float]:
    """The distance until the brakes act, and the speed there."""
    seconds, gain, extra = _run_up(train, gradient)
    return speed / 3.6 * seconds + extra, speed + 3.6 * gain


def braking_distance(train: Train, speed: float, gradient: float, target: float = 0) -> float:
    """Infinite where the fall outweighs the brakes."""
    if speed <= target:
        return 0
    rate = net_deceleration(train, gradient)
    rolled, peak = reaction(train, speed, gradient)
    return rolled + (peak**2 - target**2) / 3.6**2 / (2 * rate) if rate > 0 else inf


def curve_speed(train: Train, distance: float, gradient: float, target: float = 0) -> float:
    """The speed at which the brakes must be triggered, so far before a target."""
    rate = net_deceleration(train, gradient)
    if distance <= 0 or rate <= 0:
        return target
    seconds, gain, extra = _run_up(train, gradient)
    reach = distance - extra + gain * seconds
    square = (rate * seconds) ** 2 + (target / 3.6) ** 2 + 2 * rate * reach
    return max(target, 3.6 * (sqrt(square) - rate * seconds - gain))


def stopping(train: Train, speed: float, gradient: float, target: float = 0) -> Working:
    within("a speed", speed, 1, 400, "km/h")
    within("a target speed", target, 0, speed - 1, "km/h")
    within("a gradient", gradient, -500, 500, "‰")
    within("a deceleration", train.deceleration_ms2, 0.05, 5, "m/s²")
    within("an acceleration", train.acceleration_ms2, 0, 5, "m/s²")
    for seconds in (train.reaction_s, train.traction_cutoff_s):
        within("a time", seconds, 0, 60, "s")
    rate, total = (
        net_deceleration(train, gradient),
        braking_distance(train, speed, gradient, target),
    )
    if rate <= 0:
        raise InputError(f"these brakes cannot hold a train on {number(gradient)} ‰")
    rolled, peak = reaction(train, speed, gradient)
    steps = (
        f"Until the brakes act: {number(rolled)} m, reaching {number(peak)} km/h",
        f"Deceleration on {number(gradient)} ‰: {rate:.3f} m/s²",
        f"Braking to {number(target)} km/h: {number(total - rolled)} m",
    )
    return Working("ZBMS design rules, 7.5.1 to 7.5.4", steps, {"distance_m": round(total, 6)})


def deceleration(
    speed: float, distance: float, build_up: float, propagation: float = 0, gradient: float = 0
) -> Working:
    """The mean deceleration on the level that a braking trial shows."""
    within("a speed", speed, 1, 400, "km/h")
    within("a braking distance", distance, 0, 100_000, "m")
    within("a gradient", gradient, -500, 500, "‰")
    for seconds in (build_up, propagation):
        within("a time", seconds, 0, 60, "s")
    v, delay = speed / 3.6, build_up + propagation
    if distance <= v * delay:
        cause = f"the train rolls {number(v * delay)} m before its brakes act"
        raise InputError(f"{cause}, so it cannot have stopped in {number(distance)} m")
    rate = v**2 / (2 * (distance - v * delay))
    steps = [
        f"v = {number(speed)} km/h = {number(v)} m/s; in {number(delay)} s it rolls "
        f"{number(v * delay)} m",
        f"v² / (2 × ({number(distance)} m - {number(v * delay)} m)) = {rate:.3f} m/s²",
    ]
    slope = _PER_MILLE * gradient
    if gradient > 0:  # 7.5.5 is for the level. Here the rise slows the train while it rolls, too.
        left, rolled = max(0, v - slope * delay), (v - slope * delay / 2) * delay
        rate = left**2 / (2 * (distance - rolled))
        steps.append(
            f"On the rise it rolls only {number(rolled)} m, and brakes from {number(left)} m/s: "
            f"{rate:.3f} m/s²"
        )
    elif gradient < 0:
        steps.append("The speed gained while rolling down the fall is not credited to the brakes.")
    if gradient:
        rate -= slope
        steps.append(f"Without the share of the gradient of {number(gradient)} ‰: {rate:.3f} m/s²")
    if rate <= 0:
        raise InputError("the rise alone stops the train in this distance")
    clause = "7.5.6" if propagation else "7.5.5"
    return Working(
        f"ZBMS design rules, {clause}", tuple(steps), {"deceleration_ms2": round(rate, 6)}
    )
