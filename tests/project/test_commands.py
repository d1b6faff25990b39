"""Every command takes every form of project."""

import shutil
from pathlib import Path

import pytest

from leubench.project._load import load_project
from sources import (
    CASES,
    CLEAR,
    DEFAULT,
    FAULT,
    FIXED,
    SLOW,
    STOP,
    archive,
    expected_rows,
    folder,
    imx,
    imx_group,
    imx_telegram,
    mapping,
    sent,
    table,
    workbook,
)
from support import published_vectors
from workbench import command

OWN = "leu,aspect,lamps,output,telegram"
OTHERS = sent(position=0, group=8), sent(group=8)


def balises():
    rows = (f"N,1,{FIXED}", f"N,2,{STOP}", f"S,1,{OTHERS[0]}", f"S,2,{OTHERS[1]}")
    return table("group,balise,telegram", *rows, name="balises.csv")


def faulty_design():
    parts = (imx_group(7), imx_telegram("b70"), imx_telegram("b71", position=1), imx_group(8))
    return table(imx(*parts, imx_telegram("b80")), name="design.xml")


def verdicts(result):
    return "".join(step["verdict"][0] for step in result.json["steps"])


def test_show():
    result = command("show", CASES / "french.xlsx", "--json")
    assert (result.status, result.json["problems"]) == (0, [])
    keys = ("leu", "aspect", "lamps", "output", "group", "balise", "user_data")
    fixed = result.json["telegrams"][-1]
    assert [fixed[key] for key in keys[:-1]] == ["", "fixed", "", "", "B1", "1"]
    text = command("show", CASES / "french.xlsx").text
    assert "A 1 Image 2 vert+orange A 2 352-11, N_PIG 1 12" in text
    assert '"Défaut" is the default telegram' in text
    result = command("show", faulty_design())
    assert (result.status, "Balise G8.1 is left out" in result.text) == (1, True)


def test_show_writes_a_draft_and_never_over_a_mapping_file():
    path = table("Signal;Image;Optiques;Télégramme", f"A;0;rouge;{STOP}")
    assert (command("show", path).status, Path("t.csv.mapping.yaml").exists()) == (2, False)
    assert "Wrote t.csv.mapping.yaml" in command("show", path, "--draft").err
    assert command("show", path, "--json").json["telegrams"][0]["lamps"] == "rouge"
    mapping(path, "")
    assert "exists already" in command("show", path, "--draft").err


def test_a_table_of_balises_is_a_whole_project():
    path = balises()
    assert command("check", path).status == 0
    assert command("export", path, "--out", "out").status == 0
    assert command("changes", path, "out").status == 0
    result = command("verify", path, "--readings", "out", "--json")
    assert (result.status, verdicts(result)) == (0, "pppppp")
    answers = [answer for each in (FIXED, STOP, *OTHERS) for answer in ("", each)]
    assert command("verify", path, "--field", answers=answers).status == 0
    assert command("verify", path, "--field", answers=[*answers[:-1], "s", "snow"]).status == 3
    assert command("verify", path, "--rig", "virtual:readers=bench-link").status == 0
    assert command("balise", "batch", "out", "--rig", "virtual", answers=[""] * 4).status == 0


def test_a_group_with_a_missing_balise_is_never_whole():
    path = faulty_design()
    result = command("check", path)
    assert (result.status, "Balise G8.1 is left out" in result.text) == (1, True)
    read = {f"{n}.tlg": b.fixed.hex for n, b in enumerate(load_project(path).groups["G7"].balises)}
    read["2.tlg"] = load_project(path).groups["G8"].balises[0].fixed.hex
    assert verdicts(command("verify", path, "--readings", folder(read), "--json")) == "ppppn"
    result = command("balise", "batch", path, "--rig", "virtual", answers=[""] * 3)
    assert "Group G8, balise 2. The group is not whole" in result.text
    assert command("balise", "certificate", path, "-o", "all.pdf").status == 1
    assert command("balise", "certificate", path, "--group", "G7", "-o", "G7.pdf").status == 0


