"""Each file format gives back the samples and the rate that were put in."""

import json
import shutil
import struct
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sigmf import SigMFFile

from leubench.base._errors import InputError
from leubench.waveform._files import csv as _csv
from leubench.waveform._files.csv_patterns import parse_patterned
from leubench.waveform._files.detect import open_capture
from waveform.synthesis import write_wav

RATE = 20e6
VOLTS = np.round(np.random.default_rng(0).uniform(-20, 20, 300), 3)
TIMES = np.arange(len(VOLTS)) / RATE - 5e-6
needs_sigrok = pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")


def rows(pattern):
    values = enumerate(zip(TIMES, VOLTS, strict=True))
    lines = (
        pattern.format(n=n, t=t, us=t * 1e6, v=v, mv=v * 1e3, other=-v) for n, (t, v) in values
    )
    return "\n".join(lines) + "\n"


def beside(settings, pattern):
    left = settings + [",,"] * (len(VOLTS) - len(settings))
    return "".join(a + b for a, b in zip(left, rows(pattern).splitlines(True), strict=True))


PLAIN = "time,volts\n" + rows("{t:.8e},{v}")
TEK_SETTINGS = ["Record Length,3.000000e+02,", "Sample Interval,5.000000e-08,", "Source,CH2,"]
EXPORTS = {
    "Keysight": "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t:+.6E},{v:+.9E},{other:+.9E}"),
    "Keysight, empty ends": "x-axis,1\nsecond,Volt\n-5.05E-06,\n" + rows("{t:E},{v}") + "1E-5,\n",
    "Rigol DS1000E": "X,CH1,\nSecond,Volt,\n" + rows("{t:.7e},{v:.5e},"),
    "Rigol DS1000B": ",CH1,CH2\nSecond,Volt,Volt\n" + rows("{t:.5e},{v:.5e},{other}, "),
    "Rigol DS1000Z": "X,CH1,Start,Increment,\nSequence,Volt,-5e-06,5.0e-08\n" + rows("{n},{v},"),
    "Rigol MSO5000": "Time(s),CH1(V),t0 = -5e-06s, tInc = 5e-08s,\n" + rows("{t:.4e},{v:+E},,"),
    "Rigol DHO screen": "Time(s),CH1V\n" + rows("{t:+e},{v:+e}"),
    "Rigol DHO memory": "CH1V,t0 =-5.000000e-06, tInc = 5.000000e-08,\n" + rows("{v:+e},,"),
    "Tektronix TDS": beside(TEK_SETTINGS, ",  {t:.12f},  {v:.5f},"),
    "Tektronix MSO": "Model,MSO3012\n\nSample Interval,5e-08,\nRecord Length,300,\n"
    "Vertical Units,V,\n,,\nLabel,,\nTIME,CH1,CH2\n" + rows("{t:.4e},{v},{other}"),
    "rounded times": "Sample Interval,5e-08\nTIME,CH1\n" + rows("{t:.0E},{v}"),
    "plain": PLAIN,
    "no header": rows("{t:.8e},{v}"),
    "white space": "# time volts\n" + rows("  {t:.8e}   {v}"),
    "semicolons": "Zeit [µs];Kanal A [mV]\n" + rows("{us:.2f};{mv:.1f}").replace(".", ","),
    "row of units": "Time\tChannel A\n(us)\t(V)\n\n" + rows("{us:.2f}\t{v}"),
    "quoted commas": "TIME,VOLTS\n" + rows('"{t:.8e}","{v}"').replace(".", ","),
    "row numbers": ",time_s,voltage_v\n" + rows("{n},{t:.8e},{v}"),
    "time last": "volts,time\n" + rows("{v},{t:.8e}"),
    "remarks": "time,note,volts\n" + rows("{t:.8e},as found,{v}"),
    "title, empty rows": "LEU 7, output 1\n\n" + PLAIN.replace("\n", "\n,\n"),
}


def read(path, **options):
    capture = open_capture(Path(path), **options)
    return capture, np.concatenate(list(capture.blocks))


def text_file(text, encoding="utf-8", newline="\n"):
    Path("scope.csv").write_text(text, encoding, newline=newline)
    return "scope.csv"


