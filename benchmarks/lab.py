"""The lab's figures: python benchmarks/lab.py [rigs] [soak] [plugin]"""

import argparse
import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from leubench.base import fixture
from leubench.evidence import now
from leubench.lab import FILE_NAME, Recipe, Soak, SoakRun, SoakStart, new_soak_record
from leubench.project import load_project
from leubench.rig import Rig, parse_rig
from leubench.verification import Controls, End, read_record, safely
from leubench_stubs import VirtualRig


def pytest_seconds(folder: Path, *arguments: str) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-m", "pytest", "-q", *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if result.returncode:
        sys.exit(result.stdout + result.stderr)
    return time.perf_counter() - began


def rigs(folder: Path, project: Path) -> None:
    """A project's full plan without crosstalk, from pytest's start to its end."""
    plan = "aspects,patterns,flashing,changes,cut-off,power,groups,loops"
    seconds, verdicts = {}, {}
    for count in (1, 4):
        seconds[count] = pytest_seconds(
            folder,
            *("--pyargs", "leubench.suite", f"--leubench-plan={plan}", f"--leubench-out={count}"),
            f"--leubench-project={project.resolve()}",
            "--leubench-rig=virtual:readers=bench-link,delays=realistic",
            *(("-n", str(count), "--dist=worksteal") if count > 1 else ()),
        )
        run = read_record(folder / str(count)).run
        verdicts[count] = [outcome.verdict for _, outcome in run.results()]
        print(f"rigs: {count}, {seconds[count]:.1f} s. {run.conclusion()[1]}", flush=True)
    print(
        f"{seconds[1] / seconds[4]:.2f} times as fast; same verdicts: {verdicts[1] == verdicts[4]}"
    )


def resident() -> str:
    with suppress(OSError):  # Only Linux tells it without a further library.
        status = Path("/proc/self/status").read_text()
        return f"{int(status.partition('VmRSS:')[2].split()[0]) / 1024:.1f} MiB resident"
    return "resident size unknown"


def soak(folder: Path, changes: int) -> None:
    """The memory of the bench and the emulated devices together, with no settling time."""
    project = load_project(fixture("lab/project.yaml"))
    start = SoakStart(project="", sources={}, recipe=Recipe(leu="A", seed=1), changes=changes)
    marks = {changes * percent // 100 for percent in (2, 10, 25, 50, 75, 100)}

    def tick() -> None:
        tally = soaking.tally
        if tally.changes in marks:
            marks.remove(tally.changes)
            gc.collect()
            blocks = f"{sys.getallocatedblocks():,} Python blocks"
            print(
                f"{tally.changes:>9,} changes, {tally.seconds:.0f} s: {blocks}, {resident()}",
                flush=True,
            )

    with VirtualRig(project, options={"readers": "bench-link"}) as text:
        spec = parse_rig(text.replace("settle_s: 0.005", "settle_s: 0").encode(), "virtual")
        controls = Controls(project, Rig(spec))
        soaking = Soak(controls, start)
        run = SoakRun(start, soaking.tally)
        with new_soak_record(folder, run) as store:
            trouble = safely(lambda: soaking.run(store, tick=tick), controls.rig.close)
            store(End(time=now(), trouble=trouble))
    print(f"{run.conclusion()[1]} Record: {(folder / FILE_NAME).stat().st_size / 1024:.0f} KiB")


def plugin(folder: Path) -> None:
    """What the installed plugin adds to a project that does not use it. Best of 15."""
    (folder / "test_other.py").write_text("def test_other(): assert True\n")
    pairs = [
        [pytest_seconds(folder, "test_other.py", *off) for off in ((), ("-pno:leubench",))]
        for _ in range(15)
    ]
    on, off = (min(times) * 1000 for times in zip(*pairs, strict=True))
    print(f"pytest on one empty test: {on:.0f} ms with the plugin, {off:.0f} ms without")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["plugin", "rigs", "soak"])
    parser.add_argument("--changes", type=int, default=100_000)
    parser.add_argument("--project", type=Path, default=fixture("demo/station.yaml"))
    arguments = parser.parse_args()
    parts: dict[str, Callable[[Path], None]] = {"plugin": plugin}
    parts["rigs"] = partial(rigs, project=arguments.project)
    parts["soak"] = partial(soak, changes=arguments.changes)
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} cores")
    for part in arguments.parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](Path(folder))


if __name__ == "__main__":
    main()
