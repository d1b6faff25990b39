"""Tables as design offices write them."""

import openpyxl
import pytest

from leubench import InputError
from leubench.project._consistency import group_problems
from leubench.project._load import load_project
from leubench.telegram import parse, shape
from sources import (
    CASES,
    CLEAR,
    DEFAULT,
    FAULT,
    FIXED,
    SLOW,
    STOP,
    answer,
    asked,
    expected_rows,
    mapping,
    sent,
    shown,
    table,
    workbook,
)

OWN, FRENCH = "leu,aspect,lamps,output,telegram", "Signal;Image;Lampes;Sortie;Télégramme"
PLACES = "leu aspect group balise"


def test_the_french_workbook_with_its_fixed_balises():
    assert shown(CASES / "french.xlsx")[:14] == expected_rows()
    rows = shown(CASES / "french.xlsx", PLACES)
    assert rows[0] == ("A", "Arrêt", "A", "2")
    assert rows[14:] == [("", "fixed", "A", "1"), ("", "fixed", "B1", "1")]
    assert not any(group.missing for group in load_project(CASES / "french.xlsx").groups.values())


def test_a_column_for_each_lamp_and_none_for_the_output():
    assert shown(CASES / "matrix.xlsx") == expected_rows()


@pytest.mark.parametrize(
    ("header", "fault", "default"),
    [
        (
            "N° LEU;Aspect du signal;Feux allumés;N° de sortie;Télégramme (hex)",
            "Panne",
            "Par défaut",
        ),
        ("SIGNAL;SIGNALBILD;LAMPEN;AUSGANG;TELEGRAMM", "Störungstelegramm", "Default-Telegramm"),
        ("LEU-Nr.;Begriff;Lampen;LEU-Ausgang;Nutzdaten", "STOERUNG", "Defaulttelegramm"),
        ("Segnale;Aspetto;Lampade;Uscita;Telegramma", "Guasto", "Telegramma di default"),
        ("Signal name;Signal aspect;Lamps lit;Output no.;User data", "Fault telegram", "DEFAULT"),
        (
            "Signal / Segnale;Image / Bild;Lampes / Lampen;Sortie;Telegramme",
            "Derangement",
            "Defaut",
        ),
    ],
)
def test_headers_and_reserved_names_in_four_languages(header, fault, default):
    path = table(header, f"A;0;rot;2;{STOP}", f"A;{fault};;2;{FAULT}", f"A;{default};-;2;{DEFAULT}")
    assert shown(path) == [
        ("A", "0", "rot", "2", STOP),
        ("A", "fault", "", "2", FAULT),
        ("A", "default", "", "2", DEFAULT),
    ]


@pytest.mark.parametrize("header", [OWN.replace(",", ";"), FRENCH])
def test_words_for_dark_and_flashing(header):
    cells = {
        **dict.fromkeys(("aucune", "Éteint", "dunkel", "keine", "spento", "none", "–"), ""),
        "orange clignotant": "orange(flashing)",
        "Orange (cl.)": "orange(flashing)",
        "orange cl": "orange(flashing)",
        "flashing red": "red(flashing)",
        "red (blinking)": "red(flashing)",
        "grün 2 blinkend": "grün 2(flashing)",
        "rosso lampeggiante": "rosso(flashing)",
        "Rot-blinkend": "rot(flashing)",
        "rouge fixe": "rouge",
        "orange et vert clignotant": "orange+vert(flashing)",
    }
    rows = (f"L{n};x;{cell};1;{STOP}" for n, cell in enumerate(cells))
    assert [row[0] for row in shown(table(header, *rows), "lamps")] == list(cells.values())


@pytest.mark.parametrize(
    "cell",
    [
        "vert/orange",
        "vert orange",
        "vert ou orange",
        "vert ?",
        "2 x vert",
        "clignotant",
        "n/a",
        "2 feux verts",
        "vert, clignotant",
    ],
)
def test_an_unclear_lamp_cell_is_named_and_can_be_mapped(cell):
    path = table(FRENCH, f"A;Arrêt;rouge;1;{STOP}", f"A;2;{cell};1;{SLOW}")
    doubt = asked(path, "line 3: it is not clear which lamps")
    assert f'"{cell}"' in str(doubt)
    answer(doubt, "vert+orange")
    assert shown(path, "lamps")[1] == ("orange+vert",)


