import json
from pathlib import Path

import pytest

from support import VECTORS, leubench
from telegram.examples import AUTHORITY, BROKEN, EXAMPLE_LAYOUT, SHAPINGS, built
from workbench import command

(A, SHAPED_A), (B, SHAPED_B) = SHAPINGS[:2]
SIGNAL = built(AUTHORITY, "{packet: 44, Q_DIR: 1, NID_XUSER: 511, data: '00'}").hex


def telegram(*arguments, **options):
    return leubench("telegram", *arguments, **options)


def test_shape_writes_balise_codecs_table_and_reads_it_again():
    expected = ["deshaped;shaped;errorcode", *(f"{a};{b};0" for a, b in SHAPINGS)]
    Path("in.txt").write_text("\r\n".join(user for user, _ in SHAPINGS), encoding="utf-16")
    assert telegram("shape", "in.txt", "-o", "out.csv").returncode == 0
    assert Path("out.csv").read_text().splitlines() == expected
    again = telegram("shape", "out.csv")
    assert (again.returncode, again.stdout.splitlines()) == (0, expected)


def test_shape_names_bad_lines_with_balise_codecs_codes_and_keeps_the_rest():
    lines = ["=cmd;\x1b[2J", *(shaped for shaped, _ in BROKEN), f"{A};{SHAPED_B}", SHAPED_A]
    result = telegram("shape", "-", stdin="\n".join(lines))
    rows = [row.split(";") for row in result.stdout.splitlines()[1:]]
    assert [int(row[2]) for row in rows] == [5, *[12] * 4, *[11] * 4, 14, 14, *[15] * 4, 18, 0]
    assert rows[0][0] == "'=cmd?\\x1b[2J"
    assert rows[1][0] == ""
    assert rows[-1] == [A, SHAPED_A, "0"]
    assert "standard input, line 1:" in result.stderr
    assert result.returncode == 2


def test_all_shapings_with_balise_codecs_details():
    rows = telegram("shape", "--all", "--details", "F" * 52 + "C0").stdout.splitlines()
    assert rows[0] == "deshaped;shaped;errorcode;sb;esb;word9;word10"
    assert len(rows) == 1 + 413
    assert rows[1].endswith("FE203C8;0;20;897;323;104")


def test_a_short_telegram_is_made_long():
    result = telegram("shape", "--all", "--long", "--json", "--format", "base64", "F" * 53)
    rows = json.loads(result.stdout)
    assert len(rows) == 474
    assert (rows[0]["deshaped"], len(rows[0]["shaped"])) == ("F" * 207 + "C", 172)


def test_check():
    result = telegram("check", VECTORS / "broken.csv", "--json")
    assert [row["broken"] for row in json.loads(result.stdout)] == [b.split() for _, b in BROKEN]
    assert result.returncode == 1
    result = telegram("check", VECTORS / "shaping.csv")
    assert (result.returncode, result.stdout) == (0, "valid: 120 of 120\n")


def test_check_never_passes_what_it_could_not_check():
    result = telegram("check", "--json", stdin=f"{A}\njunk\n{A};{SHAPED_B}\n{SHAPED_A}")
    broken = [row["broken"] for row in json.loads(result.stdout)]
    assert (broken, result.returncode) == ([["input"], ["input"], ["user-data"], []], 2)


def test_decode_as_json():
    spare = built(AUTHORITY.replace("40 km/h", "raw 125")).hex
    result = telegram("decode", "--json", stdin=f"{SIGNAL}\n{spare}\n{BROKEN[0][0]}")
    good, faulty, broken = json.loads(result.stdout)
    assert (good["user_data"], good["problems"]) == (SIGNAL, [])
    assert good["fields"][0] == ["Q_UPDOWN", 1]
    assert good["fields"][-3:] == [["NID_XUSER", 511], ["data", "00"], ["NID_PACKET", 255]]
    assert faulty["problems"] == ["bit 75: V_MAIN has the spare value 125"]
    assert (broken["user_data"], result.returncode) == (None, 1)


def test_decode_as_a_tree():
    result = telegram("decode", SIGNAL, "--layout", EXAMPLE_LAYOUT)
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert {"75 V_MAIN 40 km/h (8)", "155 KIND stop (0)"} <= set(lines)
    assert result.returncode == 0


def test_decoded_text_encodes_to_the_same_bits_even_for_random_data():
    text = telegram("decode", "--yaml", VECTORS / "shaping.csv").stdout
    result = telegram("encode", "--shaped", stdin=text)
    assert result.stdout.split() == [shaped for _, shaped in SHAPINGS]


def test_encode_names_the_line_and_keeps_the_other_telegrams():
    text = telegram("decode", "--yaml", stdin=f"{SIGNAL}\n{SIGNAL}").stdout
    Path("two.yaml").write_text(text.replace("40 km/h", "42 km/h", 1), encoding="utf-8")
    result = telegram("encode", "two.yaml")
    line = text[: text.index("40 km/h")].count("\n") + 1
    assert f"two.yaml, line {line}: packet 12 V_MAIN" in result.stderr
    assert (result.stdout.splitlines(), result.returncode) == (["not encoded", SIGNAL], 2)


def test_diff():
    assert telegram("diff", A, SHAPED_A).returncode == 0
    result = telegram("diff", built(AUTHORITY).hex, built(AUTHORITY.replace("40", "70")).hex)
    assert "V_MAIN: expected 40 km/h, read 70 km/h  (LESS RESTRICTIVE)" in result.stdout
    assert result.returncode == 1


def test_a_broken_telegram_is_not_equal_even_to_itself():
    result = telegram("diff", "--json", BROKEN[0][0], BROKEN[0][0])
    assert (json.loads(result.stdout)[0]["equal"], result.returncode) == (False, 1)


def test_group():
    first, second = (built(N_PIG=place, N_TOTAL="2 balises").hex for place in (0, 1))
    assert telegram("group", first, second).returncode == 0
    result = telegram("group", "--json", first, first)
    assert "N_PIG" in json.loads(result.stdout)["problems"][0]
    assert result.returncode == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["decode", "missing.txt"], "missing.txt: cannot be read"),
        (["check", "-"], "standard input: holds no telegram"),
        (["shape", "in.txt", "-o", "in.txt"], "is the input too"),
        (["shape", "in.txt", "-o", "no/such/folder"], "cannot be written"),
        (["diff", "in.txt", A], "2 telegrams are expected, but 1"),
    ],
)
def test_bad_usage(arguments, message):
    Path("in.txt").write_text(f"{A}\n{B}")
    result = telegram(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert Path("in.txt").read_text() == f"{A}\n{B}"


@pytest.mark.parametrize("name", ["raw.tlg", "c-array.txt"])
def test_a_tools_file_serves_every_command(name):
    file, user = VECTORS / "files" / name, (VECTORS / "files" / "raw.expected.txt").read_text()
    assert command("telegram", "decode", "--json", file).json[0]["user_data"] == user.strip()
    assert command("telegram", "shape", file).out.split()[1].startswith(user.strip())
    assert command("telegram", "check", file).out == "valid: 1 of 1\n"
    assert command("telegram", "diff", file, user.strip()).status == 0
    assert "N_TOTAL" in command("telegram", "group", file).out
    written = command("balise", "program", file, "--rig", "virtual", "--yes", "--json")
    assert (written.status, user.strip() in written.out) == (0, True)
