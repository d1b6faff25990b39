import csv
import html
import io
import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from leubench.documents import _pdf as _paper
from leubench.verification._record import read_record
from leubench.verification._views.csv import as_csv
from leubench.verification._views.html import as_html
from leubench.verification._views.junit import as_junit
from leubench.verification._views.pdf import as_pdf
from runs import SAMPLES, table_rows, write_rows
from support import leubench

SAMPLE = SAMPLES / "record-v1.jsonl"
RECORD = read_record(SAMPLE)
NASTY = ["=1+1<script>alert(1)</script>", "[bold]Čížek\x1b[2J & <b>站"]


def pages(record):
    return [" ".join(p.extract_text().split()) for p in PdfReader(io.BytesIO(as_pdf(record))).pages]


def rows(record):
    return list(csv.DictReader(io.StringIO(as_csv(record).decode("utf-8-sig"))))


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    """A run that is not simulated, lacks a reading, and has awkward names."""
    folder = tmp_path_factory.mktemp("real")
    header, stop, clear, slow, *_ = table_rows()
    table = [[NASTY[0], *stop[1:]], [NASTY[0], NASTY[1], *clear[2:]], [NASTY[0], *slow[1:]]]
    project = write_rows(folder / "t.csv", [header, *table])
    readings = write_rows(folder / "r.csv", [header, *table[:2]])
    result = leubench("verify", project, "--readings", readings, "--out", folder / "run")
    assert "\x1b" not in result.stdout
    assert "[bold]" in result.stdout
    return read_record(folder / "run")


@pytest.mark.parametrize(
    ("form", "start"),
    [("html", b"<!DOCTYPE"), ("PDF", b"%PDF"), ("junit", b"<?xml"), ("csv", b"\xef\xbb\xbfpart")],
)
def test_the_command_writes_each_format(form, start, tmp_path):
    assert leubench("report", SAMPLE, "--format", form, "--output", "a/report").returncode == 0
    assert (tmp_path / "a" / "report").read_bytes().startswith(start)


def test_the_pdf_marks_every_page_and_can_be_signed():
    text = pages(RECORD)
    assert len(text) > 2
    for number, page in enumerate(text, 1):
        assert "SIMULATED RUN" in page
        assert f"Page {number} of" in page
        assert RECORD.hash in page
    for words in (
        "Tested by",
        "Checked by",
        "Signature",
        "Crew 2",
        "LESS RESTRICTIVE",
        *RECORD.run.start.sources.values(),
    ):
        assert words in " ".join(text)


def test_junit_and_csv_hold_every_step():
    counts = RECORD.run.counts()
    suite = ElementTree.fromstring(as_junit(RECORD)).find("testsuite")
    assert suite.get("name").startswith("SIMULATED")
    assert int(suite.get("tests")) == len(suite.findall("testcase")) == len(RECORD.run.steps)
    assert int(suite.get("failures")) == len(suite.findall("testcase/failure")) == counts["fail"]
    assert [row["verdict"] for row in rows(RECORD)] == [o.verdict for _, o in RECORD.run.results()]
    assert {row["simulated"] for row in rows(RECORD)} == {"yes"}


def test_an_incomplete_run_is_green_nowhere(real):
    assert ElementTree.fromstring(as_junit(real)).find("testsuite").get("errors") == "1"
    assert {row["run"] for row in rows(real)} == {"incomplete"}
    for text in (pages(real)[0], as_html(real).decode()):
        assert "The run is incomplete" in text
        assert "SIMULATED" not in text


def test_names_stay_text(real):
    assert rows(real)[0]["leu"] == "'" + NASTY[0]
    assert b"<script" not in as_html(real)
    assert NASTY[0] in " ".join(pages(real))


def test_without_a_system_font_no_letter_is_lost(real, monkeypatch):
    monkeypatch.setattr(_paper, "fonts", lambda: ("Helvetica", "Helvetica-Bold"))
    assert "\\u010cížek" in "".join(pages(real)).replace(" ", "")


PROBE = """<script>document.title = JSON.stringify({
  verdict: document.querySelector("#verdict strong").innerText,
  banner: (scrollTo(0, 2000), document.querySelector(".simulated").getBoundingClientRect().top),
  overflow: document.documentElement.scrollWidth - innerWidth,
  lamps: [...document.querySelectorAll(".matrix circle")].filter(c => c.getBBox().width).length,
  plots: [...document.querySelectorAll("figure svg")].filter(s => s.clientHeight > 100).length,
  links: [...document.querySelectorAll("a")].map(a => !!document.querySelector(a.hash)),
  fetched: performance.getEntriesByType("resource").length,
})</script>"""


def browse(path, *options):
    browser = os.environ.get("LEUBENCH_BROWSER") or shutil.which("chromium")
    if not browser:
        pytest.skip("needs chromium on PATH, or a Chrome named by LEUBENCH_BROWSER")
    quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
    quiet += " --disable-component-update --disable-sync"
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        browser,
        "--headless",
        *quiet.split(),
        *as_root,
        f"--user-data-dir={path.parent / 'profile'}",
    ]
    return subprocess.run(
        [*command, *options, path.as_uri()], capture_output=True, text=True, timeout=120, check=True
    ).stdout


def test_the_html_report_in_a_browser(tmp_path):
    page = as_html(RECORD).decode()
    assert "<script" not in page
    # The page's own policy forbids any script, the probe too.
    probed = page.replace("default-src 'none';", "script-src 'unsafe-inline';") + PROBE
    (tmp_path / "r.html").write_text(probed, "utf-8")
    dom = browse(tmp_path / "r.html", "--window-size=520,900", "--dump-dom")
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))
    assert seen["verdict"] == "FAIL (simulated) for LEU B; 5 things not covered"
    assert (seen["banner"], seen["fetched"], seen["lamps"]) == (0, 0, 3 * 2)
    assert seen["overflow"] <= 0
    assert seen["plots"] >= 3
    assert set(seen["links"]) == {True}


def test_the_printed_html_report_marks_every_page(tmp_path):
    (tmp_path / "r.html").write_bytes(as_html(RECORD))
    browse(tmp_path / "r.html", f"--print-to-pdf={tmp_path / 'r.pdf'}", "--no-pdf-header-footer")
    printed = [page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages]
    assert len(printed) > 1
    assert all("SIMULATED" in page for page in printed)
