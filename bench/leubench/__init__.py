"""A test bench for ETCS lineside electronic units, Eurobalises and Euroloops.

The public API is what `__all__` lists here and in `telegram`, `rig` and `suite`.
docs/library.md explains the names here. All else is private.
"""

from typing import TYPE_CHECKING

from leubench.base import door

__all__ = [
    "BaliseResult",
    "CaptureResult",
    "CheckResult",
    "Finding",
    "InputError",
    "LeubenchError",
    "Measurement",
    "Project",
    "RigError",
    "Run",
    "StepResult",
    "__version__",
    "analyse_capture",
    "check_project",
    "load_project",
    "program_balise",
    "read_record",
    "verify",
]

if TYPE_CHECKING:
    from leubench.base import InputError, LeubenchError, RigError, __version__
    from leubench.evidence import Measurement
    from leubench.library import (
        BaliseResult,
        CaptureResult,
        CheckResult,
        Finding,
        Run,
        StepResult,
        analyse_capture,
        check_project,
        load_project,
        program_balise,
        read_record,
        verify,
    )
    from leubench.project import Project
else:
    __getattr__, __dir__ = door(globals())
