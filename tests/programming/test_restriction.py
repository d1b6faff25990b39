"""Temporary speed restrictions, judged by the telegrams that come out."""

from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leubench.programming._restriction import Restriction
from leubench.telegram import decode
from runs import PROJECT
from workbench import command, work_list

OPTIONS = {
    "speed": 44.9,
    "distance": 300.7,
    "length": 1500,
    "direction": "Reverse",
    "nid-c": 999,
    "nid-bg": 900,
    "nid-tsr": 3,
    "m-version": "1.0",
    "output": "tsr.yaml",
}


def make(**changes):
    options = OPTIONS | {key.replace("_", "-"): value for key, value in changes.items()}
    return command("restriction", *(f"--{key}={value}" for key, value in options.items()))


def test_the_groups_as_they_are_sent():
    result = make(train_length=60)
    assert (result.status, "packet 44" in result.out) == (0, True)
    assert "packet 44" in Path("tsr.yaml").read_text()
    work = work_list("tsr.yaml")
    assert (work.problems(), command("check", "tsr.yaml").status) == ([], 0)
    assert [group.position_m for group in work.project.groups.values()] == [0, 1320, 1861]
    sent = [decode(job.telegram) for job in work.jobs]
    assert [(t.header["NID_BG"], t.header["N_PIG"], t.header["Q_LINK"]) for t in sent] == [
        (group, position, 0) for group in (900, 901, 902) for position in (0, 1)
    ]
    # NID_PACKET, Q_DIR, L_PACKET, Q_SCALE, NID_TSR, D_TSR, L_TSR, Q_FRONT, V_TSR
    assert [[field.value for field in p.fields] for t in sent for p in t.packets] == [
        [65, 0, 71, 1, 3, 300, 1060, 0, 8],
        [65, 0, 71, 1, 3, 0, 481, 0, 8],
        [66, 0, 31, 3],
    ]


@given(st.floats(5, 160), st.floats(0, 1359), st.floats(1, 9000))
def test_no_speed_is_rounded_up_and_no_metre_left_out(speed, distance, length):
    *sites, revoking = Restriction(speed, distance, length, "nominal", 1, 1, 1, "2.0").sites()
    stretches = []
    for site in sites:
        ahead, long, kmh = (int(site.packet[n].split()[0]) for n in ("D_TSR", "L_TSR", "V_TSR"))
        assert (kmh % 5, speed - 5 < kmh <= speed, 0 <= ahead < ahead + long <= 1360) == (
            0,
            True,
            True,
        )
        stretches.append((site.position_m + ahead, site.position_m + ahead + long))
    assert stretches[0][0] <= distance
    assert all(later[0] < earlier[1] for earlier, later in pairwise(stretches))
    assert distance + length <= stretches[-1][1] <= revoking.position_m
    assert all(b.position_m - a.position_m >= 14 for a, b in pairwise([*sites, revoking]))


@pytest.mark.parametrize(("length", "groups"), [(1060, 2), (1060.1, 3), (2380, 3), (2381, 4)])
def test_a_further_group_comes_only_beyond_1360_m(length, groups):
    assert len(Restriction(40, 300, length, "nominal", 1, 1, 1, "2.0").sites()) == groups


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"speed": 4.9}, "--speed must be from 5"),
        ({"speed": "nan"}, "--speed must be from 5"),
        ({"distance": 1360}, "--distance must be from 0 to 1359"),
        ({"length": "inf"}, "--length must be"),
        ({"nid_tsr": 255}, "--nid-tsr must be from 0 to 126"),
        ({"nid_bg": 16381}, "would need NID_BG 16383"),
        ({"m_version": "2.4"}, "choose from 1.0, 1.1, 2.0, 2.1, 2.2, 2.3, 3.0"),
        ({"direction": "both"}, "nominal"),
        ({"nid_bg": 2, "project": PROJECT}, "uses NID_BG 2 and NID_BG 3 already"),
    ],
)
def test_what_cannot_be_sent_is_refused(changes, words):
    result = make(**changes)
    assert (result.status, Path("tsr.yaml").exists()) == (2, False)
    assert words in result.text


def test_an_earlier_restriction_is_neither_overwritten_nor_replaced_on_board():
    assert [make().status, make().status] == [0, 2]
    assert "NID_TSR 3 already" in make(output="b.yaml", nid_bg=10, project="tsr.yaml").err