def test_spares_are_programmed():
    path = table("group,balise,type,telegram", f"N,2,transparent,{DEFAULT}", f"S,1,,{OTHERS[0]}")
    result = command("balise", "batch", path, "--rig", "virtual", answers=["", ""])
    assert (result.status, "2 of 2 balises are proven" in result.text) == (0, True)
    assert "The group is not whole" in result.text
    read = folder({"a.tlg": DEFAULT, "b.tlg": OTHERS[0]})
    left_out = " ".join(command("verify", path, "--readings", read, "--json").json["not_covered"])
    assert "What an LEU sends to balise 2 of group N" in left_out
    assert "Balise 1 cannot be verified" in left_out


def test_without_lamps_the_crew_is_asked_for_each_aspect_and_relays_are_refused():
    path = folder({"A_Arret_S1.tlg": STOP, "A_Libre_S1.tlg": CLEAR, "A_Defaut_S1.tlg": DEFAULT})
    answers = ["", "", STOP, "", CLEAR, "", STOP, "", DEFAULT, ""]
    result = command("verify", path, "--field", "--plan", "full", answers=answers)
    assert (result.status, "dark" in result.text) == (0, False)
    assert [result.text.count(f"of A show {name},") for name in ("Arret", "Libre")] == [2, 1]
    result = command("verify", path, "--field", answers=["", "", STOP, "", STOP, ""])
    assert (result.status, "cannot be told from wrong data" in result.text) == (1, True)
    for words in (["verify"], ["load", "--yes"]):
        result = command(*words, path, "--rig", "virtual")
        assert (result.status, "does not say which lamps" in result.text) == (2, True)


def test_the_case_folder_as_project_and_as_readings():
    rows = (",".join(row) for row in expected_rows()[:7])
    assert command("verify", CASES / "folder", "--readings", table(OWN, *rows)).status == 0
    arguments = ("verify", CASES / "french.xlsx", "--leu", "A", "--readings", "folder", "--json")
    shutil.copytree(CASES / "folder", "folder")
    assert verdicts(command(*arguments)) == "ppppppp"
    shutil.copy("folder/A_Image 1_S1.tlg", "folder/A_Arret_S1.tlg")
    assert verdicts(command(*arguments)) == "fpppppp"


@pytest.mark.parametrize(
    ("files", "status", "words"),
    [
        ({"a": FIXED, "b": STOP}, 0, "swapped or lie in the wrong place"),
        ({"a": FIXED, "b": CLEAR}, 1, "V_TSR"),
        ({"a": FIXED, "b": STOP, "c": CLEAR}, 1, "V_TSR"),
        ({"a": FIXED, "b": FIXED}, 3, "not read"),
        ({"a": FIXED, "b": STOP, "c": sent(group=9)}, 2, "c.tlg: its header says NID_C 999"),
        ({"N_1": STOP, "N_2": FIXED}, 1, "fixed balise 2 in group N"),
        ({"999_7_0": STOP, "999_7_1": FIXED}, 1, "fixed balise 2 in group N"),
    ],
)
def test_read_out_files_are_matched_by_name_or_by_header(files, status, words):
    files = {f"{name}.tlg": telegram for name, telegram in files.items()}
    read = archive({**files, "S_1.tlg": OTHERS[0], "S_2.tlg": OTHERS[1]})
    result = command("verify", balises(), "--readings", read)
    assert (result.status, words in result.text) == (status, True), result.text


def test_a_header_never_tells_the_aspect_nor_one_of_two_twins():
    project = table(OWN, f"A,stop,red,1,{STOP}", f"A,1,green,1,{CLEAR}")
    result = command("verify", project, "--readings", folder({"x stop.tlg": STOP, "1.tlg": CLEAR}))
    assert (result.status, "1.tlg: its header is that of LEU A" in result.text) == (2, True)
    Path("files/1.tlg").rename("files/A_1.tlg")
    assert command("verify", project, "--readings", "files").status == 0
    twins = table("group,balise,telegram", f"N,1,{FIXED}", f"S,1,{FIXED}")
    result = command("verify", twins, "--readings", folder({"x.tlg": FIXED}, "one"))
    assert (result.status, "group N, balise 1 and of group S" in result.text) == (2, True)


