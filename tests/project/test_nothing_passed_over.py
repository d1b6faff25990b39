"""Each column, sheet, row and file is used, refused with a way on, or named."""

import openpyxl
import pytest
from openpyxl.styles import Font

from leubench import InputError
from leubench.project._load import load_project
from sources import (
    CLEAR,
    FAULT,
    FIXED,
    SLOW,
    STOP,
    answer,
    asked,
    folder,
    imx,
    imx_group,
    imx_telegram,
    mapping,
    sent,
    shown,
    table,
    workbook,
)
from workbench import command

OWN, FRENCH = "leu,aspect,lamps,output,telegram", "Signal;Image;Lampes;Télégramme"
GOOD = [FRENCH, f"A;Arrêt;rouge;{STOP}", f"A;1;vert;{CLEAR}"]
OTHER = sent(0, group=8)


@pytest.mark.parametrize("cell", [OTHER[:-2], "#REF!", "voir annexe"])
@pytest.mark.parametrize("first", ["Sortie 1", "Télégramme"])
def test_a_column_of_lost_telegrams_is_refused(first, cell):
    path = table(f"Signal;Image;Lampes;{first};Sortie 2", f"A;Arrêt;rouge;{STOP};{cell}")
    with pytest.raises(InputError, match="telegram"):
        load_project(path)
    mapping(path, "columns: {Sortie 2: ignore}")
    read = table("Signal;Image;Télégramme", f"A;Arrêt;{STOP}", name="read.csv")
    result = command("verify", path, "--readings", read, "--json")
    assert '"Sortie 2" in t.csv, line 1 is left out' in " ".join(result.json["not_covered"])


def test_an_unknown_column_is_a_problem_and_a_harmless_one_is_not():
    header = f"{FRENCH};Vitesse (km/h);Édité;Remarque;Itinéraire"
    path = table(header, f"{GOOD[1]};0;19.12.2026;voir plan;par la voie")
    (problem,) = load_project(path).problems
    assert '"Itinéraire" is not understood' in problem
    mapping(path, "columns: {Itinéraire: ignore}")
    assert (load_project(path).problems, load_project(path).caveats) == ((), ())


@pytest.mark.parametrize(
    "lines",
    [
        ["Signal;Image;Télégramme codé", "B;Arrêt;#REF!"],
        ["Signal;Image;Début;Fin", f"B;Arrêt;{OTHER[:28]};{OTHER[28:]}"],
        ["Octets", bytes.fromhex(OTHER).hex(";")],
        ["Groupe;Balise;Octet 0", "G;1;A0"],
    ],
)
def test_a_sheet_that_should_hold_telegrams_is_a_problem(lines):
    path = workbook(Cover=["Gare;Combe", "Signal;A", "Indice;C"], A=GOOD, B=lines)
    (problem,) = load_project(path).problems
    assert "sheet B, row" in problem
    mapping(path, "ignore: {sheets: [B, Cover]}")
    project = load_project(path)
    assert (project.problems, ["sheet B" in each for each in project.caveats]) == ((), [True])


@pytest.mark.parametrize(
    ("headings", "cells", "lamps"),
    [
        ("Orange;Orange clignotant", ";x", "orange(flashing)"),
        ("Orange fixe;Orange (cl.)", "x;", "orange"),
        ("Lampen;blinkend", "orange;x", "orange(flashing)"),
        ("Lampes;Lampes clignotantes", "vert;orange", "orange(flashing)+vert"),
        ("Rouge;Vert", "✓;✗", "rouge"),
        ("Lampe 1;Lampe 2", "orange;vert", "orange+vert"),
        ("Lampes", "pas de feu", ""),
        ("Lampen", "ohne", ""),
    ],
)
def test_lamps_as_offices_write_them(headings, cells, lamps):
    path = table(f"Signal;Image;{headings};Télégramme", f"A;2;{cells};{SLOW}")
    assert (shown(path, "lamps"), load_project(path).problems) == ([(lamps,)], ())


@pytest.mark.parametrize(
    ("lines", "reply", "last"),
    [
        ([*GOOD, f"A;2;idem;{CLEAR}"], "vert", ("2", "vert")),
        ([*GOOD, f"A;2;voir plan;{SLOW}"], "orange", ("2", "orange")),
        ([*GOOD, f"A;Störung LEU;;{FAULT}"], "fault", ("fault", "")),
        ([*GOOD, f"A;Télégramme de défaut LEU;;{FAULT}"], "fault", ("fault", "")),
        (["LEU;Bild;Rot;Telegramm", f"A;0;✗;{STOP}"], "steady", ("0", "rot")),
        (["LEU;Bild;Lampen;blinkend;Hex", f"A;0;rot+gelb;x;{STOP}"], "rot", ("0", "rot")),
        ([OWN, f"A,0,red,1,{STOP}", f"A,Störung,,1,{FAULT}"], "aspect", ("Störung", "")),
        ([OWN, f"A,0,red,1,{STOP}", f"A,2,off,1,{SLOW}"], "off", ("2", "off")),
    ],
)
def test_what_has_two_meanings_is_asked_about(lines, reply, last):
    answer(asked(path := table(*lines), f"line {len(lines)}"), reply)
    assert shown(path, "aspect lamps")[-1] == last


