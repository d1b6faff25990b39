"""One mapping of a description, checked key by key and turned into the raw values of a Struct."""

import re
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from construct import Struct

from leubench.base import choices, quote
from leubench.telegram._bits import TelegramError
from leubench.telegram._language.field_types import (
    Distance,
    InexactError,
    Opaque,
    Scale,
    Variable,
    plain,
    raw_number,
)
from leubench.telegram._language.packets import CHARACTERS
from leubench.telegram._language.syntax import Repeat, When, keys
from leubench.telegram._language.variables import G_A, Q_GDIR, X_TEXT

Location = tuple[str | int, ...]

_OLDER_NAMES = {
    "V_LOA": "V_EMA",
    "T_LOA": "T_EMA",
    "Q_NVSRBKTRG": "Q_NVSBTSMPERM",
    "NID_STM": "NID_NTC",
}
_COMPUTED = ("N_ITER", "L_TEXT")


class ScaleError(TelegramError):
    """A distance that does not suit the Q_SCALE."""


class Entry:
    """A mapping whose keys may be in any letter case, and whose errors know their place."""

    def __init__(
        self,
        data: object,
        location: Location,
        where: str,
        known: Iterable[str],
        *,
        others: bool = False,
    ) -> None:
        """With `others`, keys that are not `known` are let through, for a first look."""
        self.location = location
        self.where = where
        if not isinstance(data, Mapping):
            raise self.error("should hold `key: value` entries")
        self._data = data
        self._spelt: dict[str, str] = {}
        self._used: set[str] = set()
        names = {name.upper(): name for name in known}
        for key in data:
            upper = str(key).strip().upper()
            name = names.get(upper) or names.get(_OLDER_NAMES.get(upper, ""))
            if name is None and others:
                continue
            if name is None or name in self._spelt:
                cause = f"{name} is given twice" if name else _unknown(str(key), names)
                raise TelegramError(f"{where}: {cause}", (*location, key))
            self._spelt[name] = key

    def __contains__(self, name: str) -> bool:
        return name in self._spelt

    def at(self, name: str) -> Location:
        return (*self.location, self._spelt[name]) if name in self else self.location

    def error(self, cause: str, name: str | None = None) -> TelegramError:
        if name is None:
            return TelegramError(f"{self.where}: {cause}", self.location)
        return TelegramError(f"{self.where} {name}: {cause}", self.at(name))

    def get(self, name: str) -> Any:
        self._used.add(name)
        return self._data[self._spelt[name]] if name in self else None

    def text(self, name: str) -> str:
        if name not in self:
            raise self.error(f"{name} is missing")
        value = self.get(name)
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise self.error("is empty" if value is None else "should be one value", name)
        return str(value)

    def value(self, variable: Variable, scale: int | None = None) -> int:
        text = self.text(variable.name)
        try:
            return variable.read(text, scale)
        except TelegramError as error:
            placed = self.error(str(error), variable.name)
            if isinstance(error, InexactError) and isinstance(variable, Distance):
                raise ScaleError(str(placed), placed.location) from None
            raise placed from None

    def bits(self, name: str) -> str:
        value = self.get(name)
        digits = "".join(value.split()) if isinstance(value, str) else None
        if digits is not None and not digits.strip("01"):
            return digits
        if digits and re.fullmatch("0[xX][0-9A-Fa-f]+", digits):
            return f"{int(digits, 16):0{4 * len(digits) - 8}b}"
        if name not in self:
            raise self.error(f"{name} is missing")
        raise self.error('should be a text of 0 and 1, or of hex digits after "0x"', name)

    def items(self, name: str) -> Sequence[Any]:
        value = self.get(name)
        if value is not None and not isinstance(value, list | tuple):
            raise self.error("should be a list", name)
        return value or ()

    def finish(self) -> None:
        """Refuse what was given but has no place on the wire."""
        for name in self._spelt:
            if name not in self._used:
                raise self.error("is not sent with the other values given here", name)


