"""Learning an LEU of unknown content: what it sends for each lamp pattern, read twice."""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product

from leubench.base import InputError, choices, fold, quote
from leubench.project import DARK, FAULT, Aspect, LampPattern, Leu, Project
from leubench.rig import ANY, Rig, RigSpec, UnevenFlashing
from leubench.telegram import Layouts, UserData, load_layouts
from leubench.verification import Controls, Step, effect

MAX_PATTERNS = 4096
_FLASHING_TRIES = 5

Sent = tuple[UserData | None, ...]
"""By output; `None` where it is silent."""


class Unlearnable(Exception):
    """What the LEU sends is no table of its lamps. The text says why."""


def _wired(wiring: Mapping[str, object], leu: str) -> list[str]:
    names = (key.removeprefix(f"{fold(leu)}/") for key in wiring)
    return list(dict.fromkeys(name for name in names if "/" not in name and name != ANY))


def _known(names: Sequence[str], known: Sequence[str], rig: RigSpec) -> list[str]:
    for name in names:
        if fold(name) not in known:
            raise InputError(f"has no lamp {quote(name)}; {choices(name, known)}", rig.source)
    return list(dict.fromkeys(map(fold, names)))


class Learner:
    def __init__(self, rig: Rig, name: str, lamps: Sequence[str], flashing: Sequence[str]) -> None:
        wired = _wired(rig.spec.lamps, name)
        flashing = _known(flashing, wired, rig.spec)
        inputs = list(dict.fromkeys([*(_known(lamps, wired, rig.spec) or wired), *flashing]))
        self.outputs = _wired(rig.spec.readers, name)
        if not inputs or not self.outputs:
            cause = f"has no {'reader' if inputs else 'lamp'} for an LEU {quote(name)}; see --leu"
            raise InputError(cause, rig.spec.source)
        count = 2 ** (len(inputs) - len(flashing)) * 3 ** len(flashing)
        if count > MAX_PATTERNS:
            raise InputError(
                f"{len(inputs)} inputs have {count:,} patterns, and the limit is {MAX_PATTERNS:,}; "
                "name the inputs in use with --lamp"
            )
        # This one aspect tells the controls which inputs need the long look.
        aspects = {"": Aspect("", LampPattern(flashing=frozenset(flashing)), "")}
        self.leu = Leu(name, tuple(inputs), aspects, {})
        self.controls = Controls(Project(name, {}, {name: self.leu}, load_layouts([])), rig)
        self.controls.check([Step(part="", leu=name, output=output) for output in self.outputs])
        self.patterns = list(self._patterns())

    def _patterns(self) -> Iterator[LampPattern]:
        flashing = self.leu.flashing_inputs
        inputs = sorted(self.leu.inputs, key=lambda lamp: lamp not in flashing)
        for states in product(*(range(3 if lamp in flashing else 2) for lamp in inputs)):
            pairs = list(zip(inputs, states, strict=True))
            yield LampPattern(*(frozenset(n for n, s in pairs if s == lit) for lit in (1, 2)))

    def learn(
        self, listen: Callable[[float], None] = lambda share: None
    ) -> dict[LampPattern, Sent]:
        """The second pass goes in another order, to catch an LEU that remembers earlier lamps."""
        self.controls.open([self.leu])
        found: dict[LampPattern, Sent] = {}
        shuffled = random.Random(0).sample(self.patterns, len(self.patterns))
        for done, pattern in enumerate((*self.patterns, *shuffled), 1):
            sent = self._read(pattern)
            if found.setdefault(pattern, sent) != sent:
                raise Unlearnable(
                    f"at {_name(pattern)} it sent other telegrams the second time. It depends on "
                    "more than these lamps, or it needs a longer settle_s"
                )
            listen(done / (2 * len(shuffled)))
        for index, output in enumerate(self.outputs):
            if not any(sent[index] for sent in found.values()):
                raise Unlearnable(f"output {output} is silent for every pattern")
        return found

    def _read(self, pattern: LampPattern, tries: int = _FLASHING_TRIES) -> Sent:
        self.controls.show(self.leu, pattern)
        try:
            return tuple(self._telegram(pattern, output) for output in self.outputs)
        except UnevenFlashing:
            if tries == 1:
                raise
        self.controls.start_afresh()
        return self._read(pattern, tries - 1)

    def _telegram(self, pattern: LampPattern, output: str) -> UserData | None:
        reading = self.controls.read(self.controls.reader(self.leu.id, output))
        if len(set(reading.telegrams)) > 1 or (reading.signal and not reading.telegrams):
            raise Unlearnable(f"at {_name(pattern)}, output {output} sends no one valid telegram")
        return next(iter(reading.telegrams), None)


def _name(pattern: LampPattern) -> str:
    return str(pattern) or "dark"


def as_rows(
    found: Mapping[LampPattern, Sent], layouts: Layouts
) -> list[tuple[str, LampPattern, Sent]]:
    """Aspects, named after their lamps. The commonest content is folded into one `fault` row.

    A table cannot say "silent", so patterns with a silent output get no row, and nor does `fault`.
    """
    complete = {pattern: sent for pattern, sent in found.items() if all(sent)}
    if not complete:
        raise Unlearnable("no pattern gives a telegram on every output")
    fault = _fault(found, layouts) if len(complete) == len(found) else None
    listed = [pattern for pattern, sent in complete.items() if sent != fault or pattern == DARK]
    # A table's inputs are the lamps that it names, so each lamp needs a row.
    unnamed = {lamp for p in found for lamp in p.lit} - {lamp for p in listed for lamp in p.lit}
    listed += [p for p in complete if len(p.steady) == 1 and not p.flashing and p.lit <= unnamed]
    if fault and len(listed) == len(found):
        fault = None
    listed.sort(key=lambda pattern: (len(pattern.lit), str(pattern)))
    rows = [(f"lamps {p}" if p.lit else "dark", p, found[p]) for p in listed]
    return rows + ([(FAULT, DARK, fault)] if fault else [])


def _fault(found: Mapping[LampPattern, Sent], layouts: Layouts) -> Sent | None:
    """The bench takes a fault telegram to be restrictive, so none may allow more than dark."""
    for sent, _ in Counter(found.values()).most_common():
        pairs = zip(found[DARK], sent, strict=True)
        if all(a and b and effect(a, b, layouts) != "less restrictive" for a, b in pairs):
            return sent
    return None
