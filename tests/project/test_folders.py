"""Folders and ZIP archives with one file for each telegram."""

import shutil
from pathlib import Path

import pytest

from leubench import InputError
from leubench.project._load import load_project
from sources import (
    CASES,
    CLEAR,
    FAULT,
    FIXED,
    STOP,
    answer,
    archive,
    asked,
    expected_rows,
    folder,
    mapping,
    sent,
    shown,
)

SIGNAL = {"A_Arrêt_S1.tlg": STOP, "A_Image 1_S1.tlg": CLEAR}
ROWS = [("A", "Arrêt", "", "1", STOP), ("A", "Image 1", "", "1", CLEAR)]


def test_the_names_give_signal_aspect_and_output_and_a_mapping_the_lamps():
    path = Path(shutil.copytree(CASES / "folder", "folder"))
    plain = {row[1].replace("ê", "e").replace("É", "E"): row for row in expected_rows()[:7]}
    assert sorted(shown(path)) == sorted(("A", name, "", *row[3:]) for name, row in plain.items())
    assert not load_project(path).leus["A"].lamps_known
    mapping(path, "lamps:\n" + "".join(f"  {a}: {row[2]}\n" for a, row in plain.items() if row[2]))
    assert sorted(shown(path)) == sorted(("A", name, *row[2:]) for name, row in plain.items())
    assert list(load_project(path).sources) == ["folder/", "folder.mapping.yaml"]


@pytest.mark.parametrize("make", [folder, archive])
@pytest.mark.parametrize(
    "names",
    [
        tuple(SIGNAL),
        ("Gare/A/Arrêt_Sortie 1.TLG", "Gare/A/Image 1_Sortie 1.TLG"),
        ("A-Arrêt-out1.bin", "A-Image 1-out1.bin"),
        ("A_Arrêt_1.tlg", "A_Image 1_1.tlg"),
        ("A_Arrêt.tlg", "A_Image 1.tlg"),
    ],
)
def test_usual_names(make, names):
    litter = {"Thumbs.db": b"\0", "__MACOSX/._A": b"\0", "LISEZMOI.txt": b"Indice C", "a.pdf": b"%"}
    path = make({**dict(zip(names, (STOP, CLEAR), strict=True)), **litter})
    assert shown(path) == ROWS
    assert sum("LISEZMOI" in note or "a.pdf" in note for note in load_project(path).notes) == 2


def test_a_zip_from_a_french_windows():
    path = archive({"A_Arr#t_S1.tlg": STOP})
    path.write_bytes(path.read_bytes().replace(b"Arr#t", "Arrêt".encode("cp850")))
    assert shown(path) == ROWS[:1]


def test_fixed_balises_by_name_or_by_header():
    assert shown(folder({**SIGNAL, "N_fixe_1.tlg": FIXED}), "group balise")[1:] == [
        ("N", "2"),
        ("N", "1"),
    ]
    path = folder({"999_7_0_255_v001.tlg": FIXED, "export 2.txt": STOP.encode("utf-16")}, "other")
    assert shown(path, "group balise user_data") == [("999-7", "1", FIXED), ("999-7", "2", STOP)]


@pytest.mark.parametrize(
    "files",
    [
        {"A_1_1.tlg": STOP, "A_2_1.tlg": CLEAR},
        {"A_1_stop.tlg": STOP, "A_1_clear.tlg": CLEAR},
        {**SIGNAL, "A_Image_2_S1.tlg": sent(40)},
        {**SIGNAL, "copy.tlg": FIXED},
    ],
)
def test_a_name_that_can_be_read_in_two_ways_is_asked_about(files):
    asked(folder(files), "tlg: it is not clear what its name says")


def test_patterns_in_the_mapping_file():
    path = folder(
        {"LEU A o2 stop v3.dat": STOP, "LEU A o2 Ersatz v1.dat": FAULT, "BG N.dat": FIXED}
    )
    mapping(path, "files: ['leu {leu} o{output} {aspect} v*']\nnames: {Ersatz: fault}")
    asked(path, "BG N.dat: its name fits no pattern")
    files = "files: ['leu {leu} o{output} {aspect} v*', 'BG {group}.dat']"
    mapping(path, files + "\nnames: {Ersatz: fault}")
    assert shown(path, "leu aspect output group balise") == [
        ("A", "fault", "2", "N", "2"),
        ("A", "stop", "2", "N", "2"),
        ("", "fixed", "", "N", "1"),
    ]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("A_Image 2_S1.tlg", b""),
        ("A_Image 2_S1.tlg", STOP[:-2]),
        ("A_Image 2_S1.txt", STOP[:-2].encode()),
        ("A_Image 2_S1.txt", b"to be done"),
        ("readme.txt", f"B sends {STOP[:-1]}".encode()),
        ("more.zip", b"PK"),
    ],
)
def test_a_file_that_may_be_a_damaged_telegram_is_never_passed_over(name, content):
    path = folder({**SIGNAL, name: content})
    answer(asked(path, name))
    assert shown(path) == ROWS


def test_an_index_names_the_files():
    index = "Fichier;Signal;Image;Lampes\n1.tlg;A;Arrêt;rouge\n2.TLG;A;1;vert".encode()
    path = folder({"x/index.csv": index, "x/1.tlg": STOP, "x/2.tlg": CLEAR})
    assert shown(path) == [("A", "Arrêt", "rouge", "1", STOP), ("A", "1", "vert", "1", CLEAR)]
    asked(folder({"x/3.tlg": FAULT}), "3.tlg: it is not clear")
    Path("files/x/2.tlg").unlink()
    with pytest.raises(InputError, match=r'line 3: there is no file "2\.TLG"'):
        load_project(path)


def test_the_hash_of_a_folder_covers_names_and_contents():
    hashes = [load_project(folder(SIGNAL)).sources["files/"]]
    Path("files/A_Arrêt_S1.tlg").rename("files/A_Halt_S1.tlg")
    hashes.append(load_project("files").sources["files/"])
    hashes.append(load_project(folder({"A_Halt_S1.tlg": FAULT})).sources["files/"])
    assert len(set(hashes)) == 3


def test_empty_damaged_and_oversized_archives(monkeypatch):
    with pytest.raises(InputError, match="holds no file with a telegram"):
        load_project(archive({}))
    path = archive(SIGNAL)
    data = bytearray(path.read_bytes())
    data[50] ^= 0xFF
    path.write_bytes(data)
    with pytest.raises(InputError, match=r"S1\.tlg: cannot be read"):
        load_project(path)
    monkeypatch.setattr("leubench.project._readers.folders.archive.MAX_FILES", 1)
    with pytest.raises(InputError, match="more than the limit of 1 files"):
        load_project(archive(SIGNAL))
