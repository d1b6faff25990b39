"""Telling what kind of file some bytes are, so that no output replaces a file of another kind."""

import re

from leubench.base._text import sniff_encoding

RECORD = "a record"

_PDF_TITLE = re.compile(rb"/Title \((.{0,200})")
_ROOT = re.compile(r"\s*(?:<[?!][^>]*>\s*)*<([\w:-]+)")
_PROJECT = re.compile(r"""^["']?(leus|groups|signals)["']?:|^\{\s*"(version|name|leus)":""", re.M)
_SETTINGS = re.compile(
    r"^(lamps|readers|programmer|supply|waivers|nid_xuser|version):", re.M | re.I
)
_HEADER = re.compile(r"""^([\w "'()/-]+(?:[,;\t][\w "'()/.-]*){2,})$""", re.M)
_ROW = re.compile(r"^(?![0-9A-Fa-f]{50})[^:\n]*[,;\t] ?\"?[0-9A-Za-z+/]{36}[^:\n]*$", re.M)


def kind_of(data: bytes) -> str:
    """In words. Two files are of one kind if the one may take the place of the other."""
    if data.startswith(b'{"hash":"'):
        return RECORD
    if data.startswith(b"%PDF"):
        title = _PDF_TITLE.search(data)
        words = re.findall(rb"[A-Za-z]+", re.sub(rb"\\\d{3}", b"", title[1])) if title else []
        return 'a PDF whose title begins with "' + b" ".join(words[:2]).decode() + '"'
    text = data[:8192].decode(sniff_encoding(data), "replace").replace("\r", "")
    if "\0" in text or text.startswith("PK\x03\x04"):
        return "a workbook, an archive or other binary data"
    if root := _ROOT.match(text):
        ours = ", made by leubench" * ("default-src 'none'" in text)
        return f"a document that begins with <{root[1].lower()}>{ours}"
    if _PROJECT.search(text):
        return "a project"
    if settings := _SETTINGS.findall(text):
        return "a rig file" if {"lamps", "readers", "programmer"} & set(settings) else "settings"
    if text.startswith(("[", "{", "deshaped;shaped;")):
        return "text"
    if header := _HEADER.search(text):
        return "a table with the columns " + ", ".join(re.split("[,;\t]", header[1])[:3])
    return "a table of telegrams" if _ROW.search(text) else "text"
