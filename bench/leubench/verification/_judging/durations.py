"""Durations that the bench knows only within bounds, since its own commands take time."""

from leubench.evidence import Grade, Measurement
from leubench.verification._claims import PROJECT_LIMIT


def duration(name: str, least: float, most: float, unit: str, limit: float | None) -> Measurement:
    """Judged only where both bounds lie on the same side of the project's limit."""
    least, most = round(max(least, 0.0), 4), round(max(most, 0.0), 4)
    verdict: Grade = "not measurable"
    if limit is None:
        verdict = "not judged"
    elif most <= limit:
        verdict = "pass"
    elif least > limit:
        verdict = "fail"
    reason = f"between {least:.4g} and {most:.4g} {unit}"
    value = float(f"{(least + most) / 2:.4g}")
    return Measurement(
        name, value, unit, None, limit, PROJECT_LIMIT, verdict, reason, (least, most)
    )
