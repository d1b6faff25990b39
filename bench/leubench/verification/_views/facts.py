"""What a report states beside the steps: who, when, with what, and the measurements in brief."""

from dataclasses import dataclass

from leubench.evidence import Measurement, number
from leubench.verification._record import Record
from leubench.verification._run import Run
from leubench.verification._views.wording import parts_with_steps

_WORST_FIRST = ("fail", "not measurable", "pass", "not judged")


def facts(record: Record) -> list[tuple[str, str]]:
    run = record.run
    rows = [("Project", run.start.project), ("Plan", parts_with_steps(run))]
    rows += [(f"SHA-256 of {name}", digest) for name, digest in run.start.sources.items()]
    for count, sitting in enumerate(run.sittings):
        rows += [
            ("Resumed" if count else "Started", f"{sitting.time} by {sitting.operator}"),
            ("Method", f"{sitting.method}; leubench {sitting.leubench}"),
            *((f"SHA-256 of {name}", digest) for name, digest in sitting.files.items()),
        ]
        if sitting.track_blocked:
            rows.append(("Confirmed", "the track is blocked and the balises are shielded"))
    rows.append(("Ended", run.end.time if run.end else "not reached"))
    for devices in run.devices:
        on = f" on {devices.rig}" if devices.rig else ""
        rows += [(f"SHA-256 of {name}", digest) for name, digest in devices.files.items()]
        rows += [(f"Firmware of {leu}{on}", version) for leu, version in devices.firmware.items()]
    return [*dict.fromkeys(rows), ("SHA-256 of the record", record.hash)]


def equipment(run: Run) -> list[tuple[str, str]]:
    """Each device's identity, with the places where it served."""
    roles: dict[str, dict[str, None]] = {}
    for devices in run.devices:
        for role, identity in devices.identities.items():
            place = f"{role} on {devices.rig}" if devices.rig else role
            roles.setdefault(identity, {})[place] = None
    return [(identity, ", ".join(places)) for identity, places in roles.items()]


@dataclass(frozen=True)
class Spread:
    """One quantity at one place, over all steps."""

    worst: Measurement
    values: list[float]

    @property
    def cells(self) -> list[str]:
        """Name, values, limits, clause and verdict."""
        m = self.worst
        ends = dict.fromkeys(number(f(self.values)) for f in (min, max) if self.values)
        verdict = f"{m.verdict}: {m.reason}" if m.verdict == "not measurable" else m.verdict
        return [
            m.name,
            f"{' to '.join(ends)} {m.unit}" if ends else "",
            m.limits,
            m.clause,
            verdict,
        ]


def spreads(run: Run) -> dict[str, list[Spread]]:
    """By place."""
    taken: dict[tuple[str, str], list[Measurement]] = {}
    for step, outcome in run.results():
        for measurement in outcome.measurements:
            place = f"{step.subject} {step.place}"
            taken.setdefault((place, measurement.name), []).append(measurement)
    by_place: dict[str, list[Spread]] = {}
    for (place, _), all_taken in taken.items():
        # A steady telegram has no separating bits to count; that says nothing beside a real count.
        telling = [m for m in all_taken if m.value is not None or m.spoilt] or all_taken
        worst = min(telling, key=lambda m: _WORST_FIRST.index(m.verdict))
        values = [m.value for m in telling if m.value is not None]
        by_place.setdefault(place, []).append(Spread(worst, values))
    return by_place
