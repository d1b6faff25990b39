"""Hex dumps with offsets, and arrays in the source code of C and its like.

Each becomes one row of hex where it starts. Comments go, and every row keeps its number.
"""

import re
from collections.abc import Callable

from leubench.base import quote
from leubench.telegram._bits import BYTE_COUNTS, SIZES, TelegramError
from leubench.telegram._reading.found_telegram import TELEGRAM_LIKE
from leubench.telegram._reading.joined_pieces import assembled

_HEX = "[0-9A-Fa-f]"
# `hexdump`, `od -x` and `xxd -e` swap bytes, so only single ones and the pairs of `xxd` are taken.
_DUMP_ROW = re.compile(
    rf"[ \t]*(?:0x)?(?P<offset>{_HEX}{{2,16}})"
    rf"(?:h?:(?P<words>(?:[ \t]{{1,2}}(?:{_HEX}{{2}}){{1,2}}(?!\S))++)"
    rf"|(?<={_HEX}{{4}})[ \t]*(?P<bytes>(?:(?:[ \t]{{1,2}}|-){_HEX}{{2}}(?![^\s-]))++))"
    r"(?:(?:[ \t]{2}|\t| [|;>]).*)?\s*"
)
_DUMP_END = re.compile(rf"\s*({_HEX}{{4,16}})\s*")
_COMMENT = r"#.*|/\*(?s:.*?)(?:\*/|\Z)|"
# Base64 can hold two slashes, so outside source code a space must follow them.
_IN_CODE, _IN_TEXT = re.compile(_COMMENT + "//.*"), re.compile(_COMMENT + r"(?<!\S)// +\S.*")
_CODE = re.compile(r"^[^#\n]*(?:\{|0x\w\w?, *0x)", re.MULTILINE)
_CAST = re.compile(r"\((?:byte|char|unsigned char|uint8_t)\)")
_ARRAY = re.compile(
    r"(?:\[(\d{1,9})\]\s*=\s*)?[{\[(]((?:[^,{}\[\]()]*+,){8,}+[^,{}\[\]()]*+)[}\])]"
)
_ELEMENT = re.compile(rf"(0[xX]{_HEX}{{1,2}}|0|[1-9][0-9]{{0,2}})[uU]?")
_SYNTAX = re.compile(
    r"(?:[A-Za-z_][\w\s\[\]*:<>,.]*+(?:=\s*(?:new \w+\[\d*\]|bytes|bytearray)?|\0))?"
    r"(?!.*\{\s*\})[\s{}\[\](),;\0]*|[\w\s]+(?:len|length|size)\s*=\s*\d+;",
    re.IGNORECASE,
)
"""A declaration and brackets, or a length as `xxd -i` adds it."""


class Listing:
    """The rows of a text with its dumps and arrays in hex, and what is wrong with those."""

    def __init__(self, rows: list[str]) -> None:
        self.rows = rows = rows.copy()
        self.faults: dict[int, str] = {}
        """By line number."""
        index = 0
        while index < len(rows):
            start = _DUMP_ROW.fullmatch(rows[index])
            index = self._dump(index) if start and not int(start["offset"], 16) else index + 1
        text = "\n".join(rows)
        text = (_IN_CODE if _CODE.search(text) else _IN_TEXT).sub(_without_comment, text)
        self.rows = text.split("\n")
        self._arrays(_CAST.sub("", text))

    def _hex(self, index: int, data: Callable[[], bytes]) -> str:
        try:
            if len(octets := data()) not in BYTE_COUNTS:
                raise TelegramError(f"{len(octets)} bytes start here, where {SIZES}")
            return assembled(octets.hex()).hex
        except TelegramError as error:
            self.faults[index + 1] = str(error)
            return "?"

    def _dump(self, first: int) -> int:
        """Returns the index of the row after it."""
        rows, end = self.rows, first + 1
        while end < len(rows) and _goes_on(rows[end]):
            end += 1
        digits = self._hex(first, lambda: _dumped(rows[first:end], first + 1))
        rows[first:end] = [digits, *[""] * (end - first - 1)]
        return end

    def _arrays(self, text: str) -> None:
        position = index = 0

        def replace(array: re.Match[str]) -> str:
            nonlocal position, index
            if not TELEGRAM_LIKE.search(array[2]):
                return array[0]
            index += text.count("\n", position, array.start())
            position = array.start()
            digits = self._hex(index, lambda: _elements(array[2], array[1]))
            return f"\0{digits}\0" + "\n" * array[0].count("\n")

        marked = _ARRAY.sub(replace, text)
        if "\0" in marked:
            self.rows = [_without_syntax(row) for row in marked.split("\n")]


def _without_comment(comment: re.Match[str]) -> str:
    """One that has lost its end may hide a telegram, so it stays, and is unreadable."""
    text = comment[0]
    if text.startswith("/*") and (not text.endswith("*/") or "/*" in text[2:-1]):
        return text
    return " " + "\n" * text.count("\n")


def _without_syntax(row: str) -> str:
    """A row of source code, in which each array stands between two zero characters."""
    parts = row.split("\0")
    for at in range(0, len(parts), 2):
        part = parts[at].strip() + "\0" * (at + 1 < len(parts))
        if len(part) < 300 and _SYNTAX.fullmatch(part) and not TELEGRAM_LIKE.search(part):
            parts[at] = ""
    return ";".join(filter(None, parts))


def _elements(body: str, declared: str | None) -> bytes:
    items = [item.strip() for item in body.strip().removesuffix(",").split(",")]
    if declared and int(declared) != len(items):
        raise TelegramError(f"the array is declared with {declared} bytes, but has {len(items)}")
    if all(re.fullmatch(f"{_HEX}{{2}}", item) for item in items):
        if "".join(items).isdigit():
            raise TelegramError("the array could be decimal or hex; write hex bytes as 0x12")
        return bytes.fromhex("".join(items))
    data = bytearray()
    for place, item in enumerate(items, 1):
        byte = _ELEMENT.fullmatch(item)
        if not byte or int(byte[1], 0) > 255:
            raise TelegramError(f"item {place} of the array, {quote(item, 20)}, is not one byte")
        data.append(int(byte[1], 0))
    return bytes(data)


def _goes_on(row: str) -> bool:
    if found := _DUMP_ROW.fullmatch(row):
        return int(found["offset"], 16) > 0
    return row.strip() == "*" or bool(_DUMP_END.fullmatch(row))


def _dumped(rows: list[str], first: int) -> bytes:
    """The offsets must count the bytes, in hex, octal or decimal. A star repeats the row above."""
    faults = []
    for base in (16, 8, 10):
        data, last, repeat = bytearray(), b"", False
        for number, row in enumerate(rows, first):
            if row.strip() == "*":
                repeat = True
                continue
            found = _DUMP_ROW.fullmatch(row)
            offset = found["offset"] if found else row.strip()
            due = int(offset, base) if all(int(digit, 16) < base for digit in offset) else -1
            while repeat and last and len(data) < due <= max(BYTE_COUNTS):
                data += last
            if due != len(data):
                faults.append((number, f"{len(data)} bytes stand before the offset {offset}"))
                break
            last = (
                bytes.fromhex(re.sub(r"\W", "", found["words"] or found["bytes"])) if found else b""
            )
            data, repeat = data + last, False
        else:
            if repeat:
                raise TelegramError("the dump ends in a star, so its length is not known")
            return bytes(data)
    number, cause = max(faults)
    raise TelegramError(f"the dump is damaged: in line {number}, {cause}")
