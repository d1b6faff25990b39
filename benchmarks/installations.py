"""Drawing installations from a seed: a project, a device with its faults, and a rig with its own.

Whether an installation is faulty follows from how it was drawn, never from the code under test.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

from leubench.project import Project, load_project
from leubench.rig import LampPattern, LeuTable
from leubench.telegram import UserData
from leubench_stubs import VirtualRig

Harness = Callable[[frozenset[str]], frozenset[str]]
CORRUPTIONS = (
    "one bit",
    "swapped cells",
    "lost row",
    "extra row",
    "fault telegram",
    "swapped outputs",
    "dead input",
    "stuck input",
    "swapped inputs",
    "bridged inputs",
)


def random_project(
    rng: random.Random,
    folder: Path,
    inputs: int,
    flashing: bool,
    *,
    shared: bool = True,
    leus: str = "A",
    outputs: int = 0,
) -> Project:
    """Random user bits. With `shared`, several aspects have one telegram, as in real data."""
    lamps = [f"lamp{number}" for number in range(inputs)]
    patterns = {LampPattern(frozenset({lamp})) for lamp in lamps}
    patterns |= {LampPattern(frozenset(rng.sample(lamps, rng.randint(0, 2)))) for _ in range(3)}
    patterns |= {LampPattern(flashing=frozenset(lamps[:1]))} if flashing else set()
    aspects = {f"aspect{n}": text for n, text in enumerate(sorted(map(str, patterns)))}
    lines = ["leu,aspect,lamps,output,telegram"]
    for leu, output in product(leus, range(1, (outputs or rng.choice((1, 1, 2))) + 1)):
        size = rng.choice((210, 830))
        pool = [UserData(f"{rng.getrandbits(size):0{size}b}").hex for _ in range(len(aspects) + 2)]
        for name, text in (aspects | {"fault": "", "default": ""}).items():
            lines.append(
                f"{leu},{name},{text},{output},{rng.choice(pool) if shared else pool.pop()}"
            )
    (folder / "table.csv").write_text("\n".join(lines))
    return load_project(folder / "table.csv")


def every_pattern(table: LeuTable) -> Iterator[LampPattern]:
    able = {lamp for pattern in table.rows for lamp in pattern.flashing}
    for states in product(*("-sf" if lamp in able else "-s" for lamp in table.inputs)):
        lamps = list(zip(table.inputs, states, strict=True))
        yield LampPattern(*(frozenset(n for n, s in lamps if s == kind) for kind in "sf"))


def corrupt_table(kind: str, table: LeuTable, rng: random.Random) -> LeuTable:
    rows = {pattern: list(row) for pattern, row in table.rows.items()}
    fault = list(table.fault)
    one, other = rng.sample(list(rows), 2)
    output = rng.randrange(len(table.outputs))
    if kind == "one bit":
        bits = rows[one][output].bits
        at = rng.randrange(len(bits))
        rows[one][output] = UserData(bits[:at] + "10"[int(bits[at])] + bits[at + 1 :])
    elif kind == "swapped cells":
        rows[one][output], rows[other][output] = rows[other][output], rows[one][output]
    elif kind == "lost row":
        del rows[one]
    elif kind == "extra row":
        rows[rng.choice(list(every_pattern(table)))] = rows[one]
    elif kind == "fault telegram":
        fault[output] = rows[one][output]
    elif kind == "swapped outputs":
        rows, fault = {pattern: row[::-1] for pattern, row in rows.items()}, fault[::-1]
    return replace(table, rows={p: tuple(row) for p, row in rows.items()}, fault=tuple(fault))


def corrupt_wiring(kind: str, table: LeuTable, rng: random.Random) -> Harness:
    one, other = rng.sample(table.inputs, 2)
    pair = {one, other}
    harnesses: dict[str, Harness] = {
        "dead input": lambda lit: lit - {one},
        "stuck input": lambda lit: lit | {one},
        "swapped inputs": lambda lit: lit ^ pair if len(lit & pair) == 1 else lit,
        "bridged inputs": lambda lit: lit | pair if lit & pair else lit,
    }
    return harnesses.get(kind, lambda lit: lit)


def differs(sound: LeuTable, table: LeuTable, harness: Harness) -> bool:
    """Whether some steady pattern, or with sound wiring any pattern, gives another telegram."""
    for pattern in every_pattern(sound):
        if pattern.flashing and any(harness(lit) != lit for lit in (pattern.lit, pattern.steady)):
            continue
        sensed = LampPattern(harness(pattern.steady), pattern.flashing)
        if table.rows.get(sensed, table.fault) != sound.rows.get(pattern, sound.fault):
            return True
    return False


DEVICE = {
    "silent-output": "aspects",
    "empty-table": "aspects",
    "follows-flashing": "aspects",
    "crosstalk": "crosstalk",
    "broken-cable": "cut-off",
    "wrong-default": "cut-off",
    "no-default": "cut-off",
    "short-separation": "changes",
    "forgets-table": "power",
}
"""Named faults of the virtual rig, with the part of the plan that is there to find each."""

Ranges = dict[str, tuple[str, list[tuple[float, float]]]]
ON_THE_CABLE: Ranges = {
    "low-level": ("c1_level", [(0.02, 0.84)]),
    "high-level": ("c1_level", [(1.16, 1.5), (1.5, 8)]),
    "cable-loss": ("c1_level", [(4, 40)]),
    "wrong-rate": ("c1_rate", [(260, 3000), (-3000, -260), (3000, 100_000)]),
    "slow-edges": ("c1_eye", [(900, 2500)]),
    "jitter": ("c1_jitter", [(90, 600)]),
    "wrong-c6": ("c6_frequency", [(8960, 12_000), (6000, 8680)]),
    "c6-level": ("c6_level", [(0, 10), (30, 60)]),
    "bit-error": ("stray_bits", []),
    "garbled-output": ("stray_bits", []),
}
IN_THE_AIR: Ranges = {
    "off-centre": ("centre_frequency", [(200, 900), (-900, -200)]),
    "wrong-deviation": ("deviation", [(1.1, 2), (0.3, 0.9)]),
    "bit-error": ("stray_bits", []),
}
"""Each fault with the quantity that it breaks, and the arguments for which it does."""
WITHIN_LIMITS = {
    "low-level": (0.93, 1),
    "wrong-rate": (-120, 120),
    "wrong-c6": (8770, 8870),
    "off-centre": (-100, 100),
    "wrong-deviation": (0.98, 1.02),
}
WEAK_SCOPES = {
    "scope-range": (48, 100),
    "scope-lacks-ratio": (15, 50),
    "scope-late": (0, 0.05),
    "scope-rate": (10, 25),
}
BROKEN_RIGS = ("stuck-relay", "welded-relay", "board-dies", "supply-overloaded")
BROKEN_SCOPES = (
    "scope-disconnects",
    "scope-stale",
    "scope-frozen",
    "scope-too-slow",
    "probe-misplaced",
)
FAULTY = (
    ("device",),
    ("analogue",),
    ("rig",),
    ("device", "device"),
    ("device", "analogue"),
    ("device", "rig"),
    ("analogue", "analogue"),
    ("analogue", "rig"),
    ("rig", "rig"),
)


@dataclass
class Installation:
    classes: tuple[str, ...]
    """Of its faults; none for a sound one."""
    options: dict[str, str] = field(default_factory=lambda: {"readers": "bench-link"})
    parts: set[str] = field(default_factory=lambda: {"aspects"})
    faults: list[str] = field(default_factory=list)
    corruptions: list[str] = field(default_factory=list)
    quantities: list[str] = field(default_factory=list)
    """Those that its analogue faults put out of limits."""
    broken_rig: bool = False

    def build(self, rng: random.Random, folder: Path) -> tuple[Project, VirtualRig]:
        named = any(name in DEVICE for name in self.faults)
        flashing = "follows-flashing" in self.faults or rng.random() < 0.02
        leus = "AB" if "crosstalk" in self.faults else "A"
        while True:  # A corruption that changes nothing that the LEU sends is drawn again.
            inputs = rng.randint(2, 3) if self.options["readers"] == "bench-link" else 2
            project = random_project(rng, folder, inputs, flashing, shared=not named, leus=leus)
            virtual = VirtualRig(project, faults=self.faults, options=self.options)
            leu = virtual.site.leus["A"]
            assert leu.table
            table, harness = leu.table, leu.harness
            for kind in self.corruptions:
                table = corrupt_table(kind, table, rng)
                harness = (
                    corrupt_wiring(kind, table, rng)
                    if kind.endswith(("input", "inputs"))
                    else harness
                )
            if differs(leu.table, table, harness) == bool(self.corruptions):
                leu.table, leu.harness = table, harness
                self.parts |= {"flashing"} if flashing and self.corruptions else set()
                return project, virtual


def _drawn(rng: random.Random, name: str, ranges: list[tuple[float, float]]) -> str:
    return f"{name}={rng.uniform(*rng.choice(ranges)):.4f}" if ranges else name


def draw(rng: random.Random, classes: tuple[str, ...]) -> Installation:
    drawn = Installation(classes)
    scope = "analogue" in classes or rng.random() < (0.2 if classes[:1] == ("device",) else 0.6)
    air = scope and rng.random() < 0.25
    if scope:
        make = rng.choice(("keysight", "keysight", "rigol"))
        drawn.options["readers"] = f"{make}-{'air' if air else 'scope'}"
    if not classes:
        _vary_within_limits(rng, drawn, scope, air)
    for each in classes:
        if each == "analogue":
            kinds = IN_THE_AIR if air else ON_THE_CABLE
            # Two faults on one quantity could make up for each other.
            name = rng.choice([name for name in kinds if kinds[name][0] not in drawn.quantities])
            drawn.faults.append(_drawn(rng, name, kinds[name][1]))
            drawn.quantities.append(kinds[name][0])
        elif each == "rig":
            _spoil_rig(rng, drawn, scope)
        elif drawn.corruptions or (not drawn.faults and rng.random() < 0.25):
            _name_a_fault(rng, drawn)
        else:
            drawn.corruptions.append(rng.choice(CORRUPTIONS))
            drawn.parts.add("patterns")
    return drawn


def _name_a_fault(rng: random.Random, drawn: Installation) -> None:
    name = rng.choice(list(DEVICE))
    drawn.faults.append(name)
    drawn.parts.add(DEVICE[name])


def _spoil_rig(rng: random.Random, drawn: Installation, scope: bool) -> None:
    taken = {name.partition("=")[0] for name in drawn.faults}
    names = [*BROKEN_RIGS, *(BROKEN_SCOPES if scope else ()), *(WEAK_SCOPES if scope else ())]
    if scope and set(drawn.classes) != {"rig"} and rng.random() < 0.6:
        names = list(WEAK_SCOPES)  # A broken rig ends the run, and a weak one might hide a fault.
    name = rng.choice([name for name in names if name not in taken])
    drawn.faults.append(_drawn(rng, name, [WEAK_SCOPES[name]]) if name in WEAK_SCOPES else name)
    drawn.broken_rig |= name not in WEAK_SCOPES


def _vary_within_limits(rng: random.Random, drawn: Installation, scope: bool, air: bool) -> None:
    if scope:
        usable = [name for name in WITHIN_LIMITS if name in (IN_THE_AIR if air else ON_THE_CABLE)]
        drawn.faults += [_drawn(rng, name, [WITHIN_LIMITS[name]]) for name in rng.sample(usable, 2)]
    drawn.parts = {"full"} if rng.random() < 0.3 else {"aspects", "patterns"}
