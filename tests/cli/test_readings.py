"""Telegrams from another tool, and the field procedure."""

import json
import re

import pytest
import yaml

from leubench import InputError
from leubench.base._fixtures import fixture
from leubench.project._load import load_project
from leubench.project._read_outs import load_readings
from leubench.telegram import parse, shape
from leubench.verification._record import read_record
from runs import PROJECT, TABLE, served, table_rows, write_rows
from support import leubench

HEADER, STOP, CLEAR, SLOW, DARK, FAULT, DEFAULT = table_rows()
ASPECTS = [STOP, CLEAR, SLOW, DARK]
SHAPED = shape(parse(SLOW[4])).bits


@pytest.mark.parametrize(
    ("rows", "status", "steps"),
    [
        (ASPECTS, 0, "pppp"),
        ([*ASPECTS, FAULT, DEFAULT], 0, "pppppp"),
        ([STOP, CLEAR, [*SLOW[:4], SHAPED], DARK], 0, "pppp"),
        ([STOP, CLEAR, [*SLOW[:4], "10"[int(SHAPED[0])] + SHAPED[1:]], DARK], 1, "ppfp"),
        ([STOP, CLEAR, [*SLOW[:4], CLEAR[4]], DARK], 1, "ppfp"),
        ([[*SLOW[:4], CLEAR[4]], *ASPECTS], 1, "ppfp"),
        ([*ASPECTS, [*FAULT[:4], CLEAR[4]]], 1, "ppppf"),
        ([STOP, CLEAR, DARK], 3, "ppnp"),
        ([STOP, CLEAR, [*SLOW[:4], ""], DARK], 3, "ppnp"),
        ([], 3, "nnnn"),
    ],
)
def test_readings(rows, status, steps, tmp_path):
    without_lamps = [[*row[:2], *row[3:]] for row in [HEADER, *rows]]
    readings = write_rows(tmp_path / "r.csv", without_lamps)
    result = leubench("verify", TABLE, "--readings", readings, "--json")
    document = json.loads(result.stdout)
    assert (result.returncode, document["simulated"]) == (status, False)
    assert "".join(step["verdict"][0] for step in document["steps"]) == steps


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", "3", "", "1", STOP[4]], 'line 6: the project has no aspect of A called "3"'),
        (["A", "2", "green", "1", SLOW[4]], 'line 6: read with the lamps "green"'),
        (["A", "2", "", "1", "ABC"], "line 6: telegram"),
    ],
)
def test_a_reading_that_fits_nothing_is_refused(row, message, tmp_path):
    result = leubench(
        "verify", TABLE, "--readings", write_rows(tmp_path / "r.csv", [HEADER, *ASPECTS, row])
    )
    assert result.returncode == 2
    assert message in result.stderr


def test_a_group_is_checked_as_it_was_read(tmp_path):
    project = load_project(PROJECT)
    rows = [
        ["B", aspect, "", "1", t.hex]
        for aspect, t in project.leus["B"].outputs["1"].telegrams.items()
    ]
    for group, status in (("B", 0), ("C", 1)):
        fixed = ["B", "fixed", "", "1", project.groups[group].balises[0].fixed.hex]
        readings = write_rows(tmp_path / "r.csv", [HEADER, *rows, fixed])
        result = leubench(
            "verify", PROJECT, "--readings", readings, "--leu", "B", "--plan", "aspects,groups"
        )
        assert result.returncode == status
        assert ("NID_BG differs within the group" in result.stdout) == bool(status)


def field(*answers, options=("--out", "run")):
    return leubench("verify", TABLE, "--field", *options, stdin="".join(f"{a}\n" for a in answers))


def test_a_crew_pastes_retries_skips_and_resumes(tmp_path):
    (tmp_path / "one telegram.txt").write_text(f"# from the handheld\n{CLEAR[4]}\n", "utf-16")
    result = field(
        *("", "", "nonsense", STOP[4]),
        *("", STOP[4], "r", "", "the signal was still at stop", "", "", "@one telegram.txt"),
        *("s", "", "points clamped"),
        *("", DARK[4]),
        options=("--out", "run", "--operator", "Crew 2"),
    )
    assert result.returncode == 3
    assert "Put the reader on the balise on output 1 of A." in result.stderr
    assert "Have the signal of A show 2 (green + orange)" in result.stderr
    assert "That is not a telegram" in result.stderr
    assert "Skipped by the operator: points clamped" in result.stdout
    assert "Passed on a retry, after failing: A, aspect 1 (green), output 1" in result.stdout
    assert "The operator's reason: the signal was still at stop" in result.stdout
    run = read_record(tmp_path / "run").run
    assert [attempt.outcome.verdict for attempt in run.attempts[1]] == ["fail", "pass"]
    assert run.sittings[0].operator == "Crew 2"
    assert field("", "", SLOW[4], options=("--resume", "run")).returncode == 0


