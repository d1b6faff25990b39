"""What the readers have in common: their result, choosing a channel, and binary samples."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from leubench.base import InputError, choices, quote
from leubench.waveform._samples import Floats, Samples

_CHUNK_BYTES = 1 << 21
_NUMBERED = re.compile(r"(?:channel|chan|ch|c)?[ _]*(\d{1,4})v?")


@dataclass(frozen=True)
class Source:
    blocks: Iterable[Samples]
    rate: float | None
    scale: Literal["volts", "presumed volts", "none"]
    channel: str
    channels: tuple[str, ...]
    baseband: bool = False
    tuned_hz: float | None = None
    why_no_rate: str = "does not give its sample rate"


def pick_channel(names: Sequence[str], wanted: str | None, path: Path) -> int:
    """By name, or by number: that in a name such as CH2, or else the position from 1."""
    if wanted is None:
        return 0
    folded, key = [name.casefold() for name in names], wanted.strip().casefold()
    if key in folded:
        return folded.index(key)
    if number := _NUMBERED.fullmatch(key):
        numbers = [int(match[1]) if (match := _NUMBERED.fullmatch(x)) else None for x in folded]
        if int(number[1]) in numbers:
            return numbers.index(int(number[1]))
        if not any(numbers) and 1 <= int(number[1]) <= len(names):
            return int(number[1]) - 1
    raise InputError(f"has no channel {quote(wanted)}; {choices(wanted, names)}", path)


def numbered_channels(count: int) -> tuple[str, ...]:
    return tuple(str(number + 1) for number in range(count))


def read_frames(path: Path, start: int, size: int, frame: int) -> Iterator[bytes]:
    """`size` bytes from `start` on, in chunks of whole frames."""
    with path.open("rb") as file:
        file.seek(start)
        while size > 0:
            wanted = min(size, max(1, _CHUNK_BYTES // frame) * frame)
            chunk = file.read(wanted)
            if len(chunk) < wanted:
                raise InputError("is cut short", path, f"byte {file.tell()}")
            size -= wanted
            yield chunk


def normalised(codes: NDArray[Any]) -> Floats:
    """Integers as a share of full scale, with unsigned ones centred; floats as they are."""
    if codes.dtype.kind == "f":
        return codes
    half = 2.0 ** (8 * codes.dtype.itemsize - 1)
    values = codes.astype(np.float32) * np.float32(1 / half)
    return values - np.float32(1) if codes.dtype.kind == "u" else values
