"""Wiring faults that could explain what an LEU sent, each tried against every reading."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, permutations

from leubench.project import LampPattern, Leu
from leubench.telegram import UserData

_Sensing = Callable[[LampPattern], LampPattern]


@dataclass(frozen=True)
class Observation:
    lamps: LampPattern
    aspect: str
    output: str
    expected: UserData | None
    read: UserData | None
    signal: bool
    may_be_fault: bool
    """What was read allows no more than any aspect, as a fault telegram must."""

    @property
    def wrong(self) -> bool:
        return self.expected is not None and self.read != self.expected


def input_faults(leu: Leu, observations: Sequence[Observation]) -> list[str]:
    """Each single fault that predicts all the readings, the right ones too."""
    wrong_first = sorted(observations, key=lambda seen: not seen.wrong)
    for hypotheses in (_common_faults(leu), _rare_faults(leu)):
        if fitting := [
            text
            for text, sensing in hypotheses
            if all(_predicts(leu, sensing(seen.lamps), seen) for seen in wrong_first)
        ]:
            return fitting
    return []


def _predicts(leu: Leu, sensed: LampPattern, seen: Observation) -> bool:
    telegrams = leu.outputs[seen.output].telegrams
    if predicted := telegrams.get(leu.aspect_of(sensed)):
        return seen.read == predicted
    # The project does not give the fault telegram. A wrong one may be it, if it is fit to.
    return seen.expected is None or (seen.wrong and seen.may_be_fault)


def _common_faults(leu: Leu) -> Iterator[tuple[str, _Sensing]]:
    for lamp in leu.inputs:
        dead = f'Input "{lamp}" had no effect in any step: check its wiring.'
        yield dead, partial(LampPattern.without, lamps={lamp})
        stuck = f'Input "{lamp}" acts as if always lit: look for a foreign current.'
        yield stuck, partial(LampPattern.plus, lamps={lamp})
    for one, other in combinations(leu.inputs, 2):
        yield f'Inputs "{one}" and "{other}" are swapped.', partial(_swap, one, other)
        bridged = f'Inputs "{one}" and "{other}" always act together: look for a short circuit.'
        yield bridged, partial(_bridge, one, other)
    if leu.flashing_inputs:
        yield "Flashing lamps are taken for steady ones.", lambda lamps: LampPattern(lamps.lit)


def _rare_faults(leu: Leu) -> Iterator[tuple[str, _Sensing]]:
    for lamp, taken in permutations(leu.inputs, 2):
        yield f'Lamp "{lamp}" is wired to input "{taken}".', partial(_misroute, lamp, taken)


def _rewire(lamps: LampPattern, inputs: Callable[[str], Sequence[str]]) -> LampPattern:
    steady, flashing = (
        frozenset(name for lamp in side for name in inputs(lamp))
        for side in (lamps.steady, lamps.flashing)
    )
    return LampPattern(steady, flashing - steady)


def _swap(one: str, other: str, lamps: LampPattern) -> LampPattern:
    return _rewire(lamps, lambda lamp: [{one: other, other: one}.get(lamp, lamp)])


def _bridge(one: str, other: str, lamps: LampPattern) -> LampPattern:
    return _rewire(lamps, lambda lamp: [one, other] if lamp in (one, other) else [lamp])


def _misroute(wired: str, taken: str, lamps: LampPattern) -> LampPattern:
    return _rewire(lamps, lambda lamp: [taken if lamp == wired else lamp])
