"""The lamps of a table's rows, from one column or from a column for each."""

from leubench.base import fold, quote
from leubench.project._lamps import DARK, LampPattern
from leubench.project._model import RESERVED
from leubench.project._readers.mapping import OPEN
from leubench.project._readers.office_words import ANY_LAMPS, bare
from leubench.project._readers.source_entry import Context
from leubench.project._readers.tables.columns import Columns
from leubench.project._readers.tables.lamp_cells import lamps_in, mark_of, single_colours
from leubench.project._readers.tables.sheet import Row

AS_ABOVE = "the lamps are those of the row above"
"""A key among the cells of a row that was filled down."""


class RowLamps:
    def __init__(self, rows: list[Row], columns: Columns, context: Context) -> None:
        self._columns, self._context, self._mapping = columns, context, context.mapping
        self._spellings: dict[str, str] = {}
        self._colours = single_colours(row.cell(columns.roles.get("lamps")) for row in rows)

    def given(self, row: Row, cells: dict[str, str]) -> bool:
        return bool(cells.get("lamps")) or any(map(row.cell, self._columns.lamps))

    def with_meaning(
        self, row: Row, cells: dict[str, str], aspect: str
    ) -> tuple[str, LampPattern | None]:
        """A word for the fault or default telegram means that only in a row without lamps."""
        meaning = self._context.meaning_of(aspect)
        if meaning and bare(cells.get("lamps", "")) in ANY_LAMPS:
            return meaning, DARK
        lamps = None if AS_ABOVE in cells else self._lamps(row, cells)
        if not meaning or not lamps or not lamps.lit:
            return meaning, lamps
        is_mapped = self._mapping.look_up("names", self._mapping.file.names, aspect)
        if fold(aspect) in RESERVED or is_mapped:
            raise row.origin.error(f"{quote(aspect)} is a reserved name and has no lamps")
        if self._columns.own_form:
            self._context.note(f"{quote(aspect)} has lamps, so it is the name of an aspect.")
            return "", lamps
        cause = f"{quote(aspect)} is a word for the {meaning} telegram, but this row has lamps"
        raise self._mapping.ask(row.origin.error(cause), names={aspect: "aspect"})

    def _one_spelling(self, pattern: LampPattern) -> LampPattern:
        for lamp in () if self._columns.own_form else sorted(pattern.lit):
            if (other := self._spellings.setdefault(bare(lamp), lamp)) != lamp:
                raise ValueError(
                    f"it is not clear whether {quote(lamp)} is the lamp {quote(other)}"
                )
        return pattern

    def _lamps(self, row: Row, cells: dict[str, str]) -> LampPattern | None:
        mapping = self._mapping
        if "lamps" in cells:
            if said := mapping.look_up("cells", mapping.file.cells, cells["lamps"]):
                return said
            try:
                lamps = lamps_in(cells["lamps"], self._colours, own_form=self._columns.own_form)
                return self._one_spelling(lamps)
            except ValueError as error:
                doubt = row.origin.error(str(error))
                raise mapping.ask(doubt, cells={cells["lamps"]: OPEN}) from None
        lit: dict[str, set[str]] = {"steady": set(), "flashing": set(), "off": set()}
        for column, lamp in self._columns.lamps.items():
            if not (mark := mark_of(cell := row.cell(column), mapping)):
                cause = f"it is not clear what {quote(cell)} means for the lamp {lamp}"
                raise mapping.ask(row.origin.error(cause), marks={cell: OPEN})
            lit[mark].add(lamp)
        pattern = LampPattern(frozenset(lit["steady"]), frozenset(lit["flashing"]))
        return pattern if self._columns.lamps else None