def test_the_bench_s_own_table_keeps_its_meaning():
    path = table(
        "Signal,leu,aspect,lamps,output,telegram,Group,type,rouge,Sortie",
        f"x,A,Störung,red_flash+0,S1,{STOP},cabinet 1,relay,x,9",
        f"y,A,fixe,red-white+stop and go,S1,{CLEAR},cabinet 1,relay,,9",
        f"y,B,standard,,S1,{sent(group=8)},cabinet 1,,,9",
    )
    assert shown(path, "leu aspect lamps output group") == [
        ("A", "Störung", "0+red_flash", "S1", ""),
        ("A", "fixe", "red-white+stop and go", "S1", ""),
        ("B", "standard", "", "S1", ""),
    ]
    assert not load_project(path).problems


def test_names_that_may_mean_two_things_are_asked_about():
    rows = (FRENCH, f"A;Arrêt;rouge;1;{STOP}", f"A;Défaut;;1;{FAULT}")
    path = table(*rows, f"A;Par défaut;;1;{DEFAULT}")
    answer(asked(path, '"Par défaut" and "Défaut" .line 3. both mean'), "fault", "default")
    assert shown(path, "aspect user_data")[1:] == [("fault", FAULT), ("default", DEFAULT)]
    asked(table(*rows, f"A;Panne;vert;1;{SLOW}", name="u.csv"), "line 4: .* but this row has lamps")


def test_a_header_of_two_rows_and_a_column_for_each_output():
    other = sent(0, group=8), sent(80, group=8)
    path = workbook(
        Daten=[
            "Signal;Begriff;Lampen;;Telegramm;;Bemerkung",
            ";;H;F1;Ausgang 1;Ausgang 2;",
            f"A;Halt;✓;0;{STOP};{other[0]};geprüft",
            f"A;1;-;bl;{CLEAR};{other[1]};",
        ]
    )
    assert shown(path) == [
        ("A", "Halt", "h", "1", STOP),
        ("A", "1", "f1(flashing)", "1", CLEAR),
        ("A", "Halt", "h", "2", other[0]),
        ("A", "1", "f1(flashing)", "2", other[1]),
    ]


def test_one_draft_holds_every_unclear_mark():
    path = table("Signal;Image;rouge;vert;Télégramme", f"A;0;F;;{STOP}", f"A;1;;(x);{CLEAR}")
    answer(asked(path, 'line 2: .* "F" means for the lamp rouge'), "steady", "flashing")
    assert shown(path, "lamps") == [("rouge",), ("vert(flashing)",)]


@pytest.mark.parametrize(
    ("heading", "cells", "guess"),
    [
        ("Optiques", ("rouge", "vert"), "lamps"),
        ("Sorite", ("2", "2"), "output"),
        ("Borne", ("2", "3"), "?"),
        ("K7", ("x", ""), "?"),
    ],
)
def test_a_column_that_may_matter_is_not_passed_over(heading, cells, guess):
    rows = (f"A;0;{cells[0]};{STOP};x", f"A;1;{cells[1]};{CLEAR};x")
    doubt = asked(table(f"Signal;Image;{heading};Télégramme;Vérifié", *rows), "line 1")
    assert doubt.additions == {"columns": {heading: guess}}


@pytest.mark.parametrize(
    "lines",
    [
        [FRENCH, f"A;Arrêt;rouge;1;{STOP}", f"A;Fixe;;1;{FIXED}"],
        [OWN, f"A,Arrêt,rouge,1,{STOP}", f"A,fixed,,1,{FIXED}"],
        ["Signal;Image;Lampes;Télégramme", f"A;Balise fixe;;{FIXED}", f"A;Arrêt;rouge;{STOP}"],
        [f"{FRENCH};Groupe;Balise", f"A;Arrêt;rouge;1;{STOP};A;2", f";;;;{FIXED};A;1"],
        [f"Type;{FRENCH}", f"transparente;A;Arrêt;rouge;1;{STOP}", f"fixe;A;;;1;{FIXED}"],
        [FRENCH, f"A;Arrêt;rouge;1;{STOP}", "", "Fixes", "Gruppe;Balise;Telegramm", f"A;1;{FIXED}"],
    ],
)
def test_fixed_balises_in_the_same_sheet(lines):
    assert shown(table(*lines), PLACES) == [("A", "Arrêt", "A", "2"), ("", "fixed", "A", "1")]


