"""What each column of a table holds, by the mapping file, its heading and its cells."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from leubench.base import fold, quote
from leubench.project._readers.mapping import BALISE, FLASHES, IGNORE, LAMP, OPEN, OUTPUT
from leubench.project._readers.office_words import (
    REMARKS,
    as_read,
    balise_heading,
    bare,
    colours_in,
    flashing_heading,
    headings_of,
    names_a_lamp,
    output_heading,
    role_of,
    says_expected,
)
from leubench.project._readers.source_entry import Context, telegrams_within
from leubench.project._readers.tables.lamp_cells import lamp_heading, mark_of
from leubench.project._readers.tables.sections import Section, heading_role

COLUMNS = ("leu", "aspect", "lamps", "output", "telegram")
N_PIG = "N_PIG"
_BALISE_COLUMNS = ("group", "balise", "telegram")
_NEEDED = ("leu", "aspect", "lamps", "output", "telegram", "balise")


class Columns:
    """Columns are numbered from 0."""

    def __init__(self, section: Section, context: Context, *, with_files: bool) -> None:
        self._section, self._mapping = section, context.mapping
        self.headings = section.header.cells
        self.roles: dict[str, int] = {}
        self.lamps: dict[int, str] = {}
        self.outputs: dict[int, str] = {}
        """The columns that each hold the telegrams of one output."""
        self.balises: dict[int, str] = {}
        """Likewise of one balise."""
        self.flashing: set[int] = set()
        """Those of `lamps` in which a mark means flashing."""
        self.more_lamps: list[int] = []
        """Further columns that name lamps, beside that of the role."""
        self.ignored: set[int] = set()
        self.expected: set[int] = set()
        """In readings, what the crew was to find. It proves nothing."""
        written = set(map(fold, self.headings))
        self.own_form = written.issuperset(COLUMNS)
        """The table has the bench's own headings, so what they hold is taken at its word."""
        self._by_mapping()
        if context.as_readings:
            self._by_reading()
        self._by_heading(with_files)
        if written.issuperset(_BALISE_COLUMNS) and not {"leu", "aspect"} <= set(self.roles):
            self.own_form = True
            self.roles = {
                r: c for r, c in self.roles.items() if r in (fold(self.headings[c]), "telegram")
            }
        if not self.own_form:
            self._by_cells()
            self._require_understood()
        if not self.own_form or self.lamps or self.others or self.expected:
            context.note(self._description())

    @property
    def others(self) -> list[int]:
        """The columns that are not read."""
        used = {*self.roles.values(), *self.lamps, *self.outputs, *self.ignored}
        used |= {*self.balises, *self.more_lamps, *self.expected}
        return [column for column in range(len(self.headings)) if column not in used]

    def title(self, column: int) -> str:
        """What messages and the mapping file call it."""
        heading = self.headings[column]
        unique = heading and list(map(fold, self.headings)).count(fold(heading)) == 1
        return heading if unique else f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        return [cell for row in self._section.rows if (cell := row.cell(column))]

    def _by_mapping(self) -> None:
        for column, heading in enumerate(self.headings):
            keys = (f"column {column + 1}", heading)
            said = self._mapping.look_up("columns", self._mapping.file.columns, *keys) or ""
            role, _, name = said.partition(" ")
            if role == IGNORE:
                self.ignored.add(column)
            elif role == LAMP:
                self._add_lamp(column, name or heading)
            elif role == OUTPUT and name:
                self.outputs[column] = name
            elif role == BALISE and name:
                self.balises[column] = name
            elif role == "lamps":
                self._add_lamp_names(column)
            elif role and self.roles.setdefault(role, column) != column:
                cause = f"the mapping file gives two columns for {quote(role)}"
                raise self._section.header.origin.error(cause)

    def _by_reading(self) -> None:
        """In a check sheet, what was read counts, even where it is empty."""
        mapped = bool("telegram" in self.roles or self.outputs or self.balises)
        read = {c: rest for c in self.others if (rest := as_read(self.headings[c]))}
        for column, rest in read.items():
            if output := output_heading(rest):
                self.outputs[column] = output
            elif balise := balise_heading(rest):
                self.balises[column] = balise
            elif self.roles.setdefault("telegram", column) != column:
                self._ask_which_was_read([self.roles["telegram"], column])
        for column in self.others:
            heading = self.headings[column]
            is_telegram = heading_role(heading, self._mapping) == "telegram"
            holds = is_telegram or any(map(telegrams_within, self.cells(column)))
            if holds and says_expected(heading) and not (read or mapped):
                self._ask_which_was_read([column])
            is_twin = is_telegram or output_heading(heading)
            if holds and (says_expected(heading) or (read and is_twin)):
                self.expected.add(column)

    def _ask_which_was_read(self, columns: list[int]) -> None:
        doubt = self._section.header.origin.error(
            "it is not clear which column holds what was read"
        )
        titles = [self.title(c) for c in (*columns, *self.others) if not role_of(self.headings[c])]
        raise self._mapping.ask(
            doubt, columns=dict.fromkeys([*map(self.title, columns), *titles], OPEN)
        )

    def _add_lamp_names(self, column: int) -> None:
        if self.roles.setdefault("lamps", column) != column:
            self.more_lamps.append(column)

    def _add_lamp(self, column: int, name: str) -> None:
        try:
            pattern = lamp_heading(name)
            lamp, flashes = min(pattern.lit), bool(pattern.flashing)
        except ValueError:
            lamp, flashes = "", False
        taken = {(each, other in self.flashing) for other, each in self.lamps.items()}
        if not lamp or (lamp, flashes) in taken:
            cause = f"the heading {quote(name)} is not the name of one lamp of its own"
            doubt = self._section.header.origin.error(cause)
            raise self._mapping.ask(doubt, columns={self.title(column): f"{LAMP} NAME"})
        self.lamps[column] = lamp
        self.flashing |= {column} if flashes else set()

    def _by_heading(self, with_files: bool) -> None:
        candidates: dict[str, list[tuple[int, int]]] = {}
        for column in self.others:
            if column in self._section.under_lamps:
                self._add_lamp(column, self.headings[column])
            elif output_heading(self.headings[column]) or balise_heading(self.headings[column]):
                continue
            elif flashing_heading(self.headings[column]):
                if not self.own_form:
                    self.roles.setdefault(FLASHES, column)
            elif found := role_of(self.headings[column]):
                rank = 0 if fold(self.headings[column]) == found[0] else found[1]
                candidates.setdefault(found[0], []).append((rank, column))
        for role, ranked in candidates.items():
            (rank, first), *rest = sorted(ranked)
            if role in self.roles or (role == "file" and not with_files):
                continue
            if not (twins := [column for other, column in rest if other == rank]):
                self.roles[role] = first
            elif role in COLUMNS or (role in _BALISE_COLUMNS and not self.own_form):
                if role == "telegram" and rank > 1:  # two spellings, which must agree
                    self.roles[role] = first
                    continue
                doubt = self._section.header.origin.error(
                    f"the header has two columns {quote(role)}"
                )
                draft = {self.title(first): role} | {self.title(twin): OPEN for twin in twins}
                raise self._mapping.ask(doubt, columns=draft)

    def _by_cells(self) -> None:
        if "aspect" not in self.roles:
            self._balises_by_cells()
            return
        for column in self.others:
            heading, cells = self.headings[column], self.cells(column)
            output = output_heading(heading)
            if output and not {"output", "telegram"} & set(self.roles):
                if not all(mark_of(cell, self._mapping) for cell in cells):
                    self.outputs[column] = output
            elif self._names_lamps(heading, cells):
                self._add_lamp_names(column)
            elif "lamps" not in self.roles and names_a_lamp(heading):
                marks = [mark_of(cell, self._mapping) for cell in cells]
                if any(marks) or (colours_in(heading) and not any(map(colours_in, cells))):
                    self._add_lamp(column, heading)
        lamps = self.roles.get("lamps")
        if lamps is not None and self.lamps:
            cause = "the table has a column for all lamps, and columns for single lamps too"
            doubt = self._section.header.origin.error(cause)
            raise self._mapping.ask(doubt, columns={self.title(lamps): OPEN})

    def _names_lamps(self, heading: str, cells: list[str]) -> bool:
        """As "Lampe 2" does, if its cells hold colours and not marks."""
        role = role_of(re.sub(r"[0-9]+", "", heading))
        is_numbered = bool(role and role[0] == "lamps" and not role_of(heading))
        return is_numbered and any(map(colours_in, cells))

    def _balises_by_cells(self) -> None:
        for column in self.others:
            heading = self.headings[column]
            if (balise := balise_heading(heading)) and not {BALISE, "telegram"} & set(self.roles):
                self.balises[column] = balise
            elif bare(heading) in ("n pig", "npig") and {"group"} == {"group", BALISE} & set(
                self.roles
            ):
                self.roles[N_PIG] = column

    def _missing(self) -> list[str]:
        have = set(self.roles) | ({"telegram", "output"} if self.outputs else set())
        have |= {"telegram"} if "file" in have else set()
        have |= {"telegram", BALISE} if self.balises else {BALISE} if N_PIG in have else set()
        have |= {"lamps"} if self.lamps else set()
        if "aspect" in have or "lamps" in have:
            have |= {"balise"} | ({"leu"} if self._mapping.file.leu else set())
        elif have & {"balise", "group"} or not have & {"leu", "output"}:
            have |= {"leu", "aspect", "lamps", "output"} | (
                set() if "group" in have else {"balise"}
            )
        else:
            have |= {"balise"}
        return [role for role in _NEEDED if role not in have]

    def _doubts(self, missing: list[str]) -> Iterator[tuple[int, str]]:
        """The columns that may be what the table lacks, each with a guess."""
        for column in self.others:
            heading, cells = bare(self.headings[column]), self.cells(column)
            if not cells or heading in REMARKS:
                continue
            near = [r for r in missing if get_close_matches(heading, headings_of(r), 1, 0.75)]
            if any(map(telegrams_within, cells)):
                yield from [(column, "telegram")] if "telegram" in missing else ()
            elif near:
                yield column, near[0]
            elif "lamps" in missing and 2 * sum(bool(colours_in(c)) for c in cells) > len(cells):
                yield column, "lamps"
            elif self._may_be_a_lamp(cells) or ("output" in missing and _may_be_outputs(cells)):
                yield column, OPEN

    def _may_be_a_lamp(self, cells: list[str]) -> bool:
        if "aspect" not in self.roles or "lamps" in self.roles:
            return False
        marks = [mark_of(cell, self._mapping) for cell in cells]
        return marks.count("steady") + marks.count("flashing") > marks.count(None)

    def _require_understood(self) -> None:
        missing = self._missing()
        doubts = dict(self._doubts(missing))
        error = self._section.header.origin.error
        needed = [role for role in missing if role not in ("lamps", "output")]
        if needed:
            unknown = [c for c in self.others if bare(self.headings[c]) not in REMARKS]
            doubts = {column: OPEN for column in unknown if self.cells(column)} | doubts
        draft = {self.title(column): guess for column, guess in doubts.items()}
        if needed == ["leu"] and not draft:
            return  # Fixed balises need none, so each row will tell.
        if lacking := needed or [role for role in missing if role in draft.values()]:
            doubt = error(f"the header has no column {quote(lacking[0])}")
            raise self._mapping.ask(doubt, columns=draft) if draft else doubt
        if draft:
            cause = f"it is not clear what the column {' and '.join(map(quote, draft))} holds"
            raise self._mapping.ask(error(cause), columns=draft)

    def _description(self) -> str:
        meant = {column: role for role, column in self.roles.items()}
        meant |= dict.fromkeys(self.lamps, "a lamp")
        meant |= {column: f"telegrams of output {name}" for column, name in self.outputs.items()}
        meant |= {column: f"telegram of balise {name}" for column, name in self.balises.items()}
        meant |= dict.fromkeys(self.more_lamps, "lamps")
        said = [
            f"{self.title(column)} = {meant.get(column, 'not read')}"
            for column, heading in enumerate(self.headings)
            if heading or column in meant
        ]
        return f"Columns in {self._section.header.origin}: {'; '.join(said)}."


def _may_be_outputs(cells: list[str]) -> bool:
    return all(re.fullmatch(r"\D{0,8}[1-8]", cell) for cell in cells)
