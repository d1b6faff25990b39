"""What results are made of, and the append-only journal that keeps them."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.evidence._entry_values import (
        Stored,
        StoredData,
        StoredShaped,
        fresh_directory,
        from_text,
        now,
    )
    from leubench.evidence._format import Format
    from leubench.evidence._journal import Contents, Damaged, Journal, read_journal
    from leubench.evidence._measurement import Grade, Measurement, number
    from leubench.evidence._verdict import Claim, Result, State, Verdict, decide, some, told
else:
    __getattr__, __dir__ = door(globals())
