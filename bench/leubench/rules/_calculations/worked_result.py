"""A calculation's result, with the working that led to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite

from leubench.base import InputError


class UnknownError(Exception):
    """The data does not tell. The text says what is missing or unreadable."""


@dataclass(frozen=True)
class Working:
    source: str
    steps: tuple[str, ...]
    results: Mapping[str, float]
    """By the keys of the JSON output, which end in their unit. The main result comes first."""

    @property
    def value(self) -> float:
        return next(iter(self.results.values()))


def number(value: float) -> str:
    """To the centimetre, without trailing zeros."""
    return f"{round(value, 2) + 0.0:.10g}"


def within(what: str, value: float, lowest: float, highest: float, unit: str) -> None:
    if not (isfinite(value) and lowest <= value <= highest):
        raise InputError(f"{what} of {value:g} {unit} is outside {lowest:g} to {highest:g} {unit}")
