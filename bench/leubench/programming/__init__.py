"""The jobs that write to balises, LEUs and modems. Only what is read back counts as written."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.programming._balises.procedures import (
        Setup,
        program_balise,
        program_batch,
        read_balise,
        restore_balise,
        verify_balise,
    )
    from leubench.programming._balises.report import Report
    from leubench.programming._export import INDEX, export_project
    from leubench.programming._leus.procedure import load_leus
    from leubench.programming._log.file import BaliseLog, read_log
    from leubench.programming._log.recovery import recover_log
    from leubench.programming._log.selection import Selection, look_up
    from leubench.programming._papers import write_paper
    from leubench.programming._restriction import Restriction
    from leubench.programming._views.balises import (
        balise_table,
        batch_json,
        batch_lines,
        lookup_json,
        lookup_lines,
        operations_csv,
        operations_json,
        paper_json,
        paper_lines,
        report_json,
        report_lines,
    )
    from leubench.programming._views.certificate import as_certificate
    from leubench.programming._views.labels import as_labels
    from leubench.programming._views.loads import load_json, load_lines
    from leubench.programming._views.restriction import (
        restriction_json,
        restriction_lines,
        write_restriction,
    )
    from leubench.programming._work_list.jobs import Refused
    from leubench.programming._work_list.source import Typed, Wanted
else:
    __getattr__, __dir__ = door(globals())
