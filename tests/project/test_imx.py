"""Designs in IMX."""

import csv
import hashlib
from functools import cache

import pytest

from leubench import InputError
from leubench.project._load import load_project
from leubench.project._revisions import compare_revisions
from leubench.project._views.contents import contents_json
from leubench.telegram import decode, parse
from sources import (
    archive,
    asked,
    folder,
    imx,
    imx_group,
    imx_packet,
    imx_telegram,
    mapping,
    sent,
    shown,
    table,
)
from support import published_vectors

GOOD = imx_group(7) + imx_telegram("b70") + imx_telegram("b71", position=1)
LONG = [parse(sent(position=n)).as_long().hex for n in (0, 1)]
HALF = imx_group(8) + imx_telegram("b80")


def design(*parts):
    return table(imx(*parts), name="design.xml")


@cache
def real(revision):
    return load_project(published_vectors(f"imx/{revision}.zip"))


@pytest.mark.parametrize(("revision", "faulty"), [("march", 10), ("april", 0)])
def test_the_real_design_gives_the_telegrams_of_an_independent_packer(revision, faulty):
    with published_vectors(f"imx/{revision}.csv").open() as file:
        expected = {row["name"]: row["user_data"] for row in csv.DictReader(file, delimiter=";")}
    project = real(revision)
    assert {t["name"]: t["user_data"] for t in contents_json(project)["telegrams"]} == expected
    too_long = [problem.split()[1] for problem in project.problems if "863 bits" in problem]
    assert (len(expected), too_long) == (186, ["429_00500_0", "429_00500_1"])
    assert sum("faulty" in problem for problem in project.problems) == faulty
    assert (len(project.problems), project.groups["429_00500"].missing) == (faulty + 2, [1, 2])


def test_the_real_revisions_differ_in_ten():
    result = compare_revisions(real("march"), real("april"))
    assert (len(result.changes), len(result.to_program), result.unchanged) == (10, 10, 176)
    listed = load_project(published_vectors("imx/march.csv"))
    assert compare_revisions(listed, real("april")).to_program == result.to_program


def test_the_invented_sample_has_only_faults():
    project = load_project(published_vectors("imx/invented-with-leu.zip"))
    assert not contents_json(project)["telegrams"]
    assert sum("does not have its balise" in problem for problem in project.problems) == 3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_design_as_xml_zip_or_folder(encoding):
    files = {"Design.XML": imx(GOOD).encode(encoding)}
    for path in (folder(files), archive(files), "files/Design.XML"):
        assert shown(path, "group balise user_data") == [("G7", "1", LONG[0]), ("G7", "2", LONG[1])]
        assert not load_project(path).problems


def test_the_short_format_is_a_matter_for_the_mapping_file():
    mapping(design(GOOD), "format: short")
    assert shown("design.xml", "user_data")[1] == (sent(),)


