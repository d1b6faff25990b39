"""Each rule of SUBSET-040 on both sides of its limit, and when it is demanded."""

import json
from pathlib import Path

import pytest

from leubench import check_project
from leubench.project._load import load_project
from leubench.rules._check import _apply
from leubench.rules._checks import load_rules
from leubench.rules._railway.network import Network
from stations import DEMO
from support import published_vectors
from telegram.examples import built
from workbench import command

RULES = {rule.id: rule for rule in load_rules() if rule.clause.startswith("SUBSET-040")}
CASES = []
V1, V3 = {"M_VERSION": "1.0"}, {"M_VERSION": "3.0"}


def packet(nid, **fields):
    return {"packet": nid, "Q_DIR": "nominal", **fields}


def reverse(each):
    return {**each, "Q_DIR": "reverse"}


def sent(*packets, **header):
    return built(*map(json.dumps, packets), **header).hex


def table(*rows):
    """From `(leu, aspect, output, telegram)`."""
    lines = [f"{leu},{aspect},{aspect},{output},{each}" for leu, aspect, output, each in rows]
    Path("t.csv").write_text("\n".join(["leu,aspect,lamps,output,telegram", *lines]))
    return "t.csv"


def group(*balises, **header):
    """Each balise is a list of packets."""
    header = {"N_TOTAL": len(balises) - 1, **header}
    return [("A", "x", n + 1, sent(*some, N_PIG=n, **header)) for n, some in enumerate(balises)]


def outcome(rule, rows):
    return _apply(RULES[rule], Network(load_project(Path(table(*rows)))))


def case(rule, good, bad, words, **header):
    """`good` and `bad` are the packets of one balise, or a tuple of several balises."""
    CASES.append(pytest.param(rule, good, bad, words, header, id=f"{rule}-{len(CASES)}"))


def authority(speed=40, **more):
    return packet(12, V_MAIN=speed, V_EMA=0, L_ENDSECTION=400, **more)


def profile(*areas, old=False):
    """From `(distance, length, mode)`."""
    common = {"V_MAMODE": 30, "L_ACKMAMODE": 50} | ({} if old else {"Q_MAMODE": 0})
    modes = [{"D_MAMODE": d, "L_MAMODE": length, "M_MAMODE": m, **common} for d, length, m in areas]
    return packet(80, modes=modes)


def transition(distance, *levels):
    entries = [{"M_LEVELTR": level, "L_ACKLEVELTR": 0} for level in levels]
    return packet(41, D_LEVELTR=distance, levels=entries)


def conditional(*levels):
    return packet(46, levels=[{"M_LEVELTR": level} for level in levels])


def restriction(identity):
    return packet(65, NID_TSR=identity, D_TSR=0, L_TSR=100, V_TSR=20)


def crossing(identity, start, length=10):
    return packet(88, NID_LX=identity, D_LX=start, L_LX=length, Q_LXSTATUS="protected")


def text(nid=72, **fields):
    never = dict.fromkeys(("D_TEXTDISPLAY", "L_TEXTDISPLAY"), "unlimited")
    ends = ("M_MODETEXTDISPLAY", "M_LEVELTEXTDISPLAY")
    never |= {name + end: "any" for name in ends for end in ("", "_END")}
    usual = {"Q_TEXTCLASS": 0, "Q_TEXTDISPLAY": 0, "Q_TEXTCONFIRM": 0, "text": "Hi"}
    return packet(nid, **never | usual | fields)


def link(*groups):
    common = {"D_LINK": 100, "Q_LINKORIENTATION": 1, "Q_LINKREACTION": 0, "Q_LOCACC": 2}
    return packet(5, links=[{**common, **each} for each in groups])


def axle_loads(*counts):
    load = {"M_AXLELOADCAT": 0, "V_AXLELOAD": 40}
    segments = [{"D_AXLELOAD": 1, "L_AXLELOAD": 1, "loads": [load] * count} for count in counts]
    return packet(51, restrictions=segments)


def size(nid, key, entry, most, **header):
    base = authority() if nid == 12 else packet(nid)
    good, bad = ([{**base, key: [entry] * count}] for count in (most, most + 1))
    case("packet-size", good, bad, f"N_ITER of packet {nid}", **header)


