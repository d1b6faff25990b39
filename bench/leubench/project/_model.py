"""The project: what every LEU, balise and loop is expected to send."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Literal

from leubench.base import InputError, choices, find, quote
from leubench.project._content_hash import content_hash
from leubench.project._lamps import LampPattern
from leubench.project._site.model import Site, Waiver
from leubench.telegram import Layouts, UserData

FAULT = "fault"
DEFAULT = "default"
RESERVED = (FAULT, DEFAULT)
FIXED = "fixed"
DEFAULT_MARK = 254
"""The packet that marks a default telegram."""
"""Stands in the place of an aspect for the one telegram of a fixed balise."""

SignalKind = Literal["main", "distant", "combined", "other"]
BaliseKind = Literal["fixed", "transparent", "unknown"]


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
    lamps_known: bool = True
    """If not, the data only names the aspects, and a person has to set them."""

    def require_lamps(self) -> None:
        if not self.lamps_known:
            raise InputError(
                f"the project does not say which lamps make the aspects of {self.id}, so the bench "
                "can neither set them with relays nor load them into an LEU. Verify with --field "
                "or --readings, or give the lamps in a mapping file: `leubench show` has a draft"
            )

    @property
    def wired_as(self) -> str:
        """The LEU to which the lamps are wired."""
        return self.master or self.id

    @cached_property
    def table(self) -> Mapping[LampPattern, str]:
        """Every lamp pattern that has an aspect."""
        rows = reversed(list(self.aspects.values())) if self.lamps_known else ()
        return {pattern: aspect.name for aspect in rows for pattern in aspect.patterns()}

    @cached_property
    def flashing_inputs(self) -> frozenset[str]:
        return frozenset(lamp for a in self.aspects.values() for lamp in a.lamps.flashing)

    def aspect_of(self, pattern: LampPattern) -> str:
        return self.table.get(pattern, FAULT)


@dataclass(frozen=True)
class Balise:
    """A fixed balise has a telegram; a transparent one has an LEU output.

    With neither, it only keeps the place of a balise that the data does not give.
    """

    fixed: UserData | None = None
    leu: str | None = None
    output: str | None = None
    kind: BaliseKind = "fixed"
    """What holds `fixed`. A table of balises may not say, or may give a default telegram."""
    label: str = ""
    """What the data calls it within its group, where that is not its number."""
    name: str = ""
    """Its own name in the data, such as 429_00501_0."""

    @property
    def missing(self) -> bool:
        return self.fixed is None and self.leu is None


@dataclass(frozen=True)
class Group:
    id: str
    balises: tuple[Balise, ...]
    signal: str | None = None
    position_m: float | None = None

    @property
    def missing(self) -> list[int]:
        """The numbers, from 1, of the balises for which the data gives no telegram."""
        return [number for number, balise in enumerate(self.balises, 1) if balise.missing]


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
    subset_040: bool = False
    """Whether the engineering rules of SUBSET-040 bind it."""
    site: Site | None = None
    waivers: tuple[Waiver, ...] = ()
    problems: tuple[str, ...] = ()
    """What the reader had to leave out or found faulty. The rest of the project is usable."""
    notes: tuple[str, ...] = ()
    """How the reader understood what is not spelt out, and what it passed over."""
    caveats: tuple[str, ...] = ()
    """No faults, but they belong beside a verdict: telegrams that a mapping file leaves out."""
    identities: frozenset[tuple[int, int]] = frozenset()
    """Each NID_C and NID_BG of a design, also where its telegram could not be built."""
    restrictions: frozenset[int] = frozenset()
    """Likewise each NID_TSR."""
    placements: Mapping[str, str] = field(default_factory=dict)
    """Where a design lays each group and which way round, in words."""

    @cached_property
    def content_hash(self) -> str:
        """The SHA-256 of what was understood, whatever the format and the order of the rows.

        Layouts and waivers change no expected bit, and problems name lines, so they stay out.
        """
        leus = [replace(leu, inputs=tuple(sorted(leu.inputs))) for leu in self.leus.values()]
        parts = (self.signals, self.groups, self.loops, self.limits, self.site, len(self.problems))
        return content_hash(({leu.id: leu for leu in leus}, *parts))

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
            return {FIXED: balise.fixed}
        if balise.missing:
            return {}
        return self.leus[balise.leu or ""].outputs[balise.output or ""].telegrams