def _unknown(key: str, names: Mapping[str, str]) -> str:
    if key.upper() in _COMPUTED:
        return f"{key.upper()} is computed; leave it out"
    hint = choices(key.upper(), names)
    for upper, name in names.items():
        hint = re.sub(rf"\b{re.escape(upper)}\b", name, hint)
    return f"unknown key {quote(key)}; {hint}"


class Values:
    """Collects what a Struct builds from. `scale` is the Q_SCALE to take if none is given."""

    def __init__(self, scale: int | None = None) -> None:
        self.scale = scale
        self.scale_is_given = False

    def of(self, body: Struct, entry: Entry, outer: Mapping[str, Any]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        scope = ChainMap(values, dict(outer))
        for item in body.subcons:
            if isinstance(item, When):
                holds = scope[item.variable.name] in item.values
                values[item.name] = self.of(item.body, entry, scope) if holds else None
            elif item is CHARACTERS:
                values[item.name] = _characters(entry, item.name)
            elif isinstance(item, Repeat):
                values[item.name] = self._list(item, entry, scope)
            elif isinstance(item, Opaque):
                values[item.name] = entry.bits(item.name)
            elif item.name in entry:
                values[item.name] = self._given(item, entry)
            else:
                values[item.name] = self._inferred(item, body, entry)
        return values

    def _given(self, variable: Variable, entry: Entry) -> int:
        value = entry.value(variable, self.scale)
        if isinstance(variable, Scale):
            self.scale, self.scale_is_given = value, True
        is_raw = raw_number(entry.text(variable.name)) is not None
        if isinstance(variable, Distance) and is_raw and not self.scale_is_given:
            raise entry.error("a raw distance needs the packet's Q_SCALE", variable.name)
        return value

    def _inferred(self, variable: Variable, body: Struct, entry: Entry) -> int:
        if isinstance(variable, Scale) and self.scale is not None:
            return self.scale
        if variable is Q_GDIR and G_A.name in entry and plain(entry.text(G_A.name)) == "end":
            return 0
        called_for = []
        for item in body.subcons:
            if isinstance(item, When) and item.variable is variable:
                if any(key in entry for key in keys(item.body)):
                    called_for.append(item.values)
            elif isinstance(item, Repeat) and item.times is variable:
                count = len(entry.items(item.name))
                if count > variable.highest:
                    raise entry.error(f"takes at most {variable.highest} entries", item.name)
                return count
        if len(called_for) == 1 and len(called_for[0]) == 1:
            return int(next(iter(called_for[0])))
        if variable.default is None:
            raise entry.error(f"{variable.name} is missing")
        return variable.default

    def _list(self, repeat: Repeat, entry: Entry, scope: Mapping[str, Any]) -> list[Any]:
        items = entry.items(repeat.name)
        if repeat.times is None:
            least, most = repeat.leading, repeat.leading + repeat.counter.highest
        else:
            least = most = (
                repeat.times if isinstance(repeat.times, int) else scope[repeat.times.name]
            )
        if least and repeat.name not in entry:
            raise entry.error(f"{repeat.name} is missing")
        if not least <= len(items) <= most:
            span = f"{least} to {most}" if least < most else least
            raise entry.error(f"takes {span} entries, not {len(items)}", repeat.name)
        result = []
        for index, item in enumerate(items):
            where = f"{entry.where} {repeat.name} #{index + 1}"
            inner = Entry(item, (*entry.at(repeat.name), index), where, keys(repeat.body))
            result.append(self.of(repeat.body, inner, scope))
            inner.finish()
        return result


def _characters(entry: Entry, name: str) -> list[dict[str, int]]:
    text = entry.text(name)
    if strange := [character for character in text if ord(character) > 255]:
        raise entry.error(f"{quote(strange[0])} is not in ISO 8859-1", name)
    if len(text) > 255:
        raise entry.error(f"has {len(text)} characters; the most is 255", name)
    return [{X_TEXT.name: ord(character)} for character in text]
