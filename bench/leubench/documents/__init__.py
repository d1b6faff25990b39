"""The look of terminal output, pages, PDFs and spreadsheets. It knows of no job."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.documents._html import page
    from leubench.documents._marks import OBSERVED, SIMULATED, label, marked, marks
    from leubench.documents._pdf import banner, document, fonts, heading, signatures, table, text
    from leubench.documents._spreadsheet import spreadsheet
    from leubench.documents._terminal import STYLES, plain, unbroken
else:
    __getattr__, __dir__ = door(globals())
