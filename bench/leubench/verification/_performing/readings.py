"""Telegrams that were read with another tool, as a telegram table.

A fixed balise's row has its group as `leu`, `fixed` as `aspect` and its number as `output`.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from leubench.base import choices, digest, find, fold, quote, read_bytes
from leubench.project import FAULT, RESERVED, Entry, Project, read_entries
from leubench.rig import Reading
from leubench.telegram import Shaped, TelegramError, check, parse, read
from leubench.verification._entries import Plan
from leubench.verification._judging.telegrams import Judge
from leubench.verification._performing.controls import Controls, Unable
from leubench.verification._steps import Outcome, Step

FIXED = "fixed"
_Key = tuple[str, str, str]


def reading_of(text: str) -> Reading:
    """A telegram as text. One that is shaped but damaged is a finding, not a typing error."""
    telegram = read(text)
    if not isinstance(telegram, Shaped):
        return Reading((telegram,), signal=True)
    return Reading(() if check(telegram) else (parse(text),), (telegram,), signal=True)


def _key(step: Step) -> _Key | None:
    """Where a step's reading would stand in the table, if a table can hold it."""
    plain = step.action == "show" and step.part in ("aspects", "groups")
    tabled = plain or step.action in ("fixed", "cut", "fault")
    return (step.subject, step.output, step.aspect) if tabled else None


def _known(entry: Entry, what: str, name: str, known: Iterable[str]) -> str:
    """A row that matches nothing is refused: passed over, it would seem to have been checked."""
    found = find(name, known)
    if found is None:
        raise entry.row.error(f"the project has no {what} {quote(name)}; {choices(name, known)}")
    return found


class Readings:
    def __init__(self, project: Project, path: Path) -> None:
        data = read_bytes(path)
        self.files = {path.name: digest(data)}
        self._project = project
        self._steps: dict[_Key | None, Step] = {}
        self._rows: dict[_Key | None, list[tuple[str, Reading]]] = {}
        for entry in read_entries(data, path, need_lamps=False):
            step = self._step(entry)
            if text := entry.row.cells["telegram"]:
                try:
                    row = (f"{path.name}, {entry.row.place}", reading_of(text))
                except TelegramError as error:
                    raise entry.row.error(f"telegram {quote(text, 70)}: {error}") from None
                self._steps[_key(step)] = step
                self._rows.setdefault(_key(step), []).append(row)

    def _step(self, entry: Entry) -> Step:
        project = self._project
        if fold(entry.aspect) == FIXED and (group := find(entry.leu, project.groups)):
            balises = enumerate(project.groups[group].balises, 1)
            fixed = {str(number): balise.fixed for number, balise in balises if balise.fixed}
            number = _known(entry, f"fixed balise of group {group} numbered", entry.output, fixed)
            step = Step(part="groups", action="fixed", group=group, output=number, aspect=FIXED)
            return step.model_copy(update={"expected": fixed[number]})
        leu = project.leus[_known(entry, "LEU", entry.leu, project.leus)]
        output = _known(entry, f"output of {leu.id} called", entry.output, leu.outputs)
        aspect = _known(
            entry, f"aspect of {leu.id} called", entry.aspect, [*leu.aspects, *RESERVED]
        )
        if aspect not in RESERVED:
            if entry.lamps.lit and entry.lamps not in leu.aspects[aspect].patterns():
                raise entry.row.error(
                    f"read with the lamps {quote(str(entry.lamps))}, but aspect {quote(aspect)} "
                    f"has {quote(str(leu.aspects[aspect].lamps))}"
                )
            return Step(part="aspects", leu=leu.id, output=output, aspect=aspect)
        telegram = leu.outputs[output].telegrams.get(aspect)
        return Step(
            part="patterns" if aspect == FAULT else "cut-off",
            action="fault" if aspect == FAULT else "cut",
            leu=leu.id,
            output=output,
            aspect=aspect,
            expected=telegram,
        )

    def extend(self, plan: Plan, *, whole: bool) -> Plan:
        """Add a step for each fault, default or fixed telegram that was read as well."""
        extra = tuple(self._unplanned(plan.steps, whole))
        if not extra:
            return plan
        note = f"Beyond the plan, the readings hold {len(extra)} fault, default or fixed telegrams."
        steps = sorted((*plan.steps, *extra), key=lambda step: step.action == "group")
        return Plan(parts=plan.parts, steps=tuple(steps), coverage=(*plan.coverage, note))

    def _unplanned(self, steps: Sequence[Step], whole: bool) -> Iterator[Step]:
        planned = {_key(step) for step in steps}
        outputs = {(step.leu, step.output) for step in steps if not step.group}
        groups = {self._project.leus[leu].outputs[output].group for leu, output in outputs}
        for key, step in self._steps.items():
            in_scope = whole or step.group in groups or (step.leu, step.output) in outputs
            if key not in planned and in_scope:
                yield step

    def judge(self, judge: Judge, step: Step) -> Outcome | None:
        """`None` without a reading. Of several readings for one step, each must be right."""
        on_loop = step.action == "cut" and self._project.leus[step.leu].outputs[step.output].loop
        outcomes = [
            (judge.silence if on_loop else judge.telegram)(step, reading).but(source=source)
            for source, reading in self._rows.get(_key(step), ())
        ]
        return max(outcomes, key=lambda outcome: outcome.verdict == "fail", default=None)


class NoControls(Controls):
    """For a run that has nothing but readings."""

    def check(self, steps: Sequence[Step]) -> None:
        """No rig, no wiring."""

    def begin(self, step: Step) -> None:
        if step.action != "group":
            raise Unable("The readings hold no telegram for this step.")
