"""Where the tables are in a sheet: each has a header, and titles may stand around them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

from leubench.base import tidy
from leubench.project._readers.mapping import (
    BALISE,
    IGNORE,
    OPEN,
    OUTPUT,
    NeedsMapping,
    SourceMapping,
)
from leubench.project._readers.office_words import (
    REMARKS,
    ROLES,
    as_read,
    balise_heading,
    bare,
    names_telegrams,
    output_heading,
    role_of,
)
from leubench.project._readers.source_entry import Context, Origin, telegrams_within
from leubench.project._readers.tables.sheet import SPREADSHEET_ERROR, Row, Sheet, is_remnant

_TITLE = re.compile(r"(?:signal|segnale|leu)[ :]+(\S{1,20})", re.IGNORECASE)
_BYTE, _BYTES_IN_A_ROW = re.compile(r"(0x)?[0-9A-Fa-f]{1,2}"), 26
_HALF = {"aspect", "output"}
_TELEGRAM_ROLES = {"telegram", "file"}


class NoHeader(NeedsMapping):
    """Telegrams under no header. In a text file, they may be all that there is."""


@dataclass
class Section:
    sheet: str
    header: Row
    rows: list[Row] = field(default_factory=list)
    under_lamps: frozenset[int] = frozenset()
    """The columns whose own headings stand below a common one for the lamps."""
    titles: dict[Origin, str] = field(default_factory=dict)
    """For the rows of the whole sheet, the LEU that a title such as "Signal A" names above."""


def heading_role(heading: str, mapping: SourceMapping) -> str | None:
    """What a heading says, before its column has been looked at."""
    if said := mapping.look_up("columns", mapping.file.columns, heading):
        return (
            "telegram"
            if said.startswith((f"{OUTPUT} ", f"{BALISE} "))
            else said
            if said in ROLES
            else None
        )
    if found := role_of(tidy(heading)):
        return found[0]
    if not 4 < len(heading) < 40:
        return None
    of_place = output_heading(heading) or balise_heading(heading)
    return "telegram" if of_place or (as_read(heading) and names_telegrams(heading)) else None


def roles_in(cells: Sequence[str], mapping: SourceMapping) -> set[str]:
    return set(filter(None, (heading_role(cell, mapping) for cell in cells if cell.strip())))


def sections(sheet: Sheet, context: Context) -> Iterator[Section]:
    """No telegram stands outside of them."""
    mapping = context.mapping
    if sheet.name and mapping.ignores("sheets", sheet.name):
        matters = _first_data(sheet.rows, mapping) is not None
        context.ignored(f"The sheet {sheet.name}", matters=matters)
        return
    found: list[Section] = []
    above: list[Row] = []
    for row in list(_without_comments(sheet.rows, context)):
        if row.holds_telegram:
            found = found or [_unknown_header(sheet, above, row, mapping)]
        elif len(roles := roles_in(row.cells, mapping)) > 1 and roles & _TELEGRAM_ROLES:
            found.append(Section(sheet.name, row))
            continue
        (found[-1].rows if found else above).append(row)
    if not found:  # A header that lacks its telegrams is a table with a typing error.
        halves = (n for n, row in enumerate(above) if roles_in(row.cells, mapping) >= _HALF)
        found = [Section(sheet.name, above[n], above[n + 1 :]) for n in islice(halves, 1)]
    tables = [section for section in found if _is_table(section, mapping)]
    within = {row.origin for section in tables for row in (section.header, *section.rows)}
    others = (row for section in found for row in (section.header, *section.rows))
    lost = _first_data([row for row in (*above, *others) if row.origin not in within], mapping)
    titles = dict(_titles(sheet.rows))
    for section in tables:
        section.titles = titles
        yield _trimmed(section, context, more=section is not found[-1])
    if lost and (sheet.name or tables):  # A text without tables may be one telegram.
        whole = sheet.name and not tables
        entry = f"`sheets: [{sheet.name}]`" if whole else f'`rows: ["{lost.origin.place}"]`'
        text = f"{lost.origin}: this looks like a table, but no telegram can be read from it"
        context.unread(f"{text}, so it is left out", f"{entry} under `ignore`")
    elif sheet.name and sheet.rows and not tables:
        context.note(f"The sheet {sheet.name} holds no telegram and is passed over.")


def _titles(rows: list[Row]) -> Iterator[tuple[Origin, str]]:
    name = ""
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        if len(filled) == 1 and (title := _TITLE.fullmatch(filled[0])):
            name = title[1]
        elif name:
            yield row.origin, name


def _first_data(rows: list[Row], mapping: SourceMapping) -> Row | None:
    """The first row that holds a telegram or should. A cover sheet or a legend has none."""
    for row, below in zip_longest(rows, rows[1:]):
        in_bytes = sum(bool(_BYTE.fullmatch(cell)) for cell in row.cells) >= _BYTES_IN_A_ROW
        if in_bytes or row.holds_telegram or any(map(is_remnant, row.cells)):
            return row
        if below and sum(map(bool, below.cells)) > 1:
            roles = roles_in(row.cells, mapping)
            places = roles & {"leu", "aspect", "output", "group", "balise"}
            has_values = not roles_in(below.cells, mapping)
            if has_values and len(places) + any(map(names_telegrams, row.cells)) > 1:
                return row
    return None


def _is_table(section: Section, mapping: SourceMapping) -> bool:
    """A title block may have words such as "Name", "File" and "Data" too."""
    roles = roles_in(section.header.cells, mapping)
    is_list = roles == {"name", "telegram"} and "user data" in map(bare, section.header.cells)
    return (
        is_list or bool(roles & {"aspect", "balise"}) or any(r.holds_telegram for r in section.rows)
    )


def _without_comments(rows: list[Row], context: Context) -> Iterator[Row]:
    mapping = context.mapping
    for row in rows:
        if mapping.file.ignore.rows and mapping.ignores("rows", row.origin.place or ""):
            matters = row.holds_telegram or sum(map(bool, row.cells)) > 1
            context.ignored(str(row.origin), matters=matters)
        elif not row.cells[0].startswith("#") or SPREADSHEET_ERROR.fullmatch(row.cells[0]):
            yield row
        elif row.holds_telegram:
            doubt = row.origin.error("starts with # and holds a telegram")
            if not any(len(roles_in(each.cells, mapping)) > 1 for each in rows):
                context.problems.append(f"{row.origin} {doubt.cause}, which is left out.")
                continue  # in a list of bare telegrams
            raise mapping.ask(doubt, ignore={"rows": [row.origin.place]})
        elif len(roles_in(row.cells[1:], mapping)) > 1 and not any(row.cells[0][1:]):
            yield row  # a header whose first column counts the rows


def _unknown_header(sheet: Sheet, above: list[Row], row: Row, mapping: SourceMapping) -> Section:
    """The header above the first telegram, where it does not name the telegrams' column."""
    for header in above[:-3:-1]:
        if len(roles_in(header.cells, mapping)) > 1:
            return Section(sheet.name, header, above[above.index(header) + 1 :])
    doubt = row.origin.error("holds a telegram, but no header that is understood stands above it")
    header = above[-1] if above else Row(row.origin, ())
    columns: dict[str, str] = {}
    for heading, cell in zip(header.cells, row.cells, strict=False):
        guess = (
            "telegram" if telegrams_within(cell) else IGNORE if bare(heading) in REMARKS else OPEN
        )
        columns |= {heading: heading_role(heading, mapping) or guess} if heading else {}
    if len(columns) > 1:
        is_list = "telegram" in roles_in(header.cells, mapping)
        raise (NoHeader if is_list else NeedsMapping)(doubt, mapping, {"columns": columns})
    left_out = {"sheets": [sheet.name]} if sheet.name else {"rows": [row.origin.place]}
    raise NoHeader(doubt, mapping, {"ignore": left_out})


