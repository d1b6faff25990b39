"""One mapping of a description or a layout file, checked key by key."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from leubench.base import choices, quote
from leubench.telegram._bits import TelegramError
from leubench.telegram._language.field_types import InexactError, Variable
from leubench.telegram._language.syntax import Keys
from leubench.telegram._language.variable_kinds import Distance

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

    __slots__ = ("_spelt", "given", "location", "used", "where")

    def __init__(
        self, data: object, location: Location, where: str, known: Keys, *, others: bool = False
    ) -> None:
        """With `others`, keys that are not `known` are let through, for a first look."""
        self.location = location
        self.where = where
        self.used: set[str] = set()
        self._spelt: dict[str, str] = {}
        self.given: Mapping[str, Any]
        """The values under their keys' own spelling."""
        if isinstance(data, dict) and known.exact.issuperset(data):
            self.given = data
        elif isinstance(data, Mapping):
            self._respell(data, known.by_upper, others)
            self.given = {name: data[key] for name, key in self._spelt.items()}
        else:
            raise self.error("should hold `key: value` entries")

    def _respell(self, data: Mapping[Any, Any], names: Mapping[str, str], others: bool) -> None:
        for key in data:
            upper = str(key).strip().upper()
            name = names.get(upper) or names.get(_OLDER_NAMES.get(upper, ""))
            if name is None and others:
                continue
            if name is None or name in self._spelt:
                cause = f"{name} is given twice" if name else _unknown(str(key), names)
                raise TelegramError(f"{self.where}: {cause}", (*self.location, key))
            self._spelt[name] = key

    def __contains__(self, name: str) -> bool:
        return name in self.given

    def at(self, name: str) -> Location:
        if name not in self.given:
            return self.location
        return (*self.location, self._spelt.get(name, name))

    def error(self, cause: str, name: str | None = None) -> TelegramError:
        if name is None:
            return TelegramError(f"{self.where}: {cause}", self.location)
        return TelegramError(f"{self.where} {name}: {cause}", self.at(name))

    def get(self, name: str) -> Any:
        self.used.add(name)
        return self.given.get(name)

    def text(self, name: str) -> str:
        value = self.get(name)
        if type(value) is str:
            return value
        if name not in self.given:
            raise self.error(f"{name} is missing")
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise self.error("is empty" if value is None else "should be one value", name)
        return str(value)

    def value(self, variable: Variable, scale: int | None = None) -> int:
        text = self.text(variable.name)
        try:
            return variable.read(text, scale)
        except TelegramError as error:
            raise self.placed(error, variable) from None

    def placed(self, error: TelegramError, variable: Variable) -> TelegramError:
        """What a variable said of its value, with the place."""
        placed = self.error(str(error), variable.name)
        if isinstance(error, InexactError) and isinstance(variable, Distance):
            return ScaleError(str(placed), placed.location)
        return placed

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
        if value is not None and not isinstance(value, (list, tuple)):
            raise self.error("should be a list", name)
        return value or ()

    def finish(self) -> None:
        """Refuse what was given but has no place on the wire."""
        if not self.used.issuperset(self.given):
            name = next(name for name in self.given if name not in self.used)
            raise self.error("is not sent with the other values given here", name)


def _unknown(key: str, names: Mapping[str, str]) -> str:
    if key.upper() in _COMPUTED:
        return f"{key.upper()} is computed; leave it out"
    hint = choices(key.upper(), names)
    for upper, name in names.items():
        hint = re.sub(rf"\b{re.escape(upper)}\b", name, hint)
    return f"unknown key {quote(key)}; {hint}"
