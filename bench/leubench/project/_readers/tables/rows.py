"""What each row of a table says: an LEU's telegram, or a balise's."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from leubench.base import InputError, choices, fold, quote
from leubench.project._model import DEFAULT, FIXED, BaliseKind
from leubench.project._readers.mapping import IGNORE, OPEN, NeedsMapping, merged
from leubench.project._readers.office_words import kind_of
from leubench.project._readers.source_entry import (
    Context,
    Entry,
    Origin,
    same_telegram,
    telegrams_within,
)
from leubench.project._readers.tables.columns import COLUMNS, Columns
from leubench.project._readers.tables.row_lamps import AS_ABOVE, RowLamps
from leubench.project._readers.tables.sections import SPREADSHEET_ERROR, Section, roles_in, sections
from leubench.project._readers.tables.sheet import Row, read_sheets
from leubench.telegram import Shaped, TelegramError, UserData, read

ORIGIN, OBSERVED = "origin", "observed"
"""An optional column, and the word in it that marks a row as learnt from a device."""

FileReader = Callable[[str, Origin], UserData | Shaped]
"""Gives the telegram in the file that a row names."""

_MAX_DRAFT_ROWS = 50


def find_tables(data: bytes, path: Path, context: Context) -> list[Section]:
    sheets = read_sheets(data, path, lambda cells: len(roles_in(cells, context.mapping)))
    return [section for sheet in sheets for section in sections(sheet, context)]


def read_tables(
    tables: list[Section], context: Context, files: FileReader | None = None
) -> list[Entry]:
    """One draft answers all the doubts about cells, so that nobody has to try again and again."""
    entries: list[Entry] = []
    doubts: list[NeedsMapping] = []
    for section in tables:
        reader = _RowReader(section, context, files)
        for row in section.rows:
            try:
                entries += reader.entries(row)
            except NeedsMapping as doubt:
                if all(doubt.additions != earlier.additions for earlier in doubts):
                    doubts.append(doubt)
                if len(doubts) >= _MAX_DRAFT_ROWS:
                    break
            except InputError:
                if not doubts:
                    raise
    if doubts:
        additions = doubts[0].additions
        for each in doubts:
            additions = merged(additions, each.additions)
        raise context.mapping.ask(doubts[0].doubt, **additions)
    return entries


def _whole(cell: str) -> str:
    """Without the decimals that a spreadsheet's number format gives a whole number."""
    return cell.rstrip("0")[:-1] if re.fullmatch(r"\d+[.,]0+", cell) else cell


