"""A load for a terminal, and for other programs."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from leubench.documents import plain
from leubench.programming._leus.procedure import Load
from leubench.programming._views.balises import headline

_MOST_LINES = 12


def load_lines(load: Load) -> Iterator[RenderableType]:
    """Of a load that did not get as far as its verification."""
    yield Text.assemble(headline(load.verdict, load.simulated), "  ", plain(load.message))
    lines = [line for item in load.loading.items for line in item.differences[:_MOST_LINES]]
    yield from map(plain, [*lines, *load.advice()])


def load_json(load: Load) -> dict[str, Any]:
    """With a record, these keys go beside those of the run."""
    loads = [
        {
            "leu": item.leu.id,
            "what": item.name,
            "state": item.state,
            "differences": item.differences,
        }
        for item in load.loading.items
    ]
    facts = {"loads": loads, "not_loaded": load.loading.left_out}
    if load.record:
        return facts
    ending = {"verdict": load.verdict, "simulated": load.simulated, "reason": load.message}
    return {**ending, "advice": load.advice(), "steps": [], **facts}