@pytest.mark.parametrize("chunk", [1 << 22, 1500])
@pytest.mark.parametrize("name", EXPORTS)
def test_text_exports(name, chunk, monkeypatch):
    monkeypatch.setattr(_csv, "_CHUNK", chunk)
    capture, volts = read(text_file(EXPORTS[name]))
    assert (capture.rate, capture.in_volts) == (pytest.approx(RATE, rel=1e-7), True)
    assert volts == pytest.approx(VOLTS, abs=1e-5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(encoding, newline):
    capture, volts = read(text_file(EXPORTS["semicolons"], encoding, newline))
    assert (capture.rate, capture.channel) == (pytest.approx(RATE), "Kanal A")
    assert volts == pytest.approx(VOLTS, abs=1e-5)


@pytest.mark.parametrize("text", [rows("{v}"), rows("{v}").replace(".", ","), rows("{n},{v}")])
def test_a_table_without_times_needs_the_sample_rate(text):
    with pytest.raises(InputError, match="give --sample-rate"):
        read(text_file(text))
    assert read("scope.csv", sample_rate=RATE)[1] == pytest.approx(VOLTS, abs=1e-5)


@pytest.mark.parametrize("name", ["Keysight", "Tektronix MSO", "Rigol DS1000B"])
@pytest.mark.parametrize("channel", ["2", "ch2", "Channel 2"])
def test_choosing_a_channel(name, channel):
    assert read(text_file(EXPORTS[name]), channel=channel)[1] == pytest.approx(-VOLTS, abs=1e-5)


def test_a_current_probe_gives_no_volts():
    assert not read(text_file("x-axis,1\nsecond,Ampere\n" + rows("{t:E},{v}")))[0].in_volts


def with_line(number, *replacement):
    lines = PLAIN.splitlines()
    lines[number - 1 : number] = replacement
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("time,volts\n", {}, "no rows of numbers"),
        ("\0\1\2" * 99, {}, "is not a CSV, WAV"),
        ("1," * 40_000, {}, "line 1: is longer than"),
        (with_line(101, "-5e-8,oops"), {}, 'line 101: "oops"'),
        (with_line(3, "-4.95e-6,oops"), {}, 'line 3: "oops"'),
        (with_line(101, "-5e-8,nan"), {}, 'line 101: "nan"'),
        (with_line(101, "-5e-8,9.9E37"), {}, 'line 101: "9.9E37"'),
        (with_line(101, "-5e-8,"), {}, "line 101: the voltage is missing"),
        (with_line(101), {}, "line 101: the samples are not evenly spaced"),
        (with_line(101, "-5e-8,1", "-5e-8,1"), {}, "line 102: the samples are not evenly"),
        (with_line(101, "-1,1"), {}, "line 101: the time runs backwards"),
        ("t,v\n" + rows("{t:.0E},{v}"), {}, "too few digits"),
        ("Point Format,ENV\n" + PLAIN, {}, "peak detection"),
        (PLAIN, {"sample_rate": 25e6}, "says 20000000 samples per second"),
        (PLAIN, {"full_scale": 25}, "holds volts already"),
        (EXPORTS["Tektronix TDS"], {"channel": "1"}, 'no channel "1"; choose from CH2'),
    ],
    ids=range(17),
)
def test_bad_text_is_refused_with_its_place(text, options, message):
    with pytest.raises(InputError, match=r"^scope\.csv") as error:
        read(text_file(text), **options)
    assert message in str(error.value)


def riff(tag, bits, data, *, extensible=False):
    width = bits // 8
    form = struct.pack("<HHIIHH", 0xFFFE if extensible else tag, 1, int(RATE), 0, width, bits)
    form += struct.pack("<HHIH14x", 22, bits, 0, tag) * extensible
    chunks = b"fmt " + struct.pack("<I", len(form)) + form + b"LIST\3\0\0\0abc\0"
    chunks += b"data" + struct.pack("<I", len(data)) + data
    Path("scope.wav").write_bytes(b"RIFF" + struct.pack("<I", len(chunks) + 4) + b"WAVE" + chunks)
    return "scope.wav"


