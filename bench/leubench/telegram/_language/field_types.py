"""A variable of the ETCS language: its bits, and its values as engineers write them."""

import copy
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, Literal, Self

from construct import Construct

from leubench.base import choices, quote
from leubench.telegram._bits import TelegramError

Effect = Literal["less restrictive", "more restrictive", "neutral", "unknown"]
LESS: Effect = "less restrictive"
MORE: Effect = "more restrictive"
NEUTRAL: Effect = "neutral"
UNKNOWN: Effect = "unknown"

_RAW = re.compile(r"raw\s*([0-9]{1,20})", re.IGNORECASE)
_NUMBER = re.compile(r"([+-]?[0-9]{1,20})(?:([.,])([0-9]{1,6}))?\s*([^0-9.,].*)?")
_THOUSANDS = re.compile(r"(?<=[0-9])['’](?=[0-9]{3})")
_UNIT_SPELLINGS = {
    "kmh": "km/h",
    "kph": "km/h",
    "permille": "‰",
    "promille": "‰",
    "o/oo": "‰",
    "m/s2": "m/s²",
    "day": "days",
}


@lru_cache(maxsize=1024)
def plain(text: str) -> str:
    """A name without its letter case and separators."""
    return "".join(text.casefold().replace("_", " ").split())


def _unit(text: str) -> str:
    return _UNIT_SPELLINGS.get(plain(text), plain(text))


@lru_cache(maxsize=1024)
def raw_number(text: str) -> int | None:
    """The number in `raw 125`, the spelling that passes over every check but the width."""
    match = _RAW.fullmatch(text.strip())
    return int(match[1]) if match else None


class InexactError(TelegramError):
    """A number that its variable cannot hold, though it might at another scale."""


class Variable(Construct):  # type: ignore[misc]
    """An unsigned number on the wire. Above `highest`, a value without a name is spare.

    `higher` is what a larger quantity means for safety, where that is certain. A variable that
    is `implied` only announces the fields behind it, so that a description can leave it out.
    """

    def __init__(
        self,
        name: str,
        bits: int,
        names: Mapping[int, str] | None = None,
        *,
        highest: int | None = None,
        unit: str = "",
        step: str = "1",
        offset: str = "0",
        signed: bool = False,
        default: int | None = None,
        higher: Effect = UNKNOWN,
        implied: bool = False,
        meaning: str | None = None,
    ) -> None:
        super().__init__()
        self.name: str = name
        self.label = name
        self.bits = bits
        self.names = names or {}
        self.highest = (1 << bits) - 1 if highest is None else highest
        self.unit = unit
        self.step = Decimal(step)
        self.offset = Decimal(offset)
        self.signed = signed
        self.default = default
        self.higher = higher
        self.implied = implied
        self.meaning = meaning

    is_framing = False
    """It says only how to read other fields, as a scale or a length does."""

    def keyed(self, key: str) -> Self:
        """The same variable under another key, for a packet that holds it twice."""
        twin = copy.copy(self)
        twin.name = key
        twin.__dict__.pop("_ratios", None)  # a layout may give it other steps
        return twin

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        return stream.take(self)

    def is_spare(self, value: int) -> bool:
        return value > self.highest and value not in self.names

    @cached_property
    def json_pair(self) -> str:
        """`[name, value]` in JSON, with `%s` for the value."""
        return f"[{json.dumps(self.label)}, %s]"

    def complaint(self, value: int) -> str:
        """What is wrong with a spare value."""
        return f"{self.label} has the spare value {value}"

    def step_at(self, scale: int | None) -> Decimal | None:
        return self.step

    def quantity(self, value: int, scale: int | None) -> Decimal | None:
        step = self.step_at(scale)
        if value > self.highest or value in self.names or step is None:
            return None
        if self.signed and value >> self.bits - 1:
            value -= 1 << self.bits
        return value * step + self.offset

    def show(self, value: int, scale: int | None = None) -> str:
        if value in self.names:
            return self.names[value]
        quantity = self.quantity(value, scale)
        return f"raw {value}" if quantity is None else self._spell(quantity)

    def _spell(self, quantity: Decimal) -> str:
        return f"{quantity.normalize():f} {self.unit}".rstrip()

    def read(self, text: str, scale: int | None = None) -> int:
        """The raw value that `text` spells exactly. A bare number is in the unit, if any."""
        value = self._by_name.get(text)
        if value is not None:
            return value
        digits = text.removesuffix(self._unit_suffix)
        if digits.isdecimal() and digits.isascii() and len(digits) < 10 and scale in self._ratios:
            numerator, denominator = self._ratios[scale]
            value, left = divmod(int(digits) * denominator, numerator)
            if not left and value <= self.highest and value not in self.names:
                return value
        return self._read_any_spelling(text, scale)

    @cached_property
    def _by_name(self) -> dict[str, int]:
        return {name: value for value, name in self.names.items()}

    @cached_property
    def _unit_suffix(self) -> str:
        return f" {self.unit}"

    @cached_property
    def _ratios(self) -> Mapping[int | None, tuple[int, int]]:
        """The step as a fraction, by scale, where a whole number needs only to be divided by it."""
        return {} if self.signed or self.offset else {None: self.step.as_integer_ratio()}

    def _read_any_spelling(self, text: str, scale: int | None) -> int:
        if (value := raw_number(text)) is not None:
            if value >> self.bits:
                raise TelegramError(f"{value} does not fit into {self.bits} bits")
            return value
        spellings = (plain(text), plain(text + self.unit))
        for value, name in self.names.items():
            if plain(name) in spellings:
                return value
        return self._number(text.strip(), scale)

    def _number(self, text: str, scale: int | None) -> int:
        match = _NUMBER.fullmatch(_THOUSANDS.sub("", text))
        if self.highest < 0:
            if match and not self.unit and text.isdecimal() and int(text) in self.names:
                return int(text)
            raise TelegramError(f"{quote(text)} is unknown; {choices(text, self.names.values())}")
        if not match:
            wanted = [f"a number in {self.unit}" if self.unit else "a number", *self.names.values()]
            raise TelegramError(f"{quote(text)} is not {' or '.join(wanted)}")
        return self._steps(self._in_unit(match, scale), text, scale)

    def _in_unit(self, match: re.Match[str], scale: int | None) -> Decimal:
        whole, mark, fraction, unit = match.groups("")
        number = Decimal(f"{whole}.{fraction}")
        if self.unit == "m" and _unit(unit) == "km":
            return number * 1000
        if unit and _unit(unit) != _unit(self.unit):
            wanted = f"is not in {self.unit}" if self.unit else "should be a plain number"
            raise TelegramError(f"{quote(match[0])} {wanted}")
        coarse = not ((self.step_at(scale) or 1) * 100 % 1 or self.offset * 100 % 1)
        if len(fraction) == 3 and int(whole) and (mark == "," or coarse):
            raise TelegramError(
                f'in {quote(match[0])}, "{mark}" could mark decimals or thousands; leave it out'
            )
        return number

    def _steps(self, number: Decimal, text: str, scale: int | None) -> int:
        step = self.step_at(scale)
        if step is None:
            raise TelegramError(f"{quote(text)} has no meaning with a spare Q_SCALE")
        half = 1 << self.bits - 1
        low, high = (-half, half - 1) if self.signed else (0, self.highest)
        ends = [end * step + self.offset for end in (low, high)]
        if not ends[0] <= number <= ends[1]:
            names = "".join(f", or {name}" for name in list(self.names.values())[:8])
            raise InexactError(
                f"{quote(text)} is outside {' to '.join(map(self._spell, ends))}{names}"
            )
        steps, left = divmod(number - ends[0], step)
        if left:
            below, above = self._spell(number - left), self._spell(number - left + step)
            raise InexactError(f"{quote(text)} cannot be sent exactly; take {below} or {above}")
        value = (int(steps) + low) % (1 << self.bits)
        if value in self.names and (self.unit or number != value):
            raise TelegramError(f"{quote(text)} would be sent as {quote(self.names[value])}")
        return value


