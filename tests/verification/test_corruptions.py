"""Short versions of the benchmarks that look for a wrong PASS."""

import subprocess
import sys

import pytest

from support import ROOT


@pytest.mark.parametrize(
    ("script", "options"),
    [
        ("commissioning.py", "--faulty 18 --sound 3 --steps 0 --jobs 2"),
        ("readings.py", "--faulty 18 --sound 3"),
    ],
)
def test_the_short_version_of_the_corruption_benchmark(script, options):
    words = [sys.executable, ROOT / "benchmarks" / script, *options.split()]
    result = subprocess.run(words, capture_output=True, text=True)
    assert "21 trials; with an unexpected verdict: none" in result.stdout, result.stderr
    assert result.returncode == 0
