import pytest

from leubench.telegram import TelegramError, decode, encode
from telegram.examples import AUTHORITY, HEADER, built, description, filled, header_bits


def values(packet):
    return decode(built(packet)).packets[0].values


def authority(old, new):
    assert old in AUTHORITY
    return AUTHORITY.replace(old, new)


def test_it_builds_the_telegram_of_an_independent_generator():
    packet = "{packet: 12, Q_DIR: nominal, V_MAIN: 80 km/h, V_EMA: 0, L_ENDSECTION: 1.2 km}"
    user = built(packet, N_PIG=1, N_TOTAL="2 balises", NID_C=352, NID_BG=12)
    assert user == filled(f"{0xA0127FAC0006431024A4007FE009601F:b}")


def test_a_short_loop_message_in_any_letter_case():
    header = {"m_version": 2.0, "q_media": "LOOP", "Nid_C": 0, "nid_loop": "0"}
    user = encode({"Format": "Short", "HEADER": header})
    assert user.bits == header_bits(32, 1).ljust(210, "1")


@pytest.mark.parametrize(
    ("text", "scale", "raw"),
    [
        ("420", 1, 420),
        ("420m", 1, 420),
        ("1'200 m", 1, 1200),
        ("420.5 m", 0, 4205),
        ("'420,5 m'", 0, 4205),
        ("40 km", 2, 4000),
        ("32767 m", 1, 32767),
        ("420 m, Q_SCALE: 10 m", 2, 42),
        ("raw 7, Q_SCALE: 10 cm", 0, 7),
    ],
)
def test_distances_and_their_scale(text, scale, raw):
    found = values(authority("420 m", text))
    assert (found["Q_SCALE"], found["L_ENDSECTION"]) == (scale, raw)


def test_a_bare_speed_is_in_km_h_and_a_bare_qualifier_is_raw():
    found = values("{packet: 12, Q_DIR: 2, V_MAIN: 40, V_LOA: 10 KMH, L_ENDSECTION: 1}")
    assert (found["Q_DIR"], found["V_MAIN"], found["V_EMA"], found["T_EMA"]) == (2, 8, 2, 1023)


def test_qualifiers_follow_from_the_fields():
    found = values(authority("}", ", D_DP: 40 m, V_RELEASEDP: national value}"))
    assert (found["Q_DANGERPOINT"], found["V_RELEASEDP"], found["Q_OVERLAP"]) == (1, 127, 0)
    assert values("{packet: 136, Q_DIR: 1, NID_C: 5, NID_BG: 1}")["Q_NEWCOUNTRY"] == 1
    assert values("{packet: 68, Q_DIR: 1, D_TRACKINIT: 5 m}")["Q_TRACKINIT"] == 1


def test_numbers_and_data():
    assert values("{packet: 45, Q_DIR: 1, NID_MN: 02280}")["NID_MN"] == 0x02280F
    assert values("{packet: 44, Q_DIR: 1, NID_XUSER: 5, data: 0x0A}")["data"] == "00001010"


