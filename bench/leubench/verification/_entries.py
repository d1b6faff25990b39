"""The entries of a run's record: who did what, when and with what."""

import getpass
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from leubench.base import InputError, __version__, bounded
from leubench.evidence import Claim, Stored, now
from leubench.rig import RigSpec
from leubench.verification._steps import Outcome, Step

RULES = 2


class Attempt(Stored):
    step: int
    """The step's place in the plan."""
    time: str
    seconds: float
    outcome: Outcome
    rig: str = ""
    """Where a run may use several rigs: the one that this attempt was made on."""
    retry_reason: str = ""
    """Why the operator had a failed step repeated. Nothing else lifts a failure."""


class Plan(Stored):
    parts: tuple[str, ...]
    steps: tuple[Step, ...]
    coverage: tuple[str, ...]
    """In words: how much is tested."""
    scope: str = ""
    """What the run was narrowed to, such as "LEU B1"."""
    left_out: tuple[Claim, ...] = ()
    """What a reader would take a PASS to mean, and no step tries."""
    for_fixed_balises: bool = False
    """The run exists for its fixed balises too, and not for its aspects alone."""

    def is_essential(self, step: Step) -> bool:
        return step.required or (self.for_fixed_balises and step.action == "fixed")


class Sitting(Stored):
    """One start of a run; a resumed run has several."""

    time: str
    operator: str
    method: str
    """How lamps were set and telegrams read."""
    files: dict[str, str] = {}
    """The SHA-256 of the rig file and of imported readings."""
    simulated: bool = False
    track_blocked: bool = False
    """The operator confirmed that the track is blocked and the balises are shielded."""
    leubench: str
    arguments: tuple[str, ...] = ()
    rules: int = 1
    """The format version by whose rules it was judged."""
    strict: bool = False
    claims: tuple[Claim, ...] = ()
    """Those that no step holds, such as what a load before the run has proven or left out."""


class Start(Stored):
    project: str
    sources: dict[str, str]
    inputs: dict[str, tuple[str, ...]]
    """Each LEU's inputs, for drawing its lamps."""
    plan: Plan
    observed: bool = False
    """The expected telegrams were learnt from an LEU, and are not approved data."""
    content_hash: str = ""
    """That of the data as it was understood, which saving a file again does not change."""


class Devices(Stored):
    identities: dict[str, str]
    firmware: dict[str, str] = {}
    """By LEU, where a service port tells it."""
    simulated: bool = False
    rig: str = ""
    files: dict[str, str] = {}
    """Where a run may use several rigs: this one's name, and the SHA-256 of its file."""


class End(Stored):
    time: str
    trouble: str = ""
    """Why the run was cut short, or could not be left safe."""
    diagnosis: tuple[str, ...] = ()


def operator_name(given: str | None) -> str:
    try:
        return bounded(given or getpass.getuser(), "the operator's name")
    except ValueError as error:
        raise InputError(str(error)) from None
    except (OSError, KeyError, ImportError):
        return "unknown"


def sitting(
    method: str,
    rig: RigSpec | None,
    operator: str | None = None,
    files: Mapping[str, str] | None = None,
    track_blocked: bool = False,
    **more: Any,
) -> Sitting:
    return Sitting(
        time=now(),
        operator=operator_name(operator),
        method=method,
        files={**({Path(rig.source).name: rig.digest} if rig else {}), **(files or {})},
        simulated=bool(rig and rig.options.simulated),
        track_blocked=track_blocked,
        leubench=__version__,
        rules=RULES,
        arguments=tuple(argument.encode(errors="replace").decode() for argument in sys.argv[1:]),
        **more,
    )


Entry = Sitting | Devices | Attempt | End
