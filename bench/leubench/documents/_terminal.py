"""Text for a terminal."""

from rich.text import Text

from leubench.base import printable

STYLES = {"pass": "green", "fail": "bold red", "error": "bold magenta", "not tested": "yellow"}


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
