"""Telegram files as tools write them, and damaged ones that must not pass for such."""

import base64
import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leubench.base._errors import InputError
from leubench.telegram._reading.files import only_telegram_in, telegrams_in
from leubench.telegram._reading.one_to_a_line import checked_lines
from telegram.examples import AUTHORITY, BROKEN, SHAPINGS, built

(A, SHAPED_A), (B, SHAPED_B) = SHAPINGS[:2]
SHORT, SHAPED_SHORT = next(row for row in SHAPINGS if len(row[0]) == 54)
REAL = built(AUTHORITY).hex
REAL_SHORT = "A0127FAC0006431024A4007FE009601FFFFFFFFFFFFFFFFFFFFFC0"
KINDS = [A, SHAPED_A, SHORT, SHAPED_SHORT, REAL, REAL_SHORT]


def found(content, encoding="utf-8"):
    data = content if isinstance(content, bytes) else content.encode(encoding)
    return [telegram.hex for telegram in telegrams_in(data, "t.txt")]


def wrapped(text, width=32):
    return "\n".join(textwrap.wrap(text, width))


def listed(digits, form="0x{:02X}", between=", ", row=16, end=","):
    items = [form.format(byte) for byte in bytes.fromhex(digits)]
    return f"{end}\n".join(between.join(items[i : i + row]) for i in range(0, len(items), row))


def dump(digits, form, group=1):
    data, rows = bytes.fromhex(digits), []
    for at in range(0, len(data), 16):
        part = data[at : at + 16]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in part)
        rows.append(form.format(at, part.hex(" ", -group), text))
    return "\n".join(rows)


def in_base64(digits):
    return base64.b64encode(bytes.fromhex(digits)).decode()


