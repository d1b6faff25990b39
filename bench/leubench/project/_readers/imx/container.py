"""The files of an IMX delivery, by its manifest."""

import re
from collections.abc import Collection

from leubench.base import InputError, fold, quote
from leubench.project._readers.folders.archive import Member
from leubench.project._readers.imx.xml_stream import Element, is_imx, read_elements
from leubench.project._readers.mapping import OPEN
from leubench.project._readers.source_entry import Context

OLDEST_VERSION, NEWEST_VERSION = 12, 14
_LISTED = ("ImSpoorData", "Media")


def imx_members(members: list[Member]) -> list[Member]:
    return [m for m in members if m.name.lower().endswith((".xml", ".imx")) and is_imx(m.head())]


def read_design(members: list[Member], wanted: Collection[str], context: Context) -> Element:
    """One root for the wanted elements of all files that make the design."""
    kept = [member for member in members if not context.mapping.ignores("files", member.name)]
    candidates = kept if len(members) == 1 else imx_members(kept)
    manifests = [m for m in candidates if "manifest" in m.path.name.lower() and len(kept) > 1]
    if len(manifests) > 1:
        raise _twice(manifests[1], manifests[0], "manifest", context)
    if manifests:
        candidates = _by_manifest(read_elements(manifests[0], _LISTED), kept, context)
    for member in members:
        if member not in kept:
            context.note(f"The file {member.name} is left out, as the mapping file says.")
        elif member.is_paper:
            context.note(f"The file {member.name} is a document, and is not read.")
        elif member not in candidates and not manifests:
            context.problems.append(f"{member.name} is no IMX file, and is not read.")
    roots: dict[str, Element] = {}
    for member in candidates:
        root = read_elements(member, wanted)
        _require_version(root)
        if (other := roots.setdefault(root.tag, root)) is not root:
            raise _twice(member, other.member, root.tag, context)
    children = [child for root in roots.values() for child in root.children]
    return Element("", {}, members[0], 1, children=children)


def _twice(member: Member, other: Member, what: str, context: Context) -> InputError:
    cause = f"is a second {what} beside {other.name}, so it is not clear which is meant"
    return context.mapping.ask(InputError(cause, member.path), ignore={"files": [OPEN]})


def _require_version(root: Element) -> None:
    major = re.match(r"[0-9]{1,3}", version := root.get("imxVersion"))
    if not major or not OLDEST_VERSION <= int(major[0]) <= NEWEST_VERSION:
        known = f"{OLDEST_VERSION} to {NEWEST_VERSION}"
        raise root.origin.error(f"is IMX version {quote(version)}; the bench reads {known}")


def _by_manifest(manifest: Element, members: list[Member], context: Context) -> list[Member]:
    """Media are papers beside the design, even where they are an older IMX file."""
    folder = manifest.member.name.removesuffix(manifest.member.path.name)
    listed = {fold(folder + e.get("fileName").replace("\\", "/")): e for e in manifest.children}
    design = []
    for member in (member for member in members if member is not manifest.member):
        entry = listed.get(fold(member.name))
        if member.is_paper:
            continue
        if entry is None:
            context.problems.append(f"{member.name} is not in the manifest, and is not read.")
        elif entry.tag == "Media":
            context.note(f"The manifest calls {member.name} a paper, so it is not read.")
        else:
            design.append(member)
            if entry.get("hash").lower() not in ("", member.digest()):
                context.problems.append(f"{member.name} does not have the hash in the manifest.")
    present = {fold(member.name) for member in members}
    for name, entry in listed.items():
        if entry.tag != "Media" and name not in present:
            context.problems.append(f"{entry.get('fileName')} is in the manifest, but is missing.")
    return design
