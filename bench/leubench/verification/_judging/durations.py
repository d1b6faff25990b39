"""Durations that the bench knows only within bounds, since its own commands take time."""

import re

from leubench.evidence import Measurement, Verdict


def duration(name: str, least: float, most: float, unit: str, limit: float | None) -> Measurement:
    """Judged only where both bounds lie on the same side of the project's limit."""
    least, most = max(least, 0.0), max(most, 0.0)
    verdict: Verdict = "not measurable"
    if limit is None:
        verdict = "not judged"
    elif most <= limit:
        verdict = "pass"
    elif least > limit:
        verdict = "fail"
    reason = f"between {least:.4g} and {most:.4g} {unit}"
    value = float(f"{(least + most) / 2:.4g}")
    return Measurement(name, value, unit, None, limit, "project limit", verdict, reason)


def bounds(measurement: Measurement) -> tuple[float, float] | None:
    """Those of a duration; `None` for any other measurement."""
    match = re.match(r"between ([\d.e+-]+) and ([\d.e+-]+) ", measurement.reason)
    return (float(match[1]), float(match[2])) if match else None
