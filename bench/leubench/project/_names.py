"""Names in a project file, and the references to them."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from leubench.base import Document, Location, bounded, choices, fold, quote, tidy
from leubench.project._lamps import LampPattern


def _pattern(value: object) -> LampPattern:
    words: list[Any] = [] if value is None else value if isinstance(value, list) else [value]
    if not all(isinstance(word, str) for word in words):
        raise ValueError("should name lamps, as in green+orange or [green, orange]")
    return LampPattern.parse("+".join(words))


def _name(text: str) -> str:
    if not tidy(text):
        raise ValueError("a name cannot be empty")
    return bounded(tidy(text))


def _distinct(mapping: Any) -> Any:
    seen: dict[str, str] = {}
    for key in mapping if isinstance(mapping, dict) else ():
        if seen.setdefault(fold(key), key) != key:
            raise ValueError(f"{quote(key)} and {quote(seen[fold(key)])} are the same name")
    return mapping


def _lamp(name: str) -> str:
    if LampPattern.parse(name).steady != {fold(name)}:
        raise ValueError(f"{quote(name)} is not the name of one lamp")
    return bounded(fold(name))


Lamp = Annotated[str, AfterValidator(_lamp)]
Pattern = Annotated[LampPattern, PlainValidator(_pattern)]
Name = Annotated[str, AfterValidator(_name)]
Distinct = BeforeValidator(_distinct)
Positive = Annotated[float, Field(gt=0)]


class Names:
    """Names that a reference may spell in any letter case."""

    def __init__(self, document: Document, what: str, names: Iterable[str]) -> None:
        self._document, self._what = document, what
        self._names = {fold(name): name for name in names}

    def resolve(self, name: str, at: Location) -> str:
        if (known := self._names.get(fold(name))) is None:
            hint = choices(name, self._names.values())
            raise self._document.error(at, f"there is no {self._what} {quote(name)}; {hint}")
        return known
