"""How a rule is declared, and what it can say."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from leubench.project import Cable, Group, Leu, Loop, Placed, Post
from leubench.rules._railway.network import Network

Level = Literal["demanded", "recommended", "note"]
DEMANDED: Level = "demanded"
RECOMMENDED: Level = "recommended"
NOTE: Level = "note"

SURVEY_M = 1.0
"""Places are surveyed to 1 m (7.2.1)."""
_ROUNDING = 1e-6

S = TypeVar("S")


@dataclass(frozen=True)
class Breach:
    message: str
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    level: Level | None = None
    """Where it is not the rule's."""
    object: str | None = None
    """Where it is not the thing that was looked at."""


@dataclass(frozen=True)
class Rule:
    id: str
    clause: str
    text: str
    level: Level
    subjects: Callable[[Network], Iterable[Any]]
    check: Callable[[Network, Any], Iterator[Breach]]


RULES: list[Rule] = []
Check = Callable[[Network, S], Iterator[Breach]]


def rule(
    clause: str, each: Callable[[Network], Iterable[S]], level: Level = DEMANDED
) -> Callable[[Check[S]], Check[S]]:
    """Declare a rule. Its function's name is its id, and its docstring is what reports say of it.

    The function is asked once for each subject. It yields what is wrong, and raises UnknownError
    where the data does not tell.
    """

    def declare(check: Check[S]) -> Check[S]:
        text = " ".join((check.__doc__ or "").split("\n\n")[0].split())
        RULES.append(
            Rule(check.__name__.strip("_").replace("_", "-"), clause, text, level, each, check)
        )
        return check

    return declare


def at_most(what: str, value: float, limit: float, unit: str, **rest: Any) -> Iterator[Breach]:
    if value > limit + _ROUNDING:
        yield Breach(what, value, limit, unit, **rest)


def at_least(what: str, value: float, limit: float, unit: str, **rest: Any) -> Iterator[Breach]:
    if value < limit - _ROUNDING:
        yield Breach(what, value, limit, unit, **rest)


_KINDS = {Post: "signal", Placed: "group", Group: "group", Cable: "loop", Loop: "loop"}


def name_of(subject: Any) -> str:
    """What findings and waivers call it. A tuple is called by its first item."""
    if type(subject) is tuple:
        return name_of(subject[0])
    if kind := _KINDS.get(type(subject)):
        return f"{kind} {subject.id}"
    return subject.id if isinstance(subject, Leu) else str(getattr(subject, "name", subject))
