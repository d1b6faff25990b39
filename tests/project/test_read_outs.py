"""Only what was read counts, and at the place where it was read."""

import pytest

from sources import CLEAR, FIXED, STOP, folder, mapping, sent, table
from workbench import command

OTHER = sent(position=0, group=8)


def verify(read, *project):
    project = project or ("Signal;Image;Télégramme", f"A;Arrêt;{STOP}", f"A;Libre;{CLEAR}")
    return command("verify", table(*project, name="project.csv"), "--readings", read)


@pytest.mark.parametrize(
    ("cell", "status"), [(CLEAR, 0), (STOP, 1), ("pas de réponse", 1), ("kein", 1), ("", 3)]
)
@pytest.mark.parametrize(
    "header",
    [
        "Signal;Image;Lampes;Sortie;Télégramme;Télégramme lu",
        "Signal;Image;Lampes;Sortie;Télégramme (attendu);Hex (lu)",
        "Signal;Image;Lampes;N°;Sortie 1;Sortie 1 lue",
        "Signal;Bild;Lampen;Ausgang;Solltelegramm;Isttelegramm",
        "leu;aspect;lamps;output;telegram;read",
    ],
)
def test_in_a_check_sheet_the_read_column_counts(header, cell, status):
    read = table(header, f"A;Arrêt;;1;{STOP};{STOP}", f"A;Libre;;1;{CLEAR};{cell}")
    assert verify(read).status == status


@pytest.mark.parametrize(
    ("headings", "cell"),
    [
        ("Télégramme;Terrain", STOP),
        ("Télégramme;Télégramme sur site", ""),
        ("Hex (attendu);Visa", ""),
    ],
)
def test_a_check_sheet_that_does_not_tell_is_refused(headings, cell):
    read = table(f"Signal;Image;{headings}", f"A;Arrêt;{STOP};{cell}", f"A;Libre;{CLEAR};")
    result = verify(read)
    assert (result.status, "mapping.yaml" in result.text) == (2, True)


@pytest.mark.parametrize(
    "name",
    ["A_Arrêt_S{}_2026-12-19", "2026-12-19 A Arret sortie {}", "A/S{}/Arrêt", "Arrêt-A-S{}-lu"],
)
def test_swapped_outputs_fail_whatever_is_added_to_their_names(name):
    project = ("Signal;Image;Sortie 1;Sortie 2", f"A;Arrêt;{STOP};{OTHER}")
    for order, status in (((1, 2), 0), ((2, 1), 1)):
        files = {
            f"{name.format(n)}.tlg": each for n, each in zip(order, (STOP, OTHER), strict=True)
        }
        assert verify(folder(files), *project).status == status


@pytest.mark.parametrize(
    ("name", "swapped"),
    [("{g}_balise1_lu", 1), ("{g}/balise1", 1), ("{g}/lecture", 1), ("{g}/999_{bg}_0", 2)],
)
def test_swapped_groups_never_pass(name, swapped):
    telegrams = {bg: sent(position=0, group=bg, total=1) for bg in (7, 8)}
    project = ("Groupe;Balise;Télégramme", f"G1;1;{telegrams[7]}", f"G2;1;{telegrams[8]}")
    for order, status in (((7, 8), 0), ((8, 7), swapped)):
        files = {
            f"{name.format(g=g, bg=bg)}.tlg": telegrams[bg]
            for g, bg in zip(("G1", "G2"), order, strict=True)
        }
        assert verify(folder(files, f"read{status}"), *project).status == status


def test_a_header_does_not_overrule_the_number_in_a_name():
    project = ("Groupe;Balise;Télégramme", f"G;1;{FIXED}", f"G;2;{STOP}")
    assert verify(folder({"balise2.tlg": FIXED, "balise1.tlg": STOP}), *project).status == 2


def test_rows_that_are_not_judged_are_told():
    rows = (f"A;Arrêt;{STOP};CRC error", f"A;Libre;{CLEAR};ok", "A;Arrêt;;", f"A;Arrêt;{CLEAR};")
    mapping(read := table("Signal;Image;Télégramme;Statut", *rows), "ignore: {rows: [line 5]}")
    text = verify(read).text
    for words in ('line 2 says "CRC error"', "line 4 holds no telegram", "line 5 is left out"):
        assert words in text


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [(b"Erreur: aucune balise", 1, "FAIL"), (b"Pile faible", 0, "lecture.txt holds no")],
)
def test_a_file_that_holds_words(content, status, words):
    files = {"A_Arrêt_S1.tlg": STOP, "A_Libre_S1.tlg": CLEAR, "A_Arrêt_S1_2e lecture.txt": content}
    result = verify(folder(files))
    assert result.status == status
    assert words in result.text
