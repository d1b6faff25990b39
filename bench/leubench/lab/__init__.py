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
    from leubench.lab._learn import Learner, Sent, Unlearnable, as_rows
    from leubench.lab._soak.endurance import Soak
    from leubench.lab._soak.moves import Recipe
    from leubench.lab._soak.player import Player
    from leubench.lab._soak.record import FILE_NAME, is_soak, new_soak_record, read_soak
    from leubench.lab._soak.results import Original, SoakRun, SoakStart, Tally
    from leubench.lab._soak.views import failure_lines, soak_html, soak_json, soak_summary
else:
    __getattr__, __dir__ = door(globals())