@lru_cache(maxsize=4096)
def _quantity(variable: Variable, value: int, scale: int | None) -> float | None:
    quantity = variable.quantity(value, scale)
    return None if quantity is None else float(quantity)


@dataclass(slots=True, repr=False)
class Field:
    """One variable as it was sent. It unpacks as `name, value`."""

    _variable: Variable
    value: int | str
    """The raw number or, for bits of unknown meaning, a string of 0 and 1."""
    position: int
    """Of the first bit, counted from 0 at the start of the user data."""
    _scale: int | None

    @property
    def name(self) -> str:
        return self._variable.label

    @property
    def width(self) -> int:
        return len(self.value) if isinstance(self.value, str) else self._variable.bits

    @property
    def raw(self) -> int:
        """`value`, always as a number."""
        return int("0" + self.value, 2) if isinstance(self.value, str) else self.value

    @property
    def text(self) -> str:
        """The value in engineering units, as `encode` reads it."""
        value = self.value
        return value if isinstance(value, str) else self._variable.show(value, self._scale)

    @property
    def quantity(self) -> float | None:
        """The number in `text`; None for a named, spare or opaque value."""
        if isinstance(self.value, str):
            return None
        return _quantity(self._variable, self.value, self._scale)

    @property
    def unit(self) -> str:
        return self._variable.unit

    @property
    def meaning(self) -> str:
        """The standard variable that a layout's field stands for; otherwise the name."""
        return self._variable.meaning or self.name

    @property
    def is_framing(self) -> bool:
        """Whether it is a scale or a length, which the other fields have taken into account."""
        return self._variable.is_framing

    @property
    def is_spare(self) -> bool:
        return isinstance(self.value, int) and self._variable.is_spare(self.value)

    def __iter__(self) -> Iterator[Any]:
        return iter((self.name, self.value))

    def __repr__(self) -> str:
        return f"<Field {self.name} = {self.text} at bit {self.position}>"
