"""Lamp patterns, and how they are written: `green+orange`, `red(flashing)`, nothing for dark."""

import re
from dataclasses import dataclass

from leubench.base import bounded, fold, quote

_LAMP = re.compile(r"([^()]+?) ?(\( ?flashing ?\))?")


@dataclass(frozen=True)
class LampPattern:
    """The lamps that are lit. All others are off."""

    steady: frozenset[str] = frozenset()
    flashing: frozenset[str] = frozenset()

    @classmethod
    def parse(cls, text: str) -> "LampPattern":
        if fold(text) in ("", "-"):
            return cls()
        flashes: dict[str, bool] = {}
        for word in re.split(r"[+,]", text):
            match = _LAMP.fullmatch(fold(word))
            if not match:
                raise ValueError(
                    f"{quote(text)} is not a lamp pattern; write green+orange or red(flashing)"
                )
            if match[1] in flashes:
                raise ValueError(f"{quote(text)} names the lamp {match[1]} twice")
            flashes[bounded(match[1])] = bool(match[2])
        flashing = frozenset(lamp for lamp in flashes if flashes[lamp])
        return cls(frozenset(flashes) - flashing, flashing)

    @property
    def lit(self) -> frozenset[str]:
        return self.steady | self.flashing

    def without(self, lamps: frozenset[str] | set[str]) -> "LampPattern":
        return LampPattern(self.steady - lamps, self.flashing - lamps)

    def plus(self, lamps: frozenset[str] | set[str]) -> "LampPattern":
        """The same, with these lamps lit steadily."""
        return LampPattern(self.steady | lamps, self.flashing - lamps)

    @property
    def in_words(self) -> str:
        return str(self).replace("+", " + ") or "dark"

    def __str__(self) -> str:
        return "+".join(
            f"{lamp}(flashing)" if lamp in self.flashing else lamp for lamp in sorted(self.lit)
        )


DARK = LampPattern()
