"""Lines that are no telegram by themselves: parts of one, one with a label, and titles.

Whatever is not clearly one of these stays unreadable.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise

from leubench.base import quote
from leubench.telegram._bits import Shaped, TelegramError, UserData, hex_bytes
from leubench.telegram._reading.found_telegram import TELEGRAM_LIKE, Line, holding
from leubench.telegram._reading.joined_pieces import assembled, valid_series

Block = list[tuple[Line, str]]
"""Lines with their digits."""

_MAX_TITLE_LINES = 20
_MAX_PARTS = 128
"""More unreadable lines than this are hardly meant as one telegram."""
_RULE = re.compile(r"\s*([-=*_~])\1{2,}\s*")
_RUN = re.compile(r"[0-9A-Za-z+/]{12,}|\b(?=\d*[A-Fa-f])[0-9A-Fa-f]{9,}")
_HARMLESS_RUN = re.compile(
    r"(?=.*[G-Zg-z].*[G-Zg-z])(?:(?:[A-Z]?[a-z]{2,}+|/(?!/))++[A-Z]?|[A-Z]++)\d{0,4}|\d{12,14}"
)
_TROUBLE = re.compile(
    r"\b(not encoded|errors?|erreurs?|errore|fehler|fail(ed|ure)?|échec|invalide?|ungültig|timeout"
    r"|no (telegram|balise|data|signal)|keine?|aucune?|pas de|nessun[ao]?|none|n/a)\b",
    re.IGNORECASE,
)
"""Tools write such words in place of a telegram, or above one that they do not trust."""
_TELEGRAM_START = re.compile("9[01]|A[0-3]|B0", re.IGNORECASE)
"""Q_UPDOWN and a system version."""


def mended(lines: Iterable[Line], *, titles: bool) -> Iterator[Line]:
    """The same lines, with parts joined and, where `titles` may stand, those left out."""
    above: list[Line] = []
    earlier: list[Line] | None = [] if titles else None  # the last title, while each has had one
    last = 0
    for kind, group in groupby(lines, _kind):
        if kind == "title":
            above = list(group)
            continue
        parts = list(group) if kind == "part" else []
        if above and earlier is not None and _is_heading(above, earlier, last, parts):
            earlier = above
        else:
            earlier = None
            yield from _refused(above)
        above = []
        for count, line in enumerate(_joined(parts) if parts else group):
            earlier, last = None if count else earlier, line.number
            yield line
        last = parts[-1].number if parts else last
    yield from _refused(above)


def _kind(line: Line) -> str:
    if not line.unreadable or line.final:
        return "whole"
    return "title" if _is_title(line.text) else "part"


def _refused(titles: list[Line]) -> list[Line]:
    for line in titles:
        line.unreadable = f"{line.unreadable}; if this is a remark, put # before it"
    return titles


def _words(text: str) -> list[str]:
    """Those that are written as words are, and are no hex digits."""
    tokens = re.findall(r"[^\W_]+", text)
    if all(len(token) == 2 for token in tokens):
        return []
    words = (word for token in tokens if len(word := token.rstrip("0123456789")) > 1)
    return [
        word.casefold()
        for word in words
        if word.isalpha()
        and word.strip("ABCDEFabcdef")
        and (word.isupper() or re.fullmatch(r"(?:[A-Z]?[^A-Z]{2,}+)++[A-Z]?", word))
    ]


def _is_title(text: str) -> bool:
    """Whether it is in words, and holds nothing that may be left of a telegram."""
    if len(text) > 300 or not "".join(text.split()).isprintable() or re.search(r"[{}]|/\*", text):
        return False
    if TELEGRAM_LIKE.search(text) or not all(map(_HARMLESS_RUN.fullmatch, _RUN.findall(text))):
        return False
    is_padded = re.fullmatch(r"\s*[0-9A-Za-z+/]+=+\s*", text)
    return bool(_RULE.fullmatch(text) or (_words(text) and not is_padded))


def _is_heading(above: list[Line], earlier: list[Line], last: int, parts: list[Line]) -> bool:
    """Whether none of these lines may stand for a telegram that is missing."""
    texts = [line.text.strip() for line in above if not _RULE.fullmatch(line.text)]
    if len(above) > _MAX_TITLE_LINES or any(map(_TROUBLE.search, texts)):
        return False
    labelled = bool(parts) and _is_labelled(parts[0])
    firsts = [_words(text)[0] for text in texts]
    if len(set(firsts)) < len(firsts) or any(
        t[-1] == ":" for t in texts[: None if labelled else -1]
    ):
        return False
    if not earlier:
        return True
    # Between telegrams, a title must be set off or be like the one before.
    alike = {word for line in earlier for word in _words(line.text)[:1]}.issuperset(firsts)
    set_off = above[0].number > last + 1 or len(texts) < len(above) or texts[-1].endswith(":")
    unbroken = above[-1].number - above[0].number < len(above)
    return unbroken and len(above) <= len(earlier) and (alike or set_off)


def _unlabelled(text: str) -> str:
    found = re.fullmatch(r"([^:=]+)[:=]\s*([^\s=].*)", text)
    return found[2] if found and _is_title(found[1]) and not _TROUBLE.search(found[1]) else text


def _is_labelled(line: Line) -> bool:
    return _unlabelled(line.text) != line.text


def _digits(line: Line) -> str:
    text = _unlabelled(line.text).partition("#")[0].strip(" \t\xa0\ufeff\"';,").rstrip(" \\")
    plain = re.sub(r"(?<!\S)0[xX](?=[0-9A-Fa-f]+(?!\S))", "", text)
    return hex_bytes(text) or "".join(plain.split())


def _blocks(parts: Block) -> list[Block]:
    """A telegram ends at a gap, before a label, or with a line that is shorter than the others."""
    blocks = [parts[:1]]
    for (before, digits), (line, more) in pairwise(parts):
        ended = len(digits) < max(len(each) for _, each in blocks[-1][:2])
        if ended or line.number > before.number + 1 or _is_labelled(line):
            blocks.append([])
        blocks[-1].append((line, more))
    return blocks


def _joined(run: list[Line]) -> Iterator[Line]:
    parts = [(line, _digits(line)) for line in run]
    found = [(block, _block(block)) for block in _blocks(parts)]
    if len(found) > 1 and all(isinstance(result, str) for _, result in found):
        whole = _block(parts)
        found = found if isinstance(whole, str) else [(parts, whole)]
    for block, result in found:
        if isinstance(result, str):
            yield from _explained(block, result)
            continue
        for count, telegram in enumerate(result):
            line = block[count * len(block) // len(result)][0]
            yield holding(line.number, line.text, telegram)


def _explained(block: Block, cause: str) -> Iterator[Line]:
    first, last = block[0][0].number, block[-1][0].number
    for line, digits in block:
        if digits != line.text.strip() and re.fullmatch("[0-9A-Fa-f]+", digits):
            line.unreadable = cause if first == last else f"{len(digits)} hex digits"
        if first < last <= first + _MAX_PARTS:
            line.unreadable = (
                f"{line.unreadable}. Nor are lines {first} to {last} one telegram: {cause}"
            )
        yield line


def _block(block: Block) -> list[UserData | Shaped] | str:
    """Its telegrams, or why it has none."""
    rows = [digits for _, digits in block]
    text = "".join(rows)
    try:
        telegram = assembled(text)
    except TelegramError as error:
        strays = re.sub("[0-9A-Fa-f]", "", text)
        if not strays and len(text) % 2 == 0 and len(rows) > 1:
            return [*valid_series(bytes.fromhex(text))] or str(error)
        if 0 < len(strays) <= 2:
            number = next(line.number for line, digits in block if strays[0] in digits)
            return f"{quote(strays[0])} in line {number} is not a hex digit"
        return str(error)
    if len(rows) == 1 or (isinstance(telegram, Shaped) and valid_series(bytes(telegram))):
        return [telegram]
    # Without check bits to prove it, the lines must look like one telegram that was wrapped.
    widths = [len(row) for row in rows[_is_labelled(block[0][0]) :]]
    if len(set(widths[:-1])) > 1 or widths[-1] > widths[0]:
        return "they differ in length"
    if all(map(_TELEGRAM_START.match, rows)):
        return "each starts like a telegram of its own"
    return [telegram]
