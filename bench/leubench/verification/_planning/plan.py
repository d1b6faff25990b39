"""From project data to the list of steps. A plan does not depend on the rig."""

from collections.abc import Iterator, Sequence
from typing import Any

from leubench.base import InputError, choices, find, fold, quote
from leubench.project import DEFAULT, Group, LampPattern, Leu, Output, Project
from leubench.verification._entries import Plan, Start
from leubench.verification._planning.patterns import flashing_patterns, steady_patterns, tour
from leubench.verification._steps import Step

PARTS = {
    "aspects": "every aspect on every output",
    "patterns": "lamp patterns without an aspect, which must give the fault telegram",
    "flashing": "flashing against steady lamps",
    "changes": "changes from one aspect to another",
    "cut-off": "default telegrams, with the LEU cut off or unpowered",
    "power": "recovery after a power cycle, and the limits of the supply",
    "groups": "fixed balises, and the consistency of each group",
    "loops": "each Euroloop's identity and key",
}
FULL = "full"
NEED_LAMPS = ("patterns", "flashing", "changes", "power")


def parse_parts(text: str) -> tuple[str, ...]:
    """`full`, or parts joined by commas."""
    wanted = {fold(word) for word in text.split(",")}
    for word in sorted(wanted - {FULL, *PARTS}):
        raise InputError(f"there is no plan {quote(word)}; {choices(word, [FULL, *PARTS])}")
    if "groups" in wanted:  # which are judged by what each balise sends in each aspect
        wanted.add("aspects")
    return tuple(part for part in PARTS if part in wanted or FULL in wanted)


def make_plan(
    project: Project,
    parts: Sequence[str],
    leus: Sequence[str] = (),
    outputs: Sequence[str] = (),
    seed: int = 0,
) -> Plan:
    chosen = project.select(leus)
    if not project.leus and "aspects" in parts:  # Fixed balises are all that there is to verify.
        parts = [part for part in PARTS if part in (*parts, "groups")]
    for name in outputs:
        if not any(find(name, leu.outputs) for leu in chosen):
            raise InputError(f"none of the LEUs has an output {quote(name)}")
    steps: list[Step] = []
    coverage: list[str] = []
    for leu in chosen:
        planner = _LeuPlanner(project, leu, outputs, seed, coverage)
        for part in parts:
            steps += planner.steps(part)
    if "groups" in parts:
        fed = _feeds(chosen, outputs) if leus or outputs else None
        for group in project.groups.values():
            if fed is None or any((balise.leu, balise.output) in fed for balise in group.balises):
                steps += _group_steps(group, parts)
    if not steps:
        raise InputError(f"the plan {quote(','.join(parts))} has nothing to test in this project")
    if others := [name for name in project.leus if name not in {leu.id for leu in chosen}]:
        coverage.append(f"LEUs left out of this run: {', '.join(others)}.")
    if project.leus and (missing := [PARTS[part] for part in PARTS if part not in parts]):
        coverage.append(f"Not in this plan: {'; '.join(missing)}.")
    return Plan(parts=tuple(parts), steps=tuple(steps), coverage=tuple(coverage))


def start_of(project: Project, plan: Plan) -> Start:
    inputs = {step.leu: project.leus[step.leu].inputs for step in plan.steps if step.leu}
    observed = any(project.leus[name].observed for name in inputs)
    sources = dict(project.sources)
    return Start(project=project.name, sources=sources, inputs=inputs, plan=plan, observed=observed)


def _chosen_outputs(leu: Leu, names: Sequence[str]) -> list[Output]:
    return [output for output in leu.outputs.values() if not names or find(output.id, names)]


def _feeds(leus: Sequence[Leu], names: Sequence[str]) -> set[tuple[str, str]]:
    return {(leu.id, output.id) for leu in leus for output in _chosen_outputs(leu, names)}


def _group_steps(group: Group, parts: Sequence[str]) -> Iterator[Step]:
    feeder = next((balise.leu for balise in group.balises if balise.leu), None)
    for number, balise in enumerate(group.balises, 1):
        if balise.fixed:
            fixed: dict[str, Any] = {"group": group.id, "output": str(number), "aspect": "fixed"}
            fixed["expected"] = balise.fixed
            yield Step(part="groups", action="fixed", **fixed)
            if feeder and "cut-off" in parts:
                yield Step(part="cut-off", action="unpower", leu=feeder, **fixed)
    yield Step(part="groups", action="group", group=group.id)


