"""Time the `leubench telegram` commands as whole processes, beside balise_codec if it is given.

    python benchmarks/telegram_speed.py [--peer PATH/TO/balise_codec] [--only PART]

Both programs read the same file and write their result to a file, and the results are compared.
Our short runs are the best of several. CPU time and memory are not available on Windows.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

LEUBENCH = [sys.executable, "-m", "leubench", "telegram"]
LINE_RATE = 564_480
PARTS = ("start-up", "large-file", "coding", "growth", "receiver")

SIGNAL = """
- header: {{M_VERSION: "2.0", Q_MEDIA: balise, N_PIG: 1, N_TOTAL: 2 balises, M_MCOUNT: 255,
           NID_C: 999, NID_BG: {group}, Q_LINK: linked}}
  packets:
  - {{packet: 12, Q_DIR: nominal, V_MAIN: 40, V_EMA: 0, L_ENDSECTION: 420, D_DP: 40,
     V_RELEASEDP: 15}}
  - {{packet: 21, Q_DIR: nominal, gradients: [{{D_GRADIENT: 0, Q_GDIR: up, G_A: 12}},
     {{D_GRADIENT: 200, Q_GDIR: down, G_A: 3}}, {{D_GRADIENT: 300, G_A: end}}]}}
  - {{packet: 27, Q_DIR: nominal, speeds: [{{D_STATIC: 0, V_STATIC: 70}},
     {{D_STATIC: 500, V_STATIC: end}}]}}
  - {{packet: 5, Q_DIR: nominal, links: [{{D_LINK: 400, NID_BG: 102, Q_LINKORIENTATION: nominal,
     Q_LINKREACTION: service brake, Q_LOCACC: 2}}]}}
  - {{packet: 44, Q_DIR: both, NID_XUSER: 511, data: "0x0123456789"}}