INFILL = packet(136, NID_BG=7)
STRETCH = {"D_TRACKCOND": 10, "L_TRACKCOND": 5}
BRAKING = {"D_PBD": 90, "Q_GDIR": 0, "G_PBDSR": 0, "Q_PBDSR": 0, "D_PBDSR": 1, "L_PBDSR": 1}
OS, SH = "on sight", "shunting"
SHUNTING, LIST = profile((0, 50, SH)), packet(49, groups=[{"NID_BG": 1}])
RBC = {"NID_C": 1, "NID_RBC": 16382, "Q_SLEEPSESSION": 0}
HANDOVER = packet(131, D_RBCTR=100, NID_RADIO="123", **RBC)

size(12, "sections", {"L_SECTION": 100}, 5)
size(49, "groups", {"NID_BG": 1}, 15)
size(51, "restrictions", axle_loads(0)["restrictions"][0], 15)
size(52, "restrictions", BRAKING, 3)
size(52, "restrictions", BRAKING, 6, **V3)
size(67, "masses", STRETCH, 5)
size(68, "conditions", {**STRETCH, "M_TRACKCOND": 0}, 20)
size(69, "platforms", {**STRETCH, "M_PLATFORM": "550 mm", "Q_PLATFORM": 0}, 5)
size(70, "limits", {"D_SUITABILITY": 1, "Q_SUITABILITY": 0, "M_LINEGAUGE": 1}, 3)
size(80, "modes", SHUNTING["modes"][0], 3)
case("packet-size", [axle_loads(3, 3)], [axle_loads(4, 3)], "speeds in one segment")
case("packet-size", [axle_loads(3, 0, 0, 0, 0, 3)], [axle_loads(3, 4)], "speeds in one segment")
case("packet-size", [axle_loads(13)], [axle_loads(14)], "speeds in one segment", **V3)
for make in (
    restriction,
    lambda n: crossing(n, 20 * n),
    lambda n: packet(6, Q_VBCO=0, NID_VBCMK=n, NID_C=1),
):
    five, six = [make(n) for n in range(5)], [make(n) for n in range(5, 11)]
    case("message-size", (five, six[:5]), (five, six), "comes too often")

GRADIENT = packet(141, Q_GDIR=0, G_TSR=5)
NATIONAL = packet(44, NID_XUSER=102, NID_NTC=1, data="0")
case("infill-content", [GRADIENT, INFILL, authority()], [INFILL, GRADIENT], "packet 141 is sent")
case("infill-content", [INFILL, crossing(1, 5)], [INFILL, packet(66, NID_TSR=1)], "issue 3.4.0")
case("infill-content", [NATIONAL, INFILL], [INFILL, NATIONAL], "NID_XUSER 102")
case(
    "infill-content",
    [INFILL, reverse(INFILL), reverse(authority())],
    [INFILL, reverse(authority())],
    "for the other direction",
)
AREA = packet(133, Q_RIU=1, NID_C=1, NID_RIU=1, NID_RADIO="1", D_INFILL=9, NID_C_INFILL=1, NID_BG=1)
case("infill-content", [AREA, INFILL], [INFILL, AREA], "packet 133", **V1)
case("infill-content", [INFILL, AREA], [INFILL, GRADIENT], "packet 141")
NOW = transition("now", "level 1")
case("infill-transition", [NOW, INFILL, transition(0, "level 1")], [INFILL, NOW], '"now"')

case(
    "mode-overlap",
    [profile((10, 50, OS), (50, 20, OS), (20, 5, OS))],
    [profile((10, 50, OS), (50, 21, OS), (20, 5, OS))],
    "starts before",
)
case("mode-overlap", [SHUNTING], [profile((0, "unlimited", OS), (900, 5, OS))], "starts before")
BEYOND = profile((0, 50, SH), (50, 20, OS))
case("mode-beyond-shunting", [profile((0, 50, OS), (50, 20, SH))], [BEYOND], "beyond")
LATER, OLD = profile((1, 50, OS)), profile((0, 50, OS), old=True)
case("mode-at-stop", ([authority(0)], [SHUNTING]), ([authority(0)], [LATER]), "too far on")
case("mode-at-stop", [authority(0), reverse(LATER)], [authority(0), LATER], "too far on")
case("mode-at-stop", [authority(5), OLD], [authority(0), OLD], "system version 1", **V1)
case("shunting-list", ([LIST], [SHUNTING]), ([LIST], [LATER]), "packet 49")
case("shunting-list", [LIST, SHUNTING], [LIST, reverse(SHUNTING)], "packet 49")
for fine in (transition(1, "level 0"), NOW):
    case("shunting-transition", [SHUNTING, fine], [SHUNTING, transition(0, "level 0")], "level 0")
