"""The look of terminal output, pages, PDFs and spreadsheets. It knows of no job."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.documents._html import page
    from leubench.documents._marks import OBSERVED, SIMULATED, label, marked, verdict_line
    from leubench.documents._pdf import (
        bullets,
        document,
        fonts,
        heading,
        signatures,
        table,
        text,
        verdict_block,
    )
    from leubench.documents._spreadsheet import spreadsheet
    from leubench.documents._terminal import STYLES, plain, unbroken, verdict_lines
else:
    __getattr__, __dir__ = door(globals())
