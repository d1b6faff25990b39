"""Where commands print, and the exit statuses."""

import json
import sys
from typing import TYPE_CHECKING

from leubench.base import printable

if TYPE_CHECKING:
    from rich.console import Console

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