def test_readings_without_an_output_need_an_leu_with_one():
    project = table(OWN, f"A,stop,red,1,{STOP}", f"A,stop,red,2,{STOP}")
    read = table("Signal;Image;Télégramme", f"A;stop;{STOP}", name="read.csv")
    assert "does not say which output" in command("verify", project, "--readings", read).text


def test_the_real_design_goes_through_check_batch_and_verify():
    design, listed = (published_vectors(f"imx/april.{ending}") for ending in ("zip", "csv"))
    findings = command("check", design, "--json").json["findings"]
    assert [f["message"].split()[1] for f in findings if f["rule"] == "source-data"] == [
        "429_00500_0",
        "429_00500_1",
    ]
    batch = ("balise", "batch", design, "--group", "429_00501", "--rig", "virtual")
    assert command(*batch, answers=["", ""]).status == 0
    result = command("verify", design, "--readings", listed, "--json")
    assert (result.status, verdicts(result).count("p")) == (0, 186 + 93)


def test_changes_tell_what_to_program_and_what_to_load():
    same = (f"B,stop,red,1,{OTHERS[1]}", f"A,stop,red,1,{STOP}")
    rows = (f"A,1,green,1,{SLOW}", f"A,default,,1,{DEFAULT}", f"N,fixed,,1,{FIXED}")
    old = table(OWN, *same, *rows, f"S,fixed,,1,{OTHERS[0]}", name="old.csv")
    rows = (f"A,1,green,1,{CLEAR}", f"A,default,,1,{FAULT}", f"North,fixed,,1,{FIXED}")
    new = table(OWN, *rows, *same, f"T,fixed,,1,{sent(group=9, position=0)}", name="new.csv")
    result = command("changes", old, new, "--json")
    assert (result.status, result.json["load"], result.json["unchanged"]) == (1, ["A"], 3)
    assert [(p["group"], p["balise"]) for p in result.json["program"]] == [
        ("North", "2"),
        ("T", "1"),
    ]
    assert [c["change"] for c in result.json["changes"]] == [
        "changed",
        "changed",
        "added",
        "removed",
    ]
    text = command("changes", old, new).text
    assert "V_TSR: 40 km/h -> 80 km/h (LESS RESTRICTIVE)" in text
    assert "group N, balise 1 is now group North, balise 1" in text
    assert command("changes", old, old).status == 0
    relit = table(old.read_text().replace("green", "white"))
    assert command("changes", old, relit, "--json").json["load"] == ["A"]


def test_a_list_of_telegrams_with_other_columns_is_still_programmed():
    path = table("Ort;telegram", f"Nord;{FIXED}", f"# Süd;{OTHERS[0]}")
    assert command("balise", "program", path, "--rig", "virtual", "--yes").status == 0
    assert command("show", path).status == 2
    assert command("show", table(FIXED, f"# {OTHERS[0]}")).status == 1
    assert command("show", table("telegram;hex", f"{FIXED};{OTHERS[0]}")).status == 2


def test_a_workbook_that_was_saved_again_resumes_and_the_record_has_both_hashes():
    rows = ["Signal;Image;Optiques;Télégramme", f"A;0;rouge;{STOP}", f"A;1;vert;{CLEAR}"]
    mapping(path := workbook(Data=rows), "columns: {Optiques: lamps}")
    assert command("verify", path, "--field", "--out", "run", answers=["", "", STOP]).status == 3
    record = Path("run/record.jsonl").read_text(encoding="utf-8")
    assert [value in record for value in load_project(path).sources.values()] == [True, True]
    resume = ("verify", path, "--field", "--resume", "run")
    workbook(Data=[*rows[:2], f"A;1;vert;{SLOW}"])
    assert command(*resume).status == 2
    workbook(Cover=["Indice C"], Data=[rows[0], rows[2], rows[1]])
    assert command(*resume, answers=["", "", CLEAR]).status == 0


def test_a_restriction_avoids_the_identities_in_a_table_of_balises():
    words = ("--speed", 40, "--distance", 300, "--length", 100, "--direction", "nominal")
    words += ("--nid-c", 999, "--nid-tsr", 50, "--m-version", "2.0", "--train-length", 100)
    words += ("--project", balises(), "--output", "r.yaml")
    assert "already" in command("restriction", *words, "--nid-bg", 7).text
    assert command("restriction", *words, "--nid-bg", 70).status == 0
