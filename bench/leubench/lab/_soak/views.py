"""A soak in words, for a terminal, and as JSON."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from leubench import documents
from leubench.documents import OBSERVED, SIMULATED, plain, verdict_lines
from leubench.lab._soak.histogram import Histogram
from leubench.lab._soak.results import SoakRun
from leubench.verification import explanation, step_result

_BAR = 40


def notes(run: SoakRun) -> list[str]:
    return [f"{OBSERVED}."] * run.start.observed


def short_sequence(run: SoakRun) -> list[str]:
    shrunk = run.shrunk
    if shrunk is None:
        return []
    if not shrunk.moves:
        cause = "in the time allowed" if shrunk.out_of_time else "when the last moves were replayed"
        return [f"The failure did not come again {cause}. It stands, and may be intermittent."]
    state = "with a power cycle in the first" if shrunk.after_power_cycle else _UNKNOWN_STATE
    return [
        f"These moves showed it in {shrunk.shown} of {shrunk.replays} replays, {state}:",
        *(f"  {number}. {move}" for number, move in enumerate(shrunk.moves, 1)),
        *["Time ran out, so a shorter sequence may exist."] * shrunk.out_of_time,
    ]


_UNKNOWN_STATE = "from an unknown state, as the rig cannot cycle the power"


def failure_lines(run: SoakRun) -> list[str]:
    if run.failure is None:
        return []
    failure = run.failure
    return [
        f"Move {failure.number:,} of seed {run.start.recipe.seed} ({failure.move}): "
        + failure.step.label,
        *explanation(failure.outcome),
        *short_sequence(run),
    ]


def soak_summary(run: SoakRun) -> Iterator[RenderableType]:
    start = run.start
    what = "replay" if start.replay else f"seed {start.recipe.seed}"
    yield plain(
        f"{start.project}: soak of {start.recipe.leu}, {what}, {run.tally.seconds:,.0f} s", "bold"
    )
    if run.simulated:
        yield Text(SIMULATED, "bold yellow")
    for name, histogram in run.tally.timings.items():
        yield from _timing(name, histogram)
    yield Text()
    if run.failure:
        yield plain(f"Move {run.failure.number:,}: {run.failure.move}")
        yield from step_result(run.failure.step, run.failure.outcome)
        yield from map(plain, short_sequence(run))
    yield from (plain(note, "yellow") for note in notes(run))
    yield from verdict_lines(run.decided(), run.conclusion()[1], run.simulated, start.observed)


def _timing(name: str, histogram: Histogram) -> Iterator[RenderableType]:
    figures = "  ".join(f"{label} {value:g}" for label, value in histogram.figures().items())
    within = f"each within {histogram.uncertainty:g} {histogram.unit}"
    yield plain(f"\n{name} in {histogram.unit}: {histogram.count:,} values, {within}", "bold")
    yield plain(figures)
    if name == "switching_time":
        table = Table(box=box.SIMPLE_HEAD, show_edge=False)
        for title in ("From", "To", "Count"):
            table.add_column(title, justify="right")
        table.add_column()
        bars = histogram.bars()
        tallest = max(count for _, _, count in bars)
        for low, high, count in bars:
            table.add_row(
                f"{low:.3g}", f"{high:.3g}", f"{count:,}", "#" * -(-_BAR * count // tallest)
            )
        yield table


def soak_html(run: SoakRun) -> bytes:
    return documents.page(
        "leubench.lab",
        "soak.html",
        closing=closing,
        run=run,
        simulated=run.simulated,
        notes=notes(run),
        short=short_sequence(run),
    )


def soak_json(run: SoakRun) -> dict[str, Any]:
    verdict, reason = run.conclusion()
    failure, shrunk = run.failure, run.shrunk
    return {
        "verdict": verdict,
        "simulated": run.simulated,
        "observed": run.start.observed,
        "reason": reason,
        **run.start.recipe.model_dump(),
        "seconds": run.tally.seconds,
        "moves": run.tally.made,
        "scope": run.start.scope,
        "not_covered": run.decided().not_covered,
        "coverage": [*notes(run), *run.decided().not_covered],
        "timings": {
            name: {
                "unit": histogram.unit,
                "count": histogram.count,
                "uncertainty": histogram.uncertainty,
                **histogram.figures(),
                "histogram": [
                    {"from": low, "to": high, "count": count}
                    for low, high, count in histogram.bars()
                ],
            }
            for name, histogram in run.tally.timings.items()
        },
        "failure": failure
        and {
            "number": failure.number,
            "move": str(failure.move),
            "output": failure.step.output,
            "expected": failure.step.expected_in_hex,
            **failure.outcome.model_dump(
                mode="json", include={"message", "read", "effect", "differences"}
            ),
        },
        "shrunk": shrunk and {**shrunk.model_dump(), "moves": [str(move) for move in shrunk.moves]},
    }
