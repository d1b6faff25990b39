"""`leubench check`, as a user runs it."""

import json
from pathlib import Path

from leubench.base._fixtures import fixture
from leubench.project._load import load_project
from stations import DEMO, sent, write
from support import leubench

LONG = {f"{sent('A', 1)}/#12/L_ENDSECTION": 426}


def checked(*arguments):
    result = leubench("check", *arguments, "--json")
    return result.returncode, json.loads(result.stdout)


def test_the_demo_is_clean_without_waivers():
    status, report = checked(DEMO, "--strict")
    assert (status, report["verdict"]) == (0, "pass")
    assert {(f["level"], f["waiver"]) for f in report["findings"]} == {("note", None)}
    assert [each["rule"] for each in report["not_checked"]] == ["loop-both-directions"]


def test_a_finding_gives_clause_object_value_and_limit():
    result = leubench("check", write(LONG))
    assert result.returncode == 1
    assert (
        "FAIL    group A, aspect 1  [target-danger, ZBMS 6.12.2]\n"
        "        the target lies beyond the danger point of C1: 426 m, limit 425 m\n"
    ) in result.stdout
    assert result.stdout.endswith("\nFAIL\n")


def test_waivers_and_advice_are_shown_and_fail_only_when_strict():
    Path("waivers.yaml").write_text(
        "version: 1\nwaivers:\n"
        '  - {rule: loop-key, object: loop C1, reason: "Modem \\e[2J to be changed"}\n'
        "  - {rule: overlap, object: signal C1, reason: old}\n"
        "  - {rule: loop-announcement, object: loop C1, reason: the same}\n",
        encoding="utf-8",
    )
    arguments = ("check", write({"loops/C1/key": 5}), "--waivers", "waivers.yaml")
    result = leubench(*arguments)
    assert result.returncode == 0
    assert "Waived (waivers.yaml, line 3): Modem \\x1b[2J to be changed" in result.stdout
    assert "UNUSED  waiver of overlap for signal C1 (waivers.yaml, line 4)" in result.stdout
    assert "ADVICE  loop C1  [loop-key-reuse, ZBMS 6.7.1]" in result.stdout
    assert leubench(*arguments, "--strict").returncode == 1


def test_without_site_data_the_rest_is_not_checked():
    status, report = checked(fixture("starter/project.yaml"))
    statuses = {each["rule"]: each["status"] for each in report["rules"]}
    assert (status, report["complete"]) == (0, False)
    assert statuses["group-consistency"] == statuses["fallback-restrictive"] == "ok"
    assert statuses["target-danger"] == statuses["overlap"] == "not checked"
    assert {each["reason"] for each in report["not_checked"]} == {"the project has no site data"}


def test_a_telegram_table_is_checked_for_consistency():
    telegrams = load_project(fixture("starter/project.yaml")).leus["A"].outputs["1"].telegrams
    stop, clear = telegrams["stop"].hex, telegrams["1"].hex
    rows = f"leu,aspect,lamps,output,telegram\nA,stop,red,1,{stop}\nA,1,green,1,{clear}\n"
    Path("good.csv").write_text(f"{rows}A,fault,,1,{stop}\n", encoding="utf-8")
    Path("bad.csv").write_text(
        f"{rows}A,fault,,1,{clear}\nB,stop,red,1,{stop}\nC,stop,red,1,{'0' * 54}\n",
        encoding="utf-8",
    )
    status, report = checked("good.csv")
    assert (status, report["findings"]) == (0, [])
    assert "the project gives no default telegram" in [e["reason"] for e in report["not_checked"]]
    status, report = checked("bad.csv")
    assert status == 1
    assert {(f["rule"], f["object"]) for f in report["findings"] if f["level"] == "demanded"} == {
        ("fallback-restrictive", "A, output 1, aspect fault"),
        ("unique-identity", "balise 2 of group 999-1"),
        ("language", "C, output 1, aspect stop"),
    }


def test_bad_site_data_is_bad_input():
    result = leubench("check", write({"site/signals/A/role": "home"}), "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert "station.yaml, line 1: site.signals.A.role: should be 'entry'" in result.stderr
