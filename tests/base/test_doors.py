"""Each package's door: it is guarded, every name on it loads, and nothing loads before its use."""

import re
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

from support import ROOT

PACKAGES = [f"leubench.{path.parent.name}" for path in ROOT.glob("bench/leubench/*/__init__.py")]
PACKAGES += ["leubench_drivers", "leubench_stubs"]


@pytest.mark.parametrize("name", sorted(PACKAGES))
def test_a_door_is_guarded_and_all_its_names_load(name):
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    assert [f"{name}.*"] in [each.get("protected_modules") for each in contracts["contracts"]]
    package = import_module(name)
    assert all(hasattr(package, each) for each in dir(package))
    assert not hasattr(package, "no_such_name")


def test_the_command_tree_loads_no_heavy_library():
    heavy = {"numpy", "pydantic", "construct", "rich", "yaml", "reportlab", "openpyxl"}
    script = "import sys, leubench.cli._app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "leubench.cli._app" in loaded
    assert heavy & set(loaded) == set()


def test_no_module_imports_from_its_own_door():
    """That would be a circle, and one that import-linter does not see."""
    for name in PACKAGES:
        folder = Path(import_module(name).__file__).parent
        own = re.compile(rf"^\s*(from {name} import [^_]|import {name}$)", re.M)
        assert [path for path in folder.rglob("*.py") if own.search(path.read_text("utf-8"))] == []
