"""The likely cause behind failed steps, from all steps together. No verdict depends on it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from leubench.project import DEFAULT, FAULT, Leu
from leubench.telegram import UserData, decode
from leubench.verification._diagnosis.wiring_faults import Observation, input_faults
from leubench.verification._judging.restrictiveness import effect
from leubench.verification._judging.telegrams import Judge
from leubench.verification._run import Run
from leubench.verification._steps import STILL_CONNECTED, Outcome, Step

_IDENTITY = ("NID_C", "NID_BG", "NID_LOOP", "N_PIG")
_MOST_ALTERNATIVES = 3

_Results = Sequence[tuple[Step, Outcome]]


def diagnose(judge: Judge, run: Run) -> tuple[str, ...]:
    by_leu: dict[str, list[tuple[Step, Outcome]]] = {}
    for step, outcome in run.results():
        if outcome.read is not None and not step.group:
            by_leu.setdefault(step.leu, []).append((step, outcome))
    return tuple(
        f"{name}: {finding}"
        for name, results in by_leu.items()
        if any(outcome.verdict == "fail" for _, outcome in results)
        for finding in _findings(judge, judge.project.leus[name], results)
    )


def _observe(judge: Judge, step: Step, outcome: Outcome) -> Observation:
    expected, read = step.expected, outcome.read or ()
    telling = next((telegram for telegram in read if telegram != expected), next(iter(read), None))
    own = judge.project.leus[step.leu].outputs[step.output].telegrams
    fit = (
        telling in (None, expected)
        or FAULT in own
        or all(
            telling and effect(each, telling, judge.project.layouts) != "less restrictive"
            for each in own.values()
        )
    )
    return Observation(step.lamps, step.aspect, step.output, expected, telling, outcome.signal, fit)


def _findings(judge: Judge, leu: Leu, results: _Results) -> Iterator[str]:
    shown = [_observe(judge, step, outcome) for step, outcome in results if step.action == "show"]
    if not any(seen.wrong for seen in shown):
        yield from _beyond_aspects(leu, results)
        return
    unexplained: list[Observation] = []
    findings = []
    for output in dict.fromkeys(seen.output for seen in shown):
        here = [seen for seen in shown if seen.output == output]
        if finding := _whole_output(judge, leu, output, here):
            findings.append(finding)
        else:
            unexplained += here
    yield from dict.fromkeys(findings)
    if any(seen.wrong for seen in unexplained):
        if not leu.lamps_known:
            yield "The project gives no lamps, so wrong wiring cannot be told from wrong data."
        elif causes := input_faults(leu, unexplained):
            more = " More causes fit: `--plan patterns` narrows them down."
            shown_causes = causes[:_MOST_ALTERNATIVES]
            if any(
                seen.wrong and seen.read and seen.read not in judge.owners for seen in unexplained
            ):
                # They all take a telegram that the project does not have for the fault telegram.
                shown_causes.insert(0, "The LEU's data differs from the project.")
            yield " Or: ".join(shown_causes) + more * (len(causes) > _MOST_ALTERNATIVES)
        else:
            yield from _table_faults(leu, unexplained)


def _identity(telegram: UserData | None) -> tuple[int | None, ...]:
    return tuple(map(decode(telegram).header.get, _IDENTITY)) if telegram else ()


def _whole_output(judge: Judge, leu: Leu, output: str, seen: Sequence[Observation]) -> str | None:
    """A cause that spoils everything on one output."""
    read = {each.read for each in seen}
    own = leu.outputs[output].telegrams
    if not any(each.wrong for each in seen):
        return None
    if read == {None}:
        if any(each.signal for each in seen):
            return f"Output {output} never carries a valid telegram: check the cable and the LEU."
        return (
            f"Output {output} is silent throughout: check the LEU's power, the cable and the probe."
        )
    if read == {own.get(DEFAULT)} and own[DEFAULT] != own.get(FAULT):
        return (
            f"The balise on output {output} sends only its default telegram: its cable is broken."
        )
    if len(read) == 1 and len({each.expected for each in seen}) > 2 and read <= set(own.values()):
        name = judge.name(
            seen[0].read or own[seen[0].aspect], Step(part="", leu=leu.id, output=output)
        )
        return f"Output {output} never changes, and sends {name}: do the lamps reach the LEU?"
    if read & set(own.values()) and all(e.read in own.values() for e in seen if e.read):
        return None
    return _foreign_data(judge, leu, output, [each for each in seen if each.read])


def _foreign_data(judge: Judge, leu: Leu, output: str, seen: Sequence[Observation]) -> str | None:
    wrong = [each for each in seen if each.wrong]
    places = Counter(
        place
        for each in wrong
        if each.read
        for place in {(owner, out) for owner, out, _ in judge.owners.get(each.read, ())}
        if place != (leu.id, output)
    )
    for (owner, other), count in places.most_common(1):
        if count == len(wrong) and owner == leu.id:
            pair = " and ".join(sorted((output, other)))
            return f"Outputs {pair} are swapped: exchange their cables, or check the probes."
        if count == len(wrong) and owner:
            return f"It sends the data of {owner}: the wrong LEU is connected or was loaded."
    if not wrong or any(each.read in judge.owners for each in wrong):
        return None
    if all(_identity(each.read) != _identity(each.expected) for each in wrong):
        return f"Output {output} sends telegrams with another identity: data from another site?"
    if len(wrong) > 1 and len({each.expected for each in wrong}) > 1:
        return (
            f"Output {output} has the right identity but other content: its data may be outdated."
        )
    return None


def _table_faults(leu: Leu, observations: Sequence[Observation]) -> Iterator[str]:
    """The wiring explains nothing, so the table in the LEU is not the project's."""
    wrong = [seen for seen in observations if seen.wrong]
    for output in dict.fromkeys(seen.output for seen in wrong):
        own = leu.outputs[output].telegrams
        sent = {seen.aspect: seen.read for seen in wrong if seen.output == output}
        names = list(sent)
        if len(names) == 2 and [sent[name] for name in reversed(names)] == [own[n] for n in names]:
            pair = " and ".join(names)
            yield f"The telegrams of aspects {pair} are swapped on output {output}: reload it."
        elif names == [FAULT]:
            yield (
                f"On output {output}, lamp patterns without an aspect do not give the project's "
                "fault telegram (ZBMS design rules 6.19 and 6.29)."
            )
        else:
            yield (
                f"On output {output}, the LEU's table differs from the project for aspect "
                f"{', '.join(names)}: no single wiring fault explains it."
            )


