"""Runs on the virtual rig inside the test's process, through the real drivers."""

import csv
from contextlib import contextmanager

from leubench.project._load import load_project
from leubench.rig._file import parse_rig
from leubench.rig._rig import Rig
from leubench.verification._entries import sitting
from leubench.verification._performing.actions import Bench
from leubench.verification._performing.controls import Controls
from leubench.verification._performing.runner import execute
from leubench.verification._planning.plan import make_plan, parse_parts, start_of
from leubench.verification._run import Run
from leubench_stubs._virtual_rig import VirtualRig
from support import ROOT

SAMPLES = ROOT / "tests" / "samples"
PROJECT, TABLE = SAMPLES / "project-v1.yaml", SAMPLES / "table.csv"


def table_rows():
    with TABLE.open(newline="") as file:
        return list(csv.reader(file))


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


@contextmanager
def served(path=TABLE, leus=(), faults=(), **options):
    """The emulated devices, and the text of their rig file."""
    virtual = VirtualRig(load_project(path), leus, faults, options)
    with virtual as text:
        yield virtual, text


def run_on(rig_text, path=TABLE, plan="aspects", leus=()):
    project, spec = load_project(path), parse_rig(rig_text.encode(), "rig.yaml")
    run = Run(start_of(project, make_plan(project, parse_parts(plan), leus)))
    run.add(sitting("test", spec))
    execute(run, Bench(Controls(project, Rig(spec)), run.steps), run.add)
    return run


def run_virtual(path=TABLE, plan="aspects", leus=(), faults=(), **options):
    with served(path, leus, faults, **options) as (_, text):
        return run_on(text, path, plan, leus)


def words(run):
    """All that a run says about its failures."""
    messages = [outcome.message for _, outcome in run.results() if outcome.verdict != "pass"]
    return " ".join([*messages, *run.end.diagnosis, run.end.trouble])
