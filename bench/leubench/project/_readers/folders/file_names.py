"""What the name of a telegram's file says: LEU, aspect and output, or group and balise."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from leubench.base import quote, tidy
from leubench.project._headers import address_in_name, address_of
from leubench.project._model import DEFAULT, FIXED
from leubench.project._readers.leus import by_leu
from leubench.project._readers.mapping import NeedsMapping
from leubench.project._readers.office_words import bare, output_number
from leubench.project._readers.source_entry import Context, Entry

_FIELDS = ("leu", "aspect", "output", "group", "balise")
_MAX_OPEN_PARTS = 6
_BALISE = re.compile(r"(?:b|balise|boa) ?([0-9])")

Parts = dict[str, str]


def named(entry: Entry, name: str, context: Context) -> Entry:
    """With all that the file's name says beyond doubt. Otherwise it only has that name."""
    patterns = context.mapping.file.files
    parts = _by_patterns(entry, name, context) if patterns else by_custom(name, context)
    if not parts:
        return replace(entry, name=tidy(PurePosixPath(name).stem), folder=name.rpartition("/")[0])
    return _with(entry, parts, context)


def _with(entry: Entry, parts: Parts, context: Context) -> Entry:
    leu, aspect, output, group, balise = (tidy(parts.get(field, "")) for field in _FIELDS)
    meaning, mapping = context.meaning_of(aspect), context.mapping
    if not aspect or meaning == FIXED or (meaning == DEFAULT and group and not leu):
        entry = replace(entry, group=group or leu, balise=balise or output)
        if meaning == FIXED:
            return replace(entry, kind="fixed", aspect=aspect, meaning=FIXED)
        return replace(entry, kind="transparent" if meaning else "unknown")
    if not leu and mapping.file.leu:
        mapping.use("leu")
        leu = mapping.file.leu.replace("{group}", group)
    if not leu:
        raise mapping.ask(entry.origin.error("its name gives an aspect, but no LEU"), leu="?")
    return replace(
        entry, leu=leu, aspect=aspect, meaning=meaning, output=output, group=group, balise=balise
    )


def _by_patterns(entry: Entry, name: str, context: Context) -> Parts:
    mapping = context.mapping
    for index, pattern in enumerate(mapping.file.files):
        try:
            expression = _expression(pattern)
        except ValueError as error:
            raise mapping.error(("files", index), str(error)) from None
        tail = "/".join(tidy(name).split("/")[-1 - pattern.count("/") :])
        if match := expression.fullmatch(tail):
            mapping.use("files", index)
            return match.groupdict()
    doubt = entry.origin.error("its name fits no pattern under `files` in the mapping file")
    raise mapping.ask(doubt, files=[guessed_pattern(name)])


def _expression(pattern: str) -> re.Pattern[str]:
    pieces = re.split(r"(\{[^{}]*\}|\*)", pattern)
    fields = [piece[1:-1] for piece in pieces[1::2] if piece != "*"]
    for field in fields:
        if field not in _FIELDS or fields.count(field) > 1:
            known = ", ".join(f"{{{each}}}" for each in _FIELDS)
            raise ValueError(f"{quote(f'{{{field}}}')} is unknown or repeated; there are {known}")
    if len(pieces) // 2 > _MAX_OPEN_PARTS:
        raise ValueError(f"has more than the limit of {_MAX_OPEN_PARTS} fields and stars")
    pieces[0::2] = map(re.escape, pieces[0::2])
    pieces[1::2] = ("[^/]*?" if p == "*" else f"(?P<{p[1:-1]}>[^/]+?)" for p in pieces[1::2])
    return re.compile("".join(pieces), re.IGNORECASE)


def _words(name: str) -> tuple[str, list[str]]:
    stem = PurePosixPath(name).stem
    separator = "_" if "_" in stem else "-"
    return separator, [word for word in map(tidy, stem.split(separator)) if word]


def by_custom(name: str, context: Context) -> Parts | None:
    """A_Arret_S1, A/Arret_S1, A_fixe_1 and A_balise1, which can be read in one way only."""
    words, folder = _words(name)[1], PurePosixPath(name).parent.name
    if len(words) < 2 or address_in_name(PurePosixPath(name).stem):
        return None
    if len(words) == 2 and folder and output_number(words[1]):
        words = [folder, *words]
    fixed = [word for word in words[1:] if context.meaning_of(word) == FIXED]
    rest = [bare(word) for word in words[1:] if word not in fixed]
    if fixed and not rest:
        return {"group": words[0], "aspect": fixed[0]}
    if len(rest) == 1:
        marked = _BALISE.fullmatch(rest[0])
        number = marked[1] if marked else fixed and (output_number(rest[0]) or rest[0])
        if number and number.isdecimal():
            return {"group": words[0], "balise": number, "aspect": fixed[0] if fixed else ""}
    if len(words) == 3 and not fixed and (output := output_number(words[2])):
        return {"leu": words[0], "aspect": words[1], "output": output}
    return None


def by_company(entries: Sequence[Entry], context: Context) -> list[Entry]:
    """Read A_stop and A_stop_1 as aspects, where several such files are those of one balise."""
    outputs: dict[tuple[str, str], list[int]] = {}
    words = {index: _words(f"{entry.name}.tlg")[1] for index, entry in enumerate(entries)}
    for index, each in words.items():
        if len(each) == 2 or (len(each) == 3 and each[2].isdecimal()):
            outputs.setdefault((bare(each[0]), "".join(each[2:])), []).append(index)
    result = list(entries)
    for (_, output), indexes in outputs.items():
        addresses = {address_of(entries[index].user_data()) for index in indexes}
        has_words = any(not words[index][1].isdecimal() for index in indexes)
        if len(indexes) > 1 and len(addresses) == 1 and has_words:
            for index in indexes:
                parts = {"leu": words[index][0], "aspect": words[index][1], "output": output}
                result[index] = _with(replace(entries[index], name=""), parts, context)
    return result


def require_real_leus(entries: Sequence[Entry], context: Context) -> None:
    """GB_101_A1 has the form of an aspect's name, but the aspects of an output share a header."""
    for leu, own in by_leu(entry for entry in entries if entry.leu).items():
        aspects = {entry.aspect for entry in own}
        headers = {(entry.output, address_of(entry.user_data())) for entry in own}
        numbered = all(re.search("[0-9]{2}" if len(aspects) == 1 else "[0-9]", a) for a in aspects)
        if numbered and len(headers) == len(own):
            path = own[0].origin.path
            cause = f"it is not clear what its name says: an aspect of LEU {leu}, or a balise?"
            last = re.sub("[0-9]+", "{balise}", _words(path.name)[1][-1])
            pattern = f"{{group}}{_words(path.name)[0]}{last}{path.suffix}"
            raise context.mapping.ask(own[0].origin.error(cause), files=[pattern])


def guessed_pattern(name: str) -> str:
    separator, words = _words(name)
    fields = ["{leu}", "{aspect}"][-max(1, len(words)) :]
    if len(words) > 2 and (last := re.fullmatch(r"(\D*)[0-9]{1,2}", words[-1])):
        fields.append(f"{last[1]}{{output}}")
    return separator.join(fields) + PurePosixPath(name).suffix


def unclear(entry: Entry, context: Context) -> NeedsMapping:
    doubt = entry.origin.error("it is not clear what its name says: an aspect, or a balise?")
    name = entry.origin.path.name
    return context.mapping.ask(doubt, files=[guessed_pattern(name)])
