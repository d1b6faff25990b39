import pytest

from leubench.telegram._reading.one_to_a_line import checked_lines
from telegram.examples import SHAPINGS

(A, SHAPED_A), (B, SHAPED_B) = SHAPINGS[:2]


def read(text):
    lines = [line for chunk in checked_lines(text) for line in chunk]
    return [line.fault or line.user.hex for line in lines]


@pytest.mark.parametrize(
    "text",
    [
        f"{A}\n{SHAPED_B}",
        f"# a comment; with, separators\n\n{A} # one; more\n;;\n  {B};\n",
        f"{A},{SHAPED_A}\n{SHAPED_B}\t{B}",
        f"deshaped;shaped;errorcode\n{A};{SHAPED_A};0\n{B};{SHAPED_B};0 # checked; twice",
        f"{A};{SHAPED_A};0;20;897;323;104\n{B};;5",
        f'sep=,\nStation X, export\n\n"Note","User data"\n"a, b #1","{A}"\n,{B}',
        f"leu,aspect,lamps,output,telegram\nA,stop,red,1,{A}\nA,1,green,1,{SHAPED_B}",
        f"deshaped;shaped\n{A}\nshaped;deshaped\n{SHAPED_B};{B}",
        f"deshaped\n{A};{SHAPED_A}\n'{B}",
        f"Export 0x1F, 2\n10;11;12;13;14;15;16;17;18\ntelegram\n{A}\n{B}",
        f"{A}\nnote;telegram\nold // new;{B}",
    ],
    ids=range(11),
)
def test_files_as_tools_and_people_write_them(text):
    assert read(text) == [A, B]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (f"{A};{SHAPED_B}", "does not hold the user data"),
        (f"{A};{B}", "two telegrams"),
        (f"{A};{SHAPED_A[:-2]}", "254 hex digits"),
        (f"{A[:-2]};{SHAPED_A}", "206 hex digits"),
        ("12345", "5 hex digits"),
        ("hello", "is not hex"),
    ],
    ids=range(6),
)
def test_a_bad_line_costs_no_other(text, fault):
    first, bad, last = read(f"{A}\n{text}\n{B}")
    assert (first, last) == (A, B)
    assert fault in bad


def test_a_damaged_telegram_above_a_header_is_no_title():
    assert read(f"{A[:100]}\ntelegram\n{B}")[0].startswith("100 hex digits")


def test_a_row_without_its_telegram_is_not_passed_over():
    assert read(f"name;telegram\nfirst;\nsecond;{B}") == ["no telegram on this line", B]
