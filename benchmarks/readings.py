"""Does a faulty file of readings ever pass, and does a sound one ever not?

    python benchmarks/readings.py [--faulty 500] [--sound 300]

Each trial writes what another tool would have read from the demo station, in some spelling, with
one fault or two, and verifies it at once or in two sittings. Exits with 1 on a wrong verdict.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import leubench
from leubench.base import fixture
from leubench.telegram import UserData, parse, shape

PROJECT = leubench.load_project(fixture("demo/station.yaml"))
Rows = list[list[str]]


def sound_rows() -> Rows:
    rows = [
        [leu.id, aspect, output.id, telegram.hex]
        for leu in PROJECT.leus.values()
        for output in leu.outputs.values()
        for aspect, telegram in output.telegrams.items()
    ]
    for group in PROJECT.groups.values():
        balises = enumerate(group.balises, 1)
        rows += [[group.id, "fixed", str(n), each.fixed.hex] for n, each in balises if each.fixed]
    return rows


def _flipped(bits: str, rng: random.Random) -> str:
    at = rng.randrange(len(bits))
    return bits[:at] + "10"[int(bits[at])] + bits[at + 1 :]


def _needed(rows: Rows, rng: random.Random) -> list[str]:
    return rng.choice([row for row in rows if row[1] not in ("fault", "default")])


def one_bit(rows: Rows, row: list[str], rng: random.Random) -> None:
    row[3] = UserData(_flipped(parse(row[3]).bits, rng)).hex


def another_rows_telegram(rows: Rows, row: list[str], rng: random.Random) -> None:
    row[3] = rng.choice([other[3] for other in sound_rows() if other[3] != row[3]])


def wrong_second_reading(rows: Rows, row: list[str], rng: random.Random) -> None:
    rows.append(twin := list(row))
    one_bit(rows, twin, rng)


def damaged_shaping(rows: Rows, row: list[str], rng: random.Random) -> None:
    row[3] = _flipped(shape(parse(row[3])).bits, rng)


def missing_row(rows: Rows, row: list[str], rng: random.Random) -> None:
    rows.remove(_needed(rows, rng))


def empty_cell(rows: Rows, row: list[str], rng: random.Random) -> None:
    _needed(rows, rng)[3] = ""


def cut_telegram(rows: Rows, row: list[str], rng: random.Random) -> None:
    row[3] = row[3][: rng.randrange(10, 50)]


def unknown_name(rows: Rows, row: list[str], rng: random.Random) -> None:
    rows.append(twin := list(row))
    twin[rng.randrange(3)] += "9"


FAULTS: list[Callable[[Rows, list[str], random.Random], None]] = [
    *(one_bit, another_rows_telegram, wrong_second_reading, damaged_shaping),
    *(missing_row, empty_cell, cut_telegram, unknown_name),
]


def write(path: Path, rows: Rows, rng: random.Random) -> Path:
    lines = [["leu", "aspect", "output", "telegram"], *rows]
    separator = rng.choice(",;\t")
    text = "\r\n".join(separator.join(line) for line in lines)
    path.write_text(text, rng.choice(("utf-8", "utf-8-sig", "utf-16", "cp1252")), newline="")
    return path


def trial(seed: int, faults: int) -> str:
    rng, rows = random.Random(f"{seed} {faults}"), sound_rows()
    earlier = rng.sample(sound_rows(), len(rows) // 2) if rng.random() < 0.3 else None
    spoilt = rng.sample(rows, faults)
    for row in rows:
        if row not in spoilt and rng.random() < 0.2:
            row[3] = rng.choice((parse(row[3]).base64, row[3].lower()))
    # Two sittings could between them give what one file lacks.
    kinds = [each for each in FAULTS if not (earlier and each in (missing_row, empty_cell))]
    for fault, row in zip(sorted(rng.sample(kinds, faults), key=FAULTS.index), spoilt, strict=True):
        if row[3] or fault not in (cut_telegram, unknown_name):
            fault(rows, row, rng)
    rng.shuffle(rows)
    with tempfile.TemporaryDirectory() as name:
        file, run = write(Path(name, "read.csv"), rows, rng), Path(name, "run")
        try:
            if earlier is None:
                return leubench.verify(PROJECT, readings=file, plan="groups", out=run).verdict
            extras = [row for row in sound_rows() if row[1] in ("fault", "default")]
            first = write(Path(name, "first.csv"), earlier + extras, rng)
            leubench.verify(PROJECT, readings=first, plan="groups", out=run)
            return leubench.verify(PROJECT, readings=file, resume=run).verdict
        except leubench.InputError:
            return "refused"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faulty", type=int, default=500)
    parser.add_argument("--sound", type=int, default=300)
    arguments = parser.parse_args()
    faulty = Counter(trial(seed, 1 + seed % 2) for seed in range(arguments.faulty))
    sound = Counter(trial(seed, 0) for seed in range(arguments.sound))
    print(f"faulty: {dict(faulty)}\nsound: {dict(sound)}")
    wrong = faulty["pass"] + sound.total() - sound["pass"]
    print(f"{faulty.total() + sound.total()} trials; with an unexpected verdict: {wrong or 'none'}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