"""


@dataclass(frozen=True, order=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall:7.3f} s wall {self.cpu:7.3f} s CPU {self.megabytes:5.0f} MB"


def run(command: Sequence[str | Path], repeats: int) -> Cost:
    costs = []
    for _ in range(repeats):
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        cpu = megabytes = float("nan")
        if sys.platform != "win32":
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            cpu = usage.ru_utime + usage.ru_stime
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, command)
        costs.append(Cost(time.perf_counter() - started, cpu, megabytes))
    return Cost(min(costs).wall, min(cost.cpu for cost in costs), min(costs).megabytes)


def random_telegrams(path: Path, count: int) -> Path:
    generator = random.Random(36)
    return written(path, (f"{generator.getrandbits(830) << 2:0208X}" for _ in range(count)))


def written(path: Path, lines: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)
    return path


def column(path: Path, index: int) -> Iterable[str]:
    with path.open(encoding="utf-8") as file:
        next(file)
        yield from (line.rstrip().split(";")[index] for line in file)


class Benchmark:
    def __init__(self, folder: Path, peer: Path | None, repeats: int) -> None:
        self.folder, self.peer, self.repeats = folder, peer, repeats
        self.ours, self.theirs = folder / "ours.csv", folder / "theirs.csv"

    def time(self, title: str, *arguments: str | Path, repeats: int | None = None) -> Cost:
        cost = run([*LEUBENCH, *arguments, "-o", self.ours], repeats or self.repeats)
        print(f"{title:<34}{cost}", flush=True)
        return cost

    def against_peer(self, cost: Cost, source: Path, *options: str, times: int = 1) -> bool:
        if self.peer:
            files: list[str | Path] = ["-i", source, "-o", self.theirs]
            try:
                peer = run([self.peer, *files, "-f", "hex", "-v", "0", *options], 1)
            except subprocess.CalledProcessError as error:
                print(f"  balise_codec failed with status {error.returncode}")
                return False
            peer = Cost(peer.wall * times, peer.cpu * times, peer.megabytes)
            title = "  balise_codec" + f", {times} times a part" * (times > 1)
            print(f"{title:<34}{peer}", end="")
            print(f"   {peer.wall / cost.wall:.0f}x wall, {peer.cpu / cost.cpu:.0f}x CPU")
        return bool(self.peer)

    def coding(self, count: int, count_all: int) -> None:
        plain = random_telegrams(self.folder / "plain.txt", count)
        cost = self.time(f"shape {count:,}", "shape", plain)
        shaped = written(self.folder / "shaped.txt", column(self.ours, 1))
        if self.against_peer(cost, plain):
            pairs = zip(column(self.ours, 1), column(self.theirs, 1), strict=True)
            print(f"  the same shaping for {sum(a == b for a, b in pairs):,}; the peer's are valid")
            run([*LEUBENCH, "check", self.theirs], 1)

        self.time(f"check {count:,}", "check", shaped)
        cost = self.time(f"check and unshape {count:,}", "shape", shaped)
        if self.against_peer(cost, shaped):
            print(f"  the same output: {self.ours.read_text() == self.theirs.read_text()}")

        few = random_telegrams(self.folder / "few.txt", count_all)
        cost = self.time(f"shape --all {count_all:,}", "shape", "--all", few)
        if self.against_peer(cost, few, "-a"):
            ours, theirs = set(column(self.ours, 1)), set(column(self.theirs, 1))
            print(f"  shapings: {len(ours):,} here, {len(theirs):,} there,", end="")
            print(f" {len(theirs - ours)} only there")

    def large_file(self, count: int) -> None:
        """Shaping where start-up hides little. The peer is timed on the first tenth."""
        plain = random_telegrams(self.folder / "plain.txt", count)
        cost = self.time(f"shape {count:,}", "shape", plain)
        tenth = random_telegrams(self.folder / "tenth.txt", count // 10)
        if self.against_peer(cost, tenth, times=10):
            pairs = zip(column(self.ours, 1), column(self.theirs, 1), strict=False)
            print(f"  the same shaping for {sum(a == b for a, b in pairs):,} of {count // 10:,}")
        run([*LEUBENCH, "check", self.ours], 1)

    def start_up(self) -> None:
        print(f"{'--help':<34}{run([*LEUBENCH[:-1], '--help'], self.repeats)}")
        self.time("encode one", "encode", SIGNAL.format(group=1))
        self.time("shape one", "shape", self.ours.read_text().strip())
        shaped = next(iter(column(self.ours, 1)))
        self.time("check one", "check", shaped)
        self.time("decode one, shaped", "decode", shaped)

    def growth(self, largest: int) -> None:
        for count in (largest // 10, largest):
            plain = random_telegrams(self.folder / "plain.txt", count)
            self.time(f"shape {count:,}", "shape", plain, repeats=1)
            shaped = written(self.folder / "shaped.txt", column(self.ours, 1))
            self.time(f"check {count:,}", "check", shaped, repeats=1)


def receiver(repeats: int) -> None:
    # Imported last: a child process starts out with its parent's peak memory.
    import numpy as np

    from leubench.telegram import UserData, receive, shape

    generator, length = np.random.default_rng(36), 2 * LINE_RATE
    clean = np.resize(np.array(list(shape(UserData("10" * 415)).bits), np.uint8), length)
    streams = {
        "noise": generator.integers(0, 2, length, np.uint8),
        "one telegram": clean,
        "a bit error in 1,000": clean ^ (generator.random(length) < 1e-3),
        "zeros, a one in 150": (generator.random(length) < 1 / 150).astype(np.uint8),
    }
    for title, stream in streams.items():
        rate = length / best(lambda bits=stream: receive(bits), repeats)
        print(f"{'receive ' + title:<34}{rate / 1e6:7.1f} Mbit/s, {rate / LINE_RATE:.0f}x the line")


def best(work: Callable[..., object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="the balise_codec executable")
    parser.add_argument("--count", type=int, default=5000, help="telegrams in a file")
    parser.add_argument("--count-large", type=int, default=50_000, help="telegrams in a large file")
    parser.add_argument("--count-all", type=int, default=50, help="telegrams for --all")
    parser.add_argument("--largest", type=int, default=100_000, help="telegrams to show growth")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", choices=PARTS, action="append", help="may be repeated")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # Run from compiled bytecode, as an installed package does.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        benchmark = Benchmark(Path(folder), options.peer, options.repeats)
        wanted = options.only or PARTS
        if "start-up" in wanted:
            benchmark.start_up()
        if "large-file" in wanted:
            benchmark.large_file(options.count_large)
        if "coding" in wanted:
            benchmark.coding(options.count, options.count_all)
        if "growth" in wanted:
            benchmark.growth(options.largest)
    if "receiver" in wanted:
        receiver(options.repeats)


if __name__ == "__main__":
    main()