def test_a_crew_gives_the_files_of_its_reader(tmp_path):
    (tmp_path / "stop.tlg").write_bytes(bytes(parse(STOP[4])))
    (tmp_path / "clear.c").write_text(f"t[] = {{{str(list(bytes(parse(CLEAR[4]))))[1:-1]}}};")
    (tmp_path / "two.txt").write_text(f"{SLOW[4]}\n{SLOW[4]}")
    result = field("", "", "@stop.tlg", "", "@clear.c", "", "@two.txt", SLOW[4], "", DARK[4])
    assert "two.txt: holds 2 telegrams" in result.stderr
    assert result.returncode == 0


@pytest.mark.parametrize("ending", [["q"], []])
def test_stopping_or_running_out_of_input_gives_no_verdict(ending):
    assert field("", "", STOP[4], *ending).returncode == 3


def test_skipping_a_retry_does_not_undo_the_failure():
    rest = ("", CLEAR[4], "", SLOW[4], "", DARK[4])
    assert field("", "", "none", "r", "reader slipped", "", "s", "no time", *rest).returncode == 1


def test_imported_readings_are_not_asked_for_again(tmp_path):
    readings = write_rows(tmp_path / "r.csv", [HEADER, STOP, CLEAR, DARK])
    result = field("", "", SLOW[4], options=("--readings", readings))
    assert (result.returncode, result.stderr.count("Paste")) == (0, 1)


def test_the_full_plan_in_the_field_reads_the_default_and_lists_the_rest():
    aspects = [answer for row in ASPECTS for answer in ("", row[4])]
    result = field("", *aspects, "", SLOW[4], "", DEFAULT[4], "", options=("--plan", "full"))
    assert result.returncode == 0
    assert "Disconnect the cable from output 1 of A" in result.stderr
    assert "RECONNECT THE CABLE" in result.stderr
    assert re.search(r"8 steps of patterns.*This needs a lamp\s+simulator", result.stdout)


def test_the_one_reader_is_used_and_no_lamp_is_driven(tmp_path):
    with served() as (virtual, text):
        readers = yaml.safe_load(text)["readers"]["A/1"]
        (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"readers": {"*": readers}}))
        virtual.site.leus["A"].light(frozenset({"red"}))
        result = field(*[""] * 7, options=("--rig", "rig.yaml", "--json"))
    assert "Paste" not in result.stderr
    assert [s["verdict"] for s in json.loads(result.stdout)["steps"]] == [
        "pass",
        "fail",
        "fail",
        "pass",
    ]


@pytest.mark.parametrize(("place", "told"), [("A,2", False), ("A,1", True), ("Z,2", True)])
def test_a_row_that_names_another_balise_than_its_outputs_is_told_of(tmp_path, place, told):
    project = load_project(fixture("lab/project.yaml"))
    row = f"A,stop,1,{place},{project.leus['A'].outputs['1'].telegrams['stop'].hex}"
    (tmp_path / "read.csv").write_text(f"leu,aspect,output,group,balise,telegram\n{row}")
    assert ("ANOTHER BALISE" in str(load_readings(tmp_path / "read.csv", project).limits)) == told


def test_a_file_that_names_an_output_is_never_taken_for_the_fixed_balise(tmp_path):
    project, folder = load_project(fixture("lab/project.yaml")), tmp_path / "read"
    folder.mkdir()
    sent = project.leus["A"].outputs["1"].telegrams["2"].hex
    (folder / "A_output1_aspect2.txt").write_text(sent)
    assert [(r.sender.leu, r.aspect) for r in load_readings(folder, project).found] == [("A", "2")]
    (folder / "A_output1_second.txt").write_text(sent)
    with pytest.raises(InputError, match="no aspect"):
        load_readings(folder, project)
