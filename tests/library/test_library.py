"""The public library, as a lab's script uses it."""

import csv
import os
import re
import shutil
import signal
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import leubench
from leubench.base._warnings import without_warnings
from runs import PROJECT, SAMPLES, TABLE, served, write_rows
from support import ROOT, VECTORS, published_vectors
from workbench import NEW, command

PAGE = (ROOT / "docs" / "library.md").read_text("utf-8")
LINK = "virtual:readers=bench-link"


@pytest.mark.parametrize("example", re.findall(r"```python\n(.*?)```", PAGE, re.S), ids=len)
def test_the_examples_of_the_manual_run(example):
    assert command("init").status == 0
    shutil.copy(VECTORS / "captures" / "c-long.wav", "capture.wav")
    assert "assert " in example
    exec(example, {})


def test_every_public_name_is_in_the_manual():
    errors = {"LeubenchError", "RigError", "__version__"}
    assert [name for name in leubench.__all__ if name not in PAGE and name not in errors] == []
    assert all(getattr(leubench, name) for name in leubench.__all__)


def test_two_real_revisions_differ_in_ten_telegrams():
    revisions = {}
    for name in ("march", "april"):
        with published_vectors(f"imx/{name}.csv").open() as file:
            revisions[name] = dict(list(csv.reader(file, delimiter=";"))[1:])
        rows = [(balise, "only", "", 1, data) for balise, data in revisions[name].items()]
        write_rows(Path(f"{name}.csv"), [("leu", "aspect", "lamps", "output", "telegram"), *rows])
    run = leubench.verify("april.csv", readings="march.csv")
    differing = {
        name for name, data in revisions["april"].items() if revisions["march"][name] != data
    }
    assert {step.leu for step in run.steps if step.verdict == "fail"} == differing
    assert (run.verdict, len(differing), len(run.steps)) == ("fail", 10, 186)
    as_they_are = leubench.verify(
        published_vectors("imx/april.csv"), readings=published_vectors("imx/march.csv")
    )
    wrong = {
        step.read[0].hex for step in as_they_are.steps if step.verdict == "fail" and step.expected
    }
    assert wrong == {revisions["march"][name] for name in differing}


def test_it_works_in_a_thread_and_prints_nothing(capfd):
    heard = []
    with ThreadPoolExecutor() as pool:
        run = pool.submit(leubench.verify, TABLE, rig=LINK, progress=heard.append).result()
        balise = pool.submit(leubench.program_balise, NEW, rig="virtual").result()
    assert (run.verdict, balise.verdict, tuple(heard)) == ("pass", "pass", run.steps)
    assert capfd.readouterr() == ("", "")


def test_a_failing_device_and_a_failing_rig_are_results():
    assert leubench.verify(TABLE, rig=LINK, faults="wrong-bit").verdict == "fail"
    assert leubench.verify(TABLE, rig=LINK, faults=["stuck-relay"]).verdict == "error"
    stuck = leubench.program_balise(NEW, rig="virtual", faults="stuck-bit")
    assert (stuck.verdict, stuck.written) == ("fail", True)


def test_one_name_is_not_taken_for_its_letters():
    assert {step.leu for step in leubench.verify(PROJECT, rig=LINK, leus="A2").steps} == {"A2"}


def test_ctrl_c_ends_the_script_after_the_record_is_closed():
    with pytest.raises(KeyboardInterrupt):
        leubench.verify(TABLE, rig=LINK, out="run", progress=lambda _: signal.raise_signal(2))
    assert leubench.read_record("run").verdict == "error"
    assert leubench.verify(TABLE, rig=LINK, resume="run").verdict == "pass"


def test_an_installed_rig_needs_the_word_that_the_track_is_blocked():
    with served(readers="bench-link") as (_, text):
        Path("rig.yaml").write_text(text + "installed: true\n")
        with pytest.raises(leubench.InputError, match="track_blocked=True"):
            leubench.verify(TABLE, rig="rig.yaml")
        assert leubench.verify(TABLE, rig=Path("rig.yaml"), track_blocked=True).verdict == "pass"


@pytest.mark.parametrize(
    "call",
    [
        lambda: leubench.load_project("missing.csv"),
        lambda: leubench.verify(TABLE),
        lambda: leubench.load_project(None),
        lambda: leubench.load_project("x" * 300),
        lambda: leubench.verify(TABLE, rig="virtual", out=""),
        lambda: leubench.verify(TABLE, rig="a\0"),
        lambda: leubench.verify(TABLE, rig="virtual", leus=1.5),
        lambda: leubench.verify(TABLE, rig="virtual", progress="yes"),
        lambda: leubench.program_balise(NEW, rig="virtual", overwrite_identity="no"),
        lambda: leubench.analyse_capture("c.wav", "c", full_scale=10**400),
        lambda: leubench.verify(TABLE, rig="virtual", plan="everything"),
        lambda: leubench.read_record("nowhere"),
        lambda: leubench.read_record(SAMPLES / "record-v1.jsonl").report("run.docx"),
        lambda: leubench.analyse_capture(VECTORS / "captures" / "c-long.wav", "cable"),
        lambda: leubench.analyse_capture(VECTORS / "captures" / "c-long.wav", "c", full_scale=0),
        lambda: leubench.program_balise(PROJECT, rig="virtual"),
    ],
)
def test_bad_input_raises_input_error(call):
    with pytest.raises(leubench.InputError):
        call()


def test_a_run_outlasts_a_change_of_the_working_directory(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    run = leubench.verify(TABLE, rig=LINK, progress=lambda _: os.chdir(tmp_path / "elsewhere"))
    assert leubench.read_record(run.folder).verdict == "pass"


def test_threads_leave_the_callers_warnings_on():
    before = list(warnings.filters)
    first, second = without_warnings(), without_warnings()
    for each in (first, second):
        each.__enter__()
    for each in (first, second):  # as two threads may, and not as two `with` blocks would
        each.__exit__(None, None, None)
    assert warnings.filters == before
