"""Opening a project, in whatever form it comes."""

from os import PathLike
from pathlib import Path

from leubench.base import (
    Document,
    InputError,
    check_version,
    decode_text,
    digest,
    load_yaml,
    parse_yaml,
    read_bytes,
    validate,
)
from leubench.project._model import Limits, Project
from leubench.project._readers.any_source import OnlyTelegrams, read_source
from leubench.project._readers.mapping import ENDING
from leubench.project._readers.site_compiler import SiteCompiler
from leubench.project._readers.site_schema import WaiverEntry, WaiverFile
from leubench.project._readers.yaml_compiler import Compiler
from leubench.project._readers.yaml_schema import VERSION, ProjectFile
from leubench.project._site.aspect_set import is_file_name
from leubench.project._site.model import Waiver
from leubench.telegram import layout_files, load_layouts


def load_project(path: str | PathLike[str]) -> Project:
    """A YAML project, a table, a folder or ZIP archive of telegram files, or an IMX design."""
    path = Path(path)
    return _yaml_project(path) if _is_yaml(path) else read_source(path).project()


def load_unless_bare(path: Path) -> Project | None:
    """`None` for a file that has no header, and may be a list of telegrams."""
    try:
        return _yaml_project(path) if _is_yaml(path) else read_source(path, bare=False).project()
    except OnlyTelegrams:
        return None


def _is_yaml(path: Path) -> bool:
    if path.name.lower().endswith(ENDING):
        source = path.name[: -len(ENDING)]
        raise InputError(f"is a mapping file. Name {source}, and it is read with it", path)
    return path.suffix.lower() in (".yaml", ".yml")


def _yaml_project(path: Path) -> Project:
    data = read_bytes(path)
    sources = {path.name: digest(data)}
    document = parse_yaml(decode_text(data, path), path)
    check_version(document, VERSION, "project")
    file = validate(ProjectFile, document, document.data)
    if not file.leus and not file.groups:
        raise InputError("has no LEU and no balise group, so there is nothing to test", path)
    named = {n: f for name in file.layouts for n, f in layout_files(name, path.parent).items()}
    layouts = load_layouts(named.values())
    sources |= {name: digest(read_bytes(layout)) for name, layout in named.items()}
    built = Compiler(file, document, layouts)
    site = None
    if file.site:
        compiler = SiteCompiler(file.site, document, built.leus, built.groups, built.loops)
        site = compiler.site()
        for name in filter(is_file_name, compiler.aspect_sets):
            sources[name] = digest(read_bytes(path.parent / name))
    return Project(
        name=file.name or path.stem,
        sources=sources,
        leus=built.leus,
        layouts=layouts,
        signals=built.signals,
        groups=built.groups,
        loops=built.loops,
        limits=Limits(**file.limits.model_dump()),
        site=site,
        subset_040=file.subset_040 == "demanded",
        waivers=_waivers(file.waivers, document),
    )


def load_waivers(path: Path) -> tuple[Waiver, ...]:
    """Waivers in a file of their own, as a telegram table needs them."""
    document = load_yaml(path)
    check_version(document, VERSION, "waiver")
    return _waivers(validate(WaiverFile, document, document.data).waivers, document)


def _waivers(entries: list[WaiverEntry], document: Document) -> tuple[Waiver, ...]:
    name = Path(document.path).name
    return tuple(
        Waiver(**entry.model_dump(), source=f"{name}, line {document.line(('waivers', index))}")
        for index, entry in enumerate(entries)
    )