def test_outputs_in_headings_and_a_dash_for_none():
    header = "Signal;Image;Télégramme (sortie 2);Télégramme (sortie 3)"
    path = table(header, f"A;0;{STOP};{OTHER}", f"B;0;{CLEAR};-")
    assert shown(path, "leu output") == [("A", "2"), ("A", "3"), ("B", "2")]


def test_merged_struck_and_hidden_cells():
    rows = (f"A;0;x;;{STOP};", f"A;1;;x;{CLEAR};{OTHER}", f"A;2;x;;{SLOW};{SLOW}")
    path = workbook(A=["Signal;Image;Vert;Orange;Sortie 1;Sortie 2", *rows])
    sheet = (book := openpyxl.load_workbook(path)).active
    sheet.merge_cells("C2:D2")
    sheet.merge_cells("E2:F2")
    sheet.row_dimensions[3].hidden = True
    sheet["B4"].font = Font(strike=True)
    book.save(path)
    answer(asked(path, "row 4: is struck through"))
    assert shown(path)[2:] == [
        ("A", "0", "orange+vert", "2", STOP),
        ("A", "1", "orange", "2", OTHER),
    ]
    assert [each.split(", ")[2] for each in load_project(path).caveats] == [
        "row 4 is left out",
        "row 3 is hidden",
    ]


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (["Groupe;Balise;Télégramme", f"G;0;{FIXED}", f"G;1;{STOP}"], "01"),
        (["Groupe;NID_BG;N_PIG;Télégramme", f"G;7;0;{FIXED}", f"G;7;1;{STOP}"], "12"),
        (["Groupe;Balise 1;Balise 2;Balise 3", f"G;{FIXED};{STOP};-"], "12"),
    ],
)
def test_ways_to_number_balises(lines, names):
    assert shown(table(*lines), "balise user_data") == [(names[0], FIXED), (names[1], STOP)]
    assert command("check", "t.csv").status == 0
    with pytest.raises(InputError, match="no balise 0"):
        load_project(table("Groupe;Balise;Télégramme", f"G;0;{STOP}", f"G;1;{FIXED}"))


def test_blocks_under_titles_are_leus_of_their_own():
    header = "Image;Télégramme"
    path = workbook(S=["Signal A", header, f"0;{STOP}", "Signal B", header, f"1;{OTHER}"])
    answer(asked(path, "the titles name several signals"))
    assert shown(path, "leu aspect") == [("A", "0"), ("B", "1")]


def test_files_of_fixed_balises_are_no_leu():
    path = folder({"GB_101_A1.tlg": FIXED, "GB_101_A2.tlg": STOP})
    answer(asked(path, "an aspect of LEU GB, or a balise"))
    assert shown(path, "leu group balise") == [("", "GB_101", "1"), ("", "GB_101", "2")]


def test_a_mapping_file_names_layouts():
    plain = load_project(path := table(*GOOD))
    mapping(path, "layouts: [ctcs-2]")
    assert "packaged layout ctcs-2" in load_project(path).sources
    assert load_project(path).layouts != plain.layouts


def design(name, speed=40, direction="Upstream"):
    way = f'<RailConnectionInfo direction="{direction}" atMeasure="5" railConnectionRef="t"/>'
    group = imx_group(7).replace("</BaliseGroup>", f"{way}</BaliseGroup>")
    telegrams = imx_telegram("b70", speed), imx_telegram("b71", speed, position=1)
    return table(imx(group, *telegrams), name=name)


def test_a_telegram_that_cannot_be_built_is_not_forgotten():
    good, bad = design("good.xml"), design("bad.xml", speed=5000)
    result = command("changes", good, bad)
    assert (result.status, "had a telegram" in result.text) == (1, True)
    result = command("balise", "batch", bad, "--group", "G7", "--rig", "virtual")
    assert "no usable telegram for group G7" in result.text
    words = ("restriction", "--speed", 40, "--distance", 300, "--length", 100, "--nid-c", 999)
    words += ("--direction", "nominal", "--m-version", "2.0", "--project", bad, "-o", "r.yaml")
    assert "uses NID_BG 7 and NID_TSR 1" in command(*words, "--nid-bg", 7, "--nid-tsr", 1).text
    result = command(*words, "--nid-bg", 70, "--nid-tsr", 50)
    assert (result.status, "Balise G7.0 is left out" in result.text) == (0, True)


def test_a_group_that_was_turned_is_a_change():
    result = command("changes", design("old.xml"), design("new.xml", direction="Downstream"))
    assert (result.status, "facing downstream" in result.text) == (1, True)
