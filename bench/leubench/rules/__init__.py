"""The jobs on project data alone: design rules, the virtual test run, and calculations."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.rules._aspect_views import aspects_json, aspects_lines
    from leubench.rules._calculations import braking, odometry, overlap
    from leubench.rules._calculations.worked_result import Working
    from leubench.rules._check import check
    from leubench.rules._check_views import check_json, check_lines
    from leubench.rules._test_run.drawing import draw
    from leubench.rules._test_run.procedure import run_at_desk
    from leubench.rules._test_run.views import desk_run_json, desk_run_lines
else:
    __getattr__, __dir__ = door(globals())