def _trimmed(section: Section, context: Context, *, more: bool) -> Section:
    """Without the titles of what follows it, and with a header of two rows made one."""
    rows = section.rows
    if rows and _continues(section.header, rows[0], context.mapping):
        _join_header(section, rows.pop(0), context.mapping)
    aspects = [
        column
        for column, heading in enumerate(section.header.cells)
        if heading_role(heading, context.mapping) in ("aspect", "name", *_TELEGRAM_ROLES)
    ]
    last = max((i for i, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), default=-1)
    section.rows = []
    for index, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        alone = len(filled) == 1 and not row.holds_telegram
        titles_next = more and index > last
        if alone and (titles_next or (" " in filled[0] and not any(map(row.cell, aspects)))):
            context.note(f"{row.origin} is taken as a title: {filled[0][:60]}")
        else:
            section.rows.append(row)
    return section


def _continues(header: Row, row: Row, mapping: SourceMapping) -> bool:
    """Whether a row names the single lamps or outputs below a common heading."""
    pairs = list(zip_longest(header.cells, row.cells, fillvalue=""))
    own = [(top, cell) for top, cell in pairs if cell and cell != top]
    common = all(not top or heading_role(top, mapping) in ("lamps", "telegram") for top, _ in own)
    return len(own) > 1 and common and not row.holds_telegram


def _join_header(section: Section, second: Row, mapping: SourceMapping) -> None:
    headings, lamps, common = [], set(), ""
    for column, (top, own) in enumerate(
        zip_longest(section.header.cells, second.cells, fillvalue="")
    ):
        common = top or common
        headings.append(own or top)
        if own and own != top and heading_role(common, mapping) == "lamps":
            lamps.add(column)
    section.header, section.under_lamps = Row(section.header.origin, headings), frozenset(lamps)