case(
    "shunting-transition",
    [profile((1, 50, SH)), conditional("level 1", "level 0")],
    [SHUNTING, conditional("level 1", "level 0")],
    "packet 46",
)
case(
    "conditional-transition",
    [conditional("level 1")],
    ([conditional("level 1")], [NOW]),
    "packet 41",
    **V1,
)

OWN = link({"NID_BG": 101})
case("link-from-unlinked", [INFILL, OWN], [OWN], "sends packet 5", Q_LINK="unlinked")
case("link-to-unlinked", [link({"NID_BG": "unknown"})], [OWN], "999-101", Q_LINK="unlinked")
case(
    "set-and-revoked",
    ([restriction(1)], [packet(66, NID_TSR=2)]),
    ([restriction(1)], [packet(66, NID_TSR=1)]),
    "NID_TSR 1",
)
case(
    "crossing-overlap",
    ([crossing(1, 110)], [crossing(2, 100), reverse(crossing(3, 100))]),
    ([crossing(1, 109)], [crossing(2, 100)]),
    "1 starts within 2",
)
case("last-known-rbc", [HANDOVER], [{**HANDOVER, "NID_RBC": "last known"}], "packet 131")
REPORTED = text(Q_TEXTCONFIRM=1, Q_CONFTEXTDISPLAY=0, NID_TEXTMESSAGE=1, NID_C=1, NID_RBC=16382)
case("last-known-rbc", [REPORTED], [{**REPORTED, "NID_RBC": "last known"}], "packet 72")
LONG = text(L_TEXTDISPLAY=100)
case("text-location", [{**LONG, "D_TEXTDISPLAY": 0}], [LONG], "no D_TEXTDISPLAY")
case("text-location", [text(73)], [{**LONG, "packet": 73}], "packet 73", **V3)
IN_FS, IN_1 = text(M_MODETEXTDISPLAY="FS"), text(M_LEVELTEXTDISPLAY_END="level 1")
HERE = profile((0, 50, OS))
case("text-condition", [IN_FS, LATER], [IN_FS, HERE], "on FS")
case("text-condition", [text(M_MODETEXTDISPLAY="OS"), HERE], [IN_FS, HERE], "on FS")
case("text-condition", [IN_FS, NOW], [IN_FS, transition("now", "level 0")], "on FS")
case("text-condition", [text(), NOW], [text(M_MODETEXTDISPLAY="UN"), NOW], "on UN")
case("text-condition", [IN_1, NOW], [IN_1, transition(0, "level 2", "level 1")], "on level 1")
case(
    "text-condition",
    [IN_1, conditional("level 2", "level 1")],
    [IN_1, conditional("level 2")],
    "on level 1",
)
for frmcs, gsm in (
    (packet(31, D_RBCTR=100, **RBC), HANDOVER),
    (packet(32, Q_RBC=1, **RBC), packet(42, Q_RBC=1, NID_RADIO="123", **RBC)),
):
    case("radio-orders", [frmcs, reverse(gsm)], [frmcs, gsm], "same direction", **V3)
QUIET = packet(145)
case("inhibited-reaction", [QUIET, reverse(authority())], [QUIET, authority()], "packet 12")
NAMES = "V_NVSHUNT V_NVSTFF V_NVONSIGHT V_NVUNFIT V_NVREL D_NVROLL Q_NVSBTSMPERM Q_NVEMRRLS"
NAMES += " V_NVALLOWOVTRP V_NVSUPOVTRP D_NVOVTRP T_NVOVTRP D_NVPOTRP M_NVCONTACT T_NVCONTACT"
VALUES = packet(3, **dict.fromkeys(f"{NAMES} M_NVDERUN D_NVSTFF Q_NVDRIVER_ADHES".split(), 0))
VALUES["D_VALIDNV"] = 0
case("national-values-area", [{**VALUES, "countries": [{"NID_C": 1}]}], [VALUES], "no NID_C", **V1)


@pytest.mark.parametrize(("rule", "good", "bad", "words", "header"), CASES)
def test_a_rule_holds_at_its_limit_and_breaks_beyond(rule, good, bad, words, header):
    held, broken = (
        outcome(rule, group(*(side if isinstance(side, tuple) else [side]), **header))
        for side in (good, bad)
    )
    assert held.status == "ok"
    assert [(words in each.message, each.level) for each in broken.findings] == [
        (True, "recommended")
    ]


