"""Any source but a YAML project: a table, a telegram file, a folder, an archive or a design."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from leubench.base import InputError, digest, read_bytes
from leubench.project._model import Group, Leu, Project
from leubench.project._readers.folders.archive import (
    Member,
    folder_digest,
    folder_members,
    single,
    zip_members,
)
from leubench.project._readers.folders.file_names import named
from leubench.project._readers.folders.telegram_files import read_files
from leubench.project._readers.groups import GroupBuilder, counts_from_zero
from leubench.project._readers.imx.container import imx_members
from leubench.project._readers.imx.design import read_imx
from leubench.project._readers.imx.xml_stream import is_xml
from leubench.project._readers.leus import build_leu, by_leu
from leubench.project._readers.mapping import SourceMapping
from leubench.project._readers.one_file import bare_entries, no_header, tables_in
from leubench.project._readers.source_entry import Context, Entry
from leubench.project._readers.tables.rows import read_tables
from leubench.project._readers.tables.sheet import ZIP_MARK
from leubench.telegram import Layouts, layout_files, load_layouts

_EMPTY_ZIP_MARK = b"PK\x05\x06"
_RAW_BYTES = 128


@dataclass
class Source:
    """What a source holds: entries, or the LEUs and groups of a design."""

    path: Path
    context: Context
    entries: list[Entry] = field(default_factory=list)
    design: tuple[dict[str, Leu], dict[str, Group]] | None = None

    def project(self) -> Project:
        context = self.context
        leus, groups = self.design or self._assembled()
        layouts = self._layouts()
        context.mapping.finish()
        return Project(
            self.path.resolve().name if self.path.is_dir() else self.path.stem,
            context.sources,
            leus,
            layouts,
            groups=groups,
            problems=tuple(dict.fromkeys(context.problems)),
            notes=tuple(context.notes),
            caveats=tuple(dict.fromkeys(context.caveats)),
            identities=frozenset(context.identities),
            restrictions=frozenset(context.restrictions),
            placements=context.placements,
        )

    def _layouts(self) -> Layouts:
        mapping = self.context.mapping
        files: dict[str, Path] = {}
        for index, name in enumerate(mapping.file.layouts):
            mapping.use("layouts", index)
            files |= layout_files(name, mapping.path.parent)
        self.context.sources |= {name: digest(read_bytes(file)) for name, file in files.items()}
        return load_layouts(files.values())

    def _assembled(self) -> tuple[dict[str, Leu], dict[str, Group]]:
        if not self.entries:
            cause = "has no rows below its header, so there is nothing to test or to program"
            raise InputError(cause, self.path)
        rows = by_leu(entry for entry in self.entries if entry.leu)
        leus = {name: build_leu(entries, self.context) for name, entries in rows.items()}
        builder = GroupBuilder(leus, self.context, from_zero=counts_from_zero(self.entries))
        for entry in (entry for entry in self.entries if not entry.leu):
            builder.add_balise(entry)
        builder.add_outputs(entry for entries in rows.values() for entry in entries)
        return builder.leus, builder.groups()


class OnlyTelegrams(Exception):
    """A file without a header, for a caller that has its own way with bare telegrams."""


def read_source(path: Path, *, as_readings: bool = False, bare: bool = True) -> Source:
    source = Source(path, Context(SourceMapping(path), as_readings))
    context = source.context
    with _members(path) as members:
        if members is None:
            _read_file(source, bare)
        else:
            if path.is_dir():
                context.sources[f"{path.resolve().name}/"] = folder_digest(members)
            else:
                context.sources[path.name] = single(path).digest()
            if imx_members(members):
                source.design = read_imx(members, context)
            else:
                source.entries = read_files(members, path, context)
    context.sources |= context.mapping.sources
    return source


def _read_file(source: Source, bare: bool) -> None:
    path, context = source.path, source.context
    if path.is_file() and (member := single(path)).size > _RAW_BYTES and is_xml(member.head()):
        context.sources[path.name] = member.digest()
        source.design = read_imx([member], context)
        return
    data = read_bytes(path)
    context.sources[path.name] = digest(data)
    if tables := tables_in(data, path, context, ask=bare):
        source.entries = read_tables(tables, context)
    elif not bare:
        raise OnlyTelegrams
    elif data.strip():
        entries = bare_entries(data, path)
        source.entries = entries if entries[1:] else [named(entries[0], path.name, context)]
    else:
        raise no_header(path)


@contextmanager
def _members(path: Path) -> Iterator[list[Member] | None]:
    """`None` for one file. A workbook is a ZIP archive too, but counts as one file."""
    if path.is_dir():
        yield folder_members(path)
        return
    if not path.is_file() or not single(path).head().startswith((ZIP_MARK, _EMPTY_ZIP_MARK)):
        yield None
        return
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"is not a readable XLSX workbook or ZIP archive ({error})", path
        ) from None
    with archive:
        names = set(archive.namelist())
        if {"mimetype", "content.xml"} <= names:
            raise InputError("is an OpenDocument file; save a copy as XLSX or CSV", path)
        yield None if "[Content_Types].xml" in names else zip_members(archive, path)
