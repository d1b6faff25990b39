"""Version 2 of the layout file, and the packaged layouts of CTCS."""

from pathlib import Path

import pytest

from leubench import InputError
from leubench.project._load import load_project
from leubench.rules._railway.telegram_content import NOMINAL, read
from leubench.telegram import (
    TelegramError,
    UserData,
    decode,
    describe,
    diff,
    encode,
    load_layouts,
    parse,
)
from support import ROOT, published_vectors
from telegram.examples import built, flipped
from workbench import command

SAMPLES = ROOT / "tests" / "samples"
CTCS, SAMPLE = load_layouts(["ctcs"]), load_layouts([SAMPLES / "layout-v2.yaml"])
ZONES = "{Q_DIR: nominal, L_TSRarea: 900 m, restrictions: [{D_TSR: 10 m, L_TSR: 50 m, V_TSR: 45}]}"
ZONES_BITS = f"01 {84:013b} 01 {900:015b} {10:015b} {50:015b} 0 {9:07b} 00000"
PARTS = (
    "{NID_C: 1, NID_C_NEXT: 2, slopes: [{Q_GDIR: up, G_A: 3}],"
    " parts: [{NID_C: 3, REACH: 300 m, V_MAIN: 40}, {NID_C: 4, REACH: unlimited, V_MAIN: 0}]}"
)
PARTS_BITS = (
    f"{140:013b} {1:010b} {2:010b} 1 {3:010b} 010 {15:09b} {8:07b} 01"
    f" {4:010b} 010 {511:09b} {0:07b} 00001 1 {3:08b}"
)


def by_fields(fields, user=2, layouts=CTCS):
    return built(f"{{packet: 44, Q_DIR: 1, NID_XUSER: {user}, fields: {fields}}}", layouts=layouts)


def by_bits(bits, user=2):
    return built(f"{{packet: 44, Q_DIR: 1, NID_XUSER: {user}, data: '{bits}'}}")


def load(*fields, version=2):
    path = Path("layout.yaml")
    head = [f"version: {version}", "title: test", "NID_XUSER: 2", "fields:"]
    path.write_text("\n".join([*head, *(f"- {item}" for item in fields)]), encoding="utf-8")
    return load_layouts([path])


def real_telegrams():
    return [parse(line) for line in published_vectors("ctcs.hex").read_text().split()]


def test_real_chinese_telegrams_fit_their_layouts():
    telegrams = [decode(user, CTCS) for user in real_telegrams()]
    assert [telegram.problems for telegram in telegrams] == [()] * 4
    circuits, zones = (p for telegram in telegrams for p in telegram.packets if p.nid == 44)
    assert [field.value for field in circuits.find("L_PACKET")] == [573, 550]
    assert [field.value for field in zones.find("L_PACKET")] == [107, 84]
    assert len(circuits.values["fields"]["sections"]) == 21
    assert [field.text for field in zones.find("V_TSR")] == ["250 km/h"]


def test_real_chinese_telegrams_are_built_again_with_computed_lengths_and_scales():
    for user in real_telegrams():
        description = describe(decode(user, CTCS))
        for packet in description["packets"]:
            assert "L_PACKET" not in packet.get("fields", {})
            packet.get("fields", {}).pop("Q_SCALE", None)
        assert encode(description, CTCS) == user


def test_a_packaged_layout_is_used_only_when_asked_for():
    assert "fields" not in decode(by_bits(ZONES_BITS)).packets[0].values
    assert "fields" not in decode(by_bits(ZONES_BITS), load_layouts(["ctcs-1"])).packets[0].values


@pytest.mark.parametrize(
    ("user", "fields", "bits"),
    [
        (2, ZONES, ZONES_BITS),
        (
            3,
            "{Q_DIR: both, D_STARTREVERSE: 1.5 m, L_REVERSEAREA: 20 m}",
            f"10 {56:013b} 00 {15:015b} {200:015b}",
        ),
        (4, "{Q_DIR: 0, D_TURNOUT: 40 km, V_TURNOUT: 160}", f"00 {48:013b} 10 {4000:015b} 0100000"),
        (5, "{Q_DIR: nominal, Q_STOP: 1}", f"01 {25:013b} 1"),
    ],
)
def test_the_inner_length_and_scale_are_computed(user, fields, bits):
    assert by_fields(fields, user) == by_bits(bits, user)
    assert decode(by_bits(bits, user), CTCS).problems == ()


def test_distances_are_read_in_the_inner_scale():
    bits = ZONES_BITS.replace(f" 01 {900:015b}", f" 10 {900:015b}")
    (packet,) = decode(by_bits(bits), CTCS).packets
    assert [packet.find(name)[0].quantity for name in ("L_TSRarea", "L_TSR")] == [9000, 500]


