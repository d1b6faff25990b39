"""Text for a terminal."""

from rich.console import RenderableType
from rich.segment import Segment, Segments
from rich.text import Text

from leubench.base import printable

STYLES = {"pass": "green", "fail": "bold red", "error": "bold magenta", "not tested": "yellow"}


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def unbroken(text: str) -> RenderableType:
    """A line that is left for the terminal to wrap, so that it can be copied whole."""
    return Segments([Segment(printable(text)), Segment.line()])
