"""The columns of a table that are not read. Each is harmless, refused or named as a problem."""

import re

from leubench.base import quote
from leubench.project._readers.mapping import IGNORE, OPEN
from leubench.project._readers.office_words import (
    REMARKS,
    as_read,
    bare,
    flashing_heading,
    names_telegrams,
    only_describes,
    output_heading,
    role_of,
    says_failure,
)
from leubench.project._readers.source_entry import (
    Context,
    Entry,
    Origin,
    same_telegram,
    telegrams_within,
)
from leubench.project._readers.tables.columns import Columns
from leubench.project._readers.tables.lamp_cells import mark_of
from leubench.project._readers.tables.sections import Section
from leubench.project._readers.tables.sheet import Row, is_remnant

_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}([ T][0-9:.+Z]+)?")


class UnreadColumns:
    def __init__(self, section: Section, columns: Columns, context: Context) -> None:
        self._columns, self._context = columns, context
        self._unread = columns.others
        self._searched = [*self._unread, *(c for r, c in columns.roles.items() if r != "telegram")]
        self._reported: set[int] = set()
        self._twins = {c for c in self._unread if any(map(telegrams_within, columns.cells(c)))}
        origin = section.header.origin
        for column in sorted(columns.ignored):
            heading, cells = columns.headings[column], columns.cells(column)
            holds = any(telegrams_within(cell) or is_remnant(cell) for cell in cells)
            matters = holds or names_telegrams(heading) or bool(as_read(heading))
            context.ignored(
                f"The column {quote(columns.title(column))} in {origin}", matters=matters
            )
        for column in (column for column in self._unread if column not in self._twins):
            self._account_for(column, origin)

    def _account_for(self, column: int, origin: Origin) -> None:
        heading, cells = self._columns.headings[column], self._columns.cells(column)
        context = self._context
        unmarked = not all(mark_of(cell, context.mapping) for cell in cells)
        if (
            (bare(heading) not in REMARKS and any(map(is_remnant, cells)))
            or (output_heading(heading) and unmarked)
            or (context.as_readings and names_telegrams(heading) and not only_describes(heading))
        ):
            self._refuse(column, origin, "should hold telegrams, but none can be read from it")
        elif cells and flashing_heading(heading):
            self._name(column, origin, "may say which lamps flash, but is not read")
        elif not self._is_harmless(heading, cells):
            self._name(column, origin, "is not understood, and is not read")

    def _is_harmless(self, heading: str, cells: list[str]) -> bool:
        """The bench's own headings say all, so beside them a project may have any column."""
        if not cells or (self._columns.own_form and not self._context.as_readings):
            return True
        is_number = bare(heading) in ("", "id") and all(map(str.isdecimal, cells))
        known = only_describes(heading) or role_of(heading) or is_number
        return bool(known) or all(map(_DATE.fullmatch, cells))

    def check(self, row: Row, entries: list[Entry]) -> None:
        """A telegram in any other column must be the row's own, in another spelling."""
        context = self._context
        for column in (*self._searched, *range(len(self._columns.headings), len(row.cells))):
            cell = row.cell(column)
            strays = telegrams_within(cell)
            if not all(any(same_telegram(s, e.telegram) for e in entries) for s in strays):
                if not entries:
                    doubt = row.origin.error("holds a telegram outside the telegrams' column")
                    raise context.mapping.ask(doubt, ignore={"rows": [row.origin.place]})
                self._refuse(column, row.origin, "holds other telegrams, which are not read")
            elif not strays and column in self._twins and entries:
                if is_remnant(cell) or (context.as_readings and any(e.telegram for e in entries)):
                    self._refuse(column, row.origin, "holds telegrams, but none in this row")
            elif context.as_readings and column in self._unread and says_failure(cell):
                context.problems.append(f"{row.origin} says {quote(cell)}, which is not judged.")

    def _refuse(self, column: int, origin: Origin, cause: str) -> None:
        columns, as_readings = self._columns, self._context.as_readings
        if columns.own_form and not as_readings:
            self._name(column, origin, cause)
            return
        title = columns.title(column)
        rivals = [columns.roles["telegram"]] if as_readings and "telegram" in columns.roles else []
        draft = dict.fromkeys([*map(columns.title, rivals), title], OPEN)
        doubt = origin.error(f"the column {quote(title)} {cause}")
        raise self._context.mapping.ask(doubt, columns=draft)

    def _name(self, column: int, origin: Origin, cause: str) -> None:
        if column not in self._reported:
            self._reported.add(column)
            title = self._columns.title(column)
            entry = f"`{title}: {IGNORE}` under `columns`"
            self._context.unread(f"{origin}: the column {quote(title)} {cause}", entry)
