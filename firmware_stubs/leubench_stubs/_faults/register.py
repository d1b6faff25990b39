"""The register of faults that a virtual rig can be given."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module

from leubench.base import InputError, choices, find, fold, quote
from leubench.project import Leu as PlannedLeu
from leubench.rig import LeuTable
from leubench_stubs._rig.equipment import Equipment
from leubench_stubs._trackside.leu import Leu

_MODULES = ("leu", "trackside", "rig", "programming")


class Inapplicable(Exception):
    """The site has nothing that this fault could spoil. The text says what it needs."""


@dataclass(frozen=True)
class Target:
    """What a fault is applied to: the first LEU that it fits."""

    equipment: Equipment
    name: str
    arguments: list[str]

    @property
    def leu(self) -> Leu:
        if not self.name:
            raise Inapplicable("a project with an LEU")
        return self.equipment.site.leus[self.name]

    @property
    def planned(self) -> PlannedLeu:
        project = self.equipment.site.project
        assert project, "an LEU comes from a project"
        return project.leus[self.leu.name]

    @property
    def table(self) -> LeuTable:
        table = self.leu.table
        if table is None:
            raise Inapplicable("an LEU with a table")
        return table

    def number(self, usual: float, least: float, most: float) -> float:
        """The number that the user gave, or else the usual one."""
        with suppress(ValueError):
            (text,) = self.arguments or [str(usual)]
            if least <= float(text) <= most:
                return float(text)
        raise Inapplicable(f"one number from {least:g} to {most:g}")

    def inputs(self, count: int) -> list[str]:
        """The inputs that the user named, or else the last ones."""
        known = self.planned.inputs
        names = [find(name, known) for name in self.arguments or known[-count:]]
        if len(set(names)) != count or None in names:
            named = f" called {' and '.join(self.arguments)}" if self.arguments else ""
            raise Inapplicable(f"an LEU with {count} input{'s' * (count > 1)}{named}")
        return [name for name in names if name]


@dataclass(frozen=True)
class _Fault:
    where: str
    argument: str
    found_by: str
    apply: Callable[[Target], None]


_FAULTS: dict[str, _Fault] = {}


def fault(
    where: str, found_by: str = "aspects", argument: str = ""
) -> Callable[[Callable[[Target], None]], Callable[[Target], None]]:
    """Register a function as a fault. Its name and docstring are what `leubench faults` shows."""

    def register(apply: Callable[[Target], None]) -> Callable[[Target], None]:
        _FAULTS[apply.__name__.replace("_", "-")] = _Fault(where, argument, found_by, apply)
        return apply

    return register


def _all() -> dict[str, _Fault]:
    for module in _MODULES:
        import_module(f"{__package__}.{module}")
    return _FAULTS


def catalogue() -> list[dict[str, str]]:
    return [
        {
            "name": name,
            "argument": each.argument,
            "where": each.where,
            "description": each.apply.__doc__ or "",
            "found_by": each.found_by,
        }
        for name, each in _all().items()
    ]


def inject(text: str, equipment: Equipment) -> None:
    """Apply `name` or `name=argument,argument`. A fault that would change nothing is refused."""
    name, _, argument = fold(text).partition("=")
    if name not in _all():
        raise InputError(f"there is no fault {quote(name)}; {choices(name, _all())}")
    if argument and not _all()[name].argument:
        raise InputError(f"the fault {name} takes no argument")
    arguments = [word.strip() for word in argument.split(",")] if argument else []
    for leu in list(equipment.site.leus) or [""]:
        try:
            return _all()[name].apply(Target(equipment, leu, arguments))
        except Inapplicable as error:
            needs = error
    raise InputError(f"the fault {name} needs {needs}")