def test_text_digits_and_packet_44():
    more = imx_packet(45, 1, Q_DIR=2, L_PACKET=47, NID_MN="20421F")
    more += imx_packet(44, 2, Q_DIR=2, L_PACKET=40, NID_XUSER=7, OTHER_DATA="A5")
    shows = "<M_MODETEXTDISPLAY>15</M_MODETEXTDISPLAY><M_LEVELTEXTDISPLAY>5</M_LEVELTEXTDISPLAY>"
    first = {"Q_DIR": 1, "L_PACKET": 108, "Q_SCALE": 1, "Q_TEXTCLASS": 0, "Q_TEXTDISPLAY": 0}
    rest = {"D_TEXTDISPLAY": 5, "L_TEXTDISPLAY": 9, "T_TEXTDISPLAY": 9, "Q_TEXTCONFIRM": 0}
    text = imx_packet(72, 3, **first, **rest, L_TEXT=2, X_TEXT="é!")
    more += text.replace("<L_TEXTD", f"{shows}<L_TEXTD").replace("<Q_TEXTCON", f"{shows}<Q_TEXTCON")
    project = load_project(design(HALF, imx_telegram("b81", more=more)))
    fields = [tuple(field) for field in decode(project.groups["G8"].balises[1].fixed).fields]
    assert not project.problems
    assert {("NID_MN", 0x20421F), ("data", "10100101"), ("X_TEXT", 233)} <= set(fields)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<V_TSR>8", "<V_TSR>128", "no value of 7 bits"),
        ("<V_TSR>8", "<V_TSR>-1", "no value of 7 bits"),
        ("<V_TSR>8</V_TSR>", "", "packet 65 lacks V_TSR"),
        ("<Q_FRONT>0</Q_FRONT>", "", "V_TSR where the ETCS language has Q_FRONT"),
        ("</V_TSR>", "</V_TSR><V_TSR>1</V_TSR>", "V_TSR where the ETCS language has its end"),
        ("<L_PACKET>71", "<L_PACKET>many", "no value of 13 bits"),
        ("<NID_PACKET>65", "<NID_PACKET>66", 'packet 65 has NID_PACKET "66"'),
        ('index="99"', 'index="0"', "do not give their order"),
        ('index="0"', 'index="100"', "packets follow packet 255"),
        ("<M_MCOUNT>255</M_MCOUNT>", "", "no M_MCOUNT"),
        ("</Packets>", "</Packets><Conditions><RouteCondition/></Conditions>", "not switchable"),
        ("b81", "b99", "gives no telegram"),
        ("</Telegram>", "</Telegram>" + imx_telegram("b81", 60), "more than one telegram"),
    ],
)
def test_a_faulty_telegram_is_named_and_the_rest_stays_usable(old, new, words):
    project = load_project(design(GOOD, HALF, imx_telegram("b81").replace(old, new)))
    assert project.problems[0].startswith("Balise G8.1 is left out")
    assert words in project.problems[0]
    assert [group.missing for group in project.groups.values()] == [[], [2]]


def test_switchable_balises_make_an_leu_without_lamps():
    aspects = "".join(
        f'<SignalAspect puic="{colour}-id"><Aspect><AspectColor color="{colour}"/></Aspect>'
        "</SignalAspect>"
        for colour in ("Red", "Green")
    )
    telegrams = [
        imx_telegram(
            "b71", speed, position=1, conditions=f'<SignalCondition signalAspectRef="{c}"/>'
        )
        for speed, c in ((0, "Red-id"), (80, "Green-id"))
    ]
    default = imx_telegram("b71", position=1, more=imx_packet(254, 1, Q_DIR=2, L_PACKET=23))
    path = design(imx_group(7, [1]), aspects, imx_telegram("b70"), *telegrams, default)
    assert shown(path, "leu aspect output balise") == [
        ("G7", "red [Red-id]", "2", "2"),
        ("G7", "green [Green-id]", "2", "2"),
        ("G7", "default", "2", "2"),
        ("", "fixed", "", "1"),
    ]
    assert not load_project(path).leus["G7"].lamps_known


def test_the_manifest_says_which_files_are_the_design():
    new, old = imx(GOOD).encode(), imx(HALF).encode()
    files = {"Design.xml": new, "Old.xml": old}
    asked(archive(files), "is a second SignalingDesign")
    for data, problems in (
        (new, ()),
        (old, ("Design.xml does not have the hash in the manifest.",)),
    ):
        listed = f'<ImSpoorData fileName="Design.xml" hash="{hashlib.sha256(data).hexdigest()}"/>'
        manifest = imx(listed, '<Media fileName="Old.xml"/>', root="Manifest").encode()
        project = load_project(archive({**files, "Manifest.xml": manifest}))
        assert (list(project.groups), project.problems) == (["G7"], problems)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (imx(GOOD).replace("\n", '\n<!DOCTYPE a [<!ENTITY b "c">]>', 1), "line 2: has a DOCTYPE"),
        (imx(GOOD)[:-30], "is not valid XML"),
        (imx("<a>" * 100, "</a>" * 100), "deeper than the limit of 100"),
        (imx(GOOD).replace("prorail", "other"), "is XML, but not IMX"),
        (imx(GOOD).replace("12.0.0", "1.2.4"), 'is IMX version "1.2.4"'),
        (imx(GOOD).replace("UTF-8", "klingon"), "encoding"),
        (imx("<Signals/>" * 9), "no balise group"),
    ],
    ids=range(7),
)
def test_xml_that_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        load_project(table(text, name="design.xml"))
