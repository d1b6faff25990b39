"""`load`: tables and keys written, read back and verified."""

import json
from pathlib import Path

import pytest

from leubench.programming._leus.loading import Loading
from leubench.project._leu_table import table_of
from leubench.project._load import load_project
from leubench.verification._record import read_record
from leubench_drivers._link.messages import TABLE_COMMIT, TABLE_READ, Status
from leubench_stubs._faults.register import catalogue
from runs import PROJECT, table_rows, write_rows
from support import leubench
from workbench import command, workbench

LOAD = ("load", PROJECT, "--leu", "A")
VIRTUAL = (*LOAD, "--rig", "virtual:readers=bench-link", "--yes", "--json")
TABLE_A = table_of(load_project(PROJECT).leus["A"])
FAULTS = {
    "load-ignored": (1, ["failed", "not written"]),
    "load-cut": (3, ["unproven", "not written"]),
    "key-ignored": (1, ["loaded", "failed"]),
    "forgets-key": (1, ["loaded", "loaded"]),
}


@pytest.fixture
def bench():
    with workbench(PROJECT, ["A"], ["outdated-data", "wrong-loop-key"]) as made:
        yield made


@pytest.fixture(autouse=True)
def no_wait_for_dead_ports(request, monkeypatch):
    """That takes seconds, so only the tests of the power cycle do it."""
    if "power_cycle" not in request.node.name:
        monkeypatch.setattr(Loading, "_answers", lambda self, item: False)


def untouched(bench):
    return bench.site.leus["A"].table != TABLE_A and bench.site.ends["A", "2"].key == 4


def test_an_empty_leu_is_loaded_and_then_verified():
    result = leubench(*VIRTUAL, "--fault", "empty-table", "--out", "run")
    document = json.loads(result.stdout)
    assert (result.returncode, document["verdict"], len(document["steps"])) == (0, "pass", 8)
    assert [each["state"] for each in document["loads"]] == ["loaded", "loaded"]
    assert "after loading and reading back" in read_record(Path("run")).run.sittings[0].method


def test_every_load_fault_is_tested():
    assert {each["name"] for each in catalogue() if each["found_by"] == "load"} == set(FAULTS)


@pytest.mark.parametrize("name", FAULTS)
def test_a_load_that_is_not_read_back_is_not_verified(name):
    result = command(*VIRTUAL, "--fault", name)
    assert (result.status, [each["state"] for each in result.json["loads"]]) == FAULTS[name]
    assert (result.json["steps"], "LEU A MUST NOT GO INTO SERVICE" in result.err) == ([], True)


@pytest.mark.parametrize("fault", ["dead-input", "forgets-table"])
def test_a_sound_load_does_not_excuse_a_failed_verification(fault):
    with workbench(PROJECT, ["A"], [fault]) as bench:
        result = bench.run(*LOAD, "--yes", "--json")
    assert (result.status, result.json["loads"][0]["state"]) == (1, "loaded")


def test_what_was_there_is_saved_and_can_be_loaded_again(bench):
    old = bench.site.leus["A"].table
    result = bench.run(*LOAD, "--out", "run", answers=["yes"])
    assert (result.status, "key 4 -> 3" in result.err) == (0, True)
    assert (bench.site.leus["A"].table, bench.site.ends["A", "2"].key) == (TABLE_A, 3)
    assert "the key of loop A,4" in Path("run/keys-before.csv").read_text("utf-8-sig")
    assert table_of(load_project(Path("run/before_A.yaml")).leus["A"]) == old


def test_a_saved_table_loads():
    with workbench(PROJECT, ["C"]) as bench:
        old = bench.site.leus["C"].table
        Path("new.yaml").write_text(PROJECT.read_text().replace("25 km/h", "20 km/h"))
        assert bench.run("load", "new.yaml", "--leu", "C", "--yes", "--out", "run").status == 0
        assert bench.site.leus["C"].table != old
        assert bench.run("load", "run/before_C.yaml", "--yes").status == 0
        assert bench.site.leus["C"].table == old


@pytest.mark.parametrize(("options", "status"), [((), 2), (("--dry-run", "--yes"), 0)])
def test_nothing_is_written_unasked(bench, options, status):
    assert (bench.run(*LOAD, *options).status, untouched(bench)) == (status, True)
    assert not Path("leubench-runs").exists()


