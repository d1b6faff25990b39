"""How fast project data loads: python benchmarks/loading.py [DESIGN.zip ...]"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from leubench.telegram import encode

SIGNALS = 1000
ASPECTS = {"Arrêt": "rouge", "Image 1": "vert", "Image 2": "vert + orange", "Dérangement": ""}
LOAD = """
import sys, time
from leubench.project import contents_json, load_project
project = load_project(sys.argv[1])
print(time.process_time(), len(contents_json(project)["telegrams"]))
"""


def rows() -> Iterator[list[str]]:
    for signal in range(1, SIGNALS + 1):
        for step, (aspect, lamps) in enumerate([*ASPECTS.items(), ("Fixe", "")]):
            header = {"M_VERSION": "2.0", "Q_MEDIA": "balise", "N_TOTAL": "2 balises"}
            header |= {"M_MCOUNT": "255", "NID_C": "999", "Q_LINK": "unlinked"}
            header |= {"NID_BG": str(signal), "N_PIG": str(int(aspect != "Fixe"))}
            packet = {"packet": "66", "Q_DIR": "nominal", "NID_TSR": str(step)}
            telegram = encode({"header": header, "packets": [packet]})
            yield [f"Sig{signal}", aspect, lamps, "1", telegram.hex]


def made_sources(folder: Path) -> list[Path]:
    table = [["Signal", "Image", "Lampes", "Sortie", "Télégramme"], *rows()]
    (folder / "line.csv").write_text("\n".join(map(";".join, table)), encoding="cp1252")
    book = openpyxl.Workbook()
    for row in table:
        book.worksheets[0].append(row)
    book.save(folder / "line.xlsx")
    (folder / "line").mkdir()
    for leu, aspect, _, output, telegram in table[1:]:
        (folder / "line" / f"{leu}_{aspect}_S{output}.tlg").write_bytes(bytes.fromhex(telegram))
    return [folder / name for name in ("line.csv", "line.xlsx", "line")]


def measure(source: Path) -> None:
    """Each time in a new process, so that starting Python and importing count too."""
    command = [sys.executable, "-c", LOAD, str(source)]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(3)]
    seconds = sorted(float(run[0]) for run in runs)[1]
    print(f"{source.name}: {runs[0][1]} telegrams in {seconds:.2f} s of processor time", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", type=Path, help="IMX designs, or any other project")
    designs = parser.parse_args().designs
    with tempfile.TemporaryDirectory() as folder:
        for source in (*designs, *made_sources(Path(folder))):
            measure(source)


if __name__ == "__main__":
    main()