def test_a_wrong_inner_length_is_a_problem_that_keeps_every_bit():
    right, wrong = by_bits(ZONES_BITS), by_bits(ZONES_BITS.replace(f"{84:013b}", f"{85:013b}"))
    telegram = decode(wrong, CTCS)
    assert [str(problem) for problem in telegram.problems] == [
        "bit 84: packet 44: the inner L_PACKET is 85, but its fields take 84 bits"
    ]
    assert describe(telegram)["packets"][0]["fields"]["L_PACKET"] == "raw 85"
    assert encode(describe(telegram), CTCS) == wrong
    assert [(d.field, d.expected, d.read) for d in diff(right, wrong, CTCS)] == [
        ("L_PACKET", "84", "raw 85")
    ]
    assert by_fields(ZONES.replace("{Q_DIR", "{L_PACKET: 84, Q_DIR")) == right
    with pytest.raises(TelegramError, match="L_PACKET: the fields take 84 bits; leave it out"):
        by_fields(ZONES.replace("{Q_DIR", "{L_PACKET: 85, Q_DIR"))


@pytest.mark.parametrize(
    ("old", "new", "where", "field", "effect"),
    [
        ("45", "80", "packet 44 restrictions #1", "V_TSR", "less restrictive"),
        ("{Q_DIR", "{Q_SCALE: 10 m, Q_DIR", "packet 44", "Q_SCALE", "neutral"),
        ("}]", "}, {D_TSR: 0, L_TSR: 1, V_TSR: 5}]", "packet 44 restrictions #2", "", "unknown"),
    ],
)
def test_diff_names_the_cause_and_not_the_length(old, new, where, field, effect):
    (found,) = diff(by_fields(ZONES), by_fields(ZONES.replace(old, new)), CTCS)
    assert (found.where, found.field, found.effect) == (where, field, effect)


def test_a_first_entry_is_needed_and_a_distance_must_suit_a_scale():
    with pytest.raises(TelegramError, match="takes 1 to 32 entries, not 0"):
        by_fields("{Q_DIR: 1, L_TSRarea: 9, restrictions: []}")
    with pytest.raises(TelegramError, match="nor does a Q_SCALE of 10 cm or 10 m suit"):
        by_fields(ZONES.replace("900 m", "40 km").replace("50 m", "55 m"))


def test_the_sample_of_version_1_keeps_its_meaning():
    layouts = load_layouts([SAMPLES / "layout-v1.yaml"])
    (packet,) = decode(by_bits("10 0011 1 01 0100 11", 511), layouts).packets
    texts = [field.text for field in packet.fields[4:]]
    assert texts == ["2", "15 m", "go", "1", "40 km/h", "11"]


def test_the_sample_of_version_2():
    user = by_fields(PARTS, 511, SAMPLE)
    assert user == by_bits(PARTS_BITS, 511)
    (packet,) = decode(user, SAMPLE).packets
    assert [field.text for field in packet.find("L_ENDSECTION")] == ["300 m", "unlimited"]
    (found,) = diff(user, by_fields(PARTS.replace("40", "45"), 511, SAMPLE), SAMPLE)
    assert found.effect == "unknown"


def test_no_flipped_bit_is_lost_or_unnamed_behind_a_layout():
    for user, layouts in ((by_bits(ZONES_BITS), CTCS), (by_bits(PARTS_BITS, 511), SAMPLE)):
        end = 50 + len(decode(user).packets[0].bits)
        for position in range(82, end):
            other = UserData(flipped(user.bits, position))
            assert encode(describe(decode(other, layouts)), layouts) == other
            assert all(found.field != "bits" for found in diff(user, other, layouts))


def test_a_length_that_its_field_cannot_hold_is_refused():
    layouts = load("{length: L, bits: 3, after: L, step: 2}", "{rest: R}")
    assert by_fields("{R: '0011'}", layouts=layouts) == by_bits("010 0011")
    for bits in ("001", "0" * 16):
        with pytest.raises(TelegramError, match=f"take {len(bits)} bits, which L cannot say"):
            by_fields(f"{{R: '{bits}'}}", layouts=layouts)


def test_a_scale_of_millimetres():
    layouts = load("{scale: S, bits: 1, steps: {0: 1, 1: 0.001}}", "D_TSR")
    user = by_fields("{S: 1, D_TSR: 1.234 m}", layouts=layouts)
    assert user == by_bits(f"1 {1234:015b}")
    assert encode(describe(decode(user, layouts)), layouts) == user