class _LeuPlanner:
    def __init__(
        self, project: Project, leu: Leu, outputs: Sequence[str], seed: int, coverage: list[str]
    ) -> None:
        self._limits, self._leu, self._seed, self._coverage = project.limits, leu, seed, coverage
        self._outputs = _chosen_outputs(leu, outputs)
        if left_out := [name for name, out in leu.outputs.items() if out not in self._outputs]:
            coverage.append(f"{leu.id}: outputs left out of this run: {', '.join(left_out)}.")
        # Tests of the supply use the aspect least like the default telegram and like "no input".
        self._telling = max(
            leu.aspects.values(),
            key=lambda aspect: (
                sum(o.telegrams[aspect.name] not in self._fallbacks(o) for o in self._outputs),
                not aspect.lamps.flashing,
                len(aspect.lamps.lit),
            ),
        )

    def _fallbacks(self, output: Output) -> list[object]:
        return [
            output.telegrams.get(name) for name in (DEFAULT, self._leu.aspect_of(LampPattern()))
        ]

    def steps(self, part: str) -> list[Step]:
        if part in NEED_LAMPS and not self._leu.lamps_known:
            self._coverage.append(f"{self._leu.id} has no lamps in the project: {PARTS[part]}.")
            return []
        return list(self._steps(part)) if self._outputs else []

    def _steps(self, part: str) -> Iterator[Step]:
        leu = self._leu
        if part == "aspects":
            for aspect in leu.aspects.values():
                yield from self._each_output(part, aspect.lamps, aspect.name)
        elif part in ("patterns", "flashing"):
            for pattern in self._patterns(part):
                yield from self._each_output(part, pattern, leu.aspect_of(pattern))
        elif part == "changes":
            yield from self._changes()
        elif part == "cut-off":
            lamps, before = self._telling.lamps, "" if leu.lamps_known else self._telling.name
            for action in ("cut", "unpower"):
                yield from self._each_output(part, lamps, DEFAULT, action=action, before=before)
        elif part == "power":
            yield from self._power()
        elif part == "loops":
            steps = self._each_output(part, self._telling.lamps, self._telling.name, action="loop")
            yield from (step for step in steps if leu.outputs[step.output].loop)

    def _patterns(self, part: str) -> list[LampPattern]:
        patterns, covered = (
            flashing_patterns(self._leu)
            if part == "flashing"
            else steady_patterns(self._leu, self._seed)
        )
        if patterns:
            self._coverage.append(f"{self._leu.id}: the plan holds {covered}.")
        return patterns

    def _changes(self) -> Iterator[Step]:
        aspects = list(self._leu.aspects.values())
        for old, new in ((aspects[a], aspects[b]) for a, b in tour(len(aspects))):
            if old.lamps != new.lamps:
                yield from self._each_output(
                    "changes", new.lamps, new.name, action="change", before=old.name
                )

    def _power(self) -> Iterator[Step]:
        yield from self._each_output(
            "power", self._telling.lamps, self._telling.name, action="recover"
        )
        limits = (self._limits.supply_min_v, self._limits.supply_max_v)
        for volts in dict.fromkeys(filter(None, limits)):
            for aspect in self._leu.aspects.values():
                yield from self._each_output(
                    "power", aspect.lamps, aspect.name, action="supply", volts=volts
                )
        if not any(limits):
            self._coverage.append(f"{self._leu.id}: the project gives no supply limits to test.")

    def _each_output(
        self, part: str, lamps: LampPattern, aspect: str, **rest: Any
    ) -> Iterator[Step]:
        for output in self._outputs:
            telegram = output.telegrams.get(aspect)
            yield Step(
                part=part,
                leu=self._leu.id,
                aspect=aspect,
                output=output.id,
                lamps=lamps,
                lamps_known=self._leu.lamps_known,
                expected=telegram,
                **rest,
            )