@pytest.mark.parametrize("extensible", [False, True])
@pytest.mark.parametrize(
    ("tag", "bits", "data"),
    [
        (1, 8, b"\x00\xc0"),
        (1, 16, b"\x00\x80\x00\x40"),
        (1, 24, b"\x00\x00\x80\x00\x00\x40"),
        (1, 32, struct.pack("<ii", -(2**31), 2**30)),
        (3, 32, struct.pack("<ff", -1, 0.5)),
        (3, 64, struct.pack("<dd", -1, 0.5)),
    ],
)
def test_wav_sample_formats(tag, bits, data, extensible):
    capture, volts = read(riff(tag, bits, data, extensible=extensible), full_scale=10)
    assert (capture.rate, volts.tolist()) == (RATE, [-10, 5])


def test_wav_channels_and_scale():
    write_wav("two.wav", np.column_stack([-VOLTS, VOLTS]), RATE)
    capture, values = read("two.wav", channel="2")
    assert (capture.in_volts, capture.channels) == (False, ("1", "2"))
    assert values * 25 == pytest.approx(VOLTS, abs=1e-3)


def test_bad_wav_files():
    with pytest.raises(InputError, match="only integer PCM and float"):
        read(riff(7, 8, b"ab"))
    with pytest.raises(InputError, match="sample 2: nan"):
        read(riff(3, 32, struct.pack("<ff", 0, np.nan)))
    with pytest.raises(InputError, match="holds no samples"):
        read(riff(1, 16, b""))
    path = write_wav(Path("cut.wav"), VOLTS, RATE)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="has 500 of its 600 bytes"):
        read(path)


def sigrok(*arguments):
    subprocess.run(["sigrok-cli", *arguments], check=True, capture_output=True, timeout=60)


@needs_sigrok
@pytest.mark.parametrize("form", ["srzip", "wav", "csv", "csv:time=true"])
def test_files_written_by_sigrok_cli(form):
    sigrok("-i", write_wav("in.wav", VOLTS, RATE), "-o", "in.sr")
    sigrok("-i", "in.sr", "-O", form, "-o", "out")
    capture, values = read("out")
    assert capture.rate == pytest.approx(RATE)
    assert values * 25 == pytest.approx(VOLTS, abs=2e-3)


@needs_sigrok
def test_sigrok_session_with_logic_channels_and_many_chunks():
    device = "demo:analog_channels=2:logic_channels=2"
    sigrok("-d", device, "--config", "samplerate=12500k", "--samples", "14000", "-o", "demo.sr")
    capture, sine = read("demo.sr", channel="a1")
    assert (capture.rate, capture.channels, len(sine)) == (12.5e6, ("A0", "A1"), 14000)
    assert np.abs(sine).max() == pytest.approx(10)
    assert len(np.unique(sine)) > len(np.unique(read("demo.sr")[1])) == 2


def session(members, metadata="samplerate=20 MHz\nanalog1=CH1\n"):
    with zipfile.ZipFile("scope.sr", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("metadata", f"[device 1]\n{metadata}")
        for number in members:
            archive.writestr(f"analog-1-1-{number}", struct.pack("<f", number))
    return "scope.sr"


def test_sigrok_chunks_are_read_in_numerical_order_and_none_may_be_missing():
    assert read(session(range(12, 0, -1)))[1].tolist() == list(range(1, 13))
    with pytest.raises(InputError, match="lacks its part analog-1-1-2"):
        read(session([1, 3]))
    with pytest.raises(InputError, match="no analogue channel"):
        read(session([], "probe1=D0\n"))


def recording(samples, datatype, captures=({},), **fields):
    samples.tofile("rec.sigmf-data")
    fields = {f"core:{key}": value for key, value in {"sample_rate": RATE, **fields}.items()}
    meta = SigMFFile(data_file="rec.sigmf-data", global_info={"core:datatype": datatype, **fields})
    for start, capture in enumerate(captures):
        meta.add_capture(start, dict(capture))
    meta.tofile("rec.sigmf-meta")
    return meta


@pytest.mark.parametrize("name", ["rec.sigmf-meta", "rec.sigmf-data", "rec.sigmf"])
@pytest.mark.parametrize(
    ("datatype", "dtype", "codes", "expected"),
    [
        ("rf32_le", "<f4", [-1, 0.5], [-1, 0.5]),
        ("ri16_be", ">i2", [-32768, 16384], [-1, 0.5]),
        ("cu8", "u1", [0, 192], [-1 + 0.5j]),
        ("ci16_le", "<i2", [-32768, 16384], [-1 + 0.5j]),
        ("cf64_le", "<f8", [-1, 0.5], [-1 + 0.5j]),
    ],
)
def test_files_written_by_the_sigmf_package(name, datatype, dtype, codes, expected):
    recording(np.array(codes, dtype), datatype, [{"core:frequency": 4.2e6}]).archive("rec.sigmf")
    capture, samples = read(name)
    assert samples.tolist() == expected
    assert (capture.rate, capture.tuned_hz, capture.baseband) == (RATE, 4.2e6, datatype[0] == "c")


def test_sigmf_channels():
    recording(np.arange(6, dtype="<f4"), "rf32_le", num_channels=2)
    assert read("rec.sigmf-meta", channel="2")[1].tolist() == [1, 3, 5]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("core:sample_rate", None, "has no core:sample_rate: give --sample-rate"),
        ("core:sample_rate", "fast", "core:sample_rate: .* is not a number"),
        ("core:datatype", "rf32", "is not a SigMF data type"),
        ("core:datatype", "cf64_le", "whole number of 16-byte samples"),
        ("core:sha512", "00", "does not match the checksum"),
        ("core:dataset", "gone.bin", 'there is no "gone.bin"'),
    ],
)
def test_bad_sigmf_metadata(key, value, message):
    recording(np.zeros(6, "<f4"), "rf32_le")
    document = json.loads(Path("rec.sigmf-meta").read_text())
    document["global"][key] = value
    document["global"] = {k: v for k, v in document["global"].items() if v is not None}
    Path("rec.sigmf-meta").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        read("rec.sigmf-meta")