@pytest.mark.parametrize(
    ("packet", "key", "cause"),
    [
        (authority("40 km/h", "42 km/h"), "V_MAIN", "take 40 km/h or 45 km/h"),
        (authority("40 km/h", "605"), "V_MAIN", "outside 0 km/h to 600 km/h"),
        (authority("40 km/h", "-5"), "V_MAIN", "outside"),
        (authority("40 km/h", "40 mph"), "V_MAIN", "is not in km/h"),
        (authority("40 km/h", "fast"), "V_MAIN", "is not a number in km/h"),
        (authority("40 km/h", "nan"), "V_MAIN", "is not a number"),
        (authority("40 km/h", "9" * 5000), "V_MAIN", "is not a number"),
        (authority("40 km/h", "raw 128"), "V_MAIN", "does not fit into 7 bits"),
        (authority("40 km/h", "[40]"), "V_MAIN", "should be one value"),
        (authority("40 km/h", ""), "V_MAIN", "is empty"),
        (authority("420 m", "4000.5 m"), "L_ENDSECTION", "cannot be sent exactly"),
        (authority("420 m", "1.200 m"), "L_ENDSECTION", "decimals or thousands"),
        (authority("420 m", "'1,200'"), "L_ENDSECTION", "decimals or thousands"),
        (authority("420 m", "raw 42"), "L_ENDSECTION", "needs the packet's Q_SCALE"),
        (authority("420 m", "425 m, Q_SCALE: 10 m"), "L_ENDSECTION", "take 420 m or 430 m"),
        (authority("420 m", "40 km, D_DP: far"), "D_DP", "is not a number"),
        (authority("V_MAIN", "V_MIAN"), "V_MIAN", 'did you mean "V_MAIN"'),
        (authority("V_EMA", "v_main"), "v_main", "V_MAIN is given twice"),
        (authority("nominal", "nominl"), "Q_DIR", 'did you mean "nominal"'),
        (authority("nominal", "3"), "Q_DIR", "is unknown"),
        (authority("nominal", "9" * 5000), "Q_DIR", "is unknown"),
        (authority("V_MAIN: 40 km/h, ", ""), 0, "V_MAIN is missing"),
        (authority("Q_DIR: nominal, ", ""), 0, "Q_DIR is missing"),
        (authority("}", ", D_DP: 4 m}"), 0, "V_RELEASEDP is missing"),
        (authority("}", ", Q_DANGERPOINT: no, D_DP: 4 m}"), "D_DP", "is not sent"),
        (authority("}", ", N_ITER: 0}"), "N_ITER", "is computed"),
        (authority("}", ", L_PACKET: 70}"), "L_PACKET", "takes 73 bits"),
        (authority("}", ", sections: 3}"), "sections", "should be a list"),
        ("{packet: 21, Q_DIR: 1, gradients: []}", "gradients", "takes 1 to 32 entries"),
        ("{packet: 21, Q_DIR: 1, gradients: [{D_GRADIENT: 0, G_A: 3}]}", 0, "Q_GDIR is missing"),
        (
            "{packet: 21, Q_DIR: 1, gradients: [{D_GRADIENT: 0, Q_GDIR: up, G_A: 255}]}",
            "G_A",
            "or end",
        ),
        ("{packet: 41, Q_DIR: 1, D_LEVELTR: 32767 m}", "D_LEVELTR", "or now"),
        ("{packet: 68, Q_DIR: 1}", 0, "Q_TRACKINIT is missing"),
        ("{packet: 44, Q_DIR: 1, NID_XUSER: 5}", 0, "data is missing"),
        ("{packet: 44, Q_DIR: 1, NID_XUSER: 5, data: 12}", "data", "0 and 1"),
        ("{packet: 44, Q_DIR: 1, NID_XUSER: 5, fields: {A: 1}}", "fields", "no layout"),
        ("{packet: 99, Q_DIR: 1}", "packet", "give its bits as data"),
        ("{packet: 13, Q_DIR: 1}", "packet", "is not sent by a balise"),
        ("{packet: 255}", 0, "added by itself"),
        ("{Q_DIR: 1}", 0, "packet is missing"),
        ("twelve", 0, "key: value"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_fault_is_refused_with_its_place(packet, key, cause):
    with pytest.raises(TelegramError) as caught:
        built(packet)
    assert cause in str(caught.value)
    assert caught.value.location[:2] == ("packets", 0)
    assert caught.value.location[-1] == key


@pytest.mark.parametrize(
    ("change", "location", "cause"),
    [
        ({"format": "medium"}, ("format",), "neither long nor short"),
        ({"format": "short"}, ("packets",), "takes 277 bits, but the short format holds 210"),
        ({"packet": []}, ("packet",), 'did you mean "packets"'),
        ({"header": {**HEADER, "M_VERSION": "2"}}, ("header", "M_VERSION"), "is unknown"),
        ({"header": {**HEADER, "M_VERSION": "3.1"}}, ("header", "M_VERSION"), "newer"),
        ({"header": {**HEADER, "Q_LINK": True}}, ("header", "Q_LINK"), "one value"),
        ({"header": {**HEADER, "NID_LOOP": 1}}, ("header", "NID_LOOP"), "is not sent"),
    ],
)
def test_a_fault_outside_the_packets(change, location, cause):
    with pytest.raises(TelegramError, match=cause) as caught:
        encode({**description(*[AUTHORITY] * 3), **change})
    assert caught.value.location == location


def test_fill_of_zeros():
    assert encode({**description(), "fill": "zeros"}).bits[50:] == "1" * 8 + "0" * 772
