"""Expected data: the project model, its site, and the readers of users' files."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.project._consistency import (
        all_telegrams,
        announced_keys,
        group_problems,
        loop_identity,
        unfit_holders,
        unmarked,
    )
    from leubench.project._header_checks import header_problems, misnumbered, part_problems
    from leubench.project._headers import Address, address_of, fingerprint, header_of, with_packets
    from leubench.project._lamps import DARK, LampPattern
    from leubench.project._leu_table import LeuTable, table_of
    from leubench.project._load import load_project, load_unless_bare, load_waivers
    from leubench.project._model import (
        DEFAULT,
        DEFAULT_MARK,
        FAULT,
        FIXED,
        RESERVED,
        Aspect,
        Balise,
        Group,
        Leu,
        Limits,
        Loop,
        Output,
        Project,
    )
    from leubench.project._names import Distinct, Lamp, Name, Pattern
    from leubench.project._read_outs import ReadOut, load_readings
    from leubench.project._readers.mapping import NeedsMapping
    from leubench.project._readers.tables.columns import COLUMNS
    from leubench.project._readers.tables.rows import OBSERVED, ORIGIN
    from leubench.project._revisions import compare_revisions
    from leubench.project._site.aspect_set import AspectSet, Image, load_aspect_set
    from leubench.project._site.model import (
        DISTANT,
        MAIN,
        Cable,
        Crossing,
        Feature,
        Placed,
        Points,
        Post,
        Release,
        Restriction,
        Route,
        Site,
        Stretch,
        Track,
        Train,
        Waiver,
    )
    from leubench.project._views.changes import changes_json, changes_text
    from leubench.project._views.contents import contents_json, contents_text, lamps_draft
else:
    __getattr__, __dir__ = door(globals())
