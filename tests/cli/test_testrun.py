"""`leubench testrun`, as a user runs it."""

import json
import re
from pathlib import Path

from leubench.base._fixtures import fixture
from leubench.project._load import load_project
from stations import DEMO, sent, write
from support import leubench


def test_the_demo_passes_every_route():
    result = leubench("testrun", DEMO, "--json")
    document = json.loads(result.stdout)
    assert (result.returncode, document["verdict"], document["not_passed"]) == (0, "pass", [])
    assert "not an approved on-board unit" in document["notice"]
    routes = {run["routes"][-1]["route"] for run in document["runs"]}
    assert routes == set(load_project(DEMO).site.routes)
    assert min(run["margin_m"] for run in document["runs"]) == 25


def test_a_moved_balise_a_wrong_key_and_a_long_authority_are_caught_and_drawn():
    faults = {"groups/D/position_m": 2075, "loops/C2/key": 6, "name": "<script>x</script>"}
    faults[f"{sent('A', 1)}/#12/L_ENDSECTION"] = 505
    result = leubench("testrun", write(faults), "--drawing", "run.html")
    assert result.returncode == 1
    page = Path("run.html").read_text(encoding="utf-8")
    for words in (
        "group D at 2075 m: it is read",
        "loop C2 at 1700 m: the train listens with key 5, and the loop sends with 6",
        "signal C1 at 1995 m: a train can stop 75 m beyond the danger point",
        "not an approved on-board unit",
    ):
        assert words in result.stdout
        assert words in page
    assert page.count('aria-label="Speed against distance"') == 18
    assert not re.search(r"<script|https?:", page)


def test_the_telegrams_of_a_record():
    def record(name, warning):
        rows = ["leu,aspect,output,telegram"]
        for output in load_project(DEMO).leus["LEU-A"].outputs.values():
            for aspect in ("stop", "1", "2", "auxiliary", "dark"):
                sent_as = warning if (aspect, output.id) == ("stop", "2") else aspect
                rows.append(f"LEU-A,{aspect},{output.id},{output.telegrams[sent_as].hex}")
        Path("read.csv").write_text("\n".join(rows), encoding="utf-8")
        leubench("verify", DEMO, "--readings", "read.csv", "--leu", "LEU-A", "--out", name)
        return "testrun", DEMO, "--record", name, "--route", "west-A"

    good = record("good", "stop")
    result = leubench(*good)
    assert result.returncode == 3
    assert "taken from the project: group A*, balise 1" in result.stdout
    assert leubench(*good, "--assume-unread").returncode == 0
    result = leubench(*record("bad", "1"))
    assert result.returncode == 1
    assert "overrun, signal A" in result.stdout


def test_a_project_without_routes_is_bad_input():
    result = leubench("testrun", fixture("starter/project.yaml"))
    assert result.returncode == 2
    assert "project.yaml: a test run needs site data" in result.stderr
