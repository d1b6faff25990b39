"""What all records share: their entries' base class, the values in them, and their folder."""

import re
from collections.abc import Callable
from datetime import datetime
from itertools import count
from operator import attrgetter
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from leubench.base import InputError
from leubench.telegram import Shaped, UserData, read


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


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


def from_text(kind: type, parse: Callable[[str], object]) -> PlainValidator:
    """For a value that keeps its type in memory, and is text in a file."""

    def take(value: object) -> object:
        if not isinstance(value := parse(value) if isinstance(value, str) else value, kind):
            raise ValueError(f"this is no {kind.__name__}")
        return value

    return PlainValidator(take)


_AS_HEX = PlainSerializer(attrgetter("hex"), return_type=str)
StoredData = Annotated[UserData, from_text(UserData, read), _AS_HEX]
StoredShaped = Annotated[Shaped, from_text(Shaped, read), _AS_HEX]
