import json
import random
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leubench.base._yaml import parse_yaml
from leubench.telegram import UserData, decode, describe, encode
from leubench.telegram._language.compiled_reader import compiled
from leubench.telegram._language.json_text import fields_as_json
from leubench.telegram._language.packets import DEFINITIONS, HEAD, HEADER, definition
from leubench.telegram._language.parse_streams import BitStream
from leubench.telegram._language.syntax import Repeat, When
from leubench.telegram._language.tree_text import render
from leubench.telegram._language.yaml_text import dump
from support import published_vectors
from telegram.examples import AUTHORITY, built, filled, header_bits

SAMPLES = [
    line.split(";")
    for line in Path(__file__).with_name("packets.txt").read_text().splitlines()
    if not line.startswith("#")
]
PAIRS = [
    (item, version) for items in DEFINITIONS.values() for item in items for version in item.versions
]
BY_CHANCE = "spare value|reserved for the RBC|in the same message"
"""What a lone packet of random values may break."""
STOP = "10000100 01 0000000011000 0"  # packet 132


def published(name):
    for line in published_vectors(name).read_text(encoding="utf-8").splitlines():
        row = json.loads(line)
        yield row, f"{int(row['hex'], 16):0{4 * len(row['hex'])}b}"[: row["bits"]]


def pairs(fields):
    return [list(field) for field in fields]


def problems(bits):
    return [str(problem) for problem in decode(filled(bits)).problems]


def through_text(user):
    return encode(parse_yaml(dump(describe(decode(user))), "text").data)


def test_the_subset_076_telegrams():
    rows = list(published("subset076.jsonl"))
    assert len(rows) == 54
    for row, bits in rows:
        telegram = decode(filled(bits))
        assert pairs(telegram.fields) == row["fields"]
        assert [field.width for field in telegram.fields] == row["widths"]
        assert telegram.problems == ()
        assert through_text(filled(bits)) == filled(bits)


def test_the_utrecht_packets():
    rows = list(published("utrecht-packets.jsonl"))
    assert len(rows) == 41
    for row, bits in rows:
        if len(bits) <= 772:
            user = filled(header_bits(row["m_version"]) + bits)
            assert pairs(decode(user).packets[0].fields) == row["fields"]
            assert through_text(user) == user
        else:  # sent by radio, and too long for a balise
            stream = BitStream(bits[23:])
            definition(row["fields"][0][1], row["m_version"]).body.parse_stream(stream)
            assert pairs(stream.fields) == row["fields"][3:]


@pytest.mark.parametrize(("version", "medium", "text"), SAMPLES, ids=range(len(SAMPLES)))
def test_every_layout_has_the_standards_order_and_widths(version, medium, text):
    bits, expected = header_bits(int(version), int(medium)), []
    for name, width, value in (item.replace("=", ":").split(":") for item in text.split()):
        bits += value if name == "data" else f"{int(value):0{width}b}"
        expected.append([name, value if name == "data" else int(value)])
    telegram = decode(filled(bits))
    assert pairs(telegram.packets[0].fields) == expected
    assert all(re.search(BY_CHANCE, problem.message) for problem in telegram.problems)


def random_bits(body, generator, latest):
    bits = ""
    for item in body.subcons:
        if isinstance(item, When):
            if latest[item.variable.name] in item.values:
                bits += random_bits(item.body, generator, latest)
        elif isinstance(item, Repeat):
            more = generator.randrange(3)
            entries = [
                random_bits(item.body, generator, latest) for _ in range(item.leading + more)
            ]
            entries.insert(item.leading, f"{more:0{item.counter.bits}b}")
            bits += "".join(entries)
        else:
            value = generator.choice([0, 1, 2**item.bits - 1, generator.getrandbits(item.bits)])
            latest[item.name] = value
            bits += f"{value:0{item.bits}b}"
    return bits


