"""Time and memory of `leubench capture` on large files: python benchmarks/waveform.py"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import wave
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from leubench.telegram import UserData, shape

BIT_RATE = 564_480
FULL_SCALE = 25
USER_DATA = UserData("0110100" * 118 + "1111")
CASES = [("c", 5e6, "wav"), ("c", 20e6, "wav"), ("c", 100e6, "wav")]
CASES += [("air", 10e6, "wav"), ("air", 40e6, "wav"), ("c", 20e6, "csv")]
CASES += [("c", 20e6, "timed.csv")]

# Tracing allocations is portable, and counts NumPy's arrays too.
TRACED = """
import atexit, sys, tracemalloc
from leubench.cli._main import main
tracemalloc.start()
atexit.register(lambda: print(tracemalloc.get_traced_memory()[1], file=sys.stderr))
main()
"""


def signal(interface: str, rate: float, count: int) -> Iterator[NDArray[np.float64]]:
    bits = np.tile(np.array(list(shape(USER_DATA).bits), int), 2)
    letters = np.cumsum(1 - bits) % 2
    levels = np.column_stack([letters, 1 - letters]).ravel() * 16.0 - 8
    turns = np.concatenate([[0], np.cumsum((4.234e6 + 282_240 * (2 * bits - 1)) / BIT_RATE)])
    random = np.random.default_rng(0)
    for start in range(0, count, 1_000_000):
        seconds = np.arange(start, min(count, start + 1_000_000)) / rate
        laps, bit = np.divmod(seconds * BIT_RATE, len(bits))
        if interface == "c":
            corners = (np.arange(len(levels))[:, None] + [0.12, 0.88]).ravel() / 2
            volts = np.interp(bit, corners, np.repeat(levels, 2), period=len(bits))
            volts += 11 * np.sin(2 * np.pi * 8820 * seconds)
        else:
            phase = laps * turns[-1] + np.interp(bit, np.arange(len(turns)), turns)
            volts = 2 * np.sin(2 * np.pi * phase) + 15 * np.sin(2 * np.pi * 27.095e6 * seconds)
        yield volts + random.normal(0, 0.03, len(volts))


def write(path: Path, interface: str, rate: float, count: int) -> list[str]:
    """Write a capture, and return the options that it needs."""
    if path.name.endswith(".timed.csv"):
        with path.open("w") as text:
            text.write("TIME,CH1\n")
            values = (x for volts in signal(interface, rate, count) for x in volts.tolist())
            text.writelines(f"{(n - count / 2) / rate:.8e},{x:.3f}\n" for n, x in enumerate(values))
        return []
    if path.suffix == ".csv":
        with path.open("w") as text:
            text.write(f"CH1V,t0 =0, tInc = {1 / rate:e},\n")
            for volts in signal(interface, rate, count):
                text.writelines(f"{value:+.6e},,\n" for value in volts.tolist())
        return []
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, int(rate), 0, "NONE", ""))
        for volts in signal(interface, rate, count):
            file.writeframes(np.rint(volts / FULL_SCALE * 32768).astype("<i2").tobytes())
    return ["--full-scale", str(FULL_SCALE)]


def run(*arguments: str) -> tuple[float, float, str]:
    """Wall time, processor time (0 on Windows) and standard error of a run that must be right."""
    before, start = os.times(), time.perf_counter()
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    wall, after = time.perf_counter() - start, os.times()
    if result.returncode:
        sys.exit(f"exit status {result.returncode}: {result.stderr}{result.stdout}")
    found = json.loads(result.stdout)
    if [x["user_data"] for x in found["telegrams"]] != [USER_DATA.hex] or found["coverage"] < 1:
        sys.exit(f"wrong result: {result.stdout}")
    return wall, sum(after[2:4]) - sum(before[2:4]), result.stderr


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10_000_000)
    count = parser.parse_args().samples
    print(f"{count:,} samples; best of 3, start-up included; peak memory also on 10 times as many")
    print("| Interface | MS/s | File | Wall time | CPU time | Memory | Memory, 10 times |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for interface, rate, suffix in CASES:
            path = Path(folder, f"capture.{suffix}")
            command = ["capture", str(path), "--interface", interface, "--json"]
            command += write(path, interface, rate, count)
            wall, cpu, _ = min(run("-m", "leubench", *command) for _ in range(3))
            peaks = [f"{int(run('-c', TRACED, *command)[2].split()[-1]) / 1e6:.0f} MB", ""]
            if suffix == "wav":
                write(path, interface, rate, 10 * count)
                peaks[1] = f"{int(run('-c', TRACED, *command)[2].split()[-1]) / 1e6:.0f} MB"
            kind = "CSV with times" if suffix == "timed.csv" else suffix.upper()
            cells = [interface, f"{rate / 1e6:g}", kind, f"{wall:.2f} s", f"{cpu:.2f} s"]
            print("|", " | ".join([*cells, *peaks]), "|", flush=True)


if __name__ == "__main__":
    main()
