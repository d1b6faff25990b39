"""From the `site` section to the model: signals, and what their aspects mean."""

from collections.abc import Mapping
from pathlib import Path

from leubench.base import Document, Location, fold, quote
from leubench.project._model import Leu
from leubench.project._names import Names
from leubench.project._readers.site_schema import PostEntry, SiteEntry
from leubench.project._readers.site_tracks import SIGNS, Ground
from leubench.project._site.aspect_set import AspectSet, Image, load_aspect_set
from leubench.project._site.chainage import Position
from leubench.project._site.model import DISTANT, MAIN, Post


class Posts:
    def __init__(
        self,
        site: SiteEntry,
        document: Document,
        ground: Ground,
        feeders: Mapping[str, tuple[str, Leu | None]],
    ) -> None:
        """`feeders` gives each signal's group, and the LEU that feeds it."""
        self._site, self._document, self._ground, self._feeders = site, document, ground, feeders
        self._names = Names(document, "signal on site called", site.signals)
        self.sets: dict[str, AspectSet] = {}
        self._aspect_set(site.aspect_set, ("site", "aspect_set"))
        self.posts: dict[str, Post] = {}
        for name in sorted(site.signals, key=lambda name: site.signals[name].role in DISTANT):
            self.posts[name] = self._post(name, site.signals[name], ("site", "signals", name))

    def _aspect_set(self, name: str, at: Location) -> AspectSet:
        if name not in self.sets:
            try:
                self.sets[name] = load_aspect_set(name, Path(self._document.path).parent)
            except ValueError as error:
                raise self._document.error(at, str(error)) from None
        return self.sets[name]

    def _post(self, name: str, entry: PostEntry, at: Location) -> Post:
        track = self._ground.track(entry.track, (*at, "track"))
        place = self._ground.place(entry.position_m, (*at, "position_m"), track)
        sign = SIGNS[entry.direction]

        def optional(key: str, side: int = 0, of: float = place) -> float | None:
            position: Position | None = getattr(entry, key)
            found = position and self._ground.place(position, (*at, key))
            if found is not None and side * sign * (found - of) < 0:
                cause = f"{key} should lie {'beyond' if side > 0 else 'before'} signal {name}"
                raise self._document.error((*at, key), f"{cause}, in its direction of travel")
            return found

        limit = optional("stop_limit_m")
        limit = place if limit is None else limit
        buffer = entry.role == "buffer stop"
        aspect_set = self._aspect_set(
            entry.aspect_set or self._site.aspect_set, (*at, "aspect_set")
        )
        announces = self._announces(entry, at)
        group, leu = self._feeders.get(name, (None, None))
        follows = next(
            (main for main in announces if leu and self._wired(main) == leu.wired_as), None
        )
        shows = self._shows(entry, announces, aspect_set, at)
        if follows:
            images = {row: shows.get(row, _announcing(i)) for row, i in self._rows(follows).items()}
        else:
            images = self._images(entry, leu, aspect_set, at)
        return Post(
            id=name,
            role=entry.role,
            track=track.id,
            at=place,
            sign=sign,
            outside=entry.outside,
            group=group,
            aspect_set=aspect_set,
            images=images,
            follows=follows,
            announces=announces,
            shows=shows,
            unannounced=entry.unannounced,
            stop_limit=limit,
            first_stop=optional("first_stop_m", -1),
            target_board=optional("target_board_m", -1),
            danger=place if buffer else optional("danger_point_m", 1, limit),
            danger_kind="buffer stop" if buffer else entry.danger_point,
            simultaneous_moves=False if buffer else entry.simultaneous_moves,
            overlap_gradient=entry.overlap_gradient_permille,
            release=None if entry.release is None else frozenset(entry.release),
            release_kmh=entry.release_kmh or self._site.parameters.release_kmh,
            release_from=optional("release_from_m", -1),
            visible_from=optional("visible_from_m", -1),
            group_signal=entry.group_signal,
            shunting_on_proceed=entry.shunting_on_proceed,
        )

    def _rows(self, name: str) -> Mapping[str, Image]:
        return self.posts[name].images

    def _wired(self, name: str) -> str | None:
        leu = self._feeders.get(name, (None, None))[1]
        return leu.wired_as if leu else None

    def _announces(self, entry: PostEntry, at: Location) -> tuple[str, ...]:
        if (entry.role in DISTANT) != bool(entry.announces):
            cause = "`announces` names the main signal of each distant signal, and of no other"
            raise self._document.error((*at, "announces"), cause)
        names = tuple(self._names.resolve(name, (*at, "announces")) for name in entry.announces)
        for name in names:
            main = self._site.signals[name]
            if main.role not in MAIN or main.direction != entry.direction:
                cause = f"{name} is not a main signal of the same direction"
                raise self._document.error((*at, "announces"), cause)
        return names

    def _image(self, aspect_set: AspectSet, name: str, distant: bool, at: Location) -> Image:
        try:
            return aspect_set.image(name, distant=distant)
        except ValueError as error:
            hint = "" if at[-2] in ("images", "shows") else " (`images` maps aspects to images)"
            raise self._document.error(at, f"{error}{hint}") from None

    def _by_row(self, given: Mapping[str, str], leu: Leu, at: Location) -> dict[str, str]:
        """For each aspect of the LEU, the key of `given` that names it or its signal aspect."""
        rows = leu.aspects.values()
        known = Names(self._document, f"aspect of {leu.id} called", [row.name for row in rows])
        keys = {fold(known.resolve(key, (*at, key))): key for key in given}
        found = {r.name: keys.get(fold(r.name)) or keys.get(fold(r.signal_aspect)) for r in rows}
        return {row: key for row, key in found.items() if key}

    def _shows(
        self, entry: PostEntry, mains: tuple[str, ...], aspect_set: AspectSet, at: Location
    ) -> dict[str, Image]:
        here = (*at, "shows")
        images = {k: self._image(aspect_set, v, True, (*here, k)) for k, v in entry.shows.items()}
        leus = [leu for main in mains if (leu := self._feeders.get(main, (None, None))[1])]
        if entry.shows and not leus:
            raise self._document.error(here, "`shows` needs a main signal that has an LEU")
        rows = {fold(name) for leu in leus for name in leu.aspects}
        shows: dict[str, Image] = {}
        for leu in leus:
            own = set(map(fold, leu.aspects))
            given = {k: v for k, v in entry.shows.items() if fold(k) in own or fold(k) not in rows}
            shows |= {row: images[key] for row, key in self._by_row(given, leu, here).items()}
        return shows

    def _images(
        self, entry: PostEntry, leu: Leu | None, aspect_set: AspectSet, at: Location
    ) -> dict[str, Image]:
        if leu is None:
            if entry.images:
                cause = f"no LEU feeds a group of signal {quote(str(at[-1]))}, so it has no aspects"
                raise self._document.error((*at, "images"), cause)
            return {}
        keys, distant = self._by_row(entry.images, leu, (*at, "images")), entry.role in DISTANT
        return {
            row.name: self._image(aspect_set, entry.images[key], distant, (*at, "images", key))
            if (key := keys.get(row.name))
            else self._image(aspect_set, row.signal_aspect, distant, at)
            for row in leu.aspects.values()
        }


def _announcing(main: Image) -> Image:
    """What a distant signal has to say of this image."""
    passable = main.kind in ("proceed", "short route", "occupied")
    return Image(main.name, next=main.speed if passable else 0)