def test_a_list_of_balises_gives_an_output_its_default_telegram():
    balises = ["Groupe;Balise;Type;Télégramme", f"N;1;fixe;{FIXED}", f"N;2;transparente;{DEFAULT}"]
    path = workbook(LEU=[FRENCH, f"A;Arrêt;rouge;1;{STOP}"], Balises=balises)
    assert shown(path, PLACES)[1] == ("A", "default", "N", "2")
    leu = [FRENCH, f"A;Arrêt;rouge;1;{STOP}", f"A;Défaut;;1;{FAULT}"]
    (problem,) = load_project(workbook(LEU=leu, Balises=balises)).problems
    assert "output 1 of A would be balise 2 of group N" in problem


def test_part_of_a_group_keeps_its_place_and_is_not_whole():
    project = load_project(table("group,balise,telegram", f"N,2,{STOP}", f"S,left,{FIXED}"))
    assert [group.missing for group in project.groups.values()] == [[1], [2]]
    assert shown("t.csv", "group balise") == [("N", "2"), ("S", "left")]
    assert not group_problems(project, project.groups["N"], project.telegrams_of)
    project = load_project(table("group,balise,telegram", f"N,1,{STOP}"))
    (problem,) = group_problems(project, project.groups["N"], project.telegrams_of)
    assert "balise 1 has N_PIG 1" in problem
    with pytest.raises(InputError, match="line 2: there is no balise 0"):
        load_project(table("group,balise,telegram", f"N,0,{FIXED}"))


def test_names_and_user_data():
    path = table("name;user_data", f"999_00007_1;{STOP}", f"999_00008_0;{FIXED}")
    assert shown(path, "group balise name")[0] == ("999-7", "1", "999_00008_0")
    (problem,) = load_project(path).problems
    assert "line 3: it is called 999_00008_0, but its header says NID_C 999, NID_BG 7" in problem


@pytest.mark.parametrize("header", ["Signal;Image;Télégramme", "Signal;Image;Télégramme;Lampes"])
def test_without_lamps_a_person_sets_the_aspects(header):
    path = table(header, f"A;Arrêt;{STOP}", f"A;1;{CLEAR}", f"A;Éteint;{STOP}")
    leu = load_project(path).leus["A"]
    assert (leu.lamps_known, leu.inputs, dict(leu.table)) == (False, (), {})
    mapping(path, "lamps: {arrêt: rouge}")
    asked(path, 'aspect "1" has no lamps')
    mapping(path, "lamps: {arrêt: rouge, A/1: vert}")
    assert shown(path, "lamps") == [("rouge",), ("vert",), ("",)]


def test_a_sheet_for_each_signal():
    path = workbook(A=["Image;Télégramme", f"0;{STOP}"], B=["Image;Télégramme", f"0;{CLEAR}"])
    answer(asked(path, 'sheet A, row 1: the header has no column "leu"'))
    assert shown(path, "leu user_data") == [("A", STOP), ("B", CLEAR)]


def test_a_telegram_in_another_column_is_the_same_or_is_named():
    row = f"A;Arrêt;rouge;1;{STOP}"
    assert len(shown(table(f"{FRENCH};Codé", f"{row};{shape(parse(STOP)).hex}"))) == 1
    asked(table(f"{FRENCH};Ancien", f"{row};{CLEAR}"), 'line 2: the column "Ancien" holds other')
    asked(table(f"{FRENCH};Note", f"{row};", f";;;;;était {CLEAR}"), "line 3: holds a telegram")
    path = table(f"{OWN},old", f"{row};{CLEAR}".replace(";", ","))
    assert 'the column "old" holds other telegrams' in load_project(path).problems[0]
    mapping(path, "columns: {old: ignore}")
    assert not load_project(path).problems


