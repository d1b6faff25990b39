"""SigMF recordings, real or complex: a pair of files, or an uncompressed archive."""

import hashlib
import json
import re
import tarfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from leubench.base import MAX_FILE_BYTES, InputError, decode_text, quote, read_text
from leubench.waveform._files.source import (
    Source,
    normalised,
    numbered_channels,
    pick_channel,
    read_frames,
)
from leubench.waveform._samples import Samples

_DATATYPE = re.compile(r"([rc])(?:(f32|f64|[iu]16|[iu]32)_([lb])e|([iu]8)(?:_[lb]e)?)")
_MOST_CHANNELS = 1024


@dataclass(frozen=True)
class _Dataset:
    path: Path
    start: int
    size: int


@dataclass(frozen=True)
class _Metadata:
    path: Path
    fields: dict[str, Any]
    segments: list[dict[str, Any]]

    def number(self, fields: dict[str, Any], key: str, default: float = 0) -> float:
        value = fields.get(f"core:{key}", default)
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e19:
            cause = f"{quote(json.dumps(value))} is not a number of zero or more"
            raise InputError(cause, self.path, f"core:{key}")
        return value


def read_sigmf(path: Path, channel: str | None) -> Source:
    meta, data = _archive(path) if path.suffix.lower() == ".sigmf" else _pair(path)
    dtype, is_complex = _datatype(meta)
    count = int(meta.number(meta.fields, "num_channels", 1))
    if not 1 <= count <= _MOST_CHANNELS:
        raise InputError(f"must be 1 to {_MOST_CHANNELS}", meta.path, "core:num_channels")
    names = numbered_channels(count)
    index = pick_channel(names, channel, meta.path)
    _require_one_piece(meta)

    first = meta.segments[0] if meta.segments else {}
    header = int(meta.number(first, "header_bytes"))
    size = data.size - header - int(meta.number(meta.fields, "trailing_bytes"))
    frame = count * dtype.itemsize * (1 + is_complex)
    if size % frame:
        raise InputError(f"does not hold a whole number of {frame}-byte samples", data.path)
    checksum = meta.fields.get("core:sha512") if size == data.size else None

    def blocks() -> Iterator[Samples]:
        digest = hashlib.sha512()
        for chunk in read_frames(data.path, data.start + header, size, frame):
            if checksum:
                digest.update(chunk)
            parts = np.frombuffer(chunk, dtype).reshape(-1, count, 1 + is_complex)[:, index]
            values = normalised(parts)
            yield values[:, 0] + 1j * values[:, 1] if is_complex else values[:, 0]
        if checksum and digest.hexdigest() != str(checksum).lower():
            raise InputError("does not match the checksum core:sha512", data.path)

    return Source(
        blocks(),
        meta.number(meta.fields, "sample_rate") or None,
        "none",
        names[index],
        names,
        baseband=is_complex,
        tuned_hz=meta.number(first, "frequency") if "core:frequency" in first else None,
        why_no_rate="has no core:sample_rate",
    )


def _pair(path: Path) -> tuple[_Metadata, _Dataset]:
    def beside(suffix: str) -> Path:
        return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)

    meta = _parse(read_text(beside(".sigmf-meta")), beside(".sigmf-meta"))
    named = Path(str(meta.fields.get("core:dataset") or "")).name
    data = path.parent / named if named else beside(".sigmf-data")
    if not data.is_file():
        raise InputError(f"its samples are missing: there is no {quote(data.name)}", meta.path)
    return meta, _Dataset(data, 0, data.stat().st_size)


def _archive(path: Path) -> tuple[_Metadata, _Dataset]:
    try:
        with tarfile.open(path, "r:") as archive:
            files = [member for member in archive if member.isfile()]
            metas = [member for member in files if member.name.endswith(".sigmf-meta")]
            datas = [member for member in files if member.name.endswith(".sigmf-data")]
            if len(metas) != 1 or len(datas) != 1:
                raise InputError("must hold exactly one recording; unpack it and name one", path)
            file = archive.extractfile(metas[0])
            text = decode_text(file.read(MAX_FILE_BYTES) if file else b"", path)
    except tarfile.TarError as error:
        raise InputError(f"is not a sound SigMF archive: {error}", path) from None
    return _parse(text, path), _Dataset(path, datas[0].offset_data, datas[0].size)


def _parse(text: str, path: Path) -> _Metadata:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg}", path, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply or holds too long a number", path) from None
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise InputError('is not SigMF metadata: it has no "global" object', path)
    segments = document.get("captures") or []
    if not isinstance(segments, list) or not all(isinstance(x, dict) for x in segments):
        raise InputError("must be a list of objects", path, "captures")
    return _Metadata(path, document["global"], segments)


def _datatype(meta: _Metadata) -> tuple[np.dtype[Any], bool]:
    text = str(meta.fields.get("core:datatype", ""))
    match = _DATATYPE.fullmatch(text.strip().lower())
    if not match:
        cause = f"{quote(text)} is not a SigMF data type such as rf32_le or ci16_le"
        raise InputError(cause, meta.path, "core:datatype")
    kind, order = match[2] or match[4], ">" if match[3] == "b" else "<"
    return np.dtype(f"{order}{kind[0]}{int(kind[1:]) // 8}"), match[1] == "c"


def _require_one_piece(meta: _Metadata) -> None:
    """A jump in time or tuning would be measured as a fault of the device."""

    def setting(segment: dict[str, Any]) -> tuple[float, float]:
        start = meta.number(segment, "sample_start")
        return meta.number(segment, "frequency"), meta.number(
            segment, "global_index", start
        ) - start

    for number, segment in enumerate(meta.segments[1:], 2):
        if setting(segment) != setting(meta.segments[0]) or meta.number(segment, "header_bytes"):
            cause = "the recording is retuned or interrupted here; save each segment on its own"
            raise InputError(cause, meta.path, f"capture segment {number}")
