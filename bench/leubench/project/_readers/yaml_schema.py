"""The YAML project file, format version 1, as it is written."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from leubench.base import Schema
from leubench.project._model import SignalKind
from leubench.project._names import Distinct, Lamp, Name, Pattern, Positive
from leubench.project._readers.site_schema import SiteEntry, WaiverEntry

VERSION = 1
MAX_CRITERIA = 8


class SignalEntry(Schema):
    kind: SignalKind = "main"
    lamps: list[Lamp]
    aspects: Annotated[dict[Name, Pattern], Distinct, Field(min_length=1)]


class RouteEntry(Schema):
    aspect: Name
    criteria: Pattern


class OutputEntry(Schema):
    telegrams: Annotated[dict[Name, Any], Distinct]


class LeuEntry(Schema):
    signal: Name | None = None
    master: Name | None = None
    inputs: list[Lamp] | None = None
    routes: Annotated[dict[Name, RouteEntry], Distinct] = {}
    outputs: Annotated[dict[Name, OutputEntry], Distinct, Field(min_length=1)]

    @model_validator(mode="after")
    def _one_source(self) -> "LeuEntry":
        if (self.signal is None) == (self.master is None):
            raise ValueError("needs either `signal`, or `master` for a cascaded LEU")
        if self.master and (self.inputs or self.routes):
            raise ValueError("a cascaded LEU takes its inputs and routes from its master")
        return self


class BaliseEntry(Schema):
    fixed: Any = None
    leu: Name | None = None
    output: Name | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> "BaliseEntry":
        given = (self.fixed is not None, self.leu is not None, self.output is not None)
        if given not in ((True, False, False), (False, True, True)):
            raise ValueError("a balise has either `fixed` (its telegram), or `leu` and `output`")
        return self


class GroupEntry(Schema):
    signal: Name | None = None
    position_m: float | None = None
    header: dict[str, str] = {}
    balises: Annotated[list[BaliseEntry], Field(min_length=1, max_length=8)]


class LoopEntry(Schema):
    leu: Name
    output: Name
    key: Annotated[int, Field(ge=0, le=15)]
    position_m: float | None = None
    header: dict[str, str] = {}


class LimitsEntry(Schema):
    switching_ms: Positive | None = None
    recovery_s: Positive | None = None
    supply_min_v: Positive | None = None
    supply_max_v: Positive | None = None

    @model_validator(mode="after")
    def _in_order(self) -> "LimitsEntry":
        if self.supply_max_v and (self.supply_min_v or 0) > self.supply_max_v:
            raise ValueError("supply_min_v is above supply_max_v")
        return self


class ProjectFile(Schema):
    version: int
    name: Name | None = None
    layouts: list[str] = []
    header: dict[str, str] = {}
    limits: LimitsEntry = LimitsEntry()
    subset_040: Literal["advice", "demanded"] = "advice"
    templates: Any = None
    signals: Annotated[dict[Name, SignalEntry], Distinct] = {}
    leus: Annotated[dict[Name, LeuEntry], Distinct] = {}
    groups: Annotated[dict[Name, GroupEntry], Distinct] = {}
    loops: Annotated[dict[Name, LoopEntry], Distinct] = {}
    site: SiteEntry | None = None
    waivers: list[WaiverEntry] = []
