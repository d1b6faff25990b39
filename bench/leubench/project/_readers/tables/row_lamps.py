"""The lamps of a table's rows, from one column or from a column for each."""

from contextlib import suppress

from leubench.base import fold, quote
from leubench.project._lamps import DARK, LampPattern
from leubench.project._model import RESERVED
from leubench.project._readers.mapping import FLASHES, OPEN
from leubench.project._readers.office_words import (
    ANY_LAMPS,
    DARK_WORDS,
    PERHAPS_INPUTS,
    STEADY,
    bare,
)
from leubench.project._readers.source_entry import Context
from leubench.project._readers.tables.columns import Columns
from leubench.project._readers.tables.lamp_cells import (
    CROSSES,
    TICKS,
    lamps_in,
    mark_of,
    single_colours,
)
from leubench.project._readers.tables.sheet import Row

AS_ABOVE = "the lamps are those of the row above"
"""A key among the cells of a row that was filled down."""


class RowLamps:
    def __init__(self, rows: list[Row], columns: Columns, context: Context) -> None:
        self._columns, self._context, self._mapping = columns, context, context.mapping
        self._spellings: dict[str, str] = {}
        self._colours = single_colours(row.cell(columns.roles.get("lamps")) for row in rows)
        self._has_ticks = any(row.cell(column) in TICKS for row in rows for column in columns.lamps)

    def given(self, row: Row, cells: dict[str, str]) -> bool:
        return bool(cells.get("lamps")) or any(map(row.cell, self._columns.lamps))

    def with_meaning(
        self, row: Row, cells: dict[str, str], aspect: str
    ) -> tuple[str, LampPattern | None]:
        """A word for the fault or default telegram means that only in a row without lamps."""
        meaning = self._context.meaning_of(aspect)
        if meaning and bare(cells.get("lamps", "")) in ANY_LAMPS:
            return meaning, DARK
        lamps = None if AS_ABOVE in cells else self._flashed(row, self._lamps(row, cells))
        if not meaning and bare(aspect) not in DARK_WORDS:
            self._require_no_input(row, cells.get("lamps", ""))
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

    def _require_no_input(self, row: Row, cell: str) -> None:
        mapping = self._mapping
        may_be = self._columns.own_form and bare(cell) in PERHAPS_INPUTS
        if may_be and not mapping.look_up("cells", mapping.file.cells, cell):
            doubt = row.origin.error(f"{quote(cell)} may be a lamp, or mean that none is lit")
            raise mapping.ask(doubt, cells={cell: OPEN})

    def _flashed(self, row: Row, lamps: LampPattern | None) -> LampPattern | None:
        """A column for flashing names lamps, or has a mark for the row's only lamp."""
        mapping, cell = self._mapping, row.cell(self._columns.roles.get(FLASHES))
        if not cell or (mark := mark_of(cell, mapping)) == "off" or bare(cell) in STEADY:
            return lamps
        lamps = lamps or DARK
        key = f"{lamps} / {cell}"
        if said := mapping.look_up("cells", mapping.file.cells, key):
            return said
        if mark and len(lamps.lit) == 1:
            return LampPattern(frozenset(), lamps.lit)
        with suppress(ValueError):
            if not mark and len(cell) > 1:
                named = self._one_spelling(lamps_in(cell, self._colours, own_form=False)).lit
                return LampPattern(lamps.steady - named, lamps.flashing | named)
        doubt = row.origin.error(f"it is not clear which lamps {quote(cell)} makes flash")
        raise mapping.ask(doubt, cells={key: OPEN})

    def _mark(self, cell: str) -> str | None:
        """Beside ticks, a drawn cross means no, and a typed one may mean anything."""
        mapping = self._mapping
        said = mapping.look_up("marks", mapping.file.marks, cell)
        if said or cell not in CROSSES:
            return mark_of(cell, mapping)
        if cell in "xX×":
            return None if self._has_ticks else "steady"
        return "off" if self._has_ticks else None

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
            if not (mark := self._mark(cell := row.cell(column))):
                cause = f"it is not clear what {quote(cell)} means for the lamp {lamp}"
                raise mapping.ask(row.origin.error(cause), marks={cell: OPEN})
            lit["flashing" if mark != "off" and column in self._columns.flashing else mark].add(
                lamp
            )
        if both := lit["steady"] & lit["flashing"]:
            raise row.origin.error(f"the lamp {min(both)} is marked as steady and as flashing")
        pattern = LampPattern(frozenset(lit["steady"]), frozenset(lit["flashing"]))
        return pattern if self._columns.lamps else None
