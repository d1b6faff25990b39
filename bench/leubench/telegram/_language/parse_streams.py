"""What construct parses a declaration from: bits, or fields that have been read before."""

from collections.abc import Iterable
from typing import Any

from construct import StreamError

from leubench.telegram._language.field_types import Field, Variable
from leubench.telegram._language.syntax import Fields
from leubench.telegram._language.variable_kinds import Distance, Length, Opaque, Scale, WrongLength


class BitStream:
    """The characters 0 and 1, and the fields that have been read from them so far."""

    def __init__(self, bits: str, position: int = 0, fields: Iterable[Field] = ()) -> None:
        """`fields` are those before `position` from which a length may count."""
        self.bits = bits
        self.position = position
        self.fields = list(fields)
        self.wrong_lengths: list[tuple[Field, str]] = []
        """Each with what is wrong."""
        self._scale: int | None = None
        self._open_lengths: list[tuple[Length, Field, int]] = []

    def take(self, variable: Variable) -> Field:
        start, end = self.position, self.position + variable.bits
        if end > len(self.bits):
            raise StreamError(variable.label)
        value = int(self.bits[start:end], 2)
        field = Field(variable, value, start, self._scale if type(variable) is Distance else None)
        self.position = end
        self.fields.append(field)
        if isinstance(variable, Scale):
            self._scale = value
        elif isinstance(variable, Length):
            anchor = next(f for f in reversed(self.fields) if f._variable is variable.anchor)
            self._open_lengths.append((variable, field, variable.start(anchor.position)))
        return field

    def take_rest(self, variable: Opaque) -> Field:
        field = Field(variable, self.bits[self.position :], self.position, None)
        self.position = len(self.bits)
        if field.value:
            self.fields.append(field)
        return field

    def block(self, body: Fields, context: Any = None) -> dict[str, Any]:
        """Parse a list entry or a whole layout, and check the lengths that end with it."""
        outer = len(self._open_lengths)
        parsed = body._parse(self, context, "")
        while len(self._open_lengths) > outer:
            length, field, start = self._open_lengths.pop()
            stated, taken = field.raw * length.bits_per_step, self.position - start
            if stated != taken:
                field._variable = WrongLength(length.label, length.bits)
                in_bits = f" ({stated} bits)" if stated != field.raw else ""
                cause = f"{field.name} is {field.raw}{in_bits}, but its fields take {taken} bits"
                self.wrong_lengths.append((field, cause))
        return parsed


class FieldStream:
    """Hands a packet's fields out again, so that its declaration arranges them by key."""

    def __init__(self, fields: Iterable[Field]) -> None:
        self._fields = iter(fields)

    def take(self, variable: Variable) -> Field:
        return next(self._fields)

    def block(self, body: Fields, context: Any = None) -> dict[str, Any]:
        return body._parse(self, context, "")
