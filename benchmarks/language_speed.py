"""Time decoding and encoding, as library calls and as whole `leubench telegram` commands.

    python benchmarks/language_speed.py [--count 20000] [--repeats 5]

The telegrams are those of signals, each with values of its own: a movement authority, gradients,
speeds, linking and national data. Nothing that was decoded or encoded is kept for the next one.
Each figure is the best of several runs, in processor time. On Windows, that of a command is its
wall time.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import yaml

from leubench.telegram import Layouts, UserData, decode, encode, load_layouts, shape

Description = dict[str, Any]


def signal(number: int, generator: random.Random) -> Description:
    def metres(most: int = 1500) -> str:
        return f"{generator.randrange(20, most)} m"

    def speed() -> str:
        return f"{generator.randrange(10, 125, 5)} km/h"

    slopes = [
        {"D_GRADIENT": metres(), "Q_GDIR": way, "G_A": f"{generator.randrange(60)} ‰"}
        for way in generator.choices(["up", "down"], k=generator.randint(1, 3))
    ]
    speeds = [{"D_STATIC": metres(), "V_STATIC": speed()} for _ in range(generator.randint(1, 2))]
    link = {"D_LINK": metres(), "NID_BG": str(generator.randrange(16383)), "Q_LOCACC": "2 m"}
    link |= {"Q_LINKORIENTATION": "nominal", "Q_LINKREACTION": "service brake"}
    authority = {"V_MAIN": speed(), "V_EMA": "0 km/h", "L_ENDSECTION": metres(4000)}
    authority |= {"D_DP": metres(200), "V_RELEASEDP": "15 km/h"}
    bodies: dict[int, Description] = {
        12: authority,
        21: {"gradients": [*slopes, {"D_GRADIENT": metres(), "G_A": "end"}]},
        27: {"speeds": [*speeds, {"D_STATIC": metres(), "V_STATIC": "end"}]},
        5: {"links": [link]},
        44: {"NID_XUSER": "511", "data": f"0x{generator.getrandbits(40):010X}"},
    }
    header = {"M_VERSION": "2.0", "Q_MEDIA": "balise", "N_PIG": "1", "N_TOTAL": "2 balises"}
    header |= {"M_MCOUNT": "255", "NID_C": "999", "NID_BG": str(number % 16383), "Q_LINK": "linked"}
    packets = [{"packet": str(nid), "Q_DIR": "nominal", **body} for nid, body in bodies.items()]
    return {"header": header, "packets": packets}


def with_layout(description: Description, generator: random.Random) -> Description:
    """The same, with a CTCS speed restriction by its fields in place of the opaque data."""
    zones = [
        {"D_TSR": f"{start} m", "L_TSR": f"{generator.randrange(900)} m", "V_TSR": "45 km/h"}
        for start in generator.sample(range(5000), 2)
    ]
    fields = {"Q_DIR": "nominal", "L_TSRarea": "9000 m", "restrictions": zones}
    packet = {"packet": "44", "Q_DIR": "nominal", "NID_XUSER": "2", "fields": fields}
    return {**description, "packets": [*description["packets"][:-1], packet]}


def processor_time(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def command_time(*arguments: str | Path) -> float:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "leubench", "telegram", *arguments])
    if sys.platform == "win32":
        process.wait()
        taken = time.perf_counter() - started
    else:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        taken = usage.ru_utime + usage.ru_stime
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return taken


def report(title: str, count: int, repeats: int, run: Callable[[], float]) -> None:
    best = min(run() for _ in range(repeats))
    rate = f"{count / best:10,.0f} telegrams a second" if count > 1 else ""
    print(f"{title:<44}{best:7.3f} s{rate}", flush=True)


def library(
    title: str, descriptions: Sequence[Description], layouts: Layouts | None, repeats: int
) -> list[UserData]:
    users = [encode(description, layouts) for description in descriptions]
    assert len(set(users)) == len(users)

    def decode_all() -> int:
        fields = 0
        for user in users:
            telegram = decode(user, layouts)
            assert not telegram.problems
            fields += len(telegram.fields)
        return fields

    def encode_all() -> None:
        for description in descriptions:
            encode(description, layouts)

    print(f"{len(users):,} telegrams {title}, with {decode_all() / len(users):.0f} fields each")
    report("  decode()", len(users), repeats, lambda: processor_time(decode_all))
    report("  encode()", len(users), repeats, lambda: processor_time(encode_all))
    return users


def commands(
    descriptions: Sequence[Description], users: Sequence[UserData], folder: Path, repeats: int
) -> None:
    described, plain, out = folder / "described.yaml", folder / "plain.txt", folder / "out"
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    text = yaml.dump(
        descriptions, Dumper=dumper, default_flow_style=None, sort_keys=False, allow_unicode=True
    )
    described.write_text(text, encoding="utf-8")
    plain.write_text("".join(f"{user.hex}\n" for user in users))

    def timed(title: str, count: int, *arguments: str | Path) -> None:
        report(f"  {title}", count, repeats, lambda: command_time(*arguments, "-o", out))

    print("The commands, from start to end")
    timed("decode, one telegram", 1, "decode", users[0].hex)
    timed("decode, one shaped telegram", 1, "decode", shape(users[0]).hex)
    timed("decode --json", len(users), "decode", "--json", plain)
    assert json.loads(out.read_text())[-1]["fields"] == list(map(list, decode(users[-1]).fields))
    timed("encode, from YAML and decoded as a check", len(users), "encode", described)
    assert out.read_text() == plain.read_text()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="telegrams")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    generator = random.Random(26)
    descriptions = [signal(number, generator) for number in range(options.count)]
    users = library("of signals", descriptions, None, options.repeats)
    by_fields = [with_layout(description, generator) for description in descriptions]
    library("whose packet 44 has a layout", by_fields, load_layouts(["ctcs"]), options.repeats)
    with tempfile.TemporaryDirectory() as folder:
        # Run from compiled bytecode, as an installed package does.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        commands(descriptions, users, Path(folder), options.repeats)


if __name__ == "__main__":
    main()
