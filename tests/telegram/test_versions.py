"""What differs in system versions 2.2, 2.3 and 3.0, and the rules beyond each variable's range."""

import re

import pytest

from leubench.telegram import TelegramError, check_group, decode, describe, diff, encode, parse
from leubench.telegram._language.packets import SYSTEM_VERSIONS
from support import published_vectors
from telegram.examples import AUTHORITY, RESTRICTION, built, filled, header_bits

LESS, MORE = "less restrictive", "more restrictive"
LEVEL = "{packet: 46, Q_DIR: 1, levels: [{M_LEVELTR: raw 4}]}"
LOADS = "{packet: 70, Q_DIR: 1, limits: [{D_SUITABILITY: 5, M_LINEAXLELOADCAT: A+B1}]}"
NETWORK = "{packet: 45, Q_DIR: 1, NID_MN: 22801}"
BRAKING = (
    "{packet: 203, Q_DIR: 1, Q_NVGUIPERM: no, Q_NVSBFBPERM: no, Q_NVINHSMICPERM: no, M_NVEBCL: 50,"
    " A_NVMAXREDADH1: 1, A_NVMAXREDADH2: 1, A_NVMAXREDADH3: 1, M_NVAVADH: 0}"
)
NATIONAL = (
    "{packet: 3, Q_DIR: 1, D_VALIDNV: 0, V_NVSHUNT: 0, V_NVSTFF: 0, V_NVONSIGHT: 0, V_NVUNFIT: 0,"
    " V_NVREL: 0, D_NVROLL: 0, Q_NVSBTSMPERM: 0, Q_NVEMRRLS: 0, V_NVALLOWOVTRP: 0, V_NVSUPOVTRP: 0,"
    " D_NVOVTRP: 0, T_NVOVTRP: 0, D_NVPOTRP: 0, M_NVCONTACT: 0, T_NVCONTACT: 0, M_NVDERUN: 0,"
    " D_NVSTFF: 0, Q_NVDRIVER_ADHES: 0}"
)
DEFAULT = "{packet: 254, Q_DIR: both}"


def text(nid, mode="FS", level="level 1"):
    events = f"M_MODETEXTDISPLAY: {mode}, M_LEVELTEXTDISPLAY: {level}, D_TEXTDISPLAY: 0"
    events += ", M_MODETEXTDISPLAY_END: any, M_LEVELTEXTDISPLAY_END: any, L_TEXTDISPLAY: 9"
    kind = "Q_TEXTCLASS: 0, Q_TEXTDISPLAY: 0, Q_TEXTCONFIRM: 0"
    return f"{{packet: {nid}, Q_DIR: 1, {kind}, {events}, text: Halt}}"


def network_type(name):
    return f"{{packet: 245, Q_DIR: 1, Q_NETWORKTYPE: {name}}}"


def messages(user):
    return [problem.message for problem in decode(user).problems]


