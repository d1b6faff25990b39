"""The order of the steps in the field: one walk along the track."""

from itertools import groupby
from math import inf

from leubench.project import Project
from leubench.verification._entries import Plan
from leubench.verification._steps import Step


def reader_place(project: Project, step: Step) -> tuple[float, int, str, int, str]:
    """Where a step's reader stands, as a key that sorts along the track and then as in the file."""
    output = None if step.group else project.leus[step.leu].outputs[step.output]
    if group := project.groups.get(step.group or (output and output.group) or ""):
        feeds = [(balise.leu, balise.output) for balise in group.balises]
        number = feeds.index((step.leu, step.output)) + 1 if output else int(step.output or 99)
        name = f"balise {number} of group {group.id}"
        at, rank = group.position_m, list(project.groups).index(group.id)
        return (inf if at is None else at), rank, "", number, name
    if loop := project.loops.get((output and output.loop) or ""):
        at = loop.position_m
        return (inf if at is None else at), len(project.groups), loop.id, 0, f"Euroloop {loop.id}"
    rank = len(project.groups) + 1 + list(project.leus).index(step.leu)
    number = list(project.leus[step.leu].outputs).index(step.output)
    what = "Euroloop" if output and output.loop else "balise"
    return inf, rank, "", number, f"the {what} on output {step.output} of {step.leu}"


def walking_order(project: Project, plan: Plan, *, backwards: bool = False) -> Plan:
    """One walk along the track, with all that can be read at a place read there."""
    places = {step: reader_place(project, step) for step in plan.steps}
    walk = sorted((s for s in plan.steps if s.action != "group"), key=places.__getitem__)
    stops = [list(steps) for _, steps in groupby(walk, places.__getitem__)]
    ordered: list[Step] = []
    last_shown: dict[str, str] = {}
    for steps in reversed(stops) if backwards else stops:
        aspects = [step for step in steps if step.required]
        if aspects:
            # The signal stays as it is while the crew walks, which saves a call to the dispatcher.
            wired = project.leus[aspects[0].leu].wired_as
            if last_shown.get(wired) == aspects[-1].aspect:
                aspects.reverse()
            last_shown[wired] = aspects[-1].aspect
        ordered += aspects + [step for step in steps if not step.required]
    ordered += [step for step in plan.steps if step.action == "group"]
    return plan.model_copy(update={"steps": tuple(ordered)})
