"""Programming one balise."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import fspath
from pathlib import Path

from leubench import programming
from leubench.base import Consent, Unattended
from leubench.evidence import Result
from leubench.library._arguments import Place, as_names
from leubench.project import Project
from leubench.telegram import UserData


@dataclass(frozen=True)
class BaliseResult:
    verdict: Result
    message: str
    advice: tuple[str, ...]
    serial: str | None
    written: bool
    """The balise may have changed, whatever the verdict."""
    simulated: bool
    not_covered: tuple[str, ...] = ()


def program_balise(
    source: UserData | Project | Place,
    *,
    rig: Place,
    log: Place = "leubench-balises.jsonl",
    group: str | None = None,
    balise: int | str | None = None,
    leu: str | None = None,
    output: str | None = None,
    operator: str | None = None,
    overwrite_identity: bool = False,
    uncabled: bool = False,
    track_blocked: bool = False,
    faults: str | Iterable[str] = (),
) -> BaliseResult:
    """As `leubench balise program --yes`: write, read back, compare and log."""
    given = {
        Consent.WRITE: True,
        Consent.IDENTITY: overwrite_identity,
        Consent.UNCABLED: uncabled,
        Consent.TRACK_BLOCKED: track_blocked,
    }
    setup = programming.Setup(fspath(rig), Path(log), Unattended(given), operator, as_names(faults))
    place = {"group": group, "balise": balise, "leu": leu, "output": output}
    names = {key: [str(name)] for key, name in place.items() if name is not None}
    if isinstance(source, UserData):
        wanted = programming.Wanted(programming.Typed(source.hex), names)
    else:
        wanted = programming.Wanted(source if isinstance(source, Project) else Path(source), names)
    report = programming.program_balise(setup, wanted)
    if report.interrupted:
        raise KeyboardInterrupt  # The log has it by now, and a script's loop must end too.
    assert report.verdict in ("pass", "fail", "error")
    message = "\n".join([*(change.text for change in report.differences), report.message])
    serial = report.balise.serial if report.balise else None
    return BaliseResult(
        report.verdict,
        message,
        tuple(report.advice),
        serial,
        report.written,
        report.simulated,
        tuple(report.decision.not_covered),
    )
