"""The `site` and `waivers` sections of the project file, as they are written."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, PlainValidator

from leubench.base import Schema
from leubench.project._names import Distinct, Name, Positive
from leubench.project._site.chainage import Position
from leubench.project._site.model import Danger, Purpose, Release, Role, Supervision

Metres = Annotated[Position, PlainValidator(Position.parse)]
Direction = Literal["increasing", "decreasing"]
Speed = Annotated[float, Field(gt=0, le=400)]
Seconds = Annotated[float, Field(ge=0, le=60)]
Permille = Annotated[float, Field(ge=-500, le=500)]
Listed = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
NameList = Annotated[list[Name], Listed]


class JumpEntry(Schema):
    from_m: float
    to_m: float


class TrainEntry(Schema):
    length_m: Annotated[float, Field(gt=0, le=2000)]
    deceleration_ms2: Annotated[float, Field(ge=0.05, le=5)]
    reaction_s: Seconds
    traction_cutoff_s: Seconds = 0
    acceleration_ms2: Annotated[float, Field(ge=0.05, le=5)] = 1
    best_deceleration_ms2: Annotated[float, Field(ge=0.05, le=5)] | None = None
    antenna_m: Annotated[float, Field(ge=0, le=50)] = 12.5
    track_brakes: bool = False


class ParametersEntry(Schema):
    release_kmh: Speed | None = None
    approach_kmh: Speed | None = None
    loop_failure_kmh: Speed | None = None
    reduced_kmh: Speed | None = None
    shunting_change_kmh: Speed | None = None
    acknowledge_s: Seconds = 5
    all_vehicles_equipped: bool = False


class SpeedEntry(Schema):
    from_m: Metres
    to_m: Metres
    speed_kmh: Speed
    direction: Direction | None = None


class GradientEntry(Schema):
    from_m: Metres
    permille: Permille


class TrackEntry(Schema):
    from_m: Metres
    to_m: Metres
    speed_kmh: Speed
    speeds: list[SpeedEntry] = []
    gradient_permille: Permille | None = None
    gradients: list[GradientEntry] = []
    mixed_gauge: bool = False


class PointsEntry(Schema):
    track: Name
    tip_m: Metres
    clearance_m: Metres


class StretchEntry(Schema):
    track: Name
    from_m: Metres
    to_m: Metres


class PlatformEntry(StretchEntry):
    level_access_aspects: NameList = []


class CrossingEntry(StretchEntry):
    light: NameList = []
    dwarf_signals: bool = False


class RestrictionEntry(StretchEntry):
    speed_kmh: Speed
    groups: Annotated[NameList, Field(min_length=1)]
    revoked_by: NameList = []
    direction: Direction


class MagnetEntry(Schema):
    track: Name
    position_m: Metres
    direction: Direction
    warning: bool = False


class PostEntry(Schema):
    role: Role
    track: Name
    position_m: Metres
    direction: Direction
    outside: bool = False
    aspect_set: Name | None = None
    images: Annotated[dict[Name, Name], Distinct] = {}
    announces: NameList = []
    shows: Annotated[dict[Name, Name], Distinct] = {}
    unannounced: bool = False
    stop_limit_m: Metres | None = None
    first_stop_m: Metres | None = None
    target_board_m: Metres | None = None
    danger_point_m: Metres | None = None
    danger_point: Danger | None = None
    simultaneous_moves: bool | None = None
    overlap_gradient_permille: Permille | None = None
    release: Annotated[list[Release], Listed] | None = None
    release_kmh: Speed | None = None
    release_from_m: Metres | None = None
    visible_from_m: Metres | None = None
    group_signal: bool = False
    shunting_on_proceed: bool = False


class PlacedEntry(Schema):
    signal: Name | None = None
    track: Name | None = None
    direction: Direction | None = None
    position_m: Metres | None = None
    spacing_m: Positive | None = None
    purpose: Purpose | None = None
    changes_to: Supervision | None = None


class CableEntry(Schema):
    signal: Name
    from_m: Metres
    to_m: Metres


class RouteEntry(Schema):
    start: Name = Field(alias="from")
    to: Name
    tracks: Annotated[NameList, Field(min_length=1)]
    aspects: NameList = []
    next: Annotated[dict[Name, NameList], Distinct] = {}
    speed_from_m: Metres | None = None
    speed_to_m: Metres | None = None


class SiteEntry(Schema):
    gauge: Literal["metre", "standard"] = "metre"
    aspect_set: Name
    train: TrainEntry | None = None
    parameters: ParametersEntry = ParametersEntry()
    chainage_jumps: list[JumpEntry] = []
    neutral_fields: NameList = []
    tracks: Annotated[dict[Name, TrackEntry], Distinct, Field(min_length=1)]
    points: Annotated[dict[Name, PointsEntry], Distinct] = {}
    platforms: Annotated[dict[Name, PlatformEntry], Distinct] = {}
    level_crossings: Annotated[dict[Name, CrossingEntry], Distinct] = {}
    racks: Annotated[dict[Name, StretchEntry], Distinct] = {}
    restrictions: Annotated[dict[Name, RestrictionEntry], Distinct] = {}
    magnets: Annotated[dict[Name, MagnetEntry], Distinct] = {}
    signals: Annotated[dict[Name, PostEntry], Distinct] = {}
    groups: Annotated[dict[Name, PlacedEntry], Distinct] = {}
    loops: Annotated[dict[Name, CableEntry], Distinct] = {}
    routes: Annotated[dict[Name, RouteEntry], Distinct] = {}


class WaiverEntry(Schema):
    rule: Name
    object: Name
    reason: Name
    value: float | None = None


class WaiverFile(Schema):
    version: int
    waivers: list[WaiverEntry]
