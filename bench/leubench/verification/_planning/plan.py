"""From project data to the list of steps. A plan does not depend on the rig."""

from collections.abc import Iterator, Sequence
from typing import Any

from leubench.base import InputError, choices, find, fold, quote
from leubench.evidence import Claim
from leubench.project import DEFAULT, Group, LampPattern, Leu, Output, Project
from leubench.verification._entries import Plan, Start
from leubench.verification._planning.patterns import (
    flashing_patterns,
    lamp_sets,
    sensitive_patterns,
    steady_patterns,
    telling_aspect,
    tour,
    tries_all,
)
from leubench.verification._planning.scope import (
    missing_from_the_data,
    outside_the_run,
    scope_in_words,
)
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
    "crosstalk": "each aspect while the lamps of the other signals are lit",
}
FULL = "full"
NEED_LAMPS = ("patterns", "flashing", "changes", "power", "crosstalk")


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
    planners = [_LeuPlanner(project, leu, outputs, seed, chosen) for leu in chosen]
    steps = [step for planner in planners for part in parts for step in planner.steps(part)]
    fed = _feeds(chosen, outputs)
    narrowed = len(fed) < len(_feeds(list(project.leus.values()), ()))
    groups = [
        group
        for group in project.groups.values()
        if not (leus or outputs) or any((b.leu, b.output) in fed for b in group.balises)
    ]
    if "groups" in parts:
        steps += [step for group in groups for step in _group_steps(group, parts)]
    if not steps:
        raise InputError(f"the plan {quote(','.join(parts))} has nothing to test in this project")
    left_out = [
        *outside_the_run(project, fed, groups),
        *(claim for planner in planners for claim in planner.left_out),
        *_other_parts(project, parts, planners, groups),
        *missing_from_the_data(project, fed, groups),
    ]
    named = [name for name in dict.fromkeys(name for _, name in fed) if outputs]
    return Plan(
        parts=tuple(parts),
        steps=tuple(steps),
        coverage=tuple(note for planner in planners for note in planner.coverage),
        scope=scope_in_words(dict.fromkeys(leu for leu, _ in fed), named) if narrowed else "",
        left_out=tuple(left_out),
        for_fixed_balises=not project.leus or ("groups" in parts and len(parts) < len(PARTS)),
    )


def _other_parts(
    project: Project,
    parts: Sequence[str],
    planners: Sequence["_LeuPlanner"],
    groups: Sequence[Group],
) -> Iterator[Claim]:
    """Those that would have had something to test."""
    limits = project.limits
    declared = {
        "changes": limits.switching_ms,
        "power": limits.recovery_s or limits.supply_min_v or limits.supply_max_v,
    }
    for part, words in PARTS.items():
        applies = bool(groups) if part == "groups" else any(p.applies(part) for p in planners)
        if part not in parts and applies:
            limit = " The project's limits for it are not judged." * bool(declared.get(part))
            yield Claim(words[0].upper() + words[1:], reason=f'Not in this plan: "{part}".{limit}')


def start_of(project: Project, plan: Plan) -> Start:
    inputs = {step.leu: project.leus[step.leu].inputs for step in plan.steps if step.leu}
    observed = any(project.leus[name].observed for name in inputs)
    sources = dict(project.sources)
    return Start(
        project=project.name,
        sources=sources,
        inputs=inputs,
        plan=plan,
        observed=observed,
        content_hash=project.content_hash,
    )


def _chosen_outputs(leu: Leu, names: Sequence[str]) -> list[Output]:
    return [output for output in leu.outputs.values() if not names or find(output.id, names)]


def _feeds(leus: Sequence[Leu], names: Sequence[str]) -> dict[tuple[str, str], None]:
    return {(leu.id, output.id): None for leu in leus for output in _chosen_outputs(leu, names)}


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
        self, project: Project, leu: Leu, outputs: Sequence[str], seed: int, run: Sequence[Leu]
    ) -> None:
        self._limits, self._leu, self._seed, self._run = project.limits, leu, seed, run
        self._project = project
        self.coverage: list[str] = []
        self.left_out: list[Claim] = []
        self._outputs = _chosen_outputs(leu, outputs)
        self._telling = telling_aspect(leu, self._outputs)

    def applies(self, part: str) -> bool:
        leu = self._leu
        return bool(self._outputs) and {
            "flashing": bool(leu.flashing_inputs),
            "changes": len(leu.aspects) > 1,
            "loops": any(output.loop for output in self._outputs),
            "crosstalk": any(each.wired_as != leu.wired_as for each in self._project.leus.values()),
        }.get(part, True)

    def steps(self, part: str) -> list[Step]:
        if part in NEED_LAMPS and not self._leu.lamps_known:
            self._leave_out(part, "The project does not say which lamps make its aspects.")
            return []
        return list(self._steps(part)) if self.applies(part) else []

    def _leave_out(self, what: str, reason: str) -> None:
        self.left_out.append(Claim(f"{self._leu.id}, {what}", reason=reason))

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
        elif part == "crosstalk":
            yield from self._crosstalk()
        elif part == "loops":
            steps = self._each_output(part, self._telling.lamps, self._telling.name, action="loop")
            yield from (step for step in steps if leu.outputs[step.output].loop)

    def _patterns(self, part: str) -> list[LampPattern]:
        leu = self._leu
        chosen = flashing_patterns(leu) if part == "flashing" else steady_patterns(leu, self._seed)
        patterns, covered = chosen
        self.coverage.append(f"{leu.id}: the plan holds {covered}.")
        if not tries_all(leu, flashing=part == "flashing"):
            self._leave_out(part, "There are too many to try them all, so the plan holds a sample.")
        return patterns

    def _crosstalk(self) -> Iterator[Step]:
        leu = self._leu
        others = [each for each in self._run if each.wired_as != leu.wired_as]
        signals = {each.wired_as for each in self._project.leus.values()}
        if signals - {each.wired_as for each in self._run}:
            self._leave_out("crosstalk", "The lamps of LEUs outside this run are not lit.")
        patterns, blind = sensitive_patterns(leu)
        if others and blind:
            reason = "No steady pattern shows whether these inputs are lit."
            self._leave_out(f"crosstalk into {', '.join(blind)}", reason)
        for beside in range(1, 1 + max((len(lamp_sets(each)) for each in others), default=0)):
            for lamps in patterns:
                yield from self._each_output(
                    "crosstalk", lamps, leu.aspect_of(lamps), action="crosstalk", beside=beside
                )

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
            self._leave_out("the range of its supply", "The project gives no supply limits.")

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
