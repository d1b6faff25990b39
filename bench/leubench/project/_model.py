"""The project: what every LEU, balise and loop is expected to send."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Literal

from leubench.base import InputError, choices, find, quote
from leubench.project._lamps import LampPattern
from leubench.project._site.model import Site, Waiver
from leubench.telegram import Layouts, UserData

FAULT = "fault"
DEFAULT = "default"
RESERVED = (FAULT, DEFAULT)

SignalKind = Literal["main", "distant", "combined", "other"]


@dataclass(frozen=True)
class Signal:
    id: str
    kind: SignalKind
    lamps: tuple[str, ...]
    aspects: Mapping[str, LampPattern]


@dataclass(frozen=True)
class Aspect:
    """One row of an LEU's table: a signal aspect, or one route behind it."""

    name: str
    lamps: LampPattern
    signal_aspect: str
    ignored: frozenset[str] = frozenset()
    """Route criteria whose state makes no difference to this row."""

    def patterns(self) -> Iterator[LampPattern]:
        for count in range(len(self.ignored) + 1):
            for extra in combinations(sorted(self.ignored), count):
                yield self.lamps.plus(set(extra))


@dataclass(frozen=True)
class Output:
    id: str
    telegrams: Mapping[str, UserData]
    """By aspect; `fault` and `default` too, where the project gives them."""
    group: str | None = None
    loop: str | None = None


@dataclass(frozen=True)
class Leu:
    id: str
    inputs: tuple[str, ...]
    aspects: Mapping[str, Aspect]
    outputs: Mapping[str, Output]
    signal: str | None = None
    master: str | None = None
    """The LEU whose inputs this one follows in a cascade."""
    observed: bool = False
    """Its telegrams were learnt from a device, and are not approved data."""

    @property
    def wired_as(self) -> str:
        """The LEU to which the lamps are wired."""
        return self.master or self.id

    @cached_property
    def table(self) -> Mapping[LampPattern, str]:
        """Every lamp pattern that has an aspect."""
        rows = reversed(list(self.aspects.values()))
        return {pattern: aspect.name for aspect in rows for pattern in aspect.patterns()}

    @cached_property
    def flashing_inputs(self) -> frozenset[str]:
        return frozenset(lamp for a in self.aspects.values() for lamp in a.lamps.flashing)

    def aspect_of(self, pattern: LampPattern) -> str:
        return self.table.get(pattern, FAULT)


@dataclass(frozen=True)
class Balise:
    """A fixed balise has a telegram; a transparent one has an LEU output."""

    fixed: UserData | None = None
    leu: str | None = None
    output: str | None = None


@dataclass(frozen=True)
class Group:
    id: str
    balises: tuple[Balise, ...]
    signal: str | None = None
    position_m: float | None = None


@dataclass(frozen=True)
class Loop:
    id: str
    leu: str
    output: str
    key: int
    position_m: float | None = None


@dataclass(frozen=True)
class Limits:
    """What the LEU's maker or the operator demands. What is not given is not judged."""

    switching_ms: float | None = None
    recovery_s: float | None = None
    supply_min_v: float | None = None
    supply_max_v: float | None = None


@dataclass(frozen=True)
class Project:
    name: str
    sources: Mapping[str, str]
    """The SHA-256 of each file that the project was read from, its own first."""
    leus: Mapping[str, Leu]
    layouts: Layouts
    signals: Mapping[str, Signal] = field(default_factory=dict)
    groups: Mapping[str, Group] = field(default_factory=dict)
    loops: Mapping[str, Loop] = field(default_factory=dict)
    limits: Limits = Limits()
    site: Site | None = None
    waivers: tuple[Waiver, ...] = ()

    def select(self, names: Iterable[str]) -> list[Leu]:
        """The LEUs that a user named, or all where none is named."""
        chosen = {}
        for name in names:
            known = find(name, self.leus)
            if known is None:
                raise InputError(
                    f"the project has no LEU {quote(name)}; {choices(name, self.leus)}"
                )
            chosen[known] = self.leus[known]
        return list((chosen or self.leus).values())

    def telegrams_of(self, balise: Balise) -> Mapping[str, UserData]:
        """All that a balise can send, by aspect."""
        if balise.fixed is not None:
            return {"fixed": balise.fixed}
        return self.leus[balise.leu or ""].outputs[balise.output or ""].telegrams
