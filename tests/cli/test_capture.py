"""`leubench capture`, as a user runs it."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from support import VECTORS, leubench
from waveform.synthesis import LONG, OTHER, air_gap, interface_c, repeat, through_cable, write_wav
from workbench import command

CAPTURES = VECTORS / "captures"
EXPECTED = json.loads((CAPTURES / "expected.json").read_text())
BITS = repeat(LONG, 1700)


def capture(*arguments):
    result = leubench("capture", *arguments, "--json")
    document = json.loads(result.stdout)
    return result, document, {each["name"]: each for each in document["measurements"]}


@pytest.mark.parametrize("name", EXPECTED)
def test_captures_from_another_generator(name):
    expected, interface = EXPECTED[name], name.split("-")[0]
    result, document, found = capture(CAPTURES / name, "--interface", interface, "--full-scale", 25)
    assert result.returncode == 0
    assert [telegram["user_data"] for telegram in document["telegrams"]] == expected["user_data"]
    rate = 564_480 * (1 + expected["ppm"] * 1e-6)
    if interface == "c":
        values = {
            "c1_level": (expected["vpp"], 0.05, "Vpp"),
            "c1_rate": (rate, 2, "bit/s"),
            "c6_level": (expected["c6_vpp"], 0.05, "Vpp"),
            "c6_frequency": (expected["c6_hz"], 0.5, "Hz"),
        }
    else:
        values = {
            "centre_frequency": (expected["centre"], 500, "Hz"),
            "deviation": (expected["deviation"], 1500, "Hz"),
            "air_rate": (rate, 10, "bit/s"),
        }
    for key, (value, within, unit) in values.items():
        assert (found[key]["value"], found[key]["unit"]) == (pytest.approx(value, abs=within), unit)
    unjudged = {key for key, each in found.items() if each["verdict"] != "pass"}
    other_load = {"c6_level", "c6_second_harmonic"} if interface == "c" else set()
    assert unjudged - other_load == (set() if name == "c-switch.wav" else {"separating_bits"})
    assert {found[key]["verdict"] for key in other_load} <= {"not judged"}


def test_table_and_drawing_of_a_wav_without_a_scale():
    path = Path("[bold]a&b.wav")
    path.write_bytes((CAPTURES / "c-switch.wav").read_bytes())
    result = leubench("capture", path, "--interface", "C", "--plot", "out.svg")
    assert result.returncode == 0
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert lines[0].startswith("[bold]a&b.wav, channel 1")
    assert set(EXPECTED["c-switch.wav"]["user_data"]) <= set(lines)
    assert "c1_level Vpp 14 to 18 5.3.2.3.2.1 not measurable" in lines
    assert "- c1_level. The file has no voltage scale: give --full-scale." in lines
    assert lines[-1].startswith("PASS; 4 things not covered")
    assert len(ElementTree.parse("out.svg").findall("{*}g")) == 3


@pytest.mark.parametrize(
    ("load", "status", "verdict"), [("standard", 1, "fail"), ("170 ohm", 0, "not judged")]
)
def test_a_broken_limit_fails_into_its_load(load, status, verdict):
    volts = interface_c(BITS, 10e6, vpp=12)
    table = np.column_stack([np.arange(len(volts)) / 10e6, 0 * volts, volts])
    np.savetxt("a.csv", table, "%+.6E", ",", header="x-axis,1,2\nsecond,Volt,Volt", comments="")
    options = "--interface", "c", "--channel", 2, "--test-load", load
    result, document, found = capture("a.csv", *options)
    assert (result.returncode, found["c1_level"]["verdict"]) == (status, verdict)
    assert document["telegrams"][0]["user_data"] == LONG[0]


def test_an_leu_that_dies_after_a_good_telegram_fails_without_a_voltage_scale():
    write_wav("dead.wav", np.append(interface_c(BITS, 5e6), np.zeros(15_000)), 5e6)
    result, document, found = capture("dead.wav", "--interface", "c")
    assert (result.returncode, found["c1_dropout"]["verdict"]) == (1, "fail")
    assert document["coverage"] == pytest.approx(0.5, abs=0.01)


def examine(volts, *options, interface="c", full_scale=25):
    write_wav("a.wav", volts, 20e6, full_scale)
    scale = "--full-scale", full_scale
    return command("capture", "a.wav", "--interface", interface, *scale, *options, "--json")


@pytest.mark.parametrize(
    ("c6_vpp", "options", "status", "verdict"),
    [
        (18.2, [], 0, "not judged"),
        (21.5, [], 0, "not judged"),
        (14, [], 1, "fail"),
        (18.2, ["--test-load", "standard"], 1, "fail"),
        (21.5, ["--test-load", 170], 0, "pass"),
        (14, ["--test-load", "none"], 0, "not judged"),
    ],
)
def test_without_a_load_120_ohms_are_taken(c6_vpp, options, status, verdict):
    result = examine(interface_c(BITS, 20e6, c6_vpp=c6_vpp), *options)
    level = next(each for each in result.json["measurements"] if each["name"] == "c6_level")
    assert (result.status, level["verdict"]) == (status, verdict)
    assert ("taken to be 120 ohms" in result.err) == (not options)
    if not options:
        assert ("c6_level" in result.json["not_covered"][0]) == (verdict == "not judged")


@pytest.mark.parametrize("loss_db", [6, 12, 18])
def test_a_long_cable_fails(loss_db):
    result = examine(through_cable(interface_c(BITS, 20e6), 20e6, loss_db))
    assert (result.status, result.json["verdict"], len(result.json["telegrams"])) == (1, "fail", 1)
    assert "c1_level is" in result.err


@pytest.mark.parametrize("interface", ["c", "air"])
@pytest.mark.parametrize("flaw", ["inverted", "off-synch", "aperiodicity"])
def test_a_telegram_that_a_train_may_reject_fails(interface, flaw):
    rows = (line.split(";") for line in (VECTORS / "broken.csv").read_text().splitlines())
    if shaped := next((row[0] for row in rows if row[1] == flaw and len(row[0]) == 256), None):
        bits = np.resize(np.unpackbits(np.frombuffer(bytes.fromhex(shaped), np.uint8))[:1023], 1700)
    else:
        bits = 1 - BITS
    result = examine({"c": interface_c, "air": air_gap}[interface](bits, 20e6), interface=interface)
    assert (result.status, flaw in result.err) == (1, True)


@pytest.mark.parametrize(("signal", "interface"), [(interface_c, "air"), (air_gap, "c")])
def test_the_other_interface_gives_no_verdict_and_a_hint(signal, interface):
    result = examine(signal(BITS, 20e6), interface=interface)
    assert (result.status, result.json["verdict"], result.json["telegrams"]) == (3, "error", [])
    assert "use the interface" in result.err


def test_a_second_balise_gives_no_verdict():
    volts = air_gap(BITS, 20e6) + 0.1 * air_gap(repeat(OTHER, 1700), 20e6, centre=4.26e6)
    result = examine(volts, interface="air")
    assert [each["overheard"] for each in result.json["telegrams"]] == [False, True]
    assert (result.status, "second balise" in result.err) == (3, True)


def test_clipping_gives_no_verdict():
    result = examine(interface_c(BITS, 20e6).clip(-16, 16))
    assert (result.status, "clipped" in result.err) == (3, True)


def test_strict_gives_no_verdict_on_what_was_tried_in_vain():
    sound, coarse = interface_c(BITS, 20e6), interface_c(BITS, 20e6, noise=1.2)
    assert [examine(coarse).status, examine(coarse, "--strict").status] == [0, 3]
    assert examine(sound, "--strict").status == 0


def test_no_telegram_fails_and_says_why():
    write_wav("short.wav", interface_c(BITS[:900], 20e6), 20e6)
    result, document, _ = capture("short.wav", "--interface", "c")
    assert (result.returncode, document["telegrams"]) == (1, [])
    assert "cannot tell: a long telegram needs a capture of 2.05 ms" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv: cannot be read"),
        ([CAPTURES / "c-long.wav", "--full-scale", "nan"], "takes a positive number"),
        ([CAPTURES / "c-long.wav", "--sample-rate", "20 MS/s"], "says 40000000 samples"),
        ([CAPTURES / "c-long.wav", "--plot", "out.png"], "must end in .svg"),
        ([CAPTURES / "c-long.wav", "--plot", "no/out.svg"], "cannot be written"),
    ],
)
def test_bad_input(arguments, message):
    result = leubench("capture", *arguments, "--interface", "c", "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
