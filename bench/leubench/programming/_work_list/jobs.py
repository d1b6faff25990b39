"""The work list: which balise is to hold which telegram, and whether that telegram is fit to."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Literal

from leubench.base import InputError, bounded, choices, find, fold, quote
from leubench.evidence import Claim, some
from leubench.programming._balise_content import identity
from leubench.project import DEFAULT, FAULT, Balise, Project, header_of, unfit_holders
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

    @property
    def title(self) -> str:
        return str(self).replace("group", "Group", 1) if self.group else str(self)

    @classmethod
    def named(cls, text: str) -> "Place":
        """The group and balise in a place as the log has it. Empty for any other place."""
        match = re.fullmatch("group (.*), balise (.*)", text, re.DOTALL)
        return cls(*match.groups()) if match else cls()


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
    fault_unknown: bool = False
    """Its LEU's fault telegram is not in the data, and so may be this one."""

    def takes(self, kind: Kind) -> bool:
        return {self.kind, kind} != {"fixed", "transparent"}

    def problems(self, layouts: Layouts) -> list[str]:
        found = telegram_problems(self.telegram, layouts)
        if "NID_LOOP" in header_of(self.telegram):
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
    scope: str = ""
    """What it was narrowed to, in words."""

    def narrowed(self, **wanted: Sequence[str]) -> "WorkList":
        """Only the places with one of these names for each given field of `Place`."""
        places = every = [*(job.place for job in self.jobs), *self.gaps]
        scope = []
        for field, names in wanted.items():
            known = list(dict.fromkeys(filter(None, (getattr(p, field) for p in places))))
            for name in names:
                if find(name, known) is None:
                    if field == "group" and (group := find(name, self.project.groups)):
                        cause = f"the project gives no usable telegram for group {group}"
                        why = [problem for problem in self.project.problems if group in problem]
                        raise InputError("\n".join([cause, *why]))
                    raise InputError(f"there is no {field} {quote(name)}; {choices(name, known)}")
            if names:
                places = [p for p in places if fold(getattr(p, field)) in map(fold, names)]
                spelt = [find(name, known) or name for name in names]
                scope.append(f"{field.replace('leu', 'LEU')} {some(dict.fromkeys(spelt), ', ')}")
        kept = set(places)
        jobs, gaps = [j for j in self.jobs if j.place in kept], [p for p in self.gaps if p in kept]
        if not jobs:
            cause = f"gives no default telegram for {gaps[0]}" if gaps else "has no balise"
            raise InputError(f"{self.project.name} {cause}, so there is nothing to program")
        groups = {place.group for place in kept}
        missing = [p for p in self.missing if p.group in groups or not any(wanted.values())]
        # The headers of an output or a bare telegram promise a group that the data does not name.
        loose = [job.telegram for job in jobs if job.place.group not in self.project.groups]
        missing += promised(
            loose, [*(job.telegram for job in self.jobs), *sent_by_leus(self.project)]
        )
        words = ", ".join(scope) if len(places) < len(every) else ""
        return replace(self, jobs=jobs, gaps=gaps, missing=missing, scope=words)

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
        """What is wrong with a group is told once, not for each of its balises."""
        layouts = self.project.layouts
        lines = (
            f"group {job.place.group}: {each}"
            if job.place.group and each in job.context
            else f"{job.place}: {each}"
            for job in self.jobs
            for each in job.problems(layouts)
        )
        return list(dict.fromkeys(lines))

    def fitness(self) -> Claim:
        return fitness(self.problems())

    def require_short_names(self) -> None:
        try:
            bounded(self.project.name, "the project's name")
            for job in self.jobs:
                for name in astuple(job.place):
                    bounded(name)
        except ValueError as error:
            raise InputError(str(error), next(iter(self.project.sources), None)) from None


def fitness(problems: Iterable[str]) -> Claim:
    """That the data is fit to be written."""
    if lines := list(dict.fromkeys(problems)):
        return Claim("The data", "refuted", "\n".join(["The data fails its checks.", *lines]))
    return Claim("The data", "proven", "The data passes its checks.")


def left_unread(project: Project, *, essential: bool) -> list[Claim]:
    subject = f"Part of {project.name}"
    claims = [Claim(subject, reason=problem, essential=essential) for problem in project.problems]
    return claims + [Claim(subject, reason=each, essential=False) for each in project.caveats]


def promised(telegrams: Sequence[UserData], others: Iterable[UserData] = ()) -> list[Place]:
    """The balises that these headers' N_TOTAL promise, and for which there is no telegram."""
    present = set(map(identity, [*telegrams, *others])) if telegrams else set()
    lacking = (
        Place(own.group, str(position + 1))
        for telegram in telegrams
        if (own := identity(telegram))
        for position in range(header_of(telegram)["N_TOTAL"] + 1)
        if own._replace(n_pig=position) not in present
    )
    return list(dict.fromkeys(lacking))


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
            unknown = FAULT not in output.telegrams
            jobs.append(Job(place, default, "transparent", default in live, context, unknown))
        else:
            gaps.append(place)
    return WorkList(project, jobs, gaps, missing)


def _places(project: Project) -> Iterator[tuple[Place, Balise, tuple[str, ...]]]:
    wrong = unfit_holders(project)
    for group in project.groups.values():
        context = tuple(wrong[group.id])
        for number, balise in enumerate(group.balises, 1):
            label = balise.label or str(number)
            yield Place(group.id, label, balise.leu or "", balise.output or ""), balise, context
    for leu in project.leus.values():
        for output in leu.outputs.values():
            if not output.group and not output.loop:
                context = tuple(wrong.get((leu.id, output.id), ()))
                yield Place(leu=leu.id, output=output.id), Balise(None, leu.id, output.id), context


def require_approved(project: Project) -> None:
    if learnt := [leu.id for leu in project.leus.values() if leu.observed]:
        raise InputError(
            f"the telegrams of {', '.join(learnt)} were learnt from an LEU and are not approved "
            "data, so they are not written to any device",
            next(iter(project.sources)),
        )


class Refused(Exception):
    """The telegram or the balise is unfit, and nothing was written."""
