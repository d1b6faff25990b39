"""What each row of a table says: an LEU's telegram, or a balise's."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

from leubench.base import InputError, choices, fold, quote
from leubench.project._lamps import DARK
from leubench.project._model import DEFAULT, FIXED, BaliseKind
from leubench.project._readers.mapping import OPEN, NeedsMapping, merged
from leubench.project._readers.office_words import kind_of, says_nothing_read
from leubench.project._readers.source_entry import Context, Entry, Origin, same_telegram
from leubench.project._readers.tables.columns import COLUMNS, N_PIG, Columns
from leubench.project._readers.tables.row_lamps import AS_ABOVE, RowLamps
from leubench.project._readers.tables.sections import Section, roles_in, sections
from leubench.project._readers.tables.sheet import SPREADSHEET_ERROR, Row, read_sheets
from leubench.project._readers.tables.unread_columns import UnreadColumns
from leubench.telegram import Shaped, TelegramError, UserData, read

ORIGIN, OBSERVED = "origin", "observed"
"""An optional column, and the word in it that marks a row as learnt from a device."""

FileReader = Callable[[str, Origin], UserData | Shaped]
"""Gives the telegram in the file that a row names."""

_MAX_DRAFT_ROWS = 50
_DASHES = "-–—−"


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
        self._unread = UnreadColumns(section, self._columns, context)
        self._above: dict[str, str] = {}
        self._lamps = RowLamps(section.rows, self._columns, context)
        self._in_blocks = len(set(map(fold, section.titles.values()))) > 1

    def entries(self, row: Row) -> Iterator[Entry]:
        columns, row = self._columns, self._spread(row)
        cells = self._cells(row)
        own = (*columns.lamps, *columns.outputs, *columns.balises)
        if not any((*cells.values(), *map(row.cell, own))):
            self._unread.check(row, [])
            return
        if any(row.cells[len(columns.headings) :]):
            raise row.origin.error("has more cells than the header; is a separator inside a value?")
        for role, cell in cells.items():
            if role in (*COLUMNS, "group", "balise") and SPREADSHEET_ERROR.fullmatch(cell):
                raise row.origin.error(f"the column {quote(role)} holds the error {cell}")
        self._heed_formatting(row, {*own, *columns.roles.values()})
        cells = self._filled_down(row, cells)
        if columns.outputs or columns.balises:
            found = list(self._side_by_side(row, cells))
        else:
            found = [self._holding(self._entry(row, cells), row, cells)]
        self._unread.check(row, found)
        yield from found

    def _spread(self, row: Row) -> Row:
        """A cell that is merged over several lamps or outputs belongs to each."""
        if not row.spans:
            return row
        cells = list(row.cells)
        for span, kind in product(row.spans, (self._columns.lamps, self._columns.outputs)):
            for column in (column for column in span if column in kind and span[0] in kind):
                cells[column] = cells[span[0]]
        return row._replace(cells=cells)

    def _cells(self, row: Row) -> dict[str, str]:
        cells = {role: row.cell(column) for role, column in self._columns.roles.items()}
        if more := self._columns.more_lamps:
            named = (cells["lamps"], *map(row.cell, more))
            cells["lamps"] = "+".join(cell for cell in named if cell.strip(_DASHES))
        if position := _whole(cells.get(N_PIG, "")):
            if position not in tuple("01234567"):
                raise row.origin.error(f"N_PIG is from 0 to 7, and not {quote(position)}")
            cells["balise"] = str(int(position) + 1)
        return cells

    def _heed_formatting(self, row: Row, read: set[int]) -> None:
        if read.intersection(row.struck):
            if not self._columns.own_form:
                doubt = row.origin.error("is struck through, so it may no longer hold")
                raise self._mapping.ask(doubt, ignore={"rows": [row.origin.place]})
            self._context.problems.append(f"{row.origin} is struck through, but is read as valid.")
        elif row.hidden:
            text = f"{row.origin} is hidden, but is read as valid."
            self._context.note(text)
            self._context.caveats.append(text)

    def _side_by_side(self, row: Row, cells: dict[str, str]) -> Iterator[Entry]:
        """A column for each output or balise. A dash stands for one that does not exist."""
        places = {column: ("output", name) for column, name in self._columns.outputs.items()}
        places |= {column: ("balise", name) for column, name in self._columns.balises.items()}
        filled = [column for column in places if row.cell(column).strip(_DASHES)]
        for column in filled or list(places)[:1]:
            role, name = places[column]
            own = cells | {role: name, "telegram": row.cell(column)}
            yield self._holding(self._entry(row, own), row, own)
        for column in places if filled and self._context.as_readings else ():
            if not row.cell(column):
                title = quote(self._columns.title(column))
                self._context.problems.append(f"{row.origin} holds no telegram under {title}.")

    def _holding(self, entry: Entry, row: Row, cells: dict[str, str]) -> Entry:
        if self._context.as_readings and says_nothing_read(cells.get("telegram", "")):
            return replace(entry, silent=True)
        return replace(entry, telegram=self._telegram(row, cells))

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
            said_dark=any(map(str.isalpha, cells.get("lamps", ""))) and lamps == DARK,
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
            "{title}": self._section.titles.get(row.origin, ""),
        }
        if (
            self._in_blocks
            and "leu" not in cells
            and self._mapping.file.leu in (None, "{sheet}", "{file}")
        ):
            doubt = row.origin.error(
                'there is no column "leu", and the titles name several signals'
            )
            raise self._mapping.ask(doubt, leu="{title}")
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
        return read(cell) if cell.strip(_DASHES) else None
    except TelegramError as error:
        raise row.origin.error(f"telegram {quote(cell, 70)}: {error}") from None
