"""A load for a terminal, and for other programs."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType

from leubench.documents import plain
from leubench.programming._leus.procedure import Load
from leubench.programming._views.balises import conclusion

_MOST_LINES = 12


def load_lines(load: Load) -> Iterator[RenderableType]:
    """Of a load that did not get as far as its verification."""
    lines = [line for item in load.loading.items for line in item.differences[:_MOST_LINES]]
    yield from conclusion(load.decision, load.verdict, load.message, load.simulated)
    yield from map(plain, [*lines, *load.advice()])


def load_json(load: Load) -> dict[str, Any]:
    """With a record, these keys go beside those of the run."""
    loads = [
        {
            "leu": item.leu.id,
            "what": item.name,
            "state": item.state,
            "kept": item.kept,
            "differences": item.differences,
        }
        for item in load.loading.items
    ]
    facts: dict[str, Any] = {"loads": loads, "not_loaded": load.loading.left_out}
    if load.record:
        return facts
    ending = {"verdict": load.verdict, "simulated": load.simulated, "reason": load.message}
    facts["not_covered"] = load.decision.not_covered
    return {**ending, "advice": load.advice(), "steps": [], **facts}
