"""Telling the format of a capture file, and applying what the user knows about it."""

import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from leubench.base import InputError
from leubench.waveform._files.csv import read_csv
from leubench.waveform._files.sigmf import read_sigmf
from leubench.waveform._files.sigrok import read_sigrok
from leubench.waveform._files.source import Source
from leubench.waveform._files.wav import read_wav
from leubench.waveform._samples import LARGEST_SAMPLE, Capture, Samples

_LOWEST_RATE, _HIGHEST_RATE = 1e-3, 1e12


def open_capture(
    path: Path,
    *,
    channel: str | None = None,
    sample_rate: float | None = None,
    full_scale: float | None = None,
) -> Capture:
    """`full_scale` is the voltage of the largest integer sample, or of a float sample of 1."""
    for option, value in (("--sample-rate", sample_rate), ("--full-scale", full_scale)):
        if value is not None and not 0 < value <= LARGEST_SAMPLE:
            raise InputError(f"{option} must be a positive number, not {value:g}")
    try:
        source = _reader(path)(path, channel)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if full_scale is not None and source.scale == "volts":
        raise InputError("holds volts already, so --full-scale does not apply", path)
    return Capture(
        _checked(source.blocks, path, full_scale or 1.0),
        _rate(source, sample_rate, path),
        in_volts=full_scale is not None or source.scale != "none",
        baseband=source.baseband,
        tuned_hz=source.tuned_hz,
        channel=source.channel,
        channels=source.channels,
    )


def _reader(path: Path) -> Callable[[Path, str | None], Source]:
    suffix = path.suffix.lower()
    if suffix in (".sigmf", ".sigmf-meta", ".sigmf-data"):
        return read_sigmf
    with path.open("rb") as file:
        magic = file.read(4)
    if not magic:
        raise InputError("is empty", path)
    if magic in (b"RIFF", b"RF64") or suffix == ".wav":
        return read_wav
    if magic == b"PK\x03\x04" or suffix == ".sr":
        return read_sigrok
    return read_csv


def _rate(source: Source, given: float | None, path: Path) -> float:
    rate = given or source.rate
    if rate is None:
        raise InputError(f"{source.why_no_rate}: give --sample-rate", path)
    if source.rate and not math.isclose(rate, source.rate, rel_tol=1e-5):
        cause = f"says {source.rate:.9g} samples per second, and --sample-rate says {rate:.9g}"
        raise InputError(cause, path)
    if not _LOWEST_RATE <= rate <= _HIGHEST_RATE:
        raise InputError(f"{rate:g} samples per second is not a possible sample rate", path)
    return rate


def _checked(blocks: Iterable[Samples], path: Path, scale: float) -> Iterator[Samples]:
    count = 0
    try:
        for block in blocks:
            sound = np.abs(block) < LARGEST_SAMPLE
            if not sound.all():
                index = int(np.argmin(sound))
                place = f"sample {count + index + 1}"
                raise InputError(f"{block[index]} is not a possible value", path, place)
            count += len(block)
            narrow = np.complex64 if np.iscomplexobj(block) else np.float32
            yield block.astype(narrow, copy=False) * np.float32(scale)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if not count:
        raise InputError("holds no samples", path)
