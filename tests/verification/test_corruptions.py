import subprocess
import sys

from support import ROOT


def test_the_short_version_of_the_corruption_benchmark():
    script = ROOT / "benchmarks" / "commissioning.py"
    options = ["--corruptions", "20", "--sound", "3", "--steps", "0", "--jobs", "3"]
    result = subprocess.run([sys.executable, script, *options], capture_output=True, text=True)
    assert "23 trials; with an unexpected verdict: none" in result.stdout, result.stderr
    assert result.returncode == 0
