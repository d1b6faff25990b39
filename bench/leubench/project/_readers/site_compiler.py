"""From the `site` section to the model: equipment, routes, and the whole."""

from collections.abc import Mapping
from itertools import pairwise

from leubench.base import Document, Location, fold, quote
from leubench.project._model import Group, Leu, Loop
from leubench.project._names import Names
from leubench.project._readers.site_schema import SiteEntry
from leubench.project._readers.site_signals import Posts
from leubench.project._readers.site_tracks import SIGNS, Ground
from leubench.project._site.chainage import Position
from leubench.project._site.model import (
    MAIN,
    Cable,
    Crossing,
    Feature,
    Parameters,
    Placed,
    Platform,
    Post,
    Restriction,
    Route,
    Site,
    Track,
    Train,
)


class SiteCompiler:
    def __init__(
        self,
        entry: SiteEntry,
        document: Document,
        leus: Mapping[str, Leu],
        groups: Mapping[str, Group],
        loops: Mapping[str, Loop],
    ) -> None:
        self._entry, self._document = entry, document
        self._leus, self._groups = leus, groups
        self._ground = Ground(entry, document)
        self._signals = Names(document, "signal on site called", entry.signals)
        self._group_names = Names(document, "balise group", groups)
        self._loop_names = Names(document, "Euroloop", loops)
        self._placed = {each.id: each for each in map(self._group, entry.groups)}
        self._placed_names = Names(document, "group on site called", self._placed)
        posts = Posts(entry, document, self._ground, self._feeders())
        self._posts = {name: posts.posts[name] for name in entry.signals}
        self.aspect_sets = list(posts.sets)

    def site(self) -> Site:
        entry, ground = self._entry, self._ground
        return Site(
            gauge=entry.gauge,
            chainage=ground.chainage,
            train=Train(**entry.train.model_dump()) if entry.train else None,
            parameters=Parameters(**entry.parameters.model_dump()),
            neutral_fields=frozenset(map(str.upper, entry.neutral_fields)),
            tracks=ground.tracks,
            points={name: ground.points(name) for name in entry.points},
            platforms=self._platforms(),
            crossings={name: self._crossing(name) for name in entry.level_crossings},
            racks={n: Feature(*ground.stretch("racks", n, r)) for n, r in entry.racks.items()},
            restrictions={name: self._restriction(name) for name in entry.restrictions},
            magnets={name: ground.magnets(name) for name in entry.magnets},
            signals=self._posts,
            groups=self._placed,
            loops={cable.id: cable for cable in map(self._cable, entry.loops)},
            routes={name: self._route(name) for name in entry.routes},
        )

    def _group(self, key: str) -> Placed:
        entry, at = self._entry.groups[key], ("site", "groups", key)
        group = self._groups[self._group_names.resolve(key, at)]
        named = entry.signal or (None if entry.purpose else group.signal)
        signal = named and self._signals.resolve(named, (*at, "signal"))
        post = self._entry.signals[signal] if signal else None
        track_name = entry.track or (post and post.track)
        direction = entry.direction or (post and post.direction)
        if not track_name or not direction:
            raise self._document.error(
                at, f"group {key} needs `signal`, or `track` and `direction`"
            )
        if entry.purpose in ("signal", "infill") and not signal:
            raise self._document.error(at, f"group {key} needs `signal` for its purpose")
        position = entry.position_m
        if group.position_m is not None:
            if position and position.metres != group.position_m:
                cause = f"position_m differs from the {group.position_m:.10g} under `groups`"
                raise self._document.error((*at, "position_m"), cause)
            position = position or Position(group.position_m)
        if position is None:
            raise self._document.error(at, f"group {key} has no position_m")
        track, sign = self._ground.track(track_name, (*at, "track")), SIGNS[direction]
        first = self._ground.place(position, (*at, "position_m"), track)
        last = first + sign * (entry.spacing_m or 0) * (len(group.balises) - 1)
        purpose = entry.purpose or ("signal" if signal else "other")
        if signal and purpose in ("signal", "infill") and any(b.leu for b in group.balises):
            self._must_be_ours(signal, f"group {key}")
        where = (group.id, track.id, min(first, last), max(first, last))
        return Placed(*where, first, sign, entry.spacing_m, signal, purpose, entry.changes_to)

    def _must_be_ours(self, signal: str, what: str) -> None:
        """The rules pass over a neighbour's signal, so none of our telegrams may depend on one."""
        if self._entry.signals[signal].outside:
            cause = f"signal {signal} cannot be `outside`: an LEU of this project feeds its {what}"
            raise self._document.error(("site", "signals", signal, "outside"), cause)

    def _feeders(self) -> dict[str, tuple[str, Leu | None]]:
        feeders: dict[str, tuple[str, Leu | None]] = {}
        for key, placed in zip(self._entry.groups, self._placed.values(), strict=True):
            if placed.purpose == "signal" and placed.signal:
                if placed.signal in feeders:
                    cause = f"signal {placed.signal} already has group {feeders[placed.signal][0]}"
                    raise self._document.error(
                        ("site", "groups", key), f"{cause}; give a `purpose`"
                    )
                leus = (self._leus[b.leu] for b in self._groups[placed.id].balises if b.leu)
                feeders[placed.signal] = placed.id, next(leus, None)
        return feeders

    def _post(self, name: str, at: Location) -> Post:
        return self._posts[self._signals.resolve(name, at)]

    def _cable(self, key: str) -> Cable:
        entry, at = self._entry.loops[key], ("site", "loops", key)
        post = self._post(entry.signal, (*at, "signal"))
        if post.role not in MAIN:
            raise self._document.error((*at, "signal"), f"{post.id} is not a main signal")
        self._must_be_ours(post.id, f"loop {key}")
        ends = self._ground.ends(entry.from_m, entry.to_m, at, self._ground.tracks[post.track])
        return Cable(self._loop_names.resolve(key, at), post.track, *ends, post.id)

    def _platforms(self) -> dict[str, Platform]:
        rows = {row for post in self._posts.values() for row in post.images}
        known = Names(self._document, "aspect called", sorted(rows))
        platforms = {}
        for name, entry in self._entry.platforms.items():
            at = ("site", "platforms", name, "level_access_aspects")
            aspects = tuple(fold(known.resolve(each, at)) for each in entry.level_access_aspects)
            platforms[name] = Platform(*self._ground.stretch("platforms", name, entry), aspects)
        return platforms

    def _crossing(self, name: str) -> Crossing:
        entry, at = self._entry.level_crossings[name], ("site", "level_crossings", name, "light")
        lights = [self._post(light, at) for light in entry.light]
        for light in lights:
            if light.role != "crossing light":
                raise self._document.error(at, f"{light.id} is not a crossing light")
        where = self._ground.stretch("level_crossings", name, entry)
        return Crossing(*where, tuple(light.id for light in lights), entry.dwarf_signals)

    def _restriction(self, name: str) -> Restriction:
        entry, at = self._entry.restrictions[name], ("site", "restrictions", name)
        resolve = self._placed_names.resolve
        return Restriction(
            *self._ground.stretch("restrictions", name, entry),
            entry.speed_kmh,
            SIGNS[entry.direction],
            tuple(resolve(group, (*at, "groups")) for group in entry.groups),
            tuple(resolve(group, (*at, "revoked_by")) for group in entry.revoked_by),
        )

    def _route(self, name: str) -> Route:
        entry, at = self._entry.routes[name], ("site", "routes", name)
        start, end = self._post(entry.start, (*at, "from")), self._post(entry.to, (*at, "to"))
        for key, post in (("from", start), ("to", end)):
            if post.role not in (*MAIN, "buffer stop"):
                raise self._document.error(
                    (*at, key), f"{post.id} is no main signal or buffer stop"
                )
        if start.role == "buffer stop" and start.sign == end.sign:
            raise self._document.error((*at, "from"), f"{start.id} lies beyond its buffer stop")
        if (start.role != "buffer stop" and start.sign != end.sign) or (
            end.sign * (end.at - start.at) <= 0
        ):
            cause = f"{end.id} does not follow {start.id} in its direction of travel"
            raise self._document.error((*at, "to"), cause)
        tracks = tuple(self._ground.track(track, (*at, "tracks")) for track in entry.tracks)
        self._must_join(tracks, start, end, (*at, "tracks"))
        if start.images and not entry.aspects:
            raise self._document.error(at, f"route {name} needs the `aspects` that signal it")
        ours = Names(self._document, f"aspect of signal {start.id} called", start.images)
        theirs = Names(self._document, f"aspect of signal {end.id} called", end.images)
        aspects = tuple(dict.fromkeys(ours.resolve(a, (*at, "aspects")) for a in entry.aspects))
        for aspect in aspects:
            if start.images[aspect].kind == "stop":
                raise self._document.error((*at, "aspects"), f"{quote(aspect)} means stop")
        following = {
            ours.resolve(key, (*at, "next", key)): tuple(
                theirs.resolve(aspect, (*at, "next", key)) for aspect in listed
            )
            for key, listed in entry.next.items()
        }
        first, last = (
            position and self._ground.place(position, (*at, key))
            for key, position in (
                ("speed_from_m", entry.speed_from_m),
                ("speed_to_m", entry.speed_to_m),
            )
        )
        marks = [end.sign * x for x in (start.at, first, last, end.at) if x is not None]
        if marks != sorted(marks) or (first is not None and first in (last, end.at)):
            cause = "speed_from_m and speed_to_m should follow each other within the route"
            raise self._document.error(at, cause)
        return Route(name, start, end, tracks, aspects, following, first, last)

    def _must_join(self, tracks: tuple[Track, ...], start: Post, end: Post, at: Location) -> None:
        if (tracks[0].id, tracks[-1].id) != (start.track, end.track):
            cause = f"the tracks should lead from {start.track} to {end.track}"
            raise self._document.error(at, cause)
        sign, reached = end.sign, end.sign * start.at
        for one, other in pairwise(tracks):
            joint = sign * (other.start if sign > 0 else other.end)
            if not reached <= joint <= sign * (one.end if sign > 0 else one.start) or one is other:
                cause = f"track {other.id} does not start on track {one.id}, ahead of the train"
                raise self._document.error(at, cause)
            reached = joint
