"""One telegram as a source gives it, and what a reader collects on its way."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from leubench.base import InputError, bounded
from leubench.project._lamps import LampPattern
from leubench.project._model import BaliseKind
from leubench.project._readers.mapping import SourceMapping
from leubench.project._readers.office_words import meaning_of
from leubench.telegram import Shaped, TelegramError, UserData, parse, read

_LONG_HEX = re.compile(r"(?<![0-9A-Za-z])(?:0[xX])?[0-9A-Fa-f]{53,}")
_SHORTEST = 36


@dataclass(frozen=True)
class Origin:
    path: Path
    place: str | None = None

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.path, self.place)

    def seen_from(self, other: "Origin") -> str:
        return self.place if self.place and self.path == other.path else str(self)

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.path.name, self.place)))


@dataclass(frozen=True)
class Entry:
    """It is of an LEU's output, or else of a balise in a group, or else only its header tells."""

    origin: Origin
    telegram: UserData | Shaped | None
    leu: str = ""
    aspect: str = ""
    """As it is written."""
    meaning: str = ""
    """`fault`, `default` or `fixed`, where `aspect` is a word for that."""
    output: str = ""
    """Empty where the source does not tell outputs apart."""
    lamps: LampPattern | None = None
    group: str = ""
    balise: str = ""
    kind: BaliseKind = "unknown"
    name: str = ""
    observed: bool = False
    said_dark: bool = False
    """A word says that no lamp is lit. An empty cell may only mean that nobody wrote them down."""
    own_form: bool = False
    """It is from a table with the bench's own headings, whose names are taken at their word."""
    silent: bool = False
    """A reading which says that the reader got nothing."""
    folder: str = ""
    """Of its file, within the source."""

    def __post_init__(self) -> None:
        try:
            for name in (self.leu, self.aspect, self.output, self.group, self.balise, self.name):
                bounded(name)
        except ValueError as error:
            raise self.origin.error(str(error)) from None

    def user_data(self) -> UserData:
        if self.silent:
            raise self.origin.error("says that nothing was read, but not at which place")
        if self.telegram is None:
            raise self.origin.error("the telegram is empty")
        try:
            return unshaped(self.telegram)
        except TelegramError as error:
            raise self.origin.error(str(error)) from None


@dataclass
class Context:
    """What goes with the reading of one source."""

    mapping: SourceMapping
    as_readings: bool = False
    sources: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)
    identities: set[tuple[int, int]] = field(default_factory=set)
    restrictions: set[int] = field(default_factory=set)
    placements: dict[str, str] = field(default_factory=dict)

    def ignored(self, what: str, *, matters: bool) -> None:
        """It matters if it holds a telegram, or should."""
        text = f"{what} is left out, as the mapping file says."
        self.note(text)
        if matters:
            self.caveats.append(text)

    def unread(self, text: str, entry: str) -> None:
        """A problem, with the entry of the mapping file that settles it."""
        self.problems.append(f"{text}. If that is right, say {entry} in {self.mapping.path.name}.")

    def note(self, text: str) -> None:
        self.notes[text] = None

    def meaning_of(self, aspect: str) -> str:
        """`fault`, `default`, `fixed` or nothing, by the mapping file or else by the word."""
        said = self.mapping.look_up("names", self.mapping.file.names, aspect)
        return meaning_of(aspect) if said is None else said.replace("aspect", "")


def unshaped(telegram: UserData | Shaped) -> UserData:
    return telegram if isinstance(telegram, UserData) else parse(telegram.hex)


def same_telegram(one: UserData | Shaped | None, other: UserData | Shaped | None) -> bool:
    try:
        return one == other or bool(one and other and unshaped(one) == unshaped(other))
    except TelegramError:
        return False


def telegrams_within(text: str) -> list[UserData | Shaped]:
    """The telegram that a text is, or those that stand in it as hex among other words."""
    if len(text) < _SHORTEST:
        return []
    words = text.split()
    is_prose = len(words) > 3 and not re.fullmatch(r"[0-9A-Fa-fxX\s]+", text) and len(words[0]) < 16
    for candidates in ([] if is_prose else [text], _LONG_HEX.findall(text)):
        if found := list(filter(None, map(_telegram, candidates))):
            return found
    return []


def _telegram(text: str) -> UserData | Shaped | None:
    try:
        return read(text)
    except TelegramError:
        return None