def test_a_retuned_recording_is_refused():
    recording(np.zeros(6, "<c8"), "cf32_le", [{"core:frequency": 4e6}, {"core:frequency": 5e6}])
    with pytest.raises(InputError, match="capture segment 2"):
        read("rec.sigmf-meta")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["wav", "sr", "csv"])
@given(at=st.floats(0, 1), junk=st.binary(max_size=3), cut=st.booleans())
def test_a_damaged_file_is_read_or_refused_by_name(kind, at, junk, cut):
    make = {
        "wav": lambda: write_wav("scope.wav", VOLTS[:8], RATE),
        "sr": lambda: session([1, 2]),
        "csv": lambda: text_file(EXPORTS["Rigol DS1000Z"][:120]),
    }
    path = Path(make[kind]())
    data = path.read_bytes()
    start = int(at * len(data))
    path.write_bytes(data[:start] + junk + (b"" if cut else data[start + len(junk) :]))
    try:
        outcome = np.isfinite(read(path)[1]).all()
    except InputError as error:
        outcome = str(error).startswith(path.name)
    assert outcome


@given(
    forms=st.permutations(["+.6E", ".8e", ".13e", ".3f", "9.4f", ".0f"]),
    values=st.lists(st.floats(1e-7, 1e7) | st.floats(-1e7, -1e-7), min_size=1, max_size=3),
    delimiter=st.sampled_from(",;\t "),
)
def test_patterned_rows_give_exactly_the_numbers_of_float(forms, values, delimiter):
    cells = [[format(x, forms[0]), format(-x / 3, forms[1])] for x in values * 2]
    text = "\n".join(delimiter.join(row) for row in cells)
    table = parse_patterned(text.replace(".", ",") if delimiter == ";" else text, delimiter, [0, 1])
    assert table.tolist() == [[float(cell) for cell in row] for row in cells]


@pytest.mark.parametrize(
    "odd", ["1.5,2.x", "1.5,2:5", "1.5,", "1.5", "", "1.5,2-5", "1.5,1e99", '"1.5,2.5"', "1.5,2 5"]
)
def test_one_odd_row_is_left_to_the_general_parser(odd):
    assert parse_patterned(f"1.5,2.5\n{odd}\n1.5,2.5", ",", [0, 1]) is None


@pytest.mark.parametrize(
    ("line", "message"), [("1" * 65_537, "is longer than"), ("1,x", '"x"')], ids=["long", "text"]
)
def test_lines_are_counted_across_chunks(line, message, monkeypatch):
    monkeypatch.setattr(_csv, "_CHUNK", 1500)
    with pytest.raises(InputError, match=f"line 250: {message}"):
        read(text_file(with_line(250, line)))
