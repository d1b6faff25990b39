"""The mapping file beside a source."""

import hashlib

import pytest

from leubench import InputError
from leubench.project._load import load_project
from sources import CLEAR, FAULT, SLOW, STOP, answer, asked, mapping, shown, table
from support import ROOT

SAMPLE = ROOT / "tests" / "samples" / "mapping-v1.csv"


def test_the_sample_of_version_1():
    assert shown(SAMPLE) == [
        ("A", "Arrêt", "rouge", "1", STOP),
        ("A", "Voie libre", "vert", "1", CLEAR),
        ("A", "Ralentir", "vert(flashing)", "1", SLOW),
        ("A", "fault", "", "1", FAULT),
    ]
    files = (SAMPLE, SAMPLE.with_name("mapping-v1.csv.mapping.yaml"))
    hashes = [(file.name, hashlib.sha256(file.read_bytes()).hexdigest()) for file in files]
    assert list(load_project(SAMPLE).sources.items()) == hashes


def test_drafts_lead_from_unknown_headers_to_a_project():
    rows = (f"A|0|rood|{STOP}|x", f"|1|groen|{CLEAR}|x")
    path = table("Station Zuid", "Sein|Seinbeeld|Kleuren|Bericht|Datum", *rows)
    doubt = asked(path, "line 3: holds a telegram, but no header")
    assert "save it beside it as t.csv.mapping.yaml" in str(doubt)
    answer(doubt)
    with pytest.raises(InputError, match=r'mapping.yaml, line 5: replace the \? for "Sein"'):
        load_project(path)
    answer(doubt, "leu", "aspect", "lamps")
    answer(asked(path, 'line 4: the column "leu" is empty'))
    assert shown(path) == [("A", "0", "rood", "1", STOP), ("A", "1", "groen", "1", CLEAR)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "columns: {Optique: lamps}",
            r"line 2: this entry \(columns: Optique\) applies to nothing",
        ),
        ("lamps: {Arrêt: vert}", "applies to nothing"),
        ("ignore: {sheets: [Old]}", "applies to nothing"),
        ("columns: {Image: apsect}", 'did you mean "aspect"'),
        ("colums: {}", 'did you mean "columns"'),
        ("names: {Arrêt: fault}", "reserved name and has no lamps"),
    ],
)
def test_an_entry_is_used_or_refused(text, words):
    path = table("Signal;Image;Lampes;Télégramme", f"A;Arrêt;rouge;{STOP}")
    mapping(path, text)
    with pytest.raises(InputError, match=words):
        load_project(path)


def test_a_newer_version_and_the_mapping_file_as_a_project():
    table("version: 2", name="t.csv.mapping.yaml")
    with pytest.raises(InputError, match="reads mapping files up to version 1"):
        load_project(table("x"))
    with pytest.raises(InputError, match=r"is a mapping file\. Name t\.csv"):
        load_project("t.csv.mapping.yaml")
