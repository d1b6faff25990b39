"""A project as the rules and the test run see it: telegrams decoded once, and things by track."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from leubench.project import (
    DISTANT,
    FAULT,
    MAIN,
    RESERVED,
    Cable,
    Feature,
    Leu,
    Output,
    Placed,
    Post,
    Project,
    Site,
    Train,
)
from leubench.rules._calculations.worked_result import UnknownError, number
from leubench.rules._railway.telegram_content import NOMINAL, REVERSE, Content, read
from leubench.rules._railway.train_message import Message
from leubench.telegram import Telegram, UserData

FIXED = "fixed"
F = TypeVar("F", bound=Feature)
T = TypeVar("T")
K = TypeVar("K")


class Sender(NamedTuple):
    """An LEU's output with an aspect, or else a group's fixed balise by its number from 1."""

    owner: str
    output: str
    aspect: str | None

    def __str__(self) -> str:
        if self.aspect is None:
            return f"group {self.owner}, balise {self.output}"
        return f"{self.owner}, output {self.output}, aspect {self.aspect}"


Source = Callable[[Sender, UserData], UserData | None]
"""Gives what is sent in place of the project's telegram: None for silence."""


class Survey:
    def __init__(self, project: Project, source: Source | None = None) -> None:
        self.project, self._source = project, source
        self.doubts: list[str] = []
        """Why what was just read may not be the whole truth. Whoever reads, empties it."""
        self._neutral = project.site.neutral_fields if project.site else frozenset()
        self._contents: dict[UserData, Content] = {}
        self._messages: dict[tuple[str, str, int, bool], Message] = {}
        self._distinct: dict[tuple[object, ...], Message] = {}
        self._nothing = Message([], NOMINAL, self.doubts)
        self._alone: dict[UserData, list[Message]] = {}
        self._identities: dict[str, tuple[int, int]] = {}
        self._sendable: dict[str, list[str]] = {}
        self._by_track: dict[int, Mapping[str, list[Any]]] = {}

    @property
    def site(self) -> Site:
        if self.project.site is None:
            raise UnknownError("the project has no site data")
        return self.project.site

    @property
    def train(self) -> Train:
        if self.site.train is None:
            raise UnknownError("the site data gives no `train`")
        return self.site.train

    def km(self, sign: int, place: float) -> str:
        """A distance in a direction of travel, as chainage."""
        return f"{number(round(self.site.chainage.at(sign * place), 1))} m"

    def content(self, user_data: UserData) -> Content:
        if (content := self._contents.get(user_data)) is None:
            content = read(user_data, self.project.layouts, self._neutral)
            self._contents[user_data] = content
        return content

    def decoded(self, user_data: UserData) -> Telegram:
        return self.content(user_data).telegram

    def outputs(self) -> Iterator[tuple[Leu, Output]]:
        for leu in self.project.leus.values():
            for output in leu.outputs.values():
                yield leu, output

    @cached_property
    def telegrams(self) -> list[tuple[Sender, Content]]:
        return list(self._telegrams())

    def _telegrams(self) -> Iterator[tuple[Sender, Content]]:
        for leu, output in self.outputs():
            for aspect, telegram in output.telegrams.items():
                yield Sender(leu.id, output.id, aspect), self.content(telegram)
        for group in self.project.groups.values():
            for index, balise in enumerate(group.balises, 1):
                if balise.fixed:
                    yield Sender(group.id, str(index), None), self.content(balise.fixed)

    def feeder(self, group: str) -> Leu | None:
        leus = (b.leu for b in self.project.groups[group].balises if b.leu)
        return next((self.project.leus[leu] for leu in leus), None)

    def identity(self, group: str) -> tuple[int, int]:
        if group not in self._identities:
            telegrams = self.project.telegrams_of(self.project.groups[group].balises[0])
            self._identities[group] = self.content(next(iter(telegrams.values()))).identity
        return self._identities[group]

    def loop_identity(self, loop: str) -> tuple[int, int]:
        feed = self.project.loops[loop]
        telegrams = self.project.leus[feed.leu].outputs[feed.output].telegrams
        return self.content(next(iter(telegrams.values()))).identity

    def _sent(self, sender: Sender, telegram: UserData | None) -> list[Content]:
        if telegram and self._source:
            telegram = self._source(sender, telegram)
        return [self.content(telegram)] if telegram else []

    def message(self, group: str, aspect: str, direction: int, *, infill: bool = False) -> Message:
        key = (group, aspect, direction, infill)
        if key not in self._messages:
            contents, trouble, feeder = [], None, self.feeder(group)
            for index, balise in enumerate(self.project.groups[group].balises, 1):
                if not (balise.leu and balise.output and feeder):
                    contents += self._sent(Sender(group, str(index), None), balise.fixed)
                    continue
                telegram = self.project.telegrams_of(balise).get(aspect)
                if self.project.leus[balise.leu].wired_as != feeder.wired_as:
                    trouble = f"the balises of group {group} follow different signals"
                elif telegram is None:
                    trouble = f"the project gives no {aspect} telegram"
                contents += self._sent(Sender(balise.leu, balise.output, aspect), telegram)
            only = infill and self.site.groups[group].purpose == "infill"
            self._messages[key] = self._shared(contents, direction, infill, only, trouble)
        return self._messages[key]

    def _shared(
        self, contents: list[Content], direction: int, infill: bool, only: bool, trouble: str | None
    ) -> Message:
        """Aspects that send the same telegrams share one message, which is then read once."""
        key = (*map(id, contents), direction, infill, only, trouble)
        if (message := self._distinct.get(key)) is None:
            message = self._distinct[key] = Message(
                contents, direction, self.doubts, infill=infill, only_infill=only, trouble=trouble
            )
        return message

    def alone(self, telegram: UserData) -> list[Message]:
        """One telegram without its group: for both directions, in place and as infill."""
        if telegram not in self._alone:
            content = self.content(telegram)
            self._alone[telegram] = [
                self._nothing
                if content.is_silent(direction, infill)
                else self._shared([content], direction, infill, infill, None)
                for direction in (NOMINAL, REVERSE)
                for infill in (False, True)
            ]
        return self._alone[telegram]

    def loop_message(self, loop: str, aspect: str) -> Message:
        feed = self.project.loops[loop]
        telegram = self.project.leus[feed.leu].outputs[feed.output].telegrams.get(aspect)
        contents = self._sent(Sender(feed.leu, feed.output, aspect), telegram)
        trouble = None if telegram else f"loop {loop} has no telegram for aspect {aspect}"
        return self._shared(contents, NOMINAL, True, True, trouble)

    def post_of(self, group: Placed) -> Post | None:
        return self.site.signals[group.signal] if group.signal else None

    def resting(self, group: Placed) -> str:
        """The aspect that a group sends while no route is set from its signal."""
        feeder, post = self.feeder(group.id), self.post_of(group)
        if feeder is None:
            return FIXED
        images = post.images.items() if post else ()
        stops = (row for row, image in images if image.kind == "stop")
        warnings = (row for row, image in images if image.next == 0)
        return next(stops, None) or next(warnings, FAULT)

    def sendable(self, group: Placed) -> list[str]:
        """Every aspect of a group, with `fault` and `default` where the project gives them."""
        if group.id not in self._sendable:
            feeder, balises = self.feeder(group.id), self.project.groups[group.id].balises
            tables = [self.project.telegrams_of(balise) for balise in balises if balise.leu]
            given = [aspect for aspect in RESERVED if all(aspect in table for table in tables)]
            self._sendable[group.id] = [*feeder.aspects, *given] if feeder else [FIXED]
        return self._sendable[group.id]

    def at_rest(self, group: Placed) -> list[str]:
        """All that a group can send while no route is set from its signal. Only main and distant
        signals depend on a route."""
        post, aspects = self.post_of(group), self.sendable(group)
        if post is None or post.role not in (*MAIN, *DISTANT):
            return aspects
        images = post.images.items()
        if post.role in MAIN:
            clear = {row for row, image in images if image.kind != "stop"}
        else:
            clear = {row for row, image in images if image.next != 0}
        return [aspect for aspect in aspects if aspect not in clear]

    @cached_property
    def loops_of(self) -> Mapping[str, list[Cable]]:
        """By signal."""
        return index(self.site.loops.values(), lambda cable: cable.signal)

    @cached_property
    def infill_of(self) -> Mapping[str, list[Placed]]:
        """By signal."""
        infill = (group for group in self.site.groups.values() if group.purpose == "infill")
        return index(infill, lambda group: group.signal or "")

    def on_track(self, features: Mapping[str, F], track: str) -> list[F]:
        """Of one of the site's tables."""
        if id(features) not in self._by_track:
            self._by_track[id(features)] = index(features.values(), lambda each: each.track)
        return self._by_track[id(features)][track]


def index(items: Iterable[T], key: Callable[[T], K]) -> Mapping[K, list[T]]:
    """Lists by key; a key without items gives an empty one."""
    table: dict[K, list[T]] = defaultdict(list)
    for item in items:
        table[key(item)].append(item)
    return table
