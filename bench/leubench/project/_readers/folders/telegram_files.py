"""The telegrams in the files of a folder or archive. Each file is used, refused or named."""

import re
from collections import Counter
from pathlib import Path, PurePosixPath

from leubench.base import InputError, decode_text, fold, quote
from leubench.project._headers import address_of
from leubench.project._readers.folders.archive import Member
from leubench.project._readers.folders.file_names import (
    by_company,
    by_custom,
    named,
    require_real_leus,
    unclear,
)
from leubench.project._readers.mapping import ENDING, NeedsMapping
from leubench.project._readers.office_words import says_nothing_read
from leubench.project._readers.one_file import bare_entries, tables_in
from leubench.project._readers.source_entry import Context, Entry, Origin
from leubench.project._readers.tables.rows import read_tables
from leubench.project._readers.tables.sections import Section
from leubench.telegram import Shaped, UserData

_README = re.compile(r"(read|lisez|lies|leggi)[ _-]?(me|moi|mich|mi)|licen[sc]e|sha256sums")
_TELEGRAM_LIKE = re.compile(r"[0-9A-Za-z+/]{36}|((0[xX])?[0-9A-Fa-f]{2}[ ,]+){8}")


def read_files(members: list[Member], path: Path, context: Context) -> list[Entry]:
    """A table among the files is read too, and may name the others in a column `file`."""
    files: dict[Member, bytes] = {}
    tables: dict[Member, list[Section]] = {}
    for member in (member for member in members if _is_data(member, context)):
        data = member.read()
        try:
            found = tables_in(data, member.path, context)
        except NeedsMapping:
            raise
        except InputError as error:
            raise context.mapping.ask(error, ignore={"files": [member.name]}) from None
        if found:
            tables[member] = found
        else:
            files[member] = data
    listed = _ListedFiles(files)
    entries = []
    for member, sections in tables.items():
        listed.folder = PurePosixPath(member.name).parent
        entries += read_tables(sections, context, listed.telegram)
    loose = {member: data for member, data in files.items() if member not in listed.used}
    filed = _loose_entries(loose, context)
    if not entries and not filed and not tables:
        raise InputError("holds no file with a telegram", path)
    if context.as_readings or context.mapping.file.files:
        return entries + filed
    require_real_leus(filed, context)
    filed = by_company(filed, context)
    _require_clear(filed, any(entry.leu for entry in (*entries, *filed)), context)
    return entries + filed


def _is_data(member: Member, context: Context) -> bool:
    suffix = member.path.suffix.lower()
    if context.mapping.ignores("files", member.name):
        context.ignored(f"The file {member.name}", matters=not _is_readme(member))
    elif member.is_paper:
        _pass_over(member, "is a document, and is not read", context)
    elif member.name.lower().endswith(ENDING):
        cause = f"is not read here; the mapping file stands outside, as {context.mapping.path}"
        raise InputError(cause, member.path)
    elif suffix in (".yaml", ".yml", ".zip"):
        doubt = InputError("is not read within a folder or archive; name it by itself", member.path)
        raise context.mapping.ask(doubt, ignore={"files": [member.name]})
    else:
        return True
    return False


def _is_readme(member: Member) -> bool:
    return bool(_README.fullmatch(fold(member.path.stem)))


def _pass_over(member: Member, cause: str, context: Context) -> None:
    """Among readings, or under the name of a place, it may tell of a telegram."""
    if not _is_readme(member) and (context.as_readings or by_custom(member.name, context)):
        context.unread(
            f"The file {member.name} {cause}", f"`files: [{member.name}]` under `ignore`"
        )
    else:
        context.note(f"The file {member.name} {cause}.")


class _ListedFiles:
    def __init__(self, files: dict[Member, bytes]) -> None:
        self._files = files
        self._by_name: dict[str, list[Member]] = {}
        for member in files:
            self._by_name.setdefault(fold(member.name), []).append(member)
        self.folder = PurePosixPath()
        self.used: set[Member] = set()

    def telegram(self, name: str, origin: Origin) -> UserData | Shaped:
        found = self._by_name.get(fold(str(self.folder / name.replace("\\", "/"))), [])
        if len(found) != 1:
            raise origin.error(f"there is {'more than one' if found else 'no'} file {quote(name)}")
        self.used.add(found[0])
        entries = bare_entries(self._files[found[0]], found[0].path)
        if len(entries) != 1 or entries[0].telegram is None:
            raise origin.error(f"the file {quote(name)} holds {len(entries)} telegrams, not one")
        return entries[0].telegram


def _loose_entries(files: dict[Member, bytes], context: Context) -> list[Entry]:
    entries: list[Entry] = []
    unread: dict[Member, InputError] = {}
    for member, data in files.items():
        try:
            found = bare_entries(data, member.path)
        except InputError as error:
            if not (context.as_readings and says_nothing_read(_text(data, member.path))):
                unread[member] = error
                continue
            found = [Entry(Origin(member.path), None, silent=True)]
        entries += (named(entry, member.name, context) for entry in found)
    endings = {entry.origin.path.suffix.lower() for entry in entries if not entry.silent}
    for member, cause in unread.items():
        is_note = _is_readme(member) or (
            member.path.suffix.lower() in {".txt", ".md", ".log"} - endings
            and entries
            and not by_custom(member.name, context)
        )
        # An empty or damaged telegram file must not pass for a note.
        if not is_note or not _is_prose(files[member], member.path):
            raise context.mapping.ask(cause, ignore={"files": [member.name]})
        _pass_over(member, "holds no telegram and is passed over", context)
    return entries


def _text(data: bytes, path: Path) -> str:
    try:
        return decode_text(data, path)
    except InputError:
        return ""


def _is_prose(data: bytes, path: Path) -> bool:
    text = _text(data, path)
    return bool(text.strip()) and not _TELEGRAM_LIKE.search(text)


def _require_clear(filed: list[Entry], has_leus: bool, context: Context) -> None:
    """Only its header places a file whose name says nothing. An aspect must not slip in so."""
    nameless = [entry for entry in filed if not entry.leu and not entry.group]
    counts = Counter(address_of(entry.user_data()) for entry in nameless)
    for entry in nameless:
        if has_leus or counts[address_of(entry.user_data())] > 1:
            raise unclear(entry, context)
