"""Text for a terminal."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from leubench.base import printable
from leubench.documents._marks import verdict_line
from leubench.evidence import Verdict

STYLES = {"pass": "green", "fail": "bold red", "error": "bold magenta", "not tested": "yellow"}


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def unbroken(text: str) -> RenderableType:
    """A line that is left for the terminal to wrap, so that it can be copied whole."""
    return Segments([Segment(printable(text)), Segment.line()])


def verdict_lines(
    verdict: Verdict, reason: str, simulated: bool = False, observed: bool = False, word: str = ""
) -> Iterator[RenderableType]:
    """What is not covered, and below it the verdict, which is the last thing on the screen."""
    if not_covered := verdict.not_covered:
        yield Text("Not covered", "bold")
        items = Table.grid(padding=(0, 1))
        items.add_column()
        items.add_column(overflow="fold")
        for each in not_covered:
            items.add_row("-", plain(each, "yellow"))
        yield items
    line = plain(verdict_line(verdict, simulated, observed, word), f"bold {STYLES[verdict.result]}")
    yield Text.assemble("\n", line, "  ", plain(reason))