@settings(max_examples=4)
@given(st.integers(0, 2**32))
def test_every_packet_of_every_version_survives_the_text_form(seed):
    generator = random.Random(seed)
    for packet, version in PAIRS:
        body = random_bits(packet.body, generator, {})
        head = f"{packet.nid:08b}" + (f"01{len(body) + 23:013b}" if packet.nid else "")
        user = filled((header_bits(version, packet.media[0]) + head + body)[:830])
        assert through_text(user) == user
        if len(body) < 740:
            assert decode(user).packets[0].bits == head + body


def test_the_compiled_reader_finds_what_construct_parses():
    generator = random.Random(26)
    for packet in (packet for some in DEFINITIONS.values() for packet in some):
        reader = compiled(packet.whole)
        for _ in range(8):
            bits = "101" + random_bits(packet.whole, generator, {}) + "01"
            stream, fields, spare = BitStream(bits, 3), [], []
            stream.block(packet.whole)
            assert reader(int(bits, 2), len(bits), 3, fields, spare) == len(bits) - 2
            assert fields == stream.fields
            assert spare == [field for field in stream.fields if field.is_spare]


def test_a_damaged_telegram_is_decoded_alike_with_and_without_compiled_readers(monkeypatch):
    generator, users = random.Random(26), []
    for packet, version in generator.sample(PAIRS, 150):
        bits = f"{packet.nid:08b}" + random_bits(packet.whole, generator, {})[8:]
        bits = (header_bits(version, generator.randrange(2)) + bits * 3).ljust(830, "1")
        users.append(UserData(bits[: generator.choice([210, 830])]))

    def decoded_with(reader):
        wholes = [packet.whole for some in DEFINITIONS.values() for packet in some]
        readers = {each: reader(each) for each in (HEADER, HEAD, *wholes)}
        monkeypatch.setattr("leubench.telegram._language.decode.READERS", readers)
        return list(map(decode, users))

    parsed = decoded_with(lambda declaration: None)
    assert decoded_with(compiled) == parsed
    assert sum("overflows" in str(telegram.problems) for telegram in parsed) > 10


def test_fields_as_json_is_what_the_library_writes():
    telegram = decode(built(AUTHORITY, "{packet: 44, Q_DIR: 1, NID_XUSER: 5, data: 0101}"))
    assert fields_as_json(telegram) == json.dumps(pairs(telegram.fields))


@settings(max_examples=200)
@given(
    st.sampled_from([210, 830]),
    st.sampled_from(["", header_bits(16), header_bits(33), header_bits(32, 1), header_bits(48)]),
    st.sampled_from(sorted(DEFINITIONS)),
    st.integers(0, 2**32),
)
def test_random_bits_are_decoded_without_a_crash_or_a_lost_bit(length, header, nid, seed):
    generator = random.Random(seed)
    start = f"{header}{nid:08b}01{generator.randrange(200):013b}" if header else ""
    user = UserData(f"{start}{generator.getrandbits(830):0830b}"[:length])
    telegram = decode(user)
    assert through_text(user) == user
    assert render(telegram).replace("\n", "").isprintable()
    ends = [field.position + field.width for field in telegram.fields]
    assert [field.position for field in telegram.fields] == [0, *ends[:-1]]


def test_a_telegram_from_an_independent_generator():
    telegram = decode(filled(f"{0xA0127FAC0006431024A4007FE009601F:b}"))
    assert (telegram.header["NID_C"], telegram.header["NID_BG"]) == (352, 12)
    (packet,) = telegram.packets
    assert packet.values["V_MAIN"] == 16
    assert packet.values["sections"] == []
    (speed,) = packet.find("V_MAIN")
    assert (speed.text, speed.quantity, speed.unit, speed.position) == ("80 km/h", 80, "km/h", 75)