class _RowReader:
    def __init__(self, section: Section, context: Context, files: FileReader | None) -> None:
        self._section, self._context, self._files = section, context, files
        self._mapping = context.mapping
        self._columns = Columns(section, context, with_files=files is not None)
        roles = self._columns.roles
        self._others = [*self._columns.others, *(c for r, c in roles.items() if r != "telegram")]
        self._above: dict[str, str] = {}
        self._reported: set[int] = set()
        self._lamps = RowLamps(section.rows, self._columns, context)

    def entries(self, row: Row) -> Iterator[Entry]:
        columns = self._columns
        cells = {role: row.cell(column) for role, column in columns.roles.items()}
        if not any((*cells.values(), *map(row.cell, (*columns.lamps, *columns.outputs)))):
            self._refuse_strays(row, [])
            return
        if any(row.cells[len(columns.headings) :]):
            raise row.origin.error("has more cells than the header; is a separator inside a value?")
        for role, cell in cells.items():
            if role in (*COLUMNS, "group", "balise") and SPREADSHEET_ERROR.fullmatch(cell):
                raise row.origin.error(f"the column {quote(role)} holds the error {cell}")
        entry = self._entry(row, self._filled_down(row, cells))
        if columns.outputs:
            found = [
                replace(entry, telegram=_telegram(row, row.cell(column)), output=output)
                for column, output in columns.outputs.items()
                if row.cell(column)
            ] or [entry]
        else:
            found = [replace(entry, telegram=self._telegram(row, cells))]
        self._refuse_strays(row, found)
        yield from found

    def _filled_down(self, row: Row, cells: dict[str, str]) -> dict[str, str]:
        """Cells that were merged downwards are empty in a CSV file."""
        is_balise = "leu" not in cells or self._is_balise(row, cells)
        for role in ("group",) if is_balise and "group" in cells else ("leu", "aspect"):
            if cells.get(role):
                self._above[role] = cells[role]
            elif role in cells and role in self._above and self._mapping.file.fill_down:
                self._mapping.use("fill_down")
                cells[role] = self._above[role]
                if role == "aspect" and not self._lamps.given(row, cells):
                    cells[AS_ABOVE] = "yes"
        return cells

    def _is_balise(self, row: Row, cells: dict[str, str]) -> bool:
        """A row that only lacks its aspect must not pass for a fixed balise."""
        if "aspect" not in cells:
            return True
        of_leu = cells["aspect"] or cells.get("output") or self._lamps.given(row, cells)
        return bool(cells.get("balise") and (cells.get("group") or cells.get("leu")) and not of_leu)

    def _telegram(self, row: Row, cells: dict[str, str]) -> UserData | Shaped | None:
        written = _telegram(row, cells.get("telegram", ""))
        if not (self._files and cells.get("file")):
            return written
        filed = self._files(cells["file"], row.origin)
        if written and not same_telegram(written, filed):
            raise row.origin.error(f"the file {quote(cells['file'])} holds another telegram")
        return filed

    def _refuse_strays(self, row: Row, entries: list[Entry]) -> None:
        """A telegram in any other column must be the row's own, in another spelling."""
        for column in (*self._others, *range(len(self._columns.headings), len(row.cells))):
            for stray in telegrams_within(row.cell(column)):
                if any(same_telegram(stray, entry.telegram) for entry in entries):
                    continue
                if not entries:
                    doubt = row.origin.error("holds a telegram outside the telegrams' column")
                    raise self._mapping.ask(doubt, ignore={"rows": [row.origin.place]})
                title = self._columns.title(column)
                cause = f"the column {quote(title)} holds other telegrams, which are not read"
                if not self._columns.own_form:
                    raise self._mapping.ask(row.origin.error(cause), columns={title: OPEN})
                if column not in self._reported:
                    self._reported.add(column)
                    advice = f"If that is right, say `{title}: {IGNORE}` under `columns` in"
                    self._context.problems.append(
                        f"{row.origin}: {cause}. {advice} {self._mapping.path.name}."
                    )

    def _empty(self, row: Row, role: str) -> InputError:
        doubt = row.origin.error(f"the column {quote(role)} is empty")
        if not row.holds_telegram:
            return self._mapping.ask(doubt, ignore={"rows": [row.origin.place]})
        return self._mapping.ask(doubt, fill_down=True) if role in self._above else doubt

    def _entry(self, row: Row, cells: dict[str, str]) -> Entry:
        aspect, said = cells.get("aspect", ""), cells.get("type", "")
        if not aspect and "aspect" in cells and self._context.meaning_of(said):
            aspect = cells["aspect"] = said
        if self._is_balise(row, cells):
            return self._balise(row, cells, self._kind(row, said))
        if not aspect:
            raise self._empty(row, "aspect" if cells.get("leu", "-") else "leu")
        meaning, lamps = self._lamps.with_meaning(row, cells, aspect)
        if meaning == FIXED:
            return replace(self._balise(row, cells, "fixed"), aspect=aspect, meaning=FIXED)
        if meaning == DEFAULT and cells.get("group") and not cells.get("leu"):
            return self._balise(row, cells, "transparent")
        leu = cells.get("leu") or self._unnamed_leu(row, cells)
        if "output" in cells and not cells["output"]:
            raise self._empty(row, "output")
        return Entry(
            row.origin,
            None,
            leu=leu,
            aspect=aspect,
            meaning=meaning,
            output=_whole(cells.get("output", "")),
            lamps=lamps,
            group=cells.get("group", ""),
            balise=_whole(cells.get("balise", "")),
            observed=fold(cells.get(ORIGIN, "")).startswith(OBSERVED),
            own_form=self._columns.own_form,
        )

    def _unnamed_leu(self, row: Row, cells: dict[str, str]) -> str:
        names = {
            "{sheet}": self._section.sheet,
            "{file}": row.origin.path.stem,
            "{group}": cells.get("group", ""),
        }
        if (given := self._mapping.file.leu) and (name := names.get(given, given)):
            self._mapping.use("leu")
            return name
        if "leu" in cells:
            raise self._empty(row, "leu")
        doubt = self._section.header.origin.error('the header has no column "leu"')
        guess = next(key for key in ("{group}", "{sheet}", "{file}") if names[key])
        raise self._mapping.ask(doubt, leu=guess)

    def _kind(self, row: Row, said: str) -> BaliseKind:
        meaning = self._mapping.look_up("names", self._mapping.file.names, said)
        if kind := kind_of(meaning or said):
            return kind
        hint = choices(fold(said), ("fixed", "transparent"))
        doubt = row.origin.error(f"there is no type {quote(said)}; {hint}")
        raise self._mapping.ask(doubt, names={said: OPEN})

    def _balise(self, row: Row, cells: dict[str, str], kind: BaliseKind) -> Entry:
        group = cells.get("group") or cells.get("leu", "")
        balise = _whole(cells.get("balise") or cells.get("output", "").strip("-–—"))
        if fold(cells.get(ORIGIN, "")).startswith(OBSERVED):
            raise row.origin.error("is marked as learnt from an LEU, which a balise's row never is")
        if not cells.keys() & {"group", "leu", "aspect"}:
            name = cells.get("name") or balise or Path(cells.get("file", "")).stem
            return Entry(row.origin, None, kind=kind, name=name)
        if not group and not cells.keys() & {"group", "leu"}:
            group = self._unnamed_leu(row, cells)
        if not group:
            raise self._empty(row, "group" if "group" in cells else "leu")
        if not balise and "aspect" not in cells:
            raise self._empty(row, "balise")
        name = cells.get("name", "")
        return Entry(row.origin, None, group=group, balise=balise, kind=kind, name=name)


def _telegram(row: Row, cell: str) -> UserData | Shaped | None:
    try:
        return read(cell) if cell else None
    except TelegramError as error:
        raise row.origin.error(f"telegram {quote(cell, 70)}: {error}") from None
