"""Where commands print, and the exit statuses."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from leubench.base import printable

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

PASSED, FAILED, BAD_INPUT, NO_VERDICT = 0, 1, 2, 3


def console(*, stderr: bool = False) -> "Console":
    """A console that reads no markup into text. Pass users' text through `printable` first."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_json(document: object) -> None:
    sys.stdout.write(json.dumps(document) + "\n")


def tell(message: str) -> None:
    """A message on standard error."""
    print(printable(message), file=sys.stderr)


STATUS = {"pass": PASSED, "fail": FAILED, "error": NO_VERDICT}


def show(parts: "Iterable[RenderableType]", *, stderr: bool = False) -> None:
    console(stderr=stderr).print(*parts, sep="\n", crop=False)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Gives the function that takes the share done and some words. Only a terminal shows it."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    screen = console(stderr=True)
    words = TextColumn("{task.description}", markup=False)
    bar = Progress(BarColumn(20), TimeRemainingColumn(), words, console=screen, transient=True)
    task = bar.add_task("", total=1)

    def update(share: float, description: str) -> None:
        if screen.is_terminal:  # Not before the first news, since questions may come until then.
            bar.start()
            bar.update(task, completed=share, description=printable(description)[:56])

    try:
        yield update
    finally:
        if screen.is_terminal:
            bar.stop()
