"""Does a faulty installation ever pass, does a sound one ever not, and what does a step cost?

    python benchmarks/commissioning.py [--faulty 10000] [--sound 1000] [--steps 512]

Each trial draws an installation from its seed, builds it in emulation and verifies it through the
real drivers. Exits with 1 on a wrong PASS or a false alarm.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import leubench
from installations import FAULTY, Installation, draw, random_project
from leubench_stubs import VirtualRig


def verify(project: leubench.Project, rig: str, plan: str, folder: Path) -> leubench.Run:
    (folder / "rig.yaml").write_text(rig)
    os.environ["LEUBENCH_LOCKS"] = str(folder)
    return leubench.verify(project, rig=folder / "rig.yaml", plan=plan, out=folder / "run")


def assess(drawn: Installation, run: leubench.Run) -> str:
    """The verdict, or in capitals what is wrong with it."""
    if {"device", "analogue"} & set(drawn.classes):
        if run.verdict != "pass":
            return run.verdict
        # A rig that cannot see a quantity may pass the rest, if it says so.
        said = all(any(name in text for text in run.not_covered) for name in drawn.quantities)
        return (
            "pass, with the quantity not covered"
            if said and "device" not in drawn.classes
            else "WRONG PASS"
        )
    if drawn.broken_rig:
        return {"pass": "WRONG PASS", "fail": "BLAMED ON THE DEVICE", "error": "error"}[run.verdict]
    return "pass" if run.verdict == "pass" else "FALSE ALARM"


def trial(seed: int, faulty: bool) -> tuple[str, str, str]:
    """The classes of its faults, how it ended, and what there is to know if that was wrong."""
    rng = random.Random(f"{seed} {faulty}")
    while True:
        drawn = draw(rng, FAULTY[seed % len(FAULTY)] if faulty else ())
        with tempfile.TemporaryDirectory() as name:
            project, virtual = drawn.build(rng, Path(name))
            try:
                with virtual as rig:
                    run = verify(project, rig, ",".join(drawn.parts), Path(name))
            except leubench.InputError as refusal:
                if refusal.cause.startswith("the fault "):  # It does not fit this project.
                    continue
                raise
        return " + ".join(drawn.classes) or "sound", assess(drawn, run), f"{drawn}: {run.reason}"


def step_cost(readers: str, steps: int) -> str:
    """The processor time of the bench's own thread: no waiting, and none of the emulation."""
    with tempfile.TemporaryDirectory() as name:
        inputs = (steps - 1).bit_length()
        project = random_project(random.Random(1), Path(name), inputs, False, outputs=2)
        with VirtualRig(project, options={"readers": readers}) as rig:
            began, own = time.perf_counter(), time.thread_time()
            run = verify(project, rig, "patterns", Path(name))
            took, own = time.perf_counter() - began, time.thread_time() - own
    assert run.verdict == "pass", run.reason
    count = len(run.steps)
    return (
        f"{own / count * 1e3:.1f} ms own time, {took / count * 1e3:.1f} ms in all ({count} steps)"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faulty", type=int, default=10_000)
    parser.add_argument("--sound", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=512, help="lamp patterns to time; 0 for none")
    parser.add_argument("--jobs", type=int, default=4 * (os.cpu_count() or 1))
    arguments = parser.parse_args()
    for readers in ("bench-link", "keysight-scope") if arguments.steps else ():
        print(f"a step with {readers}: {step_cost(readers, arguments.steps)}")
    seeds = [*range(arguments.sound), *range(arguments.faulty)]
    faulty = [False] * arguments.sound + [True] * arguments.faulty
    counts: Counter[tuple[str, str]] = Counter()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for seed, (kind, end, story) in zip(seeds, pool.map(trial, seeds, faulty), strict=True):
            counts[kind, end] += 1
            if end.isupper():
                print(f"{end}, seed {seed}: {story}", flush=True)
    for (kind, end), count in sorted(counts.items()):
        print(f"{kind:20} {count:6} {end}")
    wrong = sum(count for (_, end), count in counts.items() if end.isupper())
    print(f"{len(seeds)} trials; with an unexpected verdict: {wrong or 'none'}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
