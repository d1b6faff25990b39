"""Lamps as tables write them: "vert + orange clignotant" in one cell, or a mark for each lamp."""

import re
from collections.abc import Iterable
from functools import lru_cache

from leubench.base import fold, quote
from leubench.project._lamps import DARK, LampPattern
from leubench.project._readers.mapping import SourceMapping
from leubench.project._readers.office_words import (
    ANY_LAMPS,
    COLOURS,
    DARK_WORDS,
    DITTO,
    FLASHING,
    FLASHING_SHORT,
    LIT,
    STEADY,
    UNLIT,
    bare,
    colours_in,
    names_a_lamp,
)

TICKS, CROSSES = frozenset("✓✔☑"), frozenset("✗✘☒×xX")
_LIT_SIGNS = TICKS | CROSSES | frozenset("●•■")
_DASHES = re.compile(r"[-–—−/\s]*")
_AND = re.compile(r"\s*&\s*|\s(?:and|et|und|e)\s")
_LAST_WORD = re.compile(r"(.+?)(?: ?\(([^()]+)\)| ([^ ]+))")
_PARTICIPLE = re.compile(r"flashing|blinking|clignotante?|blinkend|lampeggiante")
_JOINED = re.compile(rf"(\w+?)-?({_PARTICIPLE.pattern})")
_MAX_CELL = 500


def mark_of(cell: str, mapping: SourceMapping) -> str | None:
    """`steady`, `flashing` or `off`, for a cell in the column of one lamp."""
    if said := mapping.look_up("marks", mapping.file.marks, cell):
        return said
    if _DASHES.fullmatch(cell):
        return "off"
    if re.search(r"[?*]", cell) or cell.startswith(("(", "-")):  # "perhaps", or "see below"
        return None
    word = bare(cell).removesuffix(" 0")  # as a spreadsheet writes 1.0
    if cell in _LIT_SIGNS or word in LIT:
        return "steady"
    if word.removeprefix("x ") in FLASHING | FLASHING_SHORT | {"lamp"}:  # lampeggiante
        return "flashing"
    return "off" if word in UNLIT else None


def lamp_heading(heading: str) -> LampPattern:
    """The one lamp that a column stands for, steady or flashing. Raises ValueError."""
    pattern = LampPattern.parse(_spelt(fold(heading)))
    if len(pattern.lit) != 1 or FLASHING.intersection(bare(min(pattern.lit)).split()):
        raise ValueError(heading)
    return pattern


def single_colours(cells: Iterable[str]) -> frozenset[str]:
    return COLOURS & {
        bare(_spelt(lamp).partition("(")[0]) for c in set(cells) for lamp in _split(c)
    }


def _split(cell: str) -> list[str]:
    parts = re.split(r"[+,]", fold(cell[:_MAX_CELL]))
    return [each for part in parts for each in _joined(part.strip())]


@lru_cache(maxsize=4096)
def lamps_in(cell: str, colours: frozenset[str], *, own_form: bool) -> LampPattern:
    """Raises ValueError. In the bench's own form of table, a lamp may have any name.

    `colours` are those that the table has as lamps of their own.
    """
    if _DASHES.fullmatch(cell) or (bare(cell) in DARK_WORDS and "?" not in cell):
        return DARK
    if len(cell) > _MAX_CELL:
        raise ValueError(f"the lamps are longer than the limit of {_MAX_CELL} characters")
    pattern = LampPattern.parse("+".join(map(_spelt, _split(cell))))
    loose_state = colours_in(cell) and any(_PARTICIPLE.fullmatch(lamp) for lamp in pattern.lit)
    if loose_state or any(_is_unclear(lamp, colours, own_form) for lamp in pattern.lit):
        raise ValueError(f"it is not clear which lamps {quote(cell)} means")
    return pattern


def _is_unclear(lamp: str, colours: frozenset[str], own_form: bool) -> bool:
    """Whether this is more likely a remark, a state or several lamps than the name of one."""
    words = bare(lamp)
    if own_form:  # where red_flash or red-white may well be an input
        apart = set(map(bare, re.split(r"[ /;]", lamp)))
        several = len(apart & COLOURS) > 1 and apart & colours
        return "?" in lamp or bool(several or (apart & COLOURS and apart & FLASHING))
    is_code = len(words) < 4 or any(map(str.isdecimal, words))
    is_coloured = any(words.endswith(colour) for colour in COLOURS)
    return (
        len(colours_in(lamp)) > 1
        or words in DITTO
        or bool(colours and not (is_code or is_coloured or names_a_lamp(lamp)))
        or words in DARK_WORDS | ANY_LAMPS | FLASHING_SHORT | {"0", ""}
        or any(word in DARK_WORDS or word.endswith(tuple(FLASHING)) for word in words.split())
        or bool(re.search(r"[?*;/]|\b[0-9] ?x\b|^([2-4]|two|deux|zwei|due) ", lamp))
    )


def _joined(part: str) -> list[str]:
    """Two lamps from "vert et orange", and one from "stop and go"."""
    pieces = _AND.split(part)
    return pieces if all(map(colours_in, pieces)) else [part]


def _spelt(lamp: str) -> str:
    if (joined := _JOINED.fullmatch(lamp)) and joined[1].isalpha() and bare(joined[1]) in COLOURS:
        return f"{joined[1]}(flashing)"
    if last := _LAST_WORD.fullmatch(lamp):
        word, is_sure = bare(last[2] or last[3]), bool(last[2] or colours_in(last[1]))
        if word in FLASHING or (word in FLASHING_SHORT and is_sure):
            return f"{last[1]}(flashing)"
        if word in STEADY and is_sure:
            return last[1]
    first, _, rest = lamp.partition(" ")
    return f"{rest}(flashing)" if rest and bare(first) in FLASHING else lamp
