"""The work list: which balise is to hold which telegram, and whether that telegram is fit to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from leubench.base import InputError, choices, find, fold, quote
from leubench.programming._content import identity
from leubench.project import DEFAULT, Balise, Output, Project, group_problems
from leubench.telegram import Layouts, UserData, check, decode, load_layouts, shape

Kind = Literal["fixed", "transparent", "unknown"]


@dataclass(frozen=True)
class Place:
    group: str = ""
    balise: str = ""
    leu: str = ""
    output: str = ""

    def __str__(self) -> str:
        if self.group:
            return f"group {self.group}, balise {self.balise}"
        return f"LEU {self.leu}, output {self.output}"


@dataclass(frozen=True)
class Job:
    place: Place
    telegram: UserData
    kind: Kind = "unknown"
    """The type of balise that the place needs."""
    like_an_leu: bool = True
    """An LEU may send this very telegram, as far as is known."""
    context: tuple[str, ...] = ()
    """What is wrong with the telegram in its group."""

    def problems(self, layouts: Layouts) -> list[str]:
        found = telegram_problems(self.telegram, layouts)
        if "NID_LOOP" in decode(self.telegram).header:
            found.append("this is a Euroloop message, not a balise telegram")
        return [*found, *self.context]


def telegram_problems(telegram: UserData, layouts: Layouts) -> list[str]:
    """Against the ETCS language, and against the coding conditions of SUBSET-036."""
    coding = [f"its shaping breaks the {name} condition" for name in check(shape(telegram))]
    return [*map(str, decode(telegram, layouts).problems), *coding]


@dataclass(frozen=True)
class WorkList:
    project: Project
    """Without LEUs or groups, where the telegrams came from elsewhere."""
    jobs: Sequence[Job]
    gaps: Sequence[Place] = ()
    """Transparent balises for which the project gives no default telegram."""
    missing: Sequence[Place] = ()
    """Balises that a group's headers promise, and that the project does not give."""

    def not_whole(self) -> list[str]:
        return [f"The group is not whole: there is no telegram for {p}." for p in self.missing]

    def narrowed(self, **wanted: Sequence[str]) -> "WorkList":
        """Only the places with one of these names for each given field of `Place`."""
        places = [*(job.place for job in self.jobs), *self.gaps]
        for field, names in wanted.items():
            known = list(dict.fromkeys(filter(None, (getattr(p, field) for p in places))))
            for name in names:
                if find(name, known) is None:
                    raise InputError(f"there is no {field} {quote(name)}; {choices(name, known)}")
            if names:
                places = [p for p in places if fold(getattr(p, field)) in map(fold, names)]
        kept = set(places)
        jobs, gaps = [j for j in self.jobs if j.place in kept], [p for p in self.gaps if p in kept]
        if not jobs:
            cause = f"gives no default telegram for {gaps[0]}" if gaps else "has no balise"
            raise InputError(f"{self.project.name} {cause}, so there is nothing to program")
        groups = {place.group for place in kept}
        missing = [p for p in self.missing if p.group in groups or not any(wanted.values())]
        return replace(self, jobs=jobs, gaps=gaps, missing=missing)

    def only(self) -> Job:
        places = [*(job.place for job in self.jobs), *self.gaps]
        if len(places) > 1:
            options = "--group and --balise" if places[0].group else "--leu and --output"
            listed = "; ".join(map(str, places[:8])) + "; ..." * (len(places) > 8)
            raise InputError(
                f"that is {len(places)} balises ({listed}). Choose one with {options}, "
                "or use `balise batch`"
            )
        return self.jobs[0]

    def problems(self) -> list[str]:
        layouts = self.project.layouts
        return [f"{job.place}: {each}" for job in self.jobs for each in job.problems(layouts)]


def no_project(name: str = "", sources: Mapping[str, str] | None = None) -> Project:
    return Project(name, sources or {}, {}, load_layouts([]))


def sent_by_leus(project: Project) -> set[UserData]:
    return {
        telegram
        for leu in project.leus.values()
        for output in leu.outputs.values()
        for aspect, telegram in output.telegrams.items()
        if aspect != DEFAULT
    }


def project_list(project: Project) -> WorkList:
    """The fixed and the default telegrams of a project."""
    live = sent_by_leus(project)
    jobs, gaps, missing = [], [], []
    for place, balise, context in _places(project):
        if fixed := balise.fixed:
            like_an_leu = fixed in live or balise.kind != "fixed"
            jobs.append(Job(place, fixed, balise.kind, like_an_leu, context))
            continue
        if balise.missing:
            missing.append(place)
            continue
        output = project.leus[place.leu].outputs[place.output]
        if default := output.telegrams.get(DEFAULT):
            context += tuple(_strange_default(output))
            jobs.append(Job(place, default, "transparent", default in live, context))
        else:
            gaps.append(place)
    return WorkList(project, jobs, gaps, missing)


def _places(project: Project) -> Iterator[tuple[Place, Balise, tuple[str, ...]]]:
    for group in project.groups.values():
        context = tuple(group_problems(project, group, project.telegrams_of))
        for number, balise in enumerate(group.balises, 1):
            label = balise.label or str(number)
            yield Place(group.id, label, balise.leu or "", balise.output or ""), balise, context
    for leu in project.leus.values():
        for output in leu.outputs.values():
            if not output.group and not output.loop:
                yield Place(leu=leu.id, output=output.id), Balise(None, leu.id, output.id), ()


def _strange_default(output: Output) -> Iterator[str]:
    own = identity(output.telegrams[DEFAULT])
    fed = {identity(sent) for aspect, sent in output.telegrams.items() if aspect != DEFAULT}
    if own and own not in fed:
        others = " or ".join(sorted(map(str, fed)))
        yield f"the default telegram has {own}, but the LEU sends {others}"


def require_approved(project: Project) -> None:
    if learnt := [leu.id for leu in project.leus.values() if leu.observed]:
        raise InputError(
            f"the telegrams of {', '.join(learnt)} were learnt from an LEU and are not approved "
            "data, so they are not written to any device",
            next(iter(project.sources)),
        )


class Refused(Exception):
    """The telegram or the balise is unfit, and nothing was written."""
