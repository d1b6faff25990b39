"""sigrok and PulseView sessions: a ZIP file with a description and chunks of float32 samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from leubench.base import MIB, InputError, decode_text, quote
from leubench.waveform._files.source import Source, pick_channel
from leubench.waveform._rates import parse_rate
from leubench.waveform._samples import BLOCK, Samples


def read_sigrok(path: Path, channel: str | None) -> Source:
    with _archive(path) as archive:
        members = archive.namelist()
        device = _device(archive, path)
    analogue = {
        match[1]: name
        for key, name in device.items()
        if (match := re.fullmatch(r"analog(\d+)", key))
    }
    if not analogue:
        raise InputError("has no analogue channel; logic channels cannot be measured", path)
    names = tuple(analogue.values())
    index = pick_channel(names, channel, path)
    prefix = f"analog-1-{list(analogue)[index]}-"
    count = sum(member.startswith(prefix) for member in members)
    chunks = [f"{prefix}{number + 1}" for number in range(count)]
    if lost := set(chunks) - set(members):
        raise InputError(f"lacks its part {min(lost)}", path)
    rate = None
    if text := device.get("samplerate"):
        rate = parse_rate(text)
        if rate is None:
            raise InputError(f"{quote(text)} is not a sample rate", path, "metadata")
    return Source(_blocks(path, chunks), rate or None, "presumed volts", names[index], names)


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"is not a sound sigrok session file: {error}", path) from None


def _device(archive: zipfile.ZipFile, path: Path) -> dict[str, str]:
    if "metadata" not in archive.namelist():
        cause = "is a ZIP file but no sigrok session; unpack it, or save a workbook as CSV"
        raise InputError(cause, path)
    with archive.open("metadata") as file:
        text = decode_text(file.read(MIB), path)
    parser = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        parser.read_string(text)
        return dict(parser["device 1"])
    except (configparser.Error, KeyError):
        raise InputError("does not describe a [device 1]", path, "metadata") from None


def _blocks(path: Path, chunks: list[str]) -> Iterator[Samples]:
    with _archive(path) as archive:
        for chunk in chunks:
            with archive.open(chunk) as file:
                while data := file.read(4 * BLOCK):
                    if len(data) % 4:
                        raise InputError("ends within a sample", path, chunk)
                    yield np.frombuffer(data, "<f4")
