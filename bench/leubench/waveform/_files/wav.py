"""WAV files. Python's `wave` reads neither float samples nor sigrok's open-ended chunks."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from leubench.base import InputError
from leubench.waveform._files.source import (
    Source,
    normalised,
    numbered_channels,
    pick_channel,
    read_frames,
)
from leubench.waveform._samples import Samples

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {
    (_PCM, 1): "u1",
    (_PCM, 2): "<i2",
    (_PCM, 3): "<i4",
    (_PCM, 4): "<i4",
    (_FLOAT, 4): "<f4",
    (_FLOAT, 8): "<f8",
}
_UNKNOWN_SIZE = 0xFFFFFFFF


def read_wav(path: Path, channel: str | None) -> Source:
    with path.open("rb") as file:
        form, start, size = _find_chunks(file, path)
    tag, count, rate, _, frame, bits = struct.unpack_from("<HHIIHH", form)
    if tag == _EXTENSIBLE and len(form) >= 26:
        tag = int.from_bytes(form[24:26], "little")
    width = (bits + 7) // 8
    if (tag, width) not in _TYPES:
        cause = f"has format {tag} with {bits} bits; only integer PCM and float samples are read"
        raise InputError(cause, path)
    if not count or frame != count * width:
        raise InputError(f"has frames of {frame} bytes for {count} channels of {bits} bits", path)
    available = path.stat().st_size - start
    if size is not None and size > available:
        raise InputError(f"is cut short: it has {available} of its {size} bytes of samples", path)
    size = (available if size is None else size) // frame * frame
    names = numbered_channels(count)
    index = pick_channel(names, channel, path)

    def blocks() -> Iterator[Samples]:
        for chunk in read_frames(path, start, size, frame):
            raw = np.frombuffer(chunk, np.uint8).reshape(-1, count, width)[:, index]
            whole = np.pad(raw, ((0, 0), (1, 0))) if width == 3 else np.ascontiguousarray(raw)
            yield normalised(whole.view(_TYPES[tag, width]).ravel())

    return Source(blocks(), rate or None, "none", names[index], names)


def _find_chunks(file: BinaryIO, path: Path) -> tuple[bytes, int, int | None]:
    """The format chunk, and where the samples start and how many bytes they take, if known."""
    header = file.read(12)
    if header[:4] not in (b"RIFF", b"RF64") or header[8:] != b"WAVE":
        raise InputError("is not a WAV file: it does not start with RIFF and WAVE", path)
    form, long_size = b"", None
    while len(header := file.read(8)) == 8:
        name, size = struct.unpack("<4sI", header)
        start = file.tell()
        if name == b"fmt ":
            form = file.read(min(size, 64))
        elif name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        elif name == b"data" and len(form) >= 16:
            return form, start, long_size if size == _UNKNOWN_SIZE else size
        file.seek(start + size + size % 2)
    raise InputError("is cut short or damaged: it lacks its format or its data chunk", path)
