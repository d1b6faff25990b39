"""The baseline file, format version 1: a label, then the entries of a finished run's record."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from leubench.base import InputError
from leubench.evidence import Contents, Format, Journal, now, read_journal
from leubench.verification import FILE_NAME, Run, run_of

_FORMAT = Format[Any]("leubench baseline", 1)


@dataclass(frozen=True)
class Reference:
    """One side of a comparison: a baseline, or any run."""

    label: str
    run: Run
    hash: str
    """That of the run's record."""

    @property
    def firmware(self) -> str:
        versions = (v for devices in self.run.devices for v in devices.firmware.values())
        return ", ".join(dict.fromkeys(versions))

    @property
    def title(self) -> str:
        marks = [f"firmware {self.firmware}"] * bool(self.firmware)
        marks += ["SIMULATED"] * self.run.simulated
        marks += ["NOT APPROVED DATA"] * self.run.start.observed
        return self.label + f" ({', '.join(marks)})" * bool(marks)


def _contents(place: Path) -> Contents:
    if not place.exists():
        raise InputError("does not exist", place)
    return read_journal(place if place.is_file() else place / FILE_NAME)


def read_reference(place: Path) -> Reference:
    """From a baseline file, or from a run's record."""
    contents = _contents(place)
    if not contents.entries or contents.entries[0][1].get("format") != _FORMAT.name:
        return Reference(str(place), run_of(contents), contents.hash)
    head = _FORMAT.head(contents)
    run = run_of(replace(contents, entries=contents.entries[1:]))
    if not run.complete:
        raise InputError("this baseline is cut short; make it again from its run", place)
    return Reference(str(head.get("label")), run, str(head.get("record")))


def keep_baseline(record: Path, path: Path, label: str | None) -> Reference:
    contents = _contents(record)
    run = run_of(contents)
    verdict, reason = run.conclusion()
    if verdict == "error":
        raise InputError(f"a run without a verdict cannot be a baseline. {reason}", record)
    if path.exists():
        raise InputError("exists already, and a baseline is never overwritten", path)
    kept = Reference(label or path.stem, run, contents.hash)
    with Journal(path, "new") as journal:
        head = {"label": kept.label, "simulated": run.simulated, "time": now(), "record": kept.hash}
        _FORMAT.begin(journal, **head)
        for _, entry in contents.entries:
            journal.append(_without_plots(entry))
    Path(f"{path}.lock").unlink(missing_ok=True)  # Baselines go into version control.
    return kept


def _without_plots(entry: dict[str, Any]) -> dict[str, Any]:
    if "outcome" not in entry:
        return entry
    return {**entry, "outcome": {k: v for k, v in entry["outcome"].items() if k != "plots"}}
