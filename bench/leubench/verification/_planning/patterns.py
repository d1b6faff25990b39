"""Which lamp patterns to try beyond the aspects, and in which order to change between aspects."""

import random
from collections.abc import Iterator, Sequence
from itertools import combinations

from leubench.project import DEFAULT, Aspect, LampPattern, Leu, Output

MAX_EXHAUSTIVE_INPUTS = 12
MAX_EXHAUSTIVE_FLASHING = 64
SAMPLE_SIZE = 256


def steady_patterns(leu: Leu, seed: int) -> tuple[list[LampPattern], str]:
    """The patterns, and their coverage in words."""
    # An input that can flash needs a long look after each change, so it changes least often.
    inputs = sorted(leu.inputs, key=lambda lamp: lamp in leu.flashing_inputs)
    total = 2 ** len(inputs)
    if len(inputs) <= MAX_EXHAUSTIVE_INPUTS:
        patterns = [_pattern(inputs, number ^ number >> 1) for number in range(total)]
        return patterns, f"all {total:,} steady patterns of its {len(inputs)} inputs"
    aspects = [LampPattern(aspect.lamps.lit) for aspect in leu.aspects.values()]
    chosen = dict.fromkeys(near for lamps in aspects for near in _failures(lamps, inputs, (1, 2)))
    failures = len(chosen)
    rng = random.Random(f"{seed} {leu.id}")
    while len(chosen) < min(failures + SAMPLE_SIZE, total):
        chosen[_pattern(inputs, rng.getrandbits(len(inputs)))] = None
    return list(chosen), (
        f"{len(chosen):,} of the {total:,} steady patterns of its {len(inputs)} inputs "
        f"({len(chosen) / total:.2%}): all {failures:,} one- and two-lamp failures of its aspects, "
        f"and {len(chosen) - failures} drawn with seed {seed}"
    )


def flashing_patterns(leu: Leu) -> tuple[list[LampPattern], str]:
    """The patterns, and their coverage in words.

    Only inputs that flash in some aspect are flashed: an LEU has no flash detection on the others.
    Each pattern takes several periods to tell, so all are tried only where they are few.
    """
    patterns: dict[LampPattern, None] = {}
    for lamps in (aspect.lamps for aspect in leu.aspects.values()):
        for lamp in sorted(lamps.lit & leu.flashing_inputs):
            patterns[LampPattern(lamps.steady ^ {lamp}, lamps.flashing ^ {lamp})] = None
        if lamps.flashing:
            near = [lamps, *_failures(lamps, leu.inputs, (1, 2))]
            patterns |= dict.fromkeys(pattern for pattern in near if pattern.flashing)
    steady, total = 2 ** len(leu.inputs), _flashing_count(leu)
    if 0 < total <= MAX_EXHAUSTIVE_FLASHING:
        for lit in (_pattern(leu.inputs, bits).steady for bits in range(steady)):
            able = sorted(lit & leu.flashing_inputs)
            for flashing in (_pattern(able, bits).steady for bits in range(1, 2 ** len(able))):
                patterns[LampPattern(lit - flashing, flashing)] = None
    tried = sum(bool(pattern.flashing) for pattern in patterns)
    names = " or ".join(sorted(leu.flashing_inputs))
    return list(patterns), f"{tried:,} of the {total:,} patterns in which {names} flashes"


def _flashing_count(leu: Leu) -> int:
    flashers, steady = len(leu.flashing_inputs), 1 << len(leu.inputs)
    return int(3**flashers) * (steady >> flashers) - steady


def tries_all(leu: Leu, *, flashing: bool) -> bool:
    if flashing:
        return _flashing_count(leu) <= MAX_EXHAUSTIVE_FLASHING
    return len(leu.inputs) <= MAX_EXHAUSTIVE_INPUTS


def lamp_sets(leu: Leu) -> list[LampPattern]:
    """A few of an LEU's aspects, lit steadily, that between them light each of its inputs."""
    unlit, sets = set(leu.inputs), []
    shown = [aspect.lamps.lit for aspect in leu.aspects.values()]
    while unlit:
        best = max([*shown, frozenset({min(unlit)})], key=lambda lit: len(lit & unlit))
        sets.append(LampPattern(best))
        unlit -= best
    return sets


def sensitive_patterns(leu: Leu) -> tuple[list[LampPattern], list[str]]:
    """The steady aspects, and for each input a pattern whose telegram a stray current changes.

    Stop, dark and fault often share a telegram, so the aspects alone may not show it. Also gives
    the inputs for which there is no such pattern.
    """

    def sent(pattern: LampPattern) -> list[object]:
        return [output.telegrams.get(leu.aspect_of(pattern)) for output in leu.outputs.values()]

    patterns = [aspect.lamps for aspect in leu.aspects.values() if not aspect.lamps.flashing]
    steady, blind = [pattern for pattern in leu.table if not pattern.flashing], []
    for lamp in leu.inputs:
        candidates = (*patterns, *(pattern.without({lamp}) for pattern in steady))
        telling = [each for each in candidates if sent(each) != sent(each.plus({lamp}))]
        # A pattern whose telegram the project gives proves more than one without.
        patterns += sorted(telling, key=lambda each: None in sent(each))[:1]
        blind += [lamp] * (not telling)
    return list(dict.fromkeys(patterns)), blind


def tour(count: int) -> Iterator[tuple[int, int]]:
    """Every ordered pair of `count` things once, each starting where the last one ended."""
    for low in range(count - 1):
        for high in range(low + 2, count):
            yield from ((low, high), (high, low))
        yield low, low + 1
    for high in range(count - 1, 0, -1):
        yield high, high - 1


def _pattern(inputs: Sequence[str], bits: int) -> LampPattern:
    return LampPattern(frozenset(lamp for place, lamp in enumerate(inputs) if bits >> place & 1))


def _failures(
    lamps: LampPattern, inputs: Sequence[str], counts: Sequence[int]
) -> Iterator[LampPattern]:
    """A lamp fails either way: it is out when it should be lit, or lit when it should be out."""
    for count in counts:
        for failed in map(set, combinations(inputs, count)):
            yield lamps.without(failed).plus(failed - lamps.lit)


def telling_aspect(leu: Leu, outputs: Sequence[Output]) -> Aspect:
    """The one least like the default telegram and like "no input", so that a dead cable shows."""
    resting = (DEFAULT, leu.aspect_of(LampPattern()))

    def rank(aspect: Aspect) -> tuple[int, bool, int]:
        unlike = sum(o.telegrams[aspect.name] not in map(o.telegrams.get, resting) for o in outputs)
        return unlike, not aspect.lamps.flashing, len(aspect.lamps.lit)

    return max(leu.aspects.values(), key=rank)