def test_a_spare_value_is_reported_and_decoding_goes_on():
    telegram = decode(built(AUTHORITY.replace("40 km/h", "raw 125"), "{packet: 254, Q_DIR: raw 3}"))
    assert [str(problem) for problem in telegram.problems] == [
        "bit 75: V_MAIN has the spare value 125",
        "bit 131: Q_DIR has the spare value 3",
    ]
    assert [packet.nid for packet in telegram.packets] == [12, 254]


@pytest.mark.parametrize(("length", "surplus"), [(23, ""), (30, ""), (27, "010")])
def test_a_wrong_length_is_reported_and_the_next_packet_is_found(length, surplus):
    bits = header_bits() + f"10000100 01 {length:013b} 0 {surplus}" + STOP
    assert problems(bits) == [
        f"bit 60: packet 132: L_PACKET is {length}, but its fields take 24 bits"
    ]
    assert [packet.nid for packet in decode(filled(bits)).packets] == [132, 132]
    assert through_text(filled(bits)) == filled(bits)


def test_a_missing_end():
    opaque = f"00101100 01 {775:013b} " + "0" * 752
    assert problems(header_bits() + opaque) == [
        "bit 825: packet 255 (end of information) is missing"
    ]


def test_overflow_keeps_the_fields_up_to_there():
    telegram = decode(UserData((header_bits() + f"0001010101{200:013b}01").ljust(210, "1")))
    assert "packet 21 overflows the user data at its D_GRADIENT" in telegram.problems[0].message
    assert [field.name for field in telegram.fields[-2:]] == ["Q_GDIR", "G_A"]
    assert telegram.packets == ()


@pytest.mark.parametrize(("length", "cause"), [(0, "shorter than"), (4000, "overflows")])
def test_an_impossible_length_stops_the_reader(length, cause):
    assert cause in problems(header_bits() + f"01100011 01 {length:013b}")[-1]


@pytest.mark.parametrize(
    ("version", "medium", "packet", "message"),
    [
        (32, 0, f"01100011 01 {27:013b} 0101", "packet 99 is no balise or loop packet"),
        (16, 0, f"10000111 01 {23:013b}", "does not belong to system version 1.0"),
        (17, 0, f"10110101 01 {23:013b}", "does not belong to system version 1.1"),
        (32, 0, f"11001000 01 {29:013b} 000001", "does not belong to system version 2.0"),
        (32, 1, STOP, "packet 132 (danger for shunting) is not sent by a loop"),
    ],
)
def test_a_packet_that_does_not_belong_is_passed(version, medium, packet, message):
    user = filled(header_bits(version, medium) + packet + f"11111110 01 {23:013b}")
    telegram = decode(user)
    (problem,) = telegram.problems
    assert message in problem.message
    assert problem.position == (33 if medium else 50)
    assert telegram.packets[1].nid == 254
    assert through_text(user) == user


@pytest.mark.parametrize(
    ("version", "words"), [(49, "3.1, newer"), (64, "4.0, newer"), (1, "older")]
)
def test_an_unknown_version_is_stated_and_nothing_is_guessed(version, words):
    telegram = decode(filled(header_bits(version) + STOP))
    (problem,) = telegram.problems
    assert words in problem.message
    assert telegram.packets == ()


@pytest.mark.parametrize("version", [18, 36, 47])
def test_an_invalid_minor_version_is_still_decoded(version):
    telegram = decode(filled(header_bits(version) + STOP))
    expected = f"bit 1: M_VERSION has the spare value {version}"
    assert [str(item) for item in telegram.problems] == [expected]
    assert len(telegram.packets) == 1


def test_an_unknown_group_is_allowed_only_in_linking():
    link = "{D_LINK: 1, NID_BG: unknown, Q_LINKORIENTATION: 1, Q_LINKREACTION: 0, Q_LOCACC: 1}"
    telegram = decode(built(f"{{packet: 5, Q_DIR: 1, links: [{link}]}}", NID_BG="raw 16383"))
    assert [problem.position for problem in telegram.problems] == [35]
