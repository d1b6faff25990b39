"""Time of `leubench check` on generated networks, as a whole process: python benchmarks/rules.py

A network is the demo station over and over along one line, each with identities of its own, so
that no two stations share a telegram. Only main signals are counted; distant signals come on top.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from math import ceil
from pathlib import Path
from typing import Any

from leubench.base import fixture, load_yaml
from leubench.project import load_project

DEMO = load_yaml(fixture("demo/station.yaml")).data
LENGTH_M, BATCH = 3800, 100
SECTIONS = ("signals", "leus", "groups", "loops")
SITE_SECTIONS = ("tracks", "points", "platforms", "level_crossings", *SECTIONS, "routes")
REFERENCES = ("signal", "leu", "track", "tracks", "announces", "from", "to")
PLACES = re.compile(r"(from|to|tip|clearance|position|point|stop)_m$")
GROUPS = [entry["header"]["NID_BG"] for entry in DEMO["groups"].values()]
LOOPS = [entry["header"]["NID_LOOP"] for entry in DEMO["loops"].values()]


def moved(node: Any, number: int, key: str = "") -> Any:
    """A part of the demo, for the station of that number."""
    if isinstance(node, dict):
        return {name: moved(value, number, name) for name, value in node.items()}
    if isinstance(node, list):
        return [moved(item, number, key) for item in node]
    if key in REFERENCES:
        return f"{node}.{number}"
    if PLACES.search(key):
        return int(node) + number * LENGTH_M
    identities = {"NID_BG": GROUPS, "NID_LOOP": LOOPS}.get(key, [])
    if node in identities:
        return number * len(identities) + identities.index(node)
    return "" if node is None else node


def stations(numbers: range) -> dict[str, Any]:
    def repeated(parent: dict[str, Any], sections: tuple[str, ...]) -> dict[str, Any]:
        return {
            key: {f"{name}.{n}": moved(item, n) for n in numbers for name, item in value.items()}
            if key in sections
            else value
            for key, value in parent.items()
            if key != "templates"
        }

    return repeated(DEMO, SECTIONS) | {"site": repeated(DEMO["site"], SITE_SECTIONS)}


def write(path: Path, network: dict[str, Any]) -> None:
    path.write_text(json.dumps(network, ensure_ascii=False), encoding="utf-8")  # JSON is YAML


def in_hex(count: int, path: Path) -> dict[str, Any]:
    network = stations(range(count))
    for first in range(0, count, BATCH):
        write(path, stations(range(first, min(count, first + BATCH))))
        project = load_project(path)
        for leu in project.leus.values():
            for output in leu.outputs.values():
                telegrams = {aspect: sent.hex for aspect, sent in output.telegrams.items()}
                network["leus"][leu.id]["outputs"][output.id]["telegrams"] = telegrams
        for group in project.groups.values():
            for entry, balise in zip(
                network["groups"][group.id]["balises"], group.balises, strict=True
            ):
                entry.update({"fixed": balise.fixed.hex} if balise.fixed else {})
    return network


def measure(signals: int, form: str, path: Path) -> None:
    count = ceil(signals / len(DEMO["signals"]))
    write(path, in_hex(count, path) if form == "hex" else stations(range(count)))
    before, start = os.times(), time.perf_counter()
    command = [sys.executable, "-m", "leubench", "check", str(path), "--strict", "--json"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    wall, after = time.perf_counter() - start, os.times()
    if result.returncode:
        sys.exit(f"the network is not clean: {result.stderr or result.stdout[:2000]}")
    cpu = sum(after[2:4]) - sum(before[2:4])  # Windows does not tell
    checks = sum(rule["checked"] for rule in json.loads(result.stdout)["rules"])
    print(
        f"{count * len(DEMO['signals']):6} signals, {form:6} {path.stat().st_size / 1e6:5.1f} MB, "
        f"{checks:7} checks: {wall:5.1f} s, CPU {cpu:5.1f} s",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--signals", type=int, nargs="*", default=[1000, 10_000])
    parser.add_argument("--by-fields", type=int, nargs="*", default=[1000])
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the last network")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(arguments.keep or folder, "network.yaml")
        for form, sizes in (("fields", arguments.by_fields), ("hex", arguments.signals)):
            for signals in sizes:
                measure(signals, form, path)


if __name__ == "__main__":
    main()
