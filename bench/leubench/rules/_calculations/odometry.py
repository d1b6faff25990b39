"""How well a train knows where it is, and what follows (ZBMS design rules, 6.2, 6.11 to 6.13)."""

from leubench.rules._calculations.worked_result import Working, number, within

DRIFT = 0.02
USUAL_M, CALIBRATED_M, WIDEST_M = 5.0, 1.0, 63.0
_CREEP_M = 2.6
"""What 6.13.1 adds to twice the interval, for the lowest speed that is supervised."""
_ZBMS = "ZBMS design rules"


def interval(distance: float, accuracy: float = USUAL_M) -> float:
    return accuracy + DRIFT * distance


def confidence(distance: float, accuracy: float = USUAL_M) -> Working:
    within("a distance", distance, 0, 1e6, "m")
    within("an accuracy", accuracy, CALIBRATED_M, WIDEST_M, "m")
    half = interval(distance, accuracy)
    steps = (
        f"Interval: {number(accuracy)} m + 2 % of {number(distance)} m = {number(half)} m",
        f"Window for the next group: twice that, {number(2 * half)} m",
        f"A braking curve may end as much as {number(2 * half)} m before its target (6.12.4).",
    )
    results = {"interval_m": half, "window_m": 2 * half, "nearest_stop_m": 2 * half}
    return Working(f"{_ZBMS}, 6.11", steps, {key: round(x, 6) for key, x in results.items()})


def system_overlap(distance: float, accuracy: float = USUAL_M) -> Working:
    metres = confidence(distance, accuracy).results["window_m"] + _CREEP_M
    step = (
        f"{number(distance)} m from the last group × 0.04 + {number(2 * accuracy + _CREEP_M)} m, "
        f"which is twice the group's accuracy of {number(accuracy)} m and {_CREEP_M} m"
    )
    return Working(f"{_ZBMS}, 6.13.1", (step,), {"overlap_m": round(metres, 6)})


def threshold_shift(
    speed: float, deceleration: float, distance: float | None = None, accuracy: float = USUAL_M
) -> Working:
    """How far a speed threshold may move from the tip of points towards their frog."""
    within("a speed", speed, 1, 160, "km/h")
    within("a deceleration", deceleration, 0.05, 5, "m/s²")
    v = speed / 3.6
    shift = ((1.25 * v) ** 2 - v**2) / (2 * deceleration)
    steps = [
        f"v = {number(speed)} km/h = {number(v)} m/s; 25 % more is tolerated at the tip",
        f"((1.25 v)² - v²) / (2 × {number(deceleration)} m/s²) = {number(shift)} m",
    ]
    if distance is not None:
        window = confidence(distance, accuracy).results["window_m"]
        steps.append(f"At most twice the confidence interval, {number(window)} m")
        shift = min(shift, window)
    return Working(f"{_ZBMS}, 6.12.6", tuple(steps), {"shift_m": round(shift, 6)})


def acknowledgement(speed: float, seconds: float = 5) -> Working:
    """From magnets that give a warning to the group that starts continuous supervision."""
    within("a speed", speed, 1, 400, "km/h")
    within("a time", seconds, 0, 60, "s")
    step = (
        f"{number(seconds)} s to acknowledge, at {number(speed)} km/h = {number(speed / 3.6)} m/s"
    )
    return Working(f"{_ZBMS}, 6.2.2", (step,), {"distance_m": round(speed / 3.6 * seconds, 6)})
