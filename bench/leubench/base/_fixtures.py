"""Where the packaged data lies: the demo station, sample rig files and layouts."""

from pathlib import Path


def fixture(name: str) -> Path:
    checkout = Path(__file__).resolve().parents[3]
    if (checkout / "bench" / "leubench").is_dir():
        return checkout / "fixtures" / name
    return Path(__file__).parents[2] / "leubench_fixtures" / name
