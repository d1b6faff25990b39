"""The jobs of a firmware lab: soaks, baselines and their comparison, and learning an LEU."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.lab._compare.baseline import Reference, keep_baseline, read_reference
    from leubench.lab._compare.comparison import compare
    from leubench.lab._compare.drift import parse_tolerances
    from leubench.lab._compare.views import (
        comparison_html,
        comparison_json,
        comparison_summary,
        conclusion,
    )
    from leubench.lab._learn.learner import Unlearnable
    from leubench.lab._learn.procedure import LearnRequest, learn_leu
    from leubench.lab._soak.endurance import Soak
    from leubench.lab._soak.moves import Recipe
    from leubench.lab._soak.player import Player
    from leubench.lab._soak.procedure import (
        SoakRequest,
        new_start,
        replayed_start,
        report_soak,
        run_soak,
    )
    from leubench.lab._soak.record import FILE_NAME, is_soak, new_soak_record
    from leubench.lab._soak.results import SoakRun, SoakStart
    from leubench.lab._soak.views import failure_lines, soak_json, soak_summary
    from leubench.lab._test_session.briefing import brief_for, check_rigs, order_for_workers
    from leubench.lab._test_session.messages import KEY, Brief, News, Scope
    from leubench.lab._test_session.session_record import SessionRecord
    from leubench.lab._test_session.worker_rig import WorkerRig
else:
    __getattr__, __dir__ = door(globals())