def test_the_versions():
    assert SYSTEM_VERSIONS == ("1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "3.0")
    headers = [decode(built(M_VERSION=version)).header for version in SYSTEM_VERSIONS]
    assert [header["M_VERSION"] for header in headers] == [16, 17, 32, 33, 34, 35, 48]


def test_a_higher_speed_in_version_2_2():
    expected = parse("A2007FFCE000831024A2007FE006401FFFFFFFFFFFFFFFFFFFFFC0")
    read = parse("A2007FFCE000831024A4007FE006401FFFFFFFFFFFFFFFFFFFFFC0")
    assert [str(found) for found in diff(expected, read)] == [
        "packet 12 V_MAIN: expected 40 km/h, read 80 km/h  (LESS RESTRICTIVE)"
    ]


@pytest.mark.parametrize(
    ("nid", "medium", "versions"),
    [
        (31, 0, {35, 48}),
        (32, 0, {35, 48}),
        (72, 0, {16, 17, 32, 33}),
        (73, 0, {34, 35, 48}),
        (74, 0, {34, 35, 48}),
        (76, 0, {16, 17, 32, 33}),  # which a train skips in 1.x
        (245, 0, {35}),
        (66, 1, {16, 17, 32, 33}),
        (181, 0, {32, 33, 34, 35, 48}),
        (203, 0, {17}),
        (31, 1, set()),
    ],
)
def test_the_versions_that_have_a_packet(nid, medium, versions):
    def belongs(version):
        user = filled(header_bits(version, medium) + f"{nid:08b}01{23:013b}" + "0" * 300)
        head = f"packet {nid} .*(does not belong|is not sent by)"
        return not any(re.match(head, message) for message in messages(user))

    assert set(filter(belongs, (16, 17, 32, 33, 34, 35, 48))) == versions


def test_a_train_skips_a_fixed_text_in_version_1():
    user = filled(header_bits(16) + f"01001100 01 {27:013b} 0101")
    assert messages(user) == []
    assert encode(describe(decode(user))) == user


def test_a_renumbered_packet_is_refused_with_its_new_number():
    with pytest.raises(TelegramError, match=r"version 2\.2, where it is packet 73"):
        built(text(72), M_VERSION="2.2")


@pytest.mark.parametrize(
    ("version", "packet", "name", "value", "spelt"),
    [
        ("2.3", LEVEL, "M_LEVELTR", 4, "level 3"),
        ("3.0", LEVEL, "M_LEVELTR", 4, None),
        ("2.3", text(73, level="any"), "M_LEVELTEXTDISPLAY", 5, "any"),
        ("3.0", text(73, level="any"), "M_LEVELTEXTDISPLAY", 4, "any"),
        ("3.0", text(73, level="raw 5"), "M_LEVELTEXTDISPLAY", 5, None),
        ("2.1", text(72, mode="raw 3"), "M_MODETEXTDISPLAY", 3, None),
        ("2.2", text(73, mode="AD"), "M_MODETEXTDISPLAY", 3, "AD"),
        ("2.2", text(73, mode="SM"), "M_MODETEXTDISPLAY", 5, "SM"),
        ("3.0", LOADS.replace("A+B1", "e5 + a"), "M_LINEAXLELOADCAT", 0x1001, "A+E5"),
        ("3.0", LOADS.replace("A+B1", "raw 0"), "M_LINEAXLELOADCAT", 0, None),
        ("3.0", LOADS.replace("A+B1", "raw 8193"), "M_LINEAXLELOADCAT", 0x2001, None),
        ("2.3", network_type("raw 3"), "Q_NETWORKTYPE", 3, None),
        ("1.0", NETWORK.replace("22801", "901999"), "NID_MN", 0x901999, "FRMCS"),
        ("2.0", NETWORK.replace("22801", "901999"), "NID_MN", 0x901999, "901999"),
    ],
)
def test_a_value_means_what_its_version_says(version, packet, name, value, spelt):
    telegram = decode(built(packet, M_VERSION=version))
    field = telegram.packets[0].find(name)[0]
    assert (field.value, None if field.is_spare else field.text) == (value, spelt)
    assert len(telegram.problems) == (spelt is None)


@pytest.mark.parametrize(("version", "spelt"), [("2.1", "unknown"), ("2.2", "32767 m")])
def test_the_longest_distance_to_a_loop(version, spelt):
    keys = "Q_SCALE: 1, NID_LOOP: 1, D_LOOP: raw 32767, L_LOOP: 5, Q_LOOPDIR: 1, Q_SSCODE: 1"
    telegram = decode(built(f"{{packet: 134, Q_DIR: 1, {keys}}}", M_VERSION=version))
    assert telegram.packets[0].find("D_LOOP")[0].text == spelt


def test_an_unknown_axle_load_category_is_named():
    with pytest.raises(TelegramError, match='"B3" is unknown; choose from A, HS17'):
        built(LOADS.replace("B1", "B3"), M_VERSION="3.0")


@pytest.mark.parametrize(("read", "effect"), [("A+B1+C2", LESS), ("B1", MORE), ("A+C2", "unknown")])
def test_the_effect_of_other_axle_load_categories(read, effect):
    sides = (built(LOADS.replace("A+B1", each), M_VERSION="3.0") for each in ("A+B1", read))
    assert [found.effect for found in diff(*sides)] == [effect]


@pytest.mark.parametrize(("version", "effect"), [("2.3", MORE), ("3.0", "unknown")])
def test_axle_load_speeds_compare_only_where_they_bind_the_same_trains(version, effect):
    zone = "{D_AXLELOAD: 0, L_AXLELOAD: 9, loads: [{M_AXLELOADCAT: C2, V_AXLELOAD: 60}]}"
    packet = f"{{packet: 51, Q_DIR: 1, restrictions: [{zone}]}}"
    found = diff(built(packet), built(packet.replace("60", "40"), M_VERSION=version))
    assert (found[-1].field, found[-1].effect) == ("V_AXLELOAD", effect)


@pytest.mark.parametrize(
    ("start", "problem"),
    [
        ("90007FFCE000921032200007D00C9FFFDC0507", "bit 132: Q_TEXTCONFIRM has the spare value 3"),
        ("A0007FFCE000A4500B800B", "bit 73: packet 0 (virtual balise cover marker) must come"),
        ("91007FFCE000A4500BE4201D17", "bit 73: packet 200 (virtual balise cover marker) must"),
        ("91007FFCE000B2D01B00000000", "bit 50: packet 203 needs packet 3"),
        ("A0007FFCE000905023B900000032047F", "bit 75: NID_TSR 200 is reserved for the RBC"),
        ("A0007FFCE00096102039000000323F", "bit 75: NID_LX 200 is reserved for the RBC"),
        ("A0007FFCE00080900F24", "bit 73: M_VERSION has the spare value 36"),
        ("A0007FFCE00083102CA0007FE1001400141F", "bit 99: V_MAIN 0 orders a trip, so N_ITER"),
        ("A0007FFCE0008B5017897A2F", "bit 73: NID_MN 12F45F has a digit after the filler F"),
    ],
)
def test_a_telegram_that_breaks_a_further_rule(start, problem):
    user = parse(start.ljust(52, "F") + "C0")
    (found,) = decode(user).problems
    assert str(found).startswith(problem)
    assert encode(describe(decode(user))) == user


@pytest.mark.parametrize("version", ["2.0", "3.0"])
@pytest.mark.parametrize(
    ("packet", "allowed", "refused"),
    [
        (RESTRICTION.replace("TSR: 1,", "TSR: %s,"), (126, "not revocable"), (127, 254)),
        ("{packet: 66, Q_DIR: 1, NID_TSR: %s}", (126,), (127, 254)),
        ("{packet: 88, Q_DIR: 1, NID_LX: %s, D_LX: 1, L_LX: 1, Q_LXSTATUS: 0}", (126,), (127, 255)),
        (AUTHORITY.replace("40 km/h", "%s, sections: [{L_SECTION: 5}]"), (5,), (0,)),
    ],
)
def test_the_edges_of_a_rule(version, packet, allowed, refused):
    counts = [len(messages(built(packet % n, M_VERSION=version))) for n in (*allowed, *refused)]
    assert counts == [0] * len(allowed) + [1] * len(refused)


def test_only_the_first_packet_may_be_a_cover_marker():
    marker = "{packet: 0, NID_VBCMK: 1}"
    assert messages(built(marker, AUTHORITY)) == []
    assert len(messages(built(marker, marker, AUTHORITY))) == 1


@pytest.mark.parametrize(
    ("version", "first", "second", "problem"),
    [
        ("1.1", [[BRAKING]], [[NATIONAL]], None),
        ("1.1", [[BRAKING, NATIONAL]], [[]], None),
        ("1.1", [[BRAKING]], [[NATIONAL], [DEFAULT]], None),
        ("1.1", [[BRAKING]], [[]], "packet 203 needs packet 3"),
        ("1.1", [[BRAKING]], [[NATIONAL], [AUTHORITY]], "packet 203 needs packet 3"),
        ("1.1", [[BRAKING], [NATIONAL]], [[]], "packet 203 needs packet 3"),
        ("2.3", [[network_type("GSM-R")]], [[NETWORK]], None),
        ("2.3", [[network_type("FRMCS")]], [[]], None),
        ("2.3", [[network_type("FRMCS+GSM-R")]], [[]], "needs packet 45"),
        ("2.3", [[network_type("FRMCS")]], [[], [NETWORK]], "does not go with packet 45"),
    ],
)
def test_a_packet_that_depends_on_another_in_its_group(version, first, second, problem):
    group = [
        [built(*packets, M_VERSION=version, N_PIG=place, N_TOTAL=1) for packets in balise]
        for place, balise in enumerate([first, second])
    ]
    assert not any(messages(user) for balise in group for user in balise)
    assert [problem in found for found in check_group(group)] == [True] * bool(problem)


def test_a_single_balise_is_a_whole_message():
    assert messages(built(network_type("GSM-R"), NETWORK, M_VERSION="2.3")) == []
    assert messages(built(network_type("FRMCS"), NETWORK, M_VERSION="2.3")) == [
        "packet 245 for FRMCS does not go with packet 45 in the same message"
    ]


def test_a_real_design_breaks_no_rule():
    rows = published_vectors("imx/april.csv").read_text(encoding="utf-8")
    users = [parse(digits) for digits in re.findall("[0-9A-F]{208}", rows)]
    assert len(users) == 186
    assert [message for user in users for message in messages(user)] == []