def test_no_sheet_or_row_is_lost():
    good = [FRENCH, f"A;Arrêt;rouge;1;{STOP}"]
    path = workbook(
        Data=good, Old=["Brouillon", f"B avait {CLEAR}"], Legend=["Image;Lampes", "1;x"]
    )
    answer(asked(path, "sheet Old, row 2: holds a telegram"))
    assert sum("sheet Old" in n or "sheet Legend" in n for n in load_project(path).notes) == 2
    for row, words in (
        ("A;Image 1;vert;1;", "the telegram is empty"),
        (";Image 1;;;", '"leu" is empty'),
        ("#REF!;#REF!;#REF!;#REF!;#REF!", "holds the error #REF!"),
    ):
        with pytest.raises(InputError, match=f"line 3: .*{words}"):
            load_project(table(*good, row))


def test_the_content_hash_follows_the_content_alone():
    book = openpyxl.load_workbook(CASES / "matrix.xlsx")
    book.save("again.xlsx")
    first, again = load_project(CASES / "matrix.xlsx"), load_project("again.xlsx")
    assert (first.content_hash, first.sources != again.sources) == (again.content_hash, True)
    rows = [",".join(row) for row in reversed(expected_rows())]
    assert load_project(table(OWN, *rows)).content_hash == first.content_hash
    for old, new in (
        ("vert+", "blanc+"),
        ("Image 2", "Image 3"),
        ("C0", "C0"),
        ("00021F", "00031F"),
    ):
        changed = load_project(table(OWN, *(row.replace(old, new) for row in rows)))
        assert (changed.content_hash == first.content_hash) == (old == new)


def test_a_row_that_lacks_its_aspect_is_no_fixed_balise():
    other = sent(0, group=8)
    rows = (f"A;Arrêt;rouge;1;{STOP};N;2", f";;;2;{other};S;2")
    path = table(f"{FRENCH};Groupe;Balise", *rows)
    answer(asked(path, 'line 3: the column "leu" is empty'))
    assert shown(path)[1] == ("A", "Arrêt", "rouge", "2", other)
    with pytest.raises(InputError, match='no column "aspect"'):
        load_project(table("Signal;Lampes;Groupe;Balise;Télégramme", f"A;x;N;2;{STOP}", name="u"))


def test_two_spellings_of_a_lamp_are_not_taken_for_two_lamps():
    path = table(FRENCH, f"A;1;grün;1;{CLEAR}", f"A;2;grun+orange;1;{SLOW}")
    asked(path, 'line 3: it is not clear whether "grun" is the lamp "grün"')


def test_a_title_block_is_no_table_and_a_sheet_of_damaged_telegrams_is():
    good = [
        "Nom;Données",
        "Combe;indice C",
        "Fichier;x.xlsx;Type;plan",
        FRENCH,
        f"A;0;rouge;1;{STOP}",
    ]
    assert len(shown(workbook(Data=good, Hash=["SHA-256", "ab" * 32]))) == 1
    asked(
        workbook(Data=good, More=[f"B;0;rood;{STOP[:-2]}"]), "sheet More, row 1: holds a telegram"
    )


def test_two_colours_are_one_lamp_only_in_a_table_that_has_neither_alone():
    assert shown(table(OWN, f"A,1,white/blue,1,{SLOW}"), "lamps") == [("white/blue",)]
    asked(table(OWN, f"A,1,white/blue,1,{SLOW}", f"A,2,white,1,{CLEAR}"), "line 2: it is not clear")


def test_a_word_that_offices_use_in_several_senses_is_asked_about():
    path = table("Signal;Begriff;Telegramm", f"A;Halt;{STOP}", f"A;Ersatztelegramm;{DEFAULT}")
    answer(asked(path, 'line 3: "Ersatztelegramm" may be the fault telegram'), "default")
    assert shown(path, "aspect") == [("Halt",), ("default",)]
