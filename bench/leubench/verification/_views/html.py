"""A run as one self-contained page."""

from markupsafe import Markup

from leubench.documents import page
from leubench.verification._planning.plan import PARTS
from leubench.verification._record import Record
from leubench.verification._views import wording
from leubench.verification._views.facts import equipment, facts, spreads
from leubench.verification._views.faults import faults
from leubench.verification._views.lamp_colours import DARK, lamp_colour
from leubench.waveform import render_svg


def as_html(record: Record) -> bytes:
    run = record.run
    return page(
        "leubench.verification",
        "report.html",
        wording=wording,
        PARTS=PARTS,
        lamp_colour=lamp_colour,
        DARK=DARK,
        svg=lambda plot: Markup(render_svg(plot)),
        run=run,
        faults=faults(run),
        results=run.results(),
        simulated=run.simulated,
        facts=facts(record),
        equipment=equipment(run),
        spreads=spreads(run),
    )