def test_every_rule_is_tested():
    assert {each.values[0] for each in CASES} | {"loop-content"} == set(RULES)


def test_a_loop_sends_an_authority_only_as_infill():
    def loop(*packets):
        header = {"M_VERSION": "2.0", "Q_MEDIA": "loop", "NID_C": 999, "NID_LOOP": 1}
        text = json.dumps({"header": header, "packets": packets})
        return outcome("loop-content", [("A", "x", 1, command("telegram", "encode", text).out)])

    assert loop(NATIONAL, INFILL, authority()).status == "ok"
    assert loop(authority(), INFILL).status == "findings"
    assert loop(reverse(INFILL), authority()).status == "findings"


def test_a_link_keeps_the_country_of_the_one_before():
    def finds(*links):
        unlinked = ("B", "x", 1, sent(NID_C=5, NID_BG=8, Q_LINK="unlinked"))
        return outcome("link-to-unlinked", [*group([link(*links)]), unlinked]).status

    assert finds({"NID_C": 5, "NID_BG": 7}, {"NID_BG": 8}) == "findings"
    assert finds({"NID_BG": 8}) == "not checked"


def test_duplicated_balises_count_once():
    six = [restriction(n) for n in range(6)]
    twins = [("A", "x", n + 1, sent(*six, N_PIG=n, N_TOTAL=1, M_DUP=n + 1)) for n in (0, 1)]
    assert outcome("message-size", twins).status == "ok"
    assert outcome("message-size", group(six, six)).findings[0].value == 12


def test_aspects_of_one_leu_never_meet_but_those_of_two_do():
    def rows(second):
        says = [restriction(1), packet(66, NID_TSR=1)]
        return [
            (leu, aspect, place + 1, sent(each, N_PIG=place, N_TOTAL=1))
            for place, leu in enumerate(("A", second))
            for aspect, each in zip("xy", says, strict=True)
        ]

    assert outcome("set-and-revoked", rows("A")).status == "ok"
    assert [each.object for each in outcome("set-and-revoked", rows("B")).findings] == [
        "group 999-101, aspect x with y",
        "group 999-101, aspect y with x",
    ]


def test_part_of_a_group_can_fail_but_never_passes():
    assert outcome("shunting-list", group([LIST], N_TOTAL=1)).status == "not checked"
    assert outcome("mode-at-stop", group([LATER], N_TOTAL=1)).status == "not checked"
    assert outcome("mode-at-stop", group([authority(0), LATER], N_TOTAL=1)).status == "findings"


def test_the_rules_advise_until_they_are_asked_for():
    path = table(*group([restriction(1), packet(66, NID_TSR=1)]))
    advised, demanded = command("check", path), command("check", path, "--subset-040")
    assert (advised.status, demanded.status, command("check", path, "--strict").status) == (0, 1, 1)
    finding = "group 999-101, aspect x [set-and-revoked, SUBSET-040 4.2.4.9]"
    assert f"ADVICE {finding}" in advised.text
    assert "use --subset-040" in advised.text
    assert f"FAIL {finding}" in demanded.text
    assert check_project(path, subset_040=True).verdict == "fail"


def test_a_project_can_ask_for_them_and_waive_a_finding():
    def verdict(*packets, **keys):
        project = {"version": 1, "groups": {"G": {"balises": [{"fixed": sent(*packets)}]}}}
        Path("p.yaml").write_text(json.dumps(project | keys))
        return check_project("p.yaml").verdict

    waiver = {"rule": "shunting-list", "object": "group G", "reason": "agreed"}
    assert verdict(LIST) == "pass"
    assert verdict(LIST, subset_040="demanded") == "fail"
    assert verdict(LIST, subset_040="demanded", waivers=[waiver]) == "pass"
    assert verdict(QUIET, GRADIENT, subset_040="demanded") == "pass"  # which takes judgement


def test_the_demo_meets_them():
    result = check_project(DEMO, subset_040=True, strict=True)
    assert result.verdict == "pass"


def test_a_real_design_meets_them():
    net = Network(load_project(published_vectors("imx/march.zip")))
    outcomes = {name: _apply(rule, net) for name, rule in RULES.items()}
    assert [each.findings for each in outcomes.values() if each.findings] == []
    assert outcomes["conditional-transition"].checked == 26
