"""`leubench capture`, as a user runs it."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from support import VECTORS, leubench
from waveform.synthesis import LONG, interface_c, repeat, write_wav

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
    assert unjudged == (set() if name == "c-switch.wav" else {"separating_bits"})


def test_table_and_drawing_of_a_wav_without_a_scale():
    path = Path("[bold]a&b.wav")
    path.write_bytes((CAPTURES / "c-switch.wav").read_bytes())
    result = leubench("capture", path, "--interface", "C", "--plot", "out.svg")
    assert result.returncode == 0
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert lines[0].startswith("[bold]a&b.wav, channel 1")
    assert set(EXPECTED["c-switch.wav"]["user_data"]) <= set(lines)
    assert "c1_level Vpp 14 to 18 5.3.2.3.2.1 not measurable" in lines
    assert "c1_level, c6_level: the file has no voltage scale: give --full-scale." in lines
    assert lines[-1] == "Measurements: 10 pass, 2 not measurable."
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
