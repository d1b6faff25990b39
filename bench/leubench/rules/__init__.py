"""The jobs on project data alone: design rules, the virtual test run, and calculations."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.rules._calculations import braking, odometry, overlap
    from leubench.rules._calculations.braking import stopping
    from leubench.rules._calculations.odometry import CALIBRATED_M, USUAL_M, threshold_shift
    from leubench.rules._calculations.worked_result import Working
    from leubench.rules._check import Finding, Report, check
    from leubench.rules._railway.project_index import Sender
    from leubench.rules._test_run.drawing import draw, stop_in_words
    from leubench.rules._test_run.runs import NOTICE, Readings, Result, run_all
else:
    __getattr__, __dir__ = door(globals())
