"""Aspect sets: what each image of a signalling system means, and which lamps make it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from leubench.base import (
    InputError,
    Schema,
    check_version,
    choices,
    find,
    fixture,
    fold,
    load_yaml,
    quote,
    validate,
)
from leubench.project._lamps import LampPattern
from leubench.project._names import Distinct, Name, Pattern, Positive

Kind = Literal["stop", "proceed", "short route", "occupied", "auxiliary", "crossing fault"]
_LINE_SPEED = 1000.0


@dataclass(frozen=True)
class Image:
    name: str
    kind: Kind = "proceed"
    speed: float = inf
    """From this signal on, in km/h."""
    next: float | None = None
    """The speed announced for the next main signal: 0 for a warning, None if it says nothing."""
    lamps: LampPattern | None = None
    parts: "tuple[Image, Image] | None" = None
    """The main and the distant signal's own images, where both stand on one mast."""

    def means_the_same_as(self, other: "Image") -> bool:
        return (self.kind, self.speed, self.next) == (other.kind, other.speed, other.next)

    def allows_more_than(self, other: "Image") -> bool:
        if "stop" in (self.kind, other.kind):
            return self.kind != "stop"
        on_sight = other.kind != "proceed" and self.kind == "proceed"
        return on_sight or self.speed > other.speed or (self.next or 0) > (other.next or 0)


@dataclass(frozen=True)
class AspectSet:
    title: str
    main: Mapping[str, Image]
    distant: Mapping[str, Image]

    def image(self, name: str, *, distant: bool = False) -> Image:
        """`2+warning` is a main signal's image with that of a distant signal on the same mast."""
        table = self.distant if distant else self.main
        if known := find(name, table):
            return table[known]
        first, _, second = name.rpartition("+")
        if not distant and (main := find(first, table)) and (other := find(second, self.distant)):
            parts = table[main], self.distant[other]
            return replace(parts[0], name=name, next=parts[1].next, lamps=None, parts=parts)
        what = f"{'distant' if distant else 'main'} signal image {quote(name)}"
        raise ValueError(f"{self.title} has no {what}; {choices(name, table)}")

    def lamp_failures(self) -> Iterator[tuple[str, Image, str, Image]]:
        """Kind of signal, image, failed lamp, and the more permissive image that is left."""
        for signal, table in (("main", self.main), ("distant", self.distant)):
            by_lamps = {image.lamps: image for image in table.values()}
            for image in table.values():
                for lamp in sorted(image.lamps.lit) if image.lamps else ():
                    left = image.lamps and by_lamps.get(image.lamps.without({lamp}))
                    if left and left.allows_more_than(image):
                        yield signal, image, lamp, left


def _announced(value: object) -> object:
    return _LINE_SPEED if isinstance(value, str) and fold(value) == "line speed" else value


class _ImageEntry(Schema):
    kind: Kind = "proceed"
    lamps: Pattern | None = None
    speed_kmh: Positive | None = None
    next_kmh: Annotated[Annotated[float, Field(ge=0)] | None, BeforeValidator(_announced)] = None


class _SetFile(Schema):
    version: int
    title: Name
    extends: Name | None = None
    main: Annotated[dict[Name, _ImageEntry], Distinct] = {}
    distant: Annotated[dict[Name, _ImageEntry], Distinct] = {}


def packaged_sets() -> list[str]:
    return sorted(path.stem for path in fixture("aspects").glob("*.yaml"))


def is_file_name(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml"))


def load_aspect_set(name: str, folder: Path) -> AspectSet:
    """A packaged set by its name, or a YAML file. An unknown name raises ValueError."""
    if is_file_name(name):
        return _read(folder / name)
    if (known := find(name, packaged_sets())) is None:
        hint = choices(name, packaged_sets())
        raise ValueError(f"there is no aspect set {quote(name)}; {hint} (or name a .yaml file)")
    return _read(fixture("aspects") / f"{known}.yaml")


def _read(path: Path) -> AspectSet:
    document = load_yaml(path)
    check_version(document, 1, "aspect set")
    file = validate(_SetFile, document, document.data)
    base = AspectSet("", {}, {})
    if file.extends:
        if find(file.extends, packaged_sets()) is None:
            cause = f"extends names a packaged set; {choices(file.extends, packaged_sets())}"
            raise document.error(["extends"], cause)
        base = load_aspect_set(file.extends, path.parent)
    result = AspectSet(file.title, _table(base.main, file.main), _table(base.distant, file.distant))
    for name, image in result.distant.items():
        if image.next is None:
            raise document.error(["distant", name], f"distant image {quote(name)} needs next_kmh")
    if not result.main:
        raise InputError("has no main signal image", path)
    return result


def _table(base: Mapping[str, Image], entries: Mapping[str, _ImageEntry]) -> dict[str, Image]:
    table = dict(base)
    for name, entry in entries.items():
        name = find(name, base) or name
        old, given = table.get(name, Image(name)), entry.model_fields_set
        announced = inf if entry.next_kmh == _LINE_SPEED else entry.next_kmh
        table[name] = Image(
            name,
            entry.kind if "kind" in given else old.kind,
            entry.speed_kmh or old.speed,
            announced if "next_kmh" in given else old.next,
            (entry.lamps or LampPattern()) if "lamps" in given else old.lamps,
        )
    return table
