"""The variables that are more than a number: scales and distances, lengths, digits and sets."""

import json
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from leubench.base import choices, quote
from leubench.telegram._bits import TelegramError
from leubench.telegram._language.field_types import NEUTRAL, UNKNOWN, Effect, Variable, plain

SCALES = {1: Decimal(1), 2: Decimal(10), 0: Decimal("0.1")}
"""Metres for each step of a distance, by Q_SCALE, in the order in which `encode` tries them."""


class Scale(Variable):
    """Q_SCALE or its like, which holds for the distances after it."""

    is_framing = True

    def __init__(self, name: str, bits: int, steps: Mapping[int, Decimal] = SCALES) -> None:
        names = {
            value: f"{(step * 100).normalize():f} cm" if step < 1 else f"{step.normalize():f} m"
            for value, step in sorted(steps.items())
        }
        super().__init__(name, bits, names, highest=-1, higher=NEUTRAL, meaning="Q_SCALE")
        self.steps = steps


class Distance(Variable):
    steps: Mapping[int, Decimal] = SCALES

    def step_at(self, scale: int | None) -> Decimal | None:
        return None if scale is None else self.steps.get(scale)

    @cached_property
    def _ratios(self) -> Mapping[int | None, tuple[int, int]]:
        return {scale: step.as_integer_ratio() for scale, step in self.steps.items()}


class Length(Variable):
    """A length within packet 44. It counts up to the end of its list entry, or else of the packet,
    from the first bit of `anchor` or, with `after`, from the bit behind it."""

    is_framing = True

    def __init__(self, name: str, bits: int, bits_per_step: int) -> None:
        super().__init__(name, bits, implied=True)
        self.bits_per_step = bits_per_step
        self.anchor: Variable = self
        self.after = False

    def start(self, anchor_position: int) -> int:
        return anchor_position + self.after * self.anchor.bits


class WrongLength(Variable):
    """Stands in for a length that its fields belie, so that a description keeps it."""

    is_framing = True

    def show(self, value: int, scale: int | None = None) -> str:
        return f"raw {value}"


class Digits(Variable):
    """A telephone or network number: binary coded decimal, left-aligned and filled with F."""

    def _digits(self, value: int) -> str:
        return f"{value:0{self.bits // 4}X}".rstrip("F")

    def is_spare(self, value: int) -> bool:
        return bool(self._digits(value).strip("0123456789F"))

    def show(self, value: int, scale: int | None = None) -> str:
        digits = self._digits(value)
        return digits if digits.isdecimal() and value not in self.names else super().show(value)

    def _number(self, text: str, scale: int | None) -> int:
        digits = "".join(text.split())
        if not re.fullmatch(f"[0-9]{{1,{self.bits // 4}}}", digits):
            raise TelegramError(f"{quote(text)} is not a number of up to {self.bits // 4} digits")
        return int(digits.ljust(self.bits // 4, "F"), 16)


class NetworkNumber(Digits):
    """NID_MN, in which no digit may follow the filler (clause 7.5.1.91.1)."""

    def is_spare(self, value: int) -> bool:
        return bool(self._digits(value).strip("0123456789"))

    def complaint(self, value: int) -> str:
        if super().is_spare(value):
            return super().complaint(value)
        return f"{self.label} {value:06X} has a digit after the filler F"


class BitSet(Variable):
    """One bit for each member, from the lowest, written `B1+C2`. The empty set is spare."""

    def __init__(
        self, name: str, bits: int, members: Sequence[str], higher: Effect = UNKNOWN
    ) -> None:
        """`higher` is the effect of further members."""
        super().__init__(name, bits, highest=-1, higher=higher)
        self.members = members

    def is_spare(self, value: int) -> bool:
        return not 0 < value < 1 << len(self.members)

    def show(self, value: int, scale: int | None = None) -> str:
        if self.is_spare(value):
            return super().show(value)
        return "+".join(name for bit, name in enumerate(self.members) if value >> bit & 1)

    def _number(self, text: str, scale: int | None) -> int:
        if re.fullmatch("[0-9]{1,20}", text) and not self.is_spare(int(text)):
            return int(text)
        bits = {plain(name): 1 << bit for bit, name in enumerate(self.members)}
        value = 0
        for name in map(str.strip, text.split("+")):
            if plain(name) not in bits:
                hint = choices(name, self.members)
                raise TelegramError(f"{quote(name)} is unknown; {hint} (join several with +)")
            value |= bits[plain(name)]
        return value


class Opaque(Variable):
    """Bits of unknown meaning, up to the end of their packet."""

    def __init__(self, name: str) -> None:
        super().__init__(name, 0)

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        return stream.take_rest(self)

    @cached_property
    def json_pair(self) -> str:
        return f'[{json.dumps(self.label)}, "%s"]'
