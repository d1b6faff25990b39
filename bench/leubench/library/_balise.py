"""Programming one balise."""

from collections.abc import Iterable
from dataclasses import dataclass

from leubench import programming
from leubench.base import Consent, Unattended
from leubench.evidence import Result
from leubench.library._arguments import Place, as_flag, as_names, as_path, as_text, public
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


@public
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
        Consent.IDENTITY: as_flag("overwrite_identity", overwrite_identity),
        Consent.UNCABLED: as_flag("uncabled", uncabled),
        Consent.TRACK_BLOCKED: as_flag("track_blocked", track_blocked),
    }
    setup = programming.Setup(
        str(as_path("rig", rig)),
        as_path("log", log).absolute(),
        Unattended(given),
        as_text("operator", operator),
        as_names("faults", faults),
    )
    place = {"group": group, "balise": balise, "leu": leu, "output": output}
    names = {key: as_names(key, name) for key, name in place.items()}
    if isinstance(source, UserData):
        wanted = programming.Wanted(programming.Typed(source.hex), names)
    else:
        listed = (
            source
            if isinstance(source, Project)
            else as_path("a source that is no UserData", source)
        )
        wanted = programming.Wanted(listed, names)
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