def test_a_condition_after_a_list_tests_the_outer_field_of_that_name():
    layouts = load(
        "Q_FRONT",
        "{one_or_more: parts, count_bits: 1, fields: [Q_FRONT]}",
        "{when: Q_FRONT, is: front, fields: [{name: A, bits: 2}]}",
    )
    user = by_fields("{Q_FRONT: front, parts: [{Q_FRONT: rear}], A: 2}", layouts=layouts)
    assert user == by_bits("1 0 0 10")
    assert decode(user, layouts).problems == ()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (["V_MIAN"], 'no standard variable; did you mean "V_MAIN"'),
        (["D_TSR"], "needs a Q_SCALE before it"),
        (["{name: Q_SCALE, bits: 2}", "D_TSR"], "needs a Q_SCALE before it"),
        (["Q_SCALE", "{repeat: r, fields: [Q_SCALE]}"], "still holds"),
        (["Q_DIR", "{name: D, bits: 4, scaled_by: Q_DIR}"], "should name Q_SCALE"),
        (["Q_SCALE", "{name: D, bits: 4, scaled_by: Q_SCALE, step: 2}"], "does not go with"),
        (["Q_SCALE", "{name: D_TSR, default: 5}"], "cannot depend on the scale"),
        (["{name: V_MAIN, step: 10}"], "needs bits"),
        (["{name: L_PACKET, bits: 13}"], "write {length: L_PACKET"),
        (["{length: L_PACKET}"], "either from or after"),
        (["{length: L, from: NID_XUSER}"], "bits is missing"),
        (["{length: L_PACKET, from: LATER}"], "is no field that is always sent"),
        (["{length: L, bits: 4, from: L}", "{repeat: r, times: L, fields: [Q_DIR]}"], "computed"),
        (["{scale: S, bits: 1}"], "steps should map"),
        (["{scale: S, bits: 1, steps: {0: 1, 1: 1.0}}"], "unlike the other"),
        (["{scale: S, bits: 1, steps: {2: 1}}"], "from 0 to 1"),
        (["NID_C", "NID_C"], "already in use"),
        (["{name: A, bits: 1, key: B}"], "only with a standard variable"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_faulty_layout_names_its_line(fields, cause):
    with pytest.raises(InputError) as caught:
        load(*fields)
    assert str(caught.value).startswith(f"layout.yaml, line {4 + len(fields)}: ")
    assert cause in str(caught.value)


@pytest.mark.parametrize("item", ["Q_DIR", "{length: L_PACKET, from: NID_XUSER}"])
def test_version_1_points_to_version_2(item):
    with pytest.raises(InputError, match="needs version: 2"):
        load(item, version=1)


def test_packaged_layouts_by_name():
    assert [len(load_layouts(names)) for names in (["CTCS"], ["ctcs-2", "example"])] == [5, 2]
    assert len(load_layouts(["ctcs", Path("ctcs-2")])) == 5
    with pytest.raises(InputError, match="neither a file nor a packaged layout; choose from ctcs,"):
        load_layouts(["zbms"])
    Path("ctcs").write_bytes((SAMPLES / "layout-v1.yaml").read_bytes())
    assert len(load_layouts(["ctcs"])) == 1


def test_the_command_takes_a_packaged_layout():
    result = command("telegram", "decode", by_bits(ZONES_BITS).hex, "--layout", "ctcs", "--json")
    assert (result.status, result.json[0]["fields"][-3]) == (0, ["V_TSR", 9])


def test_a_project_takes_a_packaged_layout_and_records_its_hash():
    Path("line").mkdir()
    Path("line/project.yaml").write_text(
        "version: 1\nlayouts: [ctcs-2]\n"
        "header: {M_VERSION: '3.0', NID_C: 999, M_MCOUNT: 255, Q_LINK: linked}\n"
        "groups: {G: {header: {NID_BG: 1}, balises: [{fixed: {packets: ["
        f"{{packet: 44, Q_DIR: 1, NID_XUSER: 2, fields: {ZONES}}}]}}}}]}}}}"
    )
    project = load_project(Path("line/project.yaml"))
    assert list(project.sources) == ["project.yaml", "packaged layout ctcs-2"]
    (packet,) = decode(project.groups["G"].balises[0].fixed).packets
    assert packet.values["data"] == ZONES_BITS.replace(" ", "")


def test_the_design_rules_read_scaled_distances_but_no_other_direction():
    layouts = load("Q_DIR", "{length: L, bits: 8, from: L}", "Q_SCALE", "V_MAIN", "L_ENDSECTION")
    fields = "{Q_DIR: nominal, Q_SCALE: 10 m, V_MAIN: 40, L_ENDSECTION: 500}"
    content = read(by_fields(fields, layouts=layouts), layouts)
    assert not content.opaque
    assert content.parts[NOMINAL, False].layout == {
        "authority": [{"V_MAIN": 40, "L_ENDSECTION": 500}]
    }
    other = read(by_fields(fields.replace("nominal", "reverse"), layouts=layouts), layouts)
    assert "another direction" in other.opaque[NOMINAL]