FORMS = {
    "wrapped": wrapped,
    "narrow": lambda t: wrapped(t.lower(), 16),
    "spaced": lambda t: listed(t, "{:02x}", " ", end=""),
    "double-spaced": lambda t: listed(t, "{:02X}", " ", end="\n"),
    "base64": lambda t: wrapped(in_base64(t), 28),
    "0x list": lambda t: listed(t, between=",", row=200),
    "0x rows": lambda t: listed(t, "0x{:x}"),
    "0x and spaces": lambda t: listed(t, "0x{:x}", " ", row=200),
    "commas": lambda t: listed(t, "{:02X}", ","),
    "colons": lambda t: listed(t, "{:02X}", ":", row=200),
    "escapes": lambda t: '"' + listed(t, "\\x{:02x}", "", end='"').replace("\n", '\n"') + '"',
    "C": lambda t: (
        f"#include <stdint.h>\n/* Telegram\n   was {B} */\n"
        f"static const uint8_t tg[{len(t) // 2}] =\n{{\n{listed(t, end=', // 16 {more}')}\n}};"
    ),
    "xxd -i": lambda t: f"unsigned char t[] = {{\n{listed(t)}\n}};\nunsigned int t_len = 27;",
    "decimal": lambda t: f"byte[] telegram = {{{listed(t, '{}')}}};",
    "Java": lambda t: f"byte[] t = new byte[] {{ {listed(t, '(byte) 0x{:02X}')} }};",
    "Python": lambda t: f"telegram = bytes([\n{listed(t)},\n])",
    "xxd": lambda t: dump(t, "{:08x}: {:40} {}", 2),
    "hexdump -C": lambda t: dump(t, "{:08x}  {:48}  |{}|") + f"\n{len(t) // 2:08x}",
    "od": lambda t: dump(t, "{:07o} {}") + f"\n{len(t) // 2:07o}",
    "title": lambda t: f"Balise 12/1, signal d'entrée (20.12.2026 14:05)\n{t}",
    "title and rows": lambda t: f"Gruppe BG_101 Standardtelegramm\n=======\n{wrapped(t)}",
    "column name": lambda t: f"Telegram:\n{wrapped(t)}",
    "column name in a title": lambda t: f"Signal A, telegram\n{listed(t)}",
    "label": lambda t: f"Signal A: {t} // stop",
    "label and rows": lambda t: f"data = {t[:20]}\n{wrapped(t[20:], 24)}",
    "comments": lambda t: f"// from the tool\n{t[:32]} # header\n{wrapped(t[32:])}",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_its_telegram(form):
    assert [found(FORMS[form](digits)) for digits in KINDS] == [[digits] for digits in KINDS]


@pytest.mark.parametrize("form", [form for form in FORMS if form != "double-spaced"])
def test_several_in_one_file(form):
    assert found("\n\n".join(map(FORMS[form], KINDS))) == KINDS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(encoding):
    for form in ("C", "title", "xxd"):
        assert found(FORMS[form](SHAPED_A).replace("\n", "\r\n"), encoding) == [SHAPED_A]


def test_raw_bytes():
    every = [*KINDS, "00" * 27, "A0" + "00" * 103, *(digits for row in SHAPINGS for digits in row)]
    assert [found(bytes.fromhex(digits)) for digits in every] == [[digits] for digits in every]
    assert found(bytes.fromhex(SHAPED_A + SHAPED_B)) == [SHAPED_A, SHAPED_B]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("size", [104, 128])
def test_text_with_the_size_of_a_raw_telegram_is_text(encoding, size):
    text = f"#é\n{in_base64(SHORT)}"
    while len(text.encode(encoding)) < size:
        text += " "
    assert found(text, encoding) == [SHORT]


def test_telegrams_without_a_gap_between_them():
    assert found(f"{wrapped(REAL)}\n{wrapped(SHORT)}\n{B}") == [REAL, SHORT, B]
    assert found(wrapped(SHAPED_A + SHAPED_B)) == [SHAPED_A, SHAPED_B]
    assert found(f"t[2][27] = {{\n {{{listed(SHORT)}}},\n {{{listed(A)}}}\n}};") == [SHORT, A]
    assert found(f"Signal A\n{A}\nSignal B\n{B}") == [A, B]


def test_a_star_in_a_dump_repeats_the_row_above():
    rows = dump(REAL, "{:08x}  {}").split("\n")
    assert found("\n".join([*rows[:2], "*", rows[-1], "00000068"])) == [REAL]


def test_a_broken_shaped_telegram_is_left_for_the_caller_to_judge():
    broken = BROKEN[0][0]
    assert found(bytes.fromhex(broken)) == found(wrapped(broken)) == [broken]


def test_a_telegram_is_known_by_the_line_on_which_it_starts():
    text = f"Title\n{wrapped(SHORT)}\n\n/* two\nrows */ t = {{\n{listed(SHORT)}}};\n{A}"
    assert [line.number for chunk in checked_lines(text) for line in chunk] == [2, 6, 9]


def without(text, index):
    rows = text.split("\n")
    return "\n".join(rows[:index] + rows[index + 1 :])


REFUSED = {
    "empty": ("# nothing", "t.txt: holds no telegram"),
    "only a title": ("Signal A", "line 1: "),
    "raw, cut": (bytes.fromhex(SHAPED_A)[:-1], "not text, and has 127 bytes"),
    "raw, unshaped twice": (bytes.fromhex(REAL * 2), "not text, and has 208 bytes"),
    "raw, right-aligned": (bytes.fromhex(REAL[:-2] + "FD"), "must be left-aligned"),
    "half as text": (REAL[:104], "104 hex digits"),
    "words of a raw size": ("Télégramme à venir, merci", "line 1: "),
    "two halves differ": (f"{A};{SHAPED_B}", "does not hold the user data"),
    "cut above": (f"{A[:10]}\n{B}", "line 1: 10 hex digits"),
    "mistyped above": (f"{A[:9]}O{A[10:20]}\n{B}", "line 1: "),
    "base64 cut above": (f"{in_base64(REAL)[:14]}\n{B}", "line 1: "),
    "title and a part": (f"Signal A {A[:12]}\n{B}", "line 1: "),
    "spreadsheet number": (f"9.01E+53\n{B}", "line 1: "),
    "placeholder": (f"not encoded\n{B}", "line 1: "),
    "warning": (f"CRC error\n{B}", "line 1: "),
    "warning as a label": (f"Fehler: {B}", "line 1: "),
    "word between": (f"Title\n{A}\nunread\n{B}", "line 3: "),
    "word below": (f"{A}\nSignal B", "if this is a remark, put # before it"),
    "title without a telegram": (f"Signal A\nSignal B\n{B}", "line 1: "),
    "later title without one": (f"Signal A\n{A}\n\nSignal B\n\nExit C\n{B}", "line 4: "),
    "label without a telegram": (f"stop:\nclear: {B}", "line 1: "),
    "lost row": (without(wrapped(SHAPED_A), 2), "lines 1 to 7 one telegram: 224 hex digits"),
    "typo": (wrapped(A[:70] + "G" + A[71:]), '"G" in line 3 is not a hex digit'),
    "two cut telegrams": (f"{A[:100]}\n{REAL[:108]}", "differ in length"),
    "four cut telegrams": ("\n".join([REAL_SHORT[:52]] * 4), "each starts like a telegram"),
    "no gap": (wrapped(A + B), "416 hex digits"),
    "short list": (listed(A[:-2], row=200), "206 hex digits"),
    "short array": (f"\nt[] = {{{listed(A[:-2])}}};", "line 2: 103 bytes start here"),
    "declared longer": (f"t[128] = {{{listed(A)}}};", "declared with 128 bytes, but has 104"),
    "words": (f"t[] = {{{'0xA012, ' * 52}}};", 'item 1 of the array, "0xA012", is not one byte'),
    "octal": (f"t[] = {{160, 022, {listed(A[4:], '{}')}}};", 'item 2 of the array, "022"'),
    "lost comma": (f"t[] = {{{listed(A).replace(',', '', 1)}}};", "item 1 of the array"),
    "empty array": (f"a[] = {{}};\nb[] = {{{listed(A)}}};", "line 1: "),
    "open comment": (f"/* one\n{A}", "line 1: "),
    "array above a column name": (f"t = {{{listed(A[2:])}}};\nshaped\n{SHAPED_B}", "103 bytes"),
    "rows above a column name": (f"{wrapped(SHORT[2:], 16)}\nshaped\n{SHAPED_B}", "line 1: "),
    "list above a column name": (FORMS["0x and spaces"](A[2:]) + f"\ntelegram\n{B}", "line 1: "),
    "dump lost a row": (without(FORMS["xxd"](A), 2), "in line 3, 32 bytes stand before"),
    "dump of swapped words": (dump(A, "{:07x} {}", 2), "line 1: "),
    "dump of long words": (dump(A, "{:08x}: {}", 4), "line 1: "),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_damaged_or_ambiguous_is_refused(case):
    content, message = REFUSED[case]
    with pytest.raises(InputError) as caught:
        found(content)
    assert message in str(caught.value)


def test_no_shaped_telegram_that_lost_a_row_passes_for_user_data():
    for _, shaped in SHAPINGS:
        text = wrapped(shaped, 48 if len(shaped) == 256 else 32)
        for index in (0, 1):
            with pytest.raises(InputError):
                found(without(text, index))


@settings(max_examples=200, derandomize=True)
@given(st.sampled_from(sorted(FORMS)), st.data())
def test_a_cut_never_makes_a_telegram_vanish_or_gives_another(form, data):
    first, second = FORMS[form](SHAPED_A), FORMS[form](SHAPED_B)
    start = data.draw(st.integers(0, len(first) - 1))
    damaged = first[:start] + first[start + data.draw(st.integers(1, 40)) :]
    lines = [line for chunk in checked_lines(f"{damaged}\n\n{second}") for line in chunk]
    assert any(line.fault for line in lines) or [x.user.hex for x in lines] == [A, B]


def test_a_file_for_one_telegram_may_be_broken_anywhere():
    assert only_telegram_in(f"{A[:7]}\n{A[7:]}".encode(), "t.txt").hex == A
    with pytest.raises(InputError, match="holds 2 telegrams"):
        only_telegram_in(f"{A}\n{B}".encode(), "t.txt")
