"""What the `telegram` commands read from and write to."""

import io
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TextIO

from leubench.base import MIB, InputError, read_bytes, read_up_to, replacing
from leubench.cli._output import BAD_INPUT, FAILED, PASSED, tell
from leubench.telegram import Line, as_text, checked_lines

MAX_INPUT_BYTES = 256 * MIB


@dataclass
class Source:
    """A command's input, and the worst that has been said about it so far."""

    name: str
    text: str
    is_literal: bool = False
    status: int = PASSED

    def chunks(self, *, only_shaped: bool = False) -> Iterator[list[Line]]:
        """Every line, after naming the faulty ones. Refuses an empty input before any output."""
        chunks = checked_lines(self.text, only_shaped=only_shaped)
        first = next(chunks, None)
        if first is None:
            raise InputError("holds no telegram", self.name)
        return map(self._reported, chain([first], chunks))

    def lines(self) -> Iterator[Line]:
        return chain.from_iterable(self.chunks())

    def _reported(self, chunk: list[Line]) -> list[Line]:
        for line in chunk:
            if line.unreadable or line.broken:
                self.complain(line.number, line.fault, BAD_INPUT if line.unreadable else FAILED)
        return chunk

    def place(self, number: int) -> str:
        return self.name if self.is_literal and number == 1 else f"{self.name}, line {number}"

    def complain(self, number: int, cause: object, status: int) -> None:
        tell(f"{'error: ' * (status == BAD_INPUT)}{self.place(number)}: {cause}")
        self.worsen(status)

    def worsen(self, status: int) -> None:
        self.status = max(self.status, status)


def open_source(given: str) -> Source:
    """`-` is standard input. Anything else is a file if one has that name, or the text itself."""
    if given == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("give a telegram or a file, or send them to standard input")
        data = read_up_to(sys.stdin.buffer, MAX_INPUT_BYTES + 1)
        if len(data) > MAX_INPUT_BYTES:
            limit = MAX_INPUT_BYTES // MIB
            raise InputError(f"is larger than the limit of {limit} MiB", "standard input")
        return Source("standard input", as_text(data, "standard input"))
    # No telegram is this short or holds a dot, so such a text was meant as a file name.
    named = len(given) < 30 or "." in given.partition("#")[0]
    if os.path.exists(given) or (given and named and ": " not in given):  # noqa: PTH110
        return Source(given, as_text(read_bytes(Path(given), MAX_INPUT_BYTES), given))
    return Source("argument", given, is_literal=True)


@contextmanager
def writing(path: Path | None, *sources: Source) -> Iterator[TextIO]:
    """Standard output or a file, in UTF-8. Leaves with the worst status of the sources."""
    if path is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        yield sys.stdout
        sys.stdout.flush()
    else:
        if path.exists() and any(_is_file(source, path) for source in sources):
            raise InputError("is the input too; write to another file", path)
        if not path.parent.is_dir():
            raise InputError("cannot be written: there is no such folder", path)
        with replacing(path) as file:
            text = io.TextIOWrapper(file, "utf-8", "backslashreplace")
            yield text
            text.detach()
    sys.exit(max(source.status for source in sources))


def _is_file(source: Source, path: Path) -> bool:
    return Path(source.name).exists() and path.samefile(source.name)


def write_json_list(out: TextIO, parts: Iterable[Sequence[object]]) -> None:
    """One JSON list, written part by part so that it is never in memory whole."""
    separator = ""
    out.write("[")
    for part in parts:
        if part:
            out.write(separator + json.dumps(part)[1:-1])
            separator = ",\n"
    out.write("]\n")
