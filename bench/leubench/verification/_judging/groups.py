"""Judging balise groups and Euroloops by what was read from them."""

from collections.abc import Callable, Iterator
from typing import Any

from leubench.project import FAULT, Balise, Group, Project, group_problems, loop_identity
from leubench.telegram import UserData
from leubench.verification._judging.telegrams import Judge
from leubench.verification._steps import Outcome, Step


class Seen:
    """The last look at each balise, for each aspect."""

    def __init__(self) -> None:
        self._outcomes: dict[tuple[str, str, str], Outcome] = {}

    def note(self, step: Step, outcome: Outcome) -> None:
        key = (step.subject, step.output, step.aspect)
        plain = step.action in ("show", "fault", "fixed")
        if plain and (outcome.read is not None or key not in self._outcomes):
            self._outcomes[key] = outcome

    def get(self, step: Step) -> Outcome | None:
        return self._outcomes.get((step.subject, step.output, step.aspect))


def _reads(project: Project, group: Group, number: int) -> Iterator[Step]:
    """The steps that read all that one balise sends."""
    balise = group.balises[number - 1]
    for aspect, telegram in project.telegrams_of(balise).items():
        common: dict[str, Any] = {"part": "groups", "aspect": aspect, "expected": telegram}
        if balise.leu is None:
            yield Step(action="fixed", group=group.id, output=str(number), **common)
        elif known := project.leus[balise.leu].aspects.get(aspect):
            yield Step(leu=balise.leu, output=balise.output or "", lamps=known.lamps, **common)


def judge_group(project: Project, step: Step, seen: Seen, read: Callable[[Step], None]) -> Outcome:
    """`read` is asked for each telegram that this run has not looked at yet."""
    group = project.groups[step.group]
    sent: dict[int, dict[str, UserData]] = {}
    unread: set[int] = set()
    problems: list[str] = []
    follows = ""
    evidence: list[UserData] = []
    for number, balise in enumerate(group.balises, 1):
        # The project's telegram stands in for one that was not read, to check the others against.
        telegrams = sent[id(balise)] = dict(project.telegrams_of(balise))
        for each in _reads(project, group, number):
            if seen.get(each) is None:
                read(each)
            outcome = seen.get(each)
            if outcome is None or outcome.read is None or outcome.doubtful:
                unread.add(number)
                continue
            evidence += outcome.read
            if outcome.read:
                telegrams[each.aspect] = outcome.read[0]
            if outcome.verdict == "fail":
                problems.append(f"Balise {number}, {each.aspect}: {outcome.message}")
                follows = follows or each.subject
        fault = seen.get(
            Step(part="", leu=balise.leu or "", output=balise.output or "", aspect=FAULT)
        )
        if fault and fault.read:
            telegrams[FAULT] = fault.read[0]

    def as_read(balise: Balise) -> dict[str, UserData]:
        return sent[id(balise)]

    if conflicts := group_problems(project, group, as_read):
        problems.insert(0, f"The group is inconsistent: {'; '.join(conflicts)}.")
    looked = Outcome(verdict="fail", read=tuple(dict.fromkeys(evidence)) or None, follows=follows)
    if problems:
        return looked.settled(*problems)
    if unread or group.missing:
        numbers = " and ".join(map(str, group.missing or sorted(unread)))
        why = (
            "cannot be verified: the project has no telegram there"
            if group.missing
            else "was not read"
        )
        return looked.but(verdict="not tested", message=f"Balise {numbers} {why}.")
    return looked.settled()


def judge_loop(judge: Judge, step: Step, outcome: Outcome, key: int) -> Outcome:
    """`outcome` is that of reading the loop's message, and `key` is what its modem uses."""
    if not outcome.read or outcome.doubtful:
        return outcome
    project, announced = judge.project, judge.announced
    loop = project.loops.get(project.leus[step.leu].outputs[step.output].loop or "")
    identity = loop_identity(outcome.read[0])
    keys = announced.get(identity, set()) if identity else set()
    problems = [outcome.message] if outcome.verdict == "fail" else []
    if loop and loop.key != key:
        problems.append(f"The modem uses key {key}, and the project says {loop.key}.")
    if identity is None:
        problems.append("The message does not have a loop's header.")
    elif keys - {key}:
        said = " and ".join(map(str, sorted(keys)))
        problems.append(f"Loop {identity[1]} is announced with key {said}, but sends with {key}.")
    elif announced and not keys and loop:
        problems.append(f"No balise of the project announces loop {identity[1]}.")
    if problems:
        return outcome.but(verdict="fail", message=" ".join(problems))
    if not keys:
        reason = f"The modem uses key {key}, but no packet 134 in the project announces this loop."
        return outcome.but(verdict="not tested", message=reason)
    return outcome.but(message=f"Key {key}, as announced.")
