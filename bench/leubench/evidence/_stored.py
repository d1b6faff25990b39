"""What all records share: their entries' base class, their first line and their folder."""

import re
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from leubench.base import InputError
from leubench.evidence._journal import Contents


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


def check_format(contents: Contents, name: str, newest: int) -> dict[str, Any]:
    """The first entry, if it announces this format in a version that we read."""
    first = contents.entries[0][1] if contents.entries else {}
    if first.get("format") != name:
        raise InputError(f"is empty, or not a {name}", contents.path)
    if first.get("version") not in range(1, newest + 1):
        cause = f"is of version {first.get('version')}, and this leubench reads up to {newest}"
        raise InputError(cause, contents.path)
    return first


def fresh_directory(name: str) -> Path:
    """A place for a record that the user gave no place for. It is made at once, to claim it."""
    stem = f"{datetime.now():%Y%m%d-%H%M%S}-{re.sub(r'[^A-Za-z0-9]+', '-', name).strip('-')[:40]}"
    for number in count(1):
        path = Path("leubench-runs", stem if number == 1 else f"{stem}-{number}")
        try:
            path.mkdir(parents=True)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"cannot be made ({error.strerror}); give --out", path) from None
        break
    return path
