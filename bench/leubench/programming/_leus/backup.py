"""What LEUs and modems held before a load, on disk before the first byte is sent to them."""

import os
from collections.abc import Sequence
from pathlib import Path

import yaml

from leubench.base import InputError, file_stems
from leubench.documents import spreadsheet
from leubench.programming._leus.loading import Item
from leubench.programming._leus.tables import as_project
from leubench.project import LeuTable


def save_before(folder: Path, items: Sequence[Item]) -> None:
    """Each table as a project that `load` takes, and the keys as a list."""
    tables = {item.leu.id: item.before for item in items if isinstance(item.before, LeuTable)}
    stems = file_stems([("before", name) for name in tables])
    files = {
        f"{stem}.yaml": yaml.safe_dump(as_project(name, table), sort_keys=False).encode()
        for stem, (name, table) in zip(stems, tables.items(), strict=True)
    }
    if keys := [(item.name, str(item.before)) for item in items if isinstance(item.before, int)]:
        files["keys-before.csv"] = spreadsheet([("what", "key"), *keys])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            with (folder / name).open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", folder) from None
