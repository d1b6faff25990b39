"""The job of analysing a capture file: its telegrams, its measurements and their verdict."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.capture._procedure import Examined, examine_file
    from leubench.capture._views import capture_json, capture_lines, capture_notes
else:
    __getattr__, __dir__ = door(globals())
