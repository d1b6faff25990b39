"""Which tests there are: one for each step, and the lab's own once for each LEU."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import pytest

from leubench.base import find
from leubench.lab import Brief, Scope
from leubench.verification import Step

STEP, LEU = "_leubench_step", "leubench_leu"
"""The fixtures, whose parameters are a step's number and an LEU's name."""


def _word(text: str) -> str:
    """Users' text, without what a shell, `-k` or a node id would read something into."""
    return re.sub(r"[^\w+.-]+", "_", text).strip("_")[:80]


def _words(step: Step) -> Iterator[str]:
    yield from (step.part, step.subject)
    if step.action == "show":
        yield step.aspect if step.required else str(step.lamps) or "dark"
    elif step.action == "change":
        yield from (step.before, "to", step.aspect)
    elif step.action == "crosstalk":
        yield from (str(step.lamps) or "dark", f"set{step.beside}")
    elif step.action == "supply":
        yield from (f"{step.volts or 0:g}V", step.aspect)
    elif step.action not in ("group", "loop"):
        yield step.action
    yield step.place.replace(" ", "", 1)


def step_ids(steps: Sequence[Step]) -> Iterator[str]:
    """Such as `aspects-A-stop-output1` and `changes-A-1-to-stop-output1`."""
    seen: Counter[str] = Counter()
    for step in steps:
        name = "-".join(filter(None, map(_word, _words(step))))
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name}~{seen[name]}"


def parametrize(metafunc: pytest.Metafunc, brief: Brief) -> None:
    if STEP in metafunc.fixturenames:
        steps = brief.start.plan.steps
        ids, order = list(step_ids(steps)), brief.order or range(len(steps))
        metafunc.parametrize(STEP, order, indirect=True, ids=[ids[number] for number in order])
    if LEU in metafunc.fixturenames:
        marker = metafunc.definition.get_closest_marker("leubench_leus")
        wanted = [str(name) for name in marker.args] if marker else brief.leus
        if unknown := [name for name in wanted if not find(name, brief.known_leus)]:
            pytest.fail(f"{metafunc.definition.name}: the project has no LEU {unknown[0]!r}", False)
        leus = [pytest.param(name, id=_word(name)) for name in brief.leus if find(name, wanted)]
        skip = pytest.mark.skip(reason="This test is for an LEU that is not part of the run.")
        metafunc.parametrize(LEU, leus or [pytest.param(wanted[0], marks=skip)], indirect=True)


def _parameter(item: pytest.Item, fixture: str) -> object:
    return getattr(getattr(item, "callspec", None), "params", {}).get(fixture)


class Collection:
    """Made before any test is deselected, so that the record can list those as not tested."""

    def __init__(self, items: Sequence[pytest.Item], brief: Brief) -> None:
        self.numbers = {i: n for i in items if isinstance(n := _parameter(i, STEP), int)}
        self._suite = bool(self.numbers)
        self._planned = len(brief.start.plan.steps) * self._suite
        own = sorted((i for i in items if _parameter(i, LEU)), key=lambda item: item.nodeid)
        self.numbers |= {item: number for number, item in enumerate(own, self._planned)}
        # The folder is left out where it can be: it depends on where pytest was started.
        names = [f"{item.path.name}::{item.nodeid.partition('::')[2]}" for item in own]
        counts = Counter(names)
        self._tests = tuple(
            Step(
                part="lab",
                action="test",
                leu=str(_parameter(item, LEU)),
                test=name if counts[name] == 1 else item.nodeid,
            )
            for item, name in zip(own, names, strict=True)
        )

    def scope(self, selected: Sequence[pytest.Item]) -> Scope:
        everything = set(range(self._planned + len(self._tests)))
        left = everything - {self.numbers.get(item) for item in selected}
        return Scope(suite=self._suite, tests=self._tests, deselected=tuple(sorted(left)))
