"""From the `site` section to the model: tracks, and what lies along them."""

from collections.abc import Iterable
from itertools import pairwise

from leubench.base import Document, Location
from leubench.project._names import Names
from leubench.project._readers.site_schema import SiteEntry, StretchEntry, TrackEntry
from leubench.project._site.chainage import Chainage, Position
from leubench.project._site.model import Magnets, Points, Stretch, Track

SIGNS = {"increasing": 1, "decreasing": -1}


class Ground:
    """The tracks. It turns positions into true distances, and refuses those off their track."""

    def __init__(self, entry: SiteEntry, document: Document) -> None:
        self._entry, self._document = entry, document
        try:
            self.chainage = Chainage([(jump.from_m, jump.to_m) for jump in entry.chainage_jumps])
        except ValueError as error:
            raise document.error(("site", "chainage_jumps"), str(error)) from None
        self._names = Names(document, "track", entry.tracks)
        self.tracks = {name: self._track(name, track) for name, track in entry.tracks.items()}

    def track(self, name: str, at: Location) -> Track:
        return self.tracks[self._names.resolve(name, at)]

    def place(self, position: Position, at: Location, track: Track | None = None) -> float:
        try:
            distance = self.chainage.distance(position)
        except ValueError as error:
            raise self._document.error(at, str(error)) from None
        if track:
            self.must_hold(track.id, track.start, track.end, [distance], at)
        return distance

    def must_hold(
        self, track: str, start: float, end: float, places: Iterable[float], at: Location
    ) -> None:
        for place in places:
            if not start <= place <= end:
                said, low, high = (f"{self.chainage.at(x):.10g}" for x in (place, start, end))
                cause = f"{said} m is not on track {track}, which runs from {low} to {high} m"
                raise self._document.error(at, cause)

    def ends(
        self, start: Position, end: Position, at: Location, track: Track | None = None
    ) -> tuple[float, float]:
        one, other = (
            self.place(start, (*at, "from_m"), track),
            self.place(end, (*at, "to_m"), track),
        )
        if one == other:
            raise self._document.error((*at, "to_m"), "from_m and to_m are the same place")
        return min(one, other), max(one, other)

    def stretch(
        self, section: str, name: str, entry: StretchEntry
    ) -> tuple[str, str, float, float]:
        at = ("site", section, name)
        track = self.track(entry.track, (*at, "track"))
        return name, track.id, *self.ends(entry.from_m, entry.to_m, at, track)

    def points(self, name: str) -> Points:
        entry, at = self._entry.points[name], ("site", "points", name)
        track = self.track(entry.track, (*at, "track"))
        tip = self.place(entry.tip_m, (*at, "tip_m"), track)
        mark = self.place(entry.clearance_m, (*at, "clearance_m"))
        return Points(name, track.id, min(tip, mark), max(tip, mark), tip, mark)

    def magnets(self, name: str) -> Magnets:
        entry, at = self._entry.magnets[name], ("site", "magnets", name)
        track = self.track(entry.track, (*at, "track"))
        place = self.place(entry.position_m, (*at, "position_m"), track)
        return Magnets(name, track.id, place, place, SIGNS[entry.direction], entry.warning)

    def _track(self, name: str, entry: TrackEntry) -> Track:
        at = ("site", "tracks", name)
        start, end = self.ends(entry.from_m, entry.to_m, at)
        speeds: dict[int, tuple[Stretch, ...]] = {1: (), -1: ()}
        for index, speed in enumerate(entry.speeds):
            here = (*at, "speeds", index)
            ends = self.ends(speed.from_m, speed.to_m, here)
            self.must_hold(name, start, end, ends, here)
            if speed.speed_kmh > entry.speed_kmh:
                cause = f"is above the track's {entry.speed_kmh:g} km/h; list only lower speeds"
                raise self._document.error((*here, "speed_kmh"), f"speed_kmh {cause}")
            for sign in [SIGNS[speed.direction]] if speed.direction else [1, -1]:
                speeds[sign] += (Stretch(*ends, speed.speed_kmh),)
        gradients = self._gradients(entry, start, end, (*at, "gradients"))
        return Track(name, start, end, entry.speed_kmh, speeds, gradients, entry.mixed_gauge)

    def _gradients(
        self, entry: TrackEntry, start: float, end: float, at: Location
    ) -> tuple[Stretch, ...]:
        if entry.gradient_permille is not None:
            if entry.gradients:
                raise self._document.error(at, "give either gradient_permille or gradients")
            return (Stretch(start, end, entry.gradient_permille),)
        changes = [self.place(g.from_m, (*at, index)) for index, g in enumerate(entry.gradients)]
        spans = list(pairwise([*changes, end]))
        if changes and (changes[0] != start or any(one >= other for one, other in spans)):
            cause = "gradients start at the track's lower end, and go up the chainage within it"
            raise self._document.error(at, cause)
        return tuple(
            Stretch(*span, g.permille) for span, g in zip(spans, entry.gradients, strict=True)
        )
