"""Expected data: the project model, its site, and the readers of users' files."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.project._consistency import (
        all_telegrams,
        announced_keys,
        group_problems,
        loop_identity,
    )
    from leubench.project._lamps import DARK, LampPattern
    from leubench.project._leu_table import LeuTable, table_of
    from leubench.project._load import load_project, load_waivers
    from leubench.project._model import (
        DEFAULT,
        FAULT,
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
    from leubench.project._readers.sheet import Row, count_columns, read_rows
    from leubench.project._readers.telegram_table import (
        COLUMNS,
        OBSERVED,
        ORIGIN,
        Entry,
        read_entries,
        telegram_in,
        whole,
    )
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
else:
    __getattr__, __dir__ = door(globals())
