"""The telegram table: the simplest project, and the form of readings from another tool."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from leubench.base import InputError, fold, quote
from leubench.project._lamps import DARK, LampPattern
from leubench.project._model import DEFAULT, RESERVED, Aspect, Leu, Output
from leubench.project._readers.sheet import Row, read_rows
from leubench.telegram import TelegramError, UserData, decode, parse

COLUMNS = ("leu", "aspect", "lamps", "output", "telegram")
ORIGIN, OBSERVED = "origin", "observed"
"""An optional column, and the word in it that marks a row as learnt from a device."""


@dataclass(frozen=True)
class Entry:
    """One row, with each name in the spelling in which it first appears."""

    row: Row
    leu: str
    aspect: str
    output: str
    lamps: LampPattern

    def telegram(self) -> UserData:
        return telegram_in(self.row)


def telegram_in(row: Row) -> UserData:
    if not row.cells["telegram"]:
        raise row.error("the telegram is empty")
    try:
        return parse(row.cells["telegram"])
    except TelegramError as error:
        raise row.error(f"telegram {quote(row.cells['telegram'], 70)}: {error}") from None


def whole(cell: str) -> str:
    """Without the decimals that a spreadsheet's number format gives a whole number."""
    return cell.rstrip("0")[:-1] if re.fullmatch(r"\d+[.,]0+", cell) else cell


def read_entries(data: bytes, path: Path, *, need_lamps: bool) -> Iterator[Entry]:
    optional = () if need_lamps else ("lamps",)
    spellings: dict[tuple[str, ...], str] = {}
    required = [column for column in COLUMNS if column not in optional]
    for row in read_rows(data, path, required, (*optional, ORIGIN)):
        for column in ("leu", "aspect", "output"):
            if not row.cells[column]:
                raise row.error(f"the column {quote(column)} is empty")
        row.cells["output"] = whole(row.cells["output"])
        leu = spellings.setdefault((fold(row.cells["leu"]),), row.cells["leu"])
        aspect, output = (
            spellings.setdefault((leu, column, fold(row.cells[column])), row.cells[column])
            for column in ("aspect", "output")
        )
        try:
            lamps = LampPattern.parse(row.cells.get("lamps", ""))
        except ValueError as error:
            raise row.error(str(error)) from None
        yield Entry(row, leu, fold(aspect) if fold(aspect) in RESERVED else aspect, output, lamps)


def read_table(data: bytes, path: Path) -> dict[str, Leu]:
    by_leu: dict[str, list[Entry]] = {}
    for entry in read_entries(data, path, need_lamps=True):
        by_leu.setdefault(entry.leu, []).append(entry)
    if not by_leu:
        raise InputError("has no rows below its header, so there is nothing to test", path)
    return {name: _leu(entries) for name, entries in by_leu.items()}


def _leu(entries: list[Entry]) -> Leu:
    first = _first_rows(entries)
    telegrams = _telegrams(entries)
    by_lamps: dict[LampPattern, Entry] = {}
    for entry in first.values():
        twin = by_lamps.setdefault(entry.lamps, entry)
        for output, sent in telegrams.items():
            if entry.aspect not in sent:
                raise entry.row.error(
                    f"aspect {quote(entry.aspect)} of {entry.leu} has no row for output {output}"
                )
            if sent[entry.aspect] != sent[twin.aspect]:
                raise entry.row.error(
                    f"aspect {quote(entry.aspect)} has the lamps of {quote(twin.aspect)} "
                    f"({twin.row.place}), but another telegram on output {output}"
                )
    inputs = dict.fromkeys(lamp for entry in first.values() for lamp in sorted(entry.lamps.lit))
    aspects = {name: Aspect(name, entry.lamps, name) for name, entry in first.items()}
    outputs = {name: Output(name, sent, loop=_loop(sent)) for name, sent in telegrams.items()}
    observed = any(fold(entry.row.cells.get(ORIGIN, "")).startswith(OBSERVED) for entry in entries)
    return Leu(entries[0].leu, tuple(inputs), aspects, outputs, observed=observed)


def _first_rows(entries: list[Entry]) -> dict[str, Entry]:
    """The first row of each aspect that has lamps; its other rows must agree."""
    first: dict[str, Entry] = {}
    for entry in entries:
        if entry.aspect in RESERVED:
            if entry.lamps != DARK:
                raise entry.row.error(f"{quote(entry.aspect)} is a reserved name and has no lamps")
        elif (earlier := first.setdefault(entry.aspect, entry)).lamps != entry.lamps:
            raise entry.row.error(
                f"aspect {quote(entry.aspect)} has the lamps {quote(str(entry.lamps))} here, "
                f"but {quote(str(earlier.lamps))} on {earlier.row.place}"
            )
    if not first:
        raise entries[0].row.error(
            f"LEU {entries[0].leu} has no aspect, so there is nothing to test"
        )
    return first


def _telegrams(entries: list[Entry]) -> dict[str, dict[str, UserData]]:
    telegrams: dict[str, dict[str, UserData]] = {}
    rows: dict[tuple[str, str], Row] = {}
    for entry in entries:
        telegram = entry.telegram()
        earlier = rows.setdefault((entry.output, entry.aspect), entry.row)
        if telegrams.setdefault(entry.output, {}).setdefault(entry.aspect, telegram) != telegram:
            raise entry.row.error(
                f"aspect {quote(entry.aspect)} of LEU {entry.leu} has another telegram for output "
                f"{entry.output} on {earlier.place}"
            )
    return telegrams


def _loop(telegrams: Mapping[str, UserData]) -> str | None:
    """A table does not say what an output feeds, but a loop's messages do."""
    names = set()
    for telegram in telegrams.values():
        decoded = decode(telegram)
        if decoded.problems or "NID_LOOP" not in decoded.header:
            return None
        names.add(str(decoded.header["NID_LOOP"]))
    return names.pop() if len(names) == 1 and DEFAULT not in telegrams else None
