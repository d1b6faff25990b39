"""Telegrams that were read with another tool, as the steps that they answer."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from leubench.evidence import Claim
from leubench.project import FAULT, FIXED, RESERVED, Project, ReadOut, load_readings
from leubench.rig import Reading
from leubench.telegram import Shaped, check, parse, read
from leubench.verification._entries import Plan
from leubench.verification._judging.telegrams import Judge
from leubench.verification._performing.controls import Controls, Unable
from leubench.verification._steps import Outcome, Step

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


class Readings:
    def __init__(self, project: Project, path: Path) -> None:
        read_outs = load_readings(path, project)
        self.files = dict(read_outs.sources)
        self.limits = read_outs.limits
        """What these readings cannot prove."""
        self._project = project
        self._steps: dict[_Key | None, Step] = {}
        self._rows: dict[_Key | None, list[tuple[str, Reading]]] = {}
        for each in read_outs.found:
            step = self._step(each)
            source = f"{each.origin}{', matched by its header' * each.by_header}"
            self._steps[_key(step)] = step
            reading = reading_of(each.telegram.hex) if each.telegram else Reading()
            self._rows.setdefault(_key(step), []).append((source, reading))

    def _step(self, read_out: ReadOut) -> Step:
        sender, aspect = read_out.sender, read_out.aspect
        if not sender.leu:
            return Step(
                part="groups",
                action="fixed",
                group=sender.group,
                output=str(sender.number),
                aspect=FIXED,
                expected=self._project.groups[sender.group].balises[sender.number - 1].fixed,
            )
        leu, output = self._project.leus[sender.leu], sender.output
        if aspect not in RESERVED:
            expected = leu.outputs[output].telegrams[aspect]
            return Step(part="aspects", leu=leu.id, output=output, aspect=aspect, expected=expected)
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
        return plan.model_copy(update={"steps": tuple(steps), "coverage": (*plan.coverage, note)})

    def _unplanned(self, steps: Sequence[Step], whole: bool) -> Iterator[Step]:
        planned = {_key(step) for step in steps}
        outputs = {(step.leu, step.output) for step in steps if not step.group}
        groups = {self._project.leus[leu].outputs[output].group for leu, output in outputs}
        for key, step in self._steps.items():
            in_scope = whole or step.group in groups or (step.leu, step.output) in outputs
            if key not in planned and in_scope:
                yield step

    def _unused(self, plan: Plan) -> list[tuple[str, bool]]:
        """The readings that no step of the plan looks at, and whether each is wrong."""
        planned, judge = {_key(step) for step in plan.steps}, Judge(self._project)
        return [
            (outcome.source, outcome.verdict == "fail")
            for key, step in self._steps.items()
            if key not in planned and (outcome := self.judge(judge, step))
        ]

    def exceed(self, plan: Plan) -> bool:
        """Whether a record's plan lacks a step that these readings call for."""
        wrong = any(wrong for _, wrong in self._unused(plan))
        return wrong or self.extend(plan, whole=not plan.scope) != plan

    def claims(self, plan: Plan) -> Iterator[Claim]:
        """What these readings cannot prove, and those of them that the run leaves out."""
        yield from (Claim(limit.rstrip(".")) for limit in self.limits)
        if next(iter(self.files.values())) in self._project.sources.values():
            yield Claim("THE READINGS ARE THE PROJECT FILE ITSELF, byte for byte")
        for source, wrong in self._unused(plan):
            remark = ", and DIFFERS FROM THE PROJECT" * wrong
            yield Claim(source, reason=f"This reading is outside the run{remark}.")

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
