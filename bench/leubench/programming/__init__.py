"""The jobs that write to balises, LEUs and modems. Only what is read back counts as written."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.programming._balises.batch import Batch
    from leubench.programming._balises.identify import identify
    from leubench.programming._balises.log_keeper import Clerk
    from leubench.programming._balises.operations import ROUNDS, Workshop
    from leubench.programming._balises.programmer import Desk
    from leubench.programming._balises.report import Refused, Report, sentence
    from leubench.programming._consent import Consent, Operator, require_blocked_track
    from leubench.programming._export import INDEX, as_files, exported
    from leubench.programming._leus.backup import save_before
    from leubench.programming._leus.loading import Loading, data_problems
    from leubench.programming._log.file import BaliseLog, open_log, read_log
    from leubench.programming._log.selection import Selection, evidence, named, select
    from leubench.programming._restriction import Restriction
    from leubench.programming._views.balises import (
        balise_table,
        headline,
        operations_csv,
        operations_json,
        report_json,
        report_lines,
        standing,
        story,
    )
    from leubench.programming._views.certificate import as_certificate
    from leubench.programming._views.labels import as_labels
    from leubench.programming._work_list.jobs import (
        Job,
        WorkList,
        no_project,
        project_list,
        require_approved,
    )
    from leubench.programming._work_list.readers import bare_list, read_work_list
else:
    __getattr__, __dir__ = door(globals())
