"""Writing a run's record as a report."""

from importlib import import_module
from pathlib import Path

from leubench.base import InputError, choices, digest, quote, read_bytes, write_file
from leubench.verification._record import Record

FORMATS = ("html", "pdf", "junit", "csv")
_ENDINGS = {"htm": "html", "xml": "junit"}


def report_format(name: str | None, output: Path | None) -> str:
    """As named, or else as the file ends, or else HTML."""
    name = (name or (output.suffix[1:] if output else "") or "html").lower()
    name = _ENDINGS.get(name, name)
    if name not in FORMATS:
        raise InputError(f"there is no report format {quote(name)}; {choices(name, FORMATS)}")
    return name


def write_report(record: Record, form: str, output: Path) -> None:
    inputs = [record.run.start.sources, *(sitting.files for sitting in record.run.sittings)]
    if output.is_file() and any(digest(read_bytes(output)) in each.values() for each in inputs):
        raise InputError("is an input of this run; write the report to another file", output)
    view = import_module(f"{__package__}._views.{form}")  # Each has a slow library of its own.
    write_file(output, getattr(view, f"as_{form}")(record))
