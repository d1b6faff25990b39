"""What a soak does to an LEU: an endless sequence of moves that depends on the seed alone."""

import random
from collections.abc import Iterator, Sequence
from typing import Literal, TypeVar

from leubench.base import InputError
from leubench.evidence import Stored
from leubench.project import LampPattern, Leu

GLITCHES, POWER_CYCLES = 0.1, 0.005
"""Their shares of all moves, unless the user gives others."""
_GLITCH_MS = (0, 2, 5, 10, 20)

_Item = TypeVar("_Item")


class Move(Stored):
    kind: Literal["change", "glitch", "power cycle"]
    aspect: str = ""
    lamp: str = ""
    ms: int = 0
    """How long a glitch lasts, on top of the time that the relay board takes."""

    def __str__(self) -> str:
        return {
            "change": f"aspect {self.aspect}",
            "glitch": f"glitch of {self.ms} ms on {self.lamp}",
            "power cycle": "power cycle",
        }[self.kind]


class Recipe(Stored):
    """All that the sequence depends on, beside the project."""

    leu: str
    seed: int
    glitches: float = GLITCHES
    power_cycles: float = POWER_CYCLES


def glitched(leu: Leu, aspect: str, lamp: str) -> LampPattern | None:
    """The lamps during a glitch, if the project says what the LEU may send for them."""
    lamps = leu.aspects[aspect].lamps
    pattern = lamps.without({lamp}) if lamp in lamps.lit else lamps.plus({lamp})
    known = all(leu.aspect_of(pattern) in output.telegrams for output in leu.outputs.values())
    return pattern if known else None


def check_recipe(leu: Leu, recipe: Recipe) -> None:
    leu.require_lamps()
    if len({aspect.lamps for aspect in leu.aspects.values()}) < 2:
        raise InputError(f"{leu.id} has only one aspect, so there is no change to soak it with")
    shares = (recipe.glitches, recipe.power_cycles)
    if not (all(share >= 0 for share in shares) and sum(shares) <= 0.9):
        raise InputError("the shares of glitches and power cycles must add up to 0 to 0.9")


def moves(leu: Leu, recipe: Recipe) -> Iterator[Move]:
    """The first move is the aspect to start from."""
    rng = random.Random(f"{recipe.seed} {leu.id}")

    def pick(items: Sequence[_Item]) -> _Item:
        # Only `random()` is promised to give the same numbers in every version of Python.
        return items[int(rng.random() * len(items))]

    aspects = list(leu.aspects.values())
    shown = pick(aspects)
    yield Move(kind="change", aspect=shown.name)
    while True:
        draw = rng.random()
        if draw < recipe.power_cycles:
            yield Move(kind="power cycle")
        elif draw < recipe.power_cycles + recipe.glitches:
            yield Move(kind="glitch", lamp=pick(leu.inputs), ms=pick(_GLITCH_MS))
        else:
            shown = pick([aspect for aspect in aspects if aspect.lamps != shown.lamps])
            yield Move(kind="change", aspect=shown.name)