def test_an_installed_rig_is_not_touched_until_the_track_is_blocked(bench):
    bench.rig["installed"] = True
    bench.intercept(lambda number, request, deliver: deliver())
    assert (bench.run(*LOAD, "--yes").status, bench.messages) == (2, [])
    assert bench.run(*LOAD, "--out", "run", answers=["yes", "yes"]).status == 0
    assert read_record(Path("run")).run.sittings[0].track_blocked


def test_another_places_leu_needs_its_own_consent():
    with workbench(PROJECT, ["A"], ["foreign-data"]) as bench:
        old = bench.site.leus["A"].table
        assert (bench.run(*LOAD, "--yes").status, bench.site.leus["A"].table) == (2, old)
        assert bench.run(*LOAD, "--yes", "--overwrite-identity").status == 0


def test_a_table_that_cannot_be_saved_needs_its_own_consent(bench):
    def damaged(number, request, deliver):
        if request.code == TABLE_READ.code and TABLE_COMMIT.code not in bench.messages:
            return request.reply(Status.FAILED)
        return deliver()

    bench.intercept(damaged)
    assert (bench.run(*LOAD, "--yes").status, untouched(bench)) == (2, True)
    assert bench.run(*LOAD, "--yes", "--discard-unreadable").status == 0


def test_faulty_data_is_not_loaded():
    rows = table_rows()
    rows[2][4] = rows[2][4].replace("831024", "833024")
    table = write_rows(Path("table.csv"), rows)
    result = command("load", table, "--rig", "virtual", "--yes")
    assert (result.status, "A, output 1, aspect 1: bit 58" in result.text) == (1, True)
    assert "Nothing was written" in result.text


@pytest.mark.parametrize(
    "words", ["load --rig virtual", "balise batch --rig virtual", "export --out x"]
)
def test_telegrams_that_were_learnt_from_an_leu_are_not_written_anywhere(words):
    header, *rows = table_rows()
    write_rows(Path("t.csv"), [[*header, "origin"], *([*row, "observed"] for row in rows)])
    result = command(*words.split(), "t.csv")
    assert (result.status, "not approved data" in result.err) == (2, True)


def test_one_port_does_not_take_two_tables():
    with workbench(PROJECT, ["B", "C"]) as bench:
        bench.rig["ports"] = {"*": bench.rig["ports"]["B"]}
        result = bench.run("load", PROJECT, "--leu", "B", "--leu", "C", "--yes")
    assert (result.status, "would get both" in result.err) == (2, True)


def test_what_the_rig_cannot_reach_is_said_to_be_left_out(bench):
    bench.rig["readers"]["A/2"].pop()
    result = bench.run(*LOAD, "--yes", "--json")
    assert (result.status, bench.site.ends["A", "2"].key) == (0, 4)
    assert result.json["not_loaded"] == [
        "Not loaded: the key of loop A. The rig has no link to its modem."
    ]


def test_what_a_power_cycle_undoes_is_not_loaded():
    with workbench(PROJECT, ["A"], ["forgets-key"]) as bench:
        result = bench.run(*LOAD, "--yes", "--json")
        assert (result.status, [each["kept"] for each in result.json["loads"]]) == (
            1,
            [True, False],
        )
        assert "the key of loop A, after a power cycle, key 3 -> 4" in result.text
        del bench.rig["supply"]
        bench.site.power(bench.site.volts)
        blind = bench.run(*LOAD, "--yes", "--json")
    assert (blind.status, [each["kept"] for each in blind.json["loads"]]) == (0, [None, None])
    assert any("power cycle. The rig has no power supply" in t for t in blind.json["not_covered"])


def test_a_device_that_answers_while_the_supply_is_off_proves_no_power_cycle():
    with workbench(PROJECT, ["A"]) as bench, workbench(PROJECT, ["A"]) as other:
        bench.rig["supply"] = other.rig["supply"]
        bench.site.power(bench.site.volts)
        result = bench.run(*LOAD, "--yes", "--json")
    assert [each["kept"] for each in result.json["loads"]] == [None, None]
    assert any("answered while the supply was off" in t for t in result.json["not_covered"])


def test_the_record_keeps_what_a_load_left_out_and_that_it_was_strict(bench):
    bench.rig["readers"]["A/2"].pop()
    result = bench.run(*LOAD, "--yes", "--json", "--strict", "--out", "run")
    left_out = "Loading the key of loop A. The rig has no link to its modem."
    assert (result.status, left_out in result.json["not_covered"]) == (0, True)
    assert read_record(Path("run")).run.strict
    assert command("report", "run", "--format", "html", "--output", "run.html").status == 0
    assert left_out in Path("run.html").read_text("utf-8")
