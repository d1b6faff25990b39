"""Does a corrupted LEU ever pass, does a sound one ever fail, and what does a step cost?

    python benchmarks/commissioning.py [--corruptions 1000] [--sound 100] [--steps 512]

Each trial draws a project from its seed, builds it in emulation and verifies it through the real
drivers. Exits with 1 on a wrong PASS or a false alarm.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path

from leubench.project import Project, load_project
from leubench.rig import LampPattern, LeuTable, Rig, parse_rig
from leubench.telegram import UserData
from leubench.verification import (
    Bench,
    Controls,
    Run,
    execute,
    make_plan,
    new_record,
    parse_parts,
    start_of,
)
from leubench_stubs import VirtualRig

Harness = Callable[[frozenset[str]], frozenset[str]]
KINDS = (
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


def random_project(rng: random.Random, folder: Path, inputs: int, flashing: bool) -> Project:
    """Random user bits, and like real data some telegrams that several aspects share."""
    lamps = [f"lamp{number}" for number in range(inputs)]
    patterns = {LampPattern(frozenset({lamp})) for lamp in lamps}
    patterns |= {LampPattern(frozenset(rng.sample(lamps, rng.randint(0, 2)))) for _ in range(3)}
    patterns |= {LampPattern(flashing=frozenset(lamps[:1]))} if flashing else set()
    aspects = {f"aspect{n}": text for n, text in enumerate(sorted(map(str, patterns)))}
    lines = ["leu,aspect,lamps,output,telegram"]
    for output in range(1, rng.randint(1, 3) + 1):
        size = rng.choice((210, 830))
        pool = [UserData(f"{rng.getrandbits(size):0{size}b}").hex for _ in range(len(aspects) + 2)]
        for name, text in (aspects | {"fault": "", "default": ""}).items():
            lines.append(f"A,{name},{text},{output},{rng.choice(pool)}")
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


def verify(project: Project, rig: str, plan: str, folder: Path) -> Run:
    start = start_of(project, make_plan(project, parse_parts(plan)))
    controls = Controls(project, Rig(parse_rig(rig.encode(), "rig")))
    with new_record(folder / "run", start) as recorder:
        execute(recorder.run, Bench(controls, start.plan.steps), recorder.store)
    return recorder.run


def trial(seed: int, corrupted: bool) -> tuple[str, str]:
    """The kind of corruption, and the verdict. One trial in five reads through the scope."""
    rng = random.Random(f"{seed} {corrupted}")
    kind = KINDS[seed % len(KINDS)] if corrupted else "sound"
    options = {"readers": "keysight-scope" if rng.random() < 0.2 else "bench-link"}
    with tempfile.TemporaryDirectory() as name:
        while True:  # A corruption that changes nothing that the LEU sends is drawn again.
            project = random_project(rng, Path(name), rng.randint(2, 4), rng.random() < 0.1)
            virtual = VirtualRig(project, options=options)
            leu = virtual.site.leus["A"]
            assert leu.table
            table, harness = (
                corrupt_table(kind, leu.table, rng),
                corrupt_wiring(kind, leu.table, rng),
            )
            if differs(leu.table, table, harness) == corrupted:
                break
        leu.table, leu.harness = table, harness
        with virtual as rig:
            plan = "aspects,patterns,flashing" if corrupted else "full"
            return kind, verify(project, rig, plan, Path(name)).verdict


def step_cost(readers: str, steps: int) -> str:
    """The processor time of the bench's own thread: no waiting, and none of the emulation."""
    with tempfile.TemporaryDirectory() as name:
        project = random_project(random.Random(1), Path(name), (steps - 1).bit_length(), False)
        with VirtualRig(project, options={"readers": readers}) as rig:
            began, own = time.perf_counter(), time.thread_time()
            run = verify(project, rig, "patterns", Path(name))
            took, own = time.perf_counter() - began, time.thread_time() - own
    assert run.verdict == "pass", run.conclusion()
    count = len(run.steps)
    return (
        f"{own / count * 1e3:.1f} ms own time, {took / count * 1e3:.1f} ms in all ({count} steps)"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corruptions", type=int, default=1000)
    parser.add_argument("--sound", type=int, default=100)
    parser.add_argument("--steps", type=int, default=512, help="lamp patterns to time; 0 for none")
    parser.add_argument("--jobs", type=int, default=2 * (os.cpu_count() or 1))
    arguments = parser.parse_args()
    for readers in ("bench-link", "keysight-scope") if arguments.steps else ():
        print(f"a step with {readers}: {step_cost(readers, arguments.steps)}")
    seeds = [*range(arguments.corruptions), *range(arguments.sound)]
    corrupted = [True] * arguments.corruptions + [False] * arguments.sound
    with ProcessPoolExecutor(arguments.jobs) as pool:
        results = list(pool.map(trial, seeds, corrupted))
    for (kind, verdict), count in sorted(Counter(results).items()):
        print(f"{kind:16} {verdict:6} {count}")
    wrong = [
        (seed, *result)
        for seed, result in zip(seeds, results, strict=True)
        if result[1] != ("pass" if result[0] == "sound" else "fail")
    ]
    print(f"{len(results)} trials; with an unexpected verdict: {wrong or 'none'}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