def _beyond_aspects(leu: Leu, results: _Results) -> Iterator[str]:
    """Every steady aspect gives its telegram, so table and input wiring are sound."""
    findings: dict[str, None] = {}
    for step, outcome in results:
        if outcome.verdict != "fail":
            continue
        broken = [m.name for m in outcome.measurements if m.verdict == "fail"]
        loop = leu.outputs[step.output].loop
        if broken:
            cause = f"Out of limits, though the data is right: {', '.join(broken)}."
        elif step.action in ("cut", "unpower", "loop") and _follows_default(leu, step, outcome):
            cause = (
                f"The balise on output {step.output} does not follow the LEU: its cable is broken."
            )
        elif outcome.message.startswith(STILL_CONNECTED):
            cause = f"What output {step.output} feeds is wrong even before its cable is cut."
        elif step.action in ("cut", "unpower"):
            cause = (
                f"The loop on output {step.output} goes on sending without its LEU."
                if loop
                else f"The balise on output {step.output} lacks its default telegram: program it."
            )
        elif step.action == "show" and step.expected is None:
            cause = f"On output {step.output}, a pattern without an aspect gives an aspect's data."
        else:
            cause = _BY_ACTION[step.action].format(output=step.output)
        findings[cause] = None
    yield from findings


def _follows_default(leu: Leu, step: Step, outcome: Outcome) -> bool:
    """A step that failed on reading the default telegram read it while the LEU was connected."""
    return (
        step.expected is not None and outcome.read == (step.expected,) and bool(outcome.differences)
    )


_BY_ACTION = {
    "show": "Output {output} has the right data but does not send it properly: see its steps.",
    "fault": "The fault telegram on output {output} is not the project's: reload the table.",
    "change": "Steady aspects are right, but changes between them are not: suspect the firmware.",
    "recover": "It does not come back properly after a loss of power.",
    "crosstalk": "A lamp of another signal reaches one of its inputs: check the wiring.",
    "supply": "It does not work over the whole range of its supply.",
    "loop": "The loop on output {output} does not match its announcement: check the modem's key.",
}
