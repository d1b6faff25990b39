"""The front for Python programs. `leubench` offers its names, and docs/library.md explains them."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.library._arguments import load_project
    from leubench.library._balise import BaliseResult, program_balise
    from leubench.library._capture import CaptureResult, analyse_capture
    from leubench.library._check import CheckResult, Finding, check_project
    from leubench.library._verify import Run, StepResult, read_record, verify
else:
    __getattr__, __dir__ = door(globals())
