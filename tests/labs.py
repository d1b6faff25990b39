"""Running pytest with the plugin, inside this process or in one of its own."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import pytest

from leubench.base._fixtures import fixture
from leubench.verification._record import read_record
from runs import TABLE

LAB = fixture("lab/project.yaml")
LINK = "virtual:readers=bench-link"
SUITE = ("--pyargs", "leubench.suite")
PYTEST = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-p", "no:hypothesispytest"]


@dataclass
class Result:
    status: int
    text: str
    folder: Path

    @property
    def cases(self):
        """By name, what pytest's JUnit file says: passed, failure, error or skipped."""
        found = {}
        for case in ElementTree.parse(self.folder / "junit.xml").iter("testcase"):
            tags = [child.tag for child in case if child.tag in ("failure", "error", "skipped")]
            found[case.get("name")] = tags[0] if tags else "passed"
        return found

    @property
    def run(self):
        return read_record(self.folder).run


def options(project=TABLE, rig=LINK, out="out"):
    pairs = {"--leubench-project": project, "--leubench-rig": rig, "--leubench-out": out}
    return [*(str(word) for pair in pairs.items() for word in pair), f"--junitxml={out}/junit.xml"]


def inside(capsys, *arguments, own=None, out="out", **choices):
    """`own` is the text of a test file of the lab's."""
    if own:
        Path("test_own.py").write_text("import pytest\n" + own, encoding="utf-8")
        arguments = (*arguments, "test_own.py")
    plain = ["-s", "-rs", "--rootdir=.", "-c", "pytest.ini", "--import-mode=importlib"]
    Path("pytest.ini").touch()
    try:
        status = pytest.main([*PYTEST[3:], *plain, *options(out=out, **choices), *arguments])
    finally:
        sys.modules.pop("test_own", None)
    text = "".join(capsys.readouterr())
    assert "INTERNALERROR" not in text, text
    return Result(status, text, Path(out))


def outside(*arguments, out="out", cwd=None):
    # Rewriting assertions and starting BLAS threads would take most of a short run's time.
    command = [*PYTEST, "--assert=plain", *map(str, arguments)]
    env = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=240)
    text = done.stdout + done.stderr
    assert "Traceback" not in text, text
    assert "INTERNALERROR" not in text, text
    return Result(done.returncode, text, Path(cwd or ".", out))
