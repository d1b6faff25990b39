"""The job of proving that LEUs send their project data: plan, run, diagnosis, record, reports."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.verification._claims import signal_claims
    from leubench.verification._diagnosis.causes import diagnose
    from leubench.verification._entries import (
        Attempt,
        Devices,
        End,
        Entry,
        Plan,
        Sitting,
        Start,
        operator_name,
        sitting,
    )
    from leubench.verification._judging.changes import Watch, judge_change
    from leubench.verification._judging.restrictiveness import effect, field_changes, overall
    from leubench.verification._judging.telegrams import Judge
    from leubench.verification._performing.actions import Bench
    from leubench.verification._performing.controls import Controls, Unable, moves_flashing_input
    from leubench.verification._performing.runner import INTERRUPTED, safely
    from leubench.verification._performing.wiring import check_wiring
    from leubench.verification._planning.plan import start_of
    from leubench.verification._planning.scope import scope_in_words
    from leubench.verification._procedure import Listener, Verification
    from leubench.verification._record import (
        FILE_NAME,
        Record,
        Recorder,
        new_record,
        read_record,
        run_of,
    )
    from leubench.verification._reports import report_format, write_report
    from leubench.verification._request import Request, new_plan
    from leubench.verification._run import Run
    from leubench.verification._steps import Effect, FieldChange, Outcome, Step, not_tested
    from leubench.verification._version_1 import warning
    from leubench.verification._views.json import as_json
    from leubench.verification._views.terminal import step_result, summary
    from leubench.verification._views.wording import explanation, headline, reason, remarks
else:
    __getattr__, __dir__ = door(globals())
