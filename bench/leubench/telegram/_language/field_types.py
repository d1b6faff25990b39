"""A variable of the ETCS language: its bits, and its values as engineers write them."""

import copy
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, Self

from construct import Construct, StreamError

from leubench.base import choices, quote
from leubench.telegram._bits import TelegramError

Effect = Literal["less restrictive", "more restrictive", "neutral", "unknown"]
LESS: Effect = "less restrictive"
MORE: Effect = "more restrictive"
NEUTRAL: Effect = "neutral"
UNKNOWN: Effect = "unknown"

SCALES = {0: Decimal("0.1"), 1: Decimal(1), 2: Decimal(10)}
"""Metres for each step of a distance, by Q_SCALE."""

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


class BitStream(io.BytesIO):
    """The characters 0 and 1, and the fields that have been read from them so far."""

    def __init__(self, bits: str) -> None:
        super().__init__(bits.encode())
        self.fields: list[Field] = []
        self.scale: int | None = None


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

    def keyed(self, key: str) -> Self:
        """The same variable under another key, for a packet that holds it twice."""
        twin = copy.copy(self)
        twin.name = key
        return twin

    def _parse(self, stream: BitStream, context: Any, path: str) -> "Field":
        position = stream.tell()
        bits = stream.read(self.bits)
        if len(bits) < self.bits:
            raise StreamError(self.label)
        field = Field(self, int(bits, 2), position, stream.scale)
        stream.fields.append(field)
        return field

    def _build(self, value: Any, stream: io.BytesIO, context: Any, path: str) -> Any:
        stream.write(f"{value:0{self.bits}b}".encode())
        return value

    def is_spare(self, value: int) -> bool:
        return value > self.highest and value not in self.names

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
        return _read(self, text, scale)

    def _read(self, text: str, scale: int | None) -> int:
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
        return self._steps(self._in_unit(match), text, scale)

    def _in_unit(self, match: re.Match[str]) -> Decimal:
        whole, mark, fraction, unit = match.groups("")
        number = Decimal(f"{whole}.{fraction}")
        if self.unit == "m" and _unit(unit) == "km":
            return number * 1000
        if unit and _unit(unit) != _unit(self.unit):
            wanted = f"is not in {self.unit}" if self.unit else "should be a plain number"
            raise TelegramError(f"{quote(match[0])} {wanted}")
        coarse = not (self.step * 100 % 1 or self.offset * 100 % 1)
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


_read = lru_cache(maxsize=4096)(Variable._read)
"""Headers, directions and speeds are spelt alike throughout a project."""


@lru_cache(maxsize=4096)
def _quantity(variable: Variable, value: int, scale: int | None) -> float | None:
    quantity = variable.quantity(value, scale)
    return None if quantity is None else float(quantity)


class Scale(Variable):
    """Q_SCALE, which holds for the distances after it."""

    def _parse(self, stream: BitStream, context: Any, path: str) -> "Field":
        field = super()._parse(stream, context, path)
        stream.scale = field.raw
        return field


class Distance(Variable):
    def step_at(self, scale: int | None) -> Decimal | None:
        return None if scale is None else SCALES.get(scale)


class Digits(Variable):
    """A telephone or network number: binary coded decimal, left-aligned and filled with F."""

    def _digits(self, value: int) -> str:
        return f"{value:0{self.bits // 4}X}".rstrip("F")

    def is_spare(self, value: int) -> bool:
        return bool(self._digits(value).strip("0123456789F"))

    def show(self, value: int, scale: int | None = None) -> str:
        digits = self._digits(value)
        return digits if digits.isdecimal() else super().show(value)

    def _number(self, text: str, scale: int | None) -> int:
        digits = "".join(text.split())
        if not re.fullmatch(f"[0-9]{{1,{self.bits // 4}}}", digits):
            raise TelegramError(f"{quote(text)} is not a number of up to {self.bits // 4} digits")
        return int(digits.ljust(self.bits // 4, "F"), 16)


class Opaque(Variable):
    """Bits of unknown meaning, up to the end of their packet."""

    def __init__(self, name: str) -> None:
        super().__init__(name, 0)

    def _parse(self, stream: BitStream, context: Any, path: str) -> "Field":
        return self.take(stream, -1)

    def take(self, stream: BitStream, length: int) -> "Field":
        position = stream.tell()
        field = Field(self, stream.read(length).decode(), position, None)
        if field.value:
            stream.fields.append(field)
        return field

    def _build(self, value: Any, stream: io.BytesIO, context: Any, path: str) -> Any:
        stream.write(value.encode())
        return value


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
    def is_spare(self) -> bool:
        return isinstance(self.value, int) and self._variable.is_spare(self.value)

    def __iter__(self) -> Iterator[Any]:
        return iter((self.name, self.value))

    def __repr__(self) -> str:
        return f"<Field {self.name} = {self.text} at bit {self.position}>"
