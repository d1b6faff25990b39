"""The site: where things are, and what trains may do there (ZBMS design rules, 7.2.1).

Positions are true distances in metres, with chainage jumps taken out. `sign` is 1 for the direction
of increasing chainage and -1 for the other. Speeds are in km/h, and gradients in per mille.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from leubench.project._site.aspect_set import AspectSet, Image
from leubench.project._site.chainage import Chainage

Role = Literal[
    "entry",
    "exit",
    "section",
    "block",
    "protection",
    "distant",
    "repeater",
    "crossing light",
    "buffer stop",
]
Release = Literal["loop", "manual", "approach", "infill"]
Danger = Literal["clearance mark", "points", "level crossing", "train", "buffer stop", "other"]
Purpose = Literal["signal", "infill", "calibration", "rack", "temporary", "other"]
Supervision = Literal["continuous", "intermittent"]

MAIN: tuple[Role, ...] = ("entry", "exit", "section", "block", "protection")
DISTANT: tuple[Role, ...] = ("distant", "repeater")


class Stretch(NamedTuple):
    start: float
    end: float
    value: float


@dataclass(frozen=True)
class Train:
    """The longest train with the weakest brakes."""

    length_m: float
    deceleration_ms2: float
    reaction_s: float
    traction_cutoff_s: float = 0
    acceleration_ms2: float = 1
    best_deceleration_ms2: float | None = None
    antenna_m: float = 12.5
    track_brakes: bool = False


@dataclass(frozen=True)
class Parameters:
    release_kmh: float | None
    approach_kmh: float | None
    loop_failure_kmh: float | None
    reduced_kmh: float | None
    shunting_change_kmh: float | None
    acknowledge_s: float
    all_vehicles_equipped: bool


@dataclass(frozen=True)
class Track:
    id: str
    start: float
    end: float
    speed: float
    speeds: Mapping[int, tuple[Stretch, ...]]
    """Lower speeds, by direction."""
    gradients: tuple[Stretch, ...]
    """Rising with the chainage. Empty where they are not given."""
    mixed_gauge: bool


@dataclass(frozen=True)
class Feature:
    """Something that lies along a track."""

    id: str
    track: str
    start: float
    end: float

    def along(self, sign: int) -> tuple[float, float]:
        """Its ends as distances in a direction of travel."""
        return (self.start, self.end) if sign > 0 else (-self.end, -self.start)


@dataclass(frozen=True)
class Points(Feature):
    tip: float
    clearance: float


@dataclass(frozen=True)
class Platform(Feature):
    level_access_aspects: tuple[str, ...]


@dataclass(frozen=True)
class Crossing(Feature):
    lights: tuple[str, ...]
    dwarf_signals: bool


@dataclass(frozen=True)
class Restriction(Feature):
    speed: float
    sign: int
    groups: tuple[str, ...]
    revoked_by: tuple[str, ...]


@dataclass(frozen=True)
class Magnets(Feature):
    sign: int
    warning: bool


@dataclass(frozen=True)
class Cable(Feature):
    """Where a Euroloop lies."""

    signal: str


@dataclass(frozen=True)
class Placed(Feature):
    """Where a balise group lies. `at` is its first balise, and `sign` its nominal direction."""

    at: float
    sign: int
    spacing: float | None
    signal: str | None
    purpose: Purpose
    changes_to: Supervision | None


@dataclass(frozen=True)
class Post:
    """A signal on site, a stopping point of a group signal, or a buffer stop."""

    id: str
    role: Role
    track: str
    at: float
    sign: int
    outside: bool
    """It belongs to a neighbouring project."""
    group: str | None
    aspect_set: AspectSet
    images: Mapping[str, Image]
    """For each aspect of the LEU that feeds its group."""
    follows: str | None
    """The main signal whose LEU feeds this distant signal's group."""
    announces: tuple[str, ...]
    shows: Mapping[str, Image]
    """A distant signal's image for each aspect of its main signal."""
    unannounced: bool
    stop_limit: float
    first_stop: float | None
    target_board: float | None
    danger: float | None
    danger_kind: Danger | None
    simultaneous_moves: bool | None
    overlap_gradient: float | None
    release: frozenset[Release] | None
    release_kmh: float | None
    release_from: float | None
    visible_from: float | None
    group_signal: bool
    shunting_on_proceed: bool


@dataclass(frozen=True)
class Route:
    id: str
    start: Post
    end: Post
    tracks: tuple[Track, ...]
    aspects: tuple[str, ...]
    next: Mapping[str, tuple[str, ...]]
    """For each aspect, those that the signal at the end can show meanwhile."""
    speed_from: float | None
    speed_to: float | None


@dataclass(frozen=True)
class Site:
    gauge: Literal["metre", "standard"]
    chainage: Chainage
    train: Train | None
    parameters: Parameters
    neutral_fields: frozenset[str]
    """Fields of a packet 44 layout that the user declares to have no bearing on the rules."""
    tracks: Mapping[str, Track]
    points: Mapping[str, Points]
    platforms: Mapping[str, Platform]
    crossings: Mapping[str, Crossing]
    racks: Mapping[str, Feature]
    restrictions: Mapping[str, Restriction]
    magnets: Mapping[str, Magnets]
    signals: Mapping[str, Post]
    groups: Mapping[str, Placed]
    loops: Mapping[str, Cable]
    routes: Mapping[str, Route]


@dataclass(frozen=True)
class Waiver:
    """An accepted deviation. With a `value`, it holds only while the finding has that value."""

    rule: str
    object: str
    reason: str
    value: float | None
    source: str
