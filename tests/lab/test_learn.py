"""Learning an LEU, and the mark that its table carries."""

import io
from pathlib import Path

import pytest
from pypdf import PdfReader
from rich.console import Console

from leubench import InputError
from leubench.lab._learn.learner import Learner, Unlearnable, as_rows
from leubench.project._lamps import LampPattern
from leubench.project._load import load_project
from leubench.rig._file import parse_rig
from leubench.rig._rig import Rig
from leubench.telegram import load_layouts, parse
from leubench.verification._record import Record
from leubench.verification._views.csv import as_csv
from leubench.verification._views.html import as_html
from leubench.verification._views.json import as_json
from leubench.verification._views.junit import as_junit
from leubench.verification._views.pdf import as_pdf
from leubench.verification._views.terminal import summary
from runs import PROJECT, TABLE, run_virtual, served, table_rows, write_rows

STOP, CLEAR = (parse(row[4]) for row in table_rows()[1:3])


def learnt(path=TABLE, leu="A", faults=(), lamps=(), flashing=()):
    with served(path, [leu], faults, readers="bench-link") as (_, text):
        rig = Rig(parse_rig(text.encode(), "rig.yaml"))
        try:
            return Learner(rig, leu, lamps, flashing).learn()
        finally:
            rig.close()


def rows_of(**sent):
    found = {
        LampPattern.parse(k.replace("_", "+").replace("dark", "")): (v,) for k, v in sent.items()
    }
    return {aspect: row for aspect, _, (row,) in as_rows(found, load_layouts([]))}


@pytest.mark.parametrize(("name", "flashing", "count"), [("A", [], 8), ("B", ["red"], 6)])
def test_every_pattern_is_learnt_as_the_project_has_it(name, flashing, count):
    leu, found = load_project(PROJECT).leus[name], learnt(PROJECT, name, flashing=flashing)
    assert len(found) == count
    for pattern, sent in found.items():
        assert sent == tuple(o.telegrams[leu.aspect_of(pattern)] for o in leu.outputs.values())


@pytest.mark.parametrize(
    ("fault", "said"), [("holds-last-aspect", "the second time"), ("empty-table", "silent")]
)
def test_an_leu_that_is_no_table_of_its_lamps_is_refused(fault, said):
    with pytest.raises(Unlearnable, match=said):
        learnt(faults=[fault])


def test_a_lamp_that_the_rig_lacks_is_refused():
    with pytest.raises(InputError, match='did you mean "green"'):
        learnt(lamps=["gren"])


def test_a_proceed_telegram_is_never_named_the_fault_telegram():
    rows = rows_of(dark=STOP, a=CLEAR, b=CLEAR, a_b=CLEAR)
    assert rows == {"dark": STOP, "lamps a": CLEAR, "lamps b": CLEAR, "lamps a+b": CLEAR}


def test_silent_patterns_get_no_row_and_there_is_no_fault_row():
    assert list(rows_of(dark=STOP, a=STOP, b=CLEAR, a_b=None)) == ["dark", "lamps a", "lamps b"]


def test_every_view_says_that_observed_data_is_not_approved():
    header, first, *rest = table_rows()
    path = write_rows(Path("seen.csv"), [[*header, "origin"], [*first, "Observed"], *rest])
    run = run_virtual(path, readers="bench-link")
    record, screen = Record(run, "0" * 64), Console(file=io.StringIO(), width=200)
    screen.print(*summary(run))
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(as_pdf(record))).pages]
    files = [view(record).decode() for view in (as_html, as_junit, as_csv)]
    for text in (screen.file.getvalue(), *files, *pages):
        assert "not approved data" in text.lower()
    assert (as_json(run)["observed"], run.verdict) == (True, "pass")
